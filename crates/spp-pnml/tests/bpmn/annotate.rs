//! Marks in the user's own file.

use spp_pnml::diagram::{Diagram, Element, ShapeKind};
use spp_pnml::{Document, Format, Mark, MarkKind, ReadOptions, annotate, read, read_bytes};

const FILE: &str = "<m:definitions xmlns:m='http://www.omg.org/spec/BPMN/20100524/MODEL'\r\n\
    \txmlns:b='http://bpmn.io/schema/bpmn/biocolor/1.0' xmlns:color='urn:other'><!-- kept -->\r\n\
    <m:process id='p'>\r\n\t<m:task id='ü' name='Prüfen &amp; zahlen'/>\r\n\t<m:task id='b' />\r\n\
    \t<m:sequenceFlow id='f' sourceRef='ü' targetRef='b'/>\r\n<m:supports>q</m:supports></m:process>\
    <m:BPMNDiagram><m:BPMNPlane>\r\n\
    \t<m:BPMNShape b:fill = '#123456' bpmnElement='ü' ><m:Bounds x='0' y='0' width='100' height='80'/>\
    </m:BPMNShape>\r\n\t<m:BPMNEdge bpmnElement='f'/>\r\n</m:BPMNPlane></m:BPMNDiagram></m:definitions>";

fn document(bytes: &[u8]) -> Document {
    read_bytes(bytes, Format::Bpmn, &ReadOptions::default()).unwrap()
}

fn marked(bytes: &[u8], marks: &[Mark]) -> Vec<u8> {
    annotate(&document(bytes).diagram.unwrap(), marks).unwrap()
}

fn marks() -> [Mark; 4] {
    [
        Mark::new(Element::Shape(0), MarkKind::Check, "<b> & ]]> 検"),
        Mark::new(Element::Shape(0), MarkKind::Attack, ""),
        Mark::new(Element::Shape(1), MarkKind::Secret, "undrawn"),
        Mark::new(Element::Flow(0), MarkKind::Attack, ""),
    ]
}

fn notes(diagram: &Diagram) -> Vec<(&str, bool)> {
    let notes = diagram.shapes.iter().filter(|shape| shape.kind == ShapeKind::Annotation);
    notes.map(|note| (note.label.as_str(), note.bounds.is_some())).collect()
}

#[test]
fn marks_are_colours_and_notes_that_change_no_run_in_any_encoding() {
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{FILE}");
    let latin: Vec<u8> = latin.chars().map(|c| c as u8).collect();
    let wide = format!("\u{feff}{FILE}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    for original in [FILE.into(), format!("\u{feff}{FILE}").into_bytes(), latin, wide] {
        let once = marked(&original, &marks());
        assert_eq!(document(&once).content, document(&original).content);
        let diagram = document(&once).diagram.unwrap();
        assert_eq!(notes(&diagram), [("<b> & ]]> 検", true), ("undrawn", false)]);
        assert_eq!(marked(&once, &marks()), once);
        assert_eq!(marked(&original, &[]), original);
    }
    let text = String::from_utf8(marked(FILE.as_bytes(), &marks())).unwrap();
    assert!(
        text.contains(r##"b:stroke="#e53935" color_:border-color="#e53935" b:fill="#c8e6c9""##)
    );
    assert!(text.find("<m:association") < text.find("<m:supports>"), "{text}");
}

#[test]
fn earlier_marks_give_way_and_the_users_own_colours_come_back() {
    let once = marked(FILE.as_bytes(), &marks());
    let cleared = String::from_utf8(marked(&once, &[])).unwrap();
    let after_root = |text: &str| text.split_once("<!--").unwrap().1.to_owned();
    assert_eq!(after_root(&cleared), after_root(FILE));
}

#[test]
fn a_mark_in_another_file_goes_to_the_call() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/bank/loan.bpmn");
    let original = read(path, &ReadOptions::default()).unwrap();
    let diagram = original.diagram.as_ref().unwrap();
    let task = diagram.transition(original.net().find_transition("Show passport").unwrap());
    let mark = Mark::new(task.unwrap(), MarkKind::Check, "cost 3");
    let bytes = annotate(diagram, &[mark]).unwrap();
    assert_eq!(notes(&document(&bytes).diagram.unwrap()), [("Show passport – cost 3", true)]);
    assert!(String::from_utf8(bytes).unwrap().contains(r#""identify_customer" spp:mark="check""#));
}
