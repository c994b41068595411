//! Calls, within a file and of other files.

use std::path::PathBuf;

use spp_pnml::{Document, Error, ReadOptions, read};
use tempfile::TempDir;

use crate::runs::{longest, runs_of};
use crate::shorthand::{accept, assert_assumes, assert_runs, definitions, event, process};

#[test]
fn a_call_is_an_event_and_returns_to_its_caller() {
    let xml = definitions(
        "<process id='main'><callActivity id='c' name='K' calledElement='p'/>\
         <callActivity id='D' calledElement='tns:p'/>[start A c B D C]</process>\
         <process id='p'>[start2 X end]</process>",
    );
    assert_runs(&xml, 9, "AKXBDXC", &["calls of one process"]);
    let document = accept(&xml);
    let (net, diagram) = (document.net(), document.diagram.as_ref().unwrap());
    let leave = diagram.completion(net.find_transition("K").unwrap()).unwrap();
    assert_eq!(net.transition(leave).label(), "leave \"K\"");
}

#[test]
fn a_call_can_be_interrupted_without_its_check() {
    let timer = event("boundaryEvent id='b' attachedToRef='C'", "timer");
    let xml = definitions(&format!(
        "<process id='main'><callActivity id='C' calledElement='p'/>{timer}[start C][b T]\
         </process><process id='p'>[X]</process>"
    ));
    assert_runs(&xml, 9, "CTX CXT T", &["cancel"]);
}

#[test]
fn a_called_process_also_starts_by_its_own_triggers() {
    let timer = event("startEvent id='t'", "timer");
    let xml = definitions(&format!(
        "<process id='main'><callActivity id='C'><extensionElements>\
         <z:calledElement xmlns:z='urn:z' processId='p'/></extensionElements></callActivity>\
         [start C]</process><process id='p'>{timer}[start2 X][t Y]</process>"
    ));
    assert_runs(&xml, 9, "CXY CYX YCX", &[]);
}

#[test]
fn a_process_may_call_itself() {
    let xml = process("<callActivity id='A' calledElement='process'/>[start xor A B][xor C]");
    let runs = runs_of(accept(&xml).net(), 5).unwrap();
    assert!(["C", "ACB", "AACBB"].iter().all(|run| runs.contains(*run)), "{runs:?}");
    assert!(!runs.contains("AB") && !runs.contains("ACBB"), "{runs:?}");
}

/// The process `id`, which performs `task`, calls `callee` as `C`, and then performs `Z`.
fn caller(id: &str, task: &str, callee: &str, rest: &str) -> String {
    let call = format!("<callActivity id='C' calledElement='{callee}'/>");
    definitions(&format!("{rest}<process id='{id}'>{call}[start {task} C Z]</process>"))
}

fn callee(id: &str, task: &str) -> String {
    definitions(&format!("<process id='{id}'>[start {task}]</process>"))
}

fn import(location: &str) -> String {
    format!("<import location='{location}' namespace='urn:lib'/>")
}

#[test]
fn a_callee_that_is_not_there_is_an_assumption() {
    assert_runs(&caller("p", "A", "g", "<globalUserTask id='g'/>"), 9, "ACZ", &[]);
    let global =
        accept(&caller("p", "A", "g", "<globalTask id='g' name='Pay'/>")).content.into_net();
    let call = global.transition(global.find_transition("C").unwrap());
    assert!(call.aliases().any(|alias| alias == "Pay"));
    for (callee, rest, assumed) in [
        ("elsewhere", "", "runs the process \"elsewhere\", which was not given"),
        ("stub", "<process id='stub'/>", "which was not given"),
        ("lib:p", &import("lib.bpmn"), "which was not given"),
        ("${next}", "", "runs a process that \"${next}\" names"),
        ("= next", "", "names"),
        ("", "", "is not named"),
    ] {
        let xml = caller("p", "A", callee, rest).replacen(' ', " xmlns:lib='urn:lib' ", 1);
        assert_runs(&xml, 9, "ACZ", &["a part of the model is missing"]);
        assert_assumes(&xml, &[assumed]);
    }
    let missing = &accept(&caller("p", "A", "elsewhere", "")).assumptions[0];
    assert_eq!(missing.hint().unwrap().setting, "with");
}

#[test]
fn an_error_of_a_callee_is_caught_by_its_code() {
    let main = "<error id='e1' errorCode='late'/><process id='p'>\
        <callActivity id='C' calledElement='q'/><boundaryEvent id='b' attachedToRef='C'>\
        <errorEventDefinition errorRef='e1'/></boundaryEvent>[start C Z]</process>";
    let throwing = |id: &str, code: &str| {
        definitions(&format!(
            "<error id='{id}' errorCode='{code}'/><process id='q'><endEvent id='e'>\
             <errorEventDefinition errorRef='{id}'/></endEvent>[X e]</process>"
        ))
    };
    let folder = Folder::of(&[
        ("main.bpmn", definitions(main)),
        ("same.bpmn", throwing("e2", "late")),
        ("other.bpmn", throwing("e1", "lost")),
    ]);
    assert_eq!([folder.runs(&["same.bpmn"]), folder.runs(&["other.bpmn"])], ["CX", "CXZ"]);
}

struct Folder(TempDir);

impl Folder {
    fn of(files: &[(&str, String)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for (name, text) in files {
            std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            std::fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, with: &[&str]) -> Result<Document, Error> {
        let mut options = ReadOptions::default();
        options.with = with.iter().map(|name| self.path(name)).collect();
        read(self.path("main.bpmn"), &options)
    }

    fn runs(&self, with: &[&str]) -> String {
        let document = self.read(with).unwrap();
        assert_eq!(document.assumptions, []);
        longest(&runs_of(document.net(), 7).unwrap())
    }
}

#[test]
fn imports_are_followed_from_file_to_file() {
    let folder = Folder::of(&[
        ("main.bpmn", caller("p", "A", "q", &(import("gone.bpmn") + &import("a%20b/q.bpmn")))),
        ("a b/q.bpmn", caller("q", "B", "r", &(import("../main.bpmn") + &import("list.xml")))),
        ("a b/list.xml", definitions(&import("r.bpmn"))),
        ("a b/r.bpmn", definitions("<process id='r'>[start X]</process><process>[Y]</process>")),
    ]);
    assert_eq!(folder.runs(&[]), "ACBCXZZ");
    let document = folder.read(&[]).unwrap();
    assert_eq!(spp_pnml::survey(folder.path("main.bpmn")).files, document.files);
    assert_eq!((document.files.len(), &document.files[0]), (4, &folder.path("main.bpmn")));
    let (net, diagram) = (document.net(), document.diagram.as_ref().unwrap());
    assert!(
        net.transitions().all(|it| it.is_invisible() || diagram.transition(it.key()).is_some())
    );
    let named_z = net.transitions().filter(|it| it.label() == "Z").map(|it| it.id());
    assert_eq!(named_z.collect::<Vec<_>>(), ["Z", "Z#2"]);
}

#[test]
fn files_may_call_each_other() {
    let folder = Folder::of(&[
        ("main.bpmn", caller("p", "A", "q", &import("q.bpmn"))),
        ("q.bpmn", caller("q", "B", "p", &import("main.bpmn"))),
    ]);
    assert_eq!(folder.runs(&[]), "ACBCACB");
}

#[test]
fn a_url_is_not_followed_and_a_long_chain_is_refused() {
    let main = caller("p", "A", "q", &import("https://example.invalid/q.bpmn"));
    let folder = Folder::of(&[("main.bpmn", main), ("q.bpmn", callee("q", "X"))]);
    assert_eq!(folder.read(&[]).unwrap().assumptions.len(), 1);
    std::fs::write(folder.path("main.bpmn"), caller("p", "A", "q", &import("0.bpmn"))).unwrap();
    for link in 0..40 {
        let text = definitions(&import(&format!("{}.bpmn", link + 1)));
        std::fs::write(folder.path(&format!("{link}.bpmn")), text).unwrap();
    }
    assert!(folder.read(&[]).unwrap_err().to_string().contains("limit of 32 imports"));
}

#[test]
fn the_library_supplies_what_the_imports_do_not() {
    let timed =
        format!("<process id='q'>{}[start X][t Y]</process>", event("startEvent id='t'", "timer"));
    let folder = Folder::of(&[
        ("main.bpmn", caller("p", "A", "q", "<process id='q'/>")),
        ("q.bpmn", definitions(&timed)),
        ("twin.bpmn", callee("q", "Y")),
        ("other.bpmn", callee("p", "Y")),
        ("notes.dot", "digraph {}".into()),
    ]);
    let all = ["main.bpmn", "notes.dot", "other.bpmn", "q.bpmn", "./q.bpmn"];
    assert_eq!(folder.runs(&all), "ACXZ");
    let error = folder.read(&["q.bpmn", "twin.bpmn"]).unwrap_err().to_string();
    assert!(error.contains("q.bpmn\" and") && error.contains("twin.bpmn"), "{error}");
}

#[test]
fn a_namespace_picks_among_processes_with_one_id() {
    let folder = Folder::of(&[
        ("main.bpmn", caller("p", "A", "lib:p", "").replacen(' ', " xmlns:lib='urn:lib' ", 1)),
        ("a.bpmn", callee("p", "X")),
        ("b.bpmn", callee("p", "Y").replacen(' ', " targetNamespace='urn:lib' ", 1)),
    ]);
    assert_eq!(folder.runs(&["a.bpmn", "b.bpmn"]), "ACYZ");
}

#[test]
fn a_pool_finds_its_process_in_another_file() {
    let pools = "<collaboration><participant processRef='q'/>\
                 <messageFlow sourceRef='A' targetRef='R'/></collaboration>";
    let folder = Folder::of(&[
        ("main.bpmn", definitions(&format!("{pools}<process id='p'>[A]</process>"))),
        ("q.bpmn", definitions("<process id='q'><receiveTask id='R'/></process>")),
    ]);
    assert_eq!(folder.runs(&["q.bpmn"]), "AR");
    assert!(folder.read(&[]).unwrap().assumptions[0].to_string().contains("not given"));
}

#[test]
fn what_is_wrong_or_assumed_in_a_callee_names_its_file() {
    let folder = Folder::of(&[
        ("main.bpmn", caller("p", "A", "q", "")),
        ("calls.bpmn", caller("q", "B", "gone", "")),
        ("flow.bpmn", definitions("<process id='q'>[A]\n<sequenceFlow sourceRef='A'/></process>")),
        ("cut.bpmn", "<definitions>\n<message".into()),
    ]);
    let document = folder.read(&["calls.bpmn"]).unwrap();
    assert_eq!(document.assumptions[0].path(), Some(&*folder.path("calls.bpmn")));
    for name in ["flow.bpmn", "cut.bpmn"] {
        let error = folder.read(&[name]).unwrap_err();
        assert_eq!((error.path(), error.line()), (Some(&*folder.path(name)), Some(2)), "{error}");
    }
}
