//! A preshader as text.

use std::fmt;

use super::{File, OPCODES, Place, Preshader, Source};
use crate::binary::listing::{EXACT_DIGITS, general};
use crate::ir::RegisterSet;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Plain,
    /// Float outputs look like inputs, and destinations and literals are as wide as their instruction.
    Fxc,
}

impl fmt::Display for Preshader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "preshader")?;
        for input in &self.inputs {
            writeln!(f, "// c{}: {} {}", input.registers.start, input.ty, input.name.escape_debug())?;
        }
        self.write_instructions(f, Style::Plain)
    }
}

impl Preshader {
    /// The instructions alone.
    pub(crate) fn as_fxc_lists_it(&self) -> impl fmt::Display {
        fmt::from_fn(|f| self.write_instructions(f, Style::Fxc))
    }

    fn write_instructions(&self, f: &mut fmt::Formatter<'_>, style: Style) -> fmt::Result {
        for instruction in &self.instructions {
            let (indent, width) = match style {
                Style::Plain => ("", instruction.result_width()),
                Style::Fxc => ("    ", instruction.width),
            };
            write!(f, "{indent}{} ", OPCODES[instruction.opcode as usize].2)?;
            self.write(f, Source { first: instruction.destination, index: None }, width, style)?;
            for (position, &source) in instruction.sources.iter().enumerate() {
                f.write_str(", ")?;
                match (style, source.first.file, source.index, instruction.source_width(position)) {
                    (Style::Fxc, File::Literal, None, 1) => {
                        let number = general(self.literal(source.first.offset), EXACT_DIGITS);
                        write!(f, "({})", vec![number; width as usize].join(", "))
                    }
                    (.., own_width) => self.write(f, source, own_width, style),
                }?;
            }
            writeln!(f)?;
        }
        Ok(())
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, source: Source, width: u32, style: Style) -> fmt::Result {
        let Place { file, offset } = source.first;
        if let (File::Literal, None) = (file, source.index) {
            let text = |value: f64| {
                if style == Style::Fxc { general(value, EXACT_DIGITS) } else { value.to_string() }
            };
            let values: Vec<_> = (offset..offset + width).map(|each| text(self.literal(each))).collect();
            return write!(f, "({})", values.join(", "));
        }
        let is_bare = (style, file) == (Style::Fxc, File::Output(RegisterSet::Float));
        write!(f, "{}{}", if is_bare { File::Input } else { file }.prefix(), offset / 4)?;
        if let Some(first) = source.index {
            f.write_str("[")?;
            self.write(f, Source { first, index: None }, 1, style)?;
            f.write_str("]")?;
        }
        if (offset % 4, width) != (0, 4) {
            f.write_str(".")?;
            (offset..offset + width)
                .try_for_each(|each| f.write_str(["x", "y", "z", "w"][each as usize % 4]))?;
        }
        Ok(())
    }

    pub(crate) fn literal(&self, offset: u32) -> f64 {
        self.literals.get(offset as usize).copied().unwrap_or(0.0)
    }
}

impl File {
    pub(crate) fn prefix(self) -> &'static str {
        match self {
            Self::Literal => "l",
            Self::Input => "c",
            Self::Texel => "v",
            Self::Output(RegisterSet::Float) => "oc",
            Self::Output(RegisterSet::Int) => "oi",
            Self::Output(RegisterSet::Bool) => "ob",
            Self::Temporary => "r",
        }
    }
}
