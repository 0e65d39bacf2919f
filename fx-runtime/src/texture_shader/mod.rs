//! Functions that fill textures on the CPU.

mod cost;
mod fill;

use std::borrow::Borrow;
use std::sync::Arc;

use fx_parser::ir::{self, RegisterSet};
use fx_parser::{CompileOptions, FunctionCompiler};

use crate::error::require;
use crate::{
    Device, Effect, Error, HandleOrName, Matrix, ParameterDesc, ParameterHandle, Result, Subresource,
    Texture, TextureDesc,
};

/// A `tx_1_0` function with the values of its constants. It belongs to no device.
///
/// ```
/// use fx_runtime::{CompileOptions, Device, Format, TextureDesc, TextureShader};
///
/// let source = "float Gain = 1; float4 Ramp(float2 at : POSITION) : COLOR { return at.x * Gain; }";
/// let mut shader = TextureShader::from_memory(source, "Ramp", &CompileOptions::default())?;
/// shader.set_float("Gain", 4.0)?;
///
/// let device = Device::null(1, 1)?;
/// let texture = device.create_texture(TextureDesc::flat(2, 1, Format::R32F))?;
/// shader.fill(&texture)?;
/// assert_eq!(texture.read(0)?, [1.0_f32, 3.0].map(f32::to_le_bytes).concat());
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[doc(alias = "ID3DXTextureShader")]
#[derive(Debug)]
pub struct TextureShader {
    ir: Arc<ir::TextureShader>,
    /// An effect of parameters alone, so that constants are found and converted by the same rules.
    constants: Effect,
}

impl TextureShader {
    /// Creates one from what [`FunctionCompiler::compile_texture_shader`] gave.
    #[doc(alias = "D3DXCreateTextureShader")]
    pub fn new(ir: impl Into<Arc<ir::TextureShader>>) -> Result<Self> {
        let ir: Arc<ir::TextureShader> = ir.into();
        let malformed = |cause| Error::InvalidData(format!("`{}` is malformed: {cause}", ir.name).into());
        ir.code.validate().map_err(|cause| malformed(cause.to_string()))?;
        let mut effect = ir::Effect::default();
        for parameter in &ir.parameters {
            effect.parameters.push(parameter.clone());
        }
        Ok(Self { constants: Effect::new(&Device::null(1, 1)?, effect)?, ir })
    }

    /// Compiles a function of a source. Errors call it `<memory>`, and warnings go to the [`log`].
    pub fn from_memory(source: impl AsRef<[u8]>, function: &str, options: &CompileOptions) -> Result<Self> {
        let compiled =
            FunctionCompiler::new(source.as_ref(), "<memory>", options)?.compile_texture_shader(function)?;
        compiled.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        Self::new(compiled.into_function())
    }

    /// What it was made from.
    pub fn ir(&self) -> &Arc<ir::TextureShader> {
        &self.ir
    }

    /// Runs the function for each texel of each level of a flat, cube or volume texture, on every core.
    /// If it fails for one, the texture is left as it was.
    ///
    /// `POSITION` is the texel's centre, from 0 to 1, and `PSIZE` is its size. In a cube they are on the
    /// cube from -1 to 1. Compressed and depth formats cannot be filled.
    ///
    /// # Errors
    ///
    /// [`Error::Failed`] if the function could take too many steps for a texture of this size. That is
    /// judged by its costliest way, on which a loop is endless unless something other than the texel ends it.
    #[doc(alias("D3DXFillTextureTX", "D3DXFillCubeTextureTX", "D3DXFillVolumeTextureTX"))]
    pub fn fill(&self, texture: &Texture) -> Result<()> {
        fill::fill(&self.ir, &self.registers()?, texture)
    }

    /// What [`fill`](Self::fill) would write to a texture that exists elsewhere, with the rows of each part packed.
    /// The code must be valid, and `registers` hold its constants.
    #[doc(hidden)]
    pub fn images(
        shader: &ir::TextureShader,
        registers: &[[f32; 4]],
        desc: &TextureDesc,
    ) -> Result<Vec<(Subresource, Vec<u8>)>> {
        fill::images(shader, registers, desc)
    }

    /// The constants that the function reads.
    #[doc(alias = "GetConstant")]
    pub fn constants(&self) -> impl ExactSizeIterator<Item = ParameterHandle> + use<> {
        self.constants.parameters()
    }

    /// What a path such as `waves[1].length` leads to.
    #[doc(alias("GetConstantByName", "GetConstantElement"))]
    pub fn constant_by_name(&self, path: &str) -> Option<ParameterHandle> {
        self.constants.parameter_by_name(None, path)
    }

    /// Describes a constant, member or element.
    #[doc(alias = "GetConstantDesc")]
    pub fn constant_desc(&self, constant: impl HandleOrName<ParameterHandle>) -> Result<ParameterDesc<'_>> {
        self.constants.parameter_desc(constant)
    }

    /// Gives every constant the value that it has in the source.
    #[doc(alias = "SetDefaults")]
    pub fn set_defaults(&mut self) -> Result<()> {
        let mut parameters = self.ir.parameters.iter();
        parameters
            .try_for_each(|it| self.constants.set_value(&it.name, bytemuck::cast_slice(&it.value.numbers)))
    }

    fn registers(&self) -> Result<Vec<[f32; 4]>> {
        const MAX_REGISTERS: u32 = 1 << 23;
        let mut file = Vec::new();
        for ir::ConstantEntry { name, ty, majority, registers, .. } in &self.ir.code.constants {
            let end = registers.start.saturating_add(registers.count);
            require!(
                registers.set == RegisterSet::Float && end <= MAX_REGISTERS,
                "`{name}` is in no float register"
            );
            file.resize(file.len().max(end as usize), [0.0; 4]);
            let target = &mut file[registers.start as usize..end as usize];
            for (lane, word) in ty.lanes(*majority, registers.set).iter().zip(words(&self.constants, name)?) {
                if let Some(register) = target.get_mut(lane.register as usize) {
                    register[usize::from(lane.component)] = lane.kind.from_bits(word) as f32;
                }
            }
        }
        Ok(file)
    }
}

/// The present numbers of a parameter.
fn words(effect: &Effect, name: &str) -> Result<Vec<u32>> {
    let mut words = vec![0; effect.parameter_desc(name)?.bytes as usize / size_of::<u32>()];
    effect.value(name, bytemuck::cast_slice_mut(&mut words))?;
    Ok(words)
}

macro_rules! setters {
    ($($method:ident: $value:ty;)*) => {
        impl TextureShader {$(
            #[doc = concat!("Sets a constant as [`Effect::", stringify!($method), "`] sets a parameter.")]
            pub fn $method(&mut self, constant: impl HandleOrName<ParameterHandle>, value: $value) -> Result<()> {
                self.constants.$method(constant, value)
            }
        )*}
    };
}

setters! {
    set_bool: bool;
    set_bool_array: &[bool];
    set_int: i32;
    set_int_array: &[i32];
    set_float: f32;
    set_float_array: &[f32];
    set_vector: [f32; 4];
    set_vector_array: &[[f32; 4]];
    set_matrix: &Matrix;
    set_matrix_array: &[impl Borrow<Matrix>];
    set_matrix_transpose: &Matrix;
    set_matrix_transpose_array: &[impl Borrow<Matrix>];
    set_value: &[u8];
}

impl Effect {
    /// The function that a texture parameter names in a `function` annotation, if its `target` is
    /// `tx_1_0` or absent. Its constants start as the effect's parameters are now.
    ///
    /// It was compiled with the effect. There is none if that gave a warning in its place, or if the
    /// effect is a binary, which holds no functions.
    pub fn texture_shader(
        &self,
        texture: impl HandleOrName<ParameterHandle>,
    ) -> Result<Option<TextureShader>> {
        let (root, ir) = (self.core.top_level_index(texture)?, self.ir());
        let Some((_, code)) = ir.texture_shaders.iter().find(|(owner, _)| Some(owner.index()) == root) else {
            return Ok(None);
        };
        let mut shader = TextureShader::new(code.clone())?;
        for ir::Parameter { name, .. } in &code.parameters {
            if self.parameter_by_name(None, name).is_some() {
                shader.set_value(name, bytemuck::cast_slice(&words(self, name)?))?;
            }
        }
        Ok(Some(shader))
    }
}
