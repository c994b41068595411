//! Why a problem could not be loaded, or a question could not be asked.

use std::fmt;
use std::path::{Path, PathBuf};

use spp_core::ModelError;
use spp_pnml::Hint;

/// Bad input. It displays as `file:line: cause`, or as much of that as is known.
///
/// It names settings as the problem file does. A front end with other words for them uses
/// [`Error::spelt`], and adds the [hint](Error::hint) in its own way.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug, Default)]
struct Details {
    cause: String,
    path: Option<PathBuf>,
    line: Option<u64>,
    setting: Option<(&'static str, String)>,
    hint: Option<Hint>,
    /// A reader's error about a position in a file, which shows the text there.
    located: Option<spp_pnml::Error>,
}

impl Error {
    /// An error that has only its cause.
    pub fn new(cause: impl ToString) -> Error {
        Error(Box::new(Details { cause: cause.to_string(), ..Details::default() }))
    }

    /// Names the file, unless the error already belongs to another.
    #[must_use]
    pub fn in_file(mut self, path: impl Into<PathBuf>) -> Error {
        self.0.path.get_or_insert_with(|| path.into());
        self
    }

    /// The same error with the setting that gets past it.
    #[must_use]
    pub fn with_hint(mut self, hint: Hint) -> Error {
        self.0.hint = Some(hint);
        self
    }

    /// Blames this value of a setting.
    #[must_use]
    pub fn in_setting(mut self, setting: &'static str, value: &str) -> Error {
        self.0.setting = Some((setting, value.into()));
        self
    }

    pub(crate) fn on_line(mut self, line: Option<u64>) -> Error {
        self.0.line = line;
        self
    }

    /// The file at fault.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The line, from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> Option<u64> {
        self.0.located.as_ref()?.column()
    }

    /// What is wrong, without where.
    pub fn cause(&self) -> String {
        self.0.cause.clone()
    }

    /// The setting whose value is at fault, and that value.
    pub fn setting(&self) -> Option<(&'static str, &str)> {
        self.0.setting.as_ref().map(|(setting, value)| (*setting, value.as_str()))
    }

    /// The setting that gets past the error, if there is one.
    pub fn hint(&self) -> Option<&Hint> {
        self.0.hint.as_ref()
    }

    /// The message, with the name of the setting at fault as `spell` gives it.
    pub fn spelt(&self, spell: impl Fn(&str) -> String) -> String {
        let Details { cause, path, line, setting, located, .. } = &*self.0;
        let file = path.as_ref().map(|path| format!("{}:", path.display())).unwrap_or_default();
        match (located, line, setting) {
            (Some(error), ..) if error.path().is_some() => error.to_string(),
            (Some(error), ..) => format!("{file}{error}"),
            (None, Some(line), _) => format!("{file}{line}: {cause}"),
            (None, None, setting) => {
                let value =
                    setting.as_ref().map(|(name, value)| format!("{} {value:?}:", spell(name)));
                let parts = [&file, &value.unwrap_or_default(), cause];
                let parts = parts.into_iter().filter(|part| !part.is_empty());
                parts.map(String::as_str).collect::<Vec<_>>().join(" ")
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelt(str::to_owned))
    }
}

impl std::error::Error for Error {}

impl From<spp_pnml::Error> for Error {
    fn from(error: spp_pnml::Error) -> Self {
        Error(Box::new(Details {
            cause: error.cause(),
            path: error.path().map(PathBuf::from),
            line: error.line(),
            setting: error.setting().map(|(setting, value)| (setting, value.into())),
            hint: error.hint().cloned(),
            located: Some(error).filter(|error| error.column().is_some()),
        }))
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Error::new(error)
    }
}
