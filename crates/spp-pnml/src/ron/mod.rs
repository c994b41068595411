//! Problem files, and bare nets in the same notation.

mod diagnose;
mod names;
mod net;
mod problem;
mod syntax;
mod template;
mod write;

pub(crate) use diagnose::{is_bare_net, net_file_names, other_file_names};
pub(crate) use problem::{NetFiles, parse};
pub use template::{write_product_template, write_template, write_template_with};
pub(crate) use write::quoted;
pub use write::write_ron;
