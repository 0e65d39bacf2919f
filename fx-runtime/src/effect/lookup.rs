//! Finding parameters, annotations, techniques and passes.

use std::ops::Range;

use super::handle::EffectId;
use super::handle::sealed::{Key, Owner};
use super::seam::EffectDevice;
use super::tree::Place;
use super::{Annotated, EffectOn, HandleOrName, ParameterHandle, PassHandle, TechniqueHandle};
use crate::{Error, Result};

impl<D: EffectDevice> EffectOn<D> {
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = ParameterHandle> + use<D> {
        self.handles(self.tree.parameters.clone()).collect::<Vec<_>>().into_iter()
    }

    pub fn parameter(&self, parent: Option<ParameterHandle>, index: u32) -> Option<ParameterHandle> {
        match parent {
            None => self.tree.parameters.contains(&index).then(|| self.tree.root(index).place),
            Some(parent) => self.tree.members(self.place(parent).ok()?).nth(index as usize),
        }
        .map(|place| self.handle(place))
    }

    pub fn parameter_by_name(&self, parent: Option<ParameterHandle>, path: &str) -> Option<ParameterHandle> {
        match parent {
            None => self.tree.find(path),
            Some(parent) => self.tree.find_among(self.tree.members(self.place(parent).ok()?), path),
        }
        .map(|place| self.handle(place))
    }

    pub fn parameter_by_semantic(
        &self,
        parent: Option<ParameterHandle>,
        semantic: &str,
    ) -> Option<ParameterHandle> {
        let matches = |&place: &Place| {
            self.tree.node(place).semantic.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(semantic))
        };
        match parent {
            None => self.tree.roots(self.tree.parameters.clone()).find(matches),
            Some(parent) => self.tree.members(self.place(parent).ok()?).find(matches),
        }
        .map(|place| self.handle(place))
    }

    pub fn parameter_element(
        &self,
        array: impl HandleOrName<ParameterHandle>,
        index: u32,
    ) -> Option<ParameterHandle> {
        Some(self.handle(self.tree.element(self.place(array).ok()?, index)?))
    }

    pub fn annotations(&self, owner: impl Annotated) -> impl ExactSizeIterator<Item = ParameterHandle> {
        self.handles(self.annotation_roots(owner).unwrap_or_default())
    }

    pub fn annotation(&self, owner: impl Annotated, index: u32) -> Option<ParameterHandle> {
        self.annotations(owner).nth(index as usize)
    }

    pub fn annotation_by_name(&self, owner: impl Annotated, path: &str) -> Option<ParameterHandle> {
        Some(self.handle(self.tree.find_among(self.tree.roots(self.annotation_roots(owner)?), path)?))
    }

    pub fn techniques(&self) -> impl ExactSizeIterator<Item = TechniqueHandle> + use<D> {
        let effect = self.id;
        (0..self.ir.techniques.len()).map(move |index| TechniqueHandle { effect, index })
    }

    pub fn technique(&self, index: u32) -> Option<TechniqueHandle> {
        let index = index as usize;
        (index < self.ir.techniques.len()).then_some(TechniqueHandle { effect: self.id, index })
    }

    pub fn technique_by_name(&self, name: &str) -> Option<TechniqueHandle> {
        self.techniques().find(|technique| self.ir.techniques[technique.index].name.as_deref() == Some(name))
    }

    pub fn pass(&self, technique: impl HandleOrName<TechniqueHandle>, index: u32) -> Option<PassHandle> {
        let (technique, index) = (self.resolve_technique(technique).ok()?, index as usize);
        (index < self.ir.techniques[technique.index].passes.len()).then_some(PassHandle { technique, index })
    }

    pub fn pass_by_name(
        &self,
        technique: impl HandleOrName<TechniqueHandle>,
        name: &str,
    ) -> Option<PassHandle> {
        let technique = self.resolve_technique(technique).ok()?;
        let passes = &self.ir.techniques[technique.index].passes;
        let index = passes.iter().position(|pass| pass.name.as_deref() == Some(name))?;
        Some(PassHandle { technique, index })
    }

    #[inline]
    pub(super) fn place(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Place> {
        match parameter.key() {
            Key::Handle(handle) => self.check_owner(handle.effect).map(|()| handle.place),
            Key::Name(path) => self.tree.find(path).ok_or_else(|| unknown("parameter", path)),
        }
    }

    /// The position of a top-level parameter; `None` for a part of one or an annotation.
    pub(crate) fn top_level_index(
        &self,
        parameter: impl HandleOrName<ParameterHandle>,
    ) -> Result<Option<usize>> {
        let place = self.place(parameter)?;
        let is_top_level =
            self.tree.parameters.contains(&place.root) && self.tree.root(place.root).place == place;
        Ok(is_top_level.then_some(place.root as usize))
    }

    pub(super) fn resolve_technique(
        &self,
        technique: impl HandleOrName<TechniqueHandle>,
    ) -> Result<TechniqueHandle> {
        match technique.key() {
            Key::Handle(handle) => self.check_owner(handle.effect).map(|()| handle),
            Key::Name(name) => self.technique_by_name(name).ok_or_else(|| unknown("technique", name)),
        }
    }

    pub(super) fn resolve_pass(&self, pass: impl HandleOrName<PassHandle>) -> Result<PassHandle> {
        match pass.key() {
            Key::Handle(handle) => self.check_owner(handle.technique.effect).map(|()| handle),
            Key::Name(name) => (self.current_technique())
                .and_then(|technique| self.pass_by_name(technique, name))
                .ok_or_else(|| unknown("pass", name)),
        }
    }

    fn annotation_roots(&self, owner: impl Annotated) -> Option<Range<u32>> {
        let owner = match owner.key() {
            Key::Handle(owner) => owner,
            Key::Name(name) => (self.parameter_by_name(None, name).map(Owner::Parameter))
                .or_else(|| self.technique_by_name(name).map(Owner::Technique))?,
        };
        Some(match owner {
            Owner::Parameter(parameter) => self.tree.annotations(self.place(parameter).ok()?),
            Owner::Technique(technique) => {
                self.tree.techniques[self.resolve_technique(technique).ok()?.index].own.clone()
            }
            Owner::Pass(pass) => {
                self.tree.techniques[self.resolve_pass(pass).ok()?.technique.index].passes[pass.index].clone()
            }
        })
    }

    #[inline]
    fn check_owner(&self, effect: EffectId) -> Result<()> {
        if effect == self.id {
            Ok(())
        } else {
            Err(Error::invalid_call("the handle belongs to another effect"))
        }
    }

    fn handle(&self, place: Place) -> ParameterHandle {
        ParameterHandle { effect: self.id, place }
    }

    fn handles(&self, roots: Range<u32>) -> impl ExactSizeIterator<Item = ParameterHandle> {
        self.tree.roots(roots).map(|place| self.handle(place))
    }
}

#[cold]
fn unknown(what: &str, name: &str) -> Error {
    Error::invalid_call(format!("the effect has no {what} `{name}`"))
}
