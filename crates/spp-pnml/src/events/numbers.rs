//! Numbers as spreadsheets show them: `2,5`, `1 234,50 €`, `USD 1,234.50`, `$ -`.

use spp_core::{Cost, ParseCostError};

/// Currencies that are written as words, in lower case and without a full stop.
const CURRENCY_WORDS: &str = "euro euros eur dollar dollars usd gbp chf fr sfr kr dkr nkr skr zł \
    zl kč ft lei leu lv лв kn din дин ден руб р грн тг rs rp rm r tl s/ bs gs kz ksh sh dh da \
    ر.س د.إ ريال 円 元 圓 원 บาท đ";

/// Capitals that stand beside an amount to scale it or to measure time, and are no currency.
const SCALES: &str =
    "K M B G T MM MN BN MIO MIL MLN MLD MRD BIL BLN BIO TSD THS MIN SEC HRS DAY PCT";

/// The sign between the whole part and the fraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    fn of(sign: &str) -> Self {
        if sign.starts_with(',') { DecimalMark::Comma } else { DecimalMark::Point }
    }

    /// The mark that a cell has beyond doubt, or that its groups leave over, if any.
    fn shown_by(cell: &str) -> Option<Self> {
        let number = Amount::of(cell).number;
        match (decimal_at(number), number.rfind(['.', ','])) {
            (Some(at), _) => (!is_ambiguous(number)).then(|| Self::of(&number[at..])),
            (None, Some(at)) if number[at..].starts_with(',') => Some(DecimalMark::Point),
            (None, group) => group.map(|_| DecimalMark::Comma),
        }
    }
}

/// How a table writes its numbers, which decides what `1.250` is.
#[derive(Clone, Copy)]
pub(super) enum Notation {
    /// Its other numbers have this mark, so the other sign separates groups.
    Shown(DecimalMark),
    /// Nothing shows it, and this mark usually goes with its delimiter.
    Usual(DecimalMark),
    /// Its numbers have both marks.
    Mixed,
}

impl Notation {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, delimiter: u8) -> Self {
        let mut shown = cells.filter_map(DecimalMark::shown_by);
        match shown.next() {
            Some(first) if shown.all(|mark| mark == first) => Notation::Shown(first),
            Some(_) => Notation::Mixed,
            None if delimiter == b';' => Notation::Usual(DecimalMark::Comma),
            None => Notation::Usual(DecimalMark::Point),
        }
    }
}

/// A cell's number, and the currency before or after it.
pub(super) struct Amount<'a> {
    number: &'a str,
    pub currency: Option<&'a str>,
}

/// A number with a decimal point and no groups. A text that is no number is left as it is.
pub(super) struct Plain {
    pub text: String,
    /// Whether only the table's delimiter speaks against a thousand times as much.
    pub is_guess: bool,
}

impl<'a> Amount<'a> {
    pub fn of(cell: &'a str) -> Self {
        // Right-to-left sheets put marks of direction around a currency.
        let trim = |text: &'a str| {
            text.trim_matches(|c: char| c.is_whitespace() || "\u{200e}\u{200f}\u{61c}".contains(c))
        };
        let cell = trim(cell);
        let cuts = cell.char_indices().map(|(at, _)| at).skip(1);
        let before = cuts.clone().take(8).map(|at| cell.split_at(at));
        let after = cuts.map(|at| cell.split_at(at)).filter(|it| it.1.len() <= 16);
        let is_sign = |c: char| c.is_ascii_digit() || is_dash(c);
        let mut readings = (before.map(|(currency, number)| (number, currency)).chain(after))
            .map(|(number, currency)| (trim(number), trim(currency)))
            .filter(|&(number, _)| number.starts_with(|c| is_sign(c) || ".,+".contains(c)))
            .filter(|&(number, currency)| number.ends_with(is_sign) && is_currency(currency));
        // Of `Fr` and `Fr.` before a 5, the longer is meant.
        match readings.by_ref().max_by_key(|reading| reading.1.len()) {
            Some((number, currency)) => Amount { number, currency: Some(currency) },
            None => Amount { number: cell, currency: None },
        }
    }

    /// It gives `None` for a number such as `1.250` if the notation leaves its meaning open.
    pub fn plain(&self, notation: Notation) -> Option<Plain> {
        // Accountants write a dash for zero, and for no cents.
        let number = match self.number.trim_end_matches(is_dash) {
            "" => "0",
            rest if rest.ends_with(['.', ',']) && rest != self.number => &format!("{rest}00"),
            _ => self.number,
        };
        let (whole, fraction) = number.split_at(decimal_at(number).unwrap_or(number.len()));
        let (whole, fraction) = match notation {
            _ if !is_ambiguous(number) => (whole, fraction),
            Notation::Shown(mark) | Notation::Usual(mark) if mark == DecimalMark::of(fraction) => {
                (whole, fraction)
            }
            Notation::Shown(_) => (number, ""),
            Notation::Usual(_) | Notation::Mixed => return None,
        };
        let whole = if is_grouped(whole) { whole.replace(is_separator, "") } else { whole.into() };
        let is_guess = is_ambiguous(number) && matches!(notation, Notation::Usual(_));
        Some(Plain { text: whole + &fraction.replace(',', "."), is_guess })
    }
}

/// A sign such as `€`, `R$` or `kr.`, or a code such as `EUR`.
fn is_currency(text: &str) -> bool {
    let is_sign = |c| {
        matches!(c, '$' | '¢'..='¥' | '֏' | '؋' | '৳' | '฿' | '៛' | '₠'..='\u{20cf}' | '﷼' | '＄')
            || matches!(c, '￠' | '￡' | '￥' | '￦')
    };
    let letters = text.trim_matches(is_sign);
    let is_code = |lengths: std::ops::RangeInclusive<usize>| {
        lengths.contains(&letters.len())
            && letters.bytes().all(|byte| byte.is_ascii_uppercase())
            && !SCALES.split(' ').any(|scale| scale == letters)
    };
    match text.chars().count() - letters.chars().count() {
        0 => {
            let word = text.trim_end_matches('.').to_lowercase();
            is_code(3..=3) || CURRENCY_WORDS.split(' ').any(|known| known == word)
        }
        1 => is_code(0..=3),
        _ => false,
    }
}

/// One name for the spellings of a common currency.
pub(super) fn currency_name(currency: &str) -> String {
    let name = currency.trim_end_matches('.').to_uppercase();
    let common = match &*name {
        "€" | "EURO" | "EUROS" => "EUR",
        "$" | "US$" | "DOLLAR" | "DOLLARS" => "USD",
        "£" => "GBP",
        "FR" | "SFR" => "CHF",
        other => other,
    };
    common.into()
}

fn is_dash(c: char) -> bool {
    matches!(c, '-' | '‐'..='―' | '−')
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, '.' | ',' | '\'' | '’')
}

/// Whether it has groups of three digits, or of two before the last as in India.
fn is_grouped(whole: &str) -> bool {
    let lengths: Vec<_> = whole.split(is_separator).map(str::len).collect();
    match lengths[..] {
        [1..=3, ref middle @ .., 3] => [2, 3].iter().any(|n| middle.iter().all(|it| it == n)),
        _ => false,
    }
}

/// The last point or comma, unless the same sign comes earlier too and so separates groups.
fn decimal_at(number: &str) -> Option<usize> {
    number.rfind(['.', ',']).filter(|&at| !number[..at].contains(&number[at..=at]))
}

/// Whether it has the shape of `1.250` or `12,500`.
pub(super) fn is_ambiguous(number: &str) -> bool {
    let number = number.strip_prefix('+').unwrap_or(number);
    number.split_once(['.', ',']).is_some_and(|(whole, fraction)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && fraction.len() == 3
            && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
    })
}

/// The cost nearest to a plain number that has more than 18 digits after the point.
pub(super) fn rounded(number: &str) -> Result<Cost, ParseCostError> {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent: i32 = exponent.parse().map_err(|_| ParseCostError::NotANumber)?;
    let (whole, fraction) = (whole.trim_start_matches('+'), fraction);
    let digits = [whole, fraction].concat();
    let Ok(kept) = usize::try_from(whole.len() as i64 + i64::from(exponent) + 18) else {
        return Ok(Cost::ZERO);
    };
    let (head, tail) = digits.split_at_checked(kept).ok_or(ParseCostError::TooPrecise)?;
    let last = if tail.starts_with(['5', '6', '7', '8', '9']) { "1e-18" } else { "0" };
    format!("0{head}e-18")
        .parse::<Cost>()?
        .checked_add(last.parse()?)
        .ok_or(ParseCostError::TooLarge)
}
