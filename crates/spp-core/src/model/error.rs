//! What can be wrong with a net, a problem or a question about one.

/// A net, problem or question that has no meaning.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// Two places have this id.
    #[error("the place id {0:?} is used twice")]
    DuplicatePlace(String),
    /// Two transitions have this id.
    #[error("the transition id {0:?} is used twice")]
    DuplicateTransition(String),
    /// Two events have this name.
    #[error("the event {0:?} is given twice")]
    DuplicateEvent(String),
    /// This place, action or marking was made a secret twice.
    #[error("the secret {0:?} is given twice")]
    DuplicateSecret(String),
    /// No place has this id or name.
    #[error("there is no place {0:?}")]
    UnknownPlace(String),
    /// No transition has this id or name.
    #[error("there is no transition {0:?}")]
    UnknownTransition(String),
    /// No protectable event has this name.
    #[error("there is no protectable event {0:?}")]
    UnknownEvent(String),
    /// No transition has this event, id or alias, or one that matches this pattern.
    #[error("no action matches {0:?}")]
    UnknownAction(String),
    /// No secret has this name.
    #[error("there is no secret {0:?}")]
    UnknownSecret(String),
    /// Several places, or several transitions, have one name.
    #[error("the name {name:?} is shared by {ids:?}; use one of these ids")]
    Ambiguous {
        /// The shared name.
        name: String,
        /// The ids of those that have it.
        ids: Vec<String>,
    },
    /// This event labels no transition.
    #[error("the event {0:?} labels no transition")]
    UnusedEvent(String),
    /// Two events of one group differ in their clearance.
    #[error("the group {group:?} has events of different clearance, {first:?} and {second:?}")]
    MixedGroup {
        /// The group.
        group: String,
        /// Its first event.
        first: String,
        /// One with another clearance.
        second: String,
    },
    /// The transitions of this indicator event were given different clearances or countings.
    #[error("the indicator event {0:?} counts once, so its transitions must all grant the same")]
    MixedIndicator(String),
    /// This transition was given to an event twice.
    #[error("the transition {0:?} is listed twice; a transition has one event")]
    RelabelledTwice(String),
    /// This secret holds a token at the start.
    #[error("the secret {0:?} is initially marked, so no check can come before it")]
    MarkedSecret(String),
    /// This secret is an open place.
    #[error("the secret {0:?} is an open place, so no check can come before it")]
    OpenSecret(String),
    /// An initial marking covers this secret marking.
    #[error("the initial marking covers the secret {0:?}, so no check can come before it")]
    CoveredSecret(String),
    /// This place has a capacity and a reset arc. Without the arc it would fill up and block runs.
    #[error("the place {0:?} has a capacity, so leaving out its reset arc could hide runs")]
    ResetWithCapacity(String),
    /// This place starts with more tokens than it can hold.
    #[error("the place {0:?} starts with more tokens than its capacity")]
    OverCapacity(String),
    /// This place is open and has a capacity.
    #[error("the place {0:?} cannot both be open and have a capacity")]
    OpenWithCapacity(String),
    /// The weights of parallel arcs at this place add up to more than 64 bits hold.
    #[error("the weights at the place {0:?} add up to more than 2^64 - 1")]
    WeightOverflow(String),
    /// The sum of all costs is more than a [`Cost`](crate::Cost) holds.
    #[error("the costs add up to more than 10^20")]
    CostOverflow,
    /// This event is both required and forbidden.
    #[error("the event {0:?} is both required and forbidden")]
    RequiredAndForbidden(String),
    /// This event is installed, and so in every policy, but also forbidden.
    #[error("the event {0:?} is both installed and forbidden")]
    InstalledAndForbidden(String),
    /// A set of problems has none.
    #[error("there is no model")]
    NoModel,
    /// Two models of a set give one event a different cost, clearance, counting or group.
    #[error("{:?} and {:?} give the event {event:?} different terms", models[0], models[1])]
    DifferentTerms {
        /// The event's name.
        event: String,
        /// The models' names.
        models: [String; 2],
    },
    /// Two models of a set differ in how many checks may fail.
    #[error("{:?} and {:?} differ in how many checks may fail", models[0], models[1])]
    DifferentTolerance {
        /// The models' names.
        models: [String; 2],
    },
    /// There are more than a billion places, transitions, arcs or events.
    #[error("there are too many places, transitions, arcs or events")]
    TooLarge,
    /// A sort, term or colour of a coloured net has no meaning, for this reason.
    #[error("{0}")]
    Colours(String),
    /// The net is coloured, and only an ordinary one will do.
    #[error("this needs an ordinary net, so the coloured one must be unfolded first")]
    Coloured,
    /// Checks may fail, and the construction has no way to say so.
    #[error("this construction cannot express a tolerance of failed checks")]
    Tolerance,
    /// An id was given out by another net or problem.
    #[error("a place, transition or event belongs to another net or problem")]
    ForeignId,
}
