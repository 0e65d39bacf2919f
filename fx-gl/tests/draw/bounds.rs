//! No safe call makes OpenGL read or write past a buffer, through the device or around it.

use fx_gl::GlBackend;
use fx_runtime::backend::Backend;
use fx_runtime::{
    IndexBuffer, IndexFormat, Pool, Region, ResourceUsage, Result, StreamFrequency, TextureDesc,
    VertexBuffer, WriteMode,
};

use super::*;

/// Covers the target.
const TRIANGLE: [[f32; 3]; 3] = [[-2.0, -2.0, 0.5], [-2.0, 6.0, 0.5], [6.0, -2.0, 0.5]];

/// A device that has drawn a triangle from these buffers, and been cleared.
fn drawn() -> (Device, VertexBuffer, IndexBuffer) {
    let device = device();
    apply_color(&device, WHITE, "");
    let vertices = device.create_vertex_buffer_from(&TRIANGLE).unwrap();
    let indices =
        device.create_index_buffer(12, ResourceUsage::DYNAMIC, IndexFormat::U16, Pool::Default).unwrap();
    indices.write(0, &[0_u16, 1, 2, 0, 1, 2]).unwrap();
    device.set_stream_source(0, Some(&vertices), 0, 12).unwrap();
    device.set_indices(Some(&indices)).unwrap();
    draw_indexed(&device, 0, 0).unwrap();
    clear(&device);
    (device, vertices, indices)
}

fn draw_indexed(device: &Device, base_vertex: i32, first: u32) -> Result<()> {
    device.draw_indexed_primitive(PrimitiveType::TriangleList, base_vertex, first, 1)
}

fn directly<R>(device: &Device, action: impl FnOnce(&mut GlBackend) -> R) -> R {
    device.with_backend(action).unwrap()
}

#[track_caller]
fn assert_stopped_by_the_backend(outcome: Result<()>) {
    let error = outcome.unwrap_err().to_string();
    assert!(error.contains("reaches beyond the end"), "{error}");
}

#[test]
fn the_device_refuses_draws_past_their_buffers() {
    let (device, vertices, _indices) = drawn();
    for (base_vertex, first) in [(1, 0), (-1, 0), (i32::MAX, 0), (i32::MIN, 0), (0, 4), (0, u32::MAX)] {
        draw_indexed(&device, base_vertex, first).unwrap_err();
    }
    for (offset, stride) in [(4, 12), (0, 16), (28, 0)] {
        device.set_stream_source(0, Some(&vertices), offset, stride).unwrap();
        device.draw_primitive(PrimitiveType::TriangleList, 0, 1).unwrap_err();
    }
    device.draw_primitive_up(PrimitiveType::TriangleList, 2, &TRIANGLE, 12).unwrap_err();
    device
        .draw_indexed_primitive_up(PrimitiveType::TriangleList, 1, &[0_u16, 1, 3], &TRIANGLE, 12)
        .unwrap_err();
    // That left stream 0 without a buffer.
    device.draw_primitive(PrimitiveType::TriangleList, 0, 1).unwrap_err();
    assert_eq!(coverage(&device), ".... .... .... ....");
}

#[test]
fn indices_that_a_discard_left_out_are_still_those_that_were_checked() {
    let (device, _vertices, indices) = drawn();
    indices.lock(0, 2, WriteMode::Discard).unwrap().unlock().unwrap();
    draw_indexed(&device, 0, 3).unwrap();
    assert_eq!(coverage(&device), "#### #### #### ####");
}

#[test]
fn indices_written_behind_the_device_s_back_are_checked() {
    let (device, _vertices, indices) = drawn();
    let write = |offset, data: &[u8]| {
        directly(&device, |backend| backend.write_buffer(indices.id(), offset, data, WriteMode::Preserve))
    };
    write(1, &[0xFF]).unwrap();
    assert_stopped_by_the_backend(draw_indexed(&device, 0, 0));
    draw_indexed(&device, 0, 3).unwrap();
    assert_stopped_by_the_backend(write(11, &[0; 2]));
}

#[test]
fn buffers_shortened_behind_the_device_s_back_are_checked() {
    let shorten = |device: &Device, id, mut desc: fx_runtime::BufferDesc| {
        desc.size -= 1;
        directly(device, |backend| backend.create_buffer(id, &desc, &[])).unwrap();
    };
    let (device, vertices, _indices) = drawn();
    shorten(&device, vertices.id(), *vertices.desc());
    assert_stopped_by_the_backend(device.draw_primitive(PrimitiveType::TriangleList, 0, 1));
    assert_stopped_by_the_backend(draw_indexed(&device, 0, 0));

    let (device, _vertices, indices) = drawn();
    shorten(&device, indices.id(), *indices.desc());
    assert_stopped_by_the_backend(draw_indexed(&device, 0, 3));

    let (device, vertices, _indices) = drawn();
    let mut elements = VertexElement::packed([(ElementType::Float3, Usage::Position, 0)]);
    elements[0].stream = 1;
    declare(&device, &elements);
    device.set_stream_source(1, Some(&vertices), 0, 12).unwrap();
    device.set_stream_source_freq(0, StreamFrequency::Instances(6)).unwrap();
    device.set_stream_source_freq(1, StreamFrequency::PerInstance(2)).unwrap();
    draw_indexed(&device, 0, 0).unwrap();
    shorten(&device, vertices.id(), *vertices.desc());
    assert_stopped_by_the_backend(draw_indexed(&device, 0, 0));
}

#[test]
fn texels_move_only_within_their_level_and_their_slice() {
    let device = device();
    let desc = TextureDesc::flat(3, 3, Format::R8G8B8).with_levels(1).with_pool(Pool::Default);
    let id = device.create_texture(desc).map(|texture| (texture.id(), texture)).unwrap();
    directly(&device, |backend| {
        let mut write = |level: u32, origin, size, data: &[u8]| {
            backend.write_texture(id.0, level.into(), Region { origin, size }, data)
        };
        // Rows of nine bytes, which OpenGL would pad by default.
        let texels: Vec<u8> = (0..27).collect();
        write(0, [0; 3], [3, 3, 1], &texels).unwrap();
        write(0, [0; 3], [3, 3, 1], &texels[1..]).unwrap_err();
        write(0, [1, 0, 0], [3, 3, 1], &texels).unwrap_err();
        write(0, [0; 3], [3, 3, 0], &[]).unwrap_err();
        write(1, [0; 3], [1; 3], &texels[..3]).unwrap_err();

        let mut read = [0xEE; 40];
        backend.read_texture(id.0, 0.into(), &mut read[..26]).unwrap_err();
        backend.read_texture(id.0, 1.into(), &mut read[..3]).unwrap_err();
        backend.read_texture(id.0, 0.into(), &mut read[..27]).unwrap();
        assert_eq!(read[..], [&texels[..], &[0xEE; 13]].concat());
    });
}

#[test]
fn no_format_is_wider_in_opengl_than_its_slice() {
    let device = device();
    let mut checked = 0;
    for &format in Format::ALL {
        let desc = TextureDesc::flat(3, 3, format).with_levels(1);
        // Only the id is wanted. The backend is then given formats that a device would refuse.
        let holder = device.create_texture(TextureDesc::flat(1, 1, Format::L8)).unwrap();
        let (id, len) = (holder.id(), desc.level_bytes(0));
        let mut bytes = [0xEE; 256];
        let read = directly(&device, |backend| {
            backend.destroy_texture(id);
            backend.create_texture(id, &desc)?;
            backend.read_texture(id, 0.into(), &mut bytes[..len])
        });
        checked += usize::from(read.is_ok());
        assert!(bytes[len..].iter().all(|&byte| byte == 0xEE), "{format}");
    }
    assert!(checked > 30, "only {checked} formats were read");
}
