//! The picture that `spp draw` writes.

use std::fmt;
use std::path::Path;

use spp_core::Policy;
use spp_pnml::{Document, Hint};

use super::figure::Figure;
use super::fold::Grouping;
use super::geometry::Size;
use super::graph::{self, Notation};
use super::scene::Scene;
use super::subject::{Marks, Subject};
use super::{dot, fit, svg};

/// A file has a screen to itself, so it has more room than the picture in a report.
const ROOM: Size = Size::new(1500.0, 1000.0);

/// A net at its author's coordinates is worth some scrolling.
const ROOM_IF_KNOWN: Size = Size::new(2200.0, 1600.0);

/// A model with the checks to mark on it.
pub struct Drawing<'a> {
    /// The model's file, whose name is the title.
    pub file: &'a Path,
    /// The model.
    pub document: &'a Document,
    /// The events to mark as checks.
    pub policy: &'a Policy,
    /// Whether to draw every node, however large that makes the picture.
    pub whole: bool,
}

/// An SVG file.
#[non_exhaustive]
pub struct Svg {
    /// Its content.
    pub text: String,
    /// Says how the picture falls short, if it does, and what may help.
    pub warning: Option<(&'static str, Hint)>,
}

impl Drawing<'_> {
    /// The model in its own notation.
    pub fn svg(&self) -> Svg {
        let folded = (
            "the picture folds some nodes together, so that it can be read",
            Hint::new("draw every node", "whole"),
        );
        let grid = (
            "the net is too large to lay out, so its nodes stand on a grid",
            Hint::new("let Graphviz's sfdp try", "format").with_value("dot"),
        );
        let marks = self.marks();
        let subject = Subject::new(self.document, &marks);
        let graph = graph::of_model(&subject);
        let (figure, warning) = if self.whole {
            Figure::whole(&graph, ROOM)
                .map_or_else(|| (Figure::grid(&graph), Some(grid)), |whole| (whole, None))
        } else {
            let as_drawn = match graph.notation {
                // Its author's diagram is what a process is known by, however large it is.
                Notation::Process => Figure::given_if_small(&graph, ROOM),
                _ => fit::as_drawn(&graph, ROOM_IF_KNOWN)
                    .filter(|figure| figure.window == figure.layout.bounds),
            };
            let figure = as_drawn.unwrap_or_else(|| fit::in_layers(&graph, &subject, &[], ROOM));
            let warning = (!figure.is_whole()).then_some(folded);
            (figure, warning)
        };
        // A picture travels, and its author's folders need not.
        let title = self.file.file_name().unwrap_or_default().to_string_lossy();
        Svg { text: svg::file(&figure, &title), warning }
    }

    /// The whole Petri net, whatever the model's own notation.
    pub fn dot(&self) -> String {
        let marks = self.marks();
        let subject = Subject::new(self.document, &marks);
        let graph = graph::of_net(&subject);
        let scene = Scene::new(&graph, Grouping::singles(graph.working_nodes()));
        fmt::from_fn(|f| dot::write(f, &scene)).to_string()
    }

    /// The policy, with the checks that are installed already.
    fn marks(&self) -> Marks {
        let installed = self.document.problem().into_iter().flat_map(|p| p.installed().iter());
        self.policy.iter().chain(installed).collect::<Policy>().into()
    }
}
