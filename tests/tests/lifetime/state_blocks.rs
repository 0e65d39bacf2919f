//! Recording, capturing and applying state blocks.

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

pub fn scaling(factor: f32) -> Matrix {
    let mut numbers = [0.0; 16];
    numbers.iter_mut().step_by(5).for_each(|it| *it = factor);
    bytemuck::cast(numbers)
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
