//! Transitions that an attacker never regrets: free, and the only consumers of the places that they
//! drain, none of which is in a target. An attack that fires such a transition can fire it first,
//! and one that does not is not hindered by it. So they fire at once, and the states between are
//! never stored.

use index_vec::IndexVec;

use crate::check::engines::interface::Task;
use crate::check::sliced::{PlaceIx, TransitionIx};
use crate::check::techniques::Techniques;

/// For each place, the transition of this kind that drains it.
pub fn eager_transitions(task: &Task) -> IndexVec<PlaceIx, Option<TransitionIx>> {
    let net = task.net;
    let mut drains = net.per_place(None);
    if !task.techniques.contains(Techniques::EAGER) {
        return drains;
    }
    let mut consumers = net.per_place(0u32);
    task.targets.iter().flatten().for_each(|entry| consumers[entry.0] = 2);
    let usable = || net.transitions().filter(|&transition| task.usable[transition]);
    usable().flat_map(|transition| &net.pre[transition]).for_each(|need| consumers[need.0] += 1);
    for transition in usable().filter(|&transition| task.charges.of[transition].amount == 0) {
        if net.losses[transition].iter().all(|loss| consumers[loss.0] == 1) {
            net.losses[transition].iter().for_each(|loss| drains[loss.0] = Some(transition));
        }
    }
    drains
}
