//! Sample effects, and short programs that use fxnine.
