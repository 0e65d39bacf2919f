//! Vertex and pixel shaders.

use std::rc::Rc;
use std::sync::Arc;

use fx_parser::ir::{Shader, Stage};

use super::{Objects, Registration, ResourceKind};
use crate::backend::ShaderId;
use crate::error::require;
use crate::{Device, Result};

/// A vertex shader. It outlives a reset.
#[doc(alias = "IDirect3DVertexShader9")]
#[derive(Clone)]
pub struct VertexShader(Rc<ShaderData>);

/// A pixel shader. It outlives a reset.
#[doc(alias = "IDirect3DPixelShader9")]
#[derive(Clone)]
pub struct PixelShader(Rc<ShaderData>);

handle!(VertexShader, PixelShader);

struct ShaderData {
    registration: Registration,
    ir: Arc<Shader>,
}

impl Device {
    /// Creates a vertex shader. The driver first sees it at a draw or at [`link`](Self::link).
    #[doc(alias = "CreateVertexShader")]
    #[track_caller]
    pub fn create_vertex_shader(&self, ir: Arc<Shader>) -> Result<VertexShader> {
        let _call = self.try_enter("create_vertex_shader")?;
        self.create_shader(ir, Stage::Vertex).map(VertexShader)
    }

    /// Creates a pixel shader. The driver first sees it at a draw or at [`link`](Self::link).
    #[doc(alias = "CreatePixelShader")]
    #[track_caller]
    pub fn create_pixel_shader(&self, ir: Arc<Shader>) -> Result<PixelShader> {
        let _call = self.try_enter("create_pixel_shader")?;
        self.create_shader(ir, Stage::Pixel).map(PixelShader)
    }

    #[track_caller]
    fn create_shader(&self, ir: Arc<Shader>, stage: Stage) -> Result<Rc<ShaderData>> {
        let mut inner = self.access();
        require!(ir.profile.stage() == stage, "a {} shader is not for the {stage:?} stage", ir.profile);
        require!(inner.capabilities.can_run(ir.profile), "the device cannot run {}", ir.profile);
        Ok(Rc::new(ShaderData { registration: inner.objects.register(ResourceKind::Shader, None), ir }))
    }
}

macro_rules! shader_methods {
    ($($name:ident),*) => {$(
        impl $name {
            /// The id that the backend knows it by.
            #[doc(hidden)]
            pub fn id(&self) -> ShaderId {
                self.0.registration.id()
            }

            /// Its code.
            #[doc(alias = "GetFunction")]
            pub fn ir(&self) -> &Arc<Shader> {
                &self.0.ir
            }

            pub(crate) fn make_resident(&self, objects: &mut Objects) -> Result<()> {
                if objects.is_resident(&self.0.registration) {
                    return Ok(());
                }
                objects.admit(&self.0.registration, 0, |backend| backend.create_shader(self.id(), self.ir())).map(drop)
            }
        }
    )*};
}

shader_methods!(VertexShader, PixelShader);
