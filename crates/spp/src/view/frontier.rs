//! Cost against requirement: the field `points`, and the same as CSV.

use std::io::{self, Write};
use std::sync::Arc;

use serde::Serialize;
use spp_core::{FrontierPoint, Policy, Query, Solution, Stop};

use super::policy;
use super::run::AttackSection;
use super::solution::{SolutionFields, cell};
use crate::answer::{Answer, Outcome};
use crate::print::json::{Array, Object};
use crate::print::reply::{Reply, Section};
use crate::print::spreadsheet;
use crate::print::table::{Align, Table, TextOut};
use crate::{Problem, Status};

pub struct FrontierSection<'a> {
    problem: &'a Problem,
    query: &'a Query,
    points: &'a [Arc<FrontierPoint>],
    stopped: Option<Stop>,
}

#[derive(Serialize)]
struct PointFields<'a> {
    requirement: u64,
    #[serde(flatten)]
    solution: SolutionFields<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    attack: Option<AttackSection<'a>>,
}

impl<'a> FrontierSection<'a> {
    /// `None` for the answer to another question.
    pub fn of(answer: &'a Answer) -> Option<Self> {
        let Outcome::Frontier { points, stopped } = &answer.outcome else { return None };
        let (problem, query) = (&answer.problem, answer.question.query()?);
        Some(FrontierSection { problem, query, points, stopped: *stopped })
    }

    pub fn into_reply(self) -> Reply<'a> {
        let reply = match (self.stopped, self.points.last()) {
            (Some(stop), _) => Reply::unknown(stop),
            (None, Some(last)) if matches!(last.answer.outcome, Solution::Infeasible { .. }) => {
                let scope = policy::scope(self.problem.set(), &Policy::new(), &self.query.forbid);
                let sentence =
                    format!("no policy{scope} meets a requirement of {}", last.requirement);
                Reply::new(Status::Complete, sentence)
            }
            (None, _) => {
                let sentence = format!("every requirement up to {} can be met", self.points.len());
                Reply::new(Status::Complete, sentence)
            }
        };
        reply.with(self)
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let columns = ["requirement", "status", "cost", "highest_cost", "lower_bound", "policy"];
        spreadsheet::write(out, columns, self.points.iter().map(|point| self.row(point, ",")))
    }

    /// The attack on a point that no policy meets.
    pub fn attack(&self, point: &'a FrontierPoint) -> Option<AttackSection<'a>> {
        let Solution::Infeasible { attack, .. } = &point.answer.outcome else { return None };
        let allowed = policy::all_but(self.problem.set(), &self.query.forbid);
        Some(AttackSection::new(self.problem, &allowed, attack))
    }

    fn solution(&self, point: &FrontierPoint) -> SolutionFields<'a> {
        SolutionFields::new(self.problem.set(), self.query, &point.answer.outcome)
    }

    fn row(&self, point: &FrontierPoint, separator: &str) -> [String; 6] {
        let it = self.solution(point);
        let [cost, highest, lower] = [it.cost, it.highest_cost, it.lower_bound].map(cell);
        let policy = it.policy.unwrap_or_default().join(separator);
        [point.requirement.to_string(), it.status.into(), cost, highest, lower, policy]
    }
}

impl Section for FrontierSection<'_> {
    fn json(&self, object: &mut Object) -> io::Result<()> {
        let points = self.points.iter().map(|point| PointFields {
            requirement: point.requirement,
            solution: self.solution(point),
            attack: self.attack(point),
        });
        object.field("points", &Array(points))
    }

    fn text(&self, out: &mut TextOut) -> io::Result<()> {
        let table = Table::new([
            ("requirement", Align::Right),
            ("status", Align::Left),
            ("cost", Align::Right),
            ("dearest check", Align::Right),
            ("lower bound", Align::Right),
            ("policy", Align::Left),
        ]);
        table.write(out, self.points.iter().map(|point| self.row(point, ", ")))?;
        let Some(attack) = self.points.last().and_then(|last| self.attack(last)) else {
            return Ok(());
        };
        writeln!(out, "\n{}:", policy::attack_on_all(&self.query.forbid))?;
        attack.text(out)
    }
}
