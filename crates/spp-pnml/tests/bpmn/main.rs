//! The reader of BPMN, through the public API.

mod activities;
mod annotate;
mod calls;
mod control;
mod diagram;
mod engines;
mod events;
mod files;
mod naive;
mod pools;
mod random;
mod runs;
mod shorthand;
