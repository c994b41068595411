//! Messages in Python's words.

use pyo3::prelude::*;
use spp::Hint;
use spp::front::Style;

pyo3::import_exception!(spp._errors, Error);

/// The keyword of a setting.
fn keyword(setting: &str) -> String {
    if setting == "with" { "with_".into() } else { setting.into() }
}

fn spell(hint: &Hint) -> String {
    match &hint.value {
        Some(value) => format!("{}={value:?}", keyword(hint.setting)),
        None => format!("the keyword `{}`", keyword(hint.setting)),
    }
}

pub fn style() -> Style {
    Style { spell, ..Style::default() }
}

/// The `spp.Error` for an error of the library.
pub fn raised(error: impl Into<spp::Error>) -> PyErr {
    let error = error.into();
    let message = style().hinted(error.spelt(keyword), error.hint());
    let file = error.path().map(|path| path.to_string_lossy().into_owned());
    Error::new_err((message, file, error.line(), error.cause()))
}

/// The `spp.Error` for what no file is to blame for.
pub fn refused(cause: impl ToString) -> PyErr {
    raised(spp::Error::new(cause))
}
