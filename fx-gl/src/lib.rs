//! Draws Direct3D 9 effects with OpenGL, and translates them to GLSL.
//!
//! `headless_device`, of the default feature `headless`, gives a Direct3D 9 device that needs no window. To
//! draw on a context of your own, make a [`GlBackend`] and hand it to [`Device::new`](fx_runtime::Device::new).
//! [`glsl`] translates shaders without any driver, and [`export`] writes a whole effect as files that
//! need nothing of fxnine.
//!
//! ```
//! # #[cfg(feature = "headless")] {
//! use fx_gl::fx_runtime::{BeginFlags, CompileOptions, Effect, Fvf, PresentParameters, PrimitiveType};
//!
//! let device = fx_gl::headless_device(PresentParameters::new(8, 8))?;
//! let source = "
//!     float4 Paint() : COLOR { return float4(1, 0, 1, 1); }
//!     technique { pass { ZEnable = false; PixelShader = compile ps_2_0 Paint(); } }";
//! let mut effect = Effect::from_memory(&device, source, &CompileOptions::new())?;
//!
//! let triangle = [[-2.0_f32, 2.0, 0.0], [6.0, 2.0, 0.0], [-2.0, -6.0, 0.0]];
//! device.set_fvf(Fvf::XYZ)?;
//! effect.begin(BeginFlags::empty())?;
//! effect.begin_pass(0)?;
//! device.draw_primitive_up(PrimitiveType::TriangleList, 1, &triangle, 12)?;
//! effect.end_pass()?;
//! effect.end()?;
//! assert_eq!(device.back_buffer()?.read_rgba()?[0], [1.0, 0.0, 1.0, 1.0]);
//! # }
//! # Ok::<(), fx_gl::fx_runtime::Error>(())
//! ```
//!
//! What these pages show is kept in every later release. Hidden items serve fxnine's own crates and are no
//! part of the API.

mod backend;
#[cfg(feature = "headless")]
mod context;
pub mod export;
mod fixed;
pub mod glsl;

pub use backend::GlBackend;
#[cfg(feature = "headless")]
pub use context::{Api, headless_device};
pub use {fx_parser, fx_runtime, glow};
