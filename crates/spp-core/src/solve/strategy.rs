//! Hands a search to the method that suits it.

use super::enumerate::enumerate;
use super::learn::learn;
use super::search::Search;
use crate::{Policy, Stop, Strategy};

/// A valid policy that meets the search's aim, if there is one.
pub(super) fn find_policy(search: &Search, strategy: Strategy) -> Result<Option<Policy>, Stop> {
    search.knowledge.watch.poll()?;
    // The policy of all events can be the hardest of all to decide, so `learn` does not wait for it.
    let tries_all_first = strategy == Strategy::Enumerate || search.knowledge.oracle.is_cheap();
    match strategy {
        _ if search.budget().is_some_and(|budget| budget < search.variables.base_cost) => Ok(None),
        _ if tries_all_first && search.obstacle()?.is_some() => Ok(None),
        Strategy::Learn => learn(search),
        Strategy::Enumerate => enumerate(search),
    }
}
