//! Writes figures as SVG.

mod bpmn;
mod document;
mod item;
mod legend;
mod line;
mod outline;
mod symbols;
mod text;

pub use self::document::{STYLE, element, file, legend, standalone};
