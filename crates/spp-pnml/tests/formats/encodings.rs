//! The same text, saved in other ways.

use spp_pnml::Format;

use crate::{accept, page, refuse, sketch};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_format_takes_marks_utf16_and_any_line_ending() {
    let pnml =
        format!("<?xml version='1.0' encoding='UTF-16'?>\n{}", page("\n<place id='vault'/>\n"));
    for (format, clean) in [
        (Format::Ron, crate::ron::PORTAL),
        (Format::Spec, &crate::spec::LOCK.replace("busy", "vault")),
        (Format::Fsm, crate::fsm::DOOR),
        (Format::Pnml, &pnml),
    ] {
        let text = clean.replace("vault", "金庫_сейф_𝔳");
        let expected = accept(format, &text);
        assert!(sketch(&expected).contains("金庫_сейф_𝔳=0"));
        let marked = format!("\u{feff}{text}");
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
        ] {
            assert_eq!(accept(format, bytes).content, expected.content);
        }
    }
}

fn declared(encoding: &str, id: &[u8]) -> Vec<u8> {
    let start =
        format!("<?xml version='1.0' encoding='{encoding}'?>\r\n<pnml><net>\r\n<place id='");
    [start.as_bytes(), id, b"'/></net></pnml>"].concat()
}

#[test]
fn a_declared_encoding_is_used() {
    for (encoding, id, place) in [
        ("ISO-8859-1", &b"T\xfcr"[..], "Tür=0"),
        ("windows-1251", b"\xe4\xe0", "да=0"),
        ("Shift_JIS", b"\x8b\xe0", "金=0"),
        ("ASCII", "Tür".as_bytes(), "Tür=0"),
    ] {
        assert_eq!(sketch(&accept(Format::Pnml, declared(encoding, id))), place);
    }
}

#[test]
fn an_encoding_is_never_guessed() {
    let error = refuse(Format::Pnml, declared("UTF-8", b"T\xfcr"), "not UTF-8");
    assert_eq!((error.line(), error.column()), (Some(3), Some(13)));
    assert_eq!(refuse(Format::Fsm, b"1\nT\xfcr 0 0", "not UTF-8").line(), Some(2));
    refuse(Format::Pnml, declared("EBCDIC", b"p"), "\"EBCDIC\" is unknown");
    refuse(Format::Pnml, b"\x1f\x8b\x08", "compressed");
    refuse(Format::Ron, b"Problem(\0", "not a text file");
}

#[test]
fn characters_and_lines_survive_the_ends_of_chunks() {
    let places: String = (0..9000).map(|n| format!("<place id='金{n}'/>\r\n")).collect();
    let document = accept(Format::Pnml, page(&places));
    assert!(document.net().places().map(|p| p.id()).eq((0..9000).map(|n| format!("金{n}"))));
    let broken = utf16(&page(&format!("{places}é<place/>")), u16::to_be_bytes);
    let error = refuse(Format::Pnml, broken, "no `id`");
    assert_eq!((error.line(), error.column()), (Some(9001), Some(2)));
}
