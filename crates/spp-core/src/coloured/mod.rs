//! Checks policies of a coloured problem, and unfolds no more of it than that needs.
//!
//! *From above*, a policy is checked on the net of a split, at first the one that forgets all
//! colours. If it is valid there, it is valid. An attack there is only a hint, and is *realised* by
//! finding a binding for each firing. If that fails, the split is refined.
//!
//! *From below*, it is checked on a part of the unfolding: the first few bindings of each
//! transition. An attack there is real. Once no binding is left out, so is a proof.
//!
//! Both sides get more work in each round, so the check ends whenever one on the unfolding would.

mod checker;
mod cover;
mod realise;
mod refine;
#[cfg(test)]
mod tests;

pub(crate) use checker::ColouredChecker;
pub(crate) use cover::cover_with;
