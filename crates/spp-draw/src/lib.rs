//! Pictures: what `spp draw` writes, the page of `--report`, and the plot of `spp frontier`.
//!
//! A `subject` becomes a `graph` in the notation that its owner knows. `fold` groups its nodes
//! into a `scene`, and `layout` gives that coordinates, which makes it a `figure`. `fit` tries one
//! way of folding after another until the figure can be read. `svg` and `dot` write it. Users' text
//! passes through `markup` on the way out.

mod causality;
mod dot;
mod drawing;
mod figure;
mod fit;
mod fold;
mod geometry;
mod graph;
mod label;
mod layout;
mod markup;
mod page;
mod plot;
mod report;
mod scene;
mod subject;
mod svg;

pub use self::drawing::{Drawing, Svg};
pub use self::page::{About, Cell, Column, Link, Page, Row, Sheet, ShownRun, Step, Table, Tone};
pub use self::plot::{Plot, Price};
pub use self::report::{Report, frontier_plot};
pub use self::subject::Marks;
