//! Lets any thread use values that share `Rc`s, one thread at a time.

use std::cell::{RefCell, RefMut};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use crate::com::{Failure, Outcome};

/// A lock that its thread can take again. It is taken for every call and hardly ever contended, so it keeps no
/// queue.
#[derive(Clone, Default)]
pub struct Lock(Arc<AtomicUsize>);

const FREE: usize = 0;

/// `None` if the thread had the lock already.
struct Turn<'a>(Option<&'a AtomicUsize>);

impl Lock {
    #[inline]
    fn take(&self) -> Turn<'_> {
        let thread = this_thread();
        match self.0.compare_exchange(FREE, thread, Ordering::Acquire, Ordering::Relaxed) {
            Ok(_) => {}
            Err(holder) if holder == thread => return Turn(None),
            Err(_) => self.wait(thread),
        }
        Turn(Some(&self.0))
    }

    #[cold]
    fn wait(&self, thread: usize) {
        const YIELDS: usize = 100;
        let mut tries = 0..YIELDS;
        while self.0.compare_exchange(FREE, thread, Ordering::Acquire, Ordering::Relaxed).is_err() {
            match tries.next() {
                Some(_) => std::thread::yield_now(),
                None => std::thread::sleep(Duration::from_millis(1)),
            }
        }
    }
}

impl Drop for Turn<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.inspect(|holder| holder.store(FREE, Ordering::Release));
    }
}

/// The address of its TEB, which `GetCurrentThreadId` would take a call to read from.
#[cfg(all(windows, any(target_arch = "x86", target_arch = "x86_64")))]
#[inline]
fn this_thread() -> usize {
    let teb;
    // SAFETY: it is what `NtCurrentTeb` does.
    unsafe {
        #[cfg(target_arch = "x86")]
        std::arch::asm!("mov {}, fs:[0x18]", out(reg) teb, options(nostack, readonly, preserves_flags));
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("mov {}, gs:[0x30]", out(reg) teb, options(nostack, readonly, preserves_flags));
    }
    teb
}

#[cfg(not(all(windows, any(target_arch = "x86", target_arch = "x86_64"))))]
#[inline]
fn this_thread() -> usize {
    thread_local!(static PLACE: u8 = const { 0 });
    PLACE.with(|place| std::ptr::from_ref(place).addr())
}

pub struct Guarded<T> {
    lock: Lock,
    value: ManuallyDrop<RefCell<T>>,
}

// SAFETY: the value is used and dropped only under the lock, as is all that it shares.
unsafe impl<T> Send for Guarded<T> {}
// SAFETY: likewise.
unsafe impl<T> Sync for Guarded<T> {}

impl<T> Guarded<T> {
    /// # Safety
    ///
    /// Whatever the value shares and is not thread-safe, it shares only with values under the same lock. The caller
    /// holds that lock if there are any.
    pub unsafe fn new(lock: Lock, value: T) -> Self {
        Self { lock, value: ManuallyDrop::new(RefCell::new(value)) }
    }

    pub fn lock(&self) -> &Lock {
        &self.lock
    }

    #[inline]
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> Outcome<R>) -> Outcome<R> {
        let _turn = self.lock.take();
        let mut value: RefMut<'_, T> = self
            .value
            .try_borrow_mut()
            .map_err(|_| Failure::invalid_call("it was called from within one of its own calls"))?;
        work(&mut value)
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        let _turn = self.lock.take();
        // SAFETY: this is its last use.
        unsafe { ManuallyDrop::drop(&mut self.value) }
    }
}
