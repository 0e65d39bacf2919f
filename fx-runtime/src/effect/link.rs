//! Building an effect's shaders ahead of its first draw.

use fx_parser::ir::Stage;

use super::EffectOn;
use super::plan::{PassPlan, Step};
use super::seam::EffectDevice;
use super::values::ShaderValue;
use crate::{Device, Error, Result};

impl EffectOn<Device> {
    #[track_caller]
    pub fn link(&self) -> Result<()> {
        let _call = self.device.try_enter("Effect::link")?;
        for (technique, passes) in self.plan.techniques.iter().enumerate() {
            for (index, pass) in passes.iter().enumerate() {
                self.link_pass(pass).map_err(|error| self.in_pass(technique, index, error))?;
            }
        }
        Ok(())
    }

    fn link_pass(&self, pass: &PassPlan) -> Result<()> {
        let stages = [Stage::Vertex, Stage::Pixel].map(|stage| {
            let source = Step::shader_source(&pass.steps, stage);
            source.map(|source| self.plan.shader_candidates(&self.values, source)).unwrap_or_default()
        });
        for pair in 0..stages[0].len().max(stages[1].len()) {
            let [vertex, pixel] = stages.each_ref().map(|candidates| {
                let value = candidates.get(pair).or(candidates.last()).unwrap_or(&ShaderValue::Null);
                match (value, self.cache.device_shader(value)) {
                    (&ShaderValue::Own(index), None) => {
                        let profile = self.plan.shaders[index].code.shader.profile;
                        Err(Error::Link(format!("the device cannot run {profile}")))
                    }
                    (_, shader) => Ok(shader),
                }
            });
            self.device.link_pair(vertex?, pixel?)?;
        }
        Ok(())
    }
}
