//! What the machine that code is for can do.

use crate::bytecode::{Swizzle, Version};
use crate::ir::{Profile, Stage};

/// A profile that code is generated for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Target {
    Vs1_1,
    Vs2_0,
    Vs2A,
    Vs3_0,
    Ps2_0,
    Ps2A,
    Ps2B,
    Ps3_0,
}

impl std::fmt::Display for Target {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.profile().fmt(f)
    }
}

impl Target {
    pub fn profile(self) -> Profile {
        match self {
            Self::Vs1_1 => Profile::Vs1_1,
            Self::Vs2_0 => Profile::Vs2_0,
            Self::Vs2A => Profile::Vs2X,
            Self::Vs3_0 => Profile::Vs3_0,
            Self::Ps2_0 => Profile::Ps2_0,
            Self::Ps2A | Self::Ps2B => Profile::Ps2X,
            Self::Ps3_0 => Profile::Ps3_0,
        }
    }

    pub(super) fn version(self) -> Version {
        Version::of(self.profile())
    }

    pub(super) fn is_vertex(self) -> bool {
        self.profile().stage() == Stage::Vertex
    }

    pub(super) fn is_pixel(self) -> bool {
        !self.is_vertex()
    }

    pub(super) fn is_model_3(self) -> bool {
        matches!(self, Self::Vs3_0 | Self::Ps3_0)
    }

    pub(super) fn has_saturate(self) -> bool {
        self >= Self::Vs3_0
    }

    /// How deep loops nest. Where there are any, there is `if b#` too.
    pub(super) fn loop_depth(self) -> usize {
        match self {
            Self::Vs2_0 | Self::Vs2A => 1,
            Self::Vs3_0 | Self::Ps3_0 => 4,
            _ => 0,
        }
    }

    /// Whether it can branch and break on what it has computed.
    pub(super) fn has_dynamic_flow(self) -> bool {
        self.is_model_3() || self == Self::Vs2A
    }

    pub(super) fn has_derivatives(self) -> bool {
        matches!(self, Self::Ps2A | Self::Ps3_0)
    }

    pub(super) fn limits_dependent_reads(self) -> bool {
        !self.has_any_swizzle()
    }

    pub(super) fn has_any_swizzle(self) -> bool {
        !matches!(self, Self::Ps2_0 | Self::Ps2B)
    }

    /// A swizzle that reads these components into these lanes, if the profile has one.
    pub(super) fn swizzle(self, reads: impl Iterator<Item = (u8, u8)> + Clone) -> Option<Swizzle> {
        let (_, first) = reads.clone().next()?;
        if reads.clone().all(|(_, component)| component == first) {
            return Some(Swizzle([first; 4]));
        }
        let mut wanted = [None; 4];
        reads.for_each(|(lane, component)| wanted[usize::from(lane)] = Some(component));
        let fits = |it: &Swizzle| {
            wanted.iter().zip(it.0).all(|(wanted, it)| wanted.is_none_or(|wanted| wanted == it))
        };
        let free = || self.has_any_swizzle().then(|| Swizzle(wanted.map(|it| it.unwrap_or(first))));
        Swizzle::OF_PS_2_0.into_iter().find(fits).or_else(free)
    }

    /// What every device of the profile has.
    pub(super) fn temporaries(self) -> u32 {
        match self {
            Self::Vs1_1 | Self::Vs2_0 | Self::Ps2_0 => 12,
            Self::Vs2A => 13,
            Self::Ps2A => 22,
            Self::Vs3_0 | Self::Ps2B | Self::Ps3_0 => 32,
        }
    }
}
