//! Hands a search to the method that suits it.

use std::sync::atomic::Ordering::Relaxed;

use super::blocks;
use super::enumerate::enumerate;
use super::learn::learn;
use super::search::Search;
use crate::lagrange::Halt;
use crate::{Policy, Stop, Strategy};

/// A valid policy that meets the search's aim, if there is one.
pub(super) fn find_policy(search: &Search, strategy: Strategy) -> Result<Option<Policy>, Stop> {
    search.knowledge.watch.poll()?;
    if search.budget().is_some_and(|budget| budget < search.variables.base_cost) {
        return Ok(None);
    }
    let defeats_tables = &search.knowledge.defeats_tables;
    if strategy == Strategy::Learn
        && !defeats_tables.load(Relaxed)
        && blocks::suits(search.knowledge)
    {
        match blocks::find_policy(search) {
            Ok(policy) => return Ok(policy),
            Err(Halt::Stopped(stop)) => return Err(stop),
            Err(Halt::GaveUp) => defeats_tables.store(true, Relaxed),
        }
    }
    // The policy of all events can be the hardest of all to decide, so `learn` does not wait for it.
    let tries_all_first = strategy == Strategy::Enumerate || search.knowledge.oracle.is_cheap();
    match strategy {
        _ if tries_all_first && search.obstacle()?.is_some() => Ok(None),
        Strategy::Learn => learn(search),
        Strategy::Enumerate => enumerate(search),
    }
}
