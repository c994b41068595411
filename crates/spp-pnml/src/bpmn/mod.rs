//! BPMN 2.0 processes, as the net of their token game.
//!
//! The XML of a file and of those that it calls becomes trees, then one model with every reference
//! resolved, and then a net and a diagram.

mod annotate;
mod calls;
mod drawing;
mod file;
mod game;
mod lanes;
mod model;
mod schema;
mod tree;

use std::io::Read;
use std::path::Path;

pub use annotate::{Mark, MarkKind, annotate};
pub(crate) use calls::imported_files;

use crate::diagram::Diagram;
use crate::document::{Content, Document};
use crate::error::{Error, Result};
use crate::options::ReadOptions;
use crate::source::Source;

/// Without a `path`, no import is followed.
pub(crate) fn parse(
    source: &Source,
    path: Option<&Path>,
    options: &ReadOptions,
) -> Result<Document> {
    let mut original = Vec::with_capacity(source.size() as usize);
    source.bytes()?.read_to_end(&mut original).map_err(Error::io)?;
    let files = calls::gather(&Source::Bytes(original.as_slice().into()), path, options)?;
    let model = model::resolve(&files)?;
    let game = game::translate(&model)?;
    let mut document = Document::new(Content::Net(game.net), Vec::new());
    let diagram = drawing::collect(&model, game.origins);
    document.diagram = Some(Diagram { original: original.into(), ..diagram });
    for file in files.iter().filter(|file| file.is_used()) {
        for warning in &file.warnings {
            let assumption = warning.assumption().filter(|_| !file.is_own);
            document.assumptions.extend(assumption.map(|it| file.assume(it)));
            document.warnings.push(file.warn(warning.clone()));
        }
    }
    document.warnings.extend(game.warnings);
    document.assumptions.extend(game.assumptions);
    document.files.extend(files.iter().skip(1).filter_map(|file| file.path.clone()));
    Ok(document)
}
