#![doc = include_str!("../README.md")]

// A `subject` becomes a `graph` in the notation that its owner knows. `fold` groups its nodes into
// a `scene`, and `layout` gives that coordinates, which makes it a `figure`. `fit` tries one way of
// folding after another until the figure can be read. `svg`, `dot` and `page` write it.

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
mod scene;
mod subject;
mod svg;

pub use self::drawing::{Drawing, Svg};
pub use self::page::{About, Cell, Column, Link, Page, Row, Sheet, ShownRun, Step, Table, Tone};
pub use self::plot::{Plot, Price};
pub use self::subject::Marks;
