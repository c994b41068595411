//! The reports that are tried, each with what only it must show. `test.js` has the rest.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::binary::root;

pub struct Case {
    pub name: String,
    pub command: Vec<&'static str>,
    pub problem: PathBuf,
    /// Statements for `test.js`.
    pub script: &'static str,
}

impl Case {
    pub fn solve(problem: &Path) -> Case {
        let name = problem.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Case { name, command: vec!["solve"], problem: problem.into(), script: "" }
    }
}

/// The problems that are no fixtures are written to `folder`.
pub fn built_in(folder: &Path) -> Result<Vec<Case>> {
    let (names, chain) = (folder.join("names.ron"), folder.join("chain.ron"));
    fs::write(&names, include_str!("names.ron"))?;
    fs::write(&chain, long_chain())?;
    let fixture = |name: &str| root().join("fixtures").join(name);
    let case = |name: &str, command: &[&'static str], problem, script| Case {
        name: name.into(),
        command: command.into(),
        problem,
        script,
    };
    Ok(vec![
        case("optimal", &["solve"], fixture("bank-portal.ron"), OPTIMAL),
        case("invalid", &["check", "--policy=login,sms_code"], fixture("bank-portal.ron"), INVALID),
        case("over-budget", &["solve", "--budget=7"], fixture("bank-portal.ron"), OVER_BUDGET),
        case("infeasible", &["solve"], fixture("password-reset.ron"), INFEASIBLE),
        case("names", &["solve"], names, NAMES),
        case("large", &["check", "--policy="], chain, LARGE),
    ])
}

/// An attack with too many steps for the table, and too many nodes for the picture.
fn long_chain() -> String {
    let places: String = (0..=6000).map(|i| format!("\"p{i}\": {},", u8::from(i == 0))).collect();
    let step =
        |i| format!(r#"(id: "t{i}", consume: {{"p{}": 1}}, produce: {{"p{i}": 1}}),"#, i - 1);
    let transitions: String = (1..=6000).map(step).collect();
    format!(
        r#"Problem(net: Inline(places: {{{places}}}, transitions: [{transitions}]),
            events: {{"t1": ()}}, secrets: {{"p6000": 1}})"#
    )
}

const OPTIMAL: &str = r##"
    shows("h1", "Optimal");
    shows("#policy tfoot", "7.5");
    choose(0);
    expect(all("figure .protected").length === 4, "sms_code has two transitions");
    click(all("figure .protected").find((node) => node.textContent.includes("trust_payee")));
    shows("article:not([hidden])", "quick_pay");
    expect(all("figure .protected").length === 3, "the dropped event has lost its lock");
    click("#last");
    shows("#status", "clearance 1 of 3");
"##;

const INVALID: &str = r##"
    shows("h1", "Invalid");
    click("#first");
    shows("#status", "clearance 0 of 3");
    click("#next");
    shows("figure .protected.firing", "login");
    shows("#status", "clearance 1 of 3");
"##;

const OVER_BUDGET: &str = r##"
    shows("h1", "Over budget");
    expect(!one("article") && !one("figure .protected"), "there is no policy and no attack");
"##;

const INFEASIBLE: &str = r##"
    shows("h1", "Infeasible");
    expect(one("#attack") && !one("figure .protectable"), "the attack passes every check");
"##;

const NAMES: &str = r##"
    expect(window.ran === undefined, "no name ran as a script");
    shows("#policy", "\x3cscript>ran=1\x3c/script>");
    shows("#story", "\x3cscript>ran=1\x3c/script>");
    shows("#secrets", "\x3c/svg>\x3cimg src=x onerror=ran=1>");
    shows("figure", "]]>&amp;\x3c!--\\u{1b}");
    shows("figure", "\" onclick='ran=1' \\");
    choose(1);
    click("#last");
    shows("#status", "clearance 9007199254740993 of 18446744073709551615");
    shows("article", "18446744073709551614");
"##;

const LARGE: &str = r##"
    shows("figcaption", "the end of the attack");
    shows("article", "1000 steps");
    click("#last");
    shows("#status", "Step 6000 of 6000");
"##;
