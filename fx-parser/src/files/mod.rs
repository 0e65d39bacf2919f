//! Finds, reads and decodes files as content written on Windows expects.

pub(crate) mod path;
pub(crate) mod read;
pub(crate) mod text;
