//! What every fuzz target asks of a reader.

use spp_pnml::{Error, Format, ReadOptions, Warning, read_bytes, read_events_bytes};
use spp_pnml::{write_events, write_pnml, write_ron, write_template};

/// A reader never panics, its messages are safe on a terminal, and whatever it accepts survives
/// both writers.
pub fn check(bytes: &[u8], format: Format) {
    let mut options = options(bytes);
    let document = match read_bytes(bytes, format, &options) {
        Ok(document) => document,
        Err(error) => return check_error(&error),
    };
    check_warnings(&document.warnings);
    document.assumptions.iter().for_each(|assumed| assert_printable(&assumed.to_string()));
    if document.net().is_coloured() {
        return; // The writers refuse it.
    }
    let (mut ron, mut pnml) = (Vec::new(), Vec::new());
    write_ron(&mut ron, &document).unwrap();
    write_pnml(&mut pnml, &document).unwrap();
    options.ignore.clear();
    for (written, format) in [(ron, Format::Ron), (pnml, Format::Pnml)] {
        let again = read_bytes(&written, format, &options).unwrap();
        assert_eq!(again.content, document.content);
        assert_eq!(again.targets, document.targets);
    }
    write_template(std::io::sink(), document.net(), "net.pnml", None).unwrap();
    write_events(std::io::sink(), &document).unwrap();
}

/// The same for the table of events, whose rows have names and come in the order of their lines.
pub fn check_events(bytes: &[u8]) {
    match read_events_bytes(bytes, &options(bytes)) {
        Ok(table) => {
            check_warnings(&table.warnings);
            assert!(table.rows.iter().all(|row| !row.name.is_empty()));
            assert!(table.rows.is_sorted_by(|above, below| above.line < below.line));
        }
        Err(error) => check_error(&error),
    }
}

/// Inputs of odd length are read leniently, so that those paths are reached too.
fn options(bytes: &[u8]) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.max_automaton_size = 2000;
    if bytes.len() % 2 == 1 {
        options.relax = true;
        options.labels = Some(spp_pnml::Labels::Split);
        options.ignore = vec!["extra".into()];
    }
    options
}

fn check_error(error: &Error) {
    assert_printable(&error.to_string());
}

fn check_warnings(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| assert_printable(&warning.to_string()));
}

fn assert_printable(message: &str) {
    assert!(message.chars().all(|c| c == '\n' || !c.is_control()), "{message:?}");
}
