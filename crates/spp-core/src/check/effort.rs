//! How hard a search tries, with which methods, and who hears of its work.

use std::ops::ControlFlow;

use crate::Stop;

/// Is told of each stretch of a search's work, on the thread that did it. It may do other things
/// before the search goes on, or end it.
pub(crate) type Listener<'a> = dyn Fn(u64) -> Result<ControlFlow<()>, Stop> + Sync + 'a;

#[derive(Clone, Copy)]
pub(crate) struct Effort<'a> {
    /// The work of an engine on one secret, after which the secret stays undecided. With 0, no
    /// engine starts.
    pub work: u64,
    /// Whether other threads of the pool may take part.
    pub parallel: bool,
    /// Whether a limit that ends every engine which could prove is an error, however little `work`
    /// there is. A caller that would come back with more must know.
    pub heeds_limits: bool,
    pub listener: Option<&'a Listener<'a>>,
}

impl<'a> Effort<'a> {
    pub const ALL: Self =
        Effort { work: u64::MAX, parallel: true, heeds_limits: false, listener: None };

    pub fn alone(work: u64) -> Self {
        Effort { work, parallel: false, ..Effort::ALL }
    }

    /// One of a growing series of tries.
    pub fn for_now(work: u64) -> Self {
        Effort { work, heeds_limits: true, ..Effort::ALL }
    }

    /// Whether it is in vain to go on without an engine that can prove.
    pub(super) fn needs_provers(&self) -> bool {
        self.heeds_limits || self.work == u64::MAX
    }

    pub fn with_listener(self, listener: &'a Listener<'a>) -> Self {
        Effort { listener: Some(listener), ..self }
    }

    pub(super) fn report(&self, work: u64) -> Result<ControlFlow<()>, Stop> {
        self.listener.map_or(Ok(ControlFlow::Continue(())), |listener| listener(work))
    }
}

bitflags::bitflags! {
    /// A switch for each engine, attack finder and pruning rule. Answers do not depend on them; the
    /// tests see to that by switching them off.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Techniques: u32 {
        const PROBE = 1;
        const ATTACK_GRAPH = 1 << 1;

        const BACKWARD = 1 << 2;
        const ABSTRACTION = 1 << 3;
        const STATE_EQUATION = 1 << 4;
        const BEST_FIRST = 1 << 5;
        const UNIFORM_COST = 1 << 6;
        const RANDOM_WALK = 1 << 7;
        const WIDENING = 1 << 8;

        const DISTANCES = 1 << 16;
        const PAIRS = 1 << 17;
        const LANDMARKS = 1 << 18;
        const INEQUALITIES = 1 << 19;
        const STUBBORN = 1 << 20;
        const EAGER = 1 << 21;
        const FOCUS = 1 << 22;
        const PAIR_DISTANCES = 1 << 23;
        const CORES = 1 << 24;
    }
}
