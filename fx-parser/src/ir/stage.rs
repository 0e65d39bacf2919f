//! The programmable stages.

use serde::{Deserialize, Serialize};

/// A programmable stage of the pipeline.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Stage {
    /// The vertex shader.
    Vertex,
    /// The pixel shader.
    Pixel,
}
