//! The test kit on OpenGL, where frames are compared by their pixels.

use fx_runtime::testing::{Cause, RecoveryCheck};
use fx_runtime::{Clear, Device, Error, PresentParameters, Rect, RenderState, Result};

fn set_scissor(device: &Device) -> Result<()> {
    device.set_render_state(RenderState::ScissorTestEnable, true);
    device.set_scissor_rect(Rect::new(0, 0, 2, 4));
    Ok(())
}

#[test]
fn a_forgotten_state_shows_in_the_pixels() {
    let check = RecoveryCheck::on(|| fx_gl::headless_device(PresentParameters::new(4, 4)));
    let outcome = check.run(set_scissor, |(), device| {
        if let Err(Error::DeviceNotReset) = device.test_cooperative_level() {
            device.reset(&mut device.present_parameters())?;
        }
        device.clear(Clear::color(0xFFFF_0000))?;
        device.present()
    });
    let failure = outcome.unwrap_err();
    assert!(matches!(&failure.cause, Cause::Differs(how) if how.starts_with("pixel (2, 0)")), "{failure}");
}
