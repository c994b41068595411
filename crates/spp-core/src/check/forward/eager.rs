//! Rules that an attacker never regrets: free, and the only users of the slots that they drain,
//! none of which is in a goal. An attack that fires such a rule can fire it first, and one that
//! does not is not hindered by it. So they fire at once, and the states between are never stored.

use index_vec::IndexVec;

use crate::check::engine::{Task, Techniques};
use crate::check::system::{Rule, Slot};

/// For each slot, the rule of this kind that drains it.
pub fn drains(task: &Task) -> IndexVec<Slot, Option<Rule>> {
    let system = task.system;
    let mut drains = system.per_slot(None);
    if !task.techniques.has(Techniques::EAGER) {
        return drains;
    }
    let mut users = system.per_slot(0u32);
    task.goals.iter().flatten().for_each(|entry| users[entry.0] = 2);
    let usable = || system.rules().filter(|&rule| task.usable[rule]);
    usable().flat_map(|rule| &system.needs[rule]).for_each(|need| users[need.0] += 1);
    for rule in usable().filter(|&rule| task.charges.of[rule].amount == 0) {
        if system.losses[rule].iter().all(|loss| users[loss.0] == 1) {
            system.losses[rule].iter().for_each(|loss| drains[loss.0] = Some(rule));
        }
    }
    drains
}
