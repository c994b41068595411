//! Many short lists in one allocation.

use std::marker::PhantomData;
use std::ops::Index;

use index_vec::Idx;

/// One list of `T` for each index `I`.
pub struct Lists<I, T> {
    items: Vec<T>,
    /// List `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    index: PhantomData<I>,
}

impl<I, T> Default for Lists<I, T> {
    fn default() -> Self {
        Lists { items: Vec::new(), starts: vec![0], index: PhantomData }
    }
}

impl<I: Idx, T: Copy> Lists<I, T> {
    /// Sorts `entries` into `lists` lists, each in the order given.
    pub fn group(lists: usize, entries: impl Iterator<Item = (I, T)> + Clone) -> Self {
        let mut starts = vec![0; lists + 1];
        entries.clone().for_each(|(list, _)| starts[list.index() + 1] += 1);
        for list in 0..lists {
            starts[list + 1] += starts[list];
        }
        let mut items = entries.clone().next().map_or(Vec::new(), |any| vec![any.1; starts[lists]]);
        let mut next = starts.clone();
        entries.for_each(|(list, item)| {
            items[next[list.index()]] = item;
            next[list.index()] += 1;
        });
        Lists { items, starts, index: PhantomData }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) -> I {
        self.items.extend(list);
        self.starts.push(self.items.len());
        I::from_usize(self.starts.len() - 2)
    }

    /// Every item with its list.
    pub fn entries(&self) -> impl Iterator<Item = (I, T)> + Clone {
        let lists = (0..self.starts.len() - 1).map(I::from_usize);
        lists.flat_map(|list| self[list].iter().map(move |&item| (list, item)))
    }

    /// The number of items in all lists.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.items) + bytes_of(&self.starts)
    }
}

impl<I: Idx, T> Index<I> for Lists<I, T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: I) -> &[T] {
        &self.items[self.starts[list.index()]..self.starts[list.index() + 1]]
    }
}

/// The heap memory that a vector has reserved.
pub fn bytes_of<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}
