//! Writes a [`Page`] as one HTML file that needs no other.
//!
//! Its tables and runs are plain HTML, which can be read and printed without scripts. The scripts
//! in `assets` show one sheet, one figure and one run at a time.

mod content;
mod figures;
mod runs;
mod sheets;
mod tables;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use spp_core::Cancel;

pub use self::content::{About, Cell, Column, Link, Page, Row, Sheet, ShownRun, Step, Table, Tone};
use self::sheets::Sheets;
use crate::markup::{count, printable, sentence};
use crate::svg;

/// Nothing is fetched, whatever a name holds.
const SECURITY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// Each script uses only those before it.
const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("assets/sheet.js"),
    include_str!("assets/camera.js"),
    include_str!("assets/viewer.js"),
    include_str!("assets/stepper.js"),
    include_str!("assets/address.js"),
    include_str!("assets/controls.js"),
);
/// More warnings than this are folded away.
const WARNINGS_OPEN: usize = 2;
/// More warnings or assumptions than this are only counted.
const MOST_MESSAGES: usize = 200;

impl Page<'_> {
    /// The file's text. Once `cancel` is set, little more than the first screen is drawn.
    pub fn html(&self, cancel: &Cancel) -> String {
        let sheets = Sheets::draw(self, cancel);
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(SECURITY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.headline) ": " (printable(&self.title)) }
                    style { (PreEscaped(svg::STYLE)) (PreEscaped(include_str!("assets/page.css"))) }
                }
                body {
                    // At once, or a browser would lay out every sheet while it loads the page.
                    script { "document.body.classList.add('live')" }
                    (self.verdict())
                    (messages("assumption", &self.assumptions, true))
                    (messages("warning", &self.warnings, self.warnings.len() <= WARNINGS_OPEN))
                    (sheets.markup())
                    (controls())
                    footer {
                        "Written by spp " (env!("CARGO_PKG_VERSION")) "."
                        @for note in self.notes.iter().chain(&sheets.left_out()) { " " (sentence(note)) }
                        @if cancel.is_cancelled() {
                            " A limit was reached, so some explanations and pictures are left out."
                        }
                    }
                    script { (PreEscaped(SCRIPT)) }
                }
            }
            "\n"
        };
        page.into_string()
    }

    fn verdict(&self) -> Markup {
        html! {
            header class=[tables::class(self.tone)] {
                div {
                    p.file { (printable(&self.title)) }
                    h1 { span aria-hidden="true" { (tables::sign(self.tone)) } (self.headline) }
                    @for (qualifier, meaning) in &self.qualifiers {
                        " " span.tag.doubtful { (qualifier) } " " small { (meaning) }
                    }
                    p { (sentence(&self.summary)) }
                    @if !self.question.is_empty() {
                        ul #question aria-label="The question" {
                            @for term in &self.question { li { (sentence(term)) } }
                        }
                    }
                }
                dl { @for (name, value) in &self.totals { div { dt { (name) } dd { (value) } } } }
            }
        }
    }
}

fn messages(noun: &str, all: &[String], is_open: bool) -> Markup {
    html! {
        @if !all.is_empty() {
            details.messages id={ (noun) "s" } open[is_open] {
                summary { (count(all.len(), noun)) }
                ul {
                    @for message in all.iter().take(MOST_MESSAGES) { li { (printable(message)) } }
                    @if all.len() > MOST_MESSAGES { li { "and " (all.len() - MOST_MESSAGES) " more" } }
                }
            }
        }
    }
}

/// The script moves these into the sheet that is open.
fn controls() -> Markup {
    html! {
        div hidden {
            div #tools .toolbar {
                nav aria-label="Pictures" {
                    button #show-opening {}
                    button #show-whole {}
                    button #show-order { "The run by itself" }
                    button #up { "↑ Out of this fold" }
                }
                div.search {
                    input #search type="search" placeholder="Find by name  ( / )"
                        aria-label="Find a node by name" autocomplete="off";
                    ul #matches hidden {}
                }
                nav aria-label="Zoom" {
                    button #smaller aria-label="Zoom out" { "−" }
                    button #larger aria-label="Zoom in" { "+" }
                    button #fit { "Fit" }
                }
            }
            figure #list hidden { h3 {} ul.canvas {} figcaption {} }
            div #stepper .toolbar hidden {
                nav aria-label="Steps" {
                    button #first { "Start" }
                    button #back { "← Back" }
                    button #next { "Next →" }
                    button #last { "End" }
                }
                input #slider type="range" min="0" value="0" aria-label="Step";
                p #status role="status" {}
                button #close { "Close" }
            }
        }
    }
}
