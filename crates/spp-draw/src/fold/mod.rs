//! Ways to make a graph small enough to read, by folding nodes together.

mod chains;
mod grouping;
mod overview;
mod regions;
mod routes;
mod search;

pub use self::chains::{chains, relevant, stretches};
pub use self::grouping::{Group, Grouping, Lines, Reason};
pub use self::overview::overview;
pub use self::regions::{near_start, part};
pub use self::routes::{Lead, routes};
