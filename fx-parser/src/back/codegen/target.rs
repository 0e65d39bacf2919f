//! What the machine that code is for can do.

use super::{CodegenError, Result};
use crate::bytecode::{Swizzle, Version};
use crate::ir::{Profile, Stage};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Shader(Profile),
    Preshader,
}

impl Target {
    pub fn shader(profile: Profile) -> Result<Self> {
        if profile.model() == 1 {
            Err(CodegenError::Needs("shader model 2"))
        } else {
            Ok(Self::Shader(profile))
        }
    }

    pub fn version(self) -> Option<Version> {
        let Self::Shader(profile) = self else { return None };
        Version::new(profile.stage(), profile.version().0, profile.version().1)
    }

    fn is(self, test: impl FnOnce(Profile) -> bool) -> bool {
        matches!(self, Self::Shader(profile) if test(profile))
    }

    pub fn is_vertex(self) -> bool {
        self.is(|profile| profile.stage() == Stage::Vertex)
    }

    pub fn is_pixel(self) -> bool {
        self.is(|profile| profile.stage() == Stage::Pixel)
    }

    pub fn is_model_3(self) -> bool {
        self.is(|profile| profile.model() == 3)
    }

    pub fn has_saturate(self) -> bool {
        self.is_pixel() || self.is_model_3()
    }

    /// ps_2_a has no `break`, so neither has our ps_2_x.
    pub fn has_loops(self) -> bool {
        self.is_model_3() || self == Self::Shader(Profile::Vs2X)
    }

    pub fn has_derivatives(self) -> bool {
        self.is_pixel() && self.has_any_swizzle()
    }

    pub fn limits_dependent_reads(self) -> bool {
        self == Self::Shader(Profile::Ps2_0)
    }

    pub fn has_any_swizzle(self) -> bool {
        self != Self::Shader(Profile::Ps2_0)
    }

    /// A swizzle that reads these components into these lanes, if the profile has one.
    pub fn swizzle(self, reads: impl Iterator<Item = (u8, u8)> + Clone) -> Option<Swizzle> {
        let (_, first) = reads.clone().next()?;
        let fits = |pattern: &[u8; 4]| {
            reads.clone().all(|(lane, component)| pattern[usize::from(lane)] == component)
        };
        let mut free = [first; 4];
        reads.clone().for_each(|(lane, component)| free[usize::from(lane)] = component);
        let simple = [[first; 4]].into_iter().chain(Swizzle::OF_PS_2_0.map(|swizzle| swizzle.0));
        simple.chain(self.has_any_swizzle().then_some(free)).find(fits).map(Swizzle)
    }

    /// What every device of the profile has; for the `x` profiles, what vs_2_a and ps_2_a have.
    pub fn temporaries(self) -> u32 {
        match self {
            Self::Shader(Profile::Vs2_0 | Profile::Ps2_0) => 12,
            Self::Shader(Profile::Vs2X) => 13,
            Self::Shader(Profile::Ps2X) => 22,
            _ => 32,
        }
    }
}
