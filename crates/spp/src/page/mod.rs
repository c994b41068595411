//! An answer as a web page. This module words it, with the sentences of `view`, and `spp-draw`
//! draws it.

mod audit;
mod draft;
mod frontier;
mod header;
mod policy;
mod secrets;

use std::borrow::Cow;
use std::time::Duration;

use spp_core::{Coverability, Explanation, Options, Policy};

use self::draft::Draft;
use crate::answer::{Answer, Outcome};
use crate::print::table::Style;
use crate::question::Kind;

/// How long a page looks for explanations if no time limit was given.
const PATIENCE: Duration = Duration::from_secs(10);
/// The share of the time limit that it looks for them. The rest is for the pictures.
const SHARE: f64 = 0.7;

impl Answer {
    /// One HTML file that shows the answer on its models and steps through its runs.
    ///
    /// Unless the answer is [explained](crate::Question::explained) already, this searches for the
    /// attack that each check stops, within the limits of `options` or else for ten seconds.
    pub fn page(&self, options: &Options) -> String {
        page(self, options, &Style::default())
    }

    /// The cost against the requirement as an SVG file, if this is a frontier.
    pub fn plot(&self) -> Option<String> {
        let Outcome::Frontier { points, .. } = &self.outcome else { return None };
        Some(frontier::plot(self.problem.set(), points).svg(&header::title(&self.problem)))
    }
}

/// Like [`Answer::page`], with hints in a front end's words.
pub fn page(answer: &Answer, options: &Options, style: &Style) -> String {
    let policy = policy::shown(answer);
    let explanation = explain(answer, policy.as_ref(), options);
    let mut draft = Draft::new(answer, header::of(answer, style));
    match (&answer.outcome, &answer.question.kind) {
        (_, Kind::Solve(_) | Kind::Check { .. }) => {
            policy::add(&mut draft, policy.as_ref(), &explanation);
        }
        (Outcome::Audited(audit), _) => audit::add(&mut draft, audit),
        (Outcome::Frontier { points, .. }, _) => frontier::add(&mut draft, points),
        (
            Outcome::Covered { targets, coverability: Coverability::Coverable { run, target, .. } },
            _,
        ) => draft.open_with_cover(run, &targets[*target]),
        _ => draft.list_models(None),
    }
    draft.page.html(&options.cancel)
}

/// What is found about the policy within the limits, which may be nothing.
fn explain<'a>(
    answer: &'a Answer,
    policy: Option<&Policy>,
    options: &Options,
) -> Cow<'a, Explanation> {
    if let Some(explanation) = answer.explanation() {
        return Cow::Borrowed(explanation);
    }
    let mut options = options.clone();
    options.timeout = Some(options.timeout.map_or(PATIENCE, |left| left.mul_f64(SHARE)));
    (options.progress, options.certify) = (None, false);
    let policy = policy.filter(|_| !options.cancel.is_cancelled());
    let found = policy.and_then(|policy| answer.problem.set().explain(policy, &options).ok());
    Cow::Owned(found.unwrap_or_default())
}
