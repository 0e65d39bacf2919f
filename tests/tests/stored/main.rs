//! Files that a release wrote or read, which every later one must open. The fixtures are frozen.

mod damaged;

use std::path::Path;

use fx_runtime::fx_parser::{compile, compile_file};
use fx_runtime::ir::{self, StoreError};
use fx_runtime::{
    BeginFlags, Clear, CompileOptions, Device, Effect, Format, Fvf, PresentParameters, PrimitiveType,
    RenderState, Script,
};

const FROM_SOURCE: &str = include_str!("../fixtures/stored-1.json");
/// `first.fxb`, whose code is lifted from bytecode.
const FROM_BINARY: &str = include_str!("../fixtures/first-1.json");
/// `meaning.fx`, whose code the passes change, in each version.
const MEANING: [&str; 2] =
    [include_str!("../fixtures/meaning-1.json"), include_str!("../fixtures/meaning-2.json")];
/// `stored.fx` and `first.fxb` again.
const VERSION_2: [&str; 2] =
    [include_str!("../fixtures/stored-2.json"), include_str!("../fixtures/first-2.json")];

fn compiled(source: &str) -> ir::Effect {
    compile(source.as_bytes(), "test.fx", &CompileOptions::new()).unwrap().into_effect()
}

fn drawn(code: ir::Effect) -> fx_runtime::Result<[f32; 4]> {
    Ok(draw(code)?.back_buffer()?.read_rgba()?[0])
}

/// Leaves the first pass on the device.
fn draw(code: ir::Effect) -> fx_runtime::Result<Device> {
    let device = fx_gl::headless_device(PresentParameters::new(1, 1).with_format(Format::A32B32G32R32F))?;
    let mut effect = Effect::new(&device, code)?;
    device.clear(Clear::all(0, 1.0, 0))?;
    device.set_fvf(Fvf::XYZ)?;
    effect.begin(BeginFlags::DONOTSAVESTATE)?;
    effect.begin_pass(0)?;
    let triangle = [[-3.0f32, 3.0, 0.0], [9.0, 3.0, 0.0], [-3.0, -9.0, 0.0]];
    device.draw_primitive_up(PrimitiveType::TriangleList, 1, &triangle, 12)?;
    Ok(device)
}

#[test]
fn every_version_opens_and_draws() {
    for [from_source, from_binary] in [[FROM_SOURCE, FROM_BINARY], VERSION_2] {
        assert_eq!(drawn(ir::Effect::from_json(from_source).unwrap()).unwrap(), [0.25, 0.5, 1.0, 0.5]);
        assert_eq!(drawn(ir::Effect::from_json(from_binary).unwrap()).unwrap(), [0.125, 0.25, 0.5, 0.5]);
    }
}

#[test]
fn every_version_means_what_its_source_does_now() {
    let stored = MEANING.map(|text| ir::Effect::from_json(text).unwrap());
    for code in stored.into_iter().chain([compiled(include_str!("../fixtures/meaning.fx"))]) {
        let device = draw(code).unwrap();
        let found = device.back_buffer().unwrap().read_rgba().unwrap()[0];
        assert!(found.iter().zip([1.0, 1.5, -8.0, 510.0]).all(|(a, b)| (a - b).abs() < 1e-3), "{found:?}");
        assert_eq!(device.render_state(RenderState::StencilRef), 2);
    }
}

/// A change to the IR that fails this needs a new version.
#[test]
fn version_2_is_what_is_written() {
    for text in VERSION_2.into_iter().chain([MEANING[1]]) {
        assert!(ir::Effect::from_json(text).unwrap().to_json().unwrap() == text);
    }
}

#[test]
fn a_later_version_is_named_whatever_it_holds() {
    let error = ir::Effect::from_json(r#"{"effect": 7, "format": "fxnine-effect", "version": 3}"#);
    assert_eq!(error, Err(StoreError::Version(3)));
    for other in ["", "{}", r#"{"format": "other", "version": 2}"#] {
        assert!(matches!(ir::Effect::from_json(other), Err(StoreError::Malformed(_))), "{other}");
    }
}

#[test]
fn the_samples_come_back_equal() {
    let files = std::fs::read_dir("../samples/effects").unwrap().map(|entry| entry.unwrap().path());
    let effects: Vec<_> = files.filter(|path| path.extension().is_some_and(|it| it == "fx")).collect();
    assert!(!effects.is_empty());
    for path in effects {
        let effect = compile_file(&path, &CompileOptions::new()).unwrap().into_effect();
        assert!(ir::Effect::from_json(&effect.to_json().unwrap()).unwrap() == effect, "{}", path.display());
    }
}

#[test]
fn deeply_nested_blocks_come_back() {
    let effect = compiled(&format!(
        "float4 Paint(float4 x : TEXCOORD0) : COLOR {{ {} x = 0; return x; }}
         technique {{ pass {{ PixelShader = compile ps_3_0 Paint(); }} }}",
        "if (x.x > x.y) ".repeat(50)
    ));
    assert!(ir::Effect::from_json(&effect.to_json().unwrap()).unwrap() == effect);
}

#[test]
fn the_first_script_and_mesh_still_run() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["every-command.fxtest", "every-form.mesh", "stored.fx"] {
        std::fs::copy(Path::new("tests/fixtures").join(name), folder.path().join(name)).unwrap();
    }
    let script = Script::open(folder.path().join("every-command.fxtest")).unwrap();
    script.run(fx_gl::headless_device).unwrap();
}
