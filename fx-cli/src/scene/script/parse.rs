//! Turns the text of `Script` annotations into commands.

use fx_parser::ir;

use super::MAX_STEPS;
use crate::annotation;
use crate::scene::targets::Role;

/// Direct3D 9 draws to at most this many colour targets at once.
pub(super) const COLOR_TARGETS: usize = 4;
const MAX_LOOP_DEPTH: usize = 16;

/// A top-level parameter.
pub(super) type Parameter = ir::Handle<ir::Parameter>;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Command {
    /// No texture means the screen for index 0, and nothing for the others.
    ColorTarget {
        index: usize,
        texture: Option<Parameter>,
    },
    DepthTarget(Option<Parameter>),
    SetClearValue(Plane, Parameter),
    Clear(Plane),
    Loop {
        count: Option<Parameter>,
        body: Vec<Command>,
    },
    LoopIndex(Parameter),
    /// Runs the current technique. It holds the first of the choices that the effect has.
    Technique(Option<usize>),
    Pass(usize),
    Draw(Subject),
    /// Draws what the effect is applied to.
    External,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Plane {
    Color,
    Depth,
    Stencil,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Geometry,
    Scene,
    Buffer,
}

/// What a script is written on, which decides the commands that it may hold.
#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    Effect,
    Technique(&'a ir::Technique),
    Pass,
}

/// Calls `visit` for each command, those in loops too.
pub(super) fn walk<'a>(commands: &'a [Command], visit: &mut impl FnMut(&'a Command)) {
    for command in commands {
        visit(command);
        if let Command::Loop { body, .. } = command {
            walk(body, visit);
        }
    }
}

pub(super) fn contains(commands: &[Command], wanted: impl Fn(&Command) -> bool) -> bool {
    let mut found = false;
    walk(commands, &mut |command| found |= wanted(command));
    found
}

/// Reads the script among `annotations`. A command that is wrong is left out, and `warn` is told why.
pub(super) fn parse(
    effect: &ir::Effect,
    owner: Owner,
    annotations: &[ir::Parameter],
    mut warn: impl FnMut(String),
) -> Vec<Command> {
    if annotation::numbers::<1>(annotations, "Script").is_some() {
        warn("it is not a string".into());
    }
    let mut parser = Parser { effect, owner, commands: Vec::new(), open_loops: Vec::new() };
    let text = annotation::text(annotations, "Script").unwrap_or_default();
    let mut statements = text.split(';').map(str::trim).filter(|statement| !statement.is_empty());
    for statement in statements.by_ref().take(MAX_STEPS) {
        if let Err(reason) = parser.statement(statement) {
            warn(format!("`{statement}`: {reason}"));
        }
    }
    if statements.next().is_some() {
        warn(format!("only its first {MAX_STEPS} commands are read"));
    }
    while parser.close_loop() {
        warn("a loop has no `LoopEnd`, so it ends with the script".into());
    }
    parser.commands
}

struct Parser<'a> {
    effect: &'a ir::Effect,
    owner: Owner<'a>,
    commands: Vec<Command>,
    /// The count of each, and the commands before it.
    open_loops: Vec<(Option<Parameter>, Vec<Command>)>,
}

impl Parser<'_> {
    fn statement(&mut self, statement: &str) -> Result<(), String> {
        let (name, value) = statement.split_once('=').unwrap_or((statement, ""));
        let (name, value) = (name.trim().to_ascii_lowercase(), value.trim());
        let word = value.to_ascii_lowercase();
        let command = match (name.as_str(), self.owner) {
            ("renderdepthstenciltarget", _) => Command::DepthTarget(self.target(value, true)?),
            ("clearsetcolor", _) => Command::SetClearValue(Plane::Color, self.number(value)?),
            ("clearsetdepth", _) => Command::SetClearValue(Plane::Depth, self.number(value)?),
            ("clearsetstencil", _) => Command::SetClearValue(Plane::Stencil, self.number(value)?),
            ("clear", _) => Command::Clear(match word.trim_end_matches(|c: char| c.is_ascii_digit()) {
                "color" => Plane::Color,
                "depth" => Plane::Depth,
                "stencil" => Plane::Stencil,
                _ => return Err("only Color, Depth and Stencil can be cleared".into()),
            }),
            ("loopbycount", _) => {
                // A loop with a bad count runs once, so that its `LoopEnd` still has a match.
                let count = self.number(value);
                self.open_loop(count.clone().ok())?;
                return count.map(drop);
            }
            // The scene has one light and one camera.
            ("loopbytype", _) => return self.open_loop(None),
            ("loopend", _) => return self.close_loop().then_some(()).ok_or("no loop is open".into()),
            ("loopgetindex", _) if self.open_loops.is_empty() => return Err("no loop is open".into()),
            ("loopgetindex", _) => Command::LoopIndex(self.number(value)?),
            ("technique", Owner::Effect) => Command::Technique(Some(self.technique(value)?)),
            ("technique", _) => return Err("it belongs in the script of STANDARDSGLOBAL".into()),
            ("pass", Owner::Technique(technique)) => {
                let names = technique.passes.iter().map(|pass| pass.name.as_deref());
                Command::Pass(position(names, value).ok_or("the technique has no such pass")?)
            }
            ("pass", _) => return Err("it belongs in the script of a technique".into()),
            ("draw", Owner::Pass) => Command::Draw(match word.as_str() {
                "geometry" => Subject::Geometry,
                "scene" => Subject::Scene,
                "buffer" => Subject::Buffer,
                _ => return Err("only Geometry, Scene and Buffer can be drawn".into()),
            }),
            ("draw", _) => return Err("it belongs in the script of a pass".into()),
            ("scriptexternal", _) => Command::External,
            // Matrices name their own viewpoint, so `RenderPort` has nothing left to do.
            ("renderport" | "scriptsignature" | "loopupdate" | "geometrylist" | "hint", _) => return Ok(()),
            _ => {
                let digits = name.strip_prefix("rendercolortarget").ok_or("there is no such command")?;
                let index = if digits.is_empty() { Some(0) } else { digits.parse().ok() };
                let index = index.filter(|&index| index < COLOR_TARGETS);
                let index = index.ok_or(format!("colour targets are numbered 0 to {}", COLOR_TARGETS - 1))?;
                Command::ColorTarget { index, texture: self.target(value, false)? }
            }
        };
        self.commands.push(command);
        Ok(())
    }

    fn open_loop(&mut self, count: Option<Parameter>) -> Result<(), String> {
        if self.open_loops.len() == MAX_LOOP_DEPTH {
            return Err(format!("loops nest at most {MAX_LOOP_DEPTH} deep"));
        }
        self.open_loops.push((count, std::mem::take(&mut self.commands)));
        Ok(())
    }

    fn close_loop(&mut self) -> bool {
        let Some((count, before)) = self.open_loops.pop() else { return false };
        let body = std::mem::replace(&mut self.commands, before);
        self.commands.push(Command::Loop { count, body });
        true
    }

    fn parameter(&self, name: &str) -> Result<Parameter, String> {
        let parameters = &self.effect.parameters;
        let index = position(parameters.as_slice().iter().map(|it| Some(&*it.name)), name);
        index.and_then(|index| parameters.handle(index)).ok_or("the effect has no such parameter".into())
    }

    fn number(&self, name: &str) -> Result<Parameter, String> {
        let parameter = self.parameter(name)?;
        match self.effect.parameters[parameter].ty.numeric() {
            Some(numeric) if !numeric.shape.is_matrix() => Ok(parameter),
            _ => Err("the parameter is not a number or a vector".into()),
        }
    }

    fn target(&self, name: &str, depth: bool) -> Result<Option<Parameter>, String> {
        if name.is_empty() {
            return Ok(None);
        }
        let parameter = self.parameter(name)?;
        match (Role::of(&self.effect.parameters[parameter]), depth) {
            (Some(Role::Depth), true) | (Some(Role::Color | Role::Offscreen), false) => Ok(Some(parameter)),
            (_, true) => Err("the parameter is not a RENDERDEPTHSTENCILTARGET texture".into()),
            (_, false) => Err("the parameter is not a RENDERCOLORTARGET texture".into()),
        }
    }

    /// Reads `Name`, or `Label?First:Second`.
    fn technique(&self, value: &str) -> Result<usize, String> {
        let choices = value.split_once('?').map_or(value, |(_, choices)| choices);
        let names = self.effect.techniques.iter().map(|technique| technique.name.as_deref());
        let found = choices.split(':').find_map(|choice| position(names.clone(), choice.trim()));
        found.ok_or("the effect has no such technique".into())
    }
}

/// Finds a name as written, or else in any letter case.
fn position<'a>(mut names: impl Iterator<Item = Option<&'a str>> + Clone, wanted: &str) -> Option<usize> {
    let exact = names.clone().position(|name| name == Some(wanted));
    exact.or_else(|| names.position(|name| name.is_some_and(|name| name.eq_ignore_ascii_case(wanted))))
}
