//! Getting and setting strings, textures and shaders.

use std::borrow::Cow;

use fx_parser::ir;

use super::own_device::DeviceShader;
use super::seam::{EffectDevice, Held, Holder};
use super::tree::{Content, Node, Place};
use super::values::{Object, ShaderValue};
use super::{EffectOn, HandleOrName, ParameterHandle};
use crate::error::require;
use crate::{Device, PixelShader, Result, VertexShader};

impl<D: EffectDevice> EffectOn<D> {
    pub fn set_string(&mut self, parameter: impl HandleOrName<ParameterHandle>, text: &str) -> Result<()> {
        let place = self.place(parameter)?;
        self.string_at(place)?;
        self.store_object(place, Object::String(text.to_owned()));
        Ok(())
    }

    pub fn string(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Cow<'_, str>> {
        self.string_at(self.place(parameter)?)
    }

    pub fn set_texture(
        &mut self,
        parameter: impl HandleOrName<ParameterHandle>,
        texture: Option<&D::Texture>,
    ) -> Result<()> {
        let place = self.place(parameter)?;
        if self.texture_at(place)?.texture() != texture || self.values.recording.is_some() {
            texture.map_or(Ok(()), |texture| self.device.check_texture(texture))?;
            self.store_object(place, Object::Texture(texture.cloned()));
        }
        Ok(())
    }

    pub fn texture(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Option<D::Texture>> {
        Ok(self.texture_at(self.place(parameter)?)?.texture().cloned())
    }

    /// What a parameter holds that is a shader of this stage.
    pub fn shader(&self, parameter: ParameterHandle, stage: ir::Stage) -> Result<Option<D::Shader>> {
        let wanted =
            if stage == ir::Stage::Vertex { ir::Object::VertexShader } else { ir::Object::PixelShader };
        self.shader_at(self.place(parameter)?, wanted)
    }

    fn string_at(&self, place: Place) -> Result<Cow<'_, str>> {
        match self.single_object(place) {
            Some((_, Cow::Borrowed(Object::String(text)))) => Ok(text.into()),
            Some((_, Cow::Owned(Object::String(text)))) => Ok(text.into()),
            _ => Err(self.mismatch(place, "a string")),
        }
    }

    #[inline]
    fn texture_at(&self, place: Place) -> Result<Cow<'_, Object<D>>> {
        match self.single_object(place) {
            Some((ir::Object::Texture(_), object)) => Ok(object),
            _ => Err(self.mismatch(place, "a texture")),
        }
    }

    fn shader_at(&self, place: Place, wanted: ir::Object) -> Result<Option<D::Shader>> {
        match self.single_object(place).as_ref().map(|(ty, object)| (*ty, &**object)) {
            Some((ty, Object::Shader(value))) if ty == wanted => Ok(self.shader_for_program(value)),
            _ => Err(self.mismatch(place, &format!("a {wanted}"))),
        }
    }

    pub(super) fn shader_for_program(&self, value: &ShaderValue<D>) -> Option<D::Shader> {
        self.cache.device_shader(value).map(|shader| self.device.shader_as_written(shader))
    }

    #[inline]
    fn single_object(&self, place: Place) -> Option<(ir::Object, Cow<'_, Object<D>>)> {
        match *self.tree.node(place) {
            Node { content: Content::Object(ty), elements: 0, .. } => {
                Some((ty, self.values.current_object(place)))
            }
            _ => None,
        }
    }

    /// Writes to the open parameter block, or else to the pool or the effect.
    pub(super) fn store_object(&mut self, place: Place, object: Object<D>) {
        if let Some(mut block) = self.values.recording.take() {
            self.hold(&object);
            block.objects.push((place, object));
            self.values.recording = Some(block);
        } else if let Some(link) = self.values.sharing.as_ref().and_then(|it| it.link_to_write(place.root)) {
            link.entry.objects.borrow_mut()[link.offsets(place).1] = self.export(object);
        } else {
            self.write_local_object(place, object);
        }
    }

    pub(super) fn write_local_object(&mut self, place: Place, object: Object<D>) {
        if let Object::Shader(ShaderValue::Own(_)) = object {
            // A technique may now write other registers than its blocks hold.
            self.drop_state_blocks();
        }
        self.hold(&object);
        let old = self.values.replace_object(place, object);
        self.let_go(&old);
    }

    /// Has a failed reset name this effect if the object is in its way.
    #[inline]
    fn hold(&self, object: &Object<D>) {
        if let Some(texture) = object.texture() {
            self.holder.hold(&self.device, Held::Texture(texture));
        }
    }

    /// Undoes one [`hold`](Self::hold).
    #[inline]
    pub(super) fn let_go(&self, object: &Object<D>) {
        if let Some(texture) = object.texture() {
            self.holder.let_go(&self.device, Held::Texture(texture));
        }
    }
}

impl EffectOn<Device> {
    fn store_shader(&mut self, place: Place, shader: Option<DeviceShader>) {
        self.sync();
        let value = shader.map_or(ShaderValue::Null, |shader| {
            let mut shaders = self.cache.shaders.iter().map(|own| own.shader.as_ref());
            let own = shaders.position(|own| own.is_some_and(|own| own.is_shown_as(&shader)));
            own.map_or(ShaderValue::Foreign(shader), ShaderValue::Own)
        });
        self.store_object(place, Object::Shader(value));
        self.sync();
    }
}

macro_rules! shader_methods {
    ($($ty:ident $variant:ident $part:ident: $set:ident, $get:ident;)*) => {
        impl EffectOn<Device> {$(
            pub fn $set(&mut self, parameter: impl HandleOrName<ParameterHandle>, shader: Option<&$ty>) -> Result<()> {
                let place = self.place(parameter)?;
                self.shader_at(place, ir::Object::$ty)?;
                require!(shader.is_none_or(|it| it.belongs_to(&self.device)), "the shader is of another device");
                self.store_shader(place, shader.cloned().map(DeviceShader::$variant));
                Ok(())
            }

            pub fn $get(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Option<$ty>> {
                let shader = self.shader_at(self.place(parameter)?, ir::Object::$ty)?;
                Ok(shader.as_ref().and_then(DeviceShader::$part).cloned())
            }
        )*}
    };
}

shader_methods! {
    VertexShader Vertex vertex: set_vertex_shader, vertex_shader;
    PixelShader Pixel pixel: set_pixel_shader, pixel_shader;
}
