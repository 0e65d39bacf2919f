//! Copying an effect.

use super::EffectOn;
use super::seam::EffectDevice;
use super::values::{Object, ShaderValue};
use crate::{Error, Result};

impl<D: EffectDevice> EffectOn<D> {
    #[track_caller]
    pub fn clone_effect(&self, device: &D) -> Result<Self> {
        let _call = self.device.enter("Effect::clone_effect");
        if self.options.not_cloneable {
            return Err(Error::Failed("the effect was created as not cloneable".into()));
        }
        let same_device = *device == self.device;
        let shaders = self.cache.shaders[..self.ir.shaders.len()].iter().map(|it| it.shader.clone());
        let code = self.plan.shaders[..self.ir.shaders.len()].iter().map(|it| it.code.clone());
        let shaders = same_device.then(|| (code.collect(), shaders.collect()));
        let mut clone = Self::create(device, self.ir.clone(), &self.options, self.pool(), shaders)?;
        clone.current = self.current;
        for (&root, elements) in &self.plan.array_ranges {
            clone.plan.set_array_range(root, elements.clone());
        }
        for place in self.tree.all_roots().filter(|&place| !self.values.is_pooled(place)) {
            let node = self.tree.node(place);
            let numbers = self.values.local_numbers(place.number, node.numbers);
            clone.values.write_local_numbers(place, node.numbers).copy_from_slice(numbers);
            for place in (0..node.objects).map(|offset| place.offset(0, offset)) {
                let object = match self.values.object(place.object) {
                    object if same_device => clone.import(self.export(object.clone())),
                    Object::Texture(_) => Object::Texture(None),
                    Object::Shader(ShaderValue::Foreign(shader)) => {
                        let code = D::shader_code(shader);
                        Object::Shader(ShaderValue::Foreign(device.make_shader(code, code)?))
                    }
                    object => object.clone(),
                };
                clone.write_local_object(place, object);
            }
        }
        Ok(clone)
    }
}
