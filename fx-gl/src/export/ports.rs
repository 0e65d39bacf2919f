//! Names and sizes what goes into and out of the shaders of one pass, so that any two of them link.

use std::collections::BTreeMap;

use fx_parser::ir::{
    Expr, ExpressionKind, Handle, Module, Name, Numeric, Semantic, Shader, Space, Stage, Statement, Usage,
    Variable,
};

use super::pass::Unit;
use crate::glsl::{self, COLOR, DEPTH, FOG, Namer, POSITION, SIZE};

struct Varying {
    /// What the authors call it, if they agree.
    name: Option<Name>,
    width: u8,
}

/// Gives the varyings that are read at the centroid.
pub(super) fn join(vertex: &mut [Unit], pixel: &mut [Unit], namer: &mut Namer) -> Vec<Semantic> {
    let (mut varyings, mut read, mut centroids) =
        (BTreeMap::<_, Varying>::new(), BTreeMap::new(), Vec::new());
    for unit in &mut *vertex {
        require(&mut unit.shader, Space::Output(POSITION));
        for (_, port) in
            ports(unit).into_iter().filter(|(_, port)| port.is_output && port.semantic != POSITION)
        {
            let varying =
                varyings.entry(port.semantic).or_insert(Varying { name: port.name.clone(), width: 1 });
            varying.width = varying.width.max(port.width);
            varying.name.take_if(|name| Some(&*name) != port.name.as_ref());
        }
    }
    for unit in &mut *pixel {
        require(&mut unit.shader, Space::Output(COLOR));
        for semantic in glsl::varyings(&unit.shader, &unit.variant) {
            require(&mut unit.shader, Space::Input { semantic, centroid: false });
            read.insert(semantic, f64::from(semantic == COLOR && unit.shader.profile.model() < 3));
        }
        for (handle, port) in ports(unit).into_iter().filter(|(_, port)| !port.is_output) {
            if let Space::Input { centroid: true, .. } = unit.shader.program.module.variables[handle].space {
                centroids.push(port.semantic);
            }
            varyings.entry(port.semantic).and_modify(|it| it.width = it.width.max(port.width));
        }
    }
    // Fog reads its factor by name, so that must be a varying even where no shader gives it.
    if read.contains_key(&FOG) {
        varyings.entry(FOG).or_insert(Varying { name: None, width: 4 });
    }
    let names: BTreeMap<_, _> = varyings
        .iter()
        .map(|(&semantic, it)| (semantic, (port_name(namer, "v", &it.name, semantic), it.width)))
        .collect();
    for unit in vertex.iter_mut().chain(pixel) {
        let (stage, mut namer) = (unit.shader.profile.stage(), namer.clone());
        for (&semantic, &unwritten) in
            read.iter().filter(|(it, _)| stage == Stage::Vertex && names.contains_key(it))
        {
            if let Some(output) = require(&mut unit.shader, Space::Output(semantic)) {
                let program = &mut unit.shader.program;
                program.module.variables[output].ty = Numeric::floats(names[&semantic].1).into();
                let place = program.module.load(output);
                let value = program.module.filled(unwritten, program.module.numeric(place));
                program.module.functions[program.entry].body.insert(0, Statement::Store { place, value });
            }
        }
        for (handle, Port { semantic, is_output, name, width }) in ports(unit) {
            let module = &mut unit.shader.program.module;
            let (name, width) = match (stage, is_output, semantic) {
                (Stage::Vertex, false, _) => (port_name(&mut namer, "a", &name, semantic), width),
                (Stage::Vertex, true, POSITION) => ("gl_Position".into(), 4),
                (Stage::Pixel, true, _) => (port_name(&mut namer, "out", &None, semantic), 4),
                _ => names.get(&semantic).cloned().unwrap_or_else(|| {
                    module.variables[handle].space =
                        Space::Constant(fx_parser::ir::Constant::All(read[&semantic]));
                    (port_name(&mut namer, "unwritten", &name, semantic), width)
                }),
            };
            redeclare(module, handle, name, width);
        }
    }
    centroids
}

fn port_name(namer: &mut Namer, prefix: &str, name: &Option<Name>, semantic: Semantic) -> Name {
    let by_semantic = || match semantic {
        Semantic { usage, index: 0 } if usage != Usage::TexCoord => usage.name().to_lowercase(),
        _ => semantic.to_string().to_lowercase(),
    };
    namer.global(&format!("{prefix}_{}", name.as_deref().map_or_else(by_semantic, str::to_owned)).into())
}

/// Adds an input or output, unless the shader has it.
fn require(shader: &mut Shader, space: Space) -> Option<Handle<Variable>> {
    let module = &mut shader.program.module;
    let has = module.variables.as_slice().iter().any(|it| edge(&it.space) == edge(&space));
    (!has).then(|| module.add_variable("", Numeric::FLOAT4, space))
}

/// The semantic of an input or output, and whether it is an output.
fn edge(space: &Space) -> Option<(Semantic, bool)> {
    match *space {
        Space::Input { semantic, .. } => Some((semantic, false)),
        Space::Output(semantic) => Some((semantic, true)),
        _ => None,
    }
}

struct Port {
    semantic: Semantic,
    is_output: bool,
    /// The author's.
    name: Option<Name>,
    /// How many of its components are used.
    width: u8,
}

fn ports(unit: &Unit) -> Vec<(Handle<Variable>, Port)> {
    let module = &unit.shader.program.module;
    let widths = widths(module);
    let port = |(handle, variable): (Handle<Variable>, &Variable)| {
        let (semantic, is_output) = edge(&variable.space)?;
        let is_authors = !unit.is_fixed && unit.shader.bytecode.is_none() && !variable.name.is_empty();
        // The writer itself reads these, as vectors.
        let is_whole =
            matches!(semantic, FOG | SIZE | DEPTH) || (is_output && semantic.usage == Usage::Position);
        let width = if is_whole { 4 } else { widths[handle.index()].max(1) };
        Some((handle, Port { semantic, is_output, name: is_authors.then(|| variable.name.clone()), width }))
    };
    module.variables.iter().filter_map(port).collect()
}

/// Calls `visit` with each expression that the code uses, and with the one that it is an operand of.
pub(super) fn for_each_use(module: &Module, mut visit: impl FnMut(Expr, Option<Expr>)) {
    let mut used = vec![false; module.expressions.len()];
    for statement in module.functions.as_slice().iter().flat_map(|function| &function.body) {
        statement.walk(&mut |inner| {
            inner.for_each_expression(|expr| {
                used[expr.index()] = true;
                visit(expr, None);
            });
        });
    }
    for (user, expression) in module.expressions.iter().rev() {
        if used[user.index()] {
            expression.kind.for_each_operand(|operand| {
                used[operand.index()] = true;
                visit(operand, Some(user));
            });
        }
    }
}

/// One past the last component that is used of each vector variable; 0 for any variable that is unused.
pub(super) fn widths(module: &Module) -> Vec<u8> {
    let mut widths = vec![0; module.variables.len()];
    for_each_use(module, |expr, user| {
        if let ExpressionKind::Variable(variable) = module.kind(expr) {
            let width = match user.map(|user| module.kind(user)) {
                Some(ExpressionKind::Swizzle { pattern, .. }) => {
                    pattern.components().iter().fold(0, |a, &b| b.max(a)) + 1
                }
                _ => module.ty(expr).numeric().map_or(1, |ty| ty.shape.columns()),
            };
            widths[variable.index()] = width.max(widths[variable.index()]);
        }
    });
    widths
}

fn redeclare(module: &mut Module, variable: Handle<Variable>, name: Name, width: u8) {
    let ty = Numeric::floats(width);
    (module.variables[variable].name, module.variables[variable].ty) = (name, ty.into());
    let is_read = |kind: &ExpressionKind| *kind == ExpressionKind::Variable(variable);
    let reads: Vec<_> =
        module.expressions.iter().filter(|(_, it)| is_read(&it.kind)).map(|(expr, _)| expr).collect();
    reads.into_iter().for_each(|expr| module.expressions[expr].ty = ty.into());
}
