//! Chooses what to draw of a net that is too large to read as a whole.

use std::collections::{BTreeSet, VecDeque};

use spp_core::{Attack, Net, PlaceId, Problem, Transition, TransitionId};

/// How much one picture holds.
#[derive(Clone, Copy)]
struct Room {
    nodes: usize,
    arcs: usize,
}

/// A net that fits this is drawn whole.
const WHOLE_NET: Room = Room { nodes: 120, arcs: 300 };
/// An attack is followed one step at a time, so its picture can be larger.
const ATTACK: Room = Room { nodes: 300, arcs: 700 };
const SURROUNDINGS: Room = Room { nodes: 60, arcs: 120 };

/// Some nodes of a net. The arcs between them belong to it.
#[derive(Default)]
pub struct Part {
    pub places: BTreeSet<PlaceId>,
    pub transitions: BTreeSet<TransitionId>,
    arcs: usize,
    /// Whether something that was asked for had to be left out.
    pub cut: bool,
}

/// Whether a reader can take in the whole net.
pub fn is_small(net: &Net) -> bool {
    net.places().len() + net.transitions().len() <= WHOLE_NET.nodes
        && net.transitions().flat_map(neighbours).count() <= WHOLE_NET.arcs
}

impl Part {
    /// Every node.
    pub fn whole(net: &Net) -> Part {
        Part {
            places: net.places().map(|place| place.key()).collect(),
            transitions: net.transitions().map(|transition| transition.key()).collect(),
            ..Part::default()
        }
    }

    /// What the attacks fire, with the places that this touches. If that is too much, it is what
    /// the first attacks do last.
    pub fn of_attacks<'a>(net: &Net, attacks: impl IntoIterator<Item = &'a Attack>) -> Part {
        let mut part = Part::default();
        for attack in attacks {
            part.places.insert(attack.secret());
            let mut backwards = attack.run().firings().iter().rev();
            if !backwards.all(|firing| part.add(net.transition(firing.transition), ATTACK)) {
                break;
            }
        }
        part
    }

    /// The secrets and the last steps that lead to them.
    pub fn around_secrets(problem: &Problem) -> Part {
        let net = problem.net();
        let mut producers = vec![Vec::new(); net.places().len()];
        for transition in net.transitions() {
            for (place, _) in transition.produce() {
                producers[place.index()].push(transition.key());
            }
        }
        let secrets = problem.secrets().map(|(place, _)| place).take(SURROUNDINGS.nodes / 2);
        let mut part = Part { places: secrets.collect(), ..Part::default() };
        // One producer of each place in turn, so that every secret gets its share of the room.
        let mut queued = part.places.clone();
        let mut queue: VecDeque<_> = queued.iter().map(|&place| (place, 0)).collect();
        while let Some((place, turn)) = queue.pop_front() {
            let Some(&key) = producers[place.index()].get(turn) else { continue };
            let transition = net.transition(key);
            if !part.add(transition, SURROUNDINGS) {
                break;
            }
            queue.push_back((place, turn + 1));
            let inputs = transition.consume().iter().filter(|arc| queued.insert(arc.0));
            queue.extend(inputs.map(|arc| (arc.0, 0)));
        }
        part
    }

    /// Adds a transition with its places, and says whether they fitted. The first transition is
    /// always taken, with as many places as there is room for.
    fn add(&mut self, transition: Transition<'_>, room: Room) -> bool {
        if self.transitions.contains(&transition.key()) {
            return true;
        }
        let places: BTreeSet<_> = neighbours(transition).collect();
        let taken = self.places.len() + self.transitions.len() + 1;
        let fits = taken + places.difference(&self.places).count() <= room.nodes
            && self.arcs + places.len() <= room.arcs;
        if fits || self.transitions.is_empty() {
            self.arcs += places.len();
            self.transitions.insert(transition.key());
            self.places.extend(places.into_iter().take(room.nodes));
        }
        self.cut |= !fits;
        fits
    }
}

fn neighbours(transition: Transition<'_>) -> impl Iterator<Item = PlaceId> {
    transition.consume().iter().chain(transition.produce()).map(|arc| arc.0)
}
