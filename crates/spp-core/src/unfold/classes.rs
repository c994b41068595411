//! The classes of a split, and the tokens that a block has of each.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::Net;
use crate::certificate::split::{Classes, Split};
use crate::model::colours::{BasicSort, Block, Numbering};

/// The sorts of a net's places and variables that have several colours, one for each name.
pub(crate) fn sorts_of(net: &Net) -> Vec<&BasicSort> {
    let Some(colouring) = net.colouring() else { return Vec::new() };
    let of_places = colouring.places.iter().flat_map(|place| &place.sort.basics);
    let sorts = of_places.chain(colouring.rules.iter().flat_map(|rule| &rule.sorts));
    let named = sorts.filter(|sort| sort.size > 1).map(|sort| (&sort.name, &**sort));
    named.collect::<BTreeMap<_, _>>().into_values().collect()
}

/// One sort under a split. Its classes are ranges of colours, and are numbered from 0.
#[derive(Clone)]
pub(crate) enum Division {
    /// The first colour of each class, and then the size of the sort.
    Bounds(Arc<[u64]>),
    /// Each of so many colours is a class.
    Each(u64),
}

impl Split {
    /// The split whose net is the unfolding.
    pub fn exact(net: &Net) -> Split {
        Split(sorts_of(net).into_iter().map(|sort| (sort.name.clone(), Classes::Each)).collect())
    }

    pub fn divide(&self, sort: &BasicSort) -> Division {
        let cuts = match self.0.get(&sort.name) {
            Some(Classes::Each) => return Division::Each(sort.size),
            Some(Classes::Cuts(cuts)) => Some(cuts.range(1..sort.size).copied()),
            None => None,
        };
        Division::Bounds(
            [0].into_iter().chain(cuts.into_iter().flatten()).chain([sort.size]).collect(),
        )
    }
}

impl Division {
    pub fn count(&self) -> u64 {
        match self {
            Division::Bounds(bounds) => bounds.len() as u64 - 1,
            Division::Each(size) => *size,
        }
    }

    pub fn class_of(&self, colour: u64) -> u64 {
        match self {
            Division::Bounds(bounds) => bounds.partition_point(|&it| it <= colour) as u64 - 1,
            Division::Each(_) => colour,
        }
    }

    pub fn colours(&self, class: u64) -> Range<u64> {
        match self {
            Division::Bounds(bounds) => bounds[class as usize]..bounds[class as usize + 1],
            Division::Each(_) => class..class + 1,
        }
    }

    /// Ranges of classes, each with how many of the colours there are in each class of it.
    fn share(&self, colours: &Range<u64>) -> Vec<(Range<u64>, u64)> {
        if let Division::Each(_) = self {
            return vec![(colours.clone(), 1)];
        }
        let part = |class| {
            let own = self.colours(class);
            (class..class + 1, own.end.min(colours.end) - own.start.max(colours.start))
        };
        (self.class_of(colours.start)..=self.class_of(colours.end - 1)).map(part).collect()
    }
}

/// The sort of one place under a split.
pub(super) struct View {
    pub divisions: Vec<Division>,
    /// Of its tuples of classes.
    pub numbering: Numbering,
}

impl View {
    pub fn new(divisions: Vec<Division>) -> View {
        View { numbering: Numbering::new(divisions.iter().map(Division::count)), divisions }
    }

    pub fn is_split(&self) -> bool {
        self.numbering.sizes.iter().any(|&classes| classes > 1)
    }

    /// Gives `visit` stretches of tuples of classes, each with the block's tokens in each of those.
    pub fn project<E>(
        &self,
        block: &Block,
        visit: &mut impl FnMut(Range<u64>, u64) -> Result<(), E>,
    ) -> Result<(), E> {
        self.project_from(0, &mut block.clone(), visit)
    }

    /// The ranges before `at` are those of classes already.
    fn project_from<E>(
        &self,
        at: usize,
        block: &mut Block,
        visit: &mut impl FnMut(Range<u64>, u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(division) = self.divisions.get(at) else {
            return self
                .numbering
                .stretches(&block.ranges)
                .1
                .try_for_each(|it| visit(it, block.times));
        };
        let (colours, times) = (block.ranges[at].clone(), block.times);
        for (classes, each) in division.share(&colours) {
            (block.ranges[at], block.times) = (classes, times * each);
            self.project_from(at + 1, block, visit)?;
        }
        (block.ranges[at], block.times) = (colours, times);
        Ok(())
    }
}
