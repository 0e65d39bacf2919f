//! `ID3DXBaseEffect`: strings, textures and shaders, and packed values, which hold pointers to them.

use fx_parser::ir::Stage;
use fx_runtime::{ParameterClass, ParameterHandle, ParameterType as Type};

use super::Base;
use super::handles::{Caption, Handle, Target};
use super::instance::{Core, State};
use crate::com::argument::{List, Out, OutList, Text};
use crate::com::{Failure, Lent, Outcome, Unknown};
use crate::direct3d::BaseTexture;

type LentTexture<'a> = Option<Lent<'a, BaseTexture>>;

/// A piece of a packed value.
enum Piece {
    /// Of so many bytes.
    Numbers(usize),
    String,
    Texture,
    Shader(Stage),
}

/// Calls `visit` with each piece of a parameter and its offset, and gives the offset after it.
fn walk(
    state: &mut State,
    parameter: ParameterHandle,
    start: usize,
    visit: &mut impl FnMut(&mut State, ParameterHandle, Piece, usize) -> Outcome,
) -> Outcome<usize> {
    let desc = state.effect.parameter_desc(parameter)?;
    let (bytes, elements, members) = (desc.bytes as usize, desc.elements, desc.struct_members);
    let piece = match (desc.class, desc.ty) {
        (ParameterClass::Object | ParameterClass::Struct, _) if elements + members > 0 => {
            let part = |effect: &Core, index| match elements {
                0 => effect.parameter(Some(parameter), index),
                _ => effect.parameter_element(parameter, index),
            };
            let (mut offset, mut index) = (start, 0);
            while let Some(part) = part(&state.effect, index) {
                (offset, index) = (walk(state, part, offset, visit)?, index + 1);
            }
            return Ok(offset);
        }
        (_, Type::Bool | Type::Int | Type::Float | Type::Void) => Piece::Numbers(bytes),
        (_, Type::String) => Piece::String,
        (_, Type::Texture | Type::Texture1D | Type::Texture2D | Type::Texture3D | Type::TextureCube) => {
            Piece::Texture
        }
        (_, Type::VertexShader) => Piece::Shader(Stage::Vertex),
        (_, Type::PixelShader) => Piece::Shader(Stage::Pixel),
        _ => return Err(Failure::invalid_call(format!("`{}` is a sampler, which has no value", desc.name))),
    };
    visit(state, parameter, piece, start).map(|()| start + bytes)
}

/// The size of a parameter, if the program has given as much.
fn packed_size(effect: &Core, parameter: ParameterHandle, given: u32, is_null: bool) -> Outcome<usize> {
    let desc = effect.parameter_desc(parameter)?;
    if is_null || given < desc.bytes {
        return Err(Failure::invalid_call(format!("`{}` takes {} bytes", desc.name, desc.bytes)));
    }
    Ok(desc.bytes as usize)
}

impl State {
    fn string(&mut self, parameter: ParameterHandle) -> Outcome<*const u8> {
        let text = self.effect.string(parameter)?;
        Ok(self.handles.string(Target::Parameter(parameter), Caption::Value, Some(&text)))
    }

    fn shader(&self, parameter: ParameterHandle, stage: Stage) -> Outcome<Option<Unknown>> {
        Ok(self.effect.shader(parameter, stage)?.map(|shader| shader.object().clone()))
    }
}

impl<K> Base<K> {
    pub fn set_value(&self, handle: Handle, data: List<u8>, len: u32) -> Outcome {
        self.instance.on_parameter(handle, |state, parameter| {
            let size = packed_size(&state.effect, parameter, len, data.is_null())?;
            // SAFETY: the program has promised at least so many.
            let bytes = unsafe { data.take(size) }?;
            let mut set = |State { effect, .. }: &mut State, part, piece, offset: usize| {
                let at = bytes[offset..].as_ptr();
                Ok(match piece {
                    Piece::Numbers(len) => effect.set_value(part, &bytes[offset..offset + len]),
                    Piece::String => {
                        // SAFETY: where a parameter has an object, its packed value has a pointer to one.
                        let text = unsafe { at.cast::<Text>().read_unaligned() };
                        effect.set_string(part, &text.required()?)
                    }
                    Piece::Texture => {
                        // SAFETY: likewise.
                        let texture = unsafe { at.cast::<LentTexture>().read_unaligned() };
                        effect.set_texture(part, texture.as_deref())
                    }
                    Piece::Shader(_) => {
                        return Err(Failure::invalid_call("a shader parameter cannot be set"));
                    }
                }?)
            };
            walk(state, parameter, 0, &mut set).map(drop)
        })
    }

    pub fn get_value(&self, handle: Handle, out: OutList<u8>, len: u32) -> Outcome {
        self.instance.on_parameter(handle, |state, parameter| {
            let (mut bytes, mut objects) =
                (vec![0; packed_size(&state.effect, parameter, len, out.is_null())?], Vec::new());
            walk(state, parameter, 0, &mut |state, part, piece, offset| {
                let mut keep = |object: Option<Unknown>| {
                    let address = object.as_ref().map_or(0, |it| it.address().as_ptr().expose_provenance());
                    objects.push(object);
                    address
                };
                let address = match piece {
                    Piece::Numbers(len) => {
                        return Ok(state.effect.value(part, &mut bytes[offset..offset + len])?);
                    }
                    Piece::String => state.string(part)?.expose_provenance(),
                    Piece::Texture => keep(state.effect.texture(part)?.map(|texture| texture.0)),
                    Piece::Shader(stage) => keep(state.shader(part, stage)?),
                };
                bytes[offset..][..size_of::<usize>()].copy_from_slice(&address.to_ne_bytes());
                Ok(())
            })?;
            // Their references are the program's now.
            objects.into_iter().for_each(std::mem::forget);
            // SAFETY: the program has promised room for at least so many.
            unsafe { out.fill(bytes) }
        })
    }

    pub fn set_string(&self, handle: Handle, text: Text) -> Outcome {
        let text = text.required()?;
        self.instance
            .on_parameter(handle, |state, parameter| Ok(state.effect.set_string(parameter, &text)?))
    }

    pub fn get_string(&self, handle: Handle, out: Out<*const u8>) -> Outcome {
        out.write(self.instance.on_parameter(handle, State::string)?)
    }

    pub fn set_texture(&self, handle: Handle, texture: LentTexture) -> Outcome {
        self.instance.on_parameter(handle, |state, parameter| {
            Ok(state.effect.set_texture(parameter, texture.as_deref())?)
        })
    }

    pub fn get_texture(&self, handle: Handle, out: Out<Option<BaseTexture>>) -> Outcome {
        out.write(
            self.instance.on_parameter(handle, |state, parameter| Ok(state.effect.texture(parameter)?))?,
        )
    }

    pub fn get_pixel_shader(&self, handle: Handle, out: Out<Option<Unknown>>) -> Outcome {
        out.write(
            self.instance.on_parameter(handle, |state, parameter| state.shader(parameter, Stage::Pixel))?,
        )
    }

    pub fn get_vertex_shader(&self, handle: Handle, out: Out<Option<Unknown>>) -> Outcome {
        out.write(
            self.instance.on_parameter(handle, |state, parameter| state.shader(parameter, Stage::Vertex))?,
        )
    }
}
