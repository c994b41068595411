//! Finds the rows of a list of events that speak of a label, without trying every pattern.

use std::cmp::Reverse;

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use rustc_hash::FxHashMap;
use spp_core::{ModelError, matches_pattern};

use super::event::EventTerms;
use crate::error::{Error, Result};

/// An index of the names of some rows.
#[derive(Debug)]
pub(super) struct RowIndex {
    exact: FxHashMap<String, usize>,
    /// Finds one piece of each pattern: the one that the fewest others have.
    pieces: Option<AhoCorasick>,
    /// The patterns of each piece.
    with_piece: Vec<Vec<usize>>,
    /// The patterns that are only stars.
    without_piece: Vec<usize>,
}

impl RowIndex {
    /// It fails if two rows have one name.
    pub fn new(rows: &[EventTerms]) -> Result<Self> {
        let mut exact = FxHashMap::default();
        for (position, EventTerms { name, .. }) in rows.iter().enumerate() {
            if exact.insert(name.as_str().to_owned(), position).is_some() {
                return Err(name.blame("protect", ModelError::DuplicateEvent(name.as_str().into())));
            }
        }
        let names = rows.iter().map(|row| row.name.as_str()).enumerate();
        let patterns = names.filter(|(_, name)| name.contains('*'));
        let mut uses = FxHashMap::<&str, usize>::default();
        for piece in patterns.clone().flat_map(|(_, pattern)| pieces_of(pattern)) {
            *uses.entry(piece).or_default() += 1;
        }
        let (mut by_piece, mut without_piece) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        for (position, pattern) in patterns {
            match pieces_of(pattern).min_by_key(|piece| (uses[piece], Reverse(piece.len()))) {
                Some(piece) => by_piece.entry(piece).or_default().push(position),
                None => without_piece.push(position),
            }
        }
        let (pieces, with_piece): (Vec<_>, Vec<_>) = by_piece.into_iter().unzip();
        let finder = || {
            let mut builder = AhoCorasick::builder();
            builder.kind(Some(AhoCorasickKind::NoncontiguousNFA)).prefilter(false).build(&pieces)
        };
        let pieces = (!pieces.is_empty()).then(finder).transpose();
        let pieces = pieces.map_err(|error| Error::limit(format!("too many patterns: {error}")))?;
        Ok(RowIndex { exact, pieces, with_piece, without_piece })
    }

    /// The row that has exactly this name.
    pub fn named(&self, name: &str) -> Option<usize> {
        self.exact.get(name).copied()
    }

    /// The rows whose patterns match a label. Those with more text of their own come first, and
    /// then the earlier.
    pub fn matching(&self, rows: &[EventTerms], label: &str) -> Vec<usize> {
        let hits = self.pieces.iter().flat_map(|pieces| pieces.find_overlapping_iter(label));
        let candidates = hits.flat_map(|hit| &self.with_piece[hit.pattern().as_usize()]);
        let mut found: Vec<_> = candidates.chain(&self.without_piece).copied().collect();
        found.retain(|&row| matches_pattern(rows[row].name.as_str(), label));
        found.sort_by_cached_key(|&row| (Reverse(own_text(rows[row].name.as_str())), row));
        found.dedup();
        found
    }
}

fn pieces_of(pattern: &str) -> impl Iterator<Item = &str> {
    pattern.split('*').filter(|piece| !piece.is_empty())
}

/// How much of a label a pattern fixes.
pub(super) fn own_text(pattern: &str) -> usize {
    pattern.chars().filter(|&c| c != '*').count()
}
