//! The test kit, through its public API.

mod app;
mod faults;
mod log;
mod recovery;
