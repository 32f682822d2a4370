//! The tests that use the product from outside. They are one program, so that it is linked once.

mod cases;
mod command_line;
mod complexity;
mod conversion;
mod diagnostics;
mod documents;
mod elaboration;
mod files;
mod lambda_prolog;
mod limits;
mod properties;
mod rules;
mod scripts;
mod second_kernel;
mod support;
mod teaching;
