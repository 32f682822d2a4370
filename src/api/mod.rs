//! All that the library makes public. It passes names and terms as text, so that the
//! representations behind it stay free to change.

mod engine;
pub mod lp;
mod session;

pub use engine::{Engine, Refused};
pub use session::{Options, Report, Session};

use crate::kernel::{Limits, Store};

/// The memory of an [`Engine`] or a [`Session`]. Their terms are freed when it is dropped.
pub struct Arena<'a>(Store<'a>);

impl Arena<'_> {
    /// An empty arena.
    pub fn new() -> Self {
        Arena(Store::new(Limits::DEFAULT))
    }
}

impl Default for Arena<'_> {
    fn default() -> Self {
        Self::new()
    }
}
