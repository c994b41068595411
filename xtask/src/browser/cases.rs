//! The reports that are tried, each with what only it must show. `reader.js` has the rest.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Serialize;

use crate::binary::root;

#[derive(Serialize)]
pub struct Case {
    pub name: String,
    pub command: Vec<String>,
    pub file: PathBuf,
    /// Statements that run beside `reader.js`.
    script: &'static str,
    /// Those of `visits.js` that it gets besides `desktop`.
    visits: &'static [&'static str],
}

impl Case {
    pub fn of_file(file: &Path, flags: &[String]) -> Case {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let command = [&["solve".into()], flags].concat();
        Case { name, command, file: file.into(), script: "", visits: &[] }
    }

    fn visited(self, visits: &'static [&'static str]) -> Case {
        Case { visits, ..self }
    }
}

/// The problems that are no fixtures are written to `folder`.
pub fn built_in(folder: &Path) -> Result<Vec<Case>> {
    let written =
        |name: &str, text: &str| fs::write(folder.join(name), text).map(|()| folder.join(name));
    let fixture = |name: &str| root().join("fixtures").join(name);
    // A tilde is a space within an argument.
    let case = |name: &str, command: &str, file, script| Case {
        name: name.into(),
        command: command.split(' ').map(|word| word.replace('~', " ")).collect(),
        file,
        script,
        visits: &[],
    };
    let bank = |name: &str, command: &str, script| {
        let mut case = case(name, command, fixture("bank"), script);
        case.command.push(format!("--catalogue={}", fixture("bank/checks.csv").display()));
        case.command.push("--secret-action=Release funds=2".into());
        case
    };
    let (portal, claims) = (|| fixture("bank-portal.ron"), || fixture("claims.bpmn"));
    fs::create_dir_all(folder.join("many"))?;
    for model in 0..100 {
        written(&format!("many/{model}.ron"), &threads(1, 2))?;
    }
    Ok(vec![
        case("optimal", "solve", portal(), OPTIMAL)
            .visited(&["keyboard", "reload", "print", "dark", "notebook"]),
        case("invalid", "check --policy=login,sms_code", portal(), INVALID)
            .visited(&["laptop", "phone"]),
        case("over-budget", "solve --budget=7", portal(), OVER_BUDGET),
        case("infeasible", "solve", fixture("password-reset.ron"), INFEASIBLE),
        case("process", "solve --protect-all --secret-action=Pay*=5", claims(), PROCESS)
            .visited(&["laptop", "phone", "keyboard", "print", "dark"]),
        case("frontier", "frontier --up-to=6", fixture("claims.ron"), FRONTIER)
            .visited(&["laptop", "phone", "reload", "dark"]),
        case(
            "audit",
            "audit --secret-action=READ/data --must-pass=PASSWORD",
            written("server.dot", include_str!("server.dot"))?,
            AUDIT,
        ),
        case("question", QUESTION_COMMAND, fixture("claims.ron"), QUESTION)
            .visited(&["laptop", "phone"]),
        case(
            "assumed",
            "solve --protect-all --secret-action=Pay",
            written("calls.bpmn", CALLS)?,
            ASSUMED,
        )
        .visited(&["phone", "dark"]),
        case(
            "tolerant",
            "check --tolerate=1 --policy=Confirm~identity,Screen~for~fraud,Assess~damage",
            fixture("claims.ron"),
            TOLERANT,
        ),
        case("checkpoint", "audit --must-pass=Approve~claim", fixture("claims.ron"), CHECKPOINT),
        bank("bank", "solve", BANK)
            .visited(&["laptop", "phone", "reload", "print", "dark", "notebook"]),
        bank("gate", "check --policy=Enter~password,Confirm~on~phone", GATE),
        case("many", "solve", folder.join("many"), MANY),
        case("coloured", "solve", fixture("roles.ron"), COLOURED),
        case("composed", "solve", fixture("badge-door.ron"), COMPOSED),
        case("names", "solve", written("names.ron", include_str!("names.ron"))?, NAMES),
        case("long", "check --policy=", written("long.ron", &threads(1, 6000))?, LONG),
        case("wide", "solve", written("wide.ron", &threads(80, 12))?, WIDE),
    ])
}

/// One step starts some threads. Each has a protectable first step and ends in a secret.
fn threads(count: usize, length: usize) -> String {
    let each = |item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    let places = each(&|t| (0..=length).map(|i| format!(r#""p{t}.{i}": 0,"#)).collect());
    let step = |t, i: usize| {
        format!(
            r#"(id: "t{t}.{i}", consume: {{"p{t}.{}": 1}}, produce: {{"p{t}.{i}": 1}}),"#,
            i - 1
        )
    };
    let steps = each(&|t| (1..=length).map(|i| step(t, i)).collect());
    let starts = each(&|t| format!(r#""p{t}.0": 1,"#));
    let events = each(&|t| format!(r#""t{t}.1": (),"#));
    let secrets = each(&|t| format!(r#""p{t}.{length}": 1,"#));
    format!(
        r#"Problem(net: Inline(places: {{"idle": 1, {places}}}, transitions: [
            (id: "fork", consume: {{"idle": 1}}, produce: {{{starts}}}), {steps}]),
            events: {{{events}}}, secrets: {{{secrets}}})"#
    )
}

const QUESTION_COMMAND: &str =
    "solve --alternatives --objective=highest --installed=Assess~damage --forbid=Pay~out";
/// A process that calls one which is not there.
const CALLS: &str = r#"<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">
    <process id="p"><callActivity id="a" name="Identify" calledElement="missing"/>
    <task id="b" name="Pay"/><sequenceFlow id="f" sourceRef="a" targetRef="b"/></process>
    </definitions>"#;

const QUESTION: &str = r##"
    shows("#question", "forbidden: Pay out");
    shows("#alternatives", "Confirm identity");
"##;

const ASSUMED: &str = r##"
    shows("#assumptions", "Identify");
"##;

const TOLERANT: &str = r##"
    stepper.select(one("article.answer"));
    expect(shown(".check.struck"), "the check that fails is struck out");
    shows("article.answer", "check fails");
"##;

const CHECKPOINT: &str = r##"
    shows("#opening .checkpoint", "Approve claim");
    expect(!one(".canvas .check"), "an audit has no checks");
"##;

const BANK: &str = r##"
    one("#filter").value = "loan";
    one("#filter").dispatchEvent(new Event("input"));
    expect(all("#models tbody tr:not(.filtered)").length === 1, "the filter finds one model");
    click("#policy a[href*=run-]");
    expect(one(".sheet.open article.selected") && shown(".visited"), "a check leads to its attack");
"##;

const MANY: &str = r##"
    shows("#policy summary", "and 92 more");
    expect(all("#policy a[href$=sheet]").length === 100, "the check leads to every model");
"##;

const GATE: &str = r##"
    click("#models tbody tr:first-child .unsafe a");
    expect(one(".sheet.open article.answer.selected"), "a model that fails leads to its attack");
"##;

const COLOURED: &str = r##"
    expect(all("#opening .arc").every((arc) => arc.querySelector("text")), "each arc has its term");
    shows("article", "binding: ");
"##;

const COMPOSED: &str = r##"
    click("#policy a");
    expect(all("#opening .firing").length === 2, "the user and the door move together");
    expect(all("#opening .state.holds").length === 3, "each component is in a state");
"##;

const OPTIMAL: &str = r##"
    shows("h1", "Optimal");
    shows("header dd", "7.5");
    expect(all("#opening .canvas .check").length === 4, "sms_code has two transitions");
    click(all("#opening .canvas .check").find((node) => node.textContent.includes("trust_payee")));
    shows("article.selected", "quick_pay");
    shows("#opening .struck", "trust_payee");
    shows("#status", "clearance 1");
"##;

const INVALID: &str = r##"
    shows("h1", "Invalid");
    shows("#secrets .unsafe", "1");
    stepper.select(one("article.answer"));
    click("#first");
    click("#next");
    shows("#opening .check.firing", "login");
    shows("#status", "clearance 1");
"##;

const OVER_BUDGET: &str = r##"
    shows("h1", "Over budget");
    expect(!one("article") && !one("figure .check"), "there is no policy and no attack");
"##;

const INFEASIBLE: &str = r##"
    shows("h1", "Infeasible");
    expect(one("article.answer") && !one("figure .protectable"), "the attack passes every check");
"##;

const PROCESS: &str = r##"
    shows("#opening .frame", "Finance");
    click("#policy a");
    click("#first");
    click("#next");
    expect(all("#opening .arc.holds").length === 1, "the token is on the first flow");
    click("#last");
    expect(all("#opening .arc.visited").length > 5, "the attack's flows are marked");
"##;

const FRONTIER: &str = r##"
    shows(".plot", "infeasible");
    expect(all(".plot .point").length === all("#points tbody tr").length - 1, "each cost is plotted");
    click(runLink());
    expect(shown(".secret").textContent.includes("needs 5"), "the attack is drawn against its requirement");
    click("#close");
    expect(shown(".secret").textContent.includes("needs 4"), "the policy is drawn against its own");
"##;

const AUDIT: &str = r##"
    shows("h1", "Bypassed");
    shows("#opening .checkpoint", "PASSWORD");
    shows("#opening .fold", "2 sink states");
    shows("article.answer", "RESUME");
    search("HELLO");
    const rows = all("#matches button").map((row) => row.textContent);
    expect(rows.length > 3 && new Set(rows).size === rows.length, "the edges of one input differ");
    shows("#matches", "idle → greeted");
"##;

const NAMES: &str = r##"
    expect(window.ran === undefined, "no name ran as a script");
    shows("#policy", "\x3cscript>ran=1\x3c/script>");
    shows("#secrets", "\x3c/svg>\x3cimg src=x onerror=ran=1>");
    shows("figure", "]]>&amp;\x3c!--\\u{1b}");
    shows("figure", "\" onclick='ran=1' \\");
    search("\x3c/svg>");
    shows("#matches", "\x3cimg src=x");
    click("#policy a");
    shows("#status", "clearance 9007199254740993");
    shows("article", "18446744073709551614");
"##;

const LONG: &str = r##"
    shows("article.answer", "steps left out");
    stepper.select(one("article.answer"));
    shows("#status", "Step 6001 of 6001");
"##;

const WIDE: &str = r##"
    shows("#opening .fold", "more secrets");
    search("t79.7");
    shows(`${SHOWN} .found`, "t79.7");
"##;
