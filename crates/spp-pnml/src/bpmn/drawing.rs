//! Collects the diagram: each shape and flow of the model, and where the file draws it.
//!
//! Graphics have no bearing on the runs, so what is missing or damaged is left undrawn.

use compact_str::CompactString;
use rustc_hash::FxHashMap;
use spp_core::Position as Point;

use super::game::Origins;
use super::lanes::{self, Lane};
use super::model::{Activity, Event, Kind, Model, NodeId, Position};
use super::tree::{Tag, TagKey, find, one_line, unprefixed};
use crate::diagram::{Bounds, Diagram, Element, Flow, FlowKind, Shape, ShapeKind};

pub(super) fn collect(model: &Model, origins: Origins) -> Diagram {
    let (diagram, lanes, graphics, others, categories, lines) = Default::default();
    let elements = model.nodes.len() + model.flows.len();
    let origin_of = FxHashMap::with_capacity_and_hasher(elements, Default::default());
    let shape_of = vec![0; model.nodes.len()];
    let mut drawing = Drawing {
        model,
        diagram,
        origin_of,
        shape_of,
        lanes,
        file: 0,
        graphics,
        others,
        categories,
        lines,
    };
    for file in (0..model.files.len()).filter(|&file| model.files[file].is_used()) {
        drawing.add_file(file);
    }
    let Drawing { mut diagram, origin_of, shape_of, lanes, .. } = drawing;
    lanes::assign(&mut diagram.shapes, model, &lanes, &shape_of);
    for scope in model.scopes.iter().filter(|scope| scope.file > 0) {
        let calls = scope.callers.iter().map(|call| shape_of[call.0]).collect();
        diagram.called.push((scope.nodes.iter().map(|node| shape_of[node.0]).collect(), calls));
    }
    let elements = |keys: &[TagKey]| keys.iter().map(|key| origin_of.get(key).copied()).collect();
    let (places, transitions) = (elements(&origins.places), elements(&origins.transitions));
    let Origins { caveats, completions, .. } = origins;
    Diagram { places, transitions, caveats, completions, ..diagram }
}

struct Drawing<'a> {
    model: &'a Model<'a>,
    diagram: Diagram,
    /// What each element of any file has become. A process has its pool.
    origin_of: FxHashMap<TagKey, Element>,
    /// The shape of each node.
    shape_of: Vec<usize>,
    lanes: Vec<Lane<'a>>,
    /// The file that is being drawn, to which the further fields belong.
    file: usize,
    /// By the id of an element: the first graphic that shows it, and the page of that.
    graphics: FxHashMap<&'a str, (&'a Tag, usize)>,
    /// The shapes that are no nodes, by id.
    others: FxHashMap<CompactString, usize>,
    /// The names of groups, by the id of their category's value.
    categories: FxHashMap<CompactString, CompactString>,
    /// The flows, each with the shape that holds it. They wait until all shapes are there.
    lines: Vec<(&'a Tag, Option<usize>)>,
}

impl<'a> Drawing<'a> {
    /// Of a further file, only the processes that the model needs are drawn, with their pools.
    fn add_file(&mut self, index: usize) {
        let file = &self.model.files[index];
        (self.file, self.graphics, self.others) = (index, Default::default(), Default::default());
        for page in file.definitions.children("BPMNDiagram") {
            for graphic in page.children("BPMNPlane").flat_map(|plane| &plane.children) {
                if let Some(id) = graphic.attribute("bpmnElement").map(unprefixed) {
                    self.graphics.entry(id).or_insert((graphic, self.diagram.pages.len()));
                }
            }
            let called =
                file.processes().next().filter(|_| !file.is_own && page.label().is_empty());
            self.diagram.pages.push(called.map_or_else(|| page.label(), Tag::title).into());
        }
        let categories = file.definitions.children("category");
        let values = categories.flat_map(|it| it.children("categoryValue"));
        let name = |value: &Tag| one_line(value.attribute("value").unwrap_or_default());
        self.categories = values.map(|value| (value.id(), name(value))).collect();
        for collaboration in file.definitions.children("collaboration").filter(|_| file.is_own) {
            self.content(collaboration, None);
        }
        let mut pools = FxHashMap::default();
        for pool in file.in_collaborations("participant") {
            pools.entry(pool.attribute("processRef").map(unprefixed)).or_insert(pool);
        }
        for process in file.processes() {
            let pool = pools.get(&Some(unprefixed(&process.id()))).copied();
            let pool = pool.and_then(|pool| match self.origin_of.get(&pool.key()) {
                Some(&Element::Shape(shape)) => Some(shape),
                _ => self.shape(pool, None),
            });
            self.origin_of.extend(pool.map(|pool| (process.key(), Element::Shape(pool))));
            self.content(process, pool);
        }
        for (tag, owner) in std::mem::take(&mut self.lines) {
            self.flow(tag, owner);
        }
        if file.is_own {
            self.diagram.own = (self.diagram.shapes.len(), self.diagram.flows.len());
        }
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

    fn shape(&mut self, tag: &'a Tag, parent: Option<usize>) -> Option<usize> {
        let id = tag.id();
        let (graphic, page) = self.graphics.get(unprefixed(&id)).copied().unzip();
        let node = tag.class.is_flow_node().then(|| self.model.find_node(self.file, Some(&id)));
        let node = node.flatten();
        let (kind, markers) = self.appearance(tag, node, graphic)?;
        let label = match kind {
            ShapeKind::Annotation => tag.child("text").map(|text| one_line(&text.text)),
            ShapeKind::Group => {
                tag.attribute("categoryValueRef").and_then(|id| find(&self.categories, id)).cloned()
            }
            _ => None,
        };
        let index = self.diagram.shapes.len();
        self.origin_of.insert(tag.key(), Element::Shape(index));
        if let Some(node) = node {
            self.shape_of[node.0] = index;
        } else {
            self.others.entry(id.clone()).or_insert(index);
        }
        if tag.name == "lane" {
            self.lanes.push(Lane { tag, file: self.file, shape: index });
        }
        self.diagram.shapes.push(Shape {
            id: id.into(),
            kind,
            label: label.unwrap_or_else(|| tag.label()).into(),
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
        node: Option<NodeId>,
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
                let expanded = setting("isExpanded", false).unwrap_or(false);
                return match &self.model[node?].kind {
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
            let node = self.model.find_node(self.file, reference);
            let other = || find(&self.others, reference?).copied();
            (node, node.map(|node| self.shape_of[node.0]).or_else(other))
        };
        let ((node, source), (_, target)) = (end("sourceRef"), end("targetRef"));
        let node = node.map(|it| self.model[it].tag);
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
        self.origin_of.insert(tag.key(), Element::Flow(self.diagram.flows.len()));
        self.diagram.flows.push(Flow {
            id: id.into(),
            kind,
            label: tag.label().into(),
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
