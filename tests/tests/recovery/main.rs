//! Loss and recovery on OpenGL, checked by asking OpenGL.

// The host's contexts are made on EGL's devices.
#![cfg(target_os = "linux")]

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
