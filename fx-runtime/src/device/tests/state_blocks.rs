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
fn each_type_restores_its_own_states() {
    let types = [
        (StateBlockType::All, [true, true, true, true, true]),
        (StateBlockType::Pixel, [true, false, true, false, false]),
        (StateBlockType::Vertex, [false, true, true, true, false]),
    ];
    for (kind, expected) in types {
        let device = device();
        let block = device.create_state_block(kind).unwrap();
        let states = [RenderState::ZFunc, RenderState::CullMode, RenderState::ShadeMode];
        states.into_iter().for_each(|state| device.set_render_state(state, 1));
        device.set_shader_constant_f(Stage::Vertex, 1, &[[1.0; 4]]).unwrap();
        device.set_texture(0, Some(&texture(&device, Pool::Managed))).unwrap();
        block.apply().unwrap();
        let [pixel, vertex, both] = states.map(|state| device.render_state(state) == state.default_value());
        let restored =
            [pixel, vertex, both, floats(&device) == [0.0; 4], device.texture(0).unwrap().is_none()];
        assert_eq!(restored, expected, "{kind:?}");
    }
}

#[test]
fn a_recorded_block_touches_only_the_registers_that_were_set() {
    let device = device();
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
}

#[test]
fn blocks_cannot_be_used_while_one_is_recorded() {
    let device = device();
    let block = record(&device, || ());
    assert_eq!(failure(device.end_state_block()), INVALID_CALL);
    record(&device, || {
        let created = device.create_state_block(StateBlockType::All).map(drop);
        let results = [device.begin_state_block(), created, block.capture(), block.apply()];
        assert_eq!(results.map(failure), [INVALID_CALL; 4]);
    });
}

#[test]
fn a_render_target_is_bound_at_once_while_recording() {
    let device = device();
    let target = device.create_target(8, 8, Format::A8R8G8B8, 1).unwrap();
    let block = record(&device, || device.set_render_target(0, Some(&target)).unwrap());
    assert_eq!((device.viewport(), device.scissor_rect()), (Viewport::new(8, 8), target.rect()));
    device.set_viewport(Viewport::new(2, 2));
    block.apply().unwrap();
    assert_eq!(device.viewport(), Viewport::new(2, 2));
}

#[test]
fn a_saved_null_declaration_and_a_recaptured_offset_are_ignored() {
    let device = device();
    let block = device.create_state_block(StateBlockType::All).unwrap();
    let buffer = bind_vertices(&device, 2);
    block.apply().unwrap();
    assert_eq!((device.fvf(), device.stream_source(0).unwrap().buffer), (Some(Fvf::XYZ), None));

    device.set_stream_source(0, Some(&buffer), 4, 16).unwrap();
    block.capture().unwrap();
    block.apply().unwrap();
    let stream = device.stream_source(0).unwrap();
    assert_eq!((stream.buffer, stream.offset, stream.stride), (Some(buffer), 0, 16));
}

#[test]
fn a_block_keeps_its_textures_alive() {
    let device = device();
    let block = record(&device, || device.set_texture(0, Some(&texture(&device, Pool::Default))).unwrap());
    assert_eq!(counts(&device)[0], 3);
    drop(block);
    assert_eq!(counts(&device)[0], 2);
}
