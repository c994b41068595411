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
