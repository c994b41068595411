//! Gives a scene coordinates: the file's own, or layers, or for a huge scene a plain grid.

mod dagre;
pub mod given;
mod layers;
mod occupied;
mod placed;
mod rows;
pub mod shape;
mod spots;

pub use self::layers::{grid, layout as layers};
pub use self::placed::{Layout, Line, Placed};
