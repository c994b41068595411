//! Marks an answer in the user's own file, and leaves all else in it as it was.

mod markup;
mod placement;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use self::markup::{Markup, Node, Text, escaped};
use self::placement::Placement;
use super::tree::unprefixed;
use crate::diagram::{Diagram, Element};
use crate::error::Error;

/// The ids of all added elements start with this.
const NOTE: &str = "spp-note-";
/// Our attributes: `mark` on what is coloured, and `was.` before the name of its earlier colours.
const OWN: (&str, &str) = ("spp", "urn:spp:annotation");
/// The colours of bpmn.io, and those of the working group, which Camunda Modeler writes too.
const BIOC: (&str, &str) = ("bioc", "http://bpmn.io/schema/bpmn/biocolor/1.0");
const COLOR: (&str, &str) = ("color", "http://www.omg.org/spec/BPMN/non-normative/color/1.0");
const DC: (&str, &str) = ("dc", "http://www.omg.org/spec/DD/20100524/DC");
const DI: (&str, &str) = ("di", "http://www.omg.org/spec/DD/20100524/DI");

/// What an answer says of one element of a [`Diagram`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mark {
    /// The shape or flow.
    pub element: Element,
    /// What it is to the answer.
    pub kind: MarkKind,
    /// A line for the note beside a shape. It may be empty.
    pub note: String,
}

impl Mark {
    /// A mark with a note, which may be empty.
    pub fn new(element: Element, kind: MarkKind, note: impl Into<String>) -> Mark {
        Mark { element, kind, note: note.into() }
    }
}

/// What a [`Mark`] stands for. An element with several is filled as the first of them, and
/// outlined as the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum MarkKind {
    /// A secret, in purple.
    Secret,
    /// A check of the policy, in green.
    Check,
    /// A step of an attack, in red.
    Attack,
}

impl MarkKind {
    /// Its word, and its outline and fill in the palette of Camunda Modeler.
    fn style(self) -> [&'static str; 3] {
        match self {
            MarkKind::Secret => ["secret", "#5b176d", "#e1bee7"],
            MarkKind::Check => ["check", "#205022", "#c8e6c9"],
            MarkKind::Attack => ["attack", "#e53935", "#ffcdd2"],
        }
    }
}

/// The bytes of the diagram's file with these marks, in place of any that it had from earlier.
///
/// The marks are colours and text annotations, so the result has the same runs. A mark in a process
/// of another file goes to the calls of that process. An element that the file does not draw gets
/// its note, but no colour.
pub fn annotate(diagram: &Diagram, marks: &[Mark]) -> Result<Vec<u8>, Error> {
    let (text, decoded) = Text::decode(&diagram.original)?;
    let plain = unmarked(Markup::parse(&decoded)?);
    let mut markup = Markup::parse(&plain)?;
    let (mut elements, mut graphics) = (FxHashMap::default(), FxHashMap::default());
    for node in markup.nodes() {
        match (markup.name(node), markup.attribute(node, "bpmnElement")) {
            ("BPMNShape" | "BPMNEdge", Some(id)) => {
                graphics.entry(unprefixed(id).to_owned()).or_insert_with(Vec::new).push(node);
            }
            _ if matches!(markup.name(markup.parent(node)), "extensionElements") => {}
            _ => _ = elements.entry(markup.attribute(node, "id").map(String::from)).or_insert(node),
        }
    }
    let (mut placement, mut notes) = (Placement::new(diagram, NOTE), 0);
    for (element, (kinds, lines)) in by_own_element(diagram, marks) {
        let id = match element {
            Element::Shape(shape) => &diagram.shapes[shape].id,
            Element::Flow(flow) => &diagram.flows[flow].id,
        };
        let graphics = graphics.get(unprefixed(id)).map_or(&[][..], Vec::as_slice);
        graphics.iter().for_each(|&graphic| colour(&mut markup, graphic, &kinds));
        let node = elements.get(&Some(id.clone())).filter(|_| !lines.is_empty());
        if let (Element::Shape(shape), Some(&node)) = (element, node) {
            notes += 1;
            let note = Note { id: format!("{NOTE}{notes}"), lines };
            note.add(&mut markup, node, id);
            if let Some((&graphic, spot)) =
                graphics.first().zip(placement.beside(shape, &note.lines))
            {
                note.draw(&mut markup, graphic, &spot);
            }
        }
    }
    Ok(text.encode(&markup.edited()))
}

/// The kinds of an element's marks, and the lines of its note.
type Marks = (BTreeSet<MarkKind>, Vec<String>);

fn by_own_element(diagram: &Diagram, marks: &[Mark]) -> BTreeMap<Element, Marks> {
    let calls =
        diagram.called.iter().flat_map(|(inside, calls)| inside.iter().map(move |it| (it, calls)));
    let calls: FxHashMap<_, _> = calls.collect();
    let mut by_element = BTreeMap::<Element, Marks>::new();
    for mark in marks {
        let (mut pending, mut seen) = (vec![mark.element], BTreeSet::new());
        while let Some(element) = pending.pop() {
            match element {
                Element::Shape(shape) if shape >= diagram.own.0 => {
                    let outer = calls.get(&shape).into_iter().copied().flatten();
                    pending
                        .extend(outer.filter(|&it| seen.insert(it)).map(|&it| Element::Shape(it)));
                }
                Element::Flow(flow) if flow >= diagram.own.1 => {}
                _ => {
                    let (kinds, lines) = by_element.entry(element).or_default();
                    let line = match mark.element {
                        Element::Shape(inner) if element != mark.element => {
                            format!("{} \u{2013} {}", diagram.shapes[inner].title(), mark.note)
                        }
                        _ => mark.note.clone(),
                    };
                    kinds.insert(mark.kind);
                    lines.extend((!mark.note.is_empty() && !lines.contains(&line)).then_some(line));
                }
            }
        }
    }
    by_element
}

fn is_colour(key: &str) -> bool {
    let name = key.split_once(':').map(|(_, name)| name);
    matches!(name, Some("stroke" | "fill" | "border-color" | "background-color"))
}

/// The text without the marks of an earlier call.
fn unmarked(mut markup: Markup) -> String {
    let own = markup.declared(OWN.1).map(|prefix| format!("{prefix}:"));
    for node in markup.nodes() {
        // An editor may have given the graphic of a note another id.
        let ids = ["id", "bpmnElement"].map(|key| markup.attribute(node, key));
        if ids.into_iter().flatten().any(|id| id.starts_with(NOTE)) {
            markup.remove(node);
        } else if let Some(own) = &own
            && markup.attribute(node, &format!("{own}mark")).is_some()
        {
            for key in markup.keys(node) {
                match key.strip_prefix(own).map(|name| name.strip_prefix("was.")) {
                    Some(Some(name)) => markup.rename(node, key, swap_last(name, '.', ':')),
                    None if !is_colour(key) => {}
                    _ => markup.remove_attribute(node, key),
                }
            }
        }
    }
    markup.edited()
}

fn swap_last(name: &str, old: char, new: char) -> String {
    name.rsplit_once(old).map_or(name.into(), |(before, after)| format!("{before}{new}{after}"))
}

fn colour(markup: &mut Markup, graphic: Node, kinds: &BTreeSet<MarkKind>) {
    let Some((first, last)) = kinds.first().zip(kinds.last()) else { return };
    let (fill, stroke) = (first.style()[2], last.style()[1]);
    let [own, bioc, color] = [OWN, BIOC, COLOR].map(|namespace| markup.prefix(namespace));
    for key in markup.keys(graphic).into_iter().filter(|key| is_colour(key)) {
        markup.rename(graphic, key, format!("{own}:was.{}", swap_last(key, ':', '.')));
    }
    let words = kinds.iter().map(|kind| kind.style()[0]).collect::<Vec<_>>().join(" ");
    let mut added = format!(
        r#" {own}:mark="{words}" {bioc}:stroke="{stroke}" {color}:border-color="{stroke}""#
    );
    if markup.name(graphic) == "BPMNShape" {
        added += &format!(r#" {bioc}:fill="{fill}" {color}:background-color="{fill}""#);
    }
    markup.add_attributes(graphic, added);
}

struct Note {
    id: String,
    lines: Vec<String>,
}

impl Note {
    /// Adds the annotation and its association. The standard wants them after the flow elements
    /// of a process, and before what it says of resources and correlation.
    fn add(&self, markup: &mut Markup, element: Node, element_id: &str) {
        const LATER: &str = "resourceRole performer humanPerformer potentialOwner correlationSubscription supports \
             completionCondition";
        let scope = markup.parent(element);
        if !matches!(
            markup.name(scope),
            "process" | "subProcess" | "adHocSubProcess" | "transaction"
        ) {
            return;
        }
        let is_earlier = |&node: &Node| !LATER.split(' ').any(|name| name == markup.name(node));
        let last = markup.children(scope).rev().find(is_earlier).unwrap_or(element);
        let (own, id, text) = (markup.qualifier(scope), &self.id, escaped(&self.lines.join("\n")));
        let ends = format!(r#"sourceRef="{}" targetRef="{id}""#, escaped(element_id));
        markup.add_after(
            last,
            &format!(r#"<{own}textAnnotation id="{id}"><{own}text>{text}</{own}text></{own}textAnnotation>"#),
        );
        markup.add_after(last, &format!(r#"<{own}association id="{id}-line" {ends}/>"#));
    }

    fn draw(&self, markup: &mut Markup, beside: Node, spot: &placement::Spot) {
        let (plane, id) = (markup.parent(beside), &self.id);
        let last = markup.children(plane).next_back().unwrap_or(beside);
        let (own, [dc, di]) = (markup.qualifier(plane), [DC, DI].map(|it| markup.prefix(it)));
        let (at, [from, to]) = (spot.bounds, spot.line);
        let size =
            format!(r#"x="{}" y="{}" width="{}" height="{}""#, at.x, at.y, at.width, at.height);
        let points = [from, to].map(|it| format!(r#"<{di}:waypoint x="{}" y="{}"/>"#, it.x, it.y));
        let graphics =
            [("Shape", "", format!("<{dc}:Bounds {size}/>")), ("Edge", "-line", points.concat())];
        for (kind, part, content) in graphics {
            let ids = format!(r#"id="{id}{part}-di" bpmnElement="{id}{part}""#);
            markup.add_after(last, &format!("<{own}BPMN{kind} {ids}>{content}</{own}BPMN{kind}>"));
        }
    }
}
