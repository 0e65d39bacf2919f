//! The frame through an effect.

use fx_gl::GlBackend;
use fx_runtime::{
    BeginFlags, Clear, CompileOptions, Device, Effect, ElementType, Format, Matrix, PresentParameters,
    PrimitiveType, Texture, TextureDesc, Usage, VertexElement,
};
use glow::HasContext;

use super::{CELL, CORNERS, Changes, Context, INDICES, SIDE, TEXTURES, matrices, texels};
use crate::Result;

const SOURCE: &str = "
    float4x4 place;
    texture picture;
    sampler2D texels = sampler_state { Texture = <picture>; MinFilter = POINT; MagFilter = POINT; };
    void Place(inout float4 position : POSITION, out float2 uv : TEXCOORD0) {
        uv = position.xy;
        position = mul(position, place);
    }
    float4 Plain(float2 uv : TEXCOORD0) : COLOR { return tex2D(texels, uv); }
    float4 Inverse(float2 uv : TEXCOORD0) : COLOR { return 1 - tex2D(texels, uv); }
    technique {
        pass {
            CullMode = NONE; AlphaBlendEnable = FALSE;
            VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Plain();
        }
        pass {
            CullMode = NONE; AlphaBlendEnable = TRUE; SrcBlend = SRCALPHA; DestBlend = INVSRCALPHA;
            VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Inverse();
        }
    }";

pub struct ByEffect {
    effect: Effect,
    device: Device,
    textures: Vec<Texture>,
    matrices: Vec<Matrix>,
    context: Context,
}

impl ByEffect {
    pub fn new(context: Context) -> Result<Self> {
        let mut parameters = PresentParameters::new(SIDE, SIDE).with_format(Format::A8R8G8B8);
        parameters.depth_stencil = None;
        // SAFETY: the context is current now, and every method below makes it so again.
        let device = Device::new(unsafe { GlBackend::new(context.gl.clone()) }?, parameters)?;
        let elements = VertexElement::packed([(ElementType::Float2, Usage::Position, 0)]);
        device.set_vertex_declaration(Some(&device.create_vertex_declaration(&elements)?))?;
        device.set_stream_source(0, Some(&device.create_vertex_buffer_from(&CORNERS)?), 0, 8)?;
        device.set_indices(Some(&device.create_index_buffer_from(&INDICES)?))?;
        let texture = |index| {
            let texture = device.create_texture(TextureDesc::flat(CELL, CELL, Format::A8R8G8B8))?;
            texture.write(0, &texels(index))?;
            Ok(texture)
        };
        let textures = (0..TEXTURES).map(texture).collect::<Result<_>>()?;
        let effect = Effect::from_memory(&device, SOURCE, &CompileOptions::default())?;
        // Direct3D 9's pixel centres lie on whole coordinates.
        Ok(Self { effect, device, textures, matrices: matrices(-0.5, -1.0), context })
    }

    pub fn frame(&mut self, changes: Changes) -> Result {
        let Self { effect, device, textures, matrices, context } = self;
        context.make_current();
        let handle = |name| effect.parameter_by_name(None, name).ok_or("a parameter is missing");
        let (place, picture) = (handle("place")?, handle("picture")?);
        let draw = || device.draw_indexed_primitive(PrimitiveType::TriangleList, 0, 0, 2);
        device.clear(Clear::color(0))?;
        effect.begin(BeginFlags::DONOTSAVESTATE)?;
        match changes {
            Changes::Matrix => {
                effect.set_texture(picture, textures.first())?;
                effect.begin_pass(0)?;
                for matrix in &*matrices {
                    effect.set_matrix(place, matrix)?;
                    effect.commit_changes()?;
                    draw()?;
                }
                effect.end_pass()?;
            }
            Changes::Everything => {
                for (index, matrix) in matrices.iter().enumerate() {
                    effect.set_matrix(place, matrix)?;
                    effect.set_texture(picture, Some(&textures[index % TEXTURES]))?;
                    effect.begin_pass(index as u32 % 2)?;
                    draw()?;
                    effect.end_pass()?;
                }
            }
        }
        effect.end()?;
        // SAFETY: the context is current.
        unsafe { context.gl.finish() };
        Ok(())
    }

    pub fn picture(&mut self) -> Result<Vec<u8>> {
        self.context.make_current();
        Ok(self.device.back_buffer()?.read()?)
    }
}

impl Drop for ByEffect {
    fn drop(&mut self) {
        self.context.make_current();
    }
}
