//! Generated IR for a stage that has no shader.

use fx_parser::ir::{
    Block, Function, Module, Numeric, Profile, Program, Semantic, Shader, Space, Statement, Usage,
};

use super::interface::input_semantics;

/// Passes on the position, and all that `pixel` reads, untransformed.
pub(crate) fn vertex_shader(pixel: &Shader) -> Shader {
    let position = Semantic::new(Usage::Position, 0);
    let read = input_semantics(pixel).into_iter().filter(|&semantic| semantic != position);
    pass_through(Profile::Vs2_0, std::iter::once(position).chain(read))
}

/// Gives the diffuse colour.
pub(crate) fn pixel_shader() -> Shader {
    pass_through(Profile::Ps2_0, [Semantic::new(Usage::Color, 0)])
}

fn pass_through(profile: Profile, semantics: impl IntoIterator<Item = Semantic>) -> Shader {
    let mut module = Module::default();
    let copy = |semantic| {
        let input = module.add_variable("input", Numeric::FLOAT4, Space::Input { semantic, centroid: false });
        let output = module.add_variable("output", Numeric::FLOAT4, Space::Output(semantic));
        Statement::Store { place: module.load(output), value: module.load(input) }
    };
    let body: Block = semantics.into_iter().map(copy).collect();
    let function = Function { name: "pass_through".into(), arguments: Vec::new(), result: None, body };
    let entry = module.functions.push(function);
    Shader {
        bytecode: None,
        name: None,
        profile,
        program: Program { module, entry, constants: Vec::new() },
        samplers: Vec::new(),
    }
}
