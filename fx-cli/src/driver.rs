//! The choice between OpenGL and OpenGL ES.

use fx_gl::Api;
use fx_runtime::{Device, PresentParameters, Result};

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(crate) enum Driver {
    /// OpenGL 3.3
    #[default]
    Gl,
    /// OpenGL ES 3.0
    Gles,
}

impl Driver {
    pub(crate) fn device(self, parameters: PresentParameters) -> Result<Device> {
        match self {
            Self::Gl => Api::OpenGl.headless_device(parameters),
            Self::Gles => Api::OpenGlEs.headless_device(parameters),
        }
    }
}
