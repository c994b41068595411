//! What a node is: an activity, an event or a gateway.

use compact_str::CompactString;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ScopeId(pub usize);

pub enum Kind {
    Activity(Activity),
    Event(Event),
    Gateway(Gateway),
}

pub struct Activity {
    /// What it runs. Without one it is a task: a single action.
    pub body: Option<ScopeId>,
    pub is_event_subprocess: bool,
    pub is_for_compensation: bool,
    pub repetition: Option<Repetition>,
    pub start_quantity: u32,
    pub completion_quantity: u32,
}

/// A loop or multi-instance marker.
#[derive(Clone, Copy)]
pub struct Repetition {
    pub is_multi_instance: bool,
    pub is_parallel: bool,
    pub may_be_zero: bool,
    pub has_maximum: bool,
}

pub struct Event {
    pub position: Position,
    pub triggers: Vec<Trigger>,
    /// For a boundary event, and the start of an event subprocess.
    pub interrupts: bool,
    /// Whether it says that it does not interrupt, though an error or a cancellation has to.
    pub denies_interrupting: bool,
}

impl Event {
    pub fn has(&self, kind: TriggerKind) -> bool {
        self.triggers.iter().any(|trigger| trigger.kind == kind)
    }

    pub fn throws(&self) -> bool {
        matches!(self.position, Position::Throw | Position::End)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Start,
    Catch,
    Throw,
    Boundary,
    End,
}

#[derive(Clone)]
pub struct Trigger {
    pub kind: TriggerKind,
    /// The id of the event definition.
    pub id: CompactString,
    /// An error's code or id, a message's or signal's id, a link's name or a timer's time.
    pub subject: Option<CompactString>,
    /// The ids of the link definitions that it names as its other end.
    pub partners: Vec<CompactString>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum TriggerKind {
    Cancel,
    Compensation,
    Conditional,
    Error,
    Escalation,
    Link,
    Message,
    Signal,
    Terminate,
    Timer,
}

impl TriggerKind {
    pub fn word(self) -> &'static str {
        match self {
            TriggerKind::Cancel => "cancel",
            TriggerKind::Compensation => "compensation",
            TriggerKind::Conditional => "conditional",
            TriggerKind::Error => "error",
            TriggerKind::Escalation => "escalation",
            TriggerKind::Link => "link",
            TriggerKind::Message => "message",
            TriggerKind::Signal => "signal",
            TriggerKind::Terminate => "terminate",
            TriggerKind::Timer => "timer",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gateway {
    /// An event-based gateway too: without time, the two have the same runs.
    Exclusive,
    Parallel,
    Inclusive,
    Complex,
}
