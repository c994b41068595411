//! The order of the methods.

use super::state::{Check, Decision};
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
    let mut check = Check::new(prepared, charges, open, purpose);
    check.close_by_distances();
    check.probe()?;
    check.recombine_known_attacks()?;
    if effort.report(check.work)?.is_continue() && check.is_undecided() && effort.work > 0 {
        check.close_by_pairs()?;
        check.close_by_cores(effort)?;
        check.search(effort)?;
    }
    Ok(check.finish())
}
