//! One instruction: its name, the modifiers joined to that, and its operands.

use super::cursor::{Cursor, Fault, Parsed};
use super::operand::{Operand, boolean, integer, number};
use crate::bytecode::spelling::{COMPARISONS, DIMENSIONS, SHIFTS, meaning};
use crate::bytecode::{
    Control, Declaration, Destination, Instruction, Opcode, Operation, RegisterKind, Rigor, Source, Version,
};
use crate::front::source::Span;
use crate::front::token::TokenKind;
use crate::ir::{Profile, SamplerDimension, Semantic};

/// Reads an instruction that `version` has, and gives the span of its name.
pub(super) fn parse(cursor: &mut Cursor<'_>, version: Version, rigor: Rigor) -> Parsed<(Instruction, Span)> {
    let profile = version.profile();
    let co_issue = cursor.eat(TokenKind::Plus);
    let mut predicate = None;
    if cursor.eat(TokenKind::OpenParen) {
        predicate = Some(Operand::parse(cursor, profile)?.source());
        cursor.expect(TokenKind::CloseParen, "`)`")?;
    }
    let (word, span) = cursor.expect(TokenKind::Word, "an instruction")?;
    let word = word.to_ascii_lowercase();
    let mut suffixes: Vec<_> = word.split('_').collect();
    let name = suffixes.remove(0);
    let mut reader = Reader { cursor, profile, name, span, suffixes, operands: Vec::new() };
    let instruction = match name {
        "dcl" | "def" | "defi" | "defb" if co_issue || predicate.is_some() => {
            return Err(Fault::new(span, format!("`{name}` cannot be paired or predicated")));
        }
        "dcl" => reader.declaration()?,
        "def" => Instruction::DefineFloat(
            reader.defined(RegisterKind::Const)?,
            reader.values(number)?.map(|x| x as f32),
        ),
        "defi" => Instruction::DefineInt(reader.defined(RegisterKind::ConstInt)?, reader.values(integer)?),
        "defb" => Instruction::DefineBool(
            reader.defined(RegisterKind::ConstBool)?,
            reader.values::<_, 1>(boolean)?[0],
        ),
        _ => Instruction::Operation(reader.operation(co_issue, predicate)?),
    };
    if let Some(suffix) = reader.suffixes.first() {
        return Err(Fault::new(span, format!("`{name}` cannot take `_{suffix}` here")));
    }
    version.check(&instruction, rigor).map_err(|violation| {
        let culprit = violation.operand.and_then(|index| reader.operands.get(index));
        Fault::new(*culprit.unwrap_or(&span), violation.message)
    })?;
    Ok((instruction, span))
}

struct Reader<'r, 'a> {
    cursor: &'r mut Cursor<'a>,
    profile: Profile,
    name: &'r str,
    span: Span,
    /// The parts of the name after each `_` that are not yet understood.
    suffixes: Vec<&'r str>,
    operands: Vec<Span>,
}

impl Reader<'_, '_> {
    /// Removes the first suffix that `read` understands.
    fn take<T>(&mut self, read: impl Fn(&str) -> Option<T>) -> Option<T> {
        let (index, value) =
            self.suffixes.iter().enumerate().find_map(|(index, text)| Some((index, read(text)?)))?;
        self.suffixes.remove(index);
        Some(value)
    }

    fn flag(&mut self, name: &str) -> bool {
        self.take(|text| (text == name).then_some(())).is_some()
    }

    fn operand(&mut self) -> Parsed<Operand> {
        Operand::parse(self.cursor, self.profile).inspect(|operand| self.operands.push(operand.span))
    }

    fn destination(&mut self, operand: &Operand) -> Parsed<Destination> {
        Ok(Destination {
            shift: self.take(|text| meaning(&SHIFTS, text)).unwrap_or(0),
            saturate: self.flag("sat"),
            partial_precision: self.flag("pp"),
            centroid: self.flag("centroid"),
            ..operand.destination()?
        })
    }

    fn declaration(&mut self) -> Parsed<Instruction> {
        let operand = self.operand()?;
        let destination = self.destination(&operand)?;
        if destination.saturate {
            self.cursor.doubt(self.span, "`_sat` means nothing in a declaration");
        }
        let declared =
            self.take(|text| meaning(&DIMENSIONS, text).map(Declaration::Sampler).or_else(|| semantic(text)));
        let implied = match destination.register.kind {
            RegisterKind::Sampler => Declaration::Sampler(SamplerDimension::D2),
            _ => Declaration::Plain,
        };
        Ok(Instruction::Declare(declared.unwrap_or(implied), destination))
    }

    fn defined(&mut self, kind: RegisterKind) -> Parsed<u16> {
        let operand = self.operand()?;
        match operand.destination()? {
            Destination { register, relative: None, .. } if register.kind == kind => Ok(register.index),
            _ => Err(Fault::new(operand.span, format!("`{}` cannot define this register", self.name))),
        }
    }

    fn values<T: Copy + Default, const N: usize>(
        &mut self,
        read: fn(&mut Cursor<'_>) -> Parsed<T>,
    ) -> Parsed<[T; N]> {
        let mut values = [T::default(); N];
        for value in &mut values {
            self.cursor.expect(TokenKind::Comma, "`,` and another value")?;
            *value = read(self.cursor)?;
        }
        Ok(values)
    }

    fn opcode(&mut self) -> Parsed<(Opcode, Control)> {
        let comparison = self.take(|text| meaning(&COMPARISONS, text));
        let (name, control) = match (self.name, comparison) {
            ("texldp", None) => ("texld", Control::Project),
            ("texldb", None) => ("texld", Control::Bias),
            (name, _) => (name, comparison.map_or(Control::None, Control::Compare)),
        };
        let mut named = Opcode::ALL.iter().filter(|opcode| opcode.name() == name).peekable();
        let message = match (named.peek(), comparison) {
            (None, _) => "is not an instruction",
            (_, None) => "needs a comparison, such as `_lt`",
            (_, Some(_)) => "takes no comparison",
        };
        let opcode = named.find(|opcode| opcode.compares() == comparison.is_some());
        Ok((*opcode.ok_or_else(|| Fault::new(self.span, format!("`{name}` {message}")))?, control))
    }

    fn operation(&mut self, co_issue: bool, predicate: Option<Source>) -> Parsed<Operation> {
        let (opcode, control) = self.opcode()?;
        let wanted = usize::from(opcode.has_destination()) + opcode.source_count(self.profile);
        let mut operands = Vec::with_capacity(wanted);
        while wanted > 0 && (operands.is_empty() || self.cursor.eat(TokenKind::Comma)) {
            operands.push(self.operand()?);
        }
        // That the profile lacks the instruction is the better message, and comes later.
        if operands.len() != wanted && opcode.is_in(self.profile) {
            let (name, given) = (self.name, operands.len());
            let message =
                format!("`{name}` is given {given} operands, but takes {wanted} in {}", self.profile);
            return Err(Fault::new(self.cursor.span_from(self.span), message));
        }
        let (written, read) = operands.split_at(opcode.has_destination().into());
        let destination = written.first().map(|operand| self.destination(operand)).transpose()?;
        let sources = read.iter().map(Operand::source).collect();
        Ok(Operation { opcode, control, co_issue, predicate, destination, sources })
    }
}

fn semantic(text: &str) -> Option<Declaration> {
    Semantic::from_name(text).map(|Semantic { usage, index }| Declaration::Semantic(usage, index))
}
