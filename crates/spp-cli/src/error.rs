//! Why a command could not do its work. All but a limit end the process with exit code 2.

use std::io;
use std::path::PathBuf;

use spp::Stop;

use crate::load_flags;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}", load_flags::message(.0))]
    Library(spp::Error),
    /// A file can be read, but the command cannot use it.
    #[error("{}: {cause}", .path.display())]
    Unsuitable { path: PathBuf, cause: String },
    #[error("cannot read {}: {source}", .path.display())]
    Read { path: PathBuf, source: io::Error },
    #[error("cannot write {}: {source}", .path.display())]
    Write { path: PathBuf, source: io::Error },
    /// A limit cut a write short, which makes the reply `unknown`.
    #[error(transparent)]
    Stopped(Stop),
}

impl<E: Into<spp::Error>> From<E> for Error {
    fn from(error: E) -> Error {
        Error::Library(error.into())
    }
}

impl Error {
    /// A file that spp will not write.
    pub fn refused(path: impl Into<PathBuf>, why: impl ToString) -> Error {
        Error::Write { path: path.into(), source: io::Error::other(why.to_string()) }
    }

    pub fn unsuitable(path: impl Into<PathBuf>, cause: impl ToString) -> Error {
        Error::Unsuitable { path: path.into(), cause: cause.to_string() }
    }
}
