//! Finds the models among files and folders, and reads them in parallel.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use spp_core::Net;
use spp_pnml::{Document, Format, ReadOptions};

use super::folder::models_under;
use super::workers::Workers;
use crate::error::Error;

/// Where a model comes from. Any path converts into one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A file in any format, or a folder that stands for the models under it.
    Path(PathBuf),
    /// The content of a file.
    Text {
        /// What answers and errors call it.
        name: PathBuf,
        /// Its bytes.
        bytes: Vec<u8>,
        /// Their format.
        format: Format,
    },
    /// A model that was read already.
    Document {
        /// What answers and errors call it.
        name: PathBuf,
        /// The net or the problem.
        document: Box<Document>,
    },
}

impl Input {
    /// The content of a file.
    pub fn text(name: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>, format: Format) -> Input {
        Input::Text { name: name.into(), bytes: bytes.into(), format }
    }

    /// A model that was read already.
    pub fn document(name: impl Into<PathBuf>, document: Document) -> Input {
        Input::Document { name: name.into(), document: Box::new(document) }
    }

    /// A net that was built in memory.
    pub fn net(name: impl Into<PathBuf>, net: Net) -> Input {
        Input::document(name, net.into())
    }

    fn name(&self) -> &Path {
        let (Input::Path(name) | Input::Text { name, .. } | Input::Document { name, .. }) = self;
        name
    }

    fn path(&self) -> Option<&Path> {
        match self {
            Input::Path(path) => Some(path),
            _ => None,
        }
    }
}

impl<P: Into<PathBuf>> From<P> for Input {
    fn from(path: P) -> Input {
        Input::Path(path.into())
    }
}

/// Each model once, with its name and with its terms not yet applied. Of several bad files, the
/// error is about the first.
pub(super) fn read(
    inputs: Vec<Input>,
    options: &ReadOptions,
    workers: &Workers,
) -> Result<Vec<(PathBuf, Document)>, Error> {
    let mut options = options.clone();
    options.keep_terms = true;
    let is_read = inputs.iter().all(|input| matches!(input, Input::Document { .. }));
    for path in options.with.paths().iter().filter(|_| !is_read) {
        path.metadata().map_err(|error| Error::new(error).in_file(path))?;
    }
    if inputs.is_empty() {
        return Err(Error::new("no model is given"));
    } else if is_read || inputs.len() == 1 && !inputs[0].path().is_some_and(Path::is_dir) {
        return inputs.into_iter().map(|input| read_one(input, &options)).collect();
    }
    let inputs = find(inputs, &mut options, workers)?;
    if inputs.len() == 1 {
        return inputs.into_iter().map(|input| read_one(input, &options)).collect();
    }
    let read = workers.map(inputs, |input| read_what_fits(input, &options));
    let (models, taken): (Vec<_>, Vec<_>) = read.into_iter().collect::<Result<_, _>>()?;
    match Choice::all(&options).into_iter().find(|it| !taken.iter().flatten().any(|own| own == it))
    {
        None => Ok(models),
        Some(Choice::Net(id)) => Err(Error::new("no model has this net").in_setting("net_id", id)),
        Some(Choice::Start(state)) => {
            Err(Error::new("no automaton has this state").in_setting("start", state))
        }
    }
}

/// The one model that the inputs are the components of, called by their names with `+` between.
pub(super) fn read_composed(
    inputs: Vec<Input>,
    options: &ReadOptions,
    workers: &Workers,
) -> Result<(PathBuf, Document), Error> {
    let mut options = options.clone();
    options.keep_terms = true;
    let whole: Vec<_> = inputs.iter().map(|input| input.name().as_os_str()).collect();
    let whole = whole.join("+".as_ref());
    let inputs = find(inputs, &mut options, workers)?;
    let components = workers.map(inputs, |input| {
        let name = spp_pnml::component_name(input.name());
        read_one(input, &options.for_component(&name)).map(|(_, document)| (name, document))
    });
    let components = components.into_iter().collect::<Result<_, _>>()?;
    Ok((whole.into(), spp_pnml::compose(components, &options)?))
}

fn read_one(input: Input, options: &ReadOptions) -> Result<(PathBuf, Document), Error> {
    match input {
        Input::Path(path) => Ok(spp_pnml::read(&path, options).map(|document| (path, document))?),
        Input::Text { name, bytes, format } => {
            match spp_pnml::read_bytes(&bytes, format, options) {
                Ok(mut document) => {
                    let assumptions = document.assumptions.into_iter();
                    document.assumptions =
                        assumptions.map(|assumed| assumed.in_file(&name)).collect();
                    let warnings = document.warnings.into_iter();
                    document.warnings = warnings.map(|warning| warning.in_file(&name)).collect();
                    Ok((name, document))
                }
                Err(error) => Err(Error::from(error).in_file(name)),
            }
        }
        Input::Document { name, document } => Ok((name, *document)),
    }
}

/// A name among the options, which applies to each of several models that has it.
#[derive(Clone, Copy, PartialEq)]
enum Choice<'a> {
    Net(&'a str),
    Start(&'a str),
}

impl<'a> Choice<'a> {
    fn all(options: &'a ReadOptions) -> Vec<Choice<'a>> {
        let starts = options.start.iter().chain(&options.starts).map(|it| Choice::Start(it));
        options.net.as_deref().map(Choice::Net).into_iter().chain(starts).collect()
    }

    fn only(choices: &[Choice], options: &ReadOptions) -> ReadOptions {
        let mut options = options.clone();
        (options.net, options.start, options.starts) = Default::default();
        for choice in choices {
            match *choice {
                Choice::Net(id) => options.net = Some(id.into()),
                Choice::Start(state) => options.starts.push(state.into()),
            }
        }
        options
    }
}

/// Reads one of several models with the choices that it takes, and tells which those are.
fn read_what_fits(
    input: Input,
    options: &ReadOptions,
) -> Result<((PathBuf, Document), Vec<Choice<'_>>), Error> {
    let mut choices = Choice::all(options);
    if choices.is_empty() || matches!(input, Input::Document { .. }) {
        return Ok((read_one(input, options)?, Vec::new()));
    }
    let read_with = |choices: &[Choice]| read_one(input.clone(), &Choice::only(choices, options));
    let model = read_with(&choices).or_else(|_| {
        choices.retain(|&choice| read_with(&[choice]).is_ok());
        read_with(&choices)
    })?;
    Ok((model, choices))
}

/// Puts the models of each folder in its place, drops repeats, and lets BPMN calls find their
/// processes in any of the files.
///
/// A file in a folder is no model by itself if a problem file names it, or if it is among the options' `with`.
fn find(
    given: Vec<Input>,
    options: &mut ReadOptions,
    workers: &Workers,
) -> Result<Vec<Input>, Error> {
    let (mut inputs, mut folders) = (Vec::new(), Vec::new());
    for input in given {
        match input {
            Input::Path(folder) if folder.is_dir() => {
                inputs.extend(files_under(&folder)?.into_iter().map(|it| (Input::Path(it), true)));
                folders.push(folder);
            }
            named => inputs.push((named, false)),
        }
    }
    let paths = || inputs.iter().filter_map(|input| input.0.path());
    let problems: Vec<_> =
        paths().filter(|it| Format::from_path(it) == Some(Format::Ron)).collect();
    let nets = workers.map(problems, |it| spp_pnml::survey(it).files.split_off(1)).concat();
    let with = options.with.paths();
    let library = with.iter().chain(&nets).map(PathBuf::as_path).chain(paths());
    let library = workers.map(library.collect(), |path| (path, real(path), path.is_file()));
    let serving: HashSet<_> =
        library[..with.len() + nets.len()].iter().map(|it| it.1.clone()).collect();
    let mut shelved = HashSet::new();
    let files = library.iter().filter(|(_, real, is_file)| *is_file && shelved.insert(real));
    options.with = files.map(|it| it.0).collect();

    let mut seen = HashSet::new();
    inputs.retain(|(input, is_found)| {
        let is_new = |file: PathBuf| !(*is_found && serving.contains(&file)) && seen.insert(file);
        input.path().map(identity).is_none_or(is_new)
    });
    match folders.first() {
        Some(folder) if inputs.is_empty() => Err(no_model(folder)),
        _ => Ok(inputs.into_iter().map(|input| input.0).collect()),
    }
}

/// There is at least one. What is wrong with a file, its reader says.
fn files_under(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let files = models_under(folder).map(|(path, fault)| match fault {
        Some(cause) if path.is_dir() => Err(Error::new(cause).in_file(path)),
        _ => Ok(path),
    });
    let files = files.collect::<Result<Vec<_>, _>>()?;
    if files.is_empty() { Err(no_model(folder)) } else { Ok(files) }
}

fn no_model(folder: &Path) -> Error {
    Error::new("this folder holds no model").in_file(folder)
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// The same for every spelling of a model's path. A link to a problem file is a model of its own,
/// since the files that it names are looked for beside the link.
fn identity(path: &Path) -> PathBuf {
    match (Format::from_path(path), path.file_name()) {
        (Some(Format::Ron), Some(name)) => real(&path.with_file_name(".")).join(name),
        _ => real(path),
    }
}
