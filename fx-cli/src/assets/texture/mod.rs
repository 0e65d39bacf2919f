//! Gives every texture that an effect reads some content: a file, a shader function or a stand-in.

mod annotations;
mod cache;
mod role;
mod stand_in;
#[cfg(test)]
mod tests;
mod usage;

use std::fmt;
use std::path::{Path, PathBuf};

use fx_parser::ir;
use fx_runtime::{Effect, Filter, ParameterHandle, SamplerState, TechniqueHandle, Texture, TextureKind};

use super::files::Search;
use super::mesh::{Picture, Subset};
use crate::error::Error;
pub(crate) use cache::Textures;
use role::Role;
use usage::{Need, Usage};

/// What decides an effect's textures, besides the effect.
pub(crate) struct TextureRequest<'a> {
    pub(crate) search: &'a Search,
    /// Files that the user chose, by the name of a texture or a sampler.
    pub(crate) overrides: &'a [(String, PathBuf)],
    /// The parts of the mesh, whose materials may have pictures.
    pub(crate) subsets: &'a [Subset],
    /// The parameters that get their content elsewhere, such as render targets.
    pub(crate) skip: &'a dyn Fn(ParameterHandle) -> bool,
}

/// Where a texture's content came from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    File(PathBuf),
    Function(String),
    Material,
    StandIn(Role),
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => write!(f, "{}", path.display()),
            Self::Function(name) => write!(f, "the function `{name}`"),
            Self::Material => f.write_str("the mesh's material"),
            Self::StandIn(role) => write!(f, "a generated {role}"),
        }
    }
}

/// The content of one texture parameter or bare sampler.
struct Content {
    texture: Option<Texture>,
    /// What takes its place for each part of the mesh.
    by_subset: Vec<Option<Texture>>,
}

impl Content {
    fn of(&self, subset: Option<usize>) -> Option<&Texture> {
        subset.and_then(|subset| self.by_subset.get(subset)?.as_ref()).or(self.texture.as_ref())
    }
}

/// The textures of one effect.
#[derive(Default)]
pub(crate) struct TextureBindings {
    /// The parameters that change with the part of the mesh. The others are set once.
    parameters: Vec<(ParameterHandle, Content)>,
    /// What goes on the device's samplers, since the effect puts nothing there.
    samplers: Vec<(Vec<(TechniqueHandle, u32)>, Content)>,
    origins: Vec<(String, Origin)>,
    first_colour: Option<String>,
    files: Vec<PathBuf>,
    warnings: Vec<String>,
}

impl TextureBindings {
    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The files that were read, and those whose arrival would replace a stand-in.
    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The name of the first flat colour texture.
    pub(crate) fn first_colour(&self) -> Option<&str> {
        self.first_colour.as_deref()
    }

    pub(crate) fn origins(&self) -> impl Iterator<Item = (&str, &Origin)> {
        self.origins.iter().map(|(name, origin)| (name.as_str(), origin))
    }

    /// Sets what a program would set before drawing a part of the mesh. Call it before the pass begins,
    /// so that the pass's own sampler states win.
    pub(crate) fn apply(&self, effect: &mut Effect, subset: Option<usize>) -> fx_runtime::Result<()> {
        for (parameter, content) in &self.parameters {
            effect.set_texture(*parameter, content.of(subset))?;
        }
        let (device, current) = (effect.device(), effect.current_technique());
        for (places, content) in &self.samplers {
            for &(_, sampler) in places.iter().filter(|(technique, _)| Some(*technique) == current) {
                device.set_texture(sampler, content.of(subset))?;
                for state in [SamplerState::MinFilter, SamplerState::MagFilter, SamplerState::MipFilter] {
                    device.set_sampler_state(sampler, state, Filter::Linear)?;
                }
            }
        }
        Ok(())
    }
}

impl Textures {
    /// Sets the effect's texture parameters. Only a file that the user chose can make this fail.
    pub(crate) fn bind(
        &self,
        effect: &mut Effect,
        request: &TextureRequest<'_>,
    ) -> Result<TextureBindings, Error> {
        self.forget_unused();
        let ir = effect.ir().clone();
        let usage = Usage::of(&ir);
        if let Some((wanted, _)) =
            request.overrides.iter().find(|(name, _)| !usage.needs.iter().any(|need| need.is_called(name)))
        {
            let known: Vec<_> = usage.needs.iter().map(|need| need.name.as_str()).collect();
            let known = if known.is_empty() { "none".into() } else { known.join(", ") };
            return Err(Error::UnknownTexture { wanted: wanted.clone(), known });
        }
        let mut binder = Binder { textures: self, request, bindings: TextureBindings::default() };
        for need in &usage.needs {
            binder.bind(effect, need)?;
        }
        if !usage.textured_by_program.is_empty() {
            let content = Content { texture: None, by_subset: binder.materials(Role::Colour) };
            let places = usage.textured_by_program.iter().filter_map(|&it| Some((effect.technique(it)?, 0)));
            binder.bindings.samplers.insert(0, (places.collect(), content));
        }
        Ok(binder.bindings)
    }
}

struct Binder<'a> {
    textures: &'a Textures,
    request: &'a TextureRequest<'a>,
    bindings: TextureBindings,
}

impl Binder<'_> {
    fn bind(&mut self, effect: &mut Effect, need: &Need<'_>) -> Result<(), Error> {
        let handle = need.parameter.and_then(|(index, _)| effect.parameter(None, index));
        let chosen = self.request.overrides.iter().rfind(|(name, _)| need.is_called(name));
        let (origin, content) = match chosen {
            Some((_, path)) => {
                let texture = self.file(path, need.kind)?;
                (Origin::File(path.clone()), Content { texture: Some(texture), by_subset: Vec::new() })
            }
            None if !need.is_read || handle.is_some_and(self.request.skip) => return Ok(()),
            None => self.automatic(effect, handle, need)?,
        };
        if Role::of(need) == (Role::Colour, TextureKind::Flat) {
            self.bindings.first_colour.get_or_insert_with(|| need.name.clone());
        }
        self.bindings.origins.push((need.name.clone(), origin));
        match handle.filter(|_| need.places.is_empty()) {
            Some(handle) => match effect.parameter_desc(handle)?.elements {
                0 => {
                    effect.set_texture(handle, content.texture.as_ref())?;
                    if !content.by_subset.is_empty() {
                        self.bindings.parameters.push((handle, content));
                    }
                }
                elements => {
                    for index in 0..elements {
                        if let Some(element) = effect.parameter_element(handle, index) {
                            effect.set_texture(element, content.texture.as_ref())?;
                        }
                    }
                }
            },
            None => {
                let places = need.places.iter().filter_map(|&(it, slot)| Some((effect.technique(it)?, slot)));
                self.bindings.samplers.push((places.collect(), content));
            }
        }
        Ok(())
    }

    /// A texture's own content; failing that, the material's; failing that, a stand-in.
    fn automatic(
        &mut self,
        effect: &Effect,
        handle: Option<ParameterHandle>,
        need: &Need<'_>,
    ) -> Result<(Origin, Content), Error> {
        let (role, kind) = Role::of(need);
        let problem = match handle.zip(need.parameter) {
            Some((handle, (_, parameter))) => match self.own(effect, handle, parameter, need.kind) {
                Ok((origin, texture)) => {
                    return Ok((origin, Content { texture: Some(texture), by_subset: Vec::new() }));
                }
                Err(problem) => problem,
            },
            None => None,
        };
        let by_subset = if kind == TextureKind::Flat { self.materials(role) } else { Vec::new() };
        let covered = !by_subset.is_empty() && by_subset.iter().all(Option::is_some);
        // A program is expected to put its own picture on the first sampler.
        let expected = problem.is_none() && need.places.iter().any(|&(_, sampler)| sampler == 0);
        let origin = if covered { Origin::Material } else { Origin::StandIn(role) };
        if !covered && !expected {
            let problem = problem.unwrap_or_else(|| "no file is named".into());
            self.warn(format!("texture `{}`: {problem}; using {origin}", need.name));
        }
        Ok((origin, Content { texture: Some(self.textures.stand_in(role, kind)?), by_subset }))
    }

    /// What the annotations ask for. The error is why it cannot be had, if they ask for anything.
    fn own(
        &mut self,
        effect: &Effect,
        handle: ParameterHandle,
        parameter: &ir::Parameter,
        kind: Option<TextureKind>,
    ) -> Result<(Origin, Texture), Option<String>> {
        if let Ok(Some(shader)) = effect.texture_shader(handle) {
            let desc = annotations::filled_desc(parameter, kind);
            let texture = self.textures.filled(effect, &shader, desc).map_err(|why| why.to_string())?;
            return Ok((Origin::Function(shader.ir().name.to_string()), texture));
        }
        match (annotations::file(parameter), annotations::text(parameter, &["function"])) {
            (Some(name), _) => Ok(self.named(self.request.search, name, kind)?),
            (None, function) => Err(function.map(|name| format!("its function `{name}` cannot be run"))),
        }
    }

    fn named(
        &mut self,
        search: &Search,
        name: &str,
        kind: Option<TextureKind>,
    ) -> Result<(Origin, Texture), String> {
        let Some(path) = search.picture(name) else {
            self.watch(&search.first_place(name));
            return Err(search.why_missing(name));
        };
        let texture = self.file(&path, kind).map_err(|why| why.to_string())?;
        Ok((Origin::File(path), texture))
    }

    fn file(&mut self, path: &Path, kind: Option<TextureKind>) -> Result<Texture, Error> {
        self.watch(path);
        self.textures.open_as(path, kind)
    }

    /// Each subset's picture for a role, or nothing if no subset has one.
    fn materials(&mut self, role: Role) -> Vec<Option<Texture>> {
        let search = self.request.search.for_mesh();
        let textures = self.request.subsets.iter().map(|subset| {
            let material = subset.material.as_ref()?;
            let picture = match role {
                Role::Colour => material.texture.as_ref(),
                Role::Normal => material.normal_map.as_ref(),
                _ => None,
            };
            let texture = match picture? {
                Picture::Named(name) => {
                    self.named(&search, name, Some(TextureKind::Flat)).map(|(_, texture)| texture)
                }
                Picture::Embedded(bytes) => self.textures.decode(bytes).map_err(|why| why.to_string()),
            };
            texture.map(Some).unwrap_or_else(|problem| {
                self.warn(format!("the mesh's material: {problem}; using {}", Origin::StandIn(role)));
                self.textures.stand_in(role, TextureKind::Flat).ok()
            })
        });
        let textures: Vec<_> = textures.collect();
        if textures.iter().any(Option::is_some) { textures } else { Vec::new() }
    }

    fn watch(&mut self, path: &Path) {
        if !self.bindings.files.iter().any(|known| known == path) {
            self.bindings.files.push(path.to_owned());
        }
    }

    fn warn(&mut self, warning: String) {
        if !self.bindings.warnings.contains(&warning) {
            self.bindings.warnings.push(warning);
        }
    }
}
