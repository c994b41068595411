//! Exact decimal costs.

use std::fmt;
use std::str::FromStr;

const DECIMALS: u32 = 18;
const UNITS_IN_ONE: u128 = 10u128.pow(DECIMALS);
const MOST_UNITS: u128 = 10u128.pow(20 + DECIMALS);

/// An exact decimal from 0 to 10^20, with up to 18 digits after the point.
///
/// ```
/// # use spp_core::Cost;
/// let sum = "0.1".parse::<Cost>()?.checked_add("0.2".parse()?);
/// assert_eq!(sum, Some("0.3".parse()?));
/// # Ok::<(), spp_core::ParseCostError>(())
/// ```
///
/// Serde sees it as a string, which no format rounds.
#[derive(
    Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(try_from = "String", into = "String")]
pub struct Cost(u128);

impl Cost {
    /// Free.
    pub const ZERO: Cost = Cost(0);
    /// The cost of an event that states none.
    pub const ONE: Cost = Cost(UNITS_IN_ONE);

    /// The sum, unless it is above 10^20.
    pub fn checked_add(self, other: Cost) -> Option<Cost> {
        Some(Cost(self.0 + other.0)).filter(|sum| sum.0 <= MOST_UNITS)
    }

    /// The difference, or `None` if `other` is greater.
    pub fn checked_sub(self, other: Cost) -> Option<Cost> {
        self.0.checked_sub(other.0).map(Cost)
    }

    /// The cost in units of 10^-18. It is below 2^127.
    pub(crate) fn units(self) -> u128 {
        self.0
    }

    /// The inverse of [`Cost::units`], for a sum of costs of one problem.
    pub(crate) fn from_units(units: u128) -> Cost {
        Cost(units.min(MOST_UNITS))
    }
}

impl From<u64> for Cost {
    fn from(whole: u64) -> Cost {
        Cost(u128::from(whole) * UNITS_IN_ONE)
    }
}

/// Text that is not a [`Cost`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseCostError {
    /// It is not a finite decimal number.
    #[error("a cost must be a finite decimal number, such as 4 or 2.5")]
    NotANumber,
    /// It has a comma between digits.
    #[error("this looks like a decimal comma; write a cost with a point, such as 2.5")]
    DecimalComma,
    /// It is below zero.
    #[error("a cost cannot be negative")]
    Negative,
    /// It is above 10^20.
    #[error("a cost can be at most 10^20")]
    TooLarge,
    /// It needs more than 18 digits after the point.
    #[error("a cost can have at most 18 digits after the point")]
    TooPrecise,
}

impl FromStr for Cost {
    type Err = ParseCostError;

    /// Reads `4`, `2.5`, `.5` or `1e-3`, without rounding.
    fn from_str(text: &str) -> Result<Cost, ParseCostError> {
        let all_digits = |part: &str| part.bytes().all(|b| b.is_ascii_digit());
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        if unsigned.split_once(',').is_some_and(|(a, b)| all_digits(a) && all_digits(b)) {
            return Err(ParseCostError::DecimalComma);
        }
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let exponent: i32 = exponent.parse().map_err(|_| ParseCostError::NotANumber)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat();
        if digits.is_empty() || !all_digits(&digits) {
            return Err(ParseCostError::NotANumber);
        }
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Ok(Cost::ZERO);
        }
        if text.starts_with('-') {
            return Err(ParseCostError::Negative);
        }
        let shift = i64::from(DECIMALS) + i64::from(exponent) + whole.len() as i64
            - significant.len() as i64;
        if shift < 0 {
            return Err(ParseCostError::TooPrecise);
        }
        let scale = u32::try_from(shift).ok().and_then(|shift| 10u128.checked_pow(shift));
        let units = significant.parse::<u128>().ok().zip(scale).and_then(|(n, s)| n.checked_mul(s));
        units.filter(|&units| units <= MOST_UNITS).map(Cost).ok_or(ParseCostError::TooLarge)
    }
}

impl fmt::Display for Cost {
    /// The shortest plain decimal, which is also a JSON and a RON number.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{}.{:018}", self.0 / UNITS_IN_ONE, self.0 % UNITS_IN_ONE);
        f.pad_integral(true, "", text.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl fmt::Debug for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl TryFrom<String> for Cost {
    type Error = ParseCostError;

    fn try_from(text: String) -> Result<Cost, ParseCostError> {
        text.parse()
    }
}

impl From<Cost> for String {
    fn from(cost: Cost) -> String {
        cost.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::ParseCostError::*;
    use super::*;

    #[test]
    fn spellings_are_read_exactly() {
        for (text, plain) in [
            ("4.0", "4"),
            ("100", "100"),
            (".50", "0.5"),
            ("-0", "0"),
            ("12.5e-3", "0.0125"),
            ("1e20", "100000000000000000000"),
            ("1e-18", "0.000000000000000001"),
        ] {
            assert_eq!(text.parse::<Cost>().map(String::from).as_deref(), Ok(plain));
        }
    }

    #[test]
    fn what_cannot_be_held_exactly_is_refused() {
        for (text, error) in [
            ("", NotANumber),
            ("inf", NotANumber),
            ("NaN", NotANumber),
            ("1.2.3", NotANumber),
            ("2,5", DecimalComma),
            ("-1", Negative),
            ("1.1e20", TooLarge),
            ("1e2000000000", TooLarge),
            ("1e-19", TooPrecise),
        ] {
            assert_eq!(text.parse::<Cost>(), Err(error), "{text}");
        }
    }
}
