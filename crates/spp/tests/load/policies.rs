//! The names in a question, and policies in files.

use spp::{Load, Names, Problem};
use spp_core::Policy;

use crate::{Folder, chain};

fn door(folder: &Folder) -> Load {
    let mut load = Load::new(folder.write("m.dot", chain(&["a", "b", "a,b", "#c", "open", "key"])));
    load.options.labels = Some(spp_pnml::Labels::Whole);
    load.secret("s5", 1).protect("a*").protect("b").protect("#c").installed("key")
}

fn listed(problem: &Problem, policy: &Policy) -> String {
    policy.iter().map(|key| &*problem.set().event(key).name).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_list_is_split_and_an_exact_name_is_not() {
    let problem = door(&Folder::with(&[])).problem().unwrap();
    for (names, expected) in [
        (Names::lists(["a, b"]), "a b key"),
        (Names::lists([r"a\,b"]), "a,b key"),
        (Names::exact(["a,b"]), "a,b key"),
        (Names::exact(["*b"]), "a,b b key"),
        (Names::lists([""]), "key"),
    ] {
        assert_eq!(listed(&problem, &problem.policy(&names).unwrap()), expected);
    }
    let error = problem.policy(&["open"].into()).unwrap_err();
    assert_eq!(
        (error.setting(), error.hint().unwrap().setting),
        (Some(("policy", "open")), "protect")
    );
    assert!(problem.events("forbid", &["key"].into()).unwrap_err().cause().contains("installed"));
    assert_eq!(problem.actions("must_pass", &Names::lists(["open, t0"])).unwrap(), ["open", "t0"]);
    assert_eq!(problem.with_targets(&["s1=2, s2".into()]).unwrap().1[0].tokens().len(), 2);
}

#[test]
fn a_policy_file_is_json_or_lines_and_names_what_is_gone() {
    let folder = Folder::with(&[]);
    let problem = door(&folder).problem().unwrap();
    let json = r##"{"status": "optimal", "policy": ["a,b", "a*", "#c"], "cost": 3}"##;
    let utf16 = format!("\u{feff}{json}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [json.into(), utf16, b"\xef\xbb\xbf# May\r\n a,b \r\n\r\na*\n#c".to_vec()] {
        let read = problem.policy_file(&folder.write("policy", bytes)).unwrap();
        assert_eq!(
            (&*listed(&problem, &read.policy), read.gone),
            ("a,b #c key", vec!["a*".into()])
        );
    }
    for (text, cause, line) in [
        (r#"{"status": "infeasible"}"#, "infeasible", None),
        ("{\n\"policy\": [\"a\"", "not the JSON", Some(2)),
        ("a\nopen", "not protectable", Some(2)),
    ] {
        let error = problem.policy_file(&folder.write("policy", text)).unwrap_err();
        assert!(error.cause().contains(cause) && error.line() == line, "{error}");
    }
    let strict = door(&folder).deny_warnings().problem().unwrap();
    assert!(strict.policy_file(&folder.write("policy", "fax")).is_err());
}
