//! Pairs link events, each pair as a flow.

use compact_str::{CompactString, format_compact};

use super::graph::{Flow, Guard, Model, NodeId};
use super::kinds::{Position, ScopeId, Trigger, TriggerKind};
use crate::error::{Error, Result};

/// How many pairs of a throwing and a catching link event one scope may have.
const MAX_LINK_PAIRS: usize = 1_000_000;

/// One end of a link.
struct Link {
    node: NodeId,
    throws: bool,
    trigger: Trigger,
    label: CompactString,
}

/// The ways in which editors say that two ends belong together, the surest last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    None,
    EventName,
    /// The standard goes by a reference, and engines by the name of the link.
    Link,
}

impl Link {
    fn of(model: &Model, node: NodeId) -> Option<Link> {
        let event =
            model[node].event().filter(|it| it.throws() || it.position == Position::Catch)?;
        let trigger = event.triggers.iter().find(|it| it.kind == TriggerKind::Link)?.clone();
        Some(Link { node, throws: event.throws(), trigger, label: model[node].tag.label() })
    }

    fn compare(&self, other: &Link) -> Match {
        let (own, others) = (&self.trigger, &other.trigger);
        let refers = own.partners.contains(&others.id) || others.partners.contains(&own.id);
        if refers || own.subject.is_some() && own.subject == others.subject {
            Match::Link
        } else if !self.label.is_empty() && self.label == other.label {
            Match::EventName
        } else {
            Match::None
        }
    }
}

/// Leads each throwing link of a scope to the catching ones that match it best.
pub(super) fn connect(model: &mut Model, scope: ScopeId) -> Result<()> {
    let links = model[scope].nodes.iter().filter_map(|&node| Link::of(model, node));
    let (throws, catches): (Vec<_>, Vec<_>) = links.partition(|link| link.throws);
    let owner = model[scope].tag;
    if throws.len().saturating_mul(catches.len()) > MAX_LINK_PAIRS {
        let message = format!("{owner} has more than the limit of {MAX_LINK_PAIRS} pairs of links");
        return Err(Error::limit(message).at(owner.offset));
    }
    for throw in &throws {
        let tag = model[throw.node].tag;
        let Some(best) = catches.iter().map(|catch| throw.compare(catch)).max() else {
            let message = format!("{tag} throws a link, and nothing in {owner} catches one");
            return Err(Error::malformed(tag.offset, message));
        };
        let ends: Vec<_> = catches.iter().filter(|catch| throw.compare(catch) == best).collect();
        let guard = match (best, ends.len()) {
            (Match::None, _) => Guard::UnmatchedLink,
            (_, 1) => Guard::None,
            _ => Guard::Link,
        };
        for catch in ends {
            let id = format_compact!("{}/{}", tag.id(), model[catch.node].tag.id());
            model.add_flow(Flow { id, tag, source: throw.node, target: catch.node, guard })?;
        }
    }
    Ok(())
}
