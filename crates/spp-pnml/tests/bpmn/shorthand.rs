//! BPMN in a few characters, and assertions about what it is read as.
//!
//! In XML, `[a b c]` stands for sequence flows from `a` to `b` and on to `c`, with the ids `a-b`
//! and `b-c`. A flow into `?b` has a condition. A node that the XML does not declare is a task if
//! its id is a capital letter, and otherwise what its id starts with: `start`, `end`, `xor`, `and`,
//! `or`.

use spp_pnml::{Document, Error, Format, ReadOptions, read_bytes};

use crate::runs::{longest, runs_of};

pub fn definitions(content: &str) -> String {
    let mut pieces = content.split('[');
    let mut xml = pieces.next().unwrap().to_owned();
    for (chain, rest) in pieces.map(|piece| piece.split_once(']').unwrap()) {
        let mut previous = None;
        for word in chain.split(' ') {
            let id = word.trim_start_matches('?');
            let declaration = format!(" id='{id}'");
            if !content.contains(&declaration) && !xml.contains(&declaration) {
                xml += &format!("<{}{declaration}/>", element(id));
            }
            if let Some(source) = previous.replace(id) {
                let condition = if word == id { "" } else { "<conditionExpression/>" };
                xml += &format!(
                    "<sequenceFlow id='{source}-{id}' sourceRef='{source}' targetRef='{id}'>\
                     {condition}</sequenceFlow>"
                );
            }
        }
        xml += rest;
    }
    format!("<definitions xmlns='http://www.omg.org/spec/BPMN/20100524/MODEL'>{xml}</definitions>")
}

fn element(id: &str) -> &'static str {
    match id.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "start" => "startEvent",
        "end" => "endEvent",
        "xor" => "exclusiveGateway",
        "and" => "parallelGateway",
        "or" => "inclusiveGateway",
        _ if id.len() == 1 => "task",
        _ => panic!("{id} is not declared"),
    }
}

pub fn process(content: &str) -> String {
    definitions(&format!("<process id='process'>{content}</process>"))
}

/// Two pools, and one called `outside` that is not modelled. `messages` is like `A>X X>B`.
pub fn pools(left: &str, right: &str, messages: &str) -> String {
    let flows = messages.split(' ').map(|message| message.split_once('>').unwrap());
    let flows: String = flows
        .map(|(from, to)| format!("<messageFlow sourceRef='{from}' targetRef='{to}'/>"))
        .collect();
    definitions(&format!(
        "<collaboration><participant id='one' processRef='p'/><participant processRef='q'/>\
         <participant id='outside'/>{flows}</collaboration>\
         <process id='p'>{left}</process><process id='q'>{right}</process>"
    ))
}

/// The same file, meant for an engine.
pub fn executable(xml: &str) -> String {
    xml.replace("<process ", "<process isExecutable='true' ")
}

/// An event such as `event("endEvent id='e'", "error")`.
pub fn event(tag: &str, trigger: &str) -> String {
    let name = tag.split(' ').next().unwrap();
    format!("<{tag}><{trigger}EventDefinition/></{name}>")
}

#[track_caller]
pub fn accept(xml: &str) -> Document {
    let read = read_bytes(xml.as_bytes(), Format::Bpmn, &ReadOptions::default());
    read.unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn refuse(xml: &str, cause: &str) -> Error {
    let error = read_bytes(xml.as_bytes(), Format::Bpmn, &ReadOptions::default()).expect_err(xml);
    assert!(error.kind().to_string().contains(cause), "no {cause:?} in {error}");
    error
}

/// Asserts the longest runs of up to `length` tasks, and a part of each warning in turn.
#[track_caller]
pub fn assert_runs(xml: &str, length: usize, expected: &str, warned: &[&str]) {
    let document = accept(xml);
    assert_eq!(longest(&runs_of(document.net(), length).unwrap()), expected);
    assert_parts(&document.warnings, warned);
}

/// Asserts a part of each assumption in turn.
#[track_caller]
pub fn assert_assumes(xml: &str, assumed: &[&str]) {
    assert_parts(&accept(xml).assumptions, assumed);
}

/// Asserts a part of each distinct caveat in turn.
#[track_caller]
pub fn assert_caveats(xml: &str, expected: &[&str]) {
    assert_parts(&caveats(&accept(xml)), expected);
}

pub fn caveats(document: &Document) -> Vec<&str> {
    let (transitions, diagram) = (document.net().transitions(), document.diagram.as_ref().unwrap());
    let mut caveats: Vec<_> = transitions.filter_map(|it| diagram.caveat(it.key())).collect();
    caveats.dedup();
    caveats
}

#[track_caller]
fn assert_parts(items: &[impl ToString], parts: &[&str]) {
    let texts: Vec<_> = items.iter().map(ToString::to_string).collect();
    let fit = texts.iter().zip(parts).all(|(text, part)| text.contains(part));
    assert!(fit && texts.len() == parts.len(), "expected {parts:?} in {texts:#?}");
}
