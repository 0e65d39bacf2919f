//! Lights and the material, which passes assign field by field and devices take whole.

use fx_parser::states::{LightField, LightType, MaterialField};

use super::seam::{EffectDevice, StateSink};
use crate::{Light, Material, Result};

/// The effect's own copies. Fields that no pass has assigned are zero, whatever the device holds.
#[derive(Clone)]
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
        let light = &mut self.lights[index as usize];
        match light.field_mut(field) {
            Some(field) => assign(field, words),
            None => light.kind = words.first().copied().and_then(LightType::from_bits).unwrap_or(light.kind),
        }
        if !self.unsent_lights.contains(&index) {
            self.unsent_lights.push(index);
        }
    }

    pub fn assign_material(&mut self, field: MaterialField, words: &[u32]) {
        assign(self.material.field_mut(field), words);
        self.material_unsent = true;
    }

    /// Sends what has been assigned to, each once.
    #[inline]
    pub fn send<D: EffectDevice>(&mut self, manager: &mut impl StateSink<D>) -> Result<()> {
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

fn assign(field: &mut [f32], words: &[u32]) {
    field.copy_from_slice(&floats::<4>(words)[..field.len()]);
}
