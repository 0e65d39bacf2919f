//! What blocks a reset, what survives it, and what it leaves behind.

use super::*;

#[test]
fn a_blocked_reset_lists_what_is_in_the_way() {
    on_both_backends(|device| {
        let (line, target) = (line!(), device.create_target(8, 8, Format::R32F, 1));
        let chain = device.create_additional_swap_chain(&mut windowed(|_| ())).unwrap();
        let held = (
            target.unwrap().labelled("shadow map"),
            device.back_buffer().unwrap(),
            device.create_state_block(StateBlockType::Pixel).unwrap(),
            chain.labelled("map view"),
        );
        let error = reset(&device).unwrap_err();
        let message = error.to_string();
        assert!(matches!(&error, Error::ResetBlocked(blockers) if blockers.len() == 4), "{message}");
        assert!(
            message.contains(&format!("surface \"shadow map\", created at {}:{line}", file!())),
            "{message}"
        );
        for part in ["back buffer", "state block", "swap chain \"map view\""] {
            assert!(message.contains(part), "{message}");
        }
        assert_eq!(error.hresult(), HResult::InvalidCall);
        drop(held);
        reset(&device).unwrap();
    });
}

#[test]
fn a_back_buffer_that_outlives_its_swap_chain_blocks_a_reset() {
    on_both_backends(|device| {
        let surface = device.create_additional_swap_chain(&mut windowed(|_| ())).unwrap().back_buffer();
        assert_eq!(failure(reset(&device)), INVALID_CALL);
        drop(surface);
        reset(&device).unwrap();
    });
}

#[test]
fn targets_that_only_the_device_holds_are_unbound() {
    on_both_backends(|device| {
        let target = || device.create_target(64, 32, Format::R32F, 1).unwrap();
        (0..2).for_each(|index| device.set_render_target(index, Some(&target())).unwrap());
        reset(&device).unwrap();
        assert_eq!(device.render_target(0).unwrap(), device.back_buffer().unwrap());
        assert_eq!(failure(device.render_target(1)), NOT_FOUND);
        assert_eq!(device.depth_stencil_surface().unwrap().format(), Format::D24S8);
    });
}

#[test]
fn other_pools_survive_a_reset_even_locked() {
    on_both_backends(|device| {
        for pool in [Pool::Managed, Pool::SystemMemory, Pool::Scratch] {
            let picture = texture(&device, pool);
            let mut lock = picture.lock(0).unwrap();
            lock.fill(5);
            reset(&device).unwrap();
            lock.unlock().unwrap();
            assert_eq!(picture.read(0).unwrap(), [5; 16]);
        }
    });
}

#[test]
fn each_usage_needs_its_pools() {
    on_both_backends(|device| {
        let flat = TextureDesc::flat(4, 4, Format::A8R8G8B8);
        let depth = TextureDesc::flat(4, 4, Format::D24S8).with_usage(ResourceUsage::DEPTH_STENCIL);
        for (desc, allowed) in [
            (flat.as_target(), [true, false, false, false]),
            (depth, [true, false, false, false]),
            (flat.with_usage(ResourceUsage::DYNAMIC), [true, false, true, false]),
            (flat.with_usage(ResourceUsage::AUTO_MIPMAP), [true, true, false, false]),
        ] {
            let pools = [Pool::Default, Pool::Managed, Pool::SystemMemory, Pool::Scratch];
            assert_eq!(
                pools.map(|pool| device.create_texture(desc.with_pool(pool)).is_ok()),
                allowed,
                "{desc:?}"
            );
        }
        let dynamic = flat.with_usage(ResourceUsage::DYNAMIC).with_pool(Pool::Default);
        assert_eq!(failure(device.create_texture(dynamic).unwrap().lock(0)), None);
        assert_eq!(failure(texture(&device, Pool::Default).lock(0)), INVALID_CALL);
        assert_eq!(failure(device.set_texture(0, Some(&texture(&device, Pool::Scratch)))), INVALID_CALL);
    });
}

#[test]
fn a_reset_returns_state_to_its_defaults() {
    on_both_backends(|device| {
        device.set_render_state(RenderState::Lighting, false);
        device.set_texture(0, Some(&texture(&device, Pool::Managed))).unwrap();
        device.begin_scene().unwrap();
        device.begin_state_block().unwrap();
        device.reset(&mut windowed(|it| it.depth_stencil = None)).unwrap();
        assert_eq!([RenderState::Lighting, RenderState::ZEnable].map(|it| device.render_state(it)), [1, 0]);
        assert_eq!((device.viewport(), device.texture(0).unwrap()), (Viewport::new(8, 4), None));
        assert_eq!(failure(device.depth_stencil_surface()), NOT_FOUND);
        assert_eq!([failure(device.end_scene()), failure(device.end_state_block())], [INVALID_CALL; 2]);
    });
}

#[test]
fn after_a_failed_reset_the_device_waits_for_another() {
    on_both_backends(|device| {
        let held = texture(&device, Pool::Default);
        assert_eq!(failure(reset(&device)), INVALID_CALL);
        assert_eq!(
            (failure(device.test_cooperative_level()), device.check_cooperative_level()),
            (NOT_RESET, false)
        );
        assert_eq!([failure(device.present()), failure(device.back_buffer())], [DEVICE_LOST, INVALID_CALL]);
        drop(held);
        reset(&device).unwrap();
        assert!(device.check_cooperative_level());
    });
}
