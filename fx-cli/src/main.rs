//! The `fxnine` command.

fn main() {}
