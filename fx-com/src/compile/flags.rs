//! `D3DXSHADER_*` and `D3DXFX_*`, which share a word. `D3DCOMPILE_*` have the same bits.

use fx_parser::CompileOptions;
use fx_parser::binary::{FlowControl, WriteOptions};

use crate::library::Library;

/// The last D3DX whose compiler wrote ps_1_x.
const LAST_LEGACY_VERSION: u8 = 31;

/// The bits that have no name here change nothing that a program can rely on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Flags(u32);

bitflags::bitflags! {
    impl Flags: u32 {
        const SKIP_VALIDATION = 1 << 1;
        const ROW_MAJOR = 1 << 3;
        const COLUMN_MAJOR = 1 << 4;
        const NO_PRESHADER = 1 << 8;
        const AVOID_FLOW_CONTROL = 1 << 9;
        const PREFER_FLOW_CONTROL = 1 << 10;
        /// Only in D3DX.
        const NOT_CLONEABLE = 1 << 11;
        /// Only in D3DX.
        const USE_LEGACY_COMPILER = 1 << 16;
        /// Only in D3DX.
        const LARGE_ADDRESS_AWARE = 1 << 17;
        const WARNINGS_ARE_ERRORS = 1 << 18;
    }
}

impl Flags {
    /// The version of D3DX whose compiler is asked for.
    pub(super) fn compiler_version(self) -> u8 {
        match Library::this() {
            Library::D3dx(version) if self.contains(Self::USE_LEGACY_COMPILER) => {
                version.min(LAST_LEGACY_VERSION)
            }
            Library::D3dx(version) | Library::Compiler(version) => version,
        }
    }

    pub(super) fn compile_options(self) -> CompileOptions {
        CompileOptions::new()
            .raw_text()
            .drop_in()
            .skip_validation(self.contains(Self::SKIP_VALIDATION))
            .row_major(self.contains(Self::ROW_MAJOR))
            .legacy_pixel_shaders(self.compiler_version() <= LAST_LEGACY_VERSION)
    }

    pub(super) fn write_options(self) -> WriteOptions {
        let flow = match (self.contains(Self::AVOID_FLOW_CONTROL), self.contains(Self::PREFER_FLOW_CONTROL)) {
            (true, false) => FlowControl::Avoid,
            (false, true) => FlowControl::Prefer,
            _ => FlowControl::ByCost,
        };
        WriteOptions::new().raw_text().preshaders(!self.contains(Self::NO_PRESHADER)).flow_control(flow)
    }
}
