//! The state of texture stages that a shader reads: a `vec4` uniform for each value.

use std::fmt;

use fx_parser::ir::{Module, Space, StageValue};

use super::writer::{Writer, put};

/// One value of one stage. It is shown as the name of its uniform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StageUniform {
    pub stage: u8,
    pub value: StageValue,
}

impl fmt::Display for StageUniform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.value {
            StageValue::BumpMatrix => "bump_matrix",
            StageValue::BumpLuminance => "bump_luminance",
            StageValue::Projection => "projection",
        };
        write!(f, "fx_{name}{}", self.stage)
    }
}

/// Those that a module reads, each once.
pub(super) fn stage_uniforms(module: &Module) -> Vec<StageUniform> {
    let mut uniforms = Vec::new();
    for variable in module.variables.as_slice() {
        if let Space::TextureStage { stage, value } = variable.space
            && !uniforms.contains(&StageUniform { stage, value })
        {
            uniforms.push(StageUniform { stage, value });
        }
    }
    uniforms
}

impl Writer<'_> {
    pub fn declare_stage_uniforms(&mut self) {
        for uniform in stage_uniforms(self.module) {
            put!(self.out, "uniform vec4 {uniform};\n");
        }
    }
}
