//! A stored effect is either refused, or safe for everything that takes an effect.

use std::panic::catch_unwind;
use std::sync::Arc;

use fx_gl::export::Export;
use fx_gl::glsl::{Dialect, translate};
use fx_parser::binary::{WriteOptions, write_effect};
use fx_runtime::ir::{self, StoreError};
use fx_runtime::{BeginFlags, Device, Effect, Format, Stage, TextureDesc, TextureShader};
use fx_tests::Random;
use serde_json::{Value, json};

use crate::{FROM_BINARY, FROM_SOURCE, MEANING, compiled};

const MUTANTS: u64 = 150;
const PAINT: &str = "float4 Paint(float4 x : TEXCOORD0) : COLOR { return x; }
                     technique { pass { PixelShader = compile ps_3_0 Paint(); } }";

fn first_program(code: &mut ir::Effect) -> &mut ir::Program {
    let handle = code.shaders.handle(0).unwrap();
    &mut Arc::make_mut(&mut code.shaders[handle].shader).program
}

/// Errors are fine here. Only a panic is not.
fn use_in_every_way(code: &ir::Effect) {
    _ = Export::new(code, "effect", Dialect::Glsl330);
    _ = write_effect(code, &WriteOptions::new());
    for each in code.shaders.as_slice() {
        let only = |stage| (each.shader.profile.stage() == stage).then_some(&*each.shader);
        _ = translate(only(Stage::Vertex), only(Stage::Pixel), Dialect::Essl300);
    }
    let device = Device::null(1, 1).unwrap();
    for (_, function) in &code.texture_shaders {
        let texture = device.create_texture(TextureDesc::flat(1, 1, Format::A8R8G8B8)).unwrap();
        _ = TextureShader::new(function.clone()).and_then(|shader| shader.fill(&texture));
    }
    let Ok(mut effect) = Effect::new(&device, code.clone()) else { return };
    for technique in effect.techniques().collect::<Vec<_>>() {
        _ = effect.set_technique(technique);
        for pass in 0..effect.begin(BeginFlags::empty()).unwrap_or(0) {
            _ = effect.begin_pass(pass);
            _ = effect.end_pass();
        }
        _ = effect.end();
    }
}

fn pointers(value: &Value, here: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, item)| pointers(item, format!("{here}/{index}"), all));
        }
        Value::Object(fields) => {
            fields.iter().for_each(|(name, item)| pointers(item, format!("{here}/{name}"), all));
        }
        _ => {}
    }
    all.push(here);
}

/// The last two fields or variants on the way to a value.
fn role(pointer: &str) -> Vec<&str> {
    pointer.rsplit('/').filter(|part| part.parse::<usize>().is_err()).take(2).collect()
}

/// Changes one value at a time: to an extreme, to nothing, or to another that has the same role.
#[test]
fn no_changed_value_causes_a_panic() {
    let (mut accepted, mut panics) = (0, Vec::new());
    for text in [FROM_SOURCE, FROM_BINARY, MEANING[1]] {
        let mut tree: Value = serde_json::from_str(text).unwrap();
        let mut all = Vec::new();
        pointers(&tree["effect"], "/effect".into(), &mut all);
        all.sort_by(|left, right| role(left).cmp(&role(right)));
        let roles: Vec<_> = all.chunk_by(|left, right| role(left) == role(right)).collect();
        for (_, mut random) in Random::for_seeds(MUTANTS) {
            let alike = random.pick(&roles);
            let pointer = &random.pick(alike);
            let old = tree.pointer(pointer).unwrap().clone();
            let new = match (&old, random.below(3)) {
                (Value::Number(_), 0 | 1) => json!(random.pick(&[0, 1, 2, 3, 4, 17, 255, 65536, u32::MAX])),
                (Value::Array(items), 0 | 1) if !items.is_empty() => {
                    json!(items[..random.below(items.len())])
                }
                (Value::Bool(old), _) => json!(!old),
                _ => tree.pointer(&random.pick(alike)).unwrap().clone(),
            };
            if new == old {
                continue;
            }
            *tree.pointer_mut(pointer).unwrap() = new.clone();
            let text = tree.to_string();
            match catch_unwind(|| ir::Effect::from_json(&text).map(|code| use_in_every_way(&code))) {
                Ok(read) => accepted += usize::from(read.is_ok()),
                Err(_) => panics.push(format!("{pointer} = {:.200}", new.to_string())),
            }
            *tree.pointer_mut(pointer).unwrap() = old;
        }
    }
    assert!(panics.is_empty(), "{panics:#?}");
    assert!(accepted > 0);
}

#[test]
fn a_cut_text_is_refused() {
    for length in (0..FROM_BINARY.len()).step_by(97) {
        assert!(matches!(ir::Effect::from_json(&FROM_BINARY[..length]), Err(StoreError::Malformed(_))));
    }
}

#[test]
fn a_huge_array_of_nothing_is_refused() {
    let mut tree: Value = serde_json::from_str(&compiled("float X;").to_json().unwrap()).unwrap();
    let array = |element| json!({"Array": {"element": element, "len": u32::MAX}});
    let parameter = &mut tree["effect"]["parameters"][0];
    parameter["ty"] = array(array(json!({"Struct": {"name": null, "members": []}})));
    parameter["value"]["numbers"] = json!([]);
    assert!(matches!(ir::Effect::from_json(&tree.to_string()), Err(StoreError::Invalid(_))));
}

#[test]
fn nesting_is_safe_up_to_its_limit_and_refused_past_it() {
    let plain = compiled("float X;").to_json().unwrap();
    let float = r#"{"Numeric":{"scalar":"Float","shape":"Scalar"}}"#;
    let nested = |depth| {
        let (open, close) = (r#"{"Array":{"len":1,"element":"#.repeat(depth), "}}".repeat(depth));
        ir::Effect::from_json(&plain.replace(float, &format!("{open}{float}{close}")))
    };
    use_in_every_way(&nested(147).unwrap());
    assert_eq!(nested(148), Err(StoreError::TooLarge));
}

#[test]
fn a_tall_expression_is_safe_up_to_its_limit_and_refused_past_it() {
    let tall = |height| {
        let mut code = compiled(PAINT);
        let program = first_program(&mut code);
        let mut body = program.module.functions[program.entry].body.iter_mut();
        let stored =
            body.find_map(|it| if let ir::Statement::Store { value, .. } = it { Some(value) } else { None });
        let value = stored.unwrap();
        for _ in 0..height {
            let kind = ir::ExpressionKind::Math { function: ir::MathFunction::Frac, arguments: vec![*value] };
            *value = program.module.expressions.push(ir::Expression { kind, ty: ir::Numeric::FLOAT4.into() });
        }
        code.to_json().and_then(|text| ir::Effect::from_json(&text))
    };
    use_in_every_way(&tall(245).unwrap());
    assert!(matches!(tall(100_000), Err(StoreError::Invalid(_))));
}

/// Both would take time in proportion to the square of the text's length.
#[test]
fn a_large_expression_or_type_that_is_used_again_and_again_is_refused() {
    use ir::{Expr, ExpressionKind, Module, Numeric, Space, Statement, Type};

    let reused = |times, build: fn(&mut Module) -> Expr| {
        let mut code = compiled(PAINT);
        let program = first_program(&mut code);
        let value = build(&mut program.module);
        let variable = program.module.add_variable("copy", program.module.ty(value).clone(), Space::Local);
        let scope = Statement::If {
            condition: program.module.filled(1.0, Numeric::BOOL),
            accept: vec![Statement::Declare { variable, value: Some(value) }],
            reject: vec![],
            hint: ir::Hint::None,
        };
        program.module.functions[program.entry].body.splice(..0, vec![scope; times]);
        code.to_json()
    };
    let wide = |module: &mut Module| {
        let one = module.float(1.0);
        module.add(ExpressionKind::Compose(vec![one; 8000]), Type::array(Numeric::FLOAT, 8000))
    };
    let long_named = |module: &mut Module| {
        let effect = compiled("struct S { float field; }; S s;");
        let members = effect.parameters.as_slice()[0].ty.members().to_vec();
        module.filled(0.0, Type::structure(Some("n".repeat(1 << 20).into()), members))
    };
    for build in [wide, long_named] {
        assert!(reused(10, build).is_ok());
        assert!(matches!(reused(5000, build), Err(StoreError::Invalid(_))));
    }
}
