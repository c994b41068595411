//! Several models and folders, and the lanes and calls of processes.

use spp::{EventTerms, Load, Problem};

use crate::{Folder, chain, events, problem_file, refuse};

fn bank() -> Folder {
    Folder::with(&[
        ("pay.dot", &chain(&["login", "otp", "pay"])),
        ("more/read.dot", &chain(&["login", "read"])),
    ])
}

fn names(problem: &Problem) -> Vec<&str> {
    problem.models().iter().map(|it| it.path.file_name().unwrap().to_str().unwrap()).collect()
}

#[test]
fn a_name_applies_to_each_model_that_has_it() {
    let folder = bank();
    let load = || folder.load(&["pay.dot", "more/read.dot"]).secret_action("pay", 2);
    let problem = load().secret("s2", 1).protect("login").protect("otp").problem().unwrap();
    let secrets = problem.set().models().map(|(_, model)| model.all_secrets().len());
    assert_eq!(secrets.collect::<Vec<_>>(), [2, 1]);
    assert_eq!(events(&problem), "login=1:1 otp=1:1");
    assert_eq!(refuse(load().reset("raed"), &["mean \"read\"?"]).path(), None);
    let table = folder.write("t.csv", "event\nread\nfax\notp");
    refuse(load().events(&table), &["t.csv:3: ", "\"fax\""]);
    assert_eq!(load().catalogue(table).problem().unwrap().unused_events(), ["fax"]);
}

#[test]
fn a_start_applies_to_each_automaton_that_has_it() {
    let folder = bank();
    folder.write("net.ron", r#"Inline(places: {"s3": 0, "p": 1}, transitions: [])"#);
    let mut load = Load::new(folder.path(""));
    load.options.starts = vec!["s3".into()];
    let problem = load.clone().any().unwrap();
    let nets = problem.models().iter().map(|model| model.document.net());
    let starts = nets.map(|net| net.places().find(|place| place.tokens() > 0).unwrap().id());
    assert_eq!(starts.collect::<Vec<_>>(), ["s0", "p", "s3"]);
    load.options.starts.push("s9".into());
    refuse(load, &["\"s9\"", "no automaton"]);
}

#[test]
fn a_folder_stands_for_each_model_under_it_once() {
    let folder = bank();
    folder.write("pay.ron", problem_file("pay.dot", ""));
    folder.write(".git/x.dot", "broken");
    folder.write("notes.txt", "no model");
    let problem = folder.load(&["", "more/../more/read.dot"]).problem().unwrap();
    assert_eq!(names(&problem), ["read.dot", "pay.ron"]);
    folder.write("more/bad.dot", "digraph {\n a -> ; }");
    let error = refuse(folder.load(&[""]), &["bad.dot:2:"]);
    assert_eq!((error.path(), error.line()), (Some(&*folder.path("more/bad.dot")), Some(2)));
    refuse(Load::new(Folder::with(&[("a.txt", "")]).path("")), &["holds no model"]);
}

#[test]
fn files_must_agree_on_an_event() {
    let folder = bank();
    folder.write("a.ron", problem_file("pay.dot", r#"events: {"login": (cost: 2)}, tolerate: 1"#));
    folder.write("b.ron", problem_file("more/read.dot", r#"events: {"login": (cost: 3)}"#));
    refuse(folder.load(&["a.ron", "b.ron"]), &["a.ron", "b.ron", "\"login\""]);
    let settled = folder.load(&["a.ron", "b.ron"]).protect(EventTerms::new("login").cost(4));
    assert_eq!(events(&settled.problem().unwrap()), "login=4:1");
    let problem = folder.load(&["more/read.dot", "a.ron"]).protect_all().problem().unwrap();
    assert_eq!(events(&problem), "login=2:1 read=1:1 otp=1:1 pay=1:1");
    assert_eq!(problem.set().tolerance(), 1);
}

#[test]
fn transitions_of_different_models_are_different_checks() {
    let folder = bank();
    let load = folder.load(&["pay.dot", "more/read.dot"]).secret("s2", 1).per_transition();
    let load = load.protect("login").protect(EventTerms::new("read.dot:t0").cost(3));
    let problem = load.installed("pay.dot:t1").problem().unwrap();
    assert_eq!(events(&problem), "pay.dot:t0=1:1 pay.dot:t1=0:1! read.dot:t0=3:1");
    assert_eq!(problem.events("require", &["login"].into()).unwrap().len(), 2);
}

/// A process that does these elements in turn. Each is its tag's inside, its lane, and its content.
fn process(id: &str, elements: &[(&str, &str, &str)]) -> String {
    format!(
        r#"<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">
        <process id="{id}">{}</process></definitions>"#,
        flow(id, elements)
    )
}

fn flow(id: &str, elements: &[(&str, &str, &str)]) -> String {
    let (mut lanes, mut nodes) = (String::new(), format!(r#"<startEvent id="{id}0"/>"#));
    for ((tag, lane, content), at) in elements.iter().zip(1..) {
        let kind = tag.split(' ').next().unwrap();
        nodes += &format!(
            r#"<{tag} id="{id}{at}">{content}</{kind}>
            <sequenceFlow id="{id}_{at}" sourceRef="{id}{}" targetRef="{id}{at}"/>"#,
            at - 1
        );
        if !lane.is_empty() {
            lanes += &format!(
                r#"<lane id="{id}_l{at}" name="{lane}"><flowNodeRef>{id}{at}</flowNodeRef></lane>"#
            );
        }
    }
    format!("<laneSet>{lanes}</laneSet>{nodes}")
}

#[test]
fn each_lane_is_a_group_and_no_lane_is_one_more() {
    let sign = r#"task name="Sign""#;
    let tasks = [(sign, "Clerk", ""), (sign, "Boss", ""), (sign, "", ""), ("task", "", "")];
    let folder = Folder::with(&[("p.bpmn", &process("p", &tasks))]);
    let load = folder.load(&["p.bpmn"]).secret_action("p4", 2).protect_all().group_by_lane();
    let problem = load.clone().problem().unwrap();
    let model = problem.set().model(0);
    let groups = model.net().transitions().filter_map(|it| model.group_of(it.key()));
    assert_eq!(groups.collect::<Vec<_>>(), ["Clerk", "Boss", "(no lane)", "(no lane)"]);
    let regrouped = load.protect(EventTerms::new("Sign").group("ink")).problem().unwrap();
    assert!(regrouped.warnings()[0].to_string().contains("\"ink\""));
}

#[test]
fn a_call_finds_its_process_in_another_given_file() {
    let folder = Folder::with(&[
        ("a.bpmn", &process("a", &[(r#"callActivity calledElement="b""#, "", "")])),
        ("b.bpmn", &process("b", &[(r#"task name="Pay""#, "", "")])),
    ]);
    folder.write("p.ron", problem_file("a.bpmn", r#"with: ["b.bpmn"]"#));
    let mut with = folder.load(&[""]);
    with.options.with = [folder.path("b.bpmn")].into_iter().collect();
    for (load, models) in
        [(folder.load(&["a.bpmn", "b.bpmn"]), 2), (folder.load(&["p.ron"]), 1), (with, 1)]
    {
        let problem = load.secret_action("Pay", 1).problem().unwrap();
        assert!(problem.set().models().all(|(_, model)| model.all_secrets().len() == 1));
        assert_eq!(problem.models().len(), models);
    }
}

#[test]
fn a_subprocess_resets_when_it_ends_and_is_not_passed_over_in_silence() {
    let inner = flow("in", &[(r#"task name="Confirm""#, "", "")]);
    let steps = [(r#"subProcess name="Pay later""#, "", &*inner), (r#"task name="Pay""#, "", "")];
    let folder = Folder::with(&[("p.bpmn", &process("p", &steps))]);
    let load = folder.load(&["p.bpmn"]).protect("Confirm");
    let problem = load.clone().secret_action("Pay", 1).reset("Pay later").problem().unwrap();
    let policy = problem.policy(&["Confirm"].into()).unwrap();
    let checked = spp_core::check(problem.set().model(0), &policy, &Default::default()).unwrap();
    assert_ne!(checked.outcome, spp_core::Verdict::Valid);
    let load = load.secret_action("Pay*", 1);
    assert!(load.clone().problem().unwrap().assumptions()[0].to_string().contains("Pay later"));
    assert_eq!(load.secret_action("Pay later", 1).problem().unwrap().assumptions(), []);
}
