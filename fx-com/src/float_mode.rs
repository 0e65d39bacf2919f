//! Direct3D 9 leaves the x87 unit in single precision, and some programs unmask exceptions or flush small numbers
//! to zero. Preshaders and the mathematics of the C library need the usual mode.

/// Puts the thread in the usual mode until it is dropped.
pub struct UsualFloats {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    before: x86::Mode,
}

impl UsualFloats {
    #[inline]
    pub fn enter() -> Self {
        Self {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            before: x86::Mode::make_usual(),
        }
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86 {
    use std::arch::asm;

    /// Exceptions masked, rounding to the nearest, and double precision.
    const USUAL_X87: u16 = 0x027F;
    /// With this bit too it is extended precision, which serves as well.
    const EXTENDED: u16 = 0x0100;
    const USUAL_SSE: u32 = 0x1F80;
    const SSE_FLAGS: u32 = 0x3F;

    #[derive(Clone, Copy)]
    pub struct Mode {
        x87: u16,
        sse: u32,
    }

    impl Mode {
        /// Gives the mode that was.
        #[inline]
        pub fn make_usual() -> Self {
            let mut before = Self { x87: 0, sse: 0 };
            // SAFETY: each instruction stores a register to a field of its size.
            unsafe {
                asm!("fnstcw [{}]", "stmxcsr [{}]", in(reg) &raw mut before.x87, in(reg) &raw mut before.sse, options(nostack));
            }
            if !before.is_usual() {
                Self { x87: USUAL_X87, sse: USUAL_SSE }.set();
            }
            before
        }

        #[inline]
        fn is_usual(self) -> bool {
            self.x87 & !EXTENDED == USUAL_X87 && self.sse & !SSE_FLAGS == USUAL_SSE
        }

        #[inline]
        fn set(self) {
            // SAFETY: it is the mode that Rust expects, or the program's own just before the return to it. Flags
            // that were raised meanwhile are cleared first, since they would trap once unmasked.
            unsafe {
                asm!("fnclex", "fldcw [{}]", "ldmxcsr [{}]", in(reg) &raw const self.x87, in(reg) &raw const self.sse, options(nostack));
            }
        }
    }

    impl Drop for super::UsualFloats {
        #[inline]
        fn drop(&mut self) {
            if !self.before.is_usual() {
                self.before.set();
            }
        }
    }
}
