//! Searching as if most places had tokens to spare.
//!
//! That only adds runs, so a proof found this way holds for the real net, and it is often far
//! smaller. A trace found this way may lack tokens; the places where it does are then tracked, and
//! the search starts again. Places are only added, so this ends. The method is that of Ganty,
//! Raskin and Van Begin, "From many places to few" (2007).

use index_vec::IndexVec;

use crate::check::engines::interface::Task;
use crate::check::sliced::{PlaceIx, Trace};

/// The places of the targets.
pub fn coarsest(task: &Task) -> IndexVec<PlaceIx, bool> {
    let mut tracked = task.net.per_place(false);
    task.targets.iter().flatten().for_each(|entry| tracked[entry.0] = true);
    tracked
}

/// Tracks the places in which a trace of single firings lacks tokens, and says if any is new.
pub fn refine(task: &Task, trace: &Trace, tracked: &mut IndexVec<PlaceIx, bool>) -> bool {
    let net = task.net;
    let (mut marking, mut refined) = (net.initial.clone(), false);
    for &(transition, _) in trace {
        for &(place, need) in &net.pre[transition] {
            refined |= marking[place] < need && !std::mem::replace(&mut tracked[place], true);
            marking[place] = marking[place].saturating_sub(need);
        }
        for &(place, given) in &net.post[transition] {
            marking[place] = marking[place].saturating_add(given);
        }
    }
    refined
}
