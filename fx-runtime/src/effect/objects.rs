//! Getting and setting strings, textures and shaders.

use fx_parser::ir;

use super::manager::DeviceShader;
use super::tree::{Content, Node, Place};
use super::values::{Object, ShaderValue};
use super::{Effect, HandleOrName, ParameterHandle};
use crate::error::require;
use crate::resource::Resource;
use crate::{PixelShader, Pool, Result, Texture, VertexShader};

impl Effect {
    /// Sets a string.
    #[doc(alias = "SetString")]
    pub fn set_string(&mut self, parameter: impl HandleOrName<ParameterHandle>, text: &str) -> Result<()> {
        let place = self.place(parameter)?;
        self.string_at(place)?;
        self.values.write_object(place, Object::String(text.to_owned()));
        Ok(())
    }

    /// A string.
    #[doc(alias = "GetString")]
    pub fn string(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<&str> {
        self.string_at(self.place(parameter)?)
    }

    /// Sets or empties a texture parameter, which keeps the texture alive.
    #[doc(alias = "SetTexture")]
    pub fn set_texture(
        &mut self,
        parameter: impl HandleOrName<ParameterHandle>,
        texture: Option<&Texture>,
    ) -> Result<()> {
        let place = self.place(parameter)?;
        if self.texture_at(place)? != texture {
            texture.map_or(Ok(()), |texture| self.device.check_can_sample(texture))?;
            let in_video_memory = |texture: &&Texture| texture.desc().pool == Pool::Default;
            if let Some(old) = self.texture_at(place)?.filter(in_video_memory) {
                self.device.access().objects.let_go(&self.registration, old.registration());
            }
            if let Some(new) = texture.filter(in_video_memory) {
                self.device.access().objects.hold(&self.registration, new.registration());
            }
            self.values.write_object(place, Object::Texture(texture.cloned()));
        }
        Ok(())
    }

    /// What a texture parameter holds.
    #[doc(alias = "GetTexture")]
    pub fn texture(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Option<Texture>> {
        Ok(self.texture_at(self.place(parameter)?)?.cloned())
    }

    fn string_at(&self, place: Place) -> Result<&str> {
        match self.single_object(place) {
            Some((_, Object::String(text))) => Ok(text),
            _ => Err(self.mismatch(place, "a string")),
        }
    }

    fn texture_at(&self, place: Place) -> Result<Option<&Texture>> {
        match self.single_object(place) {
            Some((_, Object::Texture(texture))) => Ok(texture.as_ref()),
            _ => Err(self.mismatch(place, "a texture")),
        }
    }

    fn shader_at(&self, place: Place, wanted: ir::Object) -> Result<Option<&DeviceShader>> {
        match self.single_object(place) {
            Some((ty, Object::Shader(value))) if ty == wanted => Ok(self.cache.device_shader(value)),
            _ => Err(self.mismatch(place, &format!("a {wanted}"))),
        }
    }

    fn single_object(&self, place: Place) -> Option<(ir::Object, &Object)> {
        match *self.tree.node(place) {
            Node { content: Content::Object(ty), elements: 0, .. } => {
                Some((ty, self.values.object(place.object)))
            }
            _ => None,
        }
    }

    fn store_shader(&mut self, place: Place, shader: Option<DeviceShader>) {
        let value = shader.map_or(ShaderValue::Null, |shader| {
            let own = self.cache.shaders.iter().position(|own| own.shader.as_ref() == Some(&shader));
            own.map_or(ShaderValue::Foreign(shader), ShaderValue::Own)
        });
        if let ShaderValue::Own(_) = value {
            // A technique may now write other registers than its blocks hold.
            self.drop_state_blocks();
        }
        self.values.write_object(place, Object::Shader(value));
    }
}

macro_rules! shader_methods {
    ($($ty:ident $variant:ident $part:ident: $set:ident, $get:ident $alias:literal;)*) => {
        impl Effect {$(
            /// Sets or empties a shader parameter. The effect sets the constants and samplers of its own
            /// shaders only; those of any other are the caller's to set.
            pub fn $set(&mut self, parameter: impl HandleOrName<ParameterHandle>, shader: Option<&$ty>) -> Result<()> {
                let place = self.place(parameter)?;
                self.shader_at(place, ir::Object::$ty)?;
                require!(shader.is_none_or(|it| it.belongs_to(&self.device)), "the shader is of another device");
                self.store_shader(place, shader.cloned().map(DeviceShader::$variant));
                Ok(())
            }

            /// What a shader parameter holds.
            #[doc(alias = $alias)]
            pub fn $get(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Option<$ty>> {
                let shader = self.shader_at(self.place(parameter)?, ir::Object::$ty)?;
                Ok(shader.and_then(DeviceShader::$part).cloned())
            }
        )*}
    };
}

shader_methods! {
    VertexShader Vertex vertex: set_vertex_shader, vertex_shader "GetVertexShader";
    PixelShader Pixel pixel: set_pixel_shader, pixel_shader "GetPixelShader";
}
