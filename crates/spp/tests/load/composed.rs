//! Components as one model, and what automata say of their own states and events.

use spp::{Load, Problem};

use crate::{Folder, chain, events, refuse};

const DOOR: &str = "<Generator><A> badge +C+ push </A><T> shut badge free free push open </T>
    <I> shut </I><M> shut open </M></Generator>";

fn folder() -> Folder {
    Folder::with(&[("door.gen", DOOR), ("user.dot", &chain(&["walk", "badge"]))])
}

fn secrets(problem: &Problem) -> Vec<(&str, u64)> {
    let secrets = problem.set().model(0).all_secrets();
    secrets.map(|(_, secret)| (secret.name.as_str(), secret.requirement)).collect()
}

#[test]
fn a_product_in_a_problem_file_is_what_composing_makes() {
    let folder = folder();
    let net = r#"Product([File("user.dot"), File("door.gen")])"#;
    let fields = r#"start: "user.s1", protect_controllable: true, secret_marked: 2"#;
    let path = folder.write("both.ron", format!("Problem(net: {net}, {fields})"));
    let mut load = folder.load(&["user.dot", "door.gen"]).compose();
    load.options.starts = vec!["user.s1".into()];
    let composed = load.read().unwrap().protect_controllable().secret_marked(2).problem().unwrap();
    let stated = Load::new(&path).problem().unwrap();
    assert_eq!(stated.set().model(0), composed.set().model(0));
    assert_eq!((&*events(&stated), secrets(&stated)), ("badge=1:1", vec![("door.open", 2)]));
    assert!(stated.warnings()[0].to_string().ends_with("though it is marked: \"door.shut\""));
    assert_eq!(spp_pnml::survey(&path).files, stated.files());
}

#[test]
fn an_inline_component_is_called_by_its_position() {
    let folder = folder();
    let inline = r#"Inline(places: {"p": 0}, transitions: [(id: "badge", produce: {"p": 1})])"#;
    let text =
        format!(r#"Problem(net: Product([File("door.gen"), {inline}]), secrets: {{"2.p": 1}})"#);
    let path = folder.write("both.ron", text);
    assert_eq!(Load::new(&path).problem().unwrap().set().model(0).net().transitions().len(), 2);
    assert_eq!(spp_pnml::survey(&path).files.len(), 2);
}

#[test]
fn what_would_be_lost_is_refused() {
    let folder = folder();
    let user = || folder.load(&["user.dot"]);
    refuse(user().secret_marked(1), &["no state is marked"]);
    refuse(user().secret("s1", 1).protect_controllable(), &["no event is controllable"]);
    folder.write("own.ron", r#"Problem(net: File("user.dot"), secrets: {"s1": 1})"#);
    refuse(folder.load(&["own.ron", "door.gen"]).compose(), &["own.ron", "is a problem"]);
    let mut load = folder.load(&["user.dot", "door.gen"]).compose();
    load.options.starts = vec!["s1".into()];
    refuse(load, &["\"s1\""]);
}

#[test]
fn an_event_in_parts_is_only_checked_and_passed_as_a_whole() {
    let folder = Folder::with(&[]);
    for number in 0..9 {
        folder.write(&format!("c{number}.dot"), chain(&["tick/a", "tick/b", "tick/c"]));
    }
    let load = folder.load(&["."]).compose().secret_action("tick/c", 3).protect_all();
    refuse(load.clone().per_transition(), &["\"tick\" has too many combinations"]);
    let problem = load.problem().unwrap();
    assert!(problem.actions("must_pass", &["tick"].into()).is_ok());
    assert!(problem.actions("must_pass", &["tick/a"].into()).is_err());
}

fn inline(transitions: &str) -> String {
    format!(r#"Inline(places: {{"s": 1, "p": 0}}, transitions: [{transitions}])"#)
}

fn solved(load: Load) -> spp::Answer {
    spp::solve(&load.compose().problem().unwrap(), &Default::default(), &Default::default())
        .unwrap()
}

#[test]
fn an_invisible_move_does_not_pass_the_check_of_its_namesake() {
    let step = r#"id: "t", event: "approve", consume: {"s": 1}, produce: {"p": 1}"#;
    let (seen, unseen) =
        (inline(&format!("({step})")), inline(&format!("({step}, invisible: true)")));
    let folder = Folder::with(&[("a.ron", &seen), ("b.ron", &unseen)]);
    let answer = solved(folder.load(&["a.ron", "b.ron"]).protect_all().secret("b.p", 1));
    assert_eq!(answer.status(), spp::Status::Infeasible);
}

#[test]
fn a_coloured_transition_is_named_for_all_its_bindings() {
    let roles = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/roles.pnml");
    let folder = folder();
    let load = folder.load(&["door.gen"]).model(roles).compose().secret_action("roles.login", 1);
    let problem = load.problem().unwrap();
    let (_, secret) = problem.set().model(0).all_secrets().next().unwrap();
    assert!(matches!(&secret.kind, spp_core::SecretKind::Action(all) if all.len() > 1));
}

#[test]
fn a_run_with_a_step_in_parts_is_not_called_real() {
    let fill =
        |n| format!(r#"(id: "t{n}", event: "e", consume: {{"s": 1}}, produce: {{"p": 1}}),"#);
    let blocked = r#"(id: "u", event: "f", inhibitor_arcs: {"p": 1})"#;
    let net = inline(&((0..17).map(fill).collect::<String>() + blocked));
    let ways: String =
        (0..17).map(|n| format!("q -> m{n} [label=e]; m{n} -> v [label=f];")).collect();
    let folder =
        Folder::with(&[("a.ron", &net), ("b.dot", &format!("digraph {{ __start -> q; {ways} }}"))]);
    let mut load = folder.load(&["a.ron", "b.dot"]).secret("b.v", 1);
    load.options.relax = true;
    assert!(solved(load).to_json().contains(r#""real": null"#));
}
