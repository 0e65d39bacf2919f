//! Direct3D 9's effect framework and device model, on any backend.

#![forbid(unsafe_code)]
