//! A look at a file that builds no net and cannot fail.

use std::path::{Path, PathBuf};

use crate::format::Format;
use crate::options::ReadOptions;
use crate::read::{MAX_FILE_CHAIN, beside};
use crate::source::Source;
use crate::{bpmn, pnml, ron};

/// What [`survey`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Survey {
    /// The file, then the chain of nets that it names, up to one that is missing or broken.
    /// Then come its tables, and the files in which its calls find their processes.
    pub files: Vec<PathBuf>,
    /// How many of the last `files` are there because a BPMN file imports them.
    pub imported: usize,
    /// Whether the file is meant as a problem: RON that is not a bare net, even if it is broken,
    /// or PNML that carries a problem or is too damaged to tell.
    pub is_problem: bool,
}

/// Tells what kind of file this is and which files it depends on, also if [`read`](crate::read)
/// would refuse it. It does not open a pipe or a device.
pub fn survey(path: impl AsRef<Path>) -> Survey {
    let path = path.as_ref();
    let options = ReadOptions::default();
    let open = |path: &Path, most| {
        let source = path.is_file().then(|| Source::open(path, &options))?.ok();
        source.filter(|source| source.size() <= most)
    };
    let format = |path: &Path| {
        let by_content = || Format::of_file(path, &open(path, options.max_xml_bytes)?).ok()?;
        by_content().or_else(|| Format::from_path(path))
    };
    let ron_text = |path: &Path| {
        format(path).filter(|&format| format == Format::Ron)?;
        open(path, options.max_text_bytes)?.text().ok()
    };
    let text = ron_text(path);
    let is_problem = match format(path) {
        Some(Format::Ron) => !text.as_deref().is_some_and(ron::is_bare_net),
        Some(Format::Pnml) => open(path, options.max_xml_bytes)
            .is_some_and(|source| pnml::carries_problem(&source, &options).unwrap_or(true)),
        _ => false,
    };
    let mut files = vec![path.to_path_buf()];
    let others = text.as_deref().map(ron::other_file_names).unwrap_or_default();
    let mut problems = Vec::from_iter(text.map(|text| (path.to_path_buf(), text, 1)));
    while let Some((problem, text, depth)) = problems.pop() {
        for net in ron::net_file_names(&text).iter().map(|name| beside(&problem, name)) {
            if !files.contains(&net) && depth <= MAX_FILE_CHAIN {
                problems.extend(ron_text(&net).map(|text| (net.clone(), text, depth + 1)));
                files.push(net);
            }
        }
    }
    files.extend(others.iter().map(|name| beside(path, name)));
    let imported = files.iter().flat_map(|file| bpmn::imported_files(file, &options));
    let imported: Vec<_> = imported.collect();
    Survey { imported: imported.len(), files: [files, imported].concat(), is_problem }
}
