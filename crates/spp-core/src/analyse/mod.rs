//! Questions that are answered by trying many policies or requirements: explanations, audits and
//! frontiers.

mod audit;
mod avoidance;
mod clearance;
mod explain;
mod frontier;
mod inspection;
mod necessity;
mod rounds;

pub use audit::{Audit, Bypass, Checkpoint, SecretAudit, audit};
pub use clearance::Reach;
pub use explain::{Explanation, SecretReach, explain};
pub use frontier::{Frontier, FrontierPoint, frontier, frontier_with};
