//! Questions about paths that are asked before a file is written.

use std::path::Path;

use crate::error::Error;

/// Fails if `path` is plainly no place for a file.
pub fn check_place(path: &Path) -> Result<(), Error> {
    if path.is_dir() {
        Err(Error::refused(path, "it is a folder"))
    } else if !folder(path).is_dir() {
        Err(Error::refused(path, "its folder does not exist"))
    } else {
        Ok(())
    }
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|e| found.eq_ignore_ascii_case(e)))
}

/// A warning if the name promises another format than that of these extensions, the first of
/// which names it. A name with no extension promises none.
pub fn misnamed(path: &Path, noun: &str, extensions: &[&str]) -> Option<String> {
    let extension = extensions.first()?;
    let (file, format) = (path.display(), extension.to_uppercase());
    (path.extension().is_some() && !has_extension(path, extensions))
        .then(|| format!("{file}: a {noun} is {format} (.{extension}), whatever its name"))
}

/// Whether two paths lead to one file, which need not exist yet.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let same = |a, b| same_file::is_same_file(a, b).unwrap_or(false);
    // Comparing opens both, which would block on a named pipe.
    (a.is_file() && b.is_file() && same(a, b))
        || (a.file_name() == b.file_name() && same(folder(a), folder(b)))
}
