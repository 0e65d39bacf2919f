//! What each parameter asks the scene for, going by its bind address, its semantic or its name.

mod address;
mod clues;
mod comment;
mod guess;
mod mmd;
mod semantic;
mod source;
#[cfg(test)]
mod tests;
mod transform;

use std::fmt;

use fx_parser::ir::{self, Numeric, Type};
use fx_runtime::{Effect, ParameterHandle};

use super::environment::Environment;
use crate::annotation;
use crate::error::Error;
pub(super) use clues::words;
use clues::{Clues, simplify};
pub(crate) use source::source_names;
use source::{LightPart, MaterialPart, Recipient, Source};

/// Why a parameter has its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Address,
    Semantic,
    Name,
    Comment,
    User,
    Default,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Address => "address",
            Self::Semantic => "semantic",
            Self::Name => "name guess",
            Self::Comment => "comment",
            Self::User => "user",
            Self::Default => "default",
        })
    }
}

/// The user's word on a parameter.
#[derive(Clone, Debug, PartialEq)]
enum Choice {
    Source(Source),
    Values(Vec<f32>),
    Default,
}

/// A number, vector or matrix of the effect, or an array of them. A struct has one for each member.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    /// Its path, such as `lights[1].range`.
    pub(crate) name: String,
    pub(crate) handle: ParameterHandle,
    /// The index of the top-level parameter that it is, or is a part of.
    pub(crate) parameter: usize,
    numeric: Numeric,
    default: Vec<f32>,
    found: Option<(Source, Reason)>,
    choice: Option<Choice>,
}

impl Binding {
    /// Where its value comes from.
    pub(crate) fn source(&self) -> String {
        match (&self.choice, self.active_source()) {
            (_, Some(source)) => source.to_string(),
            (Some(Choice::Values(_)), _) => "a set value".into(),
            _ => "its own value".into(),
        }
    }

    pub(crate) fn reason(&self) -> Reason {
        match self.choice {
            Some(_) => Reason::User,
            None => self.found.map_or(Reason::Default, |(_, reason)| reason),
        }
    }

    pub(crate) fn is_overruled(&self) -> bool {
        self.choice.is_some()
    }

    /// Whether its value holds still, so that a slider can show it.
    pub(crate) fn is_editable(&self) -> bool {
        !self.active_source().is_some_and(Source::is_live)
    }

    /// Whether it can be bound to one of [`source_names`].
    pub(crate) fn accepts(&self, source: &str) -> bool {
        semantic::named(&simplify(source)).is_none_or(|source| fits(source, self.numeric))
    }

    pub(super) fn value(&self, effect: &Effect) -> Vec<f32> {
        let mut values = self.default.clone();
        effect.float_array(self.handle, &mut values).map_or_else(|_| Vec::new(), |()| values)
    }

    fn active_source(&self) -> Option<Source> {
        match self.choice {
            Some(Choice::Source(source)) => Some(source),
            Some(_) => None,
            None => self.found.map(|(source, _)| source),
        }
    }

    fn choose(&mut self, effect: &mut Effect, choice: Option<Choice>) -> Result<(), Error> {
        let values = if let Some(Choice::Values(values)) = &choice { values } else { &self.default };
        effect.set_float_array(self.handle, values)?;
        self.choice = choice;
        Ok(())
    }

    /// The direction of a light that was bound with no standard to say which way it points.
    fn doubtful_direction(&mut self) -> Option<&mut LightPart> {
        match &mut self.found {
            Some((
                Source::Light(_, part @ (LightPart::Direction | LightPart::Vector), _),
                Reason::Name | Reason::Semantic,
            )) => Some(part),
            _ => None,
        }
    }
}

/// Which bindings to send.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    All,
    Material,
}

pub(super) struct Bindings {
    list: Vec<Binding>,
    /// Choices for parameters that this version lacks, perhaps only because it is half written.
    waiting: Vec<Binding>,
    is_mmd: bool,
    are_lights_reversed: bool,
    scratch: Vec<f32>,
}

impl Bindings {
    pub(super) fn new(effect: &Effect, warnings: &mut Vec<String>) -> Result<Self, Error> {
        let is_mmd = mmd::is_dialect_of(effect.ir());
        let mut finder = Finder { effect, is_mmd, list: Vec::new(), warnings };
        for (index, parameter) in effect.ir().parameters.as_slice().iter().enumerate() {
            let part = Part {
                path: parameter.name.to_string(),
                ty: &parameter.ty,
                semantic: parameter.semantic.as_deref(),
                address: bind_address(parameter),
            };
            finder.visit(index, part)?;
        }
        let is_ambient_light =
            |it: &Binding| matches!(it.found, Some((Source::Light(_, LightPart::Ambient, _), _)));
        if finder.list.iter().any(is_ambient_light) {
            // The shader will put the ambient light on the material itself.
            for (source, _) in finder.list.iter_mut().filter_map(|it| it.found.as_mut()) {
                if *source == Source::Material(MaterialPart::LitAmbient) {
                    *source = Source::Material(MaterialPart::Ambient);
                }
            }
        }
        number_lights_from_zero(&mut finder.list);
        Ok(Self {
            list: finder.list,
            waiting: Vec::new(),
            is_mmd,
            are_lights_reversed: false,
            scratch: Vec::new(),
        })
    }

    pub(super) fn list(&self) -> &[Binding] {
        &self.list
    }

    pub(super) fn send(
        &mut self,
        effect: &mut Effect,
        scene: &Environment,
        scope: Scope,
    ) -> fx_runtime::Result<()> {
        for binding in &self.list {
            let Some(source) = binding.active_source() else { continue };
            let is_material = matches!(source, Source::Material(_));
            if scope == Scope::Material && !is_material {
                continue;
            }
            let has_own = || binding.choice.is_none() && binding.default.iter().any(|&number| number != 0.0);
            if is_material && scene.material.is_none() && has_own() {
                self.scratch.clone_from(&binding.default);
                if source == Source::Material(MaterialPart::Diffuse) {
                    self.scratch.iter_mut().take(3).for_each(|channel| *channel *= scene.shade);
                }
                effect.set_float_array(binding.handle, &self.scratch)?;
                continue;
            }
            let shape = binding.numeric.shape;
            let (rows, columns) = (usize::from(shape.rows()), usize::from(shape.columns()));
            let elements = binding.default.len() / (rows * columns);
            self.scratch.clear();
            for element in 0..elements {
                let value = source.value(scene, Recipient { element, elements, centred_mouse: self.is_mmd });
                self.scratch.extend(value[..rows].iter().flat_map(|row| &row[..columns]));
            }
            effect.set_float_array(binding.handle, &self.scratch)?;
        }
        Ok(())
    }

    fn named(&mut self, name: &str) -> Result<&mut Binding, Error> {
        let exact = self.list.iter().position(|binding| binding.name == name);
        let loose = || self.list.iter().position(|binding| binding.name.eq_ignore_ascii_case(name));
        match exact.or_else(loose) {
            Some(index) => Ok(&mut self.list[index]),
            None => Err(Error::UnknownParameter(name.into())),
        }
    }

    /// Sets a parameter's first numbers, or with `name[2]` those of an element. One number fills a vector.
    pub(super) fn set_value(&mut self, effect: &mut Effect, name: &str, given: &[f32]) -> Result<(), Error> {
        let indexed = name.strip_suffix(']').and_then(|name| name.rsplit_once('['));
        let indexed = indexed.and_then(|(array, index)| Some((array, index.parse::<usize>().ok()?)));
        let binding = self.named(indexed.map_or(name, |(array, _)| array))?;
        let mut values = binding.value(effect);
        let size = usize::from(binding.numeric.shape.rows() * binding.numeric.shape.columns());
        let place = match indexed {
            Some((_, index)) => values.chunks_mut(size).nth(index),
            None => Some(&mut values[..]),
        };
        let place = place.ok_or_else(|| Error::UnknownParameter(name.into()))?;
        match *given {
            [one] if place.len() == size && !binding.numeric.shape.is_matrix() => place.fill(one),
            _ if (1..=place.len()).contains(&given.len()) => place[..given.len()].copy_from_slice(given),
            _ => return Err(Error::ValueCount { name: name.into(), holds: place.len(), given: given.len() }),
        }
        binding.choose(effect, Some(Choice::Values(values)))
    }

    /// Binds to a semantic or an address. `default` unbinds, and `auto` undoes the user's choice.
    pub(super) fn bind(&mut self, effect: &mut Effect, name: &str, source: &str) -> Result<(), Error> {
        let binding = self.named(name)?;
        let choice = match simplify(source).as_str() {
            "auto" => None,
            "default" | "none" => Some(Choice::Default),
            simple => {
                let found = semantic::named(simple).or_else(|| address::source(simple, |_| None));
                let found = found.ok_or_else(|| Error::UnknownSource(source.into()))?;
                if !fits(found, binding.numeric) {
                    return Err(Error::UnfitSource { name: name.into(), wanted: found.to_string() });
                }
                Some(Choice::Source(found))
            }
        };
        binding.choose(effect, choice)
    }

    /// Takes over the user's choices for the parameters that still have their name and size.
    pub(super) fn inherit(&mut self, effect: &mut Effect, old: &Self) -> Result<(), Error> {
        if self.are_lights_reversed != old.are_lights_reversed {
            // An author who changes a sign wants to see the change.
            self.reverse_lights();
        }
        for old in old.waiting.iter().chain(&old.list).filter(|old| old.choice.is_some()) {
            let is_same = |new: &&mut Binding| new.name == old.name && new.default.len() == old.default.len();
            match self.list.iter_mut().find(is_same) {
                Some(new) => new.choose(effect, old.choice.clone())?,
                None => self.waiting.push(old.clone()),
            }
        }
        Ok(())
    }

    /// Whether the effect is told where a light is, and draws no view from it.
    pub(super) fn lamps_may_move(&self) -> bool {
        let sources = || self.list.iter().filter_map(Binding::active_source);
        sources().any(|it| matches!(it, Source::Light(_, LightPart::Position, _)))
            && !sources().any(|it| matches!(it, Source::Matrix(matrix) if matrix.is_of_light()))
    }

    pub(super) fn has_diffuse_colour(&self) -> bool {
        self.list.iter().any(|it| it.active_source() == Some(Source::Material(MaterialPart::Diffuse)))
    }

    /// Turns round each light direction whose sign is in doubt, and says whether there was any.
    pub(super) fn reverse_lights(&mut self) -> bool {
        let mut any = false;
        let doubtful = self.list.iter_mut().filter_map(Binding::doubtful_direction);
        for part in doubtful.filter(|_| !self.is_mmd) {
            *part = if *part == LightPart::Vector { LightPart::Direction } else { LightPart::Vector };
            any = true;
        }
        self.are_lights_reversed ^= any;
        any
    }
}

/// An effect whose first light is `Light1` means the key light by it.
fn number_lights_from_zero(list: &mut [Binding]) {
    fn number(binding: &mut Binding) -> Option<&mut usize> {
        match &mut binding.found {
            Some((Source::Light(_, LightPart::Ambient | LightPart::Range, _), _)) => None,
            Some((Source::Light(number, ..), Reason::Name | Reason::Semantic)) => Some(number),
            _ => None,
        }
    }
    let has_address = list.iter().any(|it| matches!(it.found, Some((Source::Light(..), Reason::Address))));
    let numbers: Vec<_> = list.iter_mut().filter_map(number).collect();
    if !has_address && numbers.iter().map(|number| **number).min() == Some(1) {
        numbers.into_iter().for_each(|number| *number -= 1);
    }
}

fn fits(source: Source, numeric: Numeric) -> bool {
    matches!(source, Source::Matrix(_)) == numeric.shape.is_matrix()
}

fn bind_address(parameter: &ir::Parameter) -> Option<String> {
    annotation::text(&parameter.annotations, "SasBindAddress").map(simplify).filter(|it| !it.is_empty())
}

/// A parameter, or a member or element of one.
struct Part<'a> {
    path: String,
    ty: &'a Type,
    semantic: Option<&'a str>,
    address: Option<String>,
}

/// Walks the parameters and finds the source of each.
struct Finder<'a> {
    effect: &'a Effect,
    is_mmd: bool,
    list: Vec<Binding>,
    warnings: &'a mut Vec<String>,
}

impl Finder<'_> {
    fn visit(&mut self, parameter: usize, part: Part<'_>) -> Result<(), Error> {
        let Part { path, address, .. } = &part;
        match (part.ty, part.ty.innermost()) {
            (_, &Type::Numeric(numeric)) => self.add(parameter, &part, numeric)?,
            (Type::Array(array), Type::Struct(_)) => {
                for index in 0..array.len {
                    let address = address.as_deref().map(|address| address::of_element(address, index));
                    let path = format!("{path}[{index}]");
                    self.visit(parameter, Part { path, ty: &array.element, semantic: None, address })?;
                }
            }
            (ty, _) => {
                for member in ty.members() {
                    let address =
                        address.as_ref().map(|address| format!("{address}.{}", simplify(&member.name)));
                    let (path, semantic) = (format!("{path}.{}", &*member.name), member.semantic.as_deref());
                    self.visit(parameter, Part { path, ty: &member.ty, semantic, address })?;
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, parameter: usize, part: &Part<'_>, numeric: Numeric) -> Result<(), Error> {
        let Some(handle) = self.effect.parameter_by_name(None, &part.path) else { return Ok(()) };
        let mut default = vec![0.0; part.ty.components()];
        self.effect.float_array(handle, &mut default)?;
        let clues = Clues {
            words: words(&part.path),
            semantic: part.semantic.map(simplify).unwrap_or_default(),
            annotations: &self.effect.ir().parameters.as_slice()[parameter].annotations,
            numeric,
            is_array: part.ty.numeric().is_none(),
            default: &default,
        };
        let found = self.find(part, &clues);
        let name = part.path.clone();
        self.list.push(Binding { name, handle, parameter, numeric, default, found, choice: None });
        Ok(())
    }

    fn find(&mut self, part: &Part<'_>, clues: &Clues<'_>) -> Option<(Source, Reason)> {
        let fitting = |source: &Source| fits(*source, clues.numeric);
        if let Some(address) = &part.address {
            match address::source(address, |collection| self.length(collection)).filter(fitting) {
                Some(source) => return Some((source, Reason::Address)),
                None => {
                    self.warnings.push(format!("the address `{address}` has no value for `{}`", part.path))
                }
            }
        }
        if let Some(source) = mmd::semantic(clues).or_else(|| semantic::source(clues)).filter(fitting) {
            return (!semantic::keeps_default(source, clues)).then_some((source, Reason::Semantic));
        }
        if part.path == "ShaderIndex" && clues.is_unset() {
            // XNA's stock effects list their shaders from the plainest to the one with every feature.
            let parameters = self.effect.ir().parameters.as_slice();
            let table = parameters.iter().find(|it| &*it.name == "VSIndices")?;
            return Some((Source::number(table.ty.components() as f32 - 1.0), Reason::Name));
        }
        let special = mmd::special_name(&part.path).filter(|_| self.is_mmd && clues.is_unset());
        let guessed = special.or_else(|| guess::source(clues).filter(|_| clues.semantic != "controlobject"));
        let source = match guessed.filter(fitting)? {
            // XNA's stock effects have no ambient colour: their program adds it to the emissive one.
            Source::Material(MaterialPart::Emissive) if self.has("DirLight0Direction") => {
                Source::Material(MaterialPart::LitAmbient)
            }
            source => source,
        };
        Some((source, Reason::Name))
    }

    fn has(&self, name: &str) -> bool {
        self.effect.parameter_by_name(None, name).is_some()
    }

    /// The length of the shortest array that is bound to a DXSAS collection.
    fn length(&self, collection: &str) -> Option<usize> {
        let parameters = self.effect.ir().parameters.as_slice().iter();
        let bound =
            parameters.filter(|it| bind_address(it).is_some_and(|address| address.contains(collection)));
        bound
            .filter_map(|it| if let Type::Array(array) = &it.ty { Some(array.len as usize) } else { None })
            .min()
    }
}
