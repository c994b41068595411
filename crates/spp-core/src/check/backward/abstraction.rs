//! Searching as if most slots had tokens to spare.
//!
//! That only adds runs, so a proof found this way holds for the real net, and it is often far
//! smaller. A path found this way may lack tokens; the slots where it does are then tracked, and
//! the search starts again. Slots are only added, so this ends.

use index_vec::IndexVec;

use crate::check::engine::{Path, Task};
use crate::check::system::Slot;

/// The slots of the goals.
pub fn coarsest(task: &Task) -> IndexVec<Slot, bool> {
    let mut tracked = task.system.per_slot(false);
    task.goals.iter().flatten().for_each(|entry| tracked[entry.0] = true);
    tracked
}

/// Tracks the slots in which a path of single firings lacks tokens, and says if any is new.
pub fn refine(task: &Task, path: &Path, tracked: &mut IndexVec<Slot, bool>) -> bool {
    let system = task.system;
    let (mut marking, mut refined) = (system.initial.clone(), false);
    for &(rule, _) in path {
        for &(slot, need) in &system.needs[rule] {
            refined |= marking[slot] < need && !std::mem::replace(&mut tracked[slot], true);
            marking[slot] = marking[slot].saturating_sub(need);
        }
        for &(slot, given) in &system.gives[rule] {
            marking[slot] = marking[slot].saturating_add(given);
        }
    }
    refined
}
