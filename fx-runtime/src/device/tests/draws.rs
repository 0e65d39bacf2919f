use super::*;
use PrimitiveType::*;

#[test]
fn a_draw_may_reach_the_last_vertex_and_no_further() {
    let device = device();
    assert_eq!(failure(device.draw_primitive(PointList, 0, 1)), INVALID_CALL);
    bind_vertices(&device, 7);
    let fitting = [
        (PointList, 6),
        (LineList, 3),
        (LineStrip, 5),
        (TriangleList, 2),
        (TriangleStrip, 4),
        (TriangleFan, 4),
    ];
    for (primitive, count) in fitting {
        device.draw_primitive(primitive, 1, count).unwrap();
        assert_eq!(last_draw(&device).0.count, 6);
        for (first, count) in [(2, count), (u32::MAX, count), (0, u32::MAX)] {
            assert_eq!(failure(device.draw_primitive(primitive, first, count)), INVALID_CALL);
        }
    }
}

#[test]
fn only_the_indices_that_are_drawn_must_be_in_range() {
    let device = device();
    bind_vertices(&device, 3);
    let indices = device.create_index_buffer_from(&[0_u16, 1, 2, 10, 11, 12]).unwrap();
    device.set_indices(Some(&indices)).unwrap();
    let triangle = |base, first| failure(device.draw_indexed_primitive(TriangleList, base, first, 1));
    assert_eq!([triangle(0, 0), triangle(-10, 3)], [None; 2]);
    assert_eq!([triangle(1, 0), triangle(0, 3), triangle(-11, 3), triangle(-10, 4)], [INVALID_CALL; 4]);

    indices.write(0, &[0_u16; 6]).unwrap();
    assert_eq!(triangle(0, 3), None);
    // A write of half an index must not slip past the check.
    indices.write(7, &[1_u8]).unwrap();
    assert_eq!(triangle(0, 3), INVALID_CALL);
}

#[test]
fn instance_data_is_checked_against_the_instances() {
    let device = device();
    bind_vertices(&device, 3);
    let mut elements = VertexElement::from_fvf(Fvf::XYZ | Fvf::PSIZE).unwrap();
    (elements[1].stream, elements[1].offset) = (1, 0);
    device.set_vertex_declaration(Some(&device.create_vertex_declaration(&elements).unwrap())).unwrap();
    device.set_indices(Some(&device.create_index_buffer_from(&[0_u32, 1, 2]).unwrap())).unwrap();
    device
        .set_stream_source(1, Some(&device.create_vertex_buffer_from(&[0.0_f32; 2]).unwrap()), 0, 4)
        .unwrap();
    device.set_stream_source_freq(1, StreamFrequency::PerInstance(3)).unwrap();
    let instances = |count| {
        device.set_stream_source_freq(0, StreamFrequency::Instances(count)).unwrap();
        failure(device.draw_indexed_primitive(TriangleList, 0, 0, 1))
    };
    assert_eq!([instances(6), instances(7)], [None, INVALID_CALL]);
    assert_eq!(last_draw(&device).0.instances, 6);
}

#[test]
fn user_pointer_draws_are_checked_against_their_data_and_unbind_it() {
    let device = device();
    bind_vertices(&device, 9);
    let vertices = [[0.0_f32; 3]; 3];
    device.draw_indexed_primitive_up(LineList, 1, &[0_u16, 2], &vertices, 12).unwrap();
    assert_eq!(last_draw(&device).0.indices, Some(IndexFormat::U16));
    assert_eq!((device.stream_source(0).unwrap().buffer, device.indices()), (None, None));
    let results = [
        device.draw_primitive_up(LineList, 2, &vertices, 12),
        device.draw_indexed_primitive_up(LineList, 1, &[0_u16, 3], &vertices, 12),
        device.draw_indexed_primitive_up(LineList, 1, &[0_u32], &vertices, 12),
    ];
    assert_eq!(results.map(failure), [INVALID_CALL; 3]);
    device.draw_primitive_up(PointList, 1000, &[[0.0_f32; 3]; 1000], 12).unwrap();
    assert_eq!(counts(&device)[1], 2);
}

#[test]
fn a_clear_stays_within_target_viewport_and_scissor() {
    let device = device();
    let cleared = |result: Result<()>| result.map(|()| null(&device, |it| it.traffic.last_cleared)).unwrap();
    device.set_viewport(Viewport { x: 10, ..Viewport::new(u32::MAX, 20) });
    device.set_scissor_rect(Rect::new(0, 5, 30, 99));
    assert_eq!(cleared(device.clear(Clear::color(0))), Some(Rect::new(10, 0, 54, 20)));
    device.set_render_state(RenderState::ScissorTestEnable, true);
    let rects = [Rect::new(-5, -5, 20, 99), Rect::new(40, 0, 5, 5)];
    assert_eq!(cleared(device.clear_rects(Clear::color(0), &rects)), Some(Rect::new(10, 5, 5, 15)));
    device.set_depth_stencil_surface(None).unwrap();
    assert_eq!(failure(device.clear(Clear::all(0, 1.0, 0))), INVALID_CALL);
}

#[test]
fn stretch_rect_takes_default_pool_surfaces_and_rectangles_inside_them() {
    let device = device();
    let back_buffer = device.back_buffer().unwrap();
    let copy = |pool, rect| {
        let source = texture(&device, pool).surface(0).unwrap();
        failure(device.stretch_rect(&source, rect, &back_buffer, None, Filter::Linear))
    };
    assert_eq!(copy(Pool::Default, None), None);
    assert_eq!(
        [copy(Pool::Managed, None), copy(Pool::Default, Some(Rect::new(1, 1, 4, 1)))],
        [INVALID_CALL; 2]
    );
}

#[test]
fn a_draw_is_checked_against_the_buffer_that_is_bound_now() {
    let device = device();
    for (vertices, expected) in [(6, None), (5, INVALID_CALL), (6, None)] {
        bind_vertices(&device, vertices);
        device.draw_primitive(PointList, 0, 1).unwrap();
        assert_eq!(failure(device.draw_primitive(TriangleList, 0, 2)), expected);
    }
}
