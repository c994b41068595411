//! The constraints, indexed by variable. Those that have not been of use lately are put to sleep.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::row::Row;

const MOST_SUSPECTS: usize = 250;

/// A row that mentions a variable.
#[derive(Clone, Copy)]
pub(super) struct Mention {
    pub row: u32,
    /// The coefficient as a share of the right-hand side.
    pub share: f32,
    pub gain: u64,
}

#[derive(Clone)]
struct Entry {
    row: Row,
    /// Whether it must be kept while it sleeps.
    lasting: bool,
    last_use: u64,
}

#[derive(Clone, Default)]
pub(super) struct Pool {
    awake: Vec<Entry>,
    asleep: Vec<Row>,
    /// These three index the rows that are awake.
    by_content: HashTable<u32>,
    by_variable: Vec<Vec<Mention>>,
    /// The share of the right-hand side from which no rounding of the row can be broken.
    safe_shares: Vec<f32>,
    clock: u64,
    terms: usize,
}

impl Pool {
    pub fn new(variables: usize) -> Self {
        Pool { by_variable: vec![Vec::new(); variables], ..Pool::default() }
    }

    /// How many rows are awake.
    pub fn len(&self) -> usize {
        self.awake.len()
    }

    pub fn row(&self, index: usize) -> &Row {
        &self.awake[index].row
    }

    pub fn mentions(&self, variable: usize) -> &[Mention] {
        &self.by_variable[variable]
    }

    pub fn bytes(&self) -> usize {
        40 * self.terms + 96 * (self.awake.len() + self.asleep.len())
    }

    /// Adds a row unless it is awake already or says nothing; `id` is called if it is new.
    pub fn insert(&mut self, mut row: Row, lasting: bool, id: impl FnOnce() -> usize) {
        let same = |&index: &u32| self.row(index as usize).content() == row.content();
        if let Some(&index) = self.by_content.find(hash(&row), same) {
            self.awake[index as usize].lasting |= lasting;
        } else if row.least > 0 {
            row.id = id();
            self.terms += row.terms.len();
            self.push(Entry { row, lasting, last_use: self.clock });
        }
    }

    pub fn touch(&mut self, index: usize) {
        self.clock += 1;
        self.awake[index].last_use = self.clock;
    }

    /// Wakes the sleeping rows that are `wanted`, and says whether there were any.
    pub fn wake(&mut self, wanted: impl Fn(&Row) -> bool) -> bool {
        let woken: Vec<Row> = self.asleep.extract_if(.., |row| wanted(row)).collect();
        let any = !woken.is_empty();
        for row in woken {
            let id = row.id;
            self.terms -= row.terms.len();
            self.insert(row, true, || id);
        }
        any
    }

    /// Keeps the `count` rows awake that were used last. It renumbers them.
    pub fn trim(&mut self, count: usize) {
        let mut entries = std::mem::take(&mut self.awake);
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.last_use));
        self.by_content.clear();
        self.by_variable.iter_mut().for_each(Vec::clear);
        self.safe_shares.clear();
        for entry in entries {
            if self.len() < count {
                self.push(entry);
            } else if entry.lasting {
                self.asleep.push(entry.row);
            } else {
                self.terms -= entry.row.terms.len();
            }
        }
    }

    /// The rows that `point` breaks, or of which it may break a rounding. If they are many, those
    /// that it meets least.
    pub fn suspects(&self, point: &[f64]) -> Vec<usize> {
        // For each row, the share that is met, and the share that is met by whole variables.
        let mut shares = vec![[0f32; 2]; self.len()];
        for (mentions, &value) in self.by_variable.iter().zip(point).filter(|x| *x.1 > 1e-6) {
            let (value, whole) = (value as f32, f32::from(value > 1.0 - 1e-6));
            for mention in mentions {
                let sums = &mut shares[mention.row as usize];
                *sums = [sums[0] + mention.share * value, sums[1] + mention.share * whole];
            }
        }
        let suspect =
            |&row: &usize| shares[row][0] < self.safe_shares[row] && shares[row][1] < 0.999;
        let mut suspects: Vec<usize> = (0..self.len()).filter(suspect).collect();
        let most = MOST_SUSPECTS.max(self.len() / 12);
        if suspects.len() > most {
            suspects.select_nth_unstable_by_key(most, |&row| shares[row][0].to_bits());
            suspects.truncate(most);
        }
        suspects
    }

    fn push(&mut self, entry: Entry) {
        let (index, least) = (self.len() as u32, entry.row.least as f32);
        let mut largest = 1;
        for &(variable, gain) in &entry.row.terms {
            let mention = Mention { row: index, share: gain as f32 / least, gain };
            self.by_variable[variable as usize].push(mention);
            largest = largest.max(gain);
        }
        self.safe_shares.push(0.999 + (largest - 1) as f32 / least);
        self.awake.push(entry);
        let rehash = |&index: &u32| hash(&self.awake[index as usize].row);
        self.by_content.insert_unique(rehash(&index), index, rehash);
    }
}

fn hash(row: &Row) -> u64 {
    FxBuildHasher.hash_one(row.content())
}
