//! The exports that go on to the system's own library, and the few that a program with effects needs without it.

#[cfg(all(windows, any(target_arch = "x86", target_arch = "x86_64")))]
mod relay;
mod standalone;
mod system;
#[cfg(all(windows, any(target_arch = "x86", target_arch = "x86_64")))]
mod table;

pub use system::system_export;
