//! Building an effect's shaders ahead of its first draw.

use fx_parser::ir::{Name, Stage};

use super::Effect;
use super::manager::StateManager;
use super::plan::{PassPlan, Step};
use super::values::ShaderValue;
use crate::{Error, Result};

impl Effect {
    /// Has the driver build every shader of every pass, each element of a shader array included, with a
    /// shader of the other stage that the pass can bind. [`Error::Link`] names the first pass that fails.
    #[track_caller]
    pub fn link(&self) -> Result<()> {
        let _call = self.device.try_enter("Effect::link")?;
        let (vertex, pixel) = (self.device.vertex_shader(), self.device.pixel_shader());
        let result = self.link_passes();
        self.device.set_vertex_shader(vertex.as_ref())?;
        self.device.set_pixel_shader(pixel.as_ref())?;
        result
    }

    fn link_passes(&self) -> Result<()> {
        let title = |name: &Option<Name>, index: usize| {
            name.as_ref().map_or(index.to_string(), |name| format!("`{name}`"))
        };
        for (number, (technique, plans)) in self.ir.techniques.iter().zip(&self.plan.techniques).enumerate() {
            for (index, (pass, plan)) in technique.passes.iter().zip(plans).enumerate() {
                self.link_pass(plan).map_err(|error| match error {
                    Error::Link(log) => {
                        let (technique, pass) = (title(&technique.name, number), title(&pass.name, index));
                        Error::Link(format!("technique {technique}, pass {pass}: {log}"))
                    }
                    other => other,
                })?;
            }
        }
        Ok(())
    }

    fn link_pass(&self, pass: &PassPlan) -> Result<()> {
        let stages = [Stage::Vertex, Stage::Pixel].map(|stage| {
            let source = Step::shader_source(&pass.steps, stage);
            (
                stage,
                source.map(|source| self.plan.shader_candidates(&self.values, source)).unwrap_or_default(),
            )
        });
        for pair in 0..stages[0].1.len().max(stages[1].1.len()) {
            for (stage, candidates) in &stages {
                let value = candidates.get(pair).or(candidates.last()).unwrap_or(&ShaderValue::Null);
                let shader = self.cache.device_shader(value);
                if let (&ShaderValue::Own(index), None) = (value, shader) {
                    let profile = self.ir.shaders.as_slice()[index].shader.profile;
                    return Err(Error::Link(format!("the device cannot run {profile}")));
                }
                self.device.access().set_shader(*stage, shader)?;
            }
            self.device.link()?;
        }
        Ok(())
    }
}
