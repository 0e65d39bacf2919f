//! The exports that create effects.
