//! The table of events.

use spp_core::NetBuilder;
use spp_pnml::{EventRow, EventTable, ReadOptions, WarningKind, read_events_bytes, write_events};

use crate::options;

#[track_caller]
fn read(text: impl AsRef<[u8]>) -> EventTable {
    read_events_bytes(text.as_ref(), &ReadOptions::default()).unwrap_or_else(|it| panic!("{it}"))
}

fn sketch(table: &EventTable) -> String {
    let row = |EventRow { name, cost, clearance, counting, .. }: &EventRow| {
        format!("{name}: {cost:?} {clearance:?} {counting:?}")
    };
    table.rows.iter().map(row).collect::<Vec<_>>().join("; ")
}

#[test]
fn spreadsheets_save_one_table_in_many_ways() {
    let expected = "Prüfen, dann: Some(2.5) None None; Export *: None Some(2) Some(Indicator)";
    let semicolons = "Event;Cost;Clearance;Counting\nPrüfen, dann;2,5\nExport *;;2;indicator\n";
    for text in [
        "event,cost,clearance,counting\n\"Prüfen, dann\",2.5,,\nExport *,,2,Indicator".into(),
        "event,cost,clearance,counting\n\"Prüfen, dann\",\"2,5\"\n \"Export *\", , 2.0 , Indicator".into(),
        semicolons.to_owned(),
        semicolons.replace(';', "\t").replace('\n', "\r"),
        format!("\u{feff}sep=;\nEvent costs, 2027;;;\n;;;\n{semicolons};;;\n\n").replace('\n', "\r\n"),
        ";COUNTING;Notes;Cost (€);EVENT;clearance\n;;\"two\nlines\";2,50 €;Prüfen, dann\n;;only a note\n;Indicator;;;Export *;2".into(),
    ] {
        let table = read(&text);
        assert_eq!((&*sketch(&table), table.warnings.len()), (expected, 0), "{text}");
    }
    let utf16 = format!("\u{feff}{semicolons}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect::<Vec<_>>();
    assert_eq!(sketch(&read(utf16)), expected);
    let legacy = read(semicolons.chars().map(|c| c as u8).collect::<Vec<_>>());
    assert_eq!((&*sketch(&legacy), legacy.warnings[0].kind()), (expected, WarningKind::Encoding));
}

#[test]
fn a_row_knows_its_line() {
    let table = read("Title\n\nevent\n\n\na, b\n\"c\nd\"\ne");
    let rows: Vec<_> = table.rows.iter().map(|row| (&*row.name, row.line)).collect();
    assert_eq!(rows, [("a, b", 6), ("c\nd", 7), ("e", 9)]);
}

#[test]
fn groups_and_decimal_marks_are_told_apart() {
    for (rows, cost) in [
        ("a;1.234,5", "1234.5"),
        ("a;$1,234.50", "1234.5"),
        ("a;1\u{a0}234\u{a0}567", "1234567"),
        ("a;1.000.000", "1000000"),
        ("a;1,250", "1.25"),
        ("a;0.125", "0.125"),
        ("a;1.250\nb;0.5", "1.25"),
        ("a;1.250\nb;0,5", "1250"),
        ("a;1,5E+3", "1500"),
        ("a;1.250\nb;2.000.000", "1250"),
        ("a;12,50,000.5", "1250000.5"),
        ("a;CHF 1'200.50", "1200.5"),
        ("a;Fr. 7.–", "7"),
        ("a;R$ 3,5", "3.5"),
        ("a;4,5 zł", "4.5"),
        ("a;9 kr.", "9"),
        ("a;₹12", "12"),
        ("a;300円", "300"),
        ("a;2.5USD", "2.5"),
        ("a; £-   ", "0"),
        ("a; -   € ", "0"),
        ("a;–", "0"),
    ] {
        assert_eq!(read(format!("event;cost\n{rows}")).rows[0].cost, cost.parse().ok(), "{rows}");
    }
}

#[test]
fn a_guess_at_a_number_is_stated() {
    for (text, assumed) in [
        ("event\tcost\na\t2.750", Some(r#""2.750" on line 2 is 2.75"#)),
        ("event,cost\na,1\nb,12.500", Some("line 3 is 12.5")),
        ("event;cost\na;2,750 €", Some("is 2.75")),
        ("event,cost\na,2.750\nb,0.5", None),
        ("event,cost\na,€2\nb,3 EUR", None),
        ("event,cost\na,€2\nb,3 SEK", Some("worth the same")),
    ] {
        let stated: Vec<_> = read(text).assumptions.iter().map(ToString::to_string).collect();
        assert_eq!(stated.len(), assumed.iter().len(), "{text}");
        assert!(assumed.is_none_or(|part| stated[0].contains(part)), "{stated:?}");
    }
}

#[test]
fn pandas_writes_an_index_and_long_floats() {
    for text in [",event,cost\n7,a,2.0", "Unnamed: 0,event,cost\n0,a,2", ",cost\na,2.000000"] {
        assert_eq!(sketch(&read(text)), "a: Some(2) None None", "{text}");
    }
    for (float, cost) in [
        ("6.666666666666667e-05", "0.000066666666666667"),
        ("0.0014285714285714286", "0.001428571428571429"),
        ("0.0011111111111111111", "0.001111111111111111"),
        ("1e-30", "0"),
    ] {
        let table = read(format!("event,cost\na,{float}"));
        assert_eq!(table.rows[0].cost, cost.parse().ok());
        assert_eq!(table.warnings[0].kind(), WarningKind::Rounded);
    }
}

#[test]
fn a_written_problem_keeps_its_costs_and_groups() {
    let problem = r#"Problem(
        net: Inline(places: {}, transitions: [(id: "a"), (id: "b")]),
        events: {"a": (cost: 1.125, group: "=x"), "b": (cost: 250.125)},
        installed: ["a"], secrets: {})"#;
    let mut text = Vec::new();
    write_events(&mut text, &crate::accept(spp_pnml::Format::Ron, problem)).unwrap();
    let table = read(text);
    let rows = table.rows.iter().map(|row| (row.cost.unwrap().to_string(), row.group.as_deref()));
    assert_eq!(rows.collect::<Vec<_>>(), [("1.125".into(), Some("=x")), ("250.125".into(), None)]);
    assert_eq!(table.assumptions, []);
}

#[test]
fn what_is_unknown_or_ambiguous_is_refused_with_its_place() {
    for (text, cause, place) in [
        ("name,cost\na,1", "called `event`", (1, 1)),
        ("event,cots\na,1", "unknown column", (1, 7)),
        ("event,cost,Cost\na,1,2", "twice", (1, 12)),
        ("event,cost\na,2,5", "no column", (2, 5)),
        ("event;cost\na;1.250", "a thousand times", (2, 3)),
        ("event,cost\na,\"1,250\"", "a thousand times", (2, 4)),
        ("event;cost\na;1,250\nb;0.5\nc;0,5", "a thousand times", (2, 3)),
        ("event;cost\na;1,2,3", "", (2, 3)),
        ("event,cost\na,5k", "finite", (2, 3)),
        ("event,cost\na,5 M€", "finite", (2, 3)),
        ("event,cost\na,5 MIO", "finite", (2, 3)),
        ("event,cost\na,5%", "finite", (2, 3)),
        ("event,cost\na,$(5)", "finite", (2, 3)),
        ("event,cost\na,€ -5", "negative", (2, 3)),
        ("event,clearance\na,2.000", "whole number", (2, 3)),
        ("event,cost\na,-1", "negative", (2, 3)),
        ("event,clearance\na,1.5", "whole number", (2, 3)),
        ("event,counting\na,once", "neither", (2, 3)),
        ("event,cost\n,4", "names no event", (2, 1)),
        ("event\na\n\na", "twice", (4, 1)),
        ("event,note\na,\"open\nb,", "never closed", (2, 1)),
    ] {
        let error = read_events_bytes(text.as_bytes(), &ReadOptions::default()).expect_err(text);
        assert!(error.kind().to_string().contains(cause), "{error}");
        assert_eq!(error.line().zip(error.column()), Some(place), "{error}");
    }
    let table =
        read_events_bytes(b"event,owner\na,me", &options(|it| it.ignore = vec!["owner".into()]));
    assert_eq!(table.unwrap().warnings[0].kind(), WarningKind::Ignored);
}

#[test]
fn a_written_table_has_each_visible_event_as_text() {
    let names =
        ["=1+1", "'=x", "'plain", "a, \"b\"; c", "金庫", " wide ", "two\r\nlines", "", "'\"q\""];
    let mut builder = NetBuilder::new();
    for (index, name) in names.iter().chain(&names).enumerate() {
        builder.transition(&index.to_string(), Some(name), &[], &[]).unwrap();
    }
    let silent = builder.transition("tau", None, &[], &[]).unwrap();
    builder.invisible(silent).unwrap();
    let mut text = Vec::new();
    write_events(&mut text, &builder.build()).unwrap();
    assert!(
        text.starts_with("\u{feff}event,cost,clearance,counting\n'=1+1,1,1,Parikh\n".as_bytes())
    );
    assert_eq!(read(text).rows.iter().map(|row| &row.name).collect::<Vec<_>>(), names);
}
