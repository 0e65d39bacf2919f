//! Small exports that programs call around their effects, and that so must work without the system's library.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::boundary::guard;
use crate::buffer::Buffer;
use crate::com::argument::Out;
use crate::com::{Bool, Status, Unknown};
use crate::library::Library;

#[unsafe(no_mangle)]
extern "system" fn D3DXCheckVersion(direct3d: u32, d3dx: u32) -> Bool {
    const D3D_SDK_VERSION: u32 = 32;
    /// The headers add it under `D3D_DEBUG_INFO`.
    const DEBUG_INFO: u32 = 1 << 31;
    guard("D3DXCheckVersion", || {
        Bool::from(
            direct3d & !DEBUG_INFO == D3D_SDK_VERSION && d3dx == u32::from(Library::this().d3dx_version()),
        )
    })
}

/// Gives the setting before. There is nothing to mute, since only Microsoft's debug libraries print.
#[unsafe(no_mangle)]
extern "system" fn D3DXDebugMute(mute: Bool) -> Bool {
    static MUTED: AtomicBool = AtomicBool::new(false);
    MUTED.swap(mute.into(), Ordering::Relaxed).into()
}

#[unsafe(no_mangle)]
extern "system" fn D3DXCreateBuffer(len: u32, buffer: Out<Option<Unknown>>) -> Status {
    guard("D3DXCreateBuffer", || {
        buffer.required()?;
        buffer.write(Some(Buffer::zeroed(len as usize)?))
    })
}
