//! The test kit, through its public API.

mod app;
mod faults;
mod log;
mod queries;
mod reads;
mod recovery;
