//! From kernel terms back to vernacular text that parses to the same term.

mod abridge;
mod coq;
mod coq_names;
mod difference;
mod expose;
mod layout;
mod layout_inductive;
mod names;
mod naming;
mod normal;
mod printer;
mod refold;

pub use coq::export_coq;
pub use difference::Contrast;
pub use names::Names;
pub use normal::normal_form;
pub use printer::{Length, Mention, Printed, Printer, Reading, Vocabulary};
