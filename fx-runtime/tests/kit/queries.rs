//! Queries on a test device.

use fx_runtime::testing::{Call, Cause, Fault, Object, RecoveryCheck, TestDevice};
use fx_runtime::{Error, QueryType};

#[test]
fn queries_are_logged_and_counted() {
    let (device, kind) = (TestDevice::new(4, 4).unwrap(), QueryType::Occlusion);
    let query = device.create_query(kind).unwrap();
    query.begin().and_then(|()| query.end()).unwrap();
    assert_eq!(device.live_objects().queries, 1);
    drop(query);
    let object = Object::Query(kind);
    let calls =
        [Call::Create(object.clone()), Call::BeginQuery(kind), Call::EndQuery(kind), Call::Destroy(object)];
    assert_eq!((device.take_calls(), device.live_objects().queries), (calls.into(), 0));
}

#[test]
fn faults_strike_the_creation_and_issue_of_a_query() {
    let device = TestDevice::new(4, 4).unwrap();
    device.faults().fail_driver_call(1, Fault::OutOfMemory);
    assert!(matches!(device.create_query(QueryType::Event), Err(Error::OutOfMemory)));
    let query = device.create_query(QueryType::Event).unwrap();
    device.faults().lose_at_call(1);
    query.end().unwrap();
    assert_eq!(
        device.faults().lost_at().map(|it| (it.method, it.location.file())),
        Some(("Query::end", file!()))
    );
    assert!(matches!(query.data_with_flush(), Err(Error::DeviceLost)));
}

#[test]
fn a_frame_of_queries_alone_proves_nothing() {
    let outcome =
        RecoveryCheck::null(4, 4).run(|device| device.create_query(QueryType::Event), |query, _| query.end());
    assert!(matches!(outcome.unwrap_err().cause, Cause::NothingDrawn));
}
