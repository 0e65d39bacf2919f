//! Exports that jump to the system's, and leave registers and stack as the caller made them.
//!
//! Each puts the address of its [`Relay`] in `eax` or `rax`, where no calling convention of Windows passes an
//! argument, and jumps to the relay's target.

use std::arch::naked_asm;
use std::ffi::{CStr, c_void};
use std::mem::offset_of;
use std::sync::atomic::{AtomicPtr, Ordering};

use super::system_export;
use crate::boundary::guard;
use crate::com::{Outcome, Status};

/// What an export gives, and so how it fails.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Gives {
    /// An `HRESULT`, which is `E_NOTIMPL`.
    Status,
    /// A pointer, a count, a `BOOL` or nothing: zero.
    Word,
    /// Zero too, but in a register for floats.
    Float,
}

#[repr(C)]
pub struct Relay {
    /// [`unresolved`], until the system's export has been found.
    target: AtomicPtr<c_void>,
    /// On x86 the function that is called pops them.
    argument_bytes: u32,
    failure: Status,
    gives: Gives,
    /// It ends in a NUL.
    name: &'static str,
}

impl Relay {
    pub const fn new(name: &'static str, argument_bytes: u32, gives: Gives) -> Self {
        let failure = if matches!(gives, Gives::Status) { Status::NOT_IMPLEMENTED } else { Status(0) };
        Self { target: AtomicPtr::new(unresolved as *mut c_void), argument_bytes, failure, gives, name }
    }

    /// Whether the target is now the system's export. If not, the journal says why.
    extern "C" fn resolve(&self) -> bool {
        let find = || -> Outcome {
            let name = CStr::from_bytes_with_nul(self.name.as_bytes()).unwrap_or_default();
            self.target.store(system_export(name)?.as_ptr(), Ordering::Release);
            Ok(())
        };
        guard(self.name.trim_end_matches('\0'), find) == Status::OK
    }
}

/// Resolves the relay in `eax` and goes on to its target, or else returns its failure to the program.
// SAFETY: `stdcall` has all its arguments on the stack, above what is used here.
#[cfg(target_arch = "x86")]
#[unsafe(naked)]
unsafe extern "C" fn unresolved() {
    naked_asm!(
        "push ebp",
        "mov ebp, esp",
        "push eax",
        // The GNU toolchain's code may count on an alignment that Microsoft's callers do not keep.
        "and esp, -16",
        "sub esp, 16",
        "mov [esp], eax",
        "call {resolve}",
        "test al, al",
        "mov eax, [ebp - 4]",
        "leave",
        "jz 2f",
        "jmp dword ptr [eax]",
        "2:",
        "cmp byte ptr [eax + {gives}], {float}",
        "jne 3f",
        "fldz",
        "3:",
        "pop ecx",
        "add esp, [eax + {argument_bytes}]",
        "push ecx",
        "mov eax, [eax + {failure}]",
        "ret",
        resolve = sym Relay::resolve,
        gives = const offset_of!(Relay, gives),
        float = const Gives::Float as u8,
        argument_bytes = const offset_of!(Relay, argument_bytes),
        failure = const offset_of!(Relay, failure),
    )
}

/// Resolves the relay in `rax` and goes on to its target, or else returns its failure to the program.
// SAFETY: the eight registers that can hold arguments are put back, and the stack is aligned for the call.
#[cfg(target_arch = "x86_64")]
#[unsafe(naked)]
unsafe extern "C" fn unresolved() {
    naked_asm!(
        // Debuggers and crash reporters walk the stack by these directives.
        ".seh_proc {this}",
        "sub rsp, 136",
        ".seh_stackalloc 136",
        ".seh_endprologue",
        // The lowest 32 bytes belong to the function that is called.
        "movaps [rsp + 32], xmm0",
        "movaps [rsp + 48], xmm1",
        "movaps [rsp + 64], xmm2",
        "movaps [rsp + 80], xmm3",
        "mov [rsp + 96], rcx",
        "mov [rsp + 104], rdx",
        "mov [rsp + 112], r8",
        "mov [rsp + 120], r9",
        "mov [rsp + 128], rax",
        "mov rcx, rax",
        "call {resolve}",
        "test al, al",
        "mov rax, [rsp + 128]",
        "jz 2f",
        "movaps xmm0, [rsp + 32]",
        "movaps xmm1, [rsp + 48]",
        "movaps xmm2, [rsp + 64]",
        "movaps xmm3, [rsp + 80]",
        "mov rcx, [rsp + 96]",
        "mov rdx, [rsp + 104]",
        "mov r8, [rsp + 112]",
        "mov r9, [rsp + 120]",
        "add rsp, 136",
        "jmp qword ptr [rax]",
        "2:",
        "mov eax, [rax + {failure}]",
        "xorps xmm0, xmm0",
        "add rsp, 136",
        "ret",
        ".seh_endproc",
        this = sym unresolved,
        resolve = sym Relay::resolve,
        failure = const offset_of!(Relay, failure),
    )
}

/// Defines exports: for each kind of result, their names with the bytes of their arguments on x86.
macro_rules! relays {
    ($($gives:ident { $($name:ident $argument_bytes:literal),* $(,)? })*) => {$($(
        const _: () = {
            use $crate::forward::relay::{Gives, Relay};

            static RELAY: Relay = Relay::new(concat!(stringify!($name), "\0"), $argument_bytes, Gives::$gives);

            // Declared as "C", since no linker exports such a name with a decoration.
            // SAFETY: the target has the convention that the program expects, and finds its arguments in place.
            #[unsafe(naked)]
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name() {
                std::arch::naked_asm!(
                    #[cfg(target_arch = "x86")]
                    "lea eax, [{relay}]\njmp dword ptr [eax]",
                    #[cfg(target_arch = "x86_64")]
                    "lea rax, [rip + {relay}]\njmp qword ptr [rax]",
                    relay = sym RELAY,
                )
            }
        };
    )*)*};
}
pub(super) use relays;
