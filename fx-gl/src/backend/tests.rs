//! The backend as a guest in a context that other code uses too.

use fx_runtime::{Device, PresentParameters};

use super::*;

#[test]
fn a_present_is_upright_in_the_host_s_framebuffer_whatever_state_the_host_left() {
    let device = Device::new(GlBackend::headless().unwrap(), PresentParameters::new(1, 2)).unwrap();
    device.clear(Clear::color(0xFF00_00FF)).unwrap();
    let host = |backend: &mut GlBackend| {
        let gl = backend.gl.clone();
        // SAFETY: the clear above made the context current.
        let framebuffer = unsafe {
            let (framebuffer, color) = (gl.create_framebuffer().unwrap(), gl.create_renderbuffer().ok());
            gl.bind_renderbuffer(glow::RENDERBUFFER, color);
            gl.renderbuffer_storage(glow::RENDERBUFFER, glow::RGBA8, 1, 2);
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(framebuffer));
            gl.framebuffer_renderbuffer(
                glow::FRAMEBUFFER,
                glow::COLOR_ATTACHMENT0,
                glow::RENDERBUFFER,
                color,
            );
            gl.enable(glow::RASTERIZER_DISCARD);
            gl.color_mask(false, false, false, false);
            framebuffer
        };
        backend.invalidate();
        backend.present_into(Some(framebuffer), 1, 2);
        gl
    };
    let gl = device.with_backend(host).unwrap();
    device.clear_rects(Clear::color(0xFFFF_0000), &[Rect::new(0, 0, 1, 1)]).unwrap();
    device.present().unwrap();

    let mut bottom_up = [0; 8];
    let pixels = glow::PixelPackData::Slice(Some(&mut bottom_up));
    // SAFETY: the context is current, and the array holds two pixels.
    unsafe { gl.read_pixels(0, 0, 1, 2, glow::RGBA, glow::UNSIGNED_BYTE, pixels) };
    assert_eq!(bottom_up, [0, 0, 255, 255, 255, 0, 0, 255]);
}
