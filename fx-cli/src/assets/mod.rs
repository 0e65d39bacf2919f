//! What an effect is shown with.

pub(crate) mod mesh;
