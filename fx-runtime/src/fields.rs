//! The members of lights and materials, by the states that assign them.

use std::slice;

use fx_parser::states::{LightField, MaterialField};

use crate::{Light, Material};

impl Light {
    /// The floats of a member, or `None` for the type, which is an enum.
    pub(crate) fn field_mut(&mut self, field: LightField) -> Option<&mut [f32]> {
        Some(match field {
            LightField::Type => return None,
            LightField::Diffuse => &mut self.diffuse,
            LightField::Specular => &mut self.specular,
            LightField::Ambient => &mut self.ambient,
            LightField::Position => &mut self.position,
            LightField::Direction => &mut self.direction,
            LightField::Range => slice::from_mut(&mut self.range),
            LightField::Falloff => slice::from_mut(&mut self.falloff),
            LightField::Attenuation0 => &mut self.attenuation[0..1],
            LightField::Attenuation1 => &mut self.attenuation[1..2],
            LightField::Attenuation2 => &mut self.attenuation[2..3],
            LightField::Theta => slice::from_mut(&mut self.theta),
            LightField::Phi => slice::from_mut(&mut self.phi),
        })
    }
}

impl Material {
    /// The floats of a member.
    pub(crate) fn field_mut(&mut self, field: MaterialField) -> &mut [f32] {
        match field {
            MaterialField::Diffuse => &mut self.diffuse,
            MaterialField::Ambient => &mut self.ambient,
            MaterialField::Specular => &mut self.specular,
            MaterialField::Emissive => &mut self.emissive,
            MaterialField::Power => slice::from_mut(&mut self.power),
        }
    }
}
