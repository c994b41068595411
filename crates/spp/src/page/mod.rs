//! An answer as a page.

use spp_core::Options;

use crate::answer::Answer;
use crate::print::table::Style;
use crate::view::whole::to_text;

impl Answer {
    /// The report: one page of HTML.
    pub fn page(&self, options: &Options) -> String {
        page(self, options, &Style::default())
    }

    /// For a frontier, cost against requirement as SVG.
    pub fn plot(&self) -> Option<String> {
        None
    }
}

/// Like [`Answer::page`], in a front end's words.
pub fn page(answer: &Answer, _: &Options, style: &Style) -> String {
    let text = to_text(answer, Style { is_coloured: false, ..*style });
    format!("<pre>{}</pre>", text.replace('&', "&amp;").replace('<', "&lt;"))
}
