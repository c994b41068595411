//! The part of the API that knows only secret places. Programs that call it keep working.

use super::attack::Attack;
use super::ids::PlaceId;
use super::problem::Problem;

impl Problem {
    /// The secret places with their requirements, in the order of the places. A requirement may
    /// be 0.
    #[deprecated(note = "it leaves out secret actions and markings; use `all_secrets`")]
    pub fn secrets(&self) -> impl ExactSizeIterator<Item = (PlaceId, u64)> + Clone {
        self.secret_places()
    }

    /// The clearance needed to put a token in `place`; 0 if it is no secret.
    #[deprecated(note = "use `secret_at` and `secret`")]
    pub fn requirement(&self, place: PlaceId) -> u64 {
        self.secret_at(place).map_or(0, |key| self.secret(key).requirement)
    }
}

impl Attack {
    /// The secret place that the run marks.
    ///
    /// For the other kinds of secret it is the first place of the marking, or the first on the
    /// action's arcs, or failing that the place with index 0.
    #[deprecated(note = "not every secret is a place; use `secret_id`")]
    pub fn secret(&self) -> PlaceId {
        self.place
    }
}

#[cfg(test)]
#[allow(deprecated)]
mod tests {
    use crate::{NetBuilder, Options, Policy, ProblemBuilder, Verdict, check};

    #[test]
    fn places_are_still_told() {
        let mut net = NetBuilder::new();
        let (hall, safe) = (net.place("hall", 1).unwrap(), net.place("safe", 0).unwrap());
        net.transition("open", None, &[(hall, 1)], &[(safe, 1)]).unwrap();
        let mut problem = ProblemBuilder::new(net.build());
        problem.secret(safe, 2).unwrap();
        problem.secret_action("open", 0).unwrap();
        let problem = problem.build().unwrap();
        assert!(problem.secrets().eq([(safe, 2)]));
        assert_eq!([hall, safe].map(|place| problem.requirement(place)), [0, 2]);
        let verdict = check(&problem, &Policy::new(), &Options::default()).unwrap().outcome;
        assert!(matches!(verdict, Verdict::Invalid(attack) if attack.secret() == safe));
    }
}
