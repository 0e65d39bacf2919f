//! A shape, a camera and a light, bound to an effect by its semantics.

mod binding;
mod camera;
#[allow(dead_code)]
mod script;
mod shapes;
mod stand_in;
#[allow(dead_code)]
mod targets;

use std::collections::hash_map::{Entry, HashMap};

use fx_parser::ir;
use fx_runtime::{BeginFlags, Clear, Device, Effect, ParameterHandle, PrimitiveType, VertexElement};

use crate::error::Error;
use binding::{Binding, Environment};
use camera::Camera;
pub(crate) use shapes::Shape;
use stand_in::StandIn;

const BACKGROUND: u32 = 0xFF2B_303B;

pub(crate) struct Scene {
    device: Device,
    effect: Effect,
    bindings: Vec<(ParameterHandle, ir::Shape, Binding)>,
    shape: Shape,
    triangles: u32,
}

impl Scene {
    pub(crate) fn new(device: &Device, ir: ir::Effect, shape: Shape) -> Result<Self, Error> {
        let mut effect = Effect::new(device, ir)?;
        let (mut bindings, mut stand_ins) = (Vec::new(), Vec::new());
        for (handle, (ir_handle, parameter)) in effect.parameters().zip(effect.ir().parameters.iter()) {
            let bound = parameter.ty.numeric().zip(Binding::of(parameter));
            bindings.extend(bound.map(|(numeric, binding)| (handle, numeric.shape, binding)));
            stand_ins.extend(StandIn::of(effect.ir(), ir_handle).map(|stand_in| (handle, stand_in)));
        }
        let mut textures = HashMap::new();
        for (handle, stand_in) in stand_ins {
            let texture = match textures.entry(stand_in) {
                Entry::Occupied(made) => made.into_mut(),
                Entry::Vacant(place) => place.insert(stand_in.create(device)?),
            };
            effect.set_texture(handle, Some(texture))?;
        }
        Ok(Self { device: device.clone(), effect, bindings, shape, triangles: bind_shape(device, shape)? })
    }

    /// Chooses by name or by number. With neither, it is the first.
    pub(crate) fn choose_technique(&mut self, wanted: Option<&str>) -> Result<(), Error> {
        let (effect, wanted) = (&mut self.effect, wanted.unwrap_or("0"));
        match effect.technique_by_name(wanted).or_else(|| effect.technique(wanted.parse().ok()?)) {
            Some(technique) => Ok(effect.set_technique(technique)?),
            None if effect.ir().techniques.is_empty() => Err(Error::NoTechniques),
            None => {
                let names =
                    effect.ir().techniques.iter().map(|it| it.name.as_deref().unwrap_or("one with no name"));
                Err(Error::UnknownTechnique {
                    wanted: wanted.into(),
                    known: names.collect::<Vec<_>>().join(", "),
                })
            }
        }
    }

    /// Draws every pass of the technique over the background.
    pub(crate) fn draw(&mut self) -> Result<(), Error> {
        self.set_parameters()?;
        self.device.clear(Clear::all(BACKGROUND, 1.0, 0))?;
        for pass in 0..self.effect.begin(BeginFlags::empty())? {
            self.effect.begin_pass(pass)?;
            self.device.draw_indexed_primitive(PrimitiveType::TriangleList, 0, 0, self.triangles)?;
            self.effect.end_pass()?;
        }
        Ok(self.effect.end()?)
    }

    fn set_parameters(&mut self) -> fx_runtime::Result<()> {
        let viewport = self.device.viewport();
        let viewport = [viewport.width as f32, viewport.height as f32];
        let camera = Camera::framing(viewport[0] / viewport[1]);
        let environment = Environment { world: self.shape.pose(), camera, viewport };
        for &(handle, shape, binding) in &self.bindings {
            let rows = binding.value(&environment);
            if shape.is_matrix() {
                self.effect.set_matrix(handle, &rows)?;
            } else {
                self.effect.set_float_array(handle, &rows[0][..shape.columns().into()])?;
            }
        }
        Ok(())
    }
}

/// Gives the device a shape to draw, and returns its number of triangles.
fn bind_shape(device: &Device, shape: Shape) -> fx_runtime::Result<u32> {
    let elements = VertexElement::packed(shapes::LAYOUT);
    let stride = shapes::LAYOUT.iter().map(|(ty, ..)| ty.size()).sum();
    let indices = shapes::indices();
    device.set_vertex_declaration(Some(&device.create_vertex_declaration(&elements)?))?;
    device.set_stream_source(0, Some(&device.create_vertex_buffer_from(&shape.vertices())?), 0, stride)?;
    device.set_indices(Some(&device.create_index_buffer_from(&indices)?))?;
    Ok(indices.len() as u32 / 3)
}
