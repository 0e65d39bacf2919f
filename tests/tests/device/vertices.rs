//! Vertex elements, streams and instances.

use fx_parser::ir::Semantic;
use fx_runtime::StreamFrequency;

use super::*;

on_both_apis!(every_element_type_expands_as_documented, instances_and_a_base_vertex_step_their_own_streams);

fn bind_stream<V: bytemuck::NoUninit>(rig: &Rig, stream: u32, vertices: &[V]) {
    let buffer = rig.create_vertex_buffer_from(vertices).unwrap();
    rig.set_stream_source(stream, Some(&buffer), 0, size_of::<V>() as u32).unwrap();
}

/// Declares one element in each stream.
fn declare_streams(rig: &Rig, elements: &[(ElementType, Usage)]) {
    let element =
        |(stream, &(ty, usage))| VertexElement { stream, offset: 0, ty, semantic: Semantic::new(usage, 0) };
    rig.declare(&(0..).zip(elements).map(element).collect::<Vec<_>>());
}

fn every_element_type_expands_as_documented(rig: &Rig) {
    use ElementType::*;
    let floats = [1.0, -2.0, 3.0, 4.0].map(f32::to_bits);
    let words = |first, second| [first, second, 0, 0];
    bind_stream(rig, 0, &[[-1.0_f32, 1.0], [3.0, 1.0], [-1.0, -3.0]]);
    for (ty, data, [x, y, z, w]) in [
        (Float1, floats, [1.0, 0.0, 0.0, 1.0]),
        (Float2, floats, [1.0, -2.0, 0.0, 1.0]),
        (Float3, floats, [1.0, -2.0, 3.0, 1.0]),
        (Float4, floats, [1.0, -2.0, 3.0, 4.0]),
        (Color, words(0xCC33_6699, 0), [0.2, 0.4, 0.6, 0.8]),
        (UByte4, words(0xFF03_0201, 0), [1.0, 2.0, 3.0, 255.0]),
        (UByte4N, words(0xCC33_6699, 0), [0.6, 0.4, 0.2, 0.8]),
        (Short2, words(0xFFFE_0007, 9), [7.0, -2.0, 0.0, 1.0]),
        (Short4, words(0xFFFE_0007, 9), [7.0, -2.0, 9.0, 0.0]),
        (Short2N, words(0x8001_7FFF, 0x4000), [1.0, -1.0, 0.0, 1.0]),
        (Short4N, words(0x8001_7FFF, 0x4000), [1.0, -1.0, 0.5, 0.0]),
        (UShort2N, words(0xFFFF_3333, 0x6666), [0.2, 1.0, 0.0, 1.0]),
        (UShort4N, words(0xFFFF_3333, 0x6666), [0.2, 1.0, 0.4, 0.0]),
        (UDec3, words(1023 << 20 | 2 << 10 | 1, 0), [1.0, 2.0, 1023.0, 1.0]),
        (Dec3N, words(513 << 20 | 511, 0), [1.0, 0.0, -1.0, 1.0]),
        (Half2, words(0xC000_3800, 0x4400), [0.5, -2.0, 0.0, 1.0]),
        (Half4, words(0xC000_3800, 0x4400), [0.5, -2.0, 4.0, 0.0_f32]),
    ] {
        // The difference is magnified, since the target holds only eight bits from 0 to 1.
        rig.apply(
            &format!(
                "void vs(inout float4 p : POSITION, inout float4 v : TEXCOORD0) {{ v -= float4({x}, {y}, {z}, {w}); }}
                float4 ps(float4 v : TEXCOORD0) : COLOR {{ return v * 4 + 0.6; }}"
            ),
            "",
        );
        bind_stream(rig, 1, &[data; 3]);
        declare_streams(rig, &[(Float2, Usage::Position), (ty, Usage::TexCoord)]);
        rig.clear(Clear::color(0)).unwrap();
        rig.draw_primitive(PrimitiveType::TriangleList, 0, 1).unwrap();
        assert_near(&rig.back_buffer().unwrap().read_rgba().unwrap()[..1], &[[0.6; 4]], ty);
    }
}

fn instances_and_a_base_vertex_step_their_own_streams(rig: &Rig) {
    rig.apply(
        "void vs(inout float4 p : POSITION, float x : NORMAL, inout float4 c : COLOR0) { p.x += x; }
        float4 ps(float4 c : COLOR0) : COLOR { return c; }",
        "",
    );
    // After two unused vertices, a triangle over the first pixel, and then one over that below it.
    let first = [[-1.0_f32, 1.0], [-0.6, 1.0], [-1.0, 0.6]];
    bind_stream(rig, 0, &[&[[0.0; 2]; 2][..], &first, &first.map(|[x, y]| [x, y - 0.5])].concat());
    bind_stream(rig, 1, &[0.0_f32, 0.5, 1.0, 1.5]);
    bind_stream(rig, 2, &[0xFFFF_0000_u32, 0xFF00_00FF]);
    use ElementType::{Color, Float1, Float2};
    declare_streams(rig, &[(Float2, Usage::Position), (Float1, Usage::Normal), (Color, Usage::Color)]);
    rig.set_indices(Some(&rig.create_index_buffer_from(&[0_u32, 0, 1, 2]).unwrap())).unwrap();
    let frequencies =
        [StreamFrequency::Instances(4), StreamFrequency::PerInstance(1), StreamFrequency::PerInstance(2)];
    (0..).zip(frequencies).for_each(|(stream, it)| rig.set_stream_source_freq(stream, it).unwrap());
    for base_vertex in [2, 5] {
        rig.draw_indexed_primitive(PrimitiveType::TriangleList, base_vertex, 1, 1).unwrap();
    }
    let (red, blue) = ([1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]);
    let (row, empty) = ([red, red, blue, blue], [[0.0; 4]; 4]);
    assert_eq!(rig.back_buffer().unwrap().read_rgba().unwrap(), [row, row, empty, empty].concat());
}
