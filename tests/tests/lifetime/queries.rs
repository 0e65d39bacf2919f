//! Event and occlusion queries, and what a loss does to them.

use super::*;

fn wait(query: &Query) -> u32 {
    loop {
        if let Some(answer) = query.data_with_flush().unwrap() {
            assert_eq!(query.data().unwrap(), Some(answer));
            return answer;
        }
        std::thread::yield_now();
    }
}

/// Draws `width` pixels of the top row.
fn fill(effect: &mut Effect, width: u32) {
    effect.device().set_viewport(Viewport::new(width, 1));
    draw(effect, BeginFlags::DONOTSAVESTATE);
}

#[track_caller]
fn assert_counts(device: &Device, query: &Query, samples: u32) {
    assert_eq!(wait(query), if draws_pixels(device) { samples } else { 0 });
}

fn occlusion(device: &Device) -> Query {
    device.create_query(QueryType::Occlusion).unwrap()
}

#[test]
fn an_event_only_ends_and_answers_true() {
    on_both_backends(|device| {
        let event = device.create_query(QueryType::Event).unwrap();
        assert_eq!(failure(event.begin()), INVALID_CALL);
        event.end().unwrap();
        fill(&mut effect(&device), 8);
        event.end().unwrap();
        assert_eq!((event.kind(), wait(&event)), (QueryType::Event, 1));
        drop(device);
        assert_eq!([failure(event.end()), failure(event.data())], [INVALID_CALL; 2]);
    });
}

#[test]
fn an_occlusion_query_counts_the_draws_since_it_last_began() {
    on_both_backends(|device| {
        let (mut effect, query) = (effect(&device), occlusion(&device));
        assert_eq!(query.data().unwrap(), Some(0));
        query.begin().unwrap();
        fill(&mut effect, 32);
        query.begin().unwrap();
        fill(&mut effect, 3);
        device.clear(Clear::color(0)).unwrap();
        device.set_render_state(RenderState::ScissorTestEnable, true);
        device.set_scissor_rect(Rect::new(0, 0, 4, 1));
        fill(&mut effect, 16);
        assert_eq!(query.data_with_flush().unwrap(), None);
        query.end().unwrap();
        fill(&mut effect, 1);
        assert_counts(&device, &query, 7);
        query.end().unwrap();
        assert_counts(&device, &query, 0);
    });
}

#[test]
fn hidden_samples_do_not_count_and_each_of_a_pixel_s_does() {
    on_both_backends(|device| {
        let (mut effect, query) = (effect(&device), occlusion(&device));
        let [color, depth] =
            [Format::A8R8G8B8, Format::D24S8].map(|it| device.create_target(8, 8, it, 4).unwrap());
        device.set_render_target(0, Some(&color)).unwrap();
        device.set_depth_stencil_surface(Some(&depth)).unwrap();
        device.set_render_state(RenderState::ZEnable, true);
        for (nearest, samples) in [(0.25, 0), (0.75, 8 * 8 * 4)] {
            device.clear(Clear::all(0, nearest, 0)).unwrap();
            query.begin().unwrap();
            draw(&mut effect, BeginFlags::DONOTSAVESTATE);
            query.end().unwrap();
            assert_counts(&device, &query, samples);
        }
    });
}

#[test]
fn occlusion_queries_overlap() {
    on_both_backends(|device| {
        let (mut effect, [first, second]) = (effect(&device), [(); 2].map(|()| occlusion(&device)));
        first.begin().unwrap();
        fill(&mut effect, 1);
        second.begin().unwrap();
        for _ in 0..100 {
            let abandoned = occlusion(&device);
            abandoned.begin().unwrap();
            fill(&mut effect, 2);
        }
        first.end().unwrap();
        fill(&mut effect, 4);
        second.end().unwrap();
        assert_counts(&device, &first, 201);
        assert_counts(&device, &second, 204);
    });
}

#[test]
fn an_answer_is_lost_with_the_device_until_the_query_is_issued_again() {
    on_both_backends(|device| {
        let [ended, open, unused] = [(); 3].map(|()| occlusion(&device));
        ended.end().unwrap();
        open.begin().unwrap();
        device.lose();
        let event = device.create_query(QueryType::Event).unwrap();
        event.end().unwrap();
        let assert_lost = |queries: &[&Query]| {
            for query in queries {
                assert_eq!((query.data().unwrap(), failure(query.data_with_flush())), (None, DEVICE_LOST));
            }
        };
        assert_lost(&[&ended, &open, &unused, &event]);
        device.allow_reset();
        assert_lost(&[&ended, &open, &unused, &event]);
        reset(&device).unwrap();
        open.end().unwrap();
        assert_lost(&[&ended, &open, &event]);
        assert_eq!(wait(&unused), 0);

        open.begin().unwrap();
        fill(&mut effect(&device), 5);
        open.end().unwrap();
        event.end().unwrap();
        assert_counts(&device, &open, 5);
        assert_eq!(wait(&event), 1);
    });
}
