//! The table of native methods names only methods that exist.

use std::collections::BTreeSet;
use std::sync::Arc;

use fx_parser::{FunctionCompiler, ir};
use fx_runtime::{BeginFlags, CompileOptions, Effect, EffectOptions, EffectPool, Matrix, TextureShader};

const MATRICES: &[Matrix] = &[];

fn any<T>() -> T {
    unreachable!("the calls are compiled, not run")
}

/// The paths of calls and constants, which must compile.
macro_rules! compiled {
    ($($owner:ident::$name:ident $(($($argument:expr),*))?;)*) => {
        [$({
            let _ = || _ = $owner::$name $(($($argument),*))?;
            concat!(stringify!($owner), "::", stringify!($name))
        }),*]
    };
}

#[test]
fn every_method_in_the_table_exists() {
    let existing = compiled! {
        Effect::desc(any());
        Effect::parameter_desc(any(), "");
        Effect::technique_desc(any(), "");
        Effect::pass_desc(any(), "");
        Effect::parameter(any(), any(), any());
        Effect::parameter_by_name(any(), any(), any());
        Effect::parameter_by_semantic(any(), any(), any());
        Effect::parameter_element(any(), "", any());
        Effect::technique(any(), any());
        Effect::technique_by_name(any(), any());
        Effect::pass(any(), "", any());
        Effect::pass_by_name(any(), "", any());
        Effect::annotation(any(), "", any());
        Effect::annotation_by_name(any(), "", any());
        Effect::set_value(any(), "", any());
        Effect::value(any(), "", any());
        Effect::set_bool(any(), "", any());
        Effect::bool(any(), "");
        Effect::set_bool_array(any(), "", any());
        Effect::bool_array(any(), "", any());
        Effect::set_int(any(), "", any());
        Effect::int(any(), "");
        Effect::set_int_array(any(), "", any());
        Effect::int_array(any(), "", any());
        Effect::set_float(any(), "", any());
        Effect::float(any(), "");
        Effect::set_float_array(any(), "", any());
        Effect::float_array(any(), "", any());
        Effect::set_vector(any(), "", any());
        Effect::vector(any(), "");
        Effect::set_vector_array(any(), "", any());
        Effect::vector_array(any(), "", any());
        Effect::set_matrix(any(), "", any());
        Effect::matrix(any(), "");
        Effect::set_matrix_array(any(), "", MATRICES);
        Effect::matrix_array(any(), "", any());
        Effect::set_matrix_transpose(any(), "", any());
        Effect::matrix_transpose(any(), "");
        Effect::set_matrix_transpose_array(any(), "", MATRICES);
        Effect::matrix_transpose_array(any(), "", any());
        Effect::set_string(any(), "", any());
        Effect::string(any(), "");
        Effect::set_texture(any(), "", any());
        Effect::texture(any(), "");
        Effect::vertex_shader(any(), "");
        Effect::pixel_shader(any(), "");
        Effect::set_vertex_shader(any(), "", any());
        Effect::set_pixel_shader(any(), "", any());
        Effect::set_array_range(any(), "", any());
        Effect::device(any());
        Effect::pool(any());
        Effect::set_technique(any(), "");
        Effect::current_technique(any());
        Effect::validate_technique(any(), "");
        Effect::find_next_valid_technique(any(), any());
        Effect::is_parameter_used(any(), "", "");
        Effect::begin(any(), any());
        Effect::end(any());
        Effect::begin_pass(any(), any());
        Effect::end_pass(any());
        Effect::commit_changes(any());
        Effect::on_lost_device(any());
        Effect::on_reset_device(any());
        Effect::set_state_manager(any(), any());
        Effect::state_manager(any());
        Effect::begin_parameter_block(any());
        Effect::end_parameter_block(any());
        Effect::apply_parameter_block(any(), any());
        Effect::delete_parameter_block(any(), any());
        Effect::clone_effect(any(), any());
        Effect::set_raw_value(any(), "", any(), any());
        Effect::new(any(), any::<Arc<ir::Effect>>());
        Effect::from_memory(any(), "", any());
        Effect::from_file(any(), "", any());
        Effect::texture_shader(any(), "");
        EffectOptions::create_from_memory(any(), any(), "", any());
        EffectOptions::create_from_file(any(), any(), "", any());
        EffectOptions::pool(any(), any());
        EffectOptions::skip_constants(any(), any());
        EffectOptions::not_cloneable(any());
        EffectPool::new();
        BeginFlags::DONOTSAVESTATE;
        BeginFlags::DONOTSAVESHADERSTATE;
        BeginFlags::DONOTSAVESAMPLERSTATE;
        CompileOptions::define(any(), "", "");
        CompileOptions::include_handler(any(), |_, _: &str, _: &std::path::Path| any());
        CompileOptions::row_major(any(), any());
        fx_parser::compile(any(), "", any());
        fx_parser::compile_file("", any());
        FunctionCompiler::new(any(), "", any());
        FunctionCompiler::functions(any());
        FunctionCompiler::compile_shader(any(), any(), any());
        FunctionCompiler::compile_texture_shader(any(), any());
        TextureShader::new(any::<ir::TextureShader>());
        TextureShader::from_memory("", any(), any());
        TextureShader::fill(any(), any());
        TextureShader::constants(any());
        TextureShader::constant_by_name(any(), any());
        TextureShader::constant_desc(any(), "");
        TextureShader::set_defaults(any());
        TextureShader::set_float(any(), "", any());
    };
    let rows = include_str!("../../../docs/from-id3dxeffect.md").lines().filter(|line| line.starts_with('|'));
    let named = rows.flat_map(|row| row.split('`').skip(1).step_by(2)).filter(|code| code.contains("::"));
    assert_eq!(named.collect::<BTreeSet<_>>(), BTreeSet::from(existing));
}
