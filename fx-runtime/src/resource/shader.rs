//! Vertex and pixel shaders.

use std::cell::OnceCell;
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
    /// If an effect has moved some of its work to a preshader: the code from before, and the shader of that once
    /// the program has asked for it.
    written: OnceCell<(Arc<Shader>, OnceCell<Rc<ShaderData>>)>,
}

impl ShaderData {
    fn new(objects: &mut Objects, ir: Arc<Shader>) -> Rc<Self> {
        let registration = objects.register(ResourceKind::Shader, None);
        Rc::new(Self { registration, ir, written: OnceCell::new() })
    }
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
        Ok(ShaderData::new(&mut inner.objects, ir))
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

            /// Notes that it does the work of `written`, with a preshader's help.
            pub(crate) fn stand_in_for(&self, written: &Arc<Shader>) {
                self.0.written.get_or_init(|| (written.clone(), OnceCell::new()));
            }

            /// What the program is shown of it. A program that sets a shader itself runs no preshader, so it
            /// gets the code that needs none.
            #[track_caller]
            pub(crate) fn as_written(&self, device: &Device) -> Self {
                let Some((ir, shader)) = self.0.written.get() else { return self.clone() };
                Self(shader.get_or_init(|| ShaderData::new(&mut device.access().objects, ir.clone())).clone())
            }

            /// Whether it is `other`, or has been shown as that.
            pub(crate) fn is_shown_as(&self, other: &Self) -> bool {
                let written = self.0.written.get().and_then(|(_, shader)| shader.get());
                self == other || written.is_some_and(|written| Rc::ptr_eq(written, &other.0))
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
