//! Shares the work on a large forest among threads.

use std::ops::{Index, IndexMut, Range};

/// Trees that lie side by side, with the positions of what belongs to them.
pub(crate) struct Band {
    pub trees: Range<usize>,
    pub entries: Range<usize>,
    pub splits: Range<usize>,
    pub shares: Range<usize>,
}

/// Some items of a list, under the positions that they have in the whole of it.
pub(crate) struct Window<'a, T> {
    start: usize,
    items: &'a mut [T],
}

impl<'a, T> Window<'a, T> {
    pub fn whole(items: &'a mut [T]) -> Self {
        Window { start: 0, items }
    }

    /// The items before a position, and the others.
    pub fn split(&mut self, at: usize) -> (Window<'_, T>, Window<'_, T>) {
        let (before, rest) = self.items.split_at_mut(at - self.start);
        (Window { start: self.start, items: before }, Window { start: at, items: rest })
    }

    /// Works on each band with its own items, in parallel. `own` says which those are.
    pub fn by_bands(
        mut self,
        bands: &[Band],
        own: fn(&Band) -> &Range<usize>,
        work: &(impl Fn(&Band, Window<T>) + Sync),
    ) where
        T: Send,
    {
        match bands.split_at(bands.len() / 2) {
            (_, []) => {}
            ([], [only]) => work(only, self),
            (first, second) => {
                let (a, b) = self.split(own(&second[0]).start);
                rayon::join(|| a.by_bands(first, own, work), || b.by_bands(second, own, work));
            }
        }
    }
}

impl<T> Index<usize> for Window<'_, T> {
    type Output = T;

    fn index(&self, at: usize) -> &T {
        &self.items[at - self.start]
    }
}

impl<T> IndexMut<usize> for Window<'_, T> {
    fn index_mut(&mut self, at: usize) -> &mut T {
        &mut self.items[at - self.start]
    }
}

impl<T> Index<Range<usize>> for Window<'_, T> {
    type Output = [T];

    fn index(&self, at: Range<usize>) -> &[T] {
        &self.items[at.start - self.start..at.end - self.start]
    }
}

impl<T> IndexMut<Range<usize>> for Window<'_, T> {
    fn index_mut(&mut self, at: Range<usize>) -> &mut [T] {
        &mut self.items[at.start - self.start..at.end - self.start]
    }
}
