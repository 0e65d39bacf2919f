//! Building an effect's shaders ahead of its first draw.

use fx_parser::ir::{Name, Stage};

use super::Effect;
use super::plan::{PassPlan, Step};
use super::sink::DeviceShader;
use super::values::ShaderValue;
use crate::{Error, PixelShader, Result, VertexShader};

impl Effect {
    /// Has the driver build every shader of every pass, each element of a shader array included, with a
    /// shader of the other stage that the pass can bind. [`Error::Link`] names the first pass that fails.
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

    /// Names the pass in an error that it caused.
    pub(super) fn in_pass(&self, technique: usize, pass: usize, error: Error) -> Error {
        let title = |name: &Option<Name>, index: usize| {
            name.as_ref().map_or(index.to_string(), |name| format!("`{name}`"))
        };
        let own = &self.ir.techniques[technique];
        let (technique, pass) = (title(&own.name, technique), title(&own.passes[pass].name, pass));
        match error {
            Error::Link(log) => Error::Link(format!("technique {technique}, pass {pass}: {log}")),
            Error::Failed(cause) => {
                Error::Failed(format!("technique {technique}, pass {pass}: {cause}").into())
            }
            other => other,
        }
    }

    /// Has the driver build these together, and leaves the device's shaders as they were.
    pub(super) fn link_pair(
        &self,
        vertex: Option<&DeviceShader>,
        pixel: Option<&DeviceShader>,
    ) -> Result<()> {
        let bind = |vertex: Option<&VertexShader>, pixel: Option<&PixelShader>| {
            let live = &mut self.device.access().live;
            live.set_vertex_shader(vertex);
            live.set_pixel_shader(pixel);
        };
        let before = {
            let state = &self.device.access().live.state;
            (state.vertex_shader.clone(), state.pixel_shader.clone())
        };
        bind(vertex.and_then(DeviceShader::vertex), pixel.and_then(DeviceShader::pixel));
        let result = self.device.link();
        bind(before.0.as_ref(), before.1.as_ref());
        result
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
            self.link_pair(vertex?, pixel?)?;
        }
        Ok(())
    }
}
