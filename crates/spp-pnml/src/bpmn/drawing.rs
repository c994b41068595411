//! Collects the diagram: each shape and flow of the model, and where the file draws it.
//!
//! Graphics have no bearing on the runs, so what is missing or damaged is left undrawn.

use rustc_hash::FxHashMap;
use spp_core::Position as Point;

use super::game::Origins;
use super::model::{Activity, Event, Kind, Model, Position, find};
use super::tree::{Tag, one_line};
use crate::diagram::{Bounds, Diagram, Element, Flow, FlowKind, Shape, ShapeKind};

pub(super) fn collect(definitions: &Tag, model: &Model, origins: &Origins) -> Diagram {
    let mut drawing = Drawing::new(definitions, model);
    for collaboration in definitions.children("collaboration") {
        drawing.content(collaboration, None);
    }
    for process in definitions.children("process") {
        let pool = match drawing.elements.get(&process.id()) {
            Some(&Element::Shape(pool)) => Some(pool),
            _ => None,
        };
        drawing.content(process, pool);
    }
    for (tag, owner) in std::mem::take(&mut drawing.lines) {
        drawing.flow(tag, owner);
    }
    let elements =
        |ids: &[String]| ids.iter().map(|id| drawing.elements.get(id).copied()).collect();
    let (places, transitions) = (elements(&origins.places), elements(&origins.transitions));
    Diagram { places, transitions, ..drawing.diagram }
}

struct Drawing<'a> {
    model: &'a Model<'a>,
    diagram: Diagram,
    /// By the id of an element: the first graphic that shows it, and the page of that.
    graphics: FxHashMap<String, (&'a Tag, usize)>,
    /// By id. That of a process gives its pool.
    elements: FxHashMap<String, Element>,
    /// The names of groups, by the id of their category's value.
    categories: FxHashMap<String, String>,
    /// The flows, each with the shape that holds it. They wait until all shapes are there.
    lines: Vec<(&'a Tag, Option<usize>)>,
}

impl<'a> Drawing<'a> {
    fn new(definitions: &'a Tag, model: &'a Model<'a>) -> Self {
        let mut diagram = Diagram::default();
        let mut graphics = FxHashMap::default();
        for page in definitions.children("BPMNDiagram") {
            for graphic in page.children("BPMNPlane").flat_map(|plane| &plane.children) {
                if let Some(id) = graphic.attribute("bpmnElement").map(unprefixed) {
                    graphics.entry(id.into()).or_insert((graphic, diagram.pages.len()));
                }
            }
            diagram.pages.push(page.label());
        }
        let values = definitions.children("category").flat_map(|it| it.children("categoryValue"));
        let name = |value: &Tag| one_line(value.attribute("value").unwrap_or_default());
        let categories = values.map(|value| (value.id(), name(value))).collect();
        let (elements, lines) = Default::default();
        Drawing { model, diagram, graphics, elements, categories, lines }
    }

    /// Adds the children of `tag`, and theirs.
    fn content(&mut self, tag: &'a Tag, parent: Option<usize>) {
        for child in &tag.children {
            match child.name.as_str() {
                "sequenceFlow"
                | "messageFlow"
                | "association"
                | "dataInputAssociation"
                | "dataOutputAssociation" => self.lines.push((child, parent)),
                "laneSet" | "childLaneSet" => self.content(child, parent),
                "ioSpecification" if tag.name == "process" => self.content(child, parent),
                _ => {
                    if let Some(shape) = self.shape(child, parent) {
                        self.content(child, Some(shape));
                    }
                }
            }
        }
    }

    fn shape(&mut self, tag: &Tag, parent: Option<usize>) -> Option<usize> {
        let id = tag.id();
        let (graphic, page) = self.graphics.get(unprefixed(&id)).copied().unzip();
        let (kind, markers) = self.appearance(tag, graphic)?;
        let label = match kind {
            ShapeKind::Annotation => tag.child("text").map(|text| one_line(&text.text)),
            ShapeKind::Group => {
                tag.attribute("categoryValueRef").and_then(|id| find(&self.categories, id)).cloned()
            }
            _ => None,
        };
        let index = self.diagram.shapes.len();
        self.elements.entry(id.clone()).or_insert(Element::Shape(index));
        if let Some(process) = tag.attribute("processRef") {
            self.elements.entry(unprefixed(process).into()).or_insert(Element::Shape(index));
        }
        self.diagram.shapes.push(Shape {
            id,
            kind,
            label: label.unwrap_or_else(|| tag.label()),
            markers,
            parent,
            lane: None,
            page: page.unwrap_or(0),
            bounds: graphic.and_then(bounds),
            label_bounds: graphic.and_then(label_bounds),
        });
        Some(index)
    }

    fn appearance(
        &self,
        tag: &Tag,
        graphic: Option<&Tag>,
    ) -> Option<(ShapeKind, Vec<&'static str>)> {
        let setting = |name, default| graphic.and_then(|it| it.flag(name, default).ok());
        let horizontal = setting("isHorizontal", true).unwrap_or(true);
        let kind = match tag.name.as_str() {
            "participant" => ShapeKind::Pool { horizontal },
            "lane" => ShapeKind::Lane { horizontal },
            "dataObjectReference" => ShapeKind::DataObject,
            "dataObject" | "dataInput" | "dataOutput" if graphic.is_some() => ShapeKind::DataObject,
            "dataStoreReference" => ShapeKind::DataStore,
            "textAnnotation" => ShapeKind::Annotation,
            "group" => ShapeKind::Group,
            "exclusiveGateway" => ShapeKind::ExclusiveGateway,
            "parallelGateway" => ShapeKind::ParallelGateway,
            "inclusiveGateway" => ShapeKind::InclusiveGateway,
            "eventBasedGateway" => ShapeKind::EventGateway,
            "complexGateway" => ShapeKind::ComplexGateway,
            _ => {
                let node =
                    self.model.node_by_id.get(&tag.id()).filter(|_| tag.class.is_flow_node());
                let expanded = setting("isExpanded", false).unwrap_or(false);
                return match &self.model[*node?].kind {
                    Kind::Activity(activity) => Some(of_activity(tag, activity, expanded)),
                    Kind::Event(event) => Some(of_event(event)),
                    Kind::Gateway(_) => None,
                };
            }
        };
        Some((kind, Vec::new()))
    }

    fn flow(&mut self, tag: &Tag, owner: Option<usize>) {
        let id = tag.id();
        let end = |name| {
            let reference = tag.attribute(name).or(tag.child(name).map(|it| it.text.as_str()));
            match find(&self.elements, reference?)? {
                Element::Shape(index) => Some(*index),
                Element::Flow(_) => None,
            }
        };
        let (source, target) = (end("sourceRef"), end("targetRef"));
        let node = self.model.find_node(tag.attribute("sourceRef")).map(|it| self.model[it].tag);
        let (kind, source, target) = match tag.name.as_str() {
            "messageFlow" => (FlowKind::Message, source, target),
            "association" => (FlowKind::Association, source, target),
            "dataInputAssociation" => (FlowKind::Association, source, owner),
            "dataOutputAssociation" => (FlowKind::Association, owner, target),
            _ if node.and_then(|it| it.attribute("default")) == Some(&id) => {
                (FlowKind::Default, source, target)
            }
            _ if tag.child("conditionExpression").is_some() => {
                (FlowKind::Conditional, source, target)
            }
            _ => (FlowKind::Sequence, source, target),
        };
        let (graphic, page) = self.graphics.get(unprefixed(&id)).copied().unzip();
        let points = graphic.into_iter().flat_map(|edge| edge.children("waypoint"));
        let point = |it| Some(Point { x: coordinate(it, "x")?, y: coordinate(it, "y")? });
        self.elements.entry(id.clone()).or_insert(Element::Flow(self.diagram.flows.len()));
        self.diagram.flows.push(Flow {
            id,
            kind,
            label: tag.label(),
            source,
            target,
            page: page.unwrap_or(0),
            waypoints: points.filter_map(point).collect(),
            label_bounds: graphic.and_then(label_bounds),
        });
    }
}

fn of_activity(tag: &Tag, activity: &Activity, expanded: bool) -> (ShapeKind, Vec<&'static str>) {
    let subprocess = ShapeKind::Subprocess { expanded, triggered: activity.is_event_subprocess };
    let (kind, own) = match tag.name.as_str() {
        "callActivity" => (ShapeKind::CallActivity, expanded.then_some("expanded")),
        "subProcess" => (subprocess, None),
        "adHocSubProcess" => (subprocess, Some("adHoc")),
        "transaction" => (subprocess, Some("transaction")),
        name => {
            let types = ["businessRule", "manual", "receive", "script", "send", "service", "user"];
            (ShapeKind::Task, types.into_iter().find(|it| name.starts_with(it)))
        }
    };
    let repetition = activity.repetition.map(|it| match (it.is_multi_instance, it.is_parallel) {
        (false, _) => "loop",
        (true, true) => "parallel",
        (true, false) => "sequential",
    });
    let compensation = activity.is_for_compensation.then_some("compensation");
    (kind, [own, repetition, compensation].into_iter().flatten().collect())
}

fn of_event(event: &Event) -> (ShapeKind, Vec<&'static str>) {
    let kind = match event.position {
        Position::Start => ShapeKind::StartEvent,
        Position::Catch => ShapeKind::CatchEvent,
        Position::Throw => ShapeKind::ThrowEvent,
        Position::Boundary => ShapeKind::BoundaryEvent { interrupting: event.interrupts },
        Position::End => ShapeKind::EndEvent,
    };
    (kind, event.triggers.iter().map(|trigger| trigger.kind.word()).collect())
}

fn unprefixed(reference: &str) -> &str {
    reference.split_once(':').map_or(reference, |(_, id)| id)
}

fn bounds(graphic: &Tag) -> Option<Bounds> {
    let rectangle = graphic.child("Bounds")?;
    let [x, y, width, height] = ["x", "y", "width", "height"].map(|it| coordinate(rectangle, it));
    let size = |length: Option<f64>| length.filter(|&length| length >= 0.0);
    Some(Bounds { x: x?, y: y?, width: size(width)?, height: size(height)? })
}

fn label_bounds(graphic: &Tag) -> Option<Bounds> {
    bounds(graphic.child("BPMNLabel")?).filter(|it| it.width > 0.0 && it.height > 0.0)
}

/// A number that leaves room for arithmetic.
fn coordinate(tag: &Tag, name: &str) -> Option<f64> {
    tag.attribute(name)?.parse().ok().filter(|number: &f64| number.abs() < 1e9)
}
