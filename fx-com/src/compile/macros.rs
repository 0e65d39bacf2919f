//! Lists of `D3DXMACRO`, which is also `D3D_SHADER_MACRO`.

use crate::com::argument::{List, Text};

#[repr(C)]
struct Macro<'a> {
    name: Text<'a>,
    definition: Text<'a>,
}

/// Null, or a list that ends with a null name.
#[repr(transparent)]
pub struct Macros<'a>(List<'a, Macro<'a>>);

/// A macro's name and body.
pub(super) type Definition = (String, String);

impl Macros<'_> {
    pub(super) fn to_vec(&self) -> Vec<Definition> {
        let read = |index| {
            // SAFETY: the list is not null, and no earlier name was.
            let Macro { name, definition } = unsafe { self.0.get(index) };
            Some((name.get()?.into(), definition.get().unwrap_or_default().into()))
        };
        if self.0.is_null() { Vec::new() } else { (0..).map_while(read).collect() }
    }
}
