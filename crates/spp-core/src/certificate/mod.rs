//! Proofs that can be checked without a search: their content and nothing else.
//!
//! A certificate names places and transitions by id and events by name, so it does not depend
//! on the order of a file.

pub(crate) mod audit;
pub(crate) mod bound;
pub(crate) mod invariant;
mod protection;
pub(crate) mod split;
pub(crate) mod tables;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use self::audit::ModelAudit;
use self::bound::LowerBound;
use self::invariant::Invariant;
pub(crate) use self::protection::{Protection, Protections};
use crate::{Attack, Cost, Net, Policy, Problem, ProblemSet, Run, SecretId, Target};

const VERSION: u64 = 1;

/// The proof of an answer, for [`verify`](crate::verify) or [`verify_cover`](crate::verify_cover).
///
/// Store it with serde in a self-describing format. Every later release reads what this one writes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub(crate) spp_certificate: Version,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) relaxed: bool,
    /// The names of the models, if there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) models: Vec<String>,
    /// How many checks may fail.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(crate) tolerate: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) highest: Option<Highest>,
    pub(crate) proof: Proof,
    /// The proofs of further answers about the same models.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) alternatives: Vec<Certificate>,
}

impl Certificate {
    pub(crate) fn new(proof: Proof) -> Self {
        let (relaxed, models, tolerate, highest, alternatives) = Default::default();
        let spp_certificate = Version(VERSION);
        Certificate { spp_certificate, relaxed, models, tolerate, highest, proof, alternatives }
    }

    /// A proof about the policies of these problems.
    pub(crate) fn about(problems: &ProblemSet, proof: Proof) -> Self {
        let names = problems.short_names().filter(|_| problems.models().len() > 1);
        Certificate {
            relaxed: problems.is_relaxed(),
            models: names.map(String::from).collect(),
            tolerate: problems.tolerance(),
            ..Certificate::new(proof)
        }
    }

    /// Whether it speaks of a [relaxed](Net::is_relaxed) net. It verifies against no other kind.
    pub fn is_relaxed(&self) -> bool {
        self.relaxed
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "u64")]
pub(crate) struct Version(u64);

impl TryFrom<u64> for Version {
    type Error = String;

    fn try_from(version: u64) -> Result<Self, String> {
        match version {
            VERSION => Ok(Version(version)),
            _ => Err(format!("certificate format {version} is unknown; this spp reads {VERSION}")),
        }
    }
}

fn is_zero<T: Default + PartialEq>(number: &T) -> bool {
    *number == T::default()
}

/// Token counts by place id.
pub(crate) type Tokens = BTreeMap<String, u64>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Proof {
    Valid {
        policy: Vec<String>,
        invariant: Protections,
    },
    Invalid {
        policy: Vec<String>,
        attack: NamedAttack,
    },
    Uncoverable {
        targets: Vec<Tokens>,
        invariant: Invariant,
    },
    Coverable {
        target: Tokens,
        run: NamedRun,
    },
    Infeasible {
        forbid: Vec<String>,
        attack: NamedAttack,
    },
    Optimal {
        scope: Scope,
        policy: Vec<String>,
        cost: Cost,
        invariant: Protections,
        bound: LowerBound,
    },
    WithinGap {
        scope: Scope,
        policy: Vec<String>,
        cost: Cost,
        lower_bound: Cost,
        invariant: Protections,
        bound: LowerBound,
    },
    WithinBudget {
        scope: Scope,
        budget: Cost,
        policy: Vec<String>,
        invariant: Protections,
    },
    OverBudget {
        scope: Scope,
        budget: Cost,
        bound: LowerBound,
    },
    Audit {
        must_pass: Vec<String>,
        models: Vec<ModelAudit>,
    },
    /// For the requirement 1, 2, … in turn.
    Frontier {
        points: Vec<Certificate>,
    },
}

/// Turns an optimum under a ceiling on the dearest check into one with the lowest ceiling.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Highest {
    /// The events that were forbidden apart from the ceiling.
    pub forbid: Vec<String>,
    /// An attack on all the other events that cost less than the ceiling. None is needed if a
    /// required event costs as much, or the ceiling is 0.
    pub attack: Option<NamedAttack>,
}

/// The policies that a claim speaks of.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scope {
    pub require: Vec<String>,
    pub forbid: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NamedRun {
    /// Transition ids, each with the times that it fires in a row.
    pub firings: Vec<(String, u64)>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub extra_tokens: Tokens,
    /// In a coloured net, for each entry of `firings`: each variable with its colour's components.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bindings: Vec<BTreeMap<String, Vec<String>>>,
}

impl NamedRun {
    pub fn new(net: &Net, run: &Run) -> Self {
        let firings = run.firings().iter();
        let binding = |(at, firing): (usize, &crate::Firing)| {
            let named = net.rule(firing.transition)?.named(run.binding(at));
            Some(named.map(|(variable, colour)| (variable.into(), colour)).collect())
        };
        NamedRun {
            bindings: firings.clone().enumerate().map_while(binding).collect(),
            firings: firings.map(|f| (net.transition(f.transition).id().into(), f.times)).collect(),
            extra_tokens: name_tokens(net, run.extra_tokens()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NamedAttack {
    /// A position in [`Certificate::models`].
    #[serde(default, skip_serializing_if = "is_zero")]
    pub model: usize,
    pub secret: String,
    pub run: NamedRun,
    /// The checks that grant nothing, by that model's names.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failed: Vec<String>,
    /// In a lower bound: its row is the run's discount, which holds whichever checks fail.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub discounted: bool,
    /// In a lower bound for a coloured net: its row takes these events to be protected.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub passed: Vec<String>,
}

impl NamedAttack {
    /// A run to a secret, in the first model and with no failed check.
    pub fn new(problem: &Problem, secret: SecretId, run: &Run) -> Self {
        let (secret, run) =
            (problem.secret(secret).name.clone(), NamedRun::new(problem.net(), run));
        NamedAttack {
            model: 0,
            secret,
            run,
            failed: Vec::new(),
            discounted: false,
            passed: Vec::new(),
        }
    }

    /// `problem` is the attack's own model.
    pub fn of(problem: &Problem, attack: &Attack) -> Self {
        NamedAttack {
            model: attack.model(),
            failed: name_events(problem, attack.failed()),
            ..NamedAttack::new(problem, attack.secret_id(), attack.run())
        }
    }
}

pub(crate) fn name_events(problem: &Problem, policy: &Policy) -> Vec<String> {
    policy.iter().map(|event| problem.event(event).name.clone()).collect()
}

pub(crate) fn name_target(net: &Net, target: &Target) -> Tokens {
    name_tokens(net, target.tokens())
}

fn name_tokens(net: &Net, tokens: &[(crate::PlaceId, u64)]) -> Tokens {
    tokens.iter().map(|&(place, count)| (net.place(place).id().into(), count)).collect()
}
