use fx_runtime::testing::{Fault, TestDevice};
use fx_runtime::{Error, Format, HResult, Pool, ResourceUsage, Result};

use crate::app::{App, Bug};

#[test]
fn a_loss_falls_between_begin_pass_and_the_draw() -> Result<()> {
    let device = TestDevice::new(4, 4)?;
    let mut app = App::new(&device, Bug::None)?;
    device.faults().lose_at_call(5);
    assert!(matches!(app.frame(&device), Err(Error::DeviceLost)));
    assert_eq!(device.faults().lost_at().unwrap().method, "draw_primitive");
    assert_eq!(device.take_draws(), []);
    Ok(())
}

#[test]
fn a_call_that_makes_others_counts_once() -> Result<()> {
    let device = TestDevice::new(4, 4)?;
    device.faults().lose_at_call(2);
    device.create_offscreen_surface(1, 1, Format::A8R8G8B8, Pool::Default)?;
    let (line, _) = (line!(), device.begin_scene());
    assert_eq!(device.faults().lost_at().unwrap().location.line(), line);
    Ok(())
}

#[test]
fn the_budget_counts_what_is_in_video_memory() -> Result<()> {
    let device = TestDevice::new(4, 4)?;
    let create = |size| device.create_vertex_buffer(size, ResourceUsage::empty(), Pool::Default);
    device.faults().limit_video_memory(2 * 4 * 4 * 4 + 100);
    let held = create(100)?;
    assert!(matches!(create(4), Err(Error::OutOfVideoMemory)));
    drop(held);
    create(100)?;
    device.faults().clear();
    create(1000).map(drop)
}

#[test]
fn a_reset_fails_with_each_fault_and_then_succeeds() -> Result<()> {
    for (fault, result) in [
        (Fault::OutOfVideoMemory, HResult::OutOfVideoMemory),
        (Fault::OutOfMemory, HResult::OutOfMemory),
        (Fault::Driver, HResult::DriverInternalError),
    ] {
        for midway in [false, true] {
            let device = TestDevice::new(4, 4)?;
            let (objects, faults) = (device.live_objects(), device.faults());
            if midway {
                faults.fail_allocation(2, fault)
            } else {
                faults.fail_driver_call(1, fault)
            }
            let mut parameters = device.present_parameters();
            assert_eq!(device.reset(&mut parameters).unwrap_err().hresult(), result);
            assert!(device.test_cooperative_level().is_err());
            device.reset(&mut parameters)?;
            assert_eq!(device.live_objects(), objects);
        }
    }
    Ok(())
}
