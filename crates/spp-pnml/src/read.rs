//! Picks the reader for a file, follows a problem to its net, and completes errors and warnings.

use std::fs;
use std::path::{Path, PathBuf};

use spp_core::{Net, Problem};

use crate::document::{Content, Document};
use crate::error::{Error, ErrorKind, Result};
use crate::format::Format;
use crate::location::Location;
use crate::options::ReadOptions;
use crate::ron::NetFiles;
use crate::source::{Source, check_size};
use crate::terms::{Terms, Text};
use crate::warning::{Warning, WarningKind};
use crate::{bpmn, dot, faudes, fsm, pnml, relax, ron, spec};

/// How many problem files may lead, each naming the next, to a net.
pub(crate) const MAX_FILE_CHAIN: usize = 32;

/// Reads a net or a problem, in the [`Format`] that its extension or else its content shows.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Document, Error> {
    let path = path.as_ref();
    let reading = Reading { path: Some(path), options, named_by: None };
    let source = Source::open(path, options).map_err(|error| error.in_file(Some(path)))?;
    reading.file(path, &source).and_then(|document| complete(document, options))
}

/// Reads a problem with the default options. It drops the warnings, which [`read`] keeps.
pub fn read_problem(path: impl AsRef<Path>) -> Result<Problem, Error> {
    match read(&path, &ReadOptions::default())?.content {
        Content::Problem(problem) => Ok(problem),
        Content::Net(_) => Err(Error::new(ErrorKind::NoProblem).in_file(Some(path.as_ref()))),
    }
}

/// Reads a net or a problem from memory. It opens no file, so a problem's net must be inline.
pub fn read_bytes(bytes: &[u8], format: Format, options: &ReadOptions) -> Result<Document, Error> {
    let reading = Reading { path: None, options, named_by: None };
    reading
        .document(&Source::Bytes(bytes.into()), format)
        .and_then(|document| complete(document, options))
}

/// The reading of one file.
struct Reading<'a> {
    path: Option<&'a Path>,
    options: &'a ReadOptions,
    /// The problem whose net this file is.
    named_by: Option<&'a Reading<'a>>,
}

impl Reading<'_> {
    fn file(&self, path: &Path, source: &Source) -> Result<Document> {
        let format = Format::of_file(path, source)
            .and_then(|format| format.ok_or_else(|| Error::new(ErrorKind::UnknownFormat)));
        self.document(source, format.map_err(|error| error.in_file(self.path))?)
    }

    fn document(&self, source: &Source, format: Format) -> Result<Document> {
        let mut document = self
            .parse(source, format)
            .map_err(|error| error.locate(|offset| source.locate(offset)).in_file(self.path))?;
        document.assumptions.extend(document.warnings.iter().filter_map(Warning::assumption));
        if let Some(terms) = &mut document.terms {
            terms.text = Some(Text::new(self.path, source, format == Format::Pnml).into());
        }
        if let Some(path) = self.path {
            document.files.insert(0, path.into());
            document.assumptions =
                document.assumptions.into_iter().map(|assumed| assumed.in_file(path)).collect();
            for warning in &mut document.warnings {
                warning.path.get_or_insert_with(|| path.into());
            }
        }
        Ok(document)
    }

    fn parse(&self, source: &Source, format: Format) -> Result<Document> {
        let options = self.options;
        let is_streamed = matches!(format, Format::Pnml | Format::Bpmn);
        let most = if is_streamed { options.max_xml_bytes } else { options.max_text_bytes };
        check_size(source.size(), most)?;
        if !matches!(format, Format::Pnml | Format::Ron) {
            options.refuse_choice()?;
        }
        match format {
            Format::Pnml => pnml::parse(source, options),
            Format::Bpmn => bpmn::parse(source, self.path, options),
            Format::Ron => parse_text(&source.text()?, |text| ron::parse(text, self, options)),
            Format::Fsm => parse_text(&source.text()?, |text| fsm::parse(text, options)),
            Format::Dot => parse_text(&dot::decode(source)?, |text| dot::parse(text, options)),
            // MIST and libFAUDES read bytes, and their samples have Latin-1 in their comments.
            Format::Spec => parse_text(&source.lossy_text()?, |text| spec::parse(text, options)),
            Format::Faudes => {
                let open = |name: &str, options: &ReadOptions, at| self.net_file(name, options, at);
                parse_text(&source.lossy_text()?, |text| faudes::parse(text, &open, options))
            }
        }
    }
}

fn parse_text(text: &str, parse: impl FnOnce(&str) -> Result<Document>) -> Result<Document> {
    let is_empty = text.trim_start().is_empty();
    let parsed = if is_empty { Err(Error::malformed(0, "the file is empty")) } else { parse(text) };
    parsed.map_err(|error| error.locate(|offset| Some(Location::find(text.as_bytes(), offset))))
}

impl NetFiles for Reading<'_> {
    fn path_of(&self, name: &str, offset: u64) -> Result<PathBuf> {
        self.path.map(|own| beside(own, name)).ok_or_else(|| {
            let message = "a problem that is not read from a file must have all it needs inline";
            Error::unsupported(offset, message)
        })
    }

    fn net_file(&self, name: &str, options: &ReadOptions, offset: u64) -> Result<Document> {
        let path = self.path_of(name, offset)?;
        let chain = || std::iter::successors(Some(self), |reading| reading.named_by);
        if let Ok(real) = fs::canonicalize(&path)
            && chain().filter_map(|r| fs::canonicalize(r.path?).ok()).any(|seen| seen == real)
        {
            return Err(Error::new(ErrorKind::Cycle(name.into())).at(offset));
        }
        if chain().count() > MAX_FILE_CHAIN {
            let message = format!("more than the limit of {MAX_FILE_CHAIN} files lead to the net");
            return Err(Error::limit(message).at(offset));
        }
        let source = Source::open(&path, self.options)
            .map_err(|error| cannot_open(error, path.clone(), offset))?;
        Reading { path: Some(&path), options, named_by: Some(self) }.file(&path, &source)
    }
}

/// The path of a file that `problem` names.
pub(crate) fn beside(problem: &Path, name: &str) -> PathBuf {
    problem.with_file_name(name)
}

/// Blames the line of the problem that names the net, and suggests a file that is there.
fn cannot_open(error: Error, path: PathBuf, offset: u64) -> Error {
    let ErrorKind::Io(cause) = error.kind() else { return error.in_file(Some(&path)) };
    let error = std::io::Error::new(cause.kind(), cause.to_string());
    let entries = fs::read_dir(path.with_file_name(".")).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<_> = names.filter(|name| Format::from_path(name).is_some()).collect();
    names.sort_unstable();
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let error = Error::new(ErrorKind::NetFile { path, error }).at(offset);
    error.near(&name, names.iter().map(String::as_str))
}

/// Checks and warns of what holds for a net in any format.
fn complete(mut document: Document, options: &ReadOptions) -> Result<Document> {
    let net_file = document.files.last().cloned();
    if let Some(start) = options
        .all_starts()
        .next()
        .filter(|_| !document.is_automaton && document.composition.is_none())
    {
        return Err(Error::unknown_start(start).in_file(net_file.as_deref()));
    }
    let dead = is_dead(document.net()).then(|| Warning::new(WarningKind::NoTokens, String::new()));
    for mut warning in relax::warning(document.net()).into_iter().chain(dead) {
        warning.path.clone_from(&net_file);
        document.warnings.push(warning);
    }
    if options.keep_terms { Ok(document) } else { with_problem(document, options) }
}

/// Builds the problem that a document states, if it states one.
fn with_problem(document: Document, options: &ReadOptions) -> Result<Document> {
    let mut models = [(document.files.first().cloned().unwrap_or_default(), document)];
    let applied = Terms::default().apply(&mut models, options)?;
    let [(_, mut document)] = models;
    document.warnings.extend(applied.warnings);
    document.assumptions.extend(applied.assumptions);
    document.files.extend(applied.files);
    Ok(document)
}

fn is_dead(net: &Net) -> bool {
    net.places().all(|place| place.tokens() == 0 && !place.is_open())
        && net.transitions().all(|transition| !transition.consume().is_empty())
}
