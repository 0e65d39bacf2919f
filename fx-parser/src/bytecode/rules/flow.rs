//! Blocks are balanced and not too deep, and hold nothing that needs neighbouring pixels to keep in step.

use super::limits::Limits;
use super::{Checked, RuleError, require};
use crate::bytecode::Opcode::{self, *};
use crate::bytecode::{Bytecode, Operation, RegisterKind as Kind};

#[derive(Clone, Copy, PartialEq)]
enum Nesting {
    Static,
    Dynamic,
    Loop,
}

struct Block {
    /// What opened it, or `Else`.
    opcode: Opcode,
    nesting: Nesting,
    /// Whether pixels may take different ways through it.
    varies: bool,
    /// Whether it takes the gradient of a computed value.
    has_gradient: bool,
}

pub(super) fn check(shader: &Bytecode, limits: &Limits) -> Result<(), RuleError> {
    let mut flow = Flow { limits, blocks: Vec::new(), static_count: 0, is_in_subroutine: false };
    shader.check_operations(|operation| flow.step(operation))?;
    require(flow.blocks.is_empty(), || "a block is never ended".to_owned()).map_err(RuleError)
}

struct Flow<'a> {
    limits: &'a Limits,
    blocks: Vec<Block>,
    static_count: usize,
    is_in_subroutine: bool,
}

impl Flow<'_> {
    fn step(&mut self, operation: &Operation) -> Checked {
        let Operation { opcode, sources, .. } = operation;
        let reads = |kind| sources.iter().any(|source| source.register.kind == kind);
        let varies = sources.iter().any(|each| !matches!(each.register.kind, Kind::Const | Kind::ConstBool));
        match opcode {
            If if reads(Kind::ConstBool) => self.open(If, Nesting::Static, false)?,
            If | IfC => self.open(If, Nesting::Dynamic, varies)?,
            Loop | Rep => self.open(*opcode, Nesting::Loop, false)?,
            Else => {
                let block = self.close(&[If])?;
                self.open(Else, block.nesting, block.varies)?;
            }
            EndIf => _ = self.close(&[If, Else])?,
            EndLoop => _ = self.close(&[Loop])?,
            EndRep => _ = self.close(&[Rep])?,
            Break | BreakC | BreakP => self.leave_loop(varies)?,
            Call | CallNz if !reads(Kind::Predicate) => self.count_static()?,
            Label => self.is_in_subroutine = true,
            TexLd | Dsx | Dsy if sources[0].register.kind == Kind::Temp => {
                self.blocks.iter_mut().for_each(|block| block.has_gradient = true);
            }
            _ => {}
        }
        require(!self.blocks.iter().any(|block| block.varies && block.has_gradient), || {
            "a computed value has no gradient where flow control varies between pixels".to_owned()
        })?;
        let written = operation.destination.iter().map(|destination| destination.relative);
        let mut indices = written.chain(sources.iter().map(|source| source.relative)).flatten();
        let has_counter = self.is_in_subroutine || self.blocks.iter().any(|block| block.opcode == Loop);
        require(has_counter || indices.all(|index| index.register.kind != Kind::Loop), || {
            "aL is used outside `loop`".to_owned()
        })
    }

    fn open(&mut self, opcode: Opcode, nesting: Nesting, varies: bool) -> Checked {
        let (limit, what) = match nesting {
            Nesting::Static => (self.limits.static_depth, "static branches"),
            Nesting::Dynamic => (self.limits.dynamic_depth, "dynamic branches"),
            Nesting::Loop => (self.limits.loop_depth, "loops"),
        };
        let depth = self.blocks.iter().filter(|block| block.nesting == nesting).count();
        require(depth < limit, || match limit {
            0 => format!("{} has no {what}", self.limits.name),
            _ => format!("{} nests {what} only {limit} deep", self.limits.name),
        })?;
        self.blocks.push(Block { opcode, nesting, varies, has_gradient: false });
        if nesting == Nesting::Dynamic { Ok(()) } else { self.count_static() }
    }

    fn close(&mut self, openers: &[Opcode]) -> Result<Block, String> {
        let block = self.blocks.pop().filter(|block| openers.contains(&block.opcode));
        block.ok_or_else(|| format!("there is no `{}` to end", openers[0].name()))
    }

    fn leave_loop(&mut self, varies: bool) -> Checked {
        let innermost = self.blocks.iter().rposition(|block| block.nesting == Nesting::Loop);
        let left = &mut self.blocks[innermost.ok_or("there is no loop to leave")?..];
        left[0].varies = varies || left.iter().any(|block| block.varies);
        Ok(())
    }

    fn count_static(&mut self) -> Checked {
        self.static_count += 1;
        let Limits { name, static_count, .. } = *self.limits;
        require(self.static_count <= static_count, || {
            format!("{name} has at most {static_count} static flow control instructions")
        })
    }
}
