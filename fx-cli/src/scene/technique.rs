//! The choice of a technique and a pass.

use fx_parser::ir::{Name, Pass, StateValue, Technique};
use fx_parser::states::{Cull, RenderState, State};

use super::binding::words;
use super::{PassShaders, Scene};
use crate::annotation;
use crate::error::Error;

impl Scene {
    /// The techniques' names. One with none goes by its number.
    pub(crate) fn techniques(&self) -> Vec<String> {
        names(self.effect.ir().techniques.iter().map(|technique| &technique.name))
    }

    pub(crate) fn technique(&self) -> usize {
        self.technique
    }

    pub(crate) fn set_technique(&mut self, index: usize) -> Result<(), Error> {
        let handle = self.effect.techniques().nth(index).ok_or_else(|| self.unknown(&index.to_string()))?;
        self.effect.set_technique(handle)?;
        self.technique = index;
        self.set_pass(None);
        Ok(())
    }

    pub(crate) fn passes(&self) -> Vec<String> {
        names(self.effect.ir().techniques[self.technique].passes.iter().map(|pass| &pass.name))
    }

    /// The one pass that is drawn, if not all are.
    pub(crate) fn pass(&self) -> Option<u32> {
        self.pass
    }

    pub(crate) fn set_pass(&mut self, pass: Option<u32>) {
        self.pass = pass.filter(|&pass| (pass as usize) < self.passes().len());
        self.director.set_pass(self.pass);
    }

    /// The shaders that a pass of the technique selects now.
    pub(crate) fn shaders(&mut self, pass: u32) -> Option<PassShaders> {
        let pass = self.effect.pass(self.effect.current_technique()?, pass)?;
        self.effect.pass_desc(pass).ok().map(|desc| (desc.vertex_shader, desc.pixel_shader))
    }

    /// Whether the technique is from a right-handed engine, and would show only the inside of a shape.
    pub(super) fn is_for_anticlockwise_faces(&self) -> bool {
        let mut modes = self.effect.ir().techniques[self.technique].passes.iter().map(cull_mode);
        // A pass that sets none keeps the mode of the pass before.
        modes.next() == Some(Some(Cull::Cw))
            && modes.all(|mode| mode != Some(Cull::Ccw))
            && self.director.shows_mesh_alone(&self.effect)
    }

    /// Finds a technique by name or by number.
    pub(super) fn find_technique(&self, wanted: &str) -> Result<usize, Error> {
        let names = self.techniques();
        let exact = names.iter().position(|name| name == wanted);
        let loose = || names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        let numbered = || wanted.parse().ok().filter(|&index| index < names.len());
        exact.or_else(loose).or_else(numbered).ok_or_else(|| self.unknown(wanted))
    }

    fn unknown(&self, wanted: &str) -> Error {
        Error::UnknownTechnique { wanted: wanted.into(), known: self.techniques().join(", ") }
    }

    /// The techniques from the likeliest to show what the effect is for.
    pub(super) fn ranked_techniques(&self) -> Vec<usize> {
        let scripted = self.director.default_technique();
        let mut ranked: Vec<_> = self.effect.techniques().enumerate().collect();
        let techniques = &self.effect.ir().techniques;
        ranked.sort_by_key(|&(index, handle)| (Some(handle) != scripted, faults(&techniques[index])));
        ranked.into_iter().map(|(index, _)| index).collect()
    }
}

fn cull_mode(pass: &Pass) -> Option<Cull> {
    let assignment = pass.states.iter().rfind(|it| it.state == State::Render(RenderState::CullMode))?;
    let StateValue::Constant(words) = &assignment.value else { return None };
    Cull::from_bits(*words.first()?)
}

fn names<'a>(names: impl Iterator<Item = &'a Option<Name>>) -> Vec<String> {
    names.enumerate().map(|(index, name)| name.as_deref().map_or(index.to_string(), String::from)).collect()
}

/// What speaks against showing a technique first, gravest first.
fn faults(technique: &Technique) -> [bool; 6] {
    let words = words(technique.name.as_deref().unwrap_or(""));
    let says = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    let flag =
        |name| annotation::find(&technique.annotations, name).map(|it| it.value.numbers.first() != Some(&0));
    let mmd_pass = annotation::text(&technique.annotations, "MMDPass").unwrap_or("object");
    let is_preparation = says(&["depth", "z"]) && says(&["only", "pass", "prepass", "write"])
        || says(&["shadow", "depth"]) && says(&["generate", "gen", "create", "build", "make", "caster"]);
    [
        technique.passes.is_empty(),
        !matches!(mmd_pass, "object" | "object_ss"),
        mmd_pass != "object",
        flag("UseTexture") == Some(false),
        flag("UseSphereMap") == Some(true) || flag("UseToon") == Some(true),
        is_preparation,
    ]
}
