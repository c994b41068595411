//! Turns the paths of the command line into a list of problems, each once.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sha2::{Digest, Sha256};
use spp::front::models_under;
use spp_pnml::{Format, Survey};

use super::question::Question;
use crate::output::paths::has_extension;

/// One problem of a batch.
#[derive(Clone, Debug)]
pub struct Task {
    /// As the user spelt it.
    pub file: PathBuf,
    /// The same for every spelling.
    pub identity: PathBuf,
    /// Why there is nothing to solve here.
    pub fault: Option<String>,
}

impl Task {
    fn new(file: PathBuf) -> Task {
        let fault = match fs::metadata(&file) {
            Ok(metadata) if metadata.is_file() => None,
            Ok(_) => Some("it is not a regular file".into()),
            Err(error) => Some(error.to_string()),
        };
        Task { identity: identity(&file), file, fault }
    }

    /// The problem's file, then the files that its net comes from.
    pub fn inputs(&self) -> Vec<PathBuf> {
        if self.fault.is_some() { Vec::new() } else { spp_pnml::survey(&self.file).files }
    }

    /// What its file names, if that is a problem. BPMN never is, and its survey reads all of it.
    fn as_problem(&self) -> Option<Survey> {
        let may_be = self.fault.is_none() && Format::from_path(&self.file) != Some(Format::Bpmn);
        may_be.then(|| spp_pnml::survey(&self.file)).filter(|survey| survey.is_problem)
    }

    /// `sha256:` and the hash of the hashes of its inputs and of the files that flags name. One
    /// that cannot be read counts as zeros.
    pub fn digest(&self, question: &Question) -> String {
        let mut hasher = Sha256::new();
        let named = question.tables.iter().chain(&question.called);
        let named = named.filter(|_| !question.is_for_cover(&self.file));
        for input in self.inputs().iter().chain(named) {
            hasher.update(hash_file(input).unwrap_or_default());
        }
        hasher.finalize().iter().fold("sha256:".into(), |text, byte| format!("{text}{byte:02x}"))
    }
}

/// The files among `paths`, and the problems in the folders among them, sorted by name.
pub fn tasks(paths: &[PathBuf], question: &Question) -> Vec<Task> {
    let (folders, files): (Vec<_>, Vec<_>) = paths.iter().partition(|path| path.is_dir());
    let mut tasks: Vec<_> = files.into_iter().cloned().map(Task::new).collect();
    let found: Vec<_> = folders.into_iter().flat_map(|folder| walk(folder)).collect();

    // A model is a question of its own only if no problem uses it as its net.
    let is_question = |task: &Task| question.names_a_secret || question.is_for_cover(&task.file);
    let nets = match found.iter().any(is_question) {
        true => nets_of(tasks.par_iter().chain(&found)),
        false => BTreeSet::new(),
    };
    tasks.par_extend(found.into_par_iter().filter(|task| {
        task.fault.is_some()
            || is_question(task) && !nets.contains(&task.identity)
            || task.as_problem().is_some()
    }));

    // The order depends neither on the order of the arguments nor on where the folders are.
    tasks.sort_by(|a, b| {
        let by_name = a.file.file_name().cmp(&b.file.file_name());
        let by_folders = || a.identity.iter().rev().cmp(b.identity.iter().rev());
        by_name.then_with(by_folders).then_with(|| a.file.cmp(&b.file))
    });
    let mut seen = BTreeSet::new();
    tasks.retain(|task| seen.insert(task.identity.clone()));
    tasks
}

/// The real paths of the files that these problems name as their nets. A file that is only imported
/// stays a model of its own.
fn nets_of<'a>(tasks: impl ParallelIterator<Item = &'a Task>) -> BTreeSet<PathBuf> {
    let named = |it: Survey| it.files[1..it.files.len() - it.imported].to_vec();
    let nets = tasks.filter_map(Task::as_problem).flat_map_iter(named);
    nets.filter_map(|net| net.canonicalize().ok()).collect()
}

/// The files under `folder` that may be problems, and the folders that cannot be read.
fn walk(folder: &Path) -> impl Iterator<Item = Task> {
    models_under(folder).filter_map(|(path, fault)| match fault {
        None => Some(Task::new(path)),
        Some(_) => (path.is_dir() || has_extension(&path, &["ron", "spec"]))
            .then(|| Task { fault, ..Task::new(path) }),
    })
}

/// The real path of a file. A link to a problem is a problem of its own if, from where the link
/// stands, the problem's `File(...)` is another net.
fn identity(file: &Path) -> PathBuf {
    let absolute = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    let in_real_folder = || Some(absolute.parent()?.canonicalize().ok()?.join(file.file_name()?));
    let here = in_real_folder().unwrap_or(absolute);
    let nets = |path: &Path| {
        let files = spp_pnml::survey(path).files.into_iter().skip(1);
        files.map(|net| net.canonicalize().ok()).collect::<Vec<_>>()
    };
    match here.canonicalize() {
        Ok(real) if real != here && real.is_file() && nets(&real) == nets(&here) => real,
        _ => here,
    }
}

fn hash_file(path: &Path) -> io::Result<[u8; 32]> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.finalize().into()),
            length => hasher.update(&buffer[..length]),
        }
    }
}
