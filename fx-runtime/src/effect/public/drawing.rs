//! Techniques, passes and the device.

use std::rc::Rc;
use std::sync::Arc;

use fx_parser::ir;

use super::forward;
use crate::{BeginFlags, Device, HandleOrName, Result, StateManager, TechniqueHandle};
#[cfg(doc)]
use crate::{Capabilities, Error, HResult};

forward! {
    /// The device that it draws on.
    #[doc(alias = "GetDevice")]
    fn device(&self) -> &Device;

    /// What it was made from. The values there are the first ones, not the present ones.
    fn ir(&self) -> &Arc<ir::Effect>;

    /// Lets go of all that would block [`Device::reset`]: the state blocks, and default-pool textures in
    /// parameters, shared ones too, and parameter blocks. A technique that was begun ends, with nothing restored.
    ///
    /// Until [`on_reset_device`](Self::on_reset_device) the effect cannot draw, but its parameters work.
    #[doc(alias = "OnLostDevice")]
    fn on_lost_device(&mut self) -> Result<()>;

    /// Lets the effect draw again after [`Device::reset`]. Default-pool textures must be set anew.
    #[doc(alias = "OnResetDevice")]
    fn on_reset_device(&mut self) -> Result<()>;

    /// The technique that [`begin`](Self::begin) uses, at first the first. `None` if there are none.
    #[doc(alias = "GetCurrentTechnique")]
    fn current_technique(&self) -> Option<TechniqueHandle>;

    /// Makes a technique the current one.
    #[doc(alias = "SetTechnique")]
    fn set_technique(&mut self, technique: impl HandleOrName<TechniqueHandle>) -> Result<()>;

    /// Starts the current technique and gives its number of passes. It sets no state, but saves those that
    /// the passes can change, in a state block that lives until [`on_lost_device`](Self::on_lost_device).
    ///
    /// A second call before [`end`](Self::end) starts afresh, and what the first saved is forgotten.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidCall`] between `on_lost_device` and [`on_reset_device`](Self::on_reset_device), if there
    /// is no technique, or if state is to be saved while the device records a state block.
    #[doc(alias = "Begin")]
    fn begin(&mut self, flags: BeginFlags) -> Result<u32>;

    /// Sets every state of a pass of the current technique.
    ///
    /// If a selector has gone out of range since [`begin`](Self::begin), this fails once and sets nothing.
    /// From then on the pass uses the last element that was in range.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidCall`] without `begin`, inside a pass, or if there is no such pass. [`Error::Failed`]
    /// for that selector, or if the effect's expressions take too many steps.
    #[doc(alias = "BeginPass")]
    fn begin_pass(&mut self, index: u32) -> Result<()>;

    /// Inside a pass, sends what depends on the parameters set since the pass began or was last committed.
    /// Outside one it does nothing.
    #[doc(alias = "CommitChanges")]
    fn commit_changes(&mut self) -> Result<()>;

    /// Closes the open pass, if there is one. It restores nothing.
    #[doc(alias = "EndPass")]
    fn end_pass(&mut self) -> Result<()>;

    /// Ends the technique, if one was begun, and restores what [`begin`](Self::begin) saved.
    #[doc(alias = "End")]
    fn end(&mut self) -> Result<()>;

    /// Checks each pass, under the present values, against the device's [`Capabilities`], and has the
    /// driver build its shaders. The device's states stay as they are.
    ///
    /// An error with [`HResult::Fail`] says what the device lacks, or which selector is out of range. A
    /// device that is lost gives [`Error::DeviceLost`].
    #[doc(alias = "ValidateTechnique")]
    fn validate_technique(&mut self, technique: impl HandleOrName<TechniqueHandle>) -> Result<()>;

    /// The first technique after `after`, or with `None` of all, that
    /// [validates](Self::validate_technique). It fails if the device is lost.
    #[doc(alias = "FindNextValidTechnique")]
    fn find_next_valid_technique(
        &mut self, after: Option<TechniqueHandle>
    ) -> Result<Option<TechniqueHandle>>;

    /// Has the driver build every shader of every pass, each element of a shader array included, with a
    /// shader of the other stage that the pass can bind. [`Error::Link`] names the first pass that fails.
    fn link(&self) -> Result<()>;

    /// Has passes set their states through `manager`, or with `None` on the device again.
    #[doc(alias = "SetStateManager")]
    fn set_state_manager(&mut self, manager: Option<Rc<dyn StateManager>>);

    /// What passes set their states through. At first there is none.
    #[doc(alias = "GetStateManager")]
    fn state_manager(&self) -> Option<&Rc<dyn StateManager>>;
}
