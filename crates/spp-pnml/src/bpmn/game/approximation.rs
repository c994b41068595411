//! The ways in which the net has more runs than the process, and the warning for each.

use std::collections::BTreeMap;

use crate::bpmn::model::{Guard, Model};
use crate::bpmn::tree::Tag;
use crate::warning::{Warning, WarningKind};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Approximation {
    Conditions,
    InclusiveJoin,
    ComplexGateway,
    Cancellation,
    Terminate,
    Compensation,
    EventSubprocess,
    Signal,
    RepeatedTimer,
    Repetition,
    StartQuantity,
    AdHoc,
    Completion,
    SharedProcess,
    Instances,
    MessageOrder,
    MessageFlow,
    NoIncomingFlow,
    NoStart,
    UnmatchedLink,
}

impl Approximation {
    fn words(self) -> &'static str {
        use Approximation::*;
        match self {
            Conditions => "conditions are left out, so any flow may be taken",
            InclusiveJoin => "an inclusive join need not wait for its other branches",
            ComplexGateway => "a complex gateway may pass each token on at once, and repeatedly",
            Cancellation => {
                "a boundary event on a subprocess may occur at any time, and cancellation does \
                 not stop what is inside"
            }
            Terminate => "a terminate, error or cancel end event does not stop other branches",
            Compensation => "compensation may run at any time after its activity, unawaited",
            EventSubprocess => {
                "an event subprocess may start at any time, and neither stops nor delays the rest"
            }
            Signal => "a signal can arrive without having been thrown",
            RepeatedTimer => "a non-interrupting timer may expire any number of times",
            Repetition => {
                "a loop or multi-instance activity may run any number of times, and not at all \
                 if it tests first or has no fixed number of instances"
            }
            StartQuantity => "one token starts an activity, whatever its startQuantity",
            AdHoc => "an ad-hoc subprocess may run its parts in any order and end at any time",
            Completion => {
                "a subprocess need not wait for branches whose number has no known bound, such as \
                 those of a non-interrupting event"
            }
            SharedProcess => "calls of one process that overlap may exchange their tokens",
            Instances => "a process may start more than once, and its instances share tokens",
            MessageOrder => "an activity's messages are not tied to the moment of its check",
            MessageFlow => {
                "as in an engine, a message flow holds back only a receive task or a message event"
            }
            NoIncomingFlow => "a node with no incoming flow may start when its process does",
            NoStart => "with no start event, a loop that no flow enters may start anywhere",
            UnmatchedLink => "a link that matches no other may lead to any of them, or nowhere",
        }
    }
}

/// Each approximation that was made, with the first element that needed it and the index of its
/// file.
#[derive(Default)]
pub struct Approximations<'a>(BTreeMap<Approximation, (usize, &'a Tag)>);

impl<'a> Approximations<'a> {
    pub fn note(&mut self, approximation: Approximation, file: usize, tag: &'a Tag) {
        let first = self.0.entry(approximation).or_insert((file, tag));
        if (file, tag.offset) < (first.0, first.1.offset) {
            *first = (file, tag);
        }
    }

    pub fn into_warnings(mut self, model: &Model<'a>) -> Vec<Warning> {
        for flow in &model.flows {
            let file = model[model[flow.source].scope].file;
            if flow.has_written_condition() {
                self.note(Approximation::Conditions, file, flow.tag);
            } else if flow.guard == Guard::UnmatchedLink {
                self.note(Approximation::UnmatchedLink, file, flow.tag);
            }
        }
        for node in model.nodes.iter().filter(|it| model.is_executable && !it.is_receiver()) {
            if node.has_modelled_sender() {
                self.note(Approximation::MessageFlow, model[node.scope].file, node.tag);
            }
        }
        let warnings = self.0.into_iter().map(|(approximation, (file, tag))| {
            let words = approximation.words();
            let message = format!(
                "{words} (first at {tag}); that only adds runs, so an attack may not be possible"
            );
            model.files[file].warn(Warning::new(WarningKind::Approximated, message))
        });
        warnings.collect()
    }
}
