//! What a program can name as a profile.

use fx_parser::ir::{Extension, Profile};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Effect,
    Texture,
    Shader(Profile, Option<Extension>),
}

impl Target {
    /// `None` if Direct3D 9 has no such profile. Early programs write `vs.1.1`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase().replace('.', "_");
        match &*name {
            "fx_2_0" => Some(Self::Effect),
            "tx_1_0" => Some(Self::Texture),
            _ => Some(Self::Shader(Profile::from_name(&name)?, Extension::from_name(&name))),
        }
    }
}
