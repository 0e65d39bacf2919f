//! Loss and recovery on OpenGL, checked by asking OpenGL.

mod census;
mod contexts;
mod cycles;
mod host;
mod queries;
mod scene;
mod sequences;
mod steps;
mod world;

use fx_runtime::{Device, PresentParameters, Result};

fn parameters() -> PresentParameters {
    PresentParameters::new(8, 8)
}

fn reset(device: &Device) -> Result<()> {
    device.reset(&mut parameters())
}
