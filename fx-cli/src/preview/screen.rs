//! The window and its OpenGL context.
//!
//! The scene has another context, so that neither can see the other's state, and losing the device
//! leaves the window standing. Pictures cross from one to the other as bytes.

#![allow(unsafe_code)]

use std::error::Error;
use std::num::NonZeroU32;
use std::sync::Arc;

use egui_glow::EguiGlow;
use glow::HasContext;
use glutin::config::{ColorBufferType, Config, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, PossiblyCurrentContext};
use glutin::display::{Display, DisplayApiPreference, GetGlDisplay};
use glutin::prelude::*;
use glutin::surface::{Surface, SwapInterval, WindowSurface};
use glutin_winit::GlWindow;
use winit::dpi::LogicalSize;
use winit::event_loop::ActiveEventLoop;
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use winit::window::{Window, WindowAttributes};

use super::picture::Picture;

const FIRST_SIZE: LogicalSize<u32> = LogicalSize::new(1200, 760);
const LEAST_SIZE: LogicalSize<u32> = LogicalSize::new(560, 320);

pub(super) struct Screen {
    pub egui: EguiGlow,
    /// Holds the picture that was last sent.
    pub picture: egui::TextureId,
    texture: glow::Texture,
    context: PossiblyCurrentContext,
    surface: Surface<WindowSurface>,
    /// Last, since the surface must not outlive it.
    pub window: Window,
}

impl Screen {
    pub fn open(events: &ActiveEventLoop) -> Result<Self, Box<dyn Error>> {
        let attributes =
            Window::default_attributes().with_inner_size(FIRST_SIZE).with_min_inner_size(LEAST_SIZE);
        let (window, config) = create_window(events, attributes)?;
        let display = config.display();
        let handle = Some(window.window_handle()?.as_raw());
        let api = ContextAttributesBuilder::new().with_context_api(ContextApi::OpenGl(None));
        let surface = window.build_surface_attributes(Default::default())?;
        // SAFETY: the window outlives the context and the surface, and the context is current when
        // its functions are loaded and called.
        let (context, surface, gl, texture) = unsafe {
            let surface = display.create_window_surface(&config, &surface)?;
            let context = display.create_context(&config, &api.build(handle))?.make_current(&surface)?;
            let gl = glow::Context::from_loader_function_cstr(|name| display.get_proc_address(name));
            let texture = gl.create_texture()?;
            (context, surface, gl, texture)
        };
        // Frames are paced by a timer. Waiting here would hang a hidden window on Wayland.
        let _ = surface.set_swap_interval(&context, SwapInterval::DontWait);
        let scale = Some(window.scale_factor() as f32);
        // Dithering would change the picture's colours.
        let mut egui = EguiGlow::new(events, Arc::new(gl), None, scale, false);
        let picture = egui.painter.register_native_texture(texture);
        Ok(Self { egui, picture, texture, context, surface, window })
    }

    /// Shows the interface as it was last run. `picture` is given if it has changed.
    pub fn paint(&mut self, picture: Option<&Picture>) -> glutin::error::Result<()> {
        self.context.make_current(&self.surface)?;
        let size: [u32; 2] = self.window.inner_size().into();
        let [width, height] = size.map(|side| NonZeroU32::new(side).unwrap_or(NonZeroU32::MIN));
        self.surface.resize(&self.context, width, height);
        if let Some(picture) = picture {
            self.send(picture);
        }
        self.egui.painter.clear(size, [0.0, 0.0, 0.0, 1.0]);
        self.egui.paint(&self.window);
        self.surface.swap_buffers(&self.context)
    }

    fn send(&self, picture: &Picture) {
        const TARGET: u32 = glow::TEXTURE_2D;
        let (gl, [width, height], bgra) = (self.egui.painter.gl(), picture.size(), picture.bgra());
        assert_eq!(bgra.len(), width as usize * height as usize * 4);
        // SAFETY: the context is current, and the bytes are as many as are read.
        unsafe {
            gl.bind_texture(TARGET, Some(self.texture));
            gl.tex_parameter_i32(TARGET, glow::TEXTURE_MIN_FILTER, glow::NEAREST as i32);
            gl.tex_parameter_i32(TARGET, glow::TEXTURE_MAG_FILTER, glow::NEAREST as i32);
            // With no alpha channel, the picture is opaque whatever the effect wrote.
            let (held, texels) = (glow::RGB8 as i32, glow::PixelUnpackData::Slice(Some(bgra)));
            let (width, height) = (width as i32, height as i32);
            gl.tex_image_2d(TARGET, 0, held, width, height, 0, glow::BGRA, glow::UNSIGNED_BYTE, texels);
        }
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        if self.context.make_current(&self.surface).is_ok() {
            self.egui.destroy();
            let _ = self.context.make_not_current_in_place();
        }
    }
}

/// WGL lists its formats only for a window that exists.
#[cfg(windows)]
fn create_window(
    events: &ActiveEventLoop,
    attributes: WindowAttributes,
) -> Result<(Window, Config), Box<dyn Error>> {
    let window = events.create_window(attributes)?;
    let handle = window.window_handle()?.as_raw();
    let template = ConfigTemplateBuilder::new().compatible_with_native_window(handle);
    // SAFETY: the screen keeps the window for longer than all that is made from the format.
    let config = unsafe { choose_format(events, DisplayApiPreference::Wgl(Some(handle)), template)? };
    Ok((window, config))
}

/// The format comes first, since X11 cannot change a window's.
#[cfg(not(windows))]
fn create_window(
    events: &ActiveEventLoop,
    attributes: WindowAttributes,
) -> Result<(Window, Config), Box<dyn Error>> {
    #[cfg(target_os = "macos")]
    let api = DisplayApiPreference::Cgl;
    // The scene's context is EGL's, and one thread cannot have that and GLX's in turn.
    #[cfg(not(target_os = "macos"))]
    let api = DisplayApiPreference::Egl;
    // SAFETY: no window is named.
    let config = unsafe { choose_format(events, api, ConfigTemplateBuilder::new())? };
    Ok((glutin_winit::finalize_window(events, attributes, &config)?, config))
}

/// # Safety
///
/// A window that `api` or `template` names must outlive all that is made from the format.
unsafe fn choose_format(
    events: &ActiveEventLoop,
    api: DisplayApiPreference,
    template: ConfigTemplateBuilder,
) -> Result<Config, Box<dyn Error>> {
    let template = template.with_alpha_size(0).with_depth_size(0).with_stencil_size(0);
    // SAFETY: the connection outlives the screen, which is dropped before the event loop ends.
    let config = unsafe {
        let display = Display::new(events.display_handle()?.as_raw(), api)?;
        display.find_configs(template.build())?.min_by_key(extras)
    };
    Ok(config.ok_or("OpenGL cannot draw in a window on this display")?)
}

/// Least for a plain surface of eight bits to a channel.
fn extras(config: &Config) -> (bool, u8, u8, u8) {
    let is_plain =
        config.color_buffer_type() == Some(ColorBufferType::Rgb { r_size: 8, g_size: 8, b_size: 8 });
    (!is_plain, config.num_samples(), config.alpha_size(), config.depth_size())
}
