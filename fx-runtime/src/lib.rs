//! Direct3D 9's effect framework and device model, on any backend.
//!
//! An [`Effect`] is `ID3DXEffect` and a [`Device`] is `IDirect3DDevice9`. Methods have Direct3D's names in
//! snake case, and the search box knows the originals. [`Device::null`] needs no driver; the `fx-gl` crate
//! gives devices that draw.
//!
//! ```
//! use fx_runtime::{BeginFlags, CompileOptions, Cull, Device, Effect, RenderState};
//!
//! let device = Device::null(640, 480)?;
//! let source = "technique TwoSided { pass { CullMode = None; } }";
//! let mut effect = Effect::from_memory(&device, source, &CompileOptions::new())?;
//!
//! for pass in 0..effect.begin(BeginFlags::empty())? {
//!     effect.begin_pass(pass)?;
//!     assert_eq!(device.render_state(RenderState::CullMode), Cull::None as u32);
//!     effect.end_pass()?;
//! }
//! effect.end()?;
//! # Ok::<(), fx_runtime::Error>(())
//! ```
//!
//! [`testing`] checks that a program survives the loss of its device, and [`Script`] runs `.fxtest` files.
//!
//! What these pages show is kept in every later release. Hidden items serve fxnine's own crates and are no
//! part of the API.

#![forbid(unsafe_code)]

pub mod backend;
mod device;
mod effect;
mod error;
mod fields;
mod files;
mod format;
mod image_file;
mod pipeline;
mod resource;
mod script;
pub mod testing;
mod texture_shader;
mod vertex;

pub use fx_parser::ir::{Semantic, Stage, Usage};
pub use fx_parser::states::{
    Address, Blend, BlendOp, ClipPlanes, ColorWrite, Compare, Cull, Fill, Filter, FogMode, Fvf, LightType,
    MaterialSource, RenderState, SamplerState, Shade, StageState, StateBits, StencilOp, TexGen, TextureArg,
    TextureOp, TextureTransformFlags, VertexBlend, Wrap, ZBuffer,
};
pub use fx_parser::{CompileOptions, Diagnostics, IncludeHandler, IncludeKind};
// Inlined, the module would show its hidden items.
#[doc(no_inline)]
pub use fx_parser::ir;
pub use {bytemuck, fx_parser};

pub use device::{
    Adapter, Capabilities, Device, DisplayMode, PresentParameters, StateBlock, StateBlockType, SwapChain,
    SwapEffect,
};
#[doc(hidden)]
pub use effect::seam;
pub use effect::{
    Annotated, BeginFlags, Effect, EffectDesc, EffectOptions, EffectPool, HandleOrName, ParameterBlockHandle,
    ParameterClass, ParameterDesc, ParameterFlags, ParameterHandle, ParameterType, PassDesc, PassHandle,
    StateManager, TechniqueDesc, TechniqueHandle,
};
pub use error::{Error, HResult, Result};
#[doc(hidden)]
pub use files::write as write_file;
pub use format::Format;
pub use image_file::ImageFile;
pub use pipeline::{
    CLIP_PLANES, Clear, Light, Material, Matrix, PrimitiveType, RENDER_TARGETS, Rect, STREAMS, Stream,
    StreamFrequency, Transform, Viewport,
};
pub use resource::{
    BufferDesc, CubeFace, Index, IndexBuffer, IndexFormat, LiveResource, Lock, MAX_RESOURCE_BYTES,
    PixelShader, Pool, Query, QueryType, Region, ResourceKind, ResourceUsage, Subresource, Surface, Texture,
    TextureDesc, TextureKind, VertexBuffer, VertexDeclaration, VertexShader, WriteMode,
};
pub use script::{Script, ScriptError};
pub use texture_shader::TextureShader;
pub use vertex::{ElementType, VertexElement};
