//! What the solver and its caller say to each other.

/// `Σ a·x ≥ least`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Constraint {
    /// Variables with their coefficients, each variable once.
    pub terms: Vec<(usize, u64)>,
    pub least: u64,
    /// What a refutation calls it.
    pub tag: usize,
}

/// What is known of the cost before a search.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bounds {
    /// A solution that costs no more than this ends the search.
    pub at_least: u128,
    /// Solutions that cost more are of no interest.
    pub at_most: Option<u128>,
}

impl Bounds {
    /// Asks for any solution that costs at most `budget`.
    pub fn any_within(budget: u128) -> Self {
        Bounds { at_least: budget, at_most: Some(budget) }
    }
}

/// What a tree asks before it goes on.
pub(crate) enum Request {
    /// Whether this choice, which meets every constraint so far, is a solution. The reply has the
    /// choice if it is, and otherwise constraints of which it violates some.
    Check(Vec<bool>),
    /// For constraints that this fractional point violates, or nearly does. The solver may forget
    /// them.
    Separate(Vec<f64>),
    /// For a good choice to start from, now that the solver has done so much work in all. It is
    /// asked now and then, if checks are cheap.
    Guess { work: u64 },
    /// For what was found elsewhere: constraints, and a solution that is taken unchecked. No
    /// solution within the bounds costs less than `lower_bound`, and `work` was done since the last
    /// request of this kind. It comes before every relaxation, and once at the end.
    News { lower_bound: u128, work: u64 },
}

/// What a tree is told in return.
#[derive(Default)]
pub(crate) struct Reply {
    /// Every solution meets them.
    pub constraints: Vec<Constraint>,
    pub choice: Option<Vec<bool>>,
    /// With news, it ends the search on all threads. The incumbent then need not be optimal.
    pub stop: bool,
}

/// What a check of a choice costs the solver's caller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Checks {
    /// About as little as a solve of the relaxation. The solver then also asks for many on behalf
    /// of its heuristics, some of them of choices that are dearer than the incumbent.
    Cheap,
    Dear,
}
