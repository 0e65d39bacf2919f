//! State blocks of each type, and recorded ones.

use super::*;

fn floats(device: &Device) -> [f32; 4] {
    let mut registers = [[0.0; 4]; 4];
    device.shader_constant_f(Stage::Vertex, 0, &mut registers).unwrap();
    registers.map(|register| register[0])
}

fn record(device: &Device, sets: impl FnOnce()) -> StateBlock {
    device.begin_state_block().unwrap();
    sets();
    device.end_state_block().unwrap()
}

#[test]
fn a_recorded_block_touches_only_the_registers_that_were_set() {
    on_both_backends(|device| {
        let set = |start, value, count| {
            device.set_shader_constant_f(Stage::Vertex, start, &vec![[value; 4]; count]).unwrap()
        };
        set(0, 9.0, 4);
        let block = record(&device, || {
            set(0, 1.0, 2);
            set(1, 2.0, 1);
            set(3, 3.0, 1);
            assert_eq!(floats(&device), [9.0; 4]);
        });
        block.apply().unwrap();
        assert_eq!(floats(&device), [1.0, 2.0, 9.0, 3.0]);
        set(0, 5.0, 4);
        block.capture().unwrap();
        set(0, 6.0, 4);
        block.apply().unwrap();
        assert_eq!(floats(&device), [5.0, 5.0, 6.0, 5.0]);
    });
}

#[test]
fn blocks_cannot_be_used_while_one_is_recorded() {
    on_both_backends(|device| {
        let block = record(&device, || ());
        assert_eq!(failure(device.end_state_block()), INVALID_CALL);
        record(&device, || {
            let created = device.create_state_block(StateBlockType::All).map(drop);
            let results = [device.begin_state_block(), created, block.capture(), block.apply()];
            assert_eq!(results.map(failure), [INVALID_CALL; 4]);
        });
    });
}

#[test]
fn a_render_target_is_bound_at_once_while_recording() {
    on_both_backends(|device| {
        let target = device.create_target(8, 8, Format::A8R8G8B8, 1).unwrap();
        let block = record(&device, || device.set_render_target(0, Some(&target)).unwrap());
        assert_eq!((device.viewport(), device.scissor_rect()), (Viewport::new(8, 8), target.rect()));
        device.set_viewport(Viewport::new(2, 2));
        block.apply().unwrap();
        assert_eq!(device.viewport(), Viewport::new(2, 2));
    });
}

#[test]
fn a_saved_null_declaration_and_a_recaptured_offset_are_ignored() {
    on_both_backends(|device| {
        let block = device.create_state_block(StateBlockType::All).unwrap();
        let buffer = bind_vertices(&device, 2);
        block.apply().unwrap();
        assert_eq!((device.fvf(), device.stream_source(0).unwrap().buffer), (Some(Fvf::XYZ), None));

        device.set_stream_source(0, Some(&buffer), 4, 16).unwrap();
        block.capture().unwrap();
        block.apply().unwrap();
        let stream = device.stream_source(0).unwrap();
        assert_eq!((stream.buffer, stream.offset, stream.stride), (Some(buffer), 0, 16));
    });
}

/// Checks that exactly the `holders` among the types of block undo `change`, as `read` sees it.
#[track_caller]
fn assert_held<T: PartialEq>(
    device: &Device,
    holders: &[StateBlockType],
    change: impl Fn() -> Result<()>,
    read: impl Fn() -> T,
) {
    for kind in [StateBlockType::All, StateBlockType::Pixel, StateBlockType::Vertex] {
        let (original, before) = (device.create_state_block(StateBlockType::All).unwrap(), read());
        let block = device.create_state_block(kind).unwrap();
        change().unwrap();
        assert!(read() != before, "nothing changed");
        block.apply().unwrap();
        assert_eq!(read() == before, kind == StateBlockType::All || holders.contains(&kind), "{kind:?}");
        original.apply().unwrap();
    }
}

#[track_caller]
fn assert_render_states_held(device: &Device, holders: &[StateBlockType], states: &[RenderState]) {
    for &state in states {
        let change = || {
            device.set_render_state(state, device.render_state(state) ^ 1);
            Ok(())
        };
        assert_held(device, holders, change, || device.render_state(state));
    }
}

#[track_caller]
fn assert_constants_held(device: &Device, holders: &[StateBlockType], stage: Stage) {
    let read = || {
        let mut register = [[0.0; 4]];
        device.shader_constant_f(stage, 1, &mut register).map(|()| register).unwrap()
    };
    assert_held(device, holders, || device.set_shader_constant_f(stage, 1, &[[1.0; 4]]), read);
}

fn scaling(factor: f32) -> Matrix {
    let mut numbers = [0.0; 16];
    numbers.iter_mut().step_by(5).for_each(|it| *it = factor);
    bytemuck::cast(numbers)
}

#[test]
fn a_vertex_block_holds_vertex_states() {
    on_both_backends(|device| {
        let (d, vertex) = (&device, &[StateBlockType::Vertex]);
        assert_render_states_held(d, vertex, &[RenderState::CullMode, RenderState::Lighting]);
        assert_constants_held(d, vertex, Stage::Vertex);
        d.set_fvf(Fvf::XYZ).unwrap();
        assert_held(d, vertex, || d.set_fvf(Fvf::XYZRHW), || d.fvf());
        d.light_enable(0, false).unwrap();
        assert_held(d, vertex, || d.light_enable(0, true), || d.is_light_enabled(0).unwrap());
        let segments = || {
            d.set_n_patch_mode(2.0);
            Ok(())
        };
        assert_held(d, vertex, segments, || d.n_patch_mode());
    });
}

#[test]
fn a_pixel_block_holds_pixel_states() {
    on_both_backends(|device| {
        let (d, pixel) = (&device, &[StateBlockType::Pixel]);
        assert_render_states_held(d, pixel, &[RenderState::ZFunc, RenderState::AlphaRef]);
        assert_constants_held(d, pixel, Stage::Pixel);
        let (address, operation) = (SamplerState::AddressU, StageState::ColorOp);
        assert_held(
            d,
            pixel,
            || d.set_sampler_state(2, address, Address::Clamp),
            || d.sampler_state(2, address).unwrap(),
        );
        assert_held(
            d,
            pixel,
            || d.set_texture_stage_state(1, operation, TextureOp::Add),
            || d.texture_stage_state(1, operation).unwrap(),
        );
    });
}

#[test]
fn only_a_block_of_all_holds_bindings_and_transforms() {
    on_both_backends(|device| {
        let d = &device;
        let (picture, vertices) = (texture(d, Pool::Managed), d.create_vertex_buffer_from(&[0_u32]).unwrap());
        assert_held(d, &[], || d.set_texture(0, Some(&picture)), || d.texture(0).unwrap());
        assert_held(
            d,
            &[],
            || d.set_stream_source(1, Some(&vertices), 0, 4),
            || d.stream_source(1).unwrap().buffer,
        );
        assert_held(
            d,
            &[],
            || d.set_transform(Transform::View, &scaling(2.0)),
            || d.transform(Transform::View).unwrap(),
        );
        assert_held(d, &[], || d.set_clip_plane(0, [1.0; 4]), || d.clip_plane(0).unwrap());
        let shrink = || {
            d.set_viewport(Viewport::new(2, 2));
            Ok(())
        };
        assert_held(d, &[], shrink, || d.viewport());
    });
}

#[test]
fn states_that_the_documentation_disputes_are_vertex_states() {
    on_both_backends(|device| {
        use RenderState::*;
        let disputed = [SpecularEnable, LocalViewer, DiffuseMaterialSource, FogEnable, NormalizeNormals];
        assert_render_states_held(&device, &[StateBlockType::Vertex], &disputed);
        assert_render_states_held(&device, &[StateBlockType::Vertex, StateBlockType::Pixel], &[ShadeMode]);
    });
}

#[test]
fn a_transform_is_multiplied_at_once_while_recording() {
    on_both_backends(|device| {
        let _block = record(&device, || device.multiply_transform(Transform::View, &scaling(2.0)).unwrap());
        assert_eq!(device.transform(Transform::View).unwrap(), scaling(2.0));
    });
}

#[test]
fn a_block_keeps_its_textures_alive() {
    on_both_backends(|device| {
        let before = device.live_resources().len();
        let block =
            record(&device, || device.set_texture(0, Some(&texture(&device, Pool::Default))).unwrap());
        assert_eq!(device.live_resources().len(), before + 2);
        drop(block);
        assert_eq!(device.live_resources().len(), before);
    });
}
