//! Checks that no run covers a goal with too little clearance.
//!
//! Every claim of an invariant is checked to hold for the empty run, and to survive one more
//! firing given that all claims held before it. By induction they hold for every run.

mod basis;
mod cuts;
mod exclusions;
mod exploration;
mod focus;
mod global;
mod inequality;
mod question;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use self::basis::Basis;
use self::cuts::Family;
use self::exploration::verify_exploration;
use self::focus::Arcs;
use self::global::Global;
use self::inequality::Potential;
pub use self::question::Question;
use self::question::{Names, Need, Tokens, fail, find_and_promote};
use super::claim::Rejection;
use crate::certificate::invariant::{Invariant, Part};
use crate::watch::Watch;
use crate::{PlaceId, Stop, Transition};

/// About what one number of a basis takes in its trie.
const BYTES_PER_ENTRY: usize = 64;

pub fn verify(question: &Question, invariant: &Invariant) -> Result<(), Rejection> {
    question.net.require_ordinary()?;
    let names = Names::new(question, invariant)?;
    let global = Global::verify(question, &names, invariant)?;
    let mut goals: Vec<Need> = question.goals().filter(|goal| !global.refutes(goal)).collect();
    for part in &invariant.parts {
        let mut claims = CheckedPart::verify(question, &names, &global, part)?;
        let is_open = |goal: &Need| goal.slack > part.requirement || !claims.refutes_goal(goal);
        goals = filter_polling(goals, is_open, question.watch)?;
    }
    match goals.first() {
        None => Ok(()),
        Some(goal) => fail(format!("nothing keeps runs from {}", question.describe(&goal.tokens))),
    }
}

fn filter_polling(
    goals: Vec<Need>,
    mut keep: impl FnMut(&Need) -> bool,
    watch: &Watch,
) -> Result<Vec<Need>, Stop> {
    let polled = goals.into_iter().map(|goal| watch.poll().map(|()| goal));
    polled.filter(|goal| goal.as_ref().map_or(true, &mut keep)).collect()
}

/// One part's claims, which speak only of runs below its requirement.
struct CheckedPart<'a> {
    question: &'a Question<'a>,
    global: &'a Global<'a>,
    families: Vec<Family>,
    potentials: Vec<Potential>,
    basis: Basis,
    /// The targets of its exploration, each with the requirement that is proved.
    explored: BTreeMap<Tokens, u64>,
}

impl<'a> CheckedPart<'a> {
    fn verify(
        question: &'a Question<'a>,
        names: &Names,
        global: &'a Global<'a>,
        part: &Part,
    ) -> Result<Self, Rejection> {
        let mut account = question.watch.account();
        let entries =
            part.basis.iter().map(|element| 1 + element.tokens.len() + element.paid.len());
        account.hold(BYTES_PER_ENTRY * entries.sum::<usize>())?;
        let transitions = question.net.transitions();
        let usable: Vec<Transition> =
            transitions.filter(|&t| global.may_fire(t, part.requirement)).collect();
        let families =
            part.cuts.iter().map(|cuts| Family::verify(question, names, &usable, cuts, None));
        let potentials =
            part.inequalities.iter().map(|i| Potential::verify(question, names, &usable, i));
        let elements = part.basis.iter().map(|element| names.need(element));
        let elements = elements.collect::<Result<Vec<_>, _>>()?;
        let mut claims = CheckedPart {
            question,
            global,
            families: families.collect::<Result<_, _>>()?,
            potentials: potentials.collect::<Result<_, _>>()?,
            basis: Basis::new(&elements),
            explored: BTreeMap::new(),
        };
        let arcs = Arcs::new(question, &usable, &elements);
        for (element, written) in elements.iter().zip(&part.basis) {
            question.watch.poll()?;
            let describe = || question.describe(&element.tokens);
            if question.lacking(&element.tokens).next().is_none() {
                return fail(format!("the initial marking covers {}", describe()));
            }
            let focus = written.focus.iter().map(|&position| names.place(position));
            for transition in
                arcs.last_firings(global, element, &focus.collect::<Result<Vec<_>, _>>()?)?
            {
                if question.before(element, transition).is_some_and(|need| !claims.refutes(&need)) {
                    return fail(format!("{:?} can lead to {}", transition.id(), describe()));
                }
            }
        }
        if let Some(exploration) = &part.exploration {
            let bounds = (part.requirement, &usable[..], &mut claims.potentials[..]);
            let targets = verify_exploration((question, names), bounds, exploration)?;
            claims.explored.extend(targets.into_iter().map(|target| (target, part.requirement)));
        }
        Ok(claims)
    }

    fn refutes_goal(&mut self, goal: &Need) -> bool {
        let is_closed = |entry: &(PlaceId, u64)| !self.question.net.place(entry.0).is_open();
        let tokens: Tokens = goal.tokens.iter().copied().filter(is_closed).collect();
        self.explored.get(&tokens).is_some_and(|&proved| goal.slack <= proved) || self.refutes(goal)
    }

    fn refutes(&mut self, need: &Need) -> bool {
        let question = self.question;
        self.global.refutes(need)
            || self.basis.implies(question, need)
            || find_and_promote(&mut self.families, |family| family.refutes(question, need))
            || find_and_promote(&mut self.potentials, |potential| potential.refutes(need))
    }
}
