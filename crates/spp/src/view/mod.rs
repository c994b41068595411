//! An answer as text and as JSON. Both are made from one [`Reply`], so they cannot part ways, and
//! the page takes its sentences from here too.

pub mod audit;
pub mod claim;
pub mod doubts;
pub mod explanation;
pub mod frontier;
pub mod info;
pub mod policy;
pub mod run;
pub mod solution;
pub mod steps;
pub mod subject;
pub mod verdict;
pub mod whole;
