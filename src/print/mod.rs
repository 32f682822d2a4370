//! From kernel terms back to vernacular text that parses to the same term.

mod difference;
mod expose;
mod layout;
mod names;
mod naming;
mod normal;
mod printer;

pub use difference::Contrast;
pub use names::Names;
pub use normal::normal_form;
pub use printer::{Length, Mention, Printed, Printer, Reading, Vocabulary};
