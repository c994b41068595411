//! What can be asked of a problem.

use spp_core::{Policy, Query};

use crate::PolicyFile;
use crate::certificate::CertificateFile;

/// A question for [`ask`](crate::ask). Its policies come from the problem that it is
/// asked of: see [`Problem::policy`](crate::Problem::policy) and its neighbours.
#[derive(Clone, Debug)]
pub struct Question {
    pub(crate) kind: Kind,
    pub(crate) is_explained: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Solve(Query),
    /// `gone` are the events of a policy file that no model has.
    Check {
        policy: Policy,
        gone: Vec<String>,
    },
    Audit {
        must_pass: Vec<String>,
    },
    Frontier {
        up_to: u64,
        query: Query,
    },
    Cover(Vec<String>),
    Verify {
        file: CertificateFile,
        targets: Vec<String>,
    },
}

impl Question {
    /// Which valid policy is cheapest, or fits a budget?
    pub fn solve(query: Query) -> Question {
        Kind::Solve(query).into()
    }

    /// Is this policy valid, together with the installed checks?
    pub fn check(policy: Policy) -> Question {
        Kind::Check { policy, gone: Vec::new() }.into()
    }

    /// Like [`Question::check`], and the answer names the file's events that no model has.
    pub fn check_file(file: PolicyFile) -> Question {
        Kind::Check { policy: file.policy, gone: file.gone }.into()
    }

    /// Can each secret be reached, and can it be without one of these events?
    pub fn audit(must_pass: Vec<String>) -> Question {
        Kind::Audit { must_pass }.into()
    }

    /// What does each requirement from 1 to `up_to` cost?
    pub fn frontier(up_to: u64, query: Query) -> Question {
        Kind::Frontier { up_to, query }.into()
    }

    /// Does some run cover one of these targets, such as `p=2,q=1`? With none, it is asked of
    /// those in the model's file.
    pub fn cover(targets: Vec<String>) -> Question {
        Kind::Cover(targets).into()
    }

    /// Does this certificate prove its claim? If there are `targets`, the claim must be about them.
    pub fn verify(file: CertificateFile, targets: Vec<String>) -> Question {
        Kind::Verify { file, targets }.into()
    }

    /// Also asks for the attack that each check of a valid policy stops, or in an audit for a run
    /// to each secret with the least clearance.
    #[must_use]
    pub fn explained(self, is_explained: bool) -> Question {
        Question { is_explained, ..self }
    }

    /// The query of a question that searches for policies.
    pub(crate) fn query(&self) -> Option<&Query> {
        match &self.kind {
            Kind::Solve(query) | Kind::Frontier { query, .. } => Some(query),
            _ => None,
        }
    }
}

impl From<Kind> for Question {
    fn from(kind: Kind) -> Question {
        Question { kind, is_explained: false }
    }
}

/// Whether the question searches for a policy, so that its progress has bounds.
pub fn seeks_policy(question: &Question) -> bool {
    question.query().is_some()
}
