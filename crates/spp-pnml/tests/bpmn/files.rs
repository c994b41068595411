//! Prefixes and encodings, and what is refused.

use spp_pnml::{Format, ReadOptions, WarningKind, read, read_bytes};

use crate::shorthand::{accept, assert_runs, definitions, event, process, refuse};

const PREFIXED: &str = "<m:definitions xmlns:m='http://www.omg.org/spec/BPMN/20100524/MODEL'>\
                        <m:process><m:task id='t' name='Prüfen'/></m:process></m:definitions>";

#[test]
fn any_prefix_encoding_and_extension_is_read() {
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{PREFIXED}");
    let latin: Vec<u8> = latin.chars().map(|c| c as u8).collect();
    let wide = format!("\u{feff}{PREFIXED}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("a.bpmn", latin), ("b.xml", wide), ("c", PREFIXED.into())] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let document = read(folder.path().join(name), &ReadOptions::default()).unwrap();
        assert!(document.net().find_transition("Prüfen").is_ok(), "{name}");
    }
}

#[test]
fn extensions_data_and_documentation_have_no_bearing() {
    let task = "<task id='A' xmlns:v='urn:v' v:colour='red'><documentation><b>x</b></documentation>\
                <extensionElements><v:task id='B'/></extensionElements><ioSpecification>\
                <inputSet/></ioSpecification></task><dataObject id='d'/>[start A]";
    assert_runs(&process(task), 9, "A", &[]);
}

#[test]
fn an_editors_drawing_data_has_no_bearing() {
    let task = "<task id='A' label='A' x='1' fillColor='red' style='x'><mxCell><mxGeometry/></mxCell>\
                <d:Size xmlns:d='http://www.omg.org/spec/DD/20100524/DC'/></task>[start A]";
    assert_runs(&process(task), 9, "A", &[]);
    assert_eq!(accept(&process(task)).assumptions, []);
}

#[test]
fn what_is_unknown_is_refused_by_name_and_position_unless_it_is_ignored() {
    for (unknown, name) in [
        ("\n<shortcut/>", "shortcut"),
        ("\n<v:task xmlns:v='urn:v'/>", "task"),
        ("\n<participant/>", "participant"),
        ("\n<choreographyTask/>", "choreographyTask"),
        ("\n<endEvent optional='true'/>", "optional"),
        ("\n<endEvent xmlns:v='urn:v' v:skipExpression='x'/>", "skipExpression"),
        ("<endEvent>\n<magicEventDefinition/></endEvent>", "magicEventDefinition"),
    ] {
        let xml = process(&format!("[A]{unknown}"));
        let error = refuse(&xml, name);
        assert_eq!((error.line(), error.column()), (Some(2), Some(1)), "{error}");
        assert_eq!(error.hint().map(|hint| hint.setting), Some("ignore"), "{error}");
        let mut options = ReadOptions::default();
        options.ignore.push(name.into());
        let document = read_bytes(xml.as_bytes(), Format::Bpmn, &options).unwrap();
        assert_eq!(document.warnings[0].kind(), WarningKind::Ignored);
    }
}

#[test]
fn other_kinds_of_file_are_refused() {
    refuse("", "no XML element");
    refuse("<pnml/>", "not BPMN");
    refuse("<definitions xmlns='http://schemas.xmlsoap.org/wsdl/'/>", "not BPMN");
    refuse(&process(""), "no process with a task");
    refuse(&definitions("<choreography/>"), "choreography");
    refuse(&(process("[A]") + "<process/>"), "follows");
    refuse(&definitions("<extension definition='v:x' mustUnderstand='true'/>"), "v:x");
    refuse(&process(&"<subProcess>".repeat(200)), "deeper than the limit");
}

#[test]
fn broken_references_and_values_are_refused() {
    let flow = "<task id='check'/><sequenceFlow sourceRef='check' targetRef='chek'/>";
    assert_eq!(refuse(&process(flow), "no node has that id").suggestion(), Some("check"));
    for (content, cause) in [
        ("[A]<sequenceFlow targetRef='A'/>", "no `sourceRef`"),
        ("<task id='A'/><task id='A'/>", "an earlier element"),
        ("[A B][A B]", "an earlier element"),
        ("[A start]", "enter a start event"),
        ("<boundaryEvent id='b' attachedToRef='A'/>[A b]", "enter a boundary event"),
        ("<boundaryEvent id='b' attachedToRef='xor'/>[xor]", "cannot have one"),
        ("<subProcess id='s'>[A]</subProcess>[A B]", "cross the border"),
        ("<subProcess id='s' triggeredByEvent='true'/>[A s]", "event subprocess"),
        ("<endEvent><eventDefinitionRef>x</eventDefinitionRef></endEvent>", "no event definition"),
        ("<subProcess id='s' triggeredByEvent='perhaps'/>", "not true or false"),
        ("<task startQuantity='-1'/>", "whole number"),
        (&event("intermediateThrowEvent", "link"), "throws a link"),
    ] {
        refuse(&process(content), cause);
    }
}

#[test]
fn a_flow_that_is_only_listed_is_an_assumption() {
    let document = accept(&process("<task id='A'><outgoing>gone</outgoing></task>"));
    assert_eq!(document.warnings[0].kind(), WarningKind::Incomplete);
    assert!(document.assumptions[0].to_string().contains("does not have the flow that it lists"));
}
