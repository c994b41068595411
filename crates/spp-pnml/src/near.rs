//! Finds the known name that a misspelt one stands for.

use spp_core::{Net, ProblemBuilder};

/// Longer names are not compared, since the distance takes quadratic time.
const LONGEST: usize = 256;

/// The candidate that `name` most likely misspells, if any is close. The first wins a tie.
///
/// ```
/// assert_eq!(spp_pnml::nearest("Valut", ["start", "vault"]), Some("vault"));
/// assert_eq!(spp_pnml::nearest("otp", ["start", "vault"]), None);
/// ```
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = name.trim().to_lowercase();
    let length = wanted.chars().count();
    let most_edits = (length / 2).clamp(1, 4);
    let distance = |candidate: &str| {
        if candidate == name || candidate.len().max(wanted.len()) > LONGEST {
            return None;
        }
        let known = candidate.to_lowercase();
        let known_length = known.chars().count();
        let gap = known_length.abs_diff(length);
        let edits = (gap <= most_edits).then(|| strsim::osa_distance(&wanted, &known));
        edits.filter(|&edits| edits <= most_edits).or_else(|| {
            let is_part = known.contains(&wanted) || wanted.contains(&known);
            (is_part && length.min(known_length) >= 3).then_some(most_edits + gap)
        })
    };
    let scored = candidates.into_iter().filter_map(|known| Some((distance(known)?, known)));
    scored.min_by_key(|scored| scored.0).map(|scored| scored.1)
}

/// Every text that can stand for a place.
pub(crate) fn place_names(net: &Net) -> impl Iterator<Item = &str> {
    net.places().flat_map(|place| [place.id()].into_iter().chain(place.name()))
}

/// Every text that can stand for a transition.
pub(crate) fn transition_names(net: &Net) -> impl Iterator<Item = &str> {
    net.transitions().flat_map(|transition| transition.name().into_iter().chain([transition.id()]))
}

/// Every text that can stand for a secret action or a reset.
pub(crate) fn action_names(builder: &ProblemBuilder) -> impl Iterator<Item = &str> {
    let transitions = builder.net().transitions();
    transitions.flat_map(|it| [builder.label(it.key()), it.id()].into_iter().chain(it.aliases()))
}
