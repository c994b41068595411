//! What is written is read back the same, for seeded random problems with awkward names.

use fastrand::Rng;
use spp_core::{
    Counting, Event, Net, NetBuilder, OmittedKind, PlaceId, Position, Problem, ProblemBuilder,
    Target,
};
use spp_pnml::{
    Format, Model, TokenBound, read_problem, write_formula, write_pnml, write_ron, write_template,
};

use crate::{accept_with, options};

const PIECES: [&str; 22] = [
    "p", "t0", "spp_", "a0", "1", " ", "\n", "\r", "\t", "\0", "\u{1b}", "\u{85}", "\u{ffff}",
    "\"", "\\", "\\u{41}", "<&'>", "]]>", "//", "/*", "é金", "𝔳",
];

fn text(rng: &mut Rng) -> String {
    (0..rng.usize(..3)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect()
}

fn count(rng: &mut Rng) -> u64 {
    [0, 0, 1, 2, u64::MAX][rng.usize(..5)]
}

fn counts(rng: &mut Rng, places: &[PlaceId]) -> Vec<(PlaceId, u64)> {
    places.iter().map(|&place| (place, count(rng))).collect()
}

fn position(rng: &mut Rng) -> Position {
    Position { x: rng.f64() * 1e3 - 500.0, y: [0.0, 1e-7, 1e21][rng.usize(..3)] }
}

/// A step that the builder refuses, such as a repeated id, is left out.
fn net(rng: &mut Rng, relaxed: bool) -> Net {
    let mut builder = NetBuilder::new();
    let places: Vec<_> =
        (0..rng.usize(..6)).filter_map(|_| builder.place(&text(rng), count(rng)).ok()).collect();
    for &place in &places {
        for _ in 0..2 {
            _ = match rng.u8(..5) {
                0 => builder.open(place),
                1 => builder.capacity(place, count(rng)),
                2 => builder.position_place(place, position(rng)),
                _ => Ok(()),
            };
        }
        if rng.bool() {
            builder.name_place(place, &text(rng)).unwrap();
        }
    }
    let ids: std::collections::BTreeSet<_> = (0..rng.usize(..6)).map(|_| text(rng)).collect();
    for id in ids {
        let name = rng.bool().then(|| text(rng));
        let added =
            builder.transition(&id, name.as_deref(), &counts(rng, &places), &counts(rng, &places));
        let added = added.unwrap();
        let place = rng.choice(&places).copied();
        _ = match (rng.u8(..6), place) {
            (0, _) => builder.invisible(added),
            (1, _) => builder.position_transition(added, position(rng)),
            (2, _) => builder.alias(added, &text(rng)),
            (3, Some(place)) if relaxed => builder.omit_arc(added, place, OmittedKind::Reset),
            (4, Some(place)) if relaxed => {
                builder.omit_arc(added, place, OmittedKind::Inhibitor { weight: 2 })
            }
            _ => Ok(()),
        };
    }
    builder.build()
}

fn problem(rng: &mut Rng, net: &Net) -> Option<Problem> {
    let mut builder = ProblemBuilder::new(net.clone());
    for transition in net.transitions() {
        let name = if rng.bool() { text(rng) } else { transition.label().into() };
        let relabel = name != transition.label();
        let cost: spp_core::Cost =
            format!("{}.{}", count(rng), rng.u64(..10u64.pow(18))).parse().unwrap();
        let counting = if rng.bool() { Counting::Parikh } else { Counting::Indicator };
        let event =
            Event::new(name).with_cost(cost).with_clearance(count(rng)).with_counting(counting);
        let event = if rng.u8(..8) == 0 { event.with_group(text(rng)) } else { event };
        if rng.u8(..8) == 0 {
            builder.group(transition.key(), &text(rng)).unwrap();
        }
        if let (Ok(event), true) = (builder.event(event), relabel) {
            builder.relabel(transition.key(), event).unwrap();
        }
    }
    for place in net.places() {
        _ = builder.secret(place.key(), count(rng));
    }
    let places: Vec<_> = net.places().map(|place| place.key()).collect();
    _ = builder.secret_action(&text(rng), count(rng));
    _ = builder.secret_action("*", count(rng));
    _ = builder.secret_marking(&text(rng), Target::from_iter(counts(rng, &places)), count(rng));
    _ = builder.reset(&text(rng));
    builder.tolerate(rng.u32(..3));
    let mut problem = builder.build().ok()?;
    if rng.bool() {
        problem = problem.per_transition().ok()?;
    }
    let installed = problem.events().map(|(key, _)| key).filter(|_| rng.u8(..4) == 0).collect();
    problem.with_installed(&installed).ok()
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert!(!text.contains(|c: char| c != '\n' && c.is_control() || c == '\u{ffff}'), "{text:?}");
    text
}

#[test]
fn both_writers_lose_nothing() {
    let (mut problems, mut replaced_ids) = (0, 0);
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let net = net(rng, true);
        let places: Vec<_> = net.places().map(|place| place.key()).collect();
        let targets: Vec<_> =
            (0..rng.u8(..3)).map(|_| Target::from_iter(counts(rng, &places))).collect();
        let problem = problem(rng, &net).filter(|_| seed % 4 > 0);
        let model = problem.as_ref().map_or(Model::from(&net), Model::from).with_targets(&targets);
        let pnml = written(|out| write_pnml(out, model));
        problems += usize::from(problem.is_some());
        replaced_ids += usize::from(pnml.contains("exactId"));
        for (format, text) in
            [(Format::Pnml, pnml), (Format::Ron, written(|out| write_ron(out, model)))]
        {
            let document = accept_with(format, &text, &options(|it| it.relax = true));
            assert_eq!((document.net(), document.problem()), (&net, problem.as_ref()), "{text}");
            assert_eq!(document.targets, targets, "{text}");
        }
    }
    assert!(problems > 300 && replaced_ids > 300, "{problems} {replaced_ids}");
}

#[test]
fn a_template_is_read_as_it_stands_and_uncommented() {
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &str| {
        std::fs::write(folder.path().join("problem.ron"), text).unwrap();
        read_problem(folder.path().join("problem.ron")).unwrap_or_else(|error| panic!("{error}"))
    };
    for seed in 0..200 {
        let net = net(&mut Rng::with_seed(seed), false);
        std::fs::write(folder.path().join("a net.ron"), written(|out| write_ron(out, &net)))
            .unwrap();
        let template = written(|out| write_template(out, &net, "a net.ron", None));
        assert_eq!(read(&template), ProblemBuilder::new(net.clone()).build().unwrap());

        let full = read(&template.replace("        // \"", "        \""));
        let mut visible = net.transitions().filter(|transition| !transition.is_invisible());
        assert!(visible.all(|transition| full.event_of(transition.key()).is_some()));
        let unmarked = net.places().filter(|place| place.tokens() == 0 && !place.is_open());
        let secrets = full.all_secrets().map(|(_, it)| (it.name.as_str(), it.requirement));
        assert!(secrets.eq(unmarked.map(|place| (place.id(), 1))), "{template}");
    }
}

#[test]
fn a_template_shows_each_place_with_its_actions() {
    let door = crate::accept(Format::Fsm, crate::fsm::DOOR);
    let template = written(|out| write_template(out, door.net(), "door.fsm", None));
    assert!(
        template.contains(r#"// "hall": 1, // entered by "knock"; left by nothing"#),
        "{template}"
    );
}

#[test]
fn names_in_any_script_stay_readable() {
    let mut builder = NetBuilder::new();
    builder.place("तिजोरी ตู้เซฟ", 0).unwrap();
    let net = builder.build();
    assert!(written(|out| write_ron(out, &net)).contains("\"तिजोरी ตู้เซฟ\": 0"));
}

#[test]
fn a_formula_names_places_as_the_net_does() {
    let mut builder = NetBuilder::new();
    let [vault, counter] = ["the vault", "counter"].map(|id| builder.place(id, 0).unwrap());
    let net = builder.build();
    assert!(written(|out| write_pnml(out, &net)).contains(r#"<place id="spp_p0">"#));
    let formula = |alternatives: &[Vec<TokenBound>]| {
        let text: String =
            written(|out| write_formula(out, &net, "f", alternatives)).split_whitespace().collect();
        let body = text.split_once("<finally>").unwrap().1.split_once("</finally>").unwrap().0;
        body.replace("integer-", "").replace("tokens-count", "n")
    };
    let (at_least, at_most) = (TokenBound::AtLeast(vault, 1), TokenBound::AtMost(counter, 2));
    let first = "<le><constant>1</constant><n><place>spp_p0</place></n></le>";
    let second = "<le><n><place>counter</place></n><constant>2</constant></le>";
    assert_eq!(
        formula(&[vec![at_least, at_most], vec![at_least]]),
        format!("<disjunction><conjunction>{first}{second}</conjunction>{first}</disjunction>")
    );
    assert_eq!(formula(&[]), "<le><constant>1</constant><constant>0</constant></le>");
    assert_eq!(formula(&[vec![]]), "<le><constant>0</constant><constant>0</constant></le>");
}
