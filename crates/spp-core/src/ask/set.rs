//! The questions about a set of problems.

use crate::{
    Answer, Certificate, Claim, ModelError, Options, Policy, Problem, ProblemSet, Query, Rejection,
    Solution, Verdict,
};

impl ProblemSet {
    fn sole(&self) -> Result<&Problem, ModelError> {
        let is_simple = self.models().len() == 1 && self.tolerance() == 0;
        is_simple.then(|| self.model(0)).ok_or(ModelError::TooLarge)
    }

    /// Finds a cheapest valid policy, or answers the budget question.
    pub fn solve(
        &self,
        query: &Query,
        options: &Options,
        on_answer: impl FnOnce(&Answer<Solution>) + Send,
    ) -> Result<Answer<Solution>, ModelError> {
        super::solve_with(self.sole()?, query, options, on_answer)
    }

    /// Decides whether a policy, together with the installed checks, is valid.
    pub fn check(
        &self,
        policy: &Policy,
        options: &Options,
        on_answer: impl FnOnce(&Answer<Verdict>) + Send,
    ) -> Result<Answer<Verdict>, ModelError> {
        super::check_with(self.sole()?, policy, options, on_answer)
    }

    /// Checks a certificate, and says what it proves.
    pub fn verify(&self, certificate: &Certificate, options: &Options) -> Result<Claim, Rejection> {
        crate::verify_within(self.sole()?, certificate, options)
    }

    /// Like [`Certificate::to_lp`].
    pub fn to_lp(&self, certificate: &Certificate) -> Result<Option<String>, Rejection> {
        certificate.to_lp(self.sole()?)
    }
}
