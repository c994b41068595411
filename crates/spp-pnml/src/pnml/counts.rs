//! The spellings of a number of tokens.

use crate::error::Error;

/// A marking or a weight, as one label gives it.
#[derive(Clone, Copy)]
pub(super) enum Count {
    /// A number, with which the owner's other labels must agree.
    Total(u64),
    /// Tokens that are written out one by one, and add to those of the other labels.
    Listed(u64),
}

/// Why a text is no count, or does not fit an earlier one.
pub(super) enum Fault {
    NotANumber(String),
    /// What shows that tokens differ, such as `a second token class`.
    Colours(String),
    Disagrees(u64, u64),
}

impl Fault {
    /// `what` is such as `marking`, and `owner` such as `the place "p"`.
    pub fn at(self, offset: u64, what: &str, owner: &str) -> Error {
        let fault = match self {
            Fault::Colours(evidence) => return colours(offset, owner, &evidence),
            Fault::NotANumber(text) => {
                format!("{text:?}, which is not a whole number from 0 to 2^64 - 1")
            }
            Fault::Disagrees(old, new) => format!("given twice, as {old} and as {new}"),
        };
        Error::malformed(offset, format!("the {what} of {owner} is {fault}"))
    }
}

pub(super) fn colours(offset: u64, owner: &str, evidence: &str) -> Error {
    let message = format!(
        "{owner} has {evidence}: colours decide what can fire, and a coloured net is read only \
         as a PNML symmetric net, with a <structure> for each sort and term"
    );
    Error::unsupported(offset, message)
}

/// Reads the counts of one net.
#[derive(Default)]
pub(super) struct Counts {
    /// In Renew's reference nets `3` is one token that carries the number.
    pub numbers_are_data: bool,
    /// CPN Tools writes 0 for a term that is no number, with the term in a comment.
    pub comments_hide_terms: bool,
    /// The one token class of PIPE that the net may use.
    token_class: Option<String>,
}

impl Counts {
    /// Nothing, a number, black tokens, or PIPE's list `class,n,class,n`.
    pub fn read(&mut self, text: &str, has_comment: bool) -> Result<Option<Count>, Fault> {
        let colours = |evidence: String| Err(Fault::Colours(evidence));
        match whole_number(text) {
            Some(0) if self.comments_hide_terms && has_comment => {
                colours("a term that CPN Tools exported as 0".into())
            }
            Some(1) if self.numbers_are_data => Ok(Some(Count::Listed(1))),
            Some(_) if self.numbers_are_data => {
                colours(format!("{text}, which in a reference net is one token with that value"))
            }
            Some(number) => Ok(Some(Count::Total(number))),
            None if text.is_empty() => Ok(None),
            None => black_tokens(text).map_or_else(|| self.classes(text), Ok).map(Some),
        }
    }

    fn classes(&mut self, text: &str) -> Result<Count, Fault> {
        let mut total = None;
        let mut parts = text.split(',').map(str::trim);
        while let Some(class) = parts.next() {
            let is_class = class.starts_with(|c: char| c.is_alphabetic() || c == '_');
            let number = parts.next().and_then(whole_number).filter(|_| is_class);
            let number = number.ok_or_else(|| Fault::NotANumber(text.into()))?;
            if number > 0
                && (self.token_class.get_or_insert_with(|| class.into()) != class
                    || total.replace(number).is_some())
            {
                return Err(Fault::Colours(format!("a second token class, {class:?}")));
            }
        }
        Ok(Count::Total(total.unwrap_or(0)))
    }
}

/// A count of tokens, also when it is written as `2.0`. `1.000` could be a thousand.
pub(super) fn whole_number(text: &str) -> Option<u64> {
    text.strip_suffix(".0").unwrap_or(text).parse().ok()
}

/// Renew's `[];[]`, TAPAAL's `2'dot`, or ``2`()`` as in CPN Tools.
fn black_tokens(text: &str) -> Option<Count> {
    let mut listed = text.split_terminator(';');
    if listed.clone().all(|token| token.trim() == "[]") {
        return Some(Count::Listed(listed.by_ref().count() as u64));
    }
    let (times, token) = unbracketed(text).split_once(['\'', '`']).unwrap_or(("1", text));
    let is_black = matches!(unbracketed(token), "dot" | "[]") || token.trim() == "()";
    whole_number(times.trim()).filter(|_| is_black).map(Count::Total)
}

fn unbracketed(text: &str) -> &str {
    let text = text.trim();
    text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).map_or(text, str::trim)
}

/// Records a number that its owner may state in several ways, which must agree.
pub(super) fn settle(slot: &mut Option<u64>, count: Option<Count>) -> Result<(), Fault> {
    *slot = match (*slot, count) {
        (_, None) => *slot,
        (Some(old), Some(Count::Total(new))) if old != new => {
            return Err(Fault::Disagrees(old, new));
        }
        (_, Some(Count::Total(new))) => Some(new),
        (old, Some(Count::Listed(more))) => {
            let old = old.unwrap_or(0);
            Some(old.checked_add(more).ok_or(Fault::Disagrees(old, more))?)
        }
    };
    Ok(())
}
