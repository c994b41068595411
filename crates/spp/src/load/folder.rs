//! The files that a folder stands for.

use std::path::{Path, PathBuf};

use spp_pnml::Format;
use walkdir::WalkDir;

/// The files under a folder that have the extension of a model and are not hidden, sorted, and the
/// folders under it that cannot be read. Whatever cannot be read comes with the cause.
pub fn models_under(folder: &Path) -> impl Iterator<Item = (PathBuf, Option<String>)> {
    let is_hidden = |path: &Path| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    };
    let is_model = |path: &Path| Format::from_path(path).is_some();
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let visible = entries.filter_entry(move |entry| entry.depth() == 0 || !is_hidden(entry.path()));
    visible.filter_map(move |entry| match entry {
        Ok(entry) => (!entry.file_type().is_dir() && is_model(entry.path()))
            .then(|| (entry.into_path(), None)),
        Err(error) => {
            // A link that leads in a circle has no I/O error, and hides nothing.
            let (path, cause) = (error.path().unwrap_or(folder), error.io_error()?);
            let matters =
                error.depth() == 0 || !is_hidden(path) && (path.is_dir() || is_model(path));
            matters.then(|| (path.into(), Some(cause.to_string())))
        }
    })
}
