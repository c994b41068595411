//! A need with its slack: its rank in a queue, and its form in a proof.

use crate::certificate::invariant::Element;
use crate::check::engines::interface::Task;
use crate::check::sliced::{PlaceIx, Slack, Tokens};

/// Lower for a need with fewer tokens, and then with more slack. Those stand for more markings, so
/// treating them first keeps proofs small.
pub fn generality(task: &Task, need: &Tokens, slack: &Slack) -> u64 {
    let tokens = need.iter().fold(0u64, |sum, entry| sum.saturating_add(entry.1));
    let spent = task.requirement - slack.left;
    tokens.min(u64::from(u32::MAX)) << 32 | spent.min(u64::from(u32::MAX))
}

pub fn element(need: &Tokens, slack: &Slack, focus: &[PlaceIx]) -> Element {
    Element {
        tokens: need.iter().map(|&(place, count)| (place.index(), count)).collect(),
        slack: slack.left,
        paid: slack.paid.iter().map(|event| event.index()).collect(),
        focus: focus.iter().map(|place| place.index()).collect(),
    }
}
