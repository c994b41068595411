//! A choice of variables, with how much it has to spare in each of some constraints.

use crate::zero_one::Constraint;

pub(super) struct Surplus {
    chosen: Vec<bool>,
    /// For each constraint, what the chosen variables add up to beyond its right-hand side.
    of_constraint: Vec<i128>,
    /// For each variable, its constraints and its coefficients there.
    columns: Vec<Vec<(usize, u64)>>,
}

impl Surplus {
    pub fn new(variables: usize) -> Self {
        Surplus {
            chosen: vec![false; variables],
            of_constraint: Vec::new(),
            columns: vec![Vec::new(); variables],
        }
    }

    pub fn chosen(&self) -> &[bool] {
        &self.chosen
    }

    pub fn add(&mut self, constraint: &Constraint) {
        for &(variable, coefficient) in &constraint.terms {
            self.columns[variable].push((self.of_constraint.len(), coefficient));
        }
        self.of_constraint.push(-shortfall(constraint, &self.chosen));
    }

    pub fn set(&mut self, variable: usize, value: bool) {
        if std::mem::replace(&mut self.chosen[variable], value) != value {
            for &(row, coefficient) in &self.columns[variable] {
                self.of_constraint[row] += if value { 1 } else { -1 } * i128::from(coefficient);
            }
        }
    }

    /// Whether the constraints are met without this chosen variable.
    pub fn can_spare(&self, variable: usize) -> bool {
        self.columns[variable].iter().all(|&(row, it)| self.of_constraint[row] >= it.into())
    }

    /// In how many constraints a variable stands.
    pub fn uses(&self, variable: usize) -> usize {
        self.columns[variable].len()
    }
}

/// By how much a choice falls short of a constraint; 0 or less if it meets it.
pub(super) fn shortfall(constraint: &Constraint, chosen: &[bool]) -> i128 {
    let terms = constraint.terms.iter().filter(|term| chosen[term.0]);
    i128::from(constraint.least) - terms.map(|term| i128::from(term.1)).sum::<i128>()
}
