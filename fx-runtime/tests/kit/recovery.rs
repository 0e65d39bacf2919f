use fx_runtime::testing::{Cause, Phase, RecoveryCheck, RecoveryFailure};
use fx_runtime::{Clear, Device};

use crate::app::{App, Bug};

fn check(bug: Bug) -> Result<u64, Box<RecoveryFailure>> {
    RecoveryCheck::null(4, 4).run(|device| App::new(device, bug), App::frame)
}

#[test]
fn a_correct_program_passes_with_every_call_tried() {
    // A frame makes 8 calls, and recovery 8 more. Each is tried with both lengths of loss.
    assert_eq!(check(Bug::None).unwrap(), 2 * (8 + 8 + 16));
}

#[test]
fn each_bug_is_caught_and_explained() {
    for (bug, explanation) in [
        (Bug::KeepsTexture, "texture \"picture\""),
        (Bug::HidesFailedReset, "texture \"picture\""),
        (Bug::ForgetsEffect, "the reset is blocked by"),
        (Bug::ForgetsState, "in draw 1, CullMode is at its default, and should be NONE"),
        (Bug::ForgetsTexels, "Texture[0] is 1x1 A8R8G8B8 in the Default pool, never filled"),
        (Bug::ForgetsVertices, "in draw 1, geometry is"),
        (Bug::Leaks, "among these:\n  vertex buffer"),
        (Bug::NeverResets, "never reset"),
        (Bug::ReleasesOnlyWhenLost, "can be reset at once"),
        (Bug::UnwrapsReset, "panics: cannot reset"),
        (Bug::ForgetsOnReset, "fails: the effect cannot draw"),
    ] {
        let failure = check(bug).unwrap_err();
        assert!(failure.to_string().contains(explanation), "`{explanation}` is not in:\n{failure}");
        assert!(failure.loss.unwrap().call.location.file().ends_with("app.rs"), "{failure}");
    }
}

#[test]
fn a_second_loss_between_the_status_and_the_reset_is_tried() {
    let loss = check(Bug::UnwrapsReset).unwrap_err().loss.unwrap();
    assert_eq!((loss.phase, loss.nth, loss.call.method), (Phase::Recovering, 2, "Effect::on_lost_device"));
}

#[test]
fn a_check_that_could_prove_nothing_fails() {
    let idle = RecoveryCheck::null(4, 4).run(|_| Ok(()), |(), device| device.present());
    assert!(matches!(idle.unwrap_err().cause, Cause::NothingDrawn));

    let unrecorded =
        RecoveryCheck::on(|| Device::null(4, 4)).run(|device| App::new(device, Bug::None), App::frame);
    assert!(matches!(unrecorded.unwrap_err().cause, Cause::NothingDrawn));

    let mut clock = 0;
    let restless = RecoveryCheck::null(4, 4).run(
        |_| Ok(()),
        |(), device| {
            clock += 1;
            device.clear(Clear::color(clock))
        },
    );
    assert!(matches!(restless.unwrap_err().cause, Cause::Unrepeatable(_)));
}
