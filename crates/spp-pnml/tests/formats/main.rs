//! The readers and writers, through the public API.

mod coloured;
mod compose;
mod dot;
mod encodings;
mod events;
mod faudes;
mod files;
mod fsm;
mod limits;
mod pnml;
mod pnml_refusals;
mod relax;
mod ron;
mod round_trip;
mod spec;

use spp_core::{Net, PlaceId};
use spp_pnml::{Document, Error, Format, ReadOptions, WarningKind, read_bytes};

/// By how much to multiply the number of seeds of a random test.
fn seeds() -> u64 {
    std::env::var("SPP_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

#[track_caller]
fn accept_with(format: Format, text: impl AsRef<[u8]>, options: &ReadOptions) -> Document {
    match read_bytes(text.as_ref(), format, options) {
        Ok(document) => document,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
fn accept(format: Format, text: impl AsRef<[u8]>) -> Document {
    accept_with(format, text, &ReadOptions::default())
}

/// Asserts that the text is refused with `cause`, which the quoted line does not count towards.
/// The hint does, spelled as a flag.
#[track_caller]
fn refuse(format: Format, text: impl AsRef<[u8]>, cause: &str) -> Error {
    let shown = String::from_utf8_lossy(text.as_ref());
    let error = read_bytes(text.as_ref(), format, &ReadOptions::default()).expect_err(&shown);
    let hint = error.hint().map_or(String::new(), |hint| {
        hint.advice(&format!("--{} {}", hint.setting, hint.value.as_deref().unwrap_or("")))
    });
    assert!(format!("{}; {hint}", error.kind()).contains(cause), "no {cause:?} in {error}");
    error
}

fn warnings(document: &Document) -> Vec<WarningKind> {
    document.warnings.iter().map(|warning| warning.kind()).collect()
}

fn weights(net: &Net, weights: &[(PlaceId, u64)]) -> String {
    let term = |&(place, weight): &(PlaceId, u64)| match weight {
        1 => net.place(place).id().to_string(),
        _ => format!("{weight}*{}", net.place(place).id()),
    };
    weights.iter().map(term).collect::<Vec<_>>().join("+")
}

/// A net on one line, such as `p=1 q>=0; t: p -> 2*q`, with transitions shown by their labels.
fn sketch(document: &Document) -> String {
    let net = document.net();
    let places = net.places().map(|place| {
        format!("{}{}{}", place.id(), if place.is_open() { ">=" } else { "=" }, place.tokens())
    });
    let mut parts = vec![places.collect::<Vec<_>>().join(" ")];
    parts.extend(net.transitions().map(|t| {
        format!("{}: {} -> {}", t.label(), weights(net, t.consume()), weights(net, t.produce()))
    }));
    parts.join("; ")
}

fn page(content: &str) -> String {
    format!(r#"<pnml><net id="n"><page id="g">{content}</page></net></pnml>"#)
}

/// The place `p` with one token, the transition `t`, and `rest`.
fn with_p_and_t(rest: &str) -> String {
    page(&format!(r#"<place id="p" initialMarking="1"/><transition id="t"/>{rest}"#))
}
