//! A preshader as text.

use std::fmt;

use super::{File, OPCODES, Place, Preshader, Source};
use crate::ir::RegisterSet;

impl fmt::Display for Preshader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "preshader")?;
        for input in &self.inputs {
            writeln!(f, "// c{}: {} {}", input.registers.start, input.ty, input.name.escape_debug())?;
        }
        for instruction in &self.instructions {
            write!(f, "{} ", OPCODES[instruction.opcode as usize].2)?;
            self.write(
                f,
                Source { first: instruction.destination, index: None },
                instruction.result_width(),
            )?;
            for (position, &source) in instruction.sources.iter().enumerate() {
                f.write_str(", ")?;
                self.write(f, source, instruction.source_width(position))?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

impl Preshader {
    fn write(&self, f: &mut fmt::Formatter<'_>, source: Source, width: u32) -> fmt::Result {
        let Place { file, offset } = source.first;
        if let (File::Literal, None) = (file, source.index) {
            let values: Vec<_> =
                (offset..offset + width).map(|each| self.literal(each).to_string()).collect();
            return write!(f, "({})", values.join(", "));
        }
        write!(f, "{}{}", file.prefix(), offset / 4)?;
        if let Some(first) = source.index {
            f.write_str("[")?;
            self.write(f, Source { first, index: None }, 1)?;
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
            Self::Output(RegisterSet::Float) => "oc",
            Self::Output(RegisterSet::Int) => "oi",
            Self::Output(RegisterSet::Bool) => "ob",
            Self::Temporary => "r",
        }
    }
}
