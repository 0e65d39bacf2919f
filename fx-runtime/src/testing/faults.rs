//! Faults at chosen calls. They act above the backend, so they work on any.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::panic::Location;
use std::rc::Rc;

use crate::{Device, Error, Result};

/// A failure of the driver or the system.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// Gives [`Error::OutOfVideoMemory`].
    OutOfVideoMemory,
    /// Gives [`Error::OutOfMemory`].
    OutOfMemory,
    /// Gives [`Error::Driver`].
    Driver,
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::OutOfVideoMemory => Self::OutOfVideoMemory,
            Fault::OutOfMemory => Self::OutOfMemory,
            Fault::Driver => Self::Driver("injected fault".into()),
        }
    }
}

/// A call on a device or an effect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallSite {
    /// The method, such as `clear` or `Effect::begin_pass`.
    pub method: &'static str,
    /// Where the program calls it.
    pub location: &'static Location<'static>,
}

impl fmt::Display for CallSite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` at {}:{}", self.method, self.location.file(), self.location.line())
    }
}

/// Makes a device fail on purpose. Counts start from now, and 1 means the next. A fault strikes once, and
/// replaces any of its kind that has not struck yet.
///
/// The calls that count are those of [`Device`] that set, create, draw, present, reset or ask for its status
/// or back buffer, and those of [`Effect`](crate::Effect) that work on the device. Getters, an effect's
/// parameters and the methods of resources do not, but for a [`Query`](crate::Query)'s `begin` and `end`.
///
/// ```
/// use fx_runtime::testing::Faults;
/// use fx_runtime::{Device, Error};
///
/// let device = Device::null(64, 64)?;
/// Faults::of(&device).lose_at_call(2);
/// assert!(device.present().is_ok());
/// assert!(matches!(device.present(), Err(Error::DeviceLost)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Faults(pub(super) Rc<Injector>);

impl Faults {
    /// The faults of `device`. They stay set when this handle is dropped.
    pub fn of(device: &Device) -> Self {
        Self(device.0.injector.get_or_init(Rc::default).clone())
    }

    /// Loses the device just before the `nth` call, until [`Device::allow_reset`].
    ///
    /// # Panics
    /// If `nth` is 0.
    #[track_caller]
    pub fn lose_at_call(&self, nth: u64) {
        self.0.arm_loss(nth, Outage::Lasting);
    }

    /// Fails the `nth` call that needs the driver: a creation, draw, clear, copy, link, present or reset,
    /// or the beginning or end of a query.
    /// It does nothing else, except that a failed reset leaves the device waiting for another.
    ///
    /// # Panics
    /// If `nth` is 0.
    #[track_caller]
    pub fn fail_driver_call(&self, nth: u64, fault: Fault) {
        self.0.driver_call.arm(nth, fault);
    }

    /// Fails the `nth` time that a texture or buffer enters video memory: a default-pool one when it is
    /// created, a managed one when it is drawn with, and the back buffer during a reset.
    ///
    /// # Panics
    /// If `nth` is 0.
    #[track_caller]
    pub fn fail_allocation(&self, nth: u64, fault: Fault) {
        self.0.allocation.arm(nth, fault);
    }

    /// Fails each allocation that would take the textures and buffers in video memory, the back buffer among
    /// them, beyond `bytes`.
    pub fn limit_video_memory(&self, bytes: u64) {
        self.0.budget.set(Some(bytes));
    }

    /// Withdraws the limit, and each fault that has not struck.
    pub fn clear(&self) {
        self.0.disarm_loss();
        self.0.driver_call.0.set(None);
        self.0.allocation.0.set(None);
        self.0.budget.set(None);
    }

    /// The call at which the loss last asked for fell, if it has.
    pub fn lost_at(&self) -> Option<CallSite> {
        self.0.lost_at.get()
    }
}

/// How long a device stays lost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Outage {
    Lasting,
    /// It can be reset at once, so its status is never [`Error::DeviceLost`].
    Brief,
}

/// Something that is due after a number of events.
#[derive(Debug)]
struct Countdown<T: Copy>(Cell<Option<(u64, T)>>);

impl<T: Copy> Default for Countdown<T> {
    fn default() -> Self {
        Self(Cell::new(None))
    }
}

impl<T: Copy> Countdown<T> {
    #[track_caller]
    fn arm(&self, nth: u64, what: T) {
        assert!(nth > 0, "faults are counted from 1");
        self.0.set(Some((nth, what)));
    }

    fn tick(&self) -> Option<T> {
        let (left, what) = self.0.take()?;
        if left > 1 {
            self.0.set(Some((left - 1, what)));
        }
        (left == 1).then_some(what)
    }
}

type Observer = Box<dyn FnMut(&Device, CallSite)>;

/// What a device consults at each call, once it has been given [`Faults`].
#[derive(Default)]
pub(crate) struct Injector {
    /// A method that calls others is still one call.
    in_call: Cell<bool>,
    loss: Countdown<Outage>,
    lost_at: Cell<Option<CallSite>>,
    driver_call: Countdown<Fault>,
    allocation: Countdown<Fault>,
    budget: Cell<Option<u64>>,
    /// Runs just before each call. Its own calls do not count.
    pub(super) observer: RefCell<Option<Observer>>,
}

impl fmt::Debug for Injector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Injector").field("lost_at", &self.lost_at.get()).finish_non_exhaustive()
    }
}

impl Injector {
    #[track_caller]
    pub(super) fn arm_loss(&self, nth: u64, outage: Outage) {
        self.loss.arm(nth, outage);
        self.lost_at.set(None);
    }

    pub(super) fn disarm_loss(&self) {
        self.loss.0.set(None);
    }

    /// Whether a texture or buffer may enter video memory, which would then hold `total` bytes.
    pub(crate) fn allocate(&self, total: impl FnOnce() -> u64) -> Result<()> {
        match self.allocation.tick() {
            Some(fault) => Err(fault.into()),
            None if self.budget.get().is_some_and(|budget| total() > budget) => Err(Error::OutOfVideoMemory),
            None => Ok(()),
        }
    }

    #[cold]
    fn enter(self: &Rc<Self>, device: &Device, site: CallSite) -> Option<OpenCall> {
        if self.in_call.replace(true) {
            return None;
        }
        let call = OpenCall(self.clone());
        if let Some(outage) = self.loss.tick() {
            self.lost_at.set(Some(site));
            device.lose();
            if outage == Outage::Brief {
                device.allow_reset();
            }
        }
        if let Some(observer) = &mut *self.observer.borrow_mut() {
            observer(device, site);
        }
        Some(call)
    }
}

/// Lives as long as the program's call does.
pub(crate) struct OpenCall(Rc<Injector>);

impl Drop for OpenCall {
    fn drop(&mut self) {
        self.0.in_call.set(false);
    }
}

impl Device {
    /// Opens a public method: counts the call, and loses the device if that is due.
    #[inline]
    #[track_caller]
    pub(crate) fn enter(&self, method: &'static str) -> Option<OpenCall> {
        self.0.injector.get()?.enter(self, CallSite { method, location: Location::caller() })
    }

    /// Opens a public method that needs the driver, and so can be made to fail.
    #[inline]
    #[track_caller]
    pub(crate) fn try_enter(&self, method: &'static str) -> Result<Option<OpenCall>> {
        if self.0.injector.get().is_none() { Ok(None) } else { self.enter_or_fail(method) }
    }

    #[cold]
    #[track_caller]
    fn enter_or_fail(&self, method: &'static str) -> Result<Option<OpenCall>> {
        let Some(call) = self.enter(method) else { return Ok(None) };
        let Some(fault) = call.0.driver_call.tick() else { return Ok(Some(call)) };
        if is_reset(method) && self.test_cooperative_level().is_ok() {
            self.lose();
            self.allow_reset();
        }
        Err(fault.into())
    }
}

pub(super) fn is_reset(method: &str) -> bool {
    method.starts_with("reset")
}
