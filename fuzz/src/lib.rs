//! What every fuzz target asks of a reader.

use spp_pnml::{Format, ReadOptions, read_bytes, write_pnml, write_ron, write_template};

/// A reader never panics, its messages are safe on a terminal, and whatever it accepts survives
/// both writers.
pub fn check(bytes: &[u8], format: Format) {
    let options = ReadOptions::default();
    let document = match read_bytes(bytes, format, &options) {
        Ok(document) => document,
        Err(error) => return assert_printable(&error.to_string()),
    };
    for warning in &document.warnings {
        assert_printable(&warning.to_string());
    }
    let (mut ron, mut pnml) = (Vec::new(), Vec::new());
    write_ron(&mut ron, &document).unwrap();
    write_pnml(&mut pnml, &document).unwrap();
    for (written, format) in [(ron, Format::Ron), (pnml, Format::Pnml)] {
        let again = read_bytes(&written, format, &options).unwrap();
        assert_eq!(again.content, document.content);
        assert_eq!(again.targets, document.targets);
    }
    write_template(std::io::sink(), document.net(), "net.pnml", None).unwrap();
}

fn assert_printable(message: &str) {
    assert!(message.chars().all(|c| c == '\n' || !c.is_control()), "{message:?}");
}
