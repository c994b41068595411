//! Which two tokens can be there at once: the h² bound, without costs.
//!
//! After a firing, two tokens were both given by the rule, or both there before, or one was given
//! and the other stood by while the rule was enabled. The least table closed under that holds
//! every pair of every reachable marking. A slot paired with itself can hold two tokens.

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;

use crate::Stop;
use crate::check::system::{Rule, Slot, System, Tokens};
use crate::model::weight_of;
use crate::watch::Watch;

/// The table is quadratic: 32 MiB at this size.
const MOST_SLOTS: usize = 16_384;

pub struct Pairs {
    together: IndexVec<Slot, FixedBitSet>,
    /// The slots that can hold a token at all.
    marked: FixedBitSet,
    enabled: IndexVec<Rule, bool>,
}

impl Pairs {
    /// `None` if the system is too large for the table.
    pub fn new(system: &System, watch: &Watch) -> Result<Option<Pairs>, Stop> {
        let slots = system.places.len();
        if slots > MOST_SLOTS || watch.account().hold(slots * slots / 8).is_err() {
            return Ok(None);
        }
        let empty = FixedBitSet::with_capacity(slots);
        let mut pairs = Pairs {
            together: system.per_slot(empty.clone()),
            marked: empty.clone(),
            enabled: system.per_rule(false),
        };
        let at_start = || system.slots().filter(|&slot| system.initial[slot] > 0);
        pairs.marked.extend(at_start().map(Slot::index));
        for slot in at_start() {
            pairs.together[slot].clone_from(&pairs.marked);
            pairs.together[slot].set(slot.index(), system.initial[slot] > 1);
        }
        // The sweep in which each slot's row last grew; a rule is redone only if one it needs did.
        let mut grew = system.per_slot(0u32);
        let (mut beside, mut new) = (empty.clone(), empty);
        for sweep in 1.. {
            let mut changed = false;
            for rule in system.rules() {
                if rule.index() % 1024 == 0 {
                    watch.poll()?;
                }
                let needs = &system.needs[rule];
                let stale = needs.is_empty() || needs.iter().any(|need| grew[need.0] + 1 >= sweep);
                if !stale || !(pairs.enabled[rule] || pairs.allows(needs)) {
                    continue;
                }
                pairs.enabled[rule] = true;
                pairs.after(system, rule, &mut beside);
                for &(slot, gain) in &system.gains[rule] {
                    let fresh = !pairs.marked.put(slot.index());
                    new.clone_from(&beside);
                    let twice = gain > 1 || pairs.can_be_there_before(needs, slot, fresh);
                    new.set(slot.index(), twice);
                    new.difference_with(&pairs.together[slot]);
                    if fresh || !new.is_clear() {
                        (changed, grew[slot]) = (true, sweep);
                        pairs.together[slot].union_with(&new);
                        for other in new.ones().map(Slot::new) {
                            pairs.together[other].insert(slot.index());
                            grew[other] = sweep;
                        }
                    }
                }
            }
            if !changed {
                break;
            }
        }
        Ok(Some(pairs))
    }

    /// Sets `beside` to the slots that can hold a token just after `rule` has fired.
    fn after(&self, system: &System, rule: Rule, beside: &mut FixedBitSet) {
        let needs = &system.needs[rule];
        beside.clone_from(&self.marked);
        needs.iter().for_each(|need| beside.intersect_with(&self.together[need.0]));
        for &(slot, need) in needs {
            if need > weight_of(&system.losses[rule], slot) {
                beside.insert(slot.index());
            }
        }
        beside.extend(system.gains[rule].iter().map(|gain| gain.0.index()));
    }

    /// Whether `slot` can hold a token while a rule with these needs is enabled.
    fn can_be_there_before(&self, needs: &Tokens, slot: Slot, never_marked: bool) -> bool {
        let fits = |&(other, _): &(Slot, u64)| other == slot || self.together[other][slot.index()];
        !never_marked && needs.iter().all(fits)
    }

    /// `false` only if no reachable marking covers `tokens`.
    pub fn allows(&self, tokens: &Tokens) -> bool {
        tokens.iter().enumerate().all(|(at, &(slot, count))| {
            self.marked[slot.index()] && self.allows_beside(slot, count, &tokens[at + 1..])
        })
    }

    /// Like [`Pairs::allows`], but looks only at the pairs with a slot of `changed`.
    pub fn allows_with(&self, changed: &Tokens, tokens: &Tokens) -> bool {
        changed.iter().all(|&(slot, _)| self.allows_beside(slot, weight_of(tokens, slot), tokens))
    }

    /// `false` only if no reachable marking enables `rule`.
    pub fn allows_rule(&self, rule: Rule) -> bool {
        self.enabled[rule]
    }

    /// Whether `count` tokens in `slot` fit with each other and with each other slot of `tokens`.
    pub fn allows_beside(&self, slot: Slot, count: u64, tokens: &Tokens) -> bool {
        let row = &self.together[slot];
        (count < 2 || row[slot.index()])
            && tokens.iter().all(|&(other, _)| other == slot || row[other.index()])
    }

    /// The slots that can hold a token beside one in `slot`, or `None` if it never holds one.
    pub fn row(&self, slot: Slot) -> Option<&FixedBitSet> {
        self.marked[slot.index()].then(|| &self.together[slot])
    }
}
