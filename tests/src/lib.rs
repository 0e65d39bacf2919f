//! What the tests across fxnine's crates share.
