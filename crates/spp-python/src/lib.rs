//! The native half of the Python package. `python/spp` puts the user's objects in plain terms,
//! `settings` and `questions` turn those into the data of the `spp` library, and `waiting` runs
//! that library without the interpreter's lock.

mod answer;
mod error;
mod questions;
mod settings;
mod waiting;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::answer::Answer;
    #[pymodule_export]
    use crate::questions::{ask, read};
    #[pymodule_export]
    use crate::settings::Model;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
