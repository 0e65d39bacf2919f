//! What programs see: an effect on our own [`Device`], with nothing of the seam in its type.

mod drawing;
mod lookup;
mod values;

use std::fmt;
use std::sync::Arc;

use fx_parser::ir;

use super::pool::PoolOn;
use super::{EffectOn, EffectOptions};
#[cfg(doc)]
use crate::Error;
use crate::{Device, Result};

/// An effect on a device: its parameters, and techniques to draw with.
///
/// A method that takes a handle also takes a name. A getter or setter that does not suit its parameter
/// fails with [`Error::InvalidCall`] and changes nothing.
///
/// ```
/// use fx_runtime::{CompileOptions, Device, Effect};
///
/// let device = Device::null(64, 64)?;
/// let mut effect = Effect::from_memory(&device, "float Time; technique { pass {} }", &CompileOptions::new())?;
/// effect.set_float("Time", 1.5)?;
///
/// // Values outlive a reset.
/// effect.on_lost_device()?;
/// device.reset(&mut device.present_parameters())?;
/// effect.on_reset_device()?;
/// assert_eq!(effect.float("Time")?, 1.5);
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[doc(alias("ID3DXEffect", "ID3DXBaseEffect"))]
pub struct Effect {
    pub(crate) core: EffectOn<Device>,
    pool: Option<EffectPool>,
}

impl Effect {
    /// Creates an effect from its IR, which any number of effects can share.
    ///
    /// A shader that the device cannot run is no error here: its passes bind no shader.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidData`] if the IR contradicts itself, and [`Error::Failed`] if its states read more
    /// numbers than the limit.
    #[track_caller]
    pub fn new(device: &Device, ir: impl Into<Arc<ir::Effect>>) -> Result<Self> {
        EffectOptions::new().create(device, ir)
    }

    /// Names it in errors, such as that of a reset which it blocks. An effect from a file starts with
    /// the path as its label.
    pub fn labelled(self, label: impl Into<String>) -> Self {
        self.core.holder.0.set_label(label.into());
        self
    }

    #[track_caller]
    pub(super) fn create(device: &Device, ir: Arc<ir::Effect>, options: &EffectOptions) -> Result<Self> {
        let pool = options.pool.clone();
        Ok(Self { core: EffectOn::create_on(device, ir, options, pool.as_ref().map(|pool| &pool.0))?, pool })
    }

    /// The pool that it was created in.
    #[doc(alias = "GetPool")]
    pub fn pool(&self) -> Option<&EffectPool> {
        self.pool.as_ref()
    }

    /// A copy with the present values, current technique, array ranges, pool and skipped constants. It has
    /// handles of its own, and no state manager, parameter block or begun technique.
    ///
    /// On the same device it holds the same textures and shaders. On another its shaders are new and its
    /// textures empty, and that fails if a pool shares textures or shaders.
    #[doc(alias = "CloneEffect")]
    #[track_caller]
    pub fn clone_effect(&self, device: &Device) -> Result<Self> {
        Ok(Self { core: self.core.clone_effect(device)?, pool: self.pool.clone() })
    }
}

impl fmt::Debug for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.core.fmt(f)
    }
}

/// Lets effects share parameters. A clone is another handle to the same pool.
///
/// Parameters are one if they are declared `shared` and have the same name, type and semantic. The first
/// effect gives the value, which lasts until the last effect that has the parameter is dropped.
///
/// ```
/// use fx_runtime::{CompileOptions, Device, EffectOptions, EffectPool};
///
/// let device = Device::null(64, 64)?;
/// let options = EffectOptions::new().pool(&EffectPool::new());
/// let source = "shared float Time; technique { pass {} }";
/// let mut sky = options.create_from_memory(&device, source, &CompileOptions::new())?;
/// let sea = options.create_from_memory(&device, source, &CompileOptions::new())?;
///
/// sky.set_float("Time", 2.0)?;
/// assert_eq!(sea.float("Time")?, 2.0);
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[doc(alias = "ID3DXEffectPool")]
#[derive(Clone, PartialEq, Eq)]
pub struct EffectPool(PoolOn<Device>);

impl EffectPool {
    /// An empty pool, for [`EffectOptions::pool`].
    #[doc(alias = "D3DXCreateEffectPool")]
    pub fn new() -> Self {
        Self(PoolOn::empty())
    }
}

impl Default for EffectPool {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for EffectPool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Declares methods of [`Effect`] that call their namesakes in [`EffectOn`].
macro_rules! forward {
    ($($(#[$meta:meta])* fn $name:ident $arguments:tt $(-> $result:ty)?;)*) => {
        impl super::Effect {
            $(forward! { @one [$(#[$meta])* #[inline] #[track_caller] pub fn $name] $name $arguments $($result)? })*
        }
    };
    (@one [$($head:tt)*] $name:ident (&self $(, $argument:ident: $ty:ty)*) $($result:ty)?) => {
        $($head)*(&self $(, $argument: $ty)*) $(-> $result)? {
            self.core.$name($($argument),*)
        }
    };
    (@one [$($head:tt)*] $name:ident (&mut self $(, $argument:ident: $ty:ty)*) $($result:ty)?) => {
        $($head)*(&mut self $(, $argument: $ty)*) $(-> $result)? {
            self.core.$name($($argument),*)
        }
    };
}
use forward;
