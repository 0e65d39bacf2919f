//! The best profile that a device can run.

use std::ffi::CStr;

use crate::boundary::guard;
use crate::com::Lent;
use crate::direct3d::{Caps, Device};

// Where fields lie among the words of `D3DCAPS9`.
const VERTEX_VERSION: usize = 49;
const PIXEL_VERSION: usize = 51;
const VERTEX_FEATURES: usize = 62;
const VERTEX_DYNAMIC_DEPTH: usize = 63;
const VERTEX_TEMPORARIES: usize = 64;
const PIXEL_FEATURES: usize = 66;
const PIXEL_TEMPORARIES: usize = 68;

/// `D3DVS20CAPS_PREDICATION`
const PREDICATION: u32 = 0x01;
/// `D3DPS20CAPS_NOTEXINSTRUCTIONLIMIT`
const ANY_TEXTURE_COUNT: u32 = 0x10;
/// That, and any swizzle, gradients, predication and any number of dependent reads.
const ALL_PIXEL_FEATURES: u32 = 0x1F;

#[unsafe(no_mangle)]
extern "system" fn D3DXGetVertexShaderProfile(device: Option<Lent<Device>>) -> *const u8 {
    guard("D3DXGetVertexShaderProfile", || name(device, vertex_profile))
}

#[unsafe(no_mangle)]
extern "system" fn D3DXGetPixelShaderProfile(device: Option<Lent<Device>>) -> *const u8 {
    guard("D3DXGetPixelShaderProfile", || name(device, pixel_profile))
}

fn name(device: Option<Lent<Device>>, choose: fn(&Caps) -> Option<&'static CStr>) -> *const u8 {
    let mut caps: Caps = [0; _];
    // SAFETY: it has the size of a `D3DCAPS9`.
    let is_known = device.is_some_and(|device| !unsafe { device.get_device_caps(&mut caps) }.is_failure());
    choose(&caps).filter(|_| is_known).map_or(std::ptr::null(), |name| name.as_ptr().cast())
}

fn version(word: u32) -> (u8, u8) {
    ((word >> 8) as u8, word as u8)
}

fn vertex_profile(caps: &Caps) -> Option<&'static CStr> {
    let is_a = caps[VERTEX_TEMPORARIES] >= 13
        && caps[VERTEX_DYNAMIC_DEPTH] > 0
        && caps[VERTEX_FEATURES] & PREDICATION != 0;
    Some(match version(caps[VERTEX_VERSION]) {
        (3.., _) => c"vs_3_0",
        (2, _) if is_a => c"vs_2_a",
        (2, _) => c"vs_2_0",
        (1, 1..) => c"vs_1_1",
        _ => return None,
    })
}

fn pixel_profile(caps: &Caps) -> Option<&'static CStr> {
    let has = |temporaries, features| {
        caps[PIXEL_TEMPORARIES] >= temporaries && caps[PIXEL_FEATURES] & features == features
    };
    Some(match version(caps[PIXEL_VERSION]) {
        (3.., _) => c"ps_3_0",
        (2, _) if has(22, ALL_PIXEL_FEATURES) => c"ps_2_a",
        (2, _) if has(32, ANY_TEXTURE_COUNT) => c"ps_2_b",
        (2, _) => c"ps_2_0",
        (1, 4..) => c"ps_1_4",
        (1, 3) => c"ps_1_3",
        (1, 2) => c"ps_1_2",
        (1, 1) => c"ps_1_1",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn model_2_is_told_apart_by_its_features() {
        let mut caps: Caps = [0; _];
        assert_eq!((vertex_profile(&caps), pixel_profile(&caps)), (None, None));
        (caps[VERTEX_VERSION], caps[PIXEL_VERSION]) = (0xFFFE_0200, 0xFFFF_0200);
        assert_eq!((vertex_profile(&caps), pixel_profile(&caps)), (Some(c"vs_2_0"), Some(c"ps_2_0")));
        (caps[PIXEL_TEMPORARIES], caps[PIXEL_FEATURES]) = (32, ANY_TEXTURE_COUNT);
        assert_eq!(pixel_profile(&caps), Some(c"ps_2_b"));
        caps[PIXEL_FEATURES] = ALL_PIXEL_FEATURES;
        caps[VERTEX_FEATURES..=VERTEX_TEMPORARIES].copy_from_slice(&[PREDICATION, 24, 13]);
        assert_eq!((vertex_profile(&caps), pixel_profile(&caps)), (Some(c"vs_2_a"), Some(c"ps_2_a")));
    }
}
