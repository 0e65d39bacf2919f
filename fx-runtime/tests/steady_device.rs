//! A steady frame on a device allocates nothing.

mod counting;

use counting::allocations;
use fx_runtime::*;

#[test]
fn a_steady_frame_allocates_nothing() -> Result<()> {
    let device = Device::null(8, 8)?;
    let picture = device.create_texture(TextureDesc::flat(1, 1, Format::L8))?;
    let vertices = device.create_vertex_buffer(36, ResourceUsage::DYNAMIC, Pool::Default)?;
    let indices = device.create_index_buffer_from(&[0_u16, 1, 2, 500])?;
    let saved = device.create_state_block(StateBlockType::All)?;
    let frame = || {
        saved.capture()?;
        device.clear(Clear::all(0, 1.0, 0))?;
        device.set_render_state(RenderState::CullMode, Cull::None);
        device.set_shader_constant_f(Stage::Vertex, 0, &[[1.0; 4]; 4])?;
        device.set_texture(0, Some(&picture))?;
        device.set_fvf(Fvf::XYZ)?;
        vertices.lock(0, 0, WriteMode::Discard)?.fill(0);
        device.set_stream_source(0, Some(&vertices), 0, 12)?;
        device.set_indices(Some(&indices))?;
        device.draw_indexed_primitive(PrimitiveType::TriangleList, 0, 0, 1)?;
        device.draw_primitive_up(PrimitiveType::PointList, 1, &[0.0_f32; 3], 12)?;
        saved.apply()?;
        device.present()
    };
    assert!(allocations(frame)? > 0, "the first frame fills caches, which shows that the count works");
    assert_eq!(allocations(frame)?, 0);
    Ok(())
}

#[test]
fn a_steady_frame_of_an_effect_allocates_nothing() -> Result<()> {
    let mut effect = Effect::from_memory(&Device::null(8, 8)?,
        "float4x4 m; int choice;
        float4 Main(float4 p : POSITION, uniform float scale) : POSITION { return mul(p, m) * scale; }
        VertexShader shaders[2] = { compile vs_2_0 Main(1), compile vs_2_0 Main(m._11 + 1) };
        technique { pass {
            VertexShader = (shaders[choice]); FogEnd = (m._22 * 2); LightRange[1] = <choice>; ViewTransform = <m>;
        } }", &CompileOptions::default())?;
    let mut frame = || {
        effect.begin(BeginFlags::empty())?;
        effect.begin_pass(0)?;
        for choice in [1, 0] {
            effect.set_matrix("m", &[[2.0; 4]; 4])?;
            effect.set_int("choice", choice)?;
            effect.commit_changes()?;
        }
        effect.end_pass()?;
        effect.end()
    };
    assert!(allocations(&mut frame)? > 0);
    assert_eq!(allocations(&mut frame)?, 0);
    Ok(())
}

#[test]
fn shared_parameters_and_parameter_blocks_allocate_nothing() -> Result<()> {
    let (device, source) =
        (Device::null(8, 8)?, "shared float4x4 m; technique { pass { ViewTransform = <m>; } }");
    let options = EffectOptions::new().pool(&EffectPool::new());
    let mut writer = options.create_from_memory(&device, source, &CompileOptions::default())?;
    let mut reader = writer.clone_effect(&device)?;
    writer.begin_parameter_block()?;
    writer.set_matrix("m", &[[2.0; 4]; 4])?;
    let block = writer.end_parameter_block().unwrap();
    reader.begin(BeginFlags::empty())?;
    reader.begin_pass(0)?;
    assert_eq!(
        allocations(|| writer.apply_parameter_block(block).and_then(|()| reader.commit_changes()))?,
        0
    );
    assert_eq!(device.transform(Transform::View)?, [[2.0; 4]; 4]);
    Ok(())
}
