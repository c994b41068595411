//! The variables that a node of the tree has fixed.

use fixedbitset::FixedBitSet;

#[derive(Clone)]
pub(super) struct Domain {
    /// The variables fixed to 0, and those fixed to 1.
    fixed: [FixedBitSet; 2],
}

impl Domain {
    pub fn free(variables: usize) -> Self {
        Domain { fixed: [(); 2].map(|()| FixedBitSet::with_capacity(variables)) }
    }

    pub fn len(&self) -> usize {
        self.fixed[0].len()
    }

    pub fn get(&self, variable: usize) -> Option<bool> {
        [false, true].into_iter().find(|&value| self.fixed[usize::from(value)].contains(variable))
    }

    /// Fixes a free variable.
    pub fn fix(&mut self, variable: usize, value: bool) {
        self.fixed[usize::from(value)].insert(variable);
    }

    pub fn free_variables(&self) -> impl Iterator<Item = usize> {
        self.fixed[0].zeroes().filter(|&variable| !self.fixed[1].contains(variable))
    }

    /// The variables that the two domains treat differently, some of them twice.
    pub fn differences<'a>(&'a self, other: &'a Domain) -> impl Iterator<Item = usize> {
        self.fixed.iter().zip(&other.fixed).flat_map(|(own, other)| own.symmetric_difference(other))
    }
}
