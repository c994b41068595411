//! What one decision has found so far.

use crate::Stop;
use crate::certificate::invariant::{Invariant, Part};
use crate::check::bounds::{Distances, PairDistances, Pairs};
use crate::check::effort::Techniques;
use crate::check::engines::Purpose;
use crate::check::invariant::write_invariant;
use crate::check::prepared::{Obligation, PreparedNet, Witness};
use crate::check::sliced::{Charges, PlaceIx, SlicedNet, Trace, TransitionIx};

/// A secret that is neither safe nor has a witness is undecided.
#[derive(Default)]
pub struct Decision {
    pub witnesses: Vec<Witness>,
    pub safe: Vec<usize>,
    /// The safe secrets that took a search, and so are worth remembering.
    pub searched: Vec<usize>,
    /// Safe secrets, each with the transitions whose charges alone keep it safe.
    pub cores: Vec<(usize, Vec<TransitionIx>)>,
    /// For [`Purpose::Proof`], if all secrets are safe.
    pub invariant: Option<Invariant>,
}

impl Decision {
    pub(super) fn note_searched(&mut self, secret: usize) {
        self.safe.push(secret);
        self.searched.push(secret);
    }
}

/// One decision under way.
pub struct Pipeline<'p> {
    pub prepared: &'p PreparedNet<'p>,
    pub net: &'p SlicedNet,
    pub charges: &'p Charges,
    pub purpose: Purpose,
    pub open: Vec<Obligation>,
    pub decision: Decision,
    pub distances: Distances,
    pub pairs: Option<&'p Pairs>,
    pub pair_distances: Option<PairDistances>,
    /// The engines' proofs.
    pub parts: Vec<Part>,
    /// What the methods before the race took.
    pub work: u64,
}

impl<'p> Pipeline<'p> {
    pub fn new(
        prepared: &'p PreparedNet<'p>,
        charges: &'p Charges,
        open: Vec<Obligation>,
        purpose: Purpose,
    ) -> Self {
        let (net, distances) = (&prepared.net, Distances::new(&prepared.net));
        let (decision, pairs, pair_distances, parts) = Default::default();
        Pipeline {
            prepared,
            net,
            charges,
            purpose,
            open,
            decision,
            distances,
            pairs,
            pair_distances,
            parts,
            work: 2 * net.size(),
        }
    }

    pub fn uses(&self, technique: Techniques) -> bool {
        self.prepared.techniques.contains(technique)
    }

    pub fn targets(&self, obligation: Obligation) -> &'p [Vec<(PlaceIx, u64)>] {
        &self.prepared.targets[obligation.secret]
    }

    pub fn is_undecided(&self) -> bool {
        self.decision.witnesses.is_empty() && !self.open.is_empty()
    }

    /// Files an obligation as broken by the trace, or as still open if there is none.
    pub fn note(&mut self, obligation: Obligation, trace: Option<Trace>) -> Result<(), Stop> {
        match trace {
            Some(trace) => {
                let witness = self.prepared.witness(self.charges, &[obligation], trace)?;
                self.decision
                    .witnesses
                    .push(witness.ok_or_else(|| Stop::fault("a trace is no attack"))?);
            }
            None => self.open.push(obligation),
        }
        Ok(())
    }

    pub fn finish(mut self) -> Decision {
        if self.purpose == Purpose::Proof
            && self.open.is_empty()
            && self.decision.witnesses.is_empty()
        {
            let original = &self.prepared.original;
            self.decision.invariant = Some(write_invariant(
                original,
                self.net,
                (&self.distances, self.pairs, self.pair_distances.as_ref()),
                self.parts,
            ));
        }
        self.decision
    }
}
