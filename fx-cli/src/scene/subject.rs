//! The mesh in its surroundings: what a script places and draws.

use fx_runtime::{Device, Effect, Material, Result};
use glam::{Mat4, Vec3};

use super::binding::{Bindings, Scope};
use super::environment::{Environment, PLAIN};
use super::script::Host;
use crate::assets::TextureBindings;
use crate::assets::mesh::{self, DeviceMesh, Mesh};

pub(super) struct Subject {
    pub(super) environment: Environment,
    pub(super) bindings: Bindings,
    pub(super) textures: TextureBindings,
    model: Model,
}

struct Model {
    mesh: DeviceMesh,
    world: Mat4,
    radius: f32,
    /// One for each subset.
    materials: Vec<Option<Material>>,
}

impl Model {
    fn new(device: &Device, mesh: &Mesh) -> Result<Self> {
        Ok(Self {
            mesh: mesh.upload(device)?,
            world: mesh.pose * Mat4::from_translation(-mesh.centre),
            radius: mesh.radius,
            materials: mesh.subsets.iter().map(|subset| subset.material.as_ref().map(material)).collect(),
        })
    }
}

fn material(from: &mesh::Material) -> Material {
    // Exporters write a power of 0 for "no highlight", which a shader would spread over everything.
    let has_highlight = from.power >= 1.0;
    Material {
        diffuse: from.diffuse.into(),
        ambient: from.diffuse.into(),
        specular: (from.specular * f32::from(has_highlight)).extend(1.0).into(),
        emissive: from.emissive.extend(1.0).into(),
        power: if has_highlight { from.power } else { PLAIN.power },
    }
}

impl Subject {
    pub(super) fn new(device: &Device, mesh: &Mesh, bindings: Bindings) -> Result<Self> {
        let model = Model::new(device, mesh)?;
        Ok(Self {
            environment: Environment::default(),
            bindings,
            textures: TextureBindings::default(),
            model,
        })
    }

    pub(super) fn set_mesh(&mut self, device: &Device, mesh: &Mesh) -> Result<()> {
        self.model = Model::new(device, mesh)?;
        Ok(())
    }

    /// From a script's space, in which the mesh has a radius of 1, to the world.
    fn scale(&self) -> Mat4 {
        Mat4::from_scale(Vec3::splat(self.model.radius))
    }
}

impl Host for Subject {
    fn place(&mut self, effect: &mut Effect, world: Option<Mat4>) -> Result<()> {
        self.environment.world = world.map_or(self.model.world, |world| self.scale() * world);
        self.environment.radius = self.model.radius;
        self.environment.material = self.model.materials.first().copied().flatten();
        self.environment.set_fixed_function(effect.device())?;
        self.bindings.send(effect, &self.environment, Scope::All)
    }

    fn draw_mesh(&mut self, effect: &mut Effect) -> Result<()> {
        let device = effect.device().clone();
        // A pass that has set a material of its own keeps it.
        let placed = self.environment.material.unwrap_or(PLAIN);
        let takes_material = device.material() == placed;
        for (subset, &material) in self.model.materials.iter().enumerate() {
            self.environment.material = material;
            if takes_material {
                device.set_material(&material.unwrap_or(PLAIN));
            }
            self.bindings.send(effect, &self.environment, Scope::Material)?;
            self.textures.apply(effect, Some(subset))?;
            effect.commit_changes()?;
            self.model.mesh.draw_subset(&device, subset)?;
        }
        Ok(())
    }

    fn view_projection(&self) -> Mat4 {
        self.environment.projection() * self.environment.view() * self.scale()
    }
}
