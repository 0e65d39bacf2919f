//! Reruns a program with a loss at every call of its frame.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use super::faults::{Outage, is_reset};
use super::{Call, CallSite, Cause, Faults, LossPoint, Phase, RecoveryFailure};
use crate::backend::NullBackend;
use crate::{Device, Error, LiveResource, PresentParameters, Result};

/// The frames of a run: two in which a loss can fall, one spent lost, three to recover in, and the one that
/// is compared.
const FRAMES: usize = 7;

/// Finds out whether a program survives the loss of its device at any moment.
///
/// The program is two functions: one that builds it on a device, and one that runs a frame, its own handling
/// of loss included. The check plays the system. For each call of the first frame, of the second, and of a
/// frame that recovers from an earlier loss, it builds the program on a new device, loses the device just
/// before that call, and runs more frames. It does so twice: with a whole frame spent lost, and with a device
/// that can be reset at once. The last frame must equal that of a run with no loss, and no more objects may be
/// alive. So frames may depend on their number, but not on a clock.
///
/// ```
/// use fx_runtime::testing::RecoveryCheck;
/// use fx_runtime::{Clear, Device, Error};
///
/// fn draw(device: &Device) -> fx_runtime::Result<()> {
///     device.clear(Clear::color(0xFF00_0080))?;
///     device.present()
/// }
///
/// fn recover_and_draw(device: &Device) -> fx_runtime::Result<()> {
///     match device.test_cooperative_level() {
///         Err(Error::DeviceNotReset) => device.reset(&mut device.present_parameters())?,
///         other => other?,
///     }
///     draw(device)
/// }
///
/// assert!(RecoveryCheck::null(64, 64).run(|_| Ok(()), |_, device| draw(device)).is_err());
/// assert!(RecoveryCheck::null(64, 64).run(|_| Ok(()), |_, device| recover_and_draw(device)).is_ok());
/// ```
pub struct RecoveryCheck<'a> {
    new_device: Box<dyn FnMut() -> Result<Device> + 'a>,
}

impl<'a> RecoveryCheck<'a> {
    /// Runs with no driver, and compares frames by their recorded [`Call`]s.
    pub fn null(width: u32, height: u32) -> Self {
        Self::on(move || Device::new(NullBackend::recording(), PresentParameters::new(width, height)))
    }

    /// Runs on the devices that `new_device` makes. Frames are compared by the pixels that they present, or
    /// by their calls on a [`NullBackend`], which must be [recording](NullBackend::recording).
    pub fn on(new_device: impl FnMut() -> Result<Device> + 'a) -> Self {
        Self { new_device: Box::new(new_device) }
    }

    /// Runs the check, and gives the number of losses that it tried. While the device is not operational,
    /// `frame` may return [`Error::DeviceLost`] or [`Error::DeviceNotReset`].
    ///
    /// # Errors
    /// The first loss from which the program does not recover.
    pub fn run<P>(
        mut self,
        mut build: impl FnMut(&Device) -> Result<P>,
        mut frame: impl FnMut(&mut P, &Device) -> Result<()>,
    ) -> Result<u64, Box<RecoveryFailure>> {
        let mut attempt = |plan| {
            let device = match (self.new_device)() {
                Ok(device) => device,
                Err(error) => return (None, Err(Cause::Error(format!("there is no device: {error}")))),
            };
            let run = Run::new(device);
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                let mut program = build(&run.device)?;
                run.play(plan, || frame(&mut program, &run.device))
            }));
            (run.faults.lost_at(), outcome.unwrap_or_else(|panic| Err(Cause::Panic(message(&*panic)))))
        };

        let undisturbed = |cause| Box::new(RecoveryFailure { loss: None, cause });
        let expected = attempt(None).1.map_err(undisturbed)?;
        if let Some(how) = attempt(None).1.map_err(undisturbed)?.frame.difference(&expected.frame) {
            return Err(undisturbed(Cause::Unrepeatable(how)));
        }
        let mut tried = 0;
        for phase in [Phase::First, Phase::Steady, Phase::Recovering] {
            'calls: for nth in 1.. {
                for outage in [Outage::Lasting, Outage::Brief] {
                    let (call, outcome) = attempt(Some(Plan { phase, nth, outage }));
                    let loss =
                        call.map(|call| LossPoint { phase, nth, call, brief: outage == Outage::Brief });
                    let verdict = outcome.and_then(|ending| ending.compare(&expected));
                    verdict.map_err(|cause| Box::new(RecoveryFailure { loss, cause }))?;
                    if loss.is_none() {
                        break 'calls;
                    }
                    tried += 1;
                }
            }
        }
        Ok(tried)
    }
}

impl fmt::Debug for RecoveryCheck<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RecoveryCheck").finish_non_exhaustive()
    }
}

fn message(panic: &dyn Any) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    text.unwrap_or("no message").to_owned()
}

/// The loss of one run.
#[derive(Clone, Copy)]
struct Plan {
    phase: Phase,
    nth: u64,
    outage: Outage,
}

/// One life of the program.
struct Run {
    device: Device,
    faults: Faults,
    seen: Rc<Seen>,
}

/// What the program's calls have shown.
#[derive(Default)]
struct Seen {
    tried_reset: Cell<bool>,
    called: Cell<bool>,
    wants_picture: Cell<bool>,
    /// Taken just before the present, which need not keep the back buffer.
    picture: RefCell<Option<Result<Frame>>>,
}

impl Seen {
    fn observe(&self, device: &Device, call: CallSite) {
        self.called.set(true);
        if is_reset(call.method) {
            self.tried_reset.set(true);
        } else if call.method == "present" && self.wants_picture.get() {
            self.picture.replace(Some(Frame::read(device)));
        }
    }
}

impl Run {
    fn new(device: Device) -> Self {
        let (faults, seen) = (Faults::of(&device), Rc::<Seen>::default());
        let observer = seen.clone();
        faults.0.observer.replace(Some(Box::new(move |device, call| observer.observe(device, call))));
        Self { device, faults, seen }
    }

    fn play(&self, plan: Option<Plan>, mut frame: impl FnMut() -> Result<()>) -> Result<Ending, Cause> {
        let disturbed = plan.map(|plan| usize::from(plan.phase != Phase::First));
        for number in 0..FRAMES - 1 {
            if let Some(plan) = plan.filter(|_| disturbed == Some(number)) {
                if plan.phase == Phase::Recovering {
                    self.device.lose();
                    self.device.allow_reset();
                }
                self.faults.0.arm_loss(plan.nth, plan.outage);
            } else if disturbed.is_some_and(|disturbed| number == disturbed + 2) {
                self.device.allow_reset();
            }
            let outcome = frame();
            self.faults.0.disarm_loss();
            match outcome {
                Err(Error::DeviceLost | Error::DeviceNotReset) if !self.is_operational() => {}
                other => other?,
            }
        }
        if !self.is_operational() {
            return Err(self.why_not_reset());
        }

        let records = self.take_calls().is_some();
        self.seen.wants_picture.set(!records);
        self.seen.called.set(false);
        frame()?;
        let frame = match self.take_calls() {
            _ if !self.seen.called.get() => return Err(Cause::NothingDrawn),
            Some(calls) => Frame::of(calls)?,
            None => self.seen.picture.take().unwrap_or_else(|| Frame::read(&self.device))?,
        };
        Ok(Ending { frame, live: self.device.live_resources() })
    }

    fn is_operational(&self) -> bool {
        self.device.test_cooperative_level().is_ok()
    }

    fn take_calls(&self) -> Option<Vec<Call>> {
        self.device.with_backend(NullBackend::take_calls)
    }

    /// A program that drops the error of its reset has not told why it failed, so ask again.
    fn why_not_reset(&self) -> Cause {
        let again =
            self.seen.tried_reset.get().then(|| self.device.reset(&mut self.device.present_parameters()));
        again.and_then(Result::err).map_or(Cause::NeverReset, Cause::from)
    }
}

/// How a run ended.
struct Ending {
    frame: Frame,
    live: Vec<LiveResource>,
}

impl Ending {
    fn compare(self, expected: &Self) -> Result<(), Cause> {
        if let Some(how) = self.frame.difference(&expected.frame) {
            return Err(Cause::Differs(how));
        }
        let grew = |alike: &dyn Fn(&LiveResource) -> bool| {
            self.live.iter().filter(|it| alike(it)).count()
                > expected.live.iter().filter(|it| alike(it)).count()
        };
        // What is made again may be made in another place, so the place alone proves nothing.
        let leaked = |object: &&LiveResource| {
            grew(&|it| it.kind == object.kind)
                && grew(&|it| it.kind == object.kind && it.created_at == object.created_at)
        };
        let leaks: Vec<_> = self.live.iter().filter(leaked).cloned().collect();
        if leaks.is_empty() { Ok(()) } else { Err(Cause::Leak(leaks)) }
    }
}

enum Frame {
    Calls(Vec<Call>),
    Pixels { width: u32, pixels: Vec<[f32; 4]> },
}

impl Frame {
    fn of(mut calls: Vec<Call>) -> Result<Self, Cause> {
        calls.retain(|call| !matches!(call, Call::Create(_) | Call::Destroy(_)));
        let draws =
            calls.iter().any(|call| matches!(call, Call::Clear { .. } | Call::Draw(_) | Call::Copy { .. }));
        if draws { Ok(Self::Calls(calls)) } else { Err(Cause::NothingDrawn) }
    }

    fn read(device: &Device) -> Result<Self> {
        let surface = device.back_buffer()?;
        Ok(Self::Pixels { width: surface.width(), pixels: surface.read_rgba()? })
    }

    fn difference(&self, expected: &Self) -> Option<String> {
        match (self, expected) {
            (Self::Calls(found), Self::Calls(expected)) => call_difference(found, expected),
            (Self::Pixels { width, pixels }, Self::Pixels { width: expected_width, pixels: expected })
                if width == expected_width && pixels.len() == expected.len() =>
            {
                let differs = |&at: &usize| pixels[at].map(f32::to_bits) != expected[at].map(f32::to_bits);
                let at = (0..pixels.len()).find(differs)?;
                let (x, y) = (at % *width as usize, at / *width as usize);
                Some(format!("pixel ({x}, {y}) is {:?}, and should be {:?}", pixels[at], expected[at]))
            }
            _ => Some("the back buffer has another size".into()),
        }
    }
}

fn call_difference(found: &[Call], expected: &[Call]) -> Option<String> {
    let at = (0..found.len().max(expected.len())).find(|&at| found.get(at) != expected.get(at))?;
    if let (Some(Call::Draw(draw)), Some(Call::Draw(expected))) = (found.get(at), expected.get(at)) {
        let nth = found[..=at].iter().filter(|call| matches!(call, Call::Draw(_))).count();
        return draw.difference(expected).map(|how| format!("in draw {nth}, {how}"));
    }
    let [found, expected] =
        [found, expected].map(|calls| calls.get(at).map_or("nothing".into(), Call::to_string));
    Some(format!("it does this:\n{found}\nand should do this:\n{expected}"))
}
