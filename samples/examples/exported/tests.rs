//! The exported files draw what fxnine draws.

use fx_gl::export::{Export, Overwrite};
use fx_gl::glsl::Dialect;
use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::ir;
use fx_runtime::{
    BeginFlags, Clear, CompileOptions, ElementType, Format, PresentParameters, PrimitiveType, TextureDesc,
    Usage, VertexElement,
};

use super::*;

type Settings<'a> = &'a [(&'a str, f32)];

fn by_fxnine(code: &ir::Effect, settings: Settings<'_>) -> Result<Vec<u8>> {
    let device = fx_gl::headless_device(PresentParameters::new(SIDE as u32, SIDE as u32))?;
    let layout = VertexElement::packed([
        (ElementType::Float3, Usage::Position, 0),
        (ElementType::Float2, Usage::TexCoord, 0),
    ]);
    device.set_vertex_declaration(Some(&device.create_vertex_declaration(&layout)?))?;
    let texture = device.create_texture(TextureDesc::flat(2, 2, Format::A8B8G8R8))?;
    texture.write(0, &TEXELS)?;
    let mut effect = fx_runtime::Effect::new(&device, code.clone())?;
    for parameter in
        code.parameters.as_slice().iter().filter(|it| it.value.objects == [ir::ObjectValue::Texture])
    {
        effect.set_texture(&*parameter.name, Some(&texture))?;
    }
    settings.iter().try_for_each(|&(name, value)| effect.set_float(name, value))?;
    device.clear(Clear::all(0xFF00_0000, 1.0, 0))?;
    for pass in 0..effect.begin(BeginFlags::empty())? {
        effect.begin_pass(pass)?;
        device.draw_primitive_up(
            PrimitiveType::TriangleList,
            3,
            &VERTICES,
            size_of_val(&VERTICES[0]) as u32,
        )?;
        effect.end_pass()?;
    }
    effect.end()?;
    Ok(device
        .back_buffer()?
        .read_rgba()?
        .as_flattened()
        .iter()
        .map(|it| (it * 255.0).round() as u8)
        .collect())
}

fn exported(code: &ir::Effect, dialect: Dialect, settings: Settings<'_>, flip_y: bool) -> Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    Export::new(code, "card", dialect)?.write(&folder, &[], Overwrite::Unedited)?;
    let mut effect = Effect::open(&folder.path().join("card.json"))?;
    effect.values.extend(settings.iter().map(|&(name, value)| (name.into(), vec![value.into()])));
    draw(&effect, flip_y)
}

/// How many pixels differ by more than rounding.
fn differences(a: &[u8], b: &[u8]) -> usize {
    a.chunks(4).zip(b.chunks(4)).filter(|(a, b)| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 1)).count()
}

fn assert_same_pictures(code: &ir::Effect) {
    let cases: [Settings<'_>; 3] =
        [&[], &[("BothSides", 1.0), ("Placement", 0.0)], &[("BothSides", 1.0), ("Style", 1.0)]];
    let mut last = [0, 0, 0, 255].repeat((SIDE * SIDE) as usize);
    for settings in cases {
        let expected = by_fxnine(code, settings).unwrap();
        assert!(differences(&expected, &last) > 500, "{settings:?} shows nothing new");
        for (dialect, flip_y) in [(Dialect::Glsl330, false), (Dialect::Essl300, true)] {
            let found = exported(code, dialect, settings, flip_y).unwrap();
            assert_eq!(differences(&found, &expected), 0, "{settings:?}, {dialect:?}");
        }
        last = expected;
    }
}

fn card() -> ir::Effect {
    fx_parser::compile_file("examples/exported/card.fx", &CompileOptions::new()).unwrap().into_effect()
}

#[test]
fn files_from_source_draw_the_same() {
    assert_same_pictures(&card());
}

#[test]
fn files_from_a_binary_draw_the_same() {
    let binary = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&binary, write_effect(&card(), &WriteOptions::new()).unwrap().bytes()).unwrap();
    assert_same_pictures(fx_parser::compile_file(&binary, &CompileOptions::new()).unwrap().effect());
}
