//! The OpenGL names behind queries.

use fx_gl::GlBackend;
use fx_runtime::{Device, Error, Query, QueryType};

use crate::census::{self, Census};
use crate::host::Host;
use crate::{parameters, reset};

/// An event and an occlusion query that have ended, and one that is still open.
fn issue(device: &Device) -> [Query; 3] {
    let queries = [QueryType::Event, QueryType::Occlusion, QueryType::Occlusion]
        .map(|it| device.create_query(it).unwrap());
    reissue(&queries);
    queries
}

fn reissue([event, ended, open]: &[Query; 3]) {
    for result in [ended.begin(), open.begin(), ended.end(), event.end()] {
        result.unwrap();
    }
}

fn names() -> usize {
    assert_eq!(census::error(), 0);
    census::all().get("glIsQuery").copied().unwrap_or(0)
}

#[test]
fn names_go_with_a_new_issue_a_reset_a_drop_and_the_device() {
    let host = Host::new();
    let device = Device::new(host.backend(), parameters()).unwrap();
    let queries = issue(&device);
    (0..200).for_each(|_| reissue(&queries));
    assert_eq!(names(), 3);
    device.lose();
    device.allow_reset();
    reset(&device).unwrap();
    assert_eq!(names(), 0);
    reissue(&queries);
    drop(queries);
    assert_eq!(names(), 0);
    let _outliving = issue(&device);
    drop(device);
    assert_eq!((census::all(), census::error()), (Census::new(), 0));
}

#[test]
fn queries_outlive_a_destroyed_context_and_leave_nothing_in_the_next() {
    let device = fx_gl::headless_device(parameters()).unwrap();
    let (queries, dropped) = (issue(&device), issue(&device));
    device.with_backend(GlBackend::lose_context);
    reissue(&queries);
    drop(dropped);
    assert!(queries.iter().all(|it| matches!(it.data_with_flush(), Err(Error::DeviceLost))));
    reset(&device).unwrap();
    assert_eq!(names(), 0);
    reissue(&queries);
    assert_eq!(names(), 3);
    while queries[0].data_with_flush().unwrap().is_none() {}
    drop(queries);
    assert_eq!(names(), 0);
}
