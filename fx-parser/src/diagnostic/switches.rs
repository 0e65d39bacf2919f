//! What `#pragma warning` has made of each numbered warning, at each place in the source.

use std::collections::BTreeMap;

use super::Code;
use crate::front::source::Span;

/// What becomes of a warning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Switch {
    #[default]
    Default,
    Disable,
    Error,
    Once,
}

impl Switch {
    pub(crate) const ALL: [Self; 4] = [Self::Default, Self::Disable, Self::Error, Self::Once];

    /// As the pragma spells it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Disable => "disable",
            Self::Error => "error",
            Self::Once => "once",
        }
    }
}

/// A switch for each code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Switches([Switch; Code::ALL.len()]);

impl Default for Switches {
    fn default() -> Self {
        Self([Switch::Default; Code::ALL.len()])
    }
}

impl Switches {
    pub(crate) fn get(&self, code: Code) -> Switch {
        self.0[code as usize]
    }

    pub(crate) fn set(&mut self, code: Code, switch: Switch) {
        self.0[code as usize] = switch;
    }
}

/// The switches from each offset of the source on.
#[derive(Clone, Debug, Default)]
pub(crate) struct SwitchMap(BTreeMap<u32, Switches>);

impl SwitchMap {
    /// A file that is read twice has its offsets once, and keeps the switches of its first reading.
    pub(crate) fn start(&mut self, from: Span, switches: Switches) {
        self.0.entry(from.start()).or_insert(switches);
    }

    pub(crate) fn at(&self, span: Span) -> Switches {
        self.0.range(..=span.start()).next_back().map(|(_, switches)| *switches).unwrap_or_default()
    }
}
