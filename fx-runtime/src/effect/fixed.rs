//! Lights and the material, which passes assign field by field and devices take whole.

use fx_parser::states::{LightField, LightType, MaterialField};

use super::manager::StateManager;
use crate::{Light, Material, Result};

/// The effect's own copies. Fields that no pass has assigned are zero, whatever the device holds.
pub(super) struct FixedFunction {
    lights: Vec<Light>,
    material: Material,
    unsent_lights: Vec<u32>,
    material_unsent: bool,
}

impl FixedFunction {
    pub fn new(lights: u32) -> Self {
        let dark = Light { diffuse: [0.0; 4], direction: [0.0; 3], ..Light::default() };
        Self {
            lights: vec![dark; lights as usize],
            material: Material::default(),
            unsent_lights: Vec::with_capacity(lights as usize),
            material_unsent: false,
        }
    }

    pub fn assign_light(&mut self, index: u32, field: LightField, words: &[u32]) {
        assign_light(&mut self.lights[index as usize], field, words);
        if !self.unsent_lights.contains(&index) {
            self.unsent_lights.push(index);
        }
    }

    pub fn assign_material(&mut self, field: MaterialField, words: &[u32]) {
        assign_material(&mut self.material, field, words);
        self.material_unsent = true;
    }

    /// Sends what has been assigned to, each once.
    #[inline]
    pub fn send(&mut self, manager: &mut impl StateManager) -> Result<()> {
        while let Some(index) = self.unsent_lights.pop() {
            manager.set_light(index, &self.lights[index as usize])?;
        }
        if std::mem::take(&mut self.material_unsent) {
            manager.set_material(&self.material)?;
        }
        Ok(())
    }
}

/// The leading words as floats, padded with zeros.
pub(super) fn floats<const N: usize>(words: &[u32]) -> [f32; N] {
    std::array::from_fn(|index| words.get(index).map_or(0.0, |&word| f32::from_bits(word)))
}

fn assign_light(light: &mut Light, field: LightField, words: &[u32]) {
    let [first] = floats(words);
    match field {
        LightField::Type => light.kind = LightType::from_bits(first.to_bits()).unwrap_or(light.kind),
        LightField::Diffuse => light.diffuse = floats(words),
        LightField::Specular => light.specular = floats(words),
        LightField::Ambient => light.ambient = floats(words),
        LightField::Position => light.position = floats(words),
        LightField::Direction => light.direction = floats(words),
        LightField::Range => light.range = first,
        LightField::Falloff => light.falloff = first,
        LightField::Attenuation0 => light.attenuation[0] = first,
        LightField::Attenuation1 => light.attenuation[1] = first,
        LightField::Attenuation2 => light.attenuation[2] = first,
        LightField::Theta => light.theta = first,
        LightField::Phi => light.phi = first,
    }
}

fn assign_material(material: &mut Material, field: MaterialField, words: &[u32]) {
    match field {
        MaterialField::Diffuse => material.diffuse = floats(words),
        MaterialField::Ambient => material.ambient = floats(words),
        MaterialField::Specular => material.specular = floats(words),
        MaterialField::Emissive => material.emissive = floats(words),
        MaterialField::Power => [material.power] = floats(words),
    }
}
