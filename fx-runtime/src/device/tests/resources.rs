use super::*;

#[test]
fn the_last_reference_frees_an_object_wherever_it_is_dropped() {
    let device = device();
    let (bound, other) = (texture(&device, Pool::Default), texture(&device, Pool::Default));
    device.set_texture(0, Some(&bound)).unwrap();
    drop(bound);
    assert_eq!(counts(&device)[0], 4);
    device.set_texture(0, None).unwrap();
    assert_eq!(counts(&device)[0], 3);
    null(&device, |_| drop(other));
    assert_eq!((counts(&device)[0], device.live_resources().len()), (2, 2));
}

#[test]
fn a_handle_of_another_device_or_of_none_is_an_error() {
    let (first, second) = (device(), device());
    let (picture, vertices) = (texture(&first, Pool::Managed), bind_vertices(&first, 1));
    let block = first.create_state_block(StateBlockType::All).unwrap();
    assert_eq!(failure(second.set_texture(0, Some(&picture))), INVALID_CALL);
    assert_eq!(failure(second.set_stream_source(0, Some(&vertices), 0, 12)), INVALID_CALL);
    assert_eq!(failure(second.set_render_target(0, first.back_buffer().ok().as_ref())), INVALID_CALL);
    drop(first);
    assert_eq!([failure(picture.write(0, &[0; 16])), failure(block.apply())], [INVALID_CALL; 2]);
}

#[test]
fn descriptions_that_direct3d_refuses_are_refused() {
    let (device, flat) = (device(), TextureDesc::flat(4, 4, SMALL));
    let bad = [
        TextureDesc::flat(0, 4, SMALL),
        TextureDesc::flat(4, 4, Format::D16),
        TextureDesc::volume(4, 4, 4, SMALL).as_target(),
        flat.with_levels(4),
        flat.as_target().with_pool(Pool::Managed),
        flat.with_usage(ResourceUsage::DYNAMIC),
        flat.with_usage(ResourceUsage::AUTO_MIPMAP).with_pool(Pool::SystemMemory),
    ];
    for desc in bad {
        assert_eq!(failure(device.create_texture(desc)), INVALID_CALL, "{desc:?}");
    }
    let huge =
        TextureDesc::volume(u32::MAX, u32::MAX, u32::MAX, SMALL).with_levels(0).with_pool(Pool::Scratch);
    assert_eq!(failure(device.create_texture(huge)), Some(HResult::OutOfMemory));
    assert_eq!(failure(device.set_texture(0, Some(&texture(&device, Pool::Scratch)))), INVALID_CALL);
    assert_eq!(failure(texture(&device, Pool::Default).lock(0)), INVALID_CALL);
    assert_eq!(failure(device.create_vertex_shader(empty_shader(Profile::Ps3_0))), INVALID_CALL);
}

#[test]
fn each_face_and_level_has_its_own_texels() {
    let device = device();
    let cube = device.create_texture(TextureDesc::cube(5, SMALL).with_levels(0)).unwrap();
    assert_eq!(cube.desc().levels, 3);
    cube.write((CubeFace::NegativeY, 1), &[1, 2, 3, 4]).unwrap();
    assert_eq!(cube.read((CubeFace::NegativeY, 1)).unwrap(), [1, 2, 3, 4]);
    assert_eq!(cube.read(1).unwrap(), [0; 4]);
    assert_eq!([failure(cube.write(1, &[0; 5])), failure(cube.write(99, &[0]))], [INVALID_CALL; 2]);
}

#[test]
fn a_region_is_written_in_its_place() {
    let device = device();
    let volume = device.create_texture(TextureDesc::volume(3, 2, 2, SMALL)).unwrap();
    volume.write_region(0, Region { origin: [1, 1, 0], size: [2, 1, 2] }, &[1, 2, 3, 4]).unwrap();
    assert_eq!(volume.read(0).unwrap(), [0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 3, 4]);

    let compressed = device.create_texture(TextureDesc::flat(6, 6, Format::Dxt1)).unwrap();
    let write = |origin| compressed.write_region(0, Region { origin, size: [2, 2, 1] }, &[9; 8]);
    write([4, 4, 0]).unwrap();
    assert_eq!(compressed.read(0).unwrap(), [[0; 8], [0; 8], [0; 8], [9; 8]].concat());
    assert_eq!([failure(write([2, 4, 0])), failure(write([u32::MAX, 4, 0]))], [INVALID_CALL; 2]);
}

#[test]
fn a_lock_is_exclusive_outlives_a_reset_and_sends_only_its_range() {
    let device = device();
    let buffer = bind_vertices(&device, 10);
    draw(&device);
    let mut lock = buffer.lock(12, 24, WriteMode::Preserve).unwrap();
    assert_eq!(failure(buffer.write(0, &[0_u8])), INVALID_CALL);
    lock.fill(1);
    drop(lock);
    assert_eq!(null(&device, |it| it.traffic.uploaded_bytes), 120 + 24);
    assert_eq!(failure(buffer.lock(100, 21, WriteMode::Preserve)), INVALID_CALL);

    let picture = texture(&device, Pool::SystemMemory);
    let mut lock = picture.lock(0).unwrap();
    reset(&device).unwrap();
    lock.fill(5);
    lock.unlock().unwrap();
    assert_eq!(picture.read(0).unwrap(), [5; 16]);
}

#[test]
fn a_multisampled_target_is_read_through_a_temporary_copy() {
    let device = device();
    let target = device.create_target(3, 2, Format::A8R8G8B8, 4).unwrap();
    assert_eq!((target.read_rgba().unwrap().len(), counts(&device)[0]), (6, 3));
}
