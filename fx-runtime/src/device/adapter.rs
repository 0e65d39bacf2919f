//! Simulated displays and their modes. No real display ever changes mode.

use super::{Device, PresentParameters};
use crate::error::require;
use crate::{Error, Format, Result};

const COMMON_SIZES: [(u32, u32); 5] = [(640, 480), (800, 600), (1024, 768), (1280, 720), (1920, 1080)];
const COMMON_REFRESH_RATE: u32 = 60;

/// A way to drive a display.
#[doc(alias = "D3DDISPLAYMODE")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct DisplayMode {
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// The refresh rate in hertz.
    pub refresh_rate: u32,
    /// The format of the screen.
    pub format: Format,
}

impl DisplayMode {
    /// A mode at 60 Hz.
    pub fn new(width: u32, height: u32, format: Format) -> Self {
        Self { width, height, refresh_rate: COMMON_REFRESH_RATE, format }
    }

    /// Whether it shows such a back buffer with no conversion. A screen ignores alpha.
    fn shows(&self, parameters: &PresentParameters) -> bool {
        let opaque = parameters.format.map(|format| match format {
            Format::A8R8G8B8 => Format::X8R8G8B8,
            Format::A1R5G5B5 => Format::X1R5G5B5,
            other => other,
        });
        (self.width, self.height, Some(self.format)) == (parameters.width, parameters.height, opaque)
            && [0, self.refresh_rate].contains(&parameters.refresh_rate)
    }
}

/// One simulated head of a graphics card.
///
/// The default has a 1920x1080 `X8R8G8B8` desktop. Its modes are that size, 1280x720, 1024x768, 800x600
/// and 640x480, each in `X8R8G8B8` and `R5G6B5`, at 60 Hz.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Adapter {
    desktop: DisplayMode,
    modes: Vec<DisplayMode>,
}

impl Default for Adapter {
    fn default() -> Self {
        let in_format = |format| COMMON_SIZES.map(|(width, height)| DisplayMode::new(width, height, format));
        let modes = [Format::X8R8G8B8, Format::R5G6B5].into_iter().flat_map(in_format);
        Self::new(DisplayMode::new(1920, 1080, Format::X8R8G8B8), modes)
    }
}

impl Adapter {
    /// A head whose desktop is in one mode, and which can also be put in `others`.
    pub fn new(desktop: DisplayMode, others: impl IntoIterator<Item = DisplayMode>) -> Self {
        let others = others.into_iter().filter(|mode| *mode != desktop);
        Self { desktop, modes: std::iter::once(desktop).chain(others).collect() }
    }

    /// The mode of the desktop.
    #[doc(alias = "GetAdapterDisplayMode")]
    pub fn desktop_mode(&self) -> DisplayMode {
        self.desktop
    }

    /// Every mode that it has.
    #[doc(alias("EnumAdapterModes", "GetAdapterModeCount"))]
    pub fn modes(&self) -> &[DisplayMode] {
        &self.modes
    }

    /// The mode that the head is in while it shows such a swap chain.
    pub(super) fn mode_for(&self, parameters: &PresentParameters) -> Result<DisplayMode> {
        if parameters.windowed {
            return Ok(self.desktop);
        }
        self.modes.iter().copied().find(|mode| mode.shows(parameters)).ok_or_else(|| {
            let PresentParameters { width, height, refresh_rate, .. } = *parameters;
            let rate = if refresh_rate == 0 { String::new() } else { format!(" at {refresh_rate} Hz") };
            let format = parameters.color_format();
            Error::invalid_call(format!(
                "the adapter has no display mode for {width}x{height} {format}{rate}"
            ))
        })
    }
}

/// An adapter that a device drives.
pub(super) struct Head {
    pub adapter: Adapter,
    /// Those of the last successful reset.
    pub parameters: PresentParameters,
    pub mode: DisplayMode,
}

impl Device {
    /// The adapters that the device drives: one, or the heads of its group.
    pub fn adapters(&self) -> Vec<Adapter> {
        self.access().heads.iter().map(|head| head.adapter.clone()).collect()
    }

    /// The mode that a head is in: the desktop's, unless the device is full-screen.
    #[doc(alias = "GetDisplayMode")]
    pub fn display_mode(&self, head: u32) -> Result<DisplayMode> {
        let inner = self.access();
        Ok(inner.heads[inner.head_index(head)?].mode)
    }

    /// Puts a head and its desktop in another of its modes, as another program might.
    /// A full-screen device must then be reset.
    pub fn change_display_mode(&self, head: u32, mode: DisplayMode) -> Result<()> {
        let mut inner = self.access();
        let index = inner.head_index(head)?;
        let head = &mut inner.heads[index];
        require!(head.adapter.modes.contains(&mode), "the adapter has no {mode:?}");
        head.adapter.desktop = mode;
        if std::mem::replace(&mut head.mode, mode) != mode && !head.parameters.windowed {
            inner.demand_reset();
        }
        Ok(())
    }
}

impl super::Inner {
    pub(super) fn head_index(&self, head: u32) -> Result<usize> {
        super::states::checked_index("head", head, self.heads.len())
    }

    pub(super) fn is_windowed(&self) -> bool {
        self.heads[0].parameters.windowed
    }
}
