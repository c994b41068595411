//! The terms of one model: a file's, a table's and a caller's, laid over each other.

use spp::{EventTerms, Format, Input, Load};
use spp_core::{Counting, SecretKind};

use crate::{Folder, chain, events, problem_file, refuse};

fn door() -> Folder {
    Folder::with(&[("door.dot", &chain(&["pin", "card", "pin", "open"]))])
}

#[test]
fn each_layer_overrides_those_below() {
    let folder = door();
    folder.write("all.csv", "event,cost,clearance\npin,9,9\ncard,9,2\nfax,1,");
    folder.write("own.csv", "event,cost,group\n*,8,\npin,,knowledge");
    folder.write("more.csv", "event,cost\nopen,3");
    let fields =
        r#"catalogue: "all.csv", events_table: "own.csv", events: {"pin": (clearance: 4)}"#;
    folder.write("p.ron", problem_file("door.dot", fields));
    let problem = folder.load(&["p.ron"]).problem().unwrap();
    assert_eq!(events(&problem), "pin=8:4@knowledge card=8:2 open=8:1");
    assert_eq!((problem.unused_events(), problem.files().len()), (&["fax".to_owned()][..], 4));
    assert_eq!(spp_pnml::survey(folder.path("p.ron")).files, problem.files());
    let load = folder.load(&["p.ron"]).events(folder.path("more.csv"));
    let problem = load.protect(EventTerms::new("*n").cost(2)).problem().unwrap();
    assert_eq!(events(&problem), "pin=2:4@knowledge card=8:2 open=2:1");
}

#[test]
fn a_problem_file_states_all_that_a_caller_can() {
    let folder = Folder::with(&[
        ("m.dot", r#"digraph { a -> b [label="x,y", odd=1]; c -> b [label=z] }"#),
        ("t.csv", "event,owner,cost\nx,me,5"),
    ]);
    let fields = r#"start: ["a", "c"], labels: Split, mealy_separator: "", ignore: ["odd", "owner"],
        events_table: "t.csv", protect_all: true, installed: ["z"], counting: Indicator,
        secrets: {"b": 1}, requirement: 2, tolerate: 1"#;
    folder.write("p.ron", problem_file("m.dot", fields));
    let mut load = folder.load(&["m.dot"]).events(folder.path("t.csv")).protect_all();
    (load.options.starts, load.options.ignore) =
        (vec!["a".into(), "c".into()], vec!["odd".into(), "owner".into()]);
    load.options.labels = Some(spp_pnml::Labels::Split);
    load.options.mealy_separator = Some(String::new());
    let mut template = Vec::new();
    let net = spp_pnml::read(folder.path("m.dot"), &load.options).unwrap().net().clone();
    spp_pnml::write_template_with(&mut template, &net, "m.dot", &load.options).unwrap();
    let template = Load::new(folder.write("template.ron", template)).problem().unwrap();
    assert_eq!(template.set().model(0).net(), &net);

    let load = load.installed("z").counting(Counting::Indicator).secret("b", 2).tolerate(1);
    let (given, stated) = (load.problem().unwrap(), folder.load(&["p.ron"]).problem().unwrap());
    assert_eq!(given.set().model(0), stated.set().model(0));
    assert_eq!(events(&stated), "x=5:1 y=1:1 z=0:1!");
}

#[test]
fn installing_and_splitting_lose_no_stated_cost() {
    let folder = door();
    let load = folder.load(&["door.dot"]).secret("s4", 1).per_transition().installed("t0");
    let load = load.protect(EventTerms::new("pin").cost(5)).protect(EventTerms::new("t2").cost(7));
    let problem = load.protect(EventTerms::new("t1").clearance(3)).problem().unwrap();
    assert_eq!(events(&problem), "t0=0:1! t1=1:3 t2=7:1");
    let document = &problem.models()[0].document;
    let (mut ron, mut pnml) = (Vec::new(), Vec::new());
    spp_pnml::write_ron(&mut ron, document).unwrap();
    spp_pnml::write_pnml(&mut pnml, document).unwrap();
    assert!(String::from_utf8_lossy(&ron).contains(r#""pin": (cost: 5"#));
    for written in [Input::text("p", ron, Format::Ron), Input::text("p", pnml, Format::Pnml)] {
        let read = Load::new(written).read().unwrap();
        assert_eq!(read.clone().problem().unwrap().set().model(0), problem.set().model(0));
        let changed = read.protect(EventTerms::new("pin").clearance(2)).problem().unwrap();
        assert_eq!(events(&changed), "t0=0:2! t1=1:3 t2=7:2");
    }
}

#[test]
fn an_id_stands_for_an_event_only_per_transition() {
    let folder = door();
    let load =
        folder.load(&["door.dot"]).secret("s4", 1).protect(EventTerms::new("t2").clearance(2));
    refuse(load.clone(), &["is a transition", r#"its event is "pin""#]);
    let once = load.per_transition().protect("pin").counting(Counting::Indicator);
    refuse(once, &["counts once"]);
}

#[test]
fn a_name_means_every_transition_that_has_it() {
    let net = r#"Inline(places: {}, transitions: [
        (id: "a", event: "out"), (id: "out", event: "b"), (id: "c", aliases: ["out"]), (id: "d")])"#;
    let load = Load::new(Input::text("n", net, Format::Ron)).secret_action("out", 1).reset("out");
    let problem = load.problem().unwrap();
    let model = problem.set().model(0);
    let named: Vec<_> = model.net().transitions().map(|it| it.key()).take(3).collect();
    assert!(
        model.net().transitions().all(|it| model.is_reset(it.key()) == named.contains(&it.key()))
    );
    assert_eq!(model.all_secrets().next().unwrap().1.kind, SecretKind::Action(named));
}

#[test]
fn the_best_of_many_patterns_wins() {
    let labels: Vec<_> = (0..300).map(|n| format!("step {n} of {}", n % 7)).collect();
    let folder =
        Folder::with(&[("m.dot", &chain(&labels.iter().map(|it| &**it).collect::<Vec<_>>()))]);
    let shapes = |n| [format!("step {n}*"), format!("*{n} of*"), format!("s*{n}*f {}", n % 7)];
    let patterns: Vec<_> = (0..100).flat_map(shapes).collect();
    let rows: String =
        patterns.iter().zip(1..).map(|(it, cost)| format!("{it},{cost}\n")).collect();
    let table = folder.write("t.csv", format!("event,cost\n{rows}"));
    let problem = folder.load(&["m.dot"]).catalogue(table).secret("s1", 1).problem().unwrap();
    assert_eq!(problem.set().events().len(), labels.len());
    for (_, event) in problem.set().events() {
        let rows =
            patterns.iter().zip(1u64..).filter(|it| spp_core::matches_pattern(it.0, &event.name));
        let best = rows.min_by_key(|it| std::cmp::Reverse(it.0.replace('*', "").len()));
        assert_eq!(event.cost, best.unwrap().1.into(), "{}", event.name);
    }
}

#[test]
fn an_error_says_where_the_name_was_stated() {
    let folder = door();
    let load = || folder.load(&["door.dot"]).secret("s4", 1);
    let error = refuse(load().reset("opne"), &["door.dot: resets \"opne\": ", "mean \"open\"?"]);
    assert_eq!(error.setting(), Some(("resets", "opne")));
    let error = refuse(load().secret("open", 1), &["no place"]);
    assert_eq!(error.hint().unwrap().setting, "secret_actions");
    let table = folder.write("t.csv", b"event\npin\nc\xe4rd");
    let error = refuse(load().events(&table), &["t.csv:3: ", "UTF-8", "mean \"card\"?"]);
    assert_eq!((error.path(), error.line()), (Some(&*table), Some(3)));
    folder.write("p.ron", problem_file("door.dot", "\r\n  installed: [\"pun\"]"));
    let error = refuse(folder.load(&["p.ron"]), &["p.ron:3:15: ", "mean \"pin\"?"]);
    assert_eq!(error.column(), Some(15));
    refuse(folder.load(&["door.dot"]).protect_all(), &["door.dot", "no secret"]);
    refuse(load().group_by_lane(), &["no lanes"]);
    assert!(folder.load(&["door.dot"]).any().unwrap().models()[0].document.problem().is_none());
}

#[test]
fn warnings_and_assumptions_can_be_denied() {
    let folder = door();
    for (table, doubt) in
        [("event,cost\npin,1.250", "thousand"), ("event,cost\npin,1e-19", "rounded")]
    {
        let load = folder.load(&["door.dot"]).secret("s4", 1).events(folder.write("t.csv", table));
        let problem = load.clone().problem().unwrap();
        assert_eq!(problem.warnings().len() + problem.assumptions().len(), 1);
        refuse(load.deny_warnings(), &["t.csv", doubt, "denied"]);
    }
}

#[test]
fn what_was_read_needs_its_files_no_more() {
    let folder = door();
    folder.write("t.csv", "event,cost\ncard,2");
    folder.write("p.ron", problem_file("door.dot", r#"events_table: "t.csv""#));
    let read = folder.load(&["p.ron"]).catalogue(folder.path("t.csv")).read().unwrap();
    drop(folder);
    assert_eq!(events(&read.protect("pin").problem().unwrap()), "card=2:1 pin=1:1");
}

#[test]
fn a_written_problem_keeps_its_assumptions_and_its_leave_to_relax() {
    let net = r#"Inline(places: {"p": 0}, assumptions: [("the <label>", "is \"one\"")],
        transitions: [(id: "t", inhibitor_arcs: {"p": 1})])"#;
    let mut load = Load::new(Input::text("n", net, Format::Ron)).secret("p", 1);
    load.options.relax = true;
    let problem = load.problem().unwrap();
    let (mut ron, mut pnml) = (Vec::new(), Vec::new());
    spp_pnml::write_ron(&mut ron, &problem.models()[0].document).unwrap();
    spp_pnml::write_pnml(&mut pnml, &problem.models()[0].document).unwrap();
    for written in [Input::text("w", ron, Format::Ron), Input::text("w", pnml, Format::Pnml)] {
        let read = Load::new(written).problem().unwrap();
        assert!(read.is_relaxed());
        assert_eq!(read.assumptions()[0].to_string(), r#"w: the <label> is "one""#);
    }
}
