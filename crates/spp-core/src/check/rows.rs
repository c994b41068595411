//! Many short lists in one allocation.

use std::marker::PhantomData;
use std::ops::Index;

use index_vec::Idx;

/// One list of `T` for each index `I`.
pub struct Rows<I, T> {
    items: Vec<T>,
    /// Row `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    index: PhantomData<I>,
}

impl<I, T> Default for Rows<I, T> {
    fn default() -> Self {
        Rows { items: Vec::new(), starts: vec![0], index: PhantomData }
    }
}

impl<I: Idx, T: Copy> Rows<I, T> {
    /// Sorts `entries` into `rows` lists, each in the order given.
    pub fn group(rows: usize, entries: impl Iterator<Item = (I, T)> + Clone) -> Self {
        let mut starts = vec![0; rows + 1];
        entries.clone().for_each(|(row, _)| starts[row.index() + 1] += 1);
        for row in 0..rows {
            starts[row + 1] += starts[row];
        }
        let mut items = entries.clone().next().map_or(Vec::new(), |any| vec![any.1; starts[rows]]);
        let mut next = starts.clone();
        entries.for_each(|(row, item)| {
            items[next[row.index()]] = item;
            next[row.index()] += 1;
        });
        Rows { items, starts, index: PhantomData }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) -> I {
        self.items.extend(row);
        self.starts.push(self.items.len());
        I::from_usize(self.starts.len() - 2)
    }

    /// Every item with its row.
    pub fn entries(&self) -> impl Iterator<Item = (I, T)> + Clone {
        let rows = (0..self.starts.len() - 1).map(I::from_usize);
        rows.flat_map(|row| self[row].iter().map(move |&item| (row, item)))
    }

    /// The number of items in all rows.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.items) + bytes_of(&self.starts)
    }
}

impl<I: Idx, T> Index<I> for Rows<I, T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: I) -> &[T] {
        &self.items[self.starts[row.index()]..self.starts[row.index() + 1]]
    }
}

/// The heap memory that a vector has reserved.
pub fn bytes_of<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}
