//! The events that a secret cannot be reached without, even if tokens are never used up.
//!
//! Keeping the tokens only adds runs, so every real run passes such a *dominator* too. They are
//! found for 64 events at once, with a bit for each that says whether a place can be raised without
//! it. Only the places that were first raised by way of those events need another look.

use std::collections::VecDeque;

use super::Visible;
use crate::model::weight_of;
use crate::watch::Watch;
use crate::{EventId, Net, PlaceId, SecretKind, Stop};

/// A transition, or a way to reach a secret. Secrets are numbered like places, after them.
struct Step {
    /// The places that must first hold more than at the start.
    needs: Vec<usize>,
    raises: Vec<usize>,
    event: Option<EventId>,
}

struct Graph {
    steps: Vec<Step>,
    /// For each place, the steps that need it and those that raise it.
    consumers: Vec<Vec<usize>>,
    producers: Vec<Vec<usize>>,
    /// For each place, the events without which it can be raised, as bits.
    free: Vec<u64>,
    /// For each place that can be raised at all, the step that first did so.
    supporter: Vec<Option<usize>>,
    is_queued: Vec<bool>,
}

impl Visible<'_> {
    /// The dominators of each secret, sorted. One that cannot be reached may have any.
    pub fn dominators(&self, watch: &Watch) -> Result<Vec<Vec<EventId>>, Stop> {
        let (places, secrets) = (self.problem.net().places().len(), self.own.len());
        let mut found = vec![Vec::new(); secrets];
        if self.problem.net().is_coloured() {
            // Its arcs do not tell what a firing needs.
            return Ok(found);
        }
        let mut graph = Graph::new(self.steps(), places + secrets);
        let mut batches = vec![Vec::new(); self.names.len().div_ceil(64)];
        for (at, step) in graph.steps.iter().enumerate() {
            step.event.inspect(|event| batches[event.index() / 64].push(at));
        }
        for (batch, steps) in batches.into_iter().enumerate() {
            watch.poll()?;
            for (place, free) in graph.without(batch, steps) {
                if let Some(secret) = place.checked_sub(places) {
                    let bits = (0..64).filter(|bit| free >> bit & 1 == 0);
                    found[secret].extend(bits.map(|bit| EventId::new(64 * batch + bit)));
                }
            }
        }
        Ok(found)
    }

    fn steps(&self) -> Vec<Step> {
        let net = self.problem.net();
        let transitions = net.transitions().map(|view| {
            let gains =
                view.produce().iter().filter(|arc| arc.1 > weight_of(view.consume(), arc.0));
            Step {
                needs: lacking(net, view.consume()),
                raises: gains.map(|arc| arc.0.index()).collect(),
                event: self.event_of[view.key().index()],
            }
        });
        let mut steps: Vec<_> = transitions.collect();
        for (key, secret) in self.problem.all_secrets() {
            let way = |tokens: &[_], event| {
                let raises = vec![net.places().len() + key.index()];
                Step { needs: lacking(net, tokens), raises, event }
            };
            match &secret.kind {
                SecretKind::Action(last) => steps.extend(last.iter().map(|&last| {
                    let event = self.event_of[last.index()];
                    way(
                        net.transition(last).consume(),
                        event.filter(|_| self.own[key.index()].is_none()),
                    )
                })),
                kind => steps.push(way(kind.tokens().tokens(), None)),
            }
        }
        steps
    }
}

fn lacking(net: &Net, tokens: &[(PlaceId, u64)]) -> Vec<usize> {
    net.lacking(tokens).map(PlaceId::index).collect()
}

impl Graph {
    fn new(steps: Vec<Step>, places: usize) -> Self {
        let (mut consumers, mut producers) = (vec![Vec::new(); places], vec![Vec::new(); places]);
        for (at, step) in steps.iter().enumerate() {
            step.needs.iter().for_each(|&place| consumers[place].push(at));
            step.raises.iter().for_each(|&place| producers[place].push(at));
        }
        let (free, supporter) = (vec![0; places], vec![None; places]);
        let is_queued = vec![false; steps.len()];
        let mut graph = Graph { steps, consumers, producers, free, supporter, is_queued };
        graph.spread(0..graph.steps.len(), |_| 0);
        graph
    }

    /// The places that may depend on the `steps` of a batch of events, each with its bits.
    fn without(&mut self, batch: usize, mut steps: Vec<usize>) -> Vec<(usize, u64)> {
        let (mut doubted, mut seen) = (Vec::new(), 0);
        steps.iter().for_each(|&step| self.is_queued[step] = true);
        while let Some(&step) = steps.get(seen) {
            seen += 1;
            for &place in
                self.steps[step].raises.iter().filter(|&&it| self.supporter[it] == Some(step))
            {
                self.free[place] = 0;
                doubted.push(place);
                let consumers = self.consumers[place].iter();
                steps.extend(
                    consumers.filter(|&&it| !std::mem::replace(&mut self.is_queued[it], true)),
                );
            }
        }
        steps.iter().for_each(|&step| self.is_queued[step] = false);
        let producers: Vec<_> =
            doubted.iter().flat_map(|&it| &self.producers[it]).copied().collect();
        self.spread(producers, |event| {
            u64::from(event.index() / 64 == batch) << (event.index() % 64)
        });
        let restore = |place: usize| (place, std::mem::replace(&mut self.free[place], u64::MAX));
        doubted.into_iter().map(restore).collect()
    }

    /// Takes these steps, and then all that they make possible, until no bit is new.
    fn spread(&mut self, first: impl IntoIterator<Item = usize>, bit: impl Fn(EventId) -> u64) {
        let Graph { steps, consumers, free, supporter, is_queued, .. } = self;
        let is_new = |flag: &mut bool| !std::mem::replace(flag, true);
        let mut queue: VecDeque<_> =
            first.into_iter().filter(|&it| is_new(&mut is_queued[it])).collect();
        while let Some(at) = queue.pop_front() {
            is_queued[at] = false;
            let Step { needs, raises, event } = &steps[at];
            let bits = needs.iter().fold(!event.map_or(0, &bit), |bits, &place| bits & free[place]);
            for &place in raises {
                if bits & !free[place] != 0 {
                    free[place] |= bits;
                    supporter[place].get_or_insert(at);
                    queue.extend(consumers[place].iter().filter(|&&it| is_new(&mut is_queued[it])));
                }
            }
        }
    }
}
