//! Decides which secrets of a net are safe under some charges, trying the cheapest methods first.

mod attacking;
mod bounding;
mod searching;
mod state;

pub use self::state::Decision;
use self::state::Pipeline;
use crate::Stop;
use crate::check::effort::Effort;
use crate::check::engines::Purpose;
use crate::check::prepared::{Obligation, PreparedNet};
use crate::check::sliced::Charges;

/// Works on the `open` obligations until one is broken, all hold, or the effort is spent.
pub fn decide<'p>(
    prepared: &'p PreparedNet<'p>,
    charges: &'p Charges,
    open: Vec<Obligation>,
    effort: Effort,
    purpose: Purpose,
) -> Result<Decision, Stop> {
    prepared.watch.poll()?;
    let mut pipeline = Pipeline::new(prepared, charges, open, purpose);
    pipeline.close_by_distances();
    pipeline.probe()?;
    pipeline.recombine_known_attacks()?;
    if effort.report(pipeline.work)?.is_continue() && pipeline.is_undecided() && effort.work > 0 {
        pipeline.close_by_pairs()?;
        pipeline.close_by_cores(effort)?;
        pipeline.search(effort)?;
    }
    Ok(pipeline.finish())
}

/// With [`Effort::ALL`], [`decide`] fails at a limit and otherwise decides.
pub fn undecided() -> Stop {
    Stop::fault("a search without limits ended undecided")
}
