//! Finds the process of each call and pool, in whichever file it is.
//!
//! A call looks in its own file, then in those that are imported, the nearest first, and then in
//! the library. Another file is opened only when a call needs it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::file::{Callee, File, blame, is_callable, reference};
use super::schema::Class;
use super::tree::{Tag, find, is_expression, unprefixed};
use crate::error::{Error, Result};
use crate::format::Format;
use crate::library::Index;
use crate::options::ReadOptions;
use crate::source::{Source, check_size};
use crate::xml::Xml;

/// How many imports may lead, each to the next, to a called process.
const MAX_IMPORT_CHAIN: usize = 32;

/// Reads a file, and all those that its calls and pools lead to.
pub fn gather(source: &Source, path: Option<&Path>, options: &ReadOptions) -> Result<Vec<File>> {
    let own = File { is_own: true, ..File::read(source, path, options)? };
    let roots = own.definitions.children.iter().enumerate();
    let processes = roots.filter(|(_, root)| root.class == Class::Process);
    let mut processes: Vec<_> = processes.map(|(position, _)| (0, position)).collect();
    let pools = own.in_collaborations("participant").filter(|it| reference(it).is_some());
    let mut calls: Vec<_> = pools.map(|pool| Call::new(&own, 0, pool)).collect();
    let mut search = Search { files: vec![own], opened: FxHashMap::default(), options };
    loop {
        if let Some((file, position)) = processes.pop() {
            if search.files[file].used.insert(position) {
                let caller = &search.files[file];
                list_calls(caller, file, &caller.definitions.children[position], &mut calls);
            }
        } else if let Some(call) = calls.pop() {
            let callee = search.callee(&call)?;
            search.files[call.file].callees.insert(call.offset, callee);
            if let Callee::Process(file, position) = callee {
                processes.push((file, position));
            }
        } else {
            return Ok(search.files);
        }
    }
}

fn list_calls(caller: &File, file: usize, scope: &Tag, calls: &mut Vec<Call>) {
    for child in &scope.children {
        match child.class {
            Class::CallActivity => calls.push(Call::new(caller, file, child)),
            Class::Subprocess => list_calls(caller, file, child, calls),
            _ => {}
        }
    }
}

/// A call activity or a pool.
struct Call {
    file: usize,
    offset: u64,
    is_pool: bool,
    reference: Option<String>,
    /// The namespace of the reference, if it is not the file's own.
    namespace: Option<String>,
}

impl Call {
    fn new(caller: &File, file: usize, tag: &Tag) -> Call {
        let reference = reference(tag).filter(|reference| !is_expression(reference));
        let namespace = reference.and_then(|it| it.split_once(':')).and_then(|(prefix, _)| {
            let key = format!("xmlns:{prefix}");
            tag.attribute(&key).or(caller.definitions.attribute(&key))
        });
        let own = caller.definitions.attribute("targetNamespace");
        Call {
            file,
            offset: tag.offset,
            is_pool: tag.class == Class::Participant,
            reference: reference.map(String::from),
            namespace: namespace.filter(|&it| Some(it) != own).map(String::from),
        }
    }
}

struct Search<'o> {
    files: Vec<File>,
    /// By canonical path, each further file that was looked at. One in another format has no index.
    opened: FxHashMap<PathBuf, Option<usize>>,
    options: &'o ReadOptions,
}

impl Search<'_> {
    fn callee(&mut self, call: &Call) -> Result<Callee> {
        let Some(id) = &call.reference else { return Ok(Callee::Missing) };
        let own = self.callee_in(call.file, id, call.is_pool);
        if let (Some(callee), None) = (own, &call.namespace) {
            return Ok(callee);
        }
        let mut found = self.imported(call, id)?;
        let is_in_namespace = |search: &Self, file: usize| {
            let namespace = search.files[file].definitions.attribute("targetNamespace");
            namespace.is_some() && namespace == call.namespace.as_deref()
        };
        if found.is_empty() {
            found = self.in_library(call, id)?;
        }
        if found.iter().any(|&file| is_in_namespace(self, file)) {
            found.retain(|&file| is_in_namespace(self, file));
        } else if let Some(callee) = own {
            // Some editors give the file's own ids a prefix that belongs to no file.
            let mut imports = self.files[call.file].definitions.children("import");
            if !imports.any(|it| it.attribute("namespace") == call.namespace.as_deref()) {
                return Ok(callee);
            }
        }
        match found[..] {
            [] => Ok(Callee::Missing),
            [file] => Ok(self.callee_in(file, id, false).unwrap_or(Callee::Missing)),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|it| self.files[it].path.clone());
                let (first, second) = (first.unwrap_or_default(), second.unwrap_or_default());
                let message = format!(
                    "the process {id:?} is in both {first:?} and {second:?}; give only one"
                );
                Err(self.files[call.file].blame(Error::malformed(call.offset, message)))
            }
        }
    }

    /// Editors leave an empty process in the place of one that is drawn in another file.
    fn callee_in(&self, file: usize, id: &str, may_be_empty: bool) -> Option<Callee> {
        let &position = find(&self.files[file].callable, id)?;
        let root = &self.files[file].definitions.children[position];
        if root.class != Class::Process {
            return Some(Callee::GlobalTask(file, position));
        }
        let has_content = root.children.iter().any(|child| child.class.is_flow_node());
        (may_be_empty || has_content).then_some(Callee::Process(file, position))
    }

    /// The nearest files that have the callee, among those that imports lead to.
    fn imported(&mut self, call: &Call, id: &str) -> Result<Vec<usize>> {
        let (mut level, mut seen) = (vec![call.file], FxHashSet::from_iter([call.file]));
        for _ in 0..=MAX_IMPORT_CHAIN {
            let paths = level.drain(..).flat_map(|file| imports(&self.files[file]));
            for path in paths.collect::<Vec<_>>() {
                level.extend(self.open(&path)?.filter(|&file| seen.insert(file)));
            }
            let found = level.iter().filter(|&&file| self.callee_in(file, id, false).is_some());
            let found: Vec<_> = found.copied().collect();
            if !found.is_empty() || level.is_empty() {
                return Ok(found);
            }
        }
        let message =
            format!("more than the limit of {MAX_IMPORT_CHAIN} imports follow each other");
        Err(self.files[call.file].blame(Error::limit(message).at(call.offset)))
    }

    fn in_library(&mut self, call: &Call, id: &str) -> Result<Vec<usize>> {
        let options = self.options;
        let index = options.with.index(|paths| index(paths, options));
        // A file that cannot be read may be the one, and opening it tells what is wrong with it.
        let listed = index.callees.get(id).or(index.callees.get(unprefixed(id)));
        let mut found = BTreeSet::new();
        for &position in listed.unwrap_or(&index.unreadable) {
            found.extend(self.open(&options.with.paths()[position])?);
        }
        found.retain(|&file| file != call.file && self.callee_in(file, id, false).is_some());
        Ok(found.into_iter().collect())
    }

    /// The index of the file, unless it is in another format.
    fn open(&mut self, path: &Path) -> Result<Option<usize>> {
        let real = fs::canonicalize(path).map_err(|error| Error::io(error).in_file(Some(path)))?;
        if self.opened.is_empty() {
            let own = self.files[0].path.as_ref().and_then(|own| fs::canonicalize(own).ok());
            self.opened.extend(own.map(|own| (own, Some(0))));
        }
        if let Some(&file) = self.opened.get(&real) {
            return Ok(file);
        }
        let read = |source: Source| File::read(&source, Some(path), self.options);
        let file = open_bpmn(path, self.options).and_then(|source| source.map(read).transpose());
        let file = file.map_err(|error| blame(error, path))?;
        let index = file.is_some().then_some(self.files.len());
        self.files.extend(file);
        self.opened.insert(real, index);
        Ok(index)
    }
}

fn imports(file: &File) -> Vec<PathBuf> {
    let Some(own) = &file.path else { return Vec::new() };
    let path = |it: &Tag| imported(own, it.attribute("importType"), it.attribute("location")?);
    file.definitions.children("import").filter_map(path).collect()
}

/// The file that an import leads to, if that is BPMN, local and there. A URL is never followed.
fn imported(importer: &Path, kind: Option<&str>, location: &str) -> Option<PathBuf> {
    let spellings = [location.into(), unescaped(location).replace('\\', "/")];
    let is_bpmn = kind.is_none_or(|kind| kind.to_ascii_lowercase().contains("bpmn"));
    if !is_bpmn || spellings[1].contains("://") || spellings[1].starts_with("//") {
        return None;
    }
    spellings.into_iter().map(|it| importer.with_file_name(it)).find(|it| it.is_file())
}

/// Every file that the imports of a file lead to, as far as they can be read.
pub fn imported_files(path: &Path, options: &ReadOptions) -> Vec<PathBuf> {
    let (mut files, mut next) = (vec![path.to_path_buf()], 0);
    let mut seen = FxHashSet::from_iter(fs::canonicalize(path));
    while let Some(importer) = files.get(next).cloned() {
        let _ = each_root(&importer, options, |xml| {
            let location = xml.attribute("location").filter(|_| xml.name() == "import");
            let path =
                location.and_then(|it| imported(&importer, xml.attribute("importType"), it.trim()));
            files
                .extend(path.filter(|it| fs::canonicalize(it).is_ok_and(|real| seen.insert(real))));
        });
        next += 1;
    }
    files.split_off(1)
}

/// A location is a URI, in which `%20` is a space.
fn unescaped(location: &str) -> String {
    let mut pieces = location.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A file is opened more than once, so it cannot be a pipe.
fn open_bpmn(path: &Path, options: &ReadOptions) -> Result<Option<Source<'static>>> {
    if !fs::metadata(path).map_err(Error::io)?.is_file() {
        return Ok(None);
    }
    let source = Source::open(path, options)?;
    if Format::of_file(path, &source)? != Some(Format::Bpmn) {
        return Ok(None);
    }
    check_size(source.size(), options.max_xml_bytes)?;
    Ok(Some(source))
}

/// Shows each child of `definitions` without building a tree, if the file is BPMN.
fn each_root(path: &Path, options: &ReadOptions, mut visit: impl FnMut(&Xml)) -> Result<()> {
    let Some(source) = open_bpmn(path, options)? else { return Ok(()) };
    let mut xml = Xml::new(source.stream()?, options);
    let has_root = xml.child()?;
    while has_root && xml.child()? {
        visit(&xml);
        xml.skip()?;
    }
    Ok(())
}

fn index(paths: &[PathBuf], options: &ReadOptions) -> Index {
    let mut index = Index::default();
    for (position, path) in paths.iter().enumerate() {
        let read = each_root(path, options, |xml| {
            if let Some(id) = xml.attribute("id").filter(|_| is_callable(xml.name())) {
                index.callees.entry(id.trim().into()).or_default().push(position);
            }
        });
        index.unreadable.extend(read.is_err().then_some(position));
    }
    index
}
