//! Declares the scopes and their nodes, each by its own element alone.

use compact_str::CompactString;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::graph::{Model, Node, NodeId, Scope};
use super::kinds::{
    Activity, Event, Gateway, Kind, Position, Repetition, ScopeId, Trigger, TriggerKind,
};
use crate::bpmn::schema::Class;
use crate::bpmn::tree::{Tag, find, one_line};
use crate::error::{Error, Result};

/// The scopes and nodes of one file.
pub(super) struct Part {
    pub file: usize,
    pub scopes: Vec<ScopeId>,
    pub nodes: Vec<NodeId>,
}

/// Adds the processes that the model needs of the next file.
pub(super) fn declare(model: &mut Model, file: usize) -> Result<Part> {
    let (first_scope, first_node, own) =
        (model.scopes.len(), model.nodes.len(), &model.files[file]);
    let roots = own.definitions.children.iter().map(|root| (root.id(), root)).collect();
    model.node_by_id.push(FxHashMap::default());
    let mut declarations = Declarations { model, file, roots };
    let mut ids = FxHashSet::default();
    for process in own.processes() {
        if !ids.insert(process.id()) {
            return Err(duplicate(process));
        }
        let scope = declarations.scope(process, None)?;
        declarations.model.processes.insert(process.key(), scope);
    }
    let scopes = (first_scope..model.scopes.len()).map(ScopeId).collect();
    Ok(Part { file, scopes, nodes: (first_node..model.nodes.len()).map(NodeId).collect() })
}

pub(super) fn duplicate(tag: &Tag) -> Error {
    let message = format!("{tag} has the id {:?}, which an earlier element has too", tag.id());
    Error::malformed(tag.offset, message)
}

struct Declarations<'m, 'a> {
    model: &'m mut Model<'a>,
    file: usize,
    /// The children of `definitions`, by id.
    roots: FxHashMap<CompactString, &'a Tag>,
}

impl<'a> Declarations<'_, 'a> {
    fn scope(&mut self, tag: &'a Tag, subprocess: Option<NodeId>) -> Result<ScopeId> {
        let scope = ScopeId(self.model.scopes.len());
        self.model.scopes.push(Scope {
            tag,
            file: self.file,
            nodes: Vec::new(),
            subprocess,
            callers: subprocess.into_iter().collect(),
            event_subprocesses: Vec::new(),
            has_start_event: tag.child("startEvent").is_some(),
            is_woken: false,
            pool: None,
        });
        for child in tag.children.iter().filter(|child| child.class.is_flow_node()) {
            self.node(child, scope)?;
        }
        Ok(scope)
    }

    fn node(&mut self, tag: &'a Tag, scope: ScopeId) -> Result<()> {
        let node = NodeId(self.model.nodes.len());
        if self.model.node_by_id[self.file].insert(tag.id(), node).is_some() {
            return Err(duplicate(tag));
        }
        let kind = match tag.class {
            Class::Event => Kind::Event(self.event(tag)?),
            Class::Gateway => Kind::Gateway(gateway(tag)?),
            _ => Kind::Activity(activity(tag)?),
        };
        if matches!(&kind, Kind::Activity(activity) if activity.is_event_subprocess) {
            self.model[scope].event_subprocesses.push(node);
        }
        self.model.nodes.push(Node {
            tag,
            kind,
            scope,
            incoming: SmallVec::new(),
            outgoing: SmallVec::new(),
            messages: Vec::new(),
            recipients: Vec::new(),
            listeners: Vec::new(),
            wakes: Vec::new(),
            listens: false,
            boundary: Vec::new(),
            instantiates: tag.flag("instantiate", false)?,
            has_lost_flow: false,
        });
        if tag.class == Class::Subprocess {
            let inside = self.scope(tag, Some(node))?;
            let is_content =
                |child: &Tag| child.class.is_flow_node() && child.name != "boundaryEvent";
            let has_content = tag.children.iter().any(is_content);
            if let Kind::Activity(activity) = &mut self.model[node].kind {
                activity.body = has_content.then_some(inside);
            }
        }
        Ok(())
    }

    fn event(&self, tag: &Tag) -> Result<Event> {
        let (position, interrupts) = match tag.name.as_str() {
            "startEvent" => (Position::Start, tag.flag("isInterrupting", true)?),
            "boundaryEvent" => (Position::Boundary, tag.flag("cancelActivity", true)?),
            "intermediateCatchEvent" => (Position::Catch, false),
            "intermediateThrowEvent" => (Position::Throw, false),
            _ => (Position::End, false),
        };
        let own = tag.children.iter().filter(|child| child.class == Class::EventDefinition);
        let mut triggers: Vec<_> = own.filter_map(trigger).collect();
        for reference in tag.children("eventDefinitionRef") {
            let shared = find(&self.roots, &reference.text).and_then(|root| trigger(root));
            triggers.push(shared.ok_or_else(|| {
                let id = &reference.text;
                let message = format!("{tag} refers to {id:?}, which is no event definition");
                Error::malformed(reference.offset, message)
            })?);
        }
        // Engines tell errors by their codes, and each file gives an error an id of its own.
        for trigger in triggers.iter_mut().filter(|it| it.kind == TriggerKind::Error) {
            let error = trigger.subject.as_ref().and_then(|id| find(&self.roots, id));
            if let Some(code) = error.and_then(|error| error.attribute("errorCode")) {
                trigger.subject = Some(code.into());
            }
        }
        let mut event = Event { position, triggers, interrupts, denies_interrupting: false };
        let has_to = event.has(TriggerKind::Error) || event.has(TriggerKind::Cancel);
        event.denies_interrupting = has_to && !interrupts;
        event.interrupts |= has_to;
        event.interrupts &= !event.has(TriggerKind::Compensation);
        Ok(event)
    }
}

/// Some editors refer to a signal or a message itself, in place of an event definition.
fn trigger(definition: &Tag) -> Option<Trigger> {
    let kind = match definition.name.trim_end_matches("EventDefinition") {
        "cancel" => TriggerKind::Cancel,
        "compensate" => TriggerKind::Compensation,
        "conditional" => TriggerKind::Conditional,
        "error" => TriggerKind::Error,
        "escalation" => TriggerKind::Escalation,
        "link" => TriggerKind::Link,
        "message" => TriggerKind::Message,
        "signal" => TriggerKind::Signal,
        "terminate" => TriggerKind::Terminate,
        "timer" => TriggerKind::Timer,
        _ => return None,
    };
    let subject = definition.attribute(match kind {
        TriggerKind::Link => "name",
        _ if definition.class != Class::EventDefinition => "id",
        TriggerKind::Message => "messageRef",
        TriggerKind::Signal => "signalRef",
        _ => "errorRef",
    });
    let time = definition.children.iter().find(|child| child.name.starts_with("time"));
    let subject = subject.or(time.map(|time| time.text.as_str()));
    let partners = definition.children("source").chain(definition.children("target"));
    Some(Trigger {
        kind,
        id: definition.id(),
        subject: subject.map(one_line),
        partners: partners.map(|partner| partner.text.as_str().into()).collect(),
    })
}

fn gateway(tag: &Tag) -> Result<Gateway> {
    Ok(match (tag.name.as_str(), tag.attribute("eventGatewayType")) {
        ("parallelGateway", _) | ("eventBasedGateway", Some("Parallel")) => Gateway::Parallel,
        ("inclusiveGateway", _) => Gateway::Inclusive,
        ("complexGateway", _) => Gateway::Complex,
        (_, None | Some("Exclusive")) => Gateway::Exclusive,
        _ => return Err(tag.bad_value("eventGatewayType", "Exclusive or Parallel")),
    })
}

fn activity(tag: &Tag) -> Result<Activity> {
    let quantity = |name| tag.number(name).map(|number| number.unwrap_or(1).max(1));
    let mut markers = tag.children.iter().filter(|child| child.class == Class::Loop);
    let repetition = markers.next().map(repetition).transpose()?;
    if let Some(second) = markers.next() {
        return Err(Error::malformed(second.offset, format!("{tag} has two loop markers")));
    }
    Ok(Activity {
        body: None,
        is_event_subprocess: tag.flag("triggeredByEvent", false)?,
        is_for_compensation: tag.flag("isForCompensation", false)?,
        repetition,
        start_quantity: quantity("startQuantity")?,
        completion_quantity: quantity("completionQuantity")?,
    })
}

fn repetition(marker: &Tag) -> Result<Repetition> {
    let is_multi_instance = marker.name == "multiInstanceLoopCharacteristics";
    let maximum = marker.attribute("loopMaximum");
    let may_be_zero = if is_multi_instance {
        let instances = marker.child("loopCardinality").and_then(|count| count.text.parse().ok());
        // Camunda 8 takes the number from a collection, which an extension names.
        instances.unwrap_or(0_u64) == 0 || marker.child("extensionElements").is_some()
    } else {
        marker.flag("testBefore", false)? || maximum == Some("0")
    };
    let is_parallel = is_multi_instance && !marker.flag("isSequential", false)?;
    Ok(Repetition { is_multi_instance, is_parallel, may_be_zero, has_maximum: maximum.is_some() })
}
