//! Compares an answer with a suite's table.

use spp_core::Cost;

use crate::answer::{Answer, Attempt};
use crate::suite::Expected;

#[derive(Debug, PartialEq)]
pub enum Mark {
    Right,
    /// An answer for an open row, which the row does not contradict.
    New,
    /// No answer, and no bound that the row contradicts.
    Undecided,
    Wrong(String),
}

pub fn judge(expected: &Expected, attempt: &Attempt) -> Mark {
    match &attempt.answer {
        Ok(answer) => mark(expected, answer).unwrap_or_else(Mark::Wrong),
        Err(crash) => Mark::Wrong(crash.clone()),
    }
}

fn mark(expected: &Expected, answer: &Answer) -> Result<Mark, String> {
    let mentions = |text: &str, part: &str| text.to_lowercase().contains(part);
    if let (Some(least), Some(cost)) = (answer.lower_bound, answer.cost) {
        let fits = least == cost || (least < cost && answer.status != "optimal");
        require(fits, format!("a cost of {cost} with a lower bound of {least}"))?;
    }
    match (expected, answer.status.as_str()) {
        (Expected::Refused { message }, "error") => {
            let complaint = format!("no {message:?} in: {}", answer.message);
            require(mentions(&answer.message, message), complaint)?;
        }
        (_, "error") => return Err(answer.message.clone()),
        (_, "unknown") => return bounds_fit(expected, answer).map(|()| Mark::Undecided),
        (Expected::Refused { message }, _) => return Err(format!("not refused for {message:?}")),
        (Expected::Coloured, _) => {
            require(answer.bindings.is_some(), "no bindings are counted".into())?
        }
        (Expected::Read { figures, warning }, _) => {
            let found = answer.figures();
            require(found == *figures, format!("expected {figures:?}, found {found:?}"))?;
            if let Some(part) = warning {
                let warned = answer.warnings.iter().any(|text| mentions(text, part));
                require(warned, format!("no warning of {part:?}"))?;
            }
        }
        (Expected::Open { .. }, status) => {
            let decided = ["optimal", "infeasible", "coverable", "uncoverable"].contains(&status);
            require(decided, format!("{status:?} is no answer"))?;
            return bounds_fit(expected, answer).map(|()| Mark::New);
        }
        (Expected::Status { status, cost }, found) => {
            let cost_text = cost.map_or(String::new(), |cost| format!(" {cost}"));
            let same = found == status && (cost.is_none() || answer.cost == *cost);
            require(same, format!("expected {status}{cost_text}"))?;
        }
    }
    Ok(Mark::Right)
}

/// The optimum lies between the answer's bounds, and also between the table's.
fn bounds_fit(expected: &Expected, answer: &Answer) -> Result<(), String> {
    let (least, most) = match expected {
        Expected::Open { lower_bound } => (*lower_bound, None),
        Expected::Status { status, .. } if status == "infeasible" => {
            return require(answer.cost.is_none(), "a valid policy, where there is none".into());
        }
        Expected::Status { cost, .. } => (cost.unwrap_or(Cost::ZERO), *cost),
        Expected::Read { .. } | Expected::Coloured | Expected::Refused { .. } => return Ok(()),
    };
    let cheap_enough = answer.lower_bound.zip(most).is_none_or(|(bound, most)| bound <= most);
    require(cheap_enough, format!("a lower bound above the optimum of {least}"))?;
    require(answer.cost.is_none_or(|cost| cost >= least), format!("a policy below {least}"))
}

fn require(holds: bool, complaint: String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(complaint) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(expected: &Expected, json: &str) -> Option<Mark> {
        mark(expected, &serde_json::from_str(json).unwrap()).ok()
    }

    fn known(status: &str, cost: Option<&str>) -> Expected {
        Expected::Status { status: status.into(), cost: cost.map(|cost| cost.parse().unwrap()) }
    }

    #[test]
    fn costs_are_compared_exactly() {
        let row = known("optimal", Some("0.3"));
        assert_eq!(marked(&row, r#"{"status":"optimal","cost":0.30}"#), Some(Mark::Right));
        assert_eq!(marked(&row, r#"{"status":"optimal","cost":0.300000000000000001}"#), None);
        assert_eq!(marked(&row, r#"{"status":"optimal","cost":0.3,"lower_bound":0.2}"#), None);
        assert_eq!(marked(&row, r#"{"status":"infeasible"}"#), None);
    }

    #[test]
    fn the_bounds_of_an_unknown_must_fit_the_table() {
        let unknown =
            |least, cost| format!(r#"{{"status":"unknown","lower_bound":{least},"cost":{cost}}}"#);
        let row = known("optimal", Some("5"));
        assert_eq!(marked(&row, &unknown(4, 6)), Some(Mark::Undecided));
        assert_eq!(marked(&row, &unknown(6, 7)), None);
        assert_eq!(marked(&row, &unknown(3, 4)), None);
        assert_eq!(marked(&known("infeasible", None), &unknown(0, 9)), None);
    }

    #[test]
    fn an_open_row_takes_any_answer_at_or_above_its_bound() {
        let row = Expected::Open { lower_bound: 5.into() };
        assert_eq!(marked(&row, r#"{"status":"optimal","cost":5}"#), Some(Mark::New));
        assert_eq!(marked(&row, r#"{"status":"infeasible"}"#), Some(Mark::New));
        assert_eq!(marked(&row, r#"{"status":"optimal","cost":4}"#), None);
        assert_eq!(marked(&row, r#"{"status":"error","message":"no"}"#), None);
    }

    #[test]
    fn a_refusal_or_warning_must_name_its_cause() {
        let row = Expected::Refused { message: "reset".into() };
        assert_eq!(
            marked(&row, r#"{"status":"error","message":"A Reset arc"}"#),
            Some(Mark::Right)
        );
        assert_eq!(marked(&row, r#"{"status":"error","message":"other"}"#), None);
        assert_eq!(marked(&row, r#"{"places":1}"#), None);
        let row =
            Expected::Read { figures: Answer::default().figures(), warning: Some("time".into()) };
        assert_eq!(marked(&row, r#"{"warnings":["time bounds"]}"#), Some(Mark::Right));
        assert_eq!(marked(&row, r#"{"warnings":["time bounds"],"arcs":1}"#), None);
        assert_eq!(marked(&row, "{}"), None);
    }
}
