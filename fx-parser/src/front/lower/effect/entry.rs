//! The function that stands between a stage and the author's entry point, and gives semantics
//! their meaning: it reads inputs into arguments, makes the call, and writes the outputs.

use crate::diagnostic::Code;
use crate::front::checks::{Edges, Output, PositionInput};
use crate::front::lower::function::FormalParameter;
use crate::front::lower::{Failed, Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast::Modifiers;
use crate::ir::{
    Block, Direction, Expr, Function, Handle, Majority, Name, Numeric, Semantic, Shape, Space, Stage,
    Statement, Type, Usage, Variable,
};

const POSITION: Semantic = Semantic::new(Usage::Position, 0);
const RENDER_TARGETS: u8 = 4;

/// Whether `compile` supplies an argument, and not the stage before.
pub(super) fn is_uniform(parameter: &FormalParameter) -> bool {
    let has_semantics = parameter.syntax.declarator.bindings.semantic.is_some()
        || parameter
            .declared
            .ty
            .innermost()
            .members()
            .iter()
            .any(|member| member.semantic.is_some() || member.ty.numeric().is_none());
    parameter.syntax.ty.modifiers.contains(Modifiers::UNIFORM)
        || parameter.declared.ty.objects() > 0
        || parameter.direction == Direction::In && !has_semantics
}

/// A semantic as it was written. Arrays, matrices and structs take one index after another.
struct Cursor {
    /// In capitals, without its index.
    word: String,
    index: u32,
    centroid: bool,
}

impl Cursor {
    fn new(text: &str) -> Self {
        let mut word = text.to_ascii_uppercase();
        let mut centroid = false;
        if word.contains('_') {
            centroid = word.contains("_CENTROID");
            word = word.replace("_CENTROID", "").replace("_PP", "");
        }
        let letters = word.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let index = if letters == word.len() { 0 } else { word[letters..].parse().unwrap_or(u32::MAX) };
        word.truncate(letters);
        Self { word, index, centroid }
    }

    fn semantic(&self) -> Option<Semantic> {
        let (usage, first) = match self.word.as_str() {
            "SV_POSITION" => (Usage::Position, 0),
            "SV_TARGET" | "DIFFUSE" => (Usage::Color, 0),
            "SPECULAR" => (Usage::Color, 1),
            "SV_DEPTH" => (Usage::Depth, 0),
            word => (Usage::from_name(word)?, 0),
        };
        let index = u8::try_from(self.index.saturating_add(first)).ok()?;
        (index <= Semantic::MAX_INDEX).then_some(Semantic::new(usage, index))
    }
}

/// An argument, a result or a part of one, as it crosses the stage's edge.
struct Part<'p> {
    ty: &'p Type,
    majority: Majority,
    name: &'p str,
    /// The argument or function that it belongs to.
    span: Span,
}

struct Interface {
    stage: Stage,
    inputs: Vec<Handle<Variable>>,
    edges: Edges,
}

/// A function that a stage can run.
pub(super) struct Entry {
    pub function: Handle<Function>,
    pub edges: Edges,
}

impl Lowerer<'_> {
    pub(super) fn entry_function(
        &mut self,
        function: Handle<Function>,
        stage: Stage,
        mut body: Block,
        uniforms: Vec<Expr>,
    ) -> Lowered<Entry> {
        let (call, outcome) = self.in_block(|this| this.call_entry_point(function, stage, uniforms));
        let edges = outcome?;
        body.extend(call);
        body.push(Statement::Return(None));
        let function = self.add_generated_function(Function {
            name: "main".into(),
            arguments: Vec::new(),
            result: None,
            body,
        });
        Ok(Entry { function, edges })
    }

    fn call_entry_point(
        &mut self,
        function: Handle<Function>,
        stage: Stage,
        uniforms: Vec<Expr>,
    ) -> Lowered<Edges> {
        let signature = self.signatures[function.index()].clone();
        let syntax = signature.syntax.ok_or(Failed)?;
        let edges = Edges { span: syntax.name.span, ..Edges::default() };
        let mut interface = Interface { stage, inputs: Vec::new(), edges };
        let (mut arguments, mut written) = (Vec::new(), Vec::new());
        let mut uniforms = uniforms.into_iter();
        for parameter in &signature.parameters {
            if is_uniform(parameter) {
                self.warn_if_not_declared_uniform(parameter);
                arguments.extend(uniforms.next());
                continue;
            }
            let (declarator, declared) = (&parameter.syntax.declarator, &parameter.declared);
            let name = self.text(declarator.name.symbol);
            let part =
                Part { ty: &declared.ty, majority: declared.majority(), name, span: declarator.name.span };
            let semantic = declarator.bindings.semantic.map(|semantic| self.text(semantic.symbol));
            let mut cursor = semantic.map(Cursor::new);
            if let Some(cursor) = &mut cursor {
                cursor.centroid |= parameter.syntax.ty.modifiers.contains(Modifiers::CENTROID);
            }
            let is_read = parameter.direction != Direction::Out;
            let value =
                is_read.then(|| self.read_input(&mut interface, &part, cursor.as_mut())).transpose()?;
            if let Some(value) = value.filter(|_| parameter.direction == Direction::In) {
                arguments.push(value);
                continue;
            }
            let variable = self.module().add_variable(name, declared.ty.clone(), Space::Local);
            self.emit(Statement::Declare { variable, value });
            let place = self.module().load(variable);
            arguments.push(place);
            written.push((place, part, semantic));
        }
        let result_type = self.unit.module.functions[function].result.clone();
        let name = self.text(syntax.name.symbol);
        if let Some((result, ty)) = self.emit_call(function, arguments).zip(result_type.as_ref()) {
            let part = Part { ty, majority: signature.result_majority, name, span: syntax.name.span };
            let value = if ty.numeric().is_some_and(|ty| !ty.shape.is_matrix()) {
                result
            } else {
                self.named(result, "result")
            };
            written.push((value, part, syntax.bindings.semantic.map(|semantic| self.text(semantic.symbol))));
        }
        for (value, part, semantic) in written {
            self.write_output(&mut interface, value, &part, semantic.map(Cursor::new).as_mut())?;
        }
        if stage == Stage::Vertex && interface.edges.output(POSITION).is_none() {
            return Err(
                self.error(syntax.name.span, format!("the vertex shader `{name}` has no POSITION output"))
            );
        }
        Ok(interface.edges)
    }

    fn warn_if_not_declared_uniform(&mut self, parameter: &FormalParameter) {
        let is_plain = parameter.declared.ty.objects() == 0 && parameter.default.is_none();
        if is_plain && !parameter.syntax.ty.modifiers.contains(Modifiers::UNIFORM) {
            let name = parameter.syntax.declarator.name;
            let message =
                format!("`{}` has no semantic, so it is taken to be `uniform`", self.text(name.symbol));
            self.report.coded(Code::MissingSemantic, name.span, message);
        }
    }

    /// A value in a local of its own, unless it is in one already.
    fn named(&mut self, value: Expr, name: &str) -> Expr {
        if self.unit.module.root_variable(value).is_some() {
            return value;
        }
        let ty = self.ty(value).clone();
        let variable = self.module().add_variable(name, ty, Space::Local);
        self.emit(Statement::Declare { variable, value: Some(value) });
        self.module().load(variable)
    }

    /// Visits the fields or elements of a part, each with its position and the semantic that it takes.
    fn each_inner(
        &mut self,
        part: &Part,
        mut cursor: Option<&mut Cursor>,
        mut visit: impl FnMut(&mut Self, usize, &Part, Option<&mut Cursor>) -> Lowered<()>,
    ) -> Lowered<()> {
        if let Type::Array(array) = part.ty {
            let element = Part { ty: &array.element, ..*part };
            return (0..array.len as usize)
                .try_for_each(|index| visit(self, index, &element, cursor.as_deref_mut()));
        }
        part.ty.members().iter().enumerate().try_for_each(|(index, member)| {
            let field =
                Part { ty: &member.ty, majority: member.majority, name: &member.name, span: part.span };
            // A semantic on the whole struct overrules those of its fields.
            let mut own = member.semantic.as_deref().map(Cursor::new);
            visit(self, index, &field, cursor.as_deref_mut().or(own.as_mut()))
        })
    }

    fn require_semantic<'c>(
        &mut self,
        part: &Part,
        cursor: Option<&'c mut Cursor>,
    ) -> Lowered<&'c mut Cursor> {
        cursor.ok_or_else(|| {
            let message = format!("`{}` crosses the edge of a shader, so it needs a semantic", part.name);
            self.error_with_help(
                part.span,
                message,
                "write one after a colon, such as `: TEXCOORD0` or `: COLOR`",
            )
        })
    }

    fn read_input(
        &mut self,
        interface: &mut Interface,
        part: &Part,
        cursor: Option<&mut Cursor>,
    ) -> Lowered<Expr> {
        let Some(ty) = part.ty.numeric() else {
            let mut parts = Vec::with_capacity(part.ty.members().len());
            self.each_inner(part, cursor, |this, _, inner, cursor| {
                parts.push(this.read_input(interface, inner, cursor)?);
                Ok(())
            })?;
            return Ok(self.compose(parts, part.ty.clone()));
        };
        let cursor = self.require_semantic(part, cursor)?;
        let (count, width) = register_grid(ty.shape, part.majority);
        let mut registers = Vec::with_capacity(count.into());
        for _ in 0..count {
            let register = self.input_register(interface, part, cursor)?;
            registers.push(self.reshape(register, Numeric::row(ty.scalar, width)));
            cursor.index = cursor.index.saturating_add(1);
        }
        if !ty.shape.is_matrix() {
            return Ok(self.reshape(registers[0], ty));
        }
        let matrix = self.matrix(registers);
        Ok(if part.majority == Majority::Column { self.transposed(matrix) } else { matrix })
    }

    fn input_register(&mut self, interface: &mut Interface, part: &Part, cursor: &Cursor) -> Lowered<Expr> {
        let is_pixel = interface.stage == Stage::Pixel;
        let (space, ty) = match (cursor.word.as_str(), cursor.semantic()) {
            ("VFACE" | "SV_ISFRONTFACE", _) if is_pixel => (Space::Facing, Numeric::FLOAT),
            ("VPOS", _) | (_, Some(POSITION)) if is_pixel => (Space::PixelPosition, Numeric::FLOAT4),
            (_, Some(semantic)) => {
                (Space::Input { semantic, centroid: cursor.centroid && is_pixel }, Numeric::FLOAT4)
            }
            (_, None) => return Ok(self.unknown_input(part, cursor)),
        };
        let is_same = |other: &Space| match (other, &space) {
            (Space::Input { semantic: a, .. }, Space::Input { semantic: b, .. }) => a == b,
            (a, b) => a == b,
        };
        let variables = &self.unit.module.variables;
        let variable =
            interface.inputs.iter().copied().find(|&input| is_same(&variables[input].space)).unwrap_or_else(
                || *interface.inputs.push_mut(self.module().add_variable(part.name, ty, space)),
            );
        let value = self.module().load(variable);
        if is_pixel && cursor.semantic() == Some(POSITION) {
            let (name, is_system_value) = (part.name.into(), cursor.word == "SV_POSITION");
            interface.edges.positions.insert(value, PositionInput { name, span: part.span, is_system_value });
        }
        if cursor.word == "SV_ISFRONTFACE" {
            return Ok(self.module().math(crate::ir::MathFunction::Saturate, [value]));
        }
        Ok(value)
    }

    /// Nothing supplies it, which the linker objects to only if the shader reads it.
    fn unknown_input(&mut self, part: &Part, cursor: &Cursor) -> Expr {
        let semantic = format!("{}{}", cursor.word, cursor.index);
        let variable = self.module().add_variable(semantic, Numeric::FLOAT4, Space::External);
        let value = self.module().load(variable);
        self.record_origins(part.span);
        value
    }

    fn write_output(
        &mut self,
        interface: &mut Interface,
        value: Expr,
        part: &Part,
        cursor: Option<&mut Cursor>,
    ) -> Lowered<()> {
        let Some(ty) = part.ty.numeric() else {
            return self.each_inner(part, cursor, |this, index, inner, cursor| {
                let inner_value = match part.ty {
                    Type::Array(_) => this.module().element(value, index as u32),
                    _ => this.module().member(value, index),
                };
                this.write_output(interface, inner_value, inner, cursor)
            });
        };
        let cursor = self.require_semantic(part, cursor)?;
        let (count, width) = register_grid(ty.shape, part.majority);
        let value = if ty.shape.is_matrix() && part.majority == Majority::Column {
            self.transposed(value)
        } else {
            value
        };
        for index in 0..count {
            let row = if ty.shape.is_matrix() { self.module().element(value, index.into()) } else { value };
            let value = self.reshape(row, Numeric::floats(width));
            let register = self.output_register(interface, part, cursor, width)?;
            let place = self.module().swizzle(register, 0..width);
            self.emit(Statement::Store { place, value });
            cursor.index = cursor.index.saturating_add(1);
        }
        Ok(())
    }

    fn output_register(
        &mut self,
        interface: &mut Interface,
        part: &Part,
        cursor: &Cursor,
        components: u8,
    ) -> Lowered<Expr> {
        let semantic = cursor.semantic().filter(|semantic| match (interface.stage, semantic.usage) {
            (Stage::Vertex, _) => cursor.word != "SV_TARGET",
            (Stage::Pixel, Usage::Color) => semantic.index < RENDER_TARGETS,
            (Stage::Pixel, usage) => usage == Usage::Depth && semantic.index == 0,
        });
        let semantic = semantic.ok_or_else(|| {
            let Cursor { word, index, .. } = cursor;
            self.error(
                part.span,
                format!("`{}` cannot be an output of this shader as {word}{index}", part.name),
            )
        })?;
        if let Some(Output { name: other, .. }) = interface.edges.output(semantic) {
            return Err(self
                .error(part.span, format!("`{other}` and `{}` are both written to {semantic}", part.name)));
        }
        let name: Name = part.name.into();
        let variable = self.module().add_variable(name.clone(), Numeric::FLOAT4, Space::Output(semantic));
        interface.edges.outputs.push(Output { semantic, name, components, span: part.span });
        Ok(self.module().load(variable))
    }
}

/// How many registers a value takes between stages, and how many components of each.
fn register_grid(shape: Shape, majority: Majority) -> (u8, u8) {
    match (shape, majority) {
        (Shape::Matrix { rows, columns }, Majority::Column) => (columns, rows),
        _ => (shape.rows(), shape.columns()),
    }
}
