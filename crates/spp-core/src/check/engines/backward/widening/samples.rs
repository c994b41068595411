//! States that are known to be reachable, indexed by their tokens.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::check::attacks::Simulation;
use crate::check::engines::interface::Task;
use crate::check::lists::{Lists, bytes_of};
use crate::check::sliced::{PlaceIx, Slack, Tokens, Trace, TransitionIx, marked};
use crate::model::weight_of;

index_vec::define_index_type! { pub struct SampleId = usize; }

/// The index does not tell counts above this apart.
const HIGHEST_COUNT: u64 = 4;

/// A set of samples, as bits. It ends with the word of its last member.
type Set = Vec<u64>;

/// What the samples say of a need.
pub enum Sampled {
    /// This one covers it and fits its slack.
    Met(SampleId),
    /// None does, even for this part of the need.
    Unmet(Vec<(PlaceIx, u64)>),
}

/// Samples are numbered from 0, which is the initial state.
pub struct Samples<'a> {
    task: &'a Task<'a>,
    markings: Lists<SampleId, (PlaceIx, u64)>,
    /// The slack of each, and the end of its trace in `firings`.
    ends: IndexVec<SampleId, (Slack, Option<usize>)>,
    /// A tree of traces: each firing, with the one before it.
    firings: Vec<((TransitionIx, u64), Option<usize>)>,
    /// The newest trace, as positions in `firings`.
    newest: Vec<usize>,
    /// For each place, the samples with at least one token there, at least two, and so on.
    holding: IndexVec<PlaceIx, Vec<Set>>,
    /// For each slack that was asked about, the samples that fit it among so many first ones.
    fitting: FxHashMap<Slack, (Set, usize)>,
    /// The length of all those sets.
    words: usize,
    pub work: u64,
}

impl<'a> Samples<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        let mut samples = Samples {
            task,
            markings: Lists::default(),
            ends: IndexVec::new(),
            firings: Vec::new(),
            newest: Vec::new(),
            holding: task.net.per_place(Vec::new()),
            fitting: FxHashMap::default(),
            words: 0,
            work: 0,
        };
        samples.add(&Simulation::new(task.net, task.requirement));
        samples
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn add(&mut self, Simulation { marking, slack, trace }: &Simulation) {
        let pairs = self.newest.iter().zip(trace);
        self.newest.truncate(pairs.take_while(|&(&at, &it)| self.firings[at].0 == it).count());
        for &firing in &trace[self.newest.len()..] {
            self.firings.push((firing, self.newest.last().copied()));
            self.newest.push(self.firings.len() - 1);
        }
        self.ends.push((slack.clone(), self.newest.last().copied()));
        let sample = self.markings.push(marked(marking));
        for &(place, count) in &self.markings[sample] {
            let (sets, count) = (&mut self.holding[place], count.min(HIGHEST_COUNT) as usize);
            sets.resize(sets.len().max(count), Set::new());
            sets[..count].iter_mut().for_each(|set| self.words += insert(set, sample.index()));
            self.work += 4;
        }
        self.work += 50 + (trace.len() + marking.len()) as u64 / 4;
    }

    /// The run to a sample.
    pub fn run(&mut self, sample: SampleId) -> Simulation {
        let mut marking = self.task.net.per_place(0);
        self.markings[sample].iter().for_each(|&(place, count)| marking[place] = count);
        let (slack, end) = self.ends[sample].clone();
        let line = std::iter::successors(end, |&at| self.firings[at].1);
        let mut trace: Trace = line.map(|at| self.firings[at].0).collect();
        trace.reverse();
        self.work += 50 + (trace.len() + marking.len() / 8) as u64;
        Simulation { marking, slack, trace }
    }

    /// Tokens are left out of an unmet need rarest first: that no sample has some common tokens
    /// together is less likely to be chance.
    pub fn ask(&mut self, need: &Tokens, slack: &Slack) -> Sampled {
        let fitting = self.fitting(slack);
        self.work += 40 + (need.len() * (8 + fitting.len() / 2)) as u64;
        let mut order = need.to_vec();
        order.sort_by_cached_key(|&tokens| count_common(&fitting, self.holding(tokens)));
        // The fitting samples with the last token of that order, the last two, and so on.
        let mut with_last = vec![fitting];
        for (at, &tokens) in order.iter().rev().enumerate() {
            with_last.push(common(&with_last[at], self.holding(tokens)));
        }
        if let Some(with_all) = with_last.pop().filter(|set| !set.is_empty()) {
            let sample = members(&with_all).map(SampleId::new).find(|&sample| {
                self.work += 4 * need.len() as u64;
                need.iter().all(|&(place, count)| weight_of(&self.markings[sample], place) >= count)
            });
            return sample.map_or_else(|| Sampled::Unmet(need.to_vec()), Sampled::Met);
        }
        let (mut kept, mut with_kept) = (Vec::new(), with_last[0].clone());
        for (tokens, with_rest) in order.into_iter().zip(with_last.iter().rev()) {
            if count_common(&with_kept, with_rest) > 0 {
                kept.push(tokens);
                with_kept = common(&with_kept, self.holding(tokens));
            }
        }
        kept.sort_unstable();
        Sampled::Unmet(kept)
    }

    fn fitting(&mut self, slack: &Slack) -> Set {
        let (set, seen) = self.fitting.entry(slack.clone()).or_default();
        for (sample, (own, _)) in self.ends.iter().enumerate().skip(*seen) {
            if self.task.fits(own, slack) {
                self.words += insert(set, sample);
            }
        }
        self.work += (self.ends.len() - std::mem::replace(seen, self.ends.len())) as u64;
        set.clone()
    }

    fn holding(&self, (place, count): (PlaceIx, u64)) -> &[u64] {
        self.holding[place].get(count.min(HIGHEST_COUNT) as usize - 1).map_or(&[], Vec::as_slice)
    }

    pub fn bytes(&self) -> usize {
        let sets = 16 * self.words + 128 * (self.fitting.len() + self.holding.len());
        self.markings.bytes() + bytes_of(&self.ends.raw) + bytes_of(&self.firings) + sets
    }
}

/// Adds a sample that is later than all members. Returns by how many words the set has grown.
fn insert(set: &mut Set, sample: usize) -> usize {
    let before = set.len();
    set.resize(sample / 64 + 1, 0);
    set[sample / 64] |= 1 << (sample % 64);
    set.len() - before
}

fn common(a: &[u64], b: &[u64]) -> Set {
    let mut set: Set = a.iter().zip(b).map(|(a, b)| a & b).collect();
    set.truncate(set.iter().rposition(|&word| word != 0).map_or(0, |at| at + 1));
    set
}

fn count_common(a: &[u64], b: &[u64]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones()).sum()
}

fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().filter(|it| *it.1 != 0).flat_map(|(at, &word)| {
        (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| 64 * at + bit)
    })
}
