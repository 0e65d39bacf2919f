//! Getting and setting parameters.

use std::borrow::{Borrow, Cow};

use super::forward;
use crate::{
    HandleOrName, Matrix, ParameterBlockHandle, ParameterHandle, PixelShader, Result, Texture, VertexShader,
};

forward! {
    /// Sets a parameter that holds one number.
    #[doc(alias = "SetBool")]
    fn set_bool(&mut self, parameter: impl HandleOrName<ParameterHandle>, value: bool) -> Result<()>;

    /// Whether a parameter that holds one number is other than zero.
    #[doc(alias = "GetBool")]
    fn bool(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<bool>;

    /// Sets a parameter that holds one number, or a `float3` or `float4` from `0xAARRGGBB`.
    #[doc(alias = "SetInt")]
    fn set_int(&mut self, parameter: impl HandleOrName<ParameterHandle>, value: i32) -> Result<()>;

    /// A parameter that holds one number, truncated, or a `float3` or `float4` as `0xAARRGGBB`.
    #[doc(alias = "GetInt")]
    fn int(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<i32>;

    /// Sets a parameter that holds one number.
    #[doc(alias = "SetFloat")]
    fn set_float(&mut self, parameter: impl HandleOrName<ParameterHandle>, value: f32) -> Result<()>;

    /// A parameter that holds one number.
    #[doc(alias = "GetFloat")]
    fn float(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<f32>;

    /// Copies packed bytes into a parameter that holds only numbers, a struct too: 4 bytes each in the
    /// machine's order, matrices row by row. `bytes` must be at least as long as the parameter.
    #[doc(alias = "SetValue")]
    fn set_value(&mut self, parameter: impl HandleOrName<ParameterHandle>, bytes: &[u8]) -> Result<()>;

    /// Copies out the bytes that [`set_value`](Self::set_value) takes.
    #[doc(alias = "GetValue")]
    fn value(&self, parameter: impl HandleOrName<ParameterHandle>, bytes: &mut [u8]) -> Result<()>;

    /// Copies bytes laid out as registers into a numeric parameter, from byte `offset` of that layout on:
    /// 16 bytes for each scalar or vector, and 64 for each matrix, column by column.
    #[doc(alias = "SetRawValue")]
    fn set_raw_value(
        &mut self, parameter: impl HandleOrName<ParameterHandle>, bytes: &[u8], offset: usize
    ) -> Result<()>;

    /// Sets the leading numbers of any scalar, vector or matrix, or array of them, converting
    /// each. Matrices go row by row, and values that are left over are ignored.
    #[doc(alias = "SetBoolArray")]
    fn set_bool_array(&mut self, parameter: impl HandleOrName<ParameterHandle>, values: &[bool]) -> Result<()>;

    /// Reads the leading numbers of any scalar, vector or matrix, or array of them, converting
    /// each. What `values` has room for beyond them is left alone.
    #[doc(alias = "GetBoolArray")]
    fn bool_array(&self, parameter: impl HandleOrName<ParameterHandle>, values: &mut [bool]) -> Result<()>;

    /// As [`set_bool_array`](Self::set_bool_array), from ints.
    #[doc(alias = "SetIntArray")]
    fn set_int_array(&mut self, parameter: impl HandleOrName<ParameterHandle>, values: &[i32]) -> Result<()>;

    /// As [`bool_array`](Self::bool_array), into ints.
    #[doc(alias = "GetIntArray")]
    fn int_array(&self, parameter: impl HandleOrName<ParameterHandle>, values: &mut [i32]) -> Result<()>;

    /// As [`set_bool_array`](Self::set_bool_array), from floats.
    #[doc(alias = "SetFloatArray")]
    fn set_float_array(&mut self, parameter: impl HandleOrName<ParameterHandle>, values: &[f32]) -> Result<()>;

    /// As [`bool_array`](Self::bool_array), into floats.
    #[doc(alias = "GetFloatArray")]
    fn float_array(&self, parameter: impl HandleOrName<ParameterHandle>, values: &mut [f32]) -> Result<()>;

    /// Sets a scalar or vector from the leading components. An `int` takes all four, as an RGBA colour
    /// packed into `0xAARRGGBB`.
    #[doc(alias = "SetVector")]
    fn set_vector(&mut self, parameter: impl HandleOrName<ParameterHandle>, value: [f32; 4]) -> Result<()>;

    /// A scalar or vector, padded with zeros. An `int` is unpacked as a colour.
    #[doc(alias = "GetVector")]
    fn vector(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<[f32; 4]>;

    /// Sets the leading elements of an array of vectors.
    #[doc(alias = "SetVectorArray")]
    fn set_vector_array(
        &mut self, parameter: impl HandleOrName<ParameterHandle>, values: &[[f32; 4]]
    ) -> Result<()>;

    /// Reads the leading elements of an array of vectors, each padded with zeros.
    #[doc(alias = "GetVectorArray")]
    fn vector_array(
        &self, parameter: impl HandleOrName<ParameterHandle>, values: &mut [[f32; 4]]
    ) -> Result<()>;

    /// Sets a matrix from the top left of `value`.
    #[doc(alias = "SetMatrix")]
    fn set_matrix(&mut self, parameter: impl HandleOrName<ParameterHandle>, value: &Matrix) -> Result<()>;

    /// A matrix, padded with zeros.
    #[doc(alias = "GetMatrix")]
    fn matrix(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Matrix>;

    /// Sets a matrix from the top left of the transpose of `value`.
    #[doc(alias = "SetMatrixTranspose")]
    fn set_matrix_transpose(
        &mut self, parameter: impl HandleOrName<ParameterHandle>, value: &Matrix
    ) -> Result<()>;

    /// The transpose of a matrix, padded with zeros. A scalar or vector comes back as the first row.
    #[doc(alias = "GetMatrixTranspose")]
    fn matrix_transpose(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Matrix>;

    /// Sets the leading elements of an array of matrices, from matrices or from references to them.
    #[doc(alias("SetMatrixArray", "SetMatrixPointerArray"))]
    fn set_matrix_array(
        &mut self, parameter: impl HandleOrName<ParameterHandle>, values: &[impl Borrow<Matrix>]
    ) -> Result<()>;

    /// Reads the leading elements of an array of matrices.
    #[doc(alias("GetMatrixArray", "GetMatrixPointerArray"))]
    fn matrix_array(
        &self, parameter: impl HandleOrName<ParameterHandle>, values: &mut [Matrix]
    ) -> Result<()>;

    /// As [`set_matrix_array`](Self::set_matrix_array), transposing each.
    #[doc(alias("SetMatrixTransposeArray", "SetMatrixTransposePointerArray"))]
    fn set_matrix_transpose_array(
        &mut self, parameter: impl HandleOrName<ParameterHandle>, values: &[impl Borrow<Matrix>]
    ) -> Result<()>;

    /// As [`matrix_array`](Self::matrix_array), transposing each.
    #[doc(alias("GetMatrixTransposeArray", "GetMatrixTransposePointerArray"))]
    fn matrix_transpose_array(
        &self, parameter: impl HandleOrName<ParameterHandle>, values: &mut [Matrix]
    ) -> Result<()>;

    /// Sets a string.
    #[doc(alias = "SetString")]
    fn set_string(&mut self, parameter: impl HandleOrName<ParameterHandle>, text: &str) -> Result<()>;

    /// A string.
    #[doc(alias = "GetString")]
    fn string(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Cow<'_, str>>;

    /// Sets or empties a texture parameter, which keeps the texture alive.
    #[doc(alias = "SetTexture")]
    fn set_texture(
        &mut self, parameter: impl HandleOrName<ParameterHandle>, texture: Option<&Texture>
    ) -> Result<()>;

    /// What a texture parameter holds.
    #[doc(alias = "GetTexture")]
    fn texture(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Option<Texture>>;

    /// Sets or empties a vertex shader parameter. The effect sets the constants and samplers of its own
    /// shaders only; those of any other are the caller's to set.
    fn set_vertex_shader(
        &mut self, parameter: impl HandleOrName<ParameterHandle>, shader: Option<&VertexShader>
    ) -> Result<()>;

    /// What a vertex shader parameter holds.
    #[doc(alias = "GetVertexShader")]
    fn vertex_shader(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Option<VertexShader>>;

    /// Sets or empties a pixel shader parameter. The effect sets the constants and samplers of its own
    /// shaders only; those of any other are the caller's to set.
    fn set_pixel_shader(
        &mut self, parameter: impl HandleOrName<ParameterHandle>, shader: Option<&PixelShader>
    ) -> Result<()>;

    /// What a pixel shader parameter holds.
    #[doc(alias = "GetPixelShader")]
    fn pixel_shader(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Option<PixelShader>>;

    /// Starts recording. Until [`end_parameter_block`](Self::end_parameter_block), this effect's setters
    /// check their arguments and go into the block, and change no value.
    #[doc(alias = "BeginParameterBlock")]
    fn begin_parameter_block(&mut self) -> Result<()>;

    /// Stops recording and gives the block, or `None` if none was begun.
    #[doc(alias = "EndParameterBlock")]
    fn end_parameter_block(&mut self) -> Option<ParameterBlockHandle>;

    /// Sets the members, elements and components that a block recorded. An empty block is an error.
    #[doc(alias = "ApplyParameterBlock")]
    fn apply_parameter_block(&mut self, block: ParameterBlockHandle) -> Result<()>;

    /// Frees a block and lets go of its textures and shaders.
    #[doc(alias = "DeleteParameterBlock")]
    fn delete_parameter_block(&mut self, block: ParameterBlockHandle) -> Result<()>;
}
