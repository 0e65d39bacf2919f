//! What can be assigned to, and the operators that assign.

use super::part::Step;
use crate::diagnostic::Code;
use crate::front::lower::emit::Operand;
use crate::front::lower::{Failed, Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast::{self, ExprKind};
use crate::ir::{Expr, ExpressionKind, Object, Space, Statement, Type};

/// Something that HLSL can assign to. Only `Direct` is a place of the IR.
#[derive(Clone, Debug)]
pub(in crate::front::lower) enum Place {
    Direct(Expr),
    /// A value made of several places, such as a matrix swizzle's runs from each row.
    Scattered {
        runs: Vec<Expr>,
        ty: Type,
        is_mask: bool,
    },
    /// `(type) place`, which converts on the way in and out.
    Cast {
        inner: Box<Place>,
        ty: Type,
    },
}

impl<'a> Lowerer<'a> {
    /// Whether an expression has the form of a place.
    pub(in crate::front::lower) fn names_a_place(&self, expr: &ast::Expr) -> bool {
        match &expr.kind {
            ExprKind::Name(path) => self.scopes.variable(path).is_some(),
            ExprKind::Member(base, _) | ExprKind::Index(base, _) | ExprKind::Cast { value: base, .. } => {
                self.names_a_place(base)
            }
            _ => false,
        }
    }

    pub(in crate::front::lower) fn place(&mut self, expr: &'a ast::Expr) -> Lowered<Place> {
        match &expr.kind {
            ExprKind::Name(path) => self.named_value(path).map(Place::Direct),
            ExprKind::Member(base, name) => {
                let whole = self.place(base)?;
                let selection = self.selection(&self.place_type(&whole), *name)?;
                self.part(whole, &Step::Select(selection), base.span)
            }
            ExprKind::Index(base, index) => {
                let position = Operand { value: self.position(index)?, span: index.span };
                let whole = self.place(base)?;
                self.part(whole, &Step::Index(position), base.span)
            }
            ExprKind::Cast { ty, dimensions, value } => {
                let ty = self.cast_type(ty, dimensions)?;
                let inner = self.place(value)?;
                Ok(self.cast_place(inner, ty))
            }
            ExprKind::Construct { ty, arguments } => self.constructor_place(ty, arguments, expr.span),
            _ => Err(self.not_assignable(expr.span)),
        }
    }

    pub(super) fn cast_place(&self, inner: Place, ty: Type) -> Place {
        if self.place_type(&inner) == ty { inner } else { Place::Cast { inner: Box::new(inner), ty } }
    }

    /// `float4(a, b) = value`, which the compilers of 2006 took.
    fn constructor_place(
        &mut self,
        ty: &'a ast::Type,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Lowered<Place> {
        let ty = self.declared_type(ty)?.ty;
        let runs =
            arguments.iter().map(|argument| self.direct_place(argument)).collect::<Lowered<Vec<_>>>()?;
        if runs.iter().map(|&run| self.ty(run).components()).sum::<usize>() != ty.components()
            || ty.objects() > 0
        {
            return Err(self.not_assignable(span));
        }
        self.report
            .coded(Code::ConstantAssigned, span, "this assigns to a constructor")
            .help("assign to each part");
        Ok(Place::Scattered { runs, ty, is_mask: true })
    }

    fn direct_place(&mut self, expr: &'a ast::Expr) -> Lowered<Expr> {
        match self.place(expr)? {
            Place::Direct(place) => Ok(place),
            _ => Err(self.not_assignable(expr.span)),
        }
    }

    pub(super) fn not_assignable(&mut self, span: Span) -> Failed {
        self.error(span, "this cannot be assigned to")
    }

    pub(super) fn place_type(&self, place: &Place) -> Type {
        match place {
            Place::Direct(place) => self.ty(*place).clone(),
            Place::Scattered { ty, .. } | Place::Cast { ty, .. } => ty.clone(),
        }
    }

    pub(in crate::front::lower) fn read(&mut self, place: &Place, span: Span) -> Lowered<Expr> {
        match place {
            Place::Direct(place) => Ok(*place),
            Place::Scattered { runs, ty, .. } => Ok(self.assemble(runs.clone(), ty)),
            Place::Cast { inner, ty } => {
                let value = self.read(inner, span)?;
                self.cast(Operand { value, span }, ty)
            }
        }
    }

    /// Checks that a place may be written, and notes that it is.
    pub(in crate::front::lower) fn check_writable(&mut self, place: &Place, span: Span) -> Lowered<()> {
        const REPEATED: &str = "a swizzle that names a component twice cannot be assigned to";
        let target = match place {
            Place::Direct(target) => *target,
            Place::Scattered { runs, is_mask: true, .. } => {
                return runs.iter().try_for_each(|&run| self.check_writable(&Place::Direct(run), span));
            }
            Place::Scattered { .. } => return Err(self.error(span, REPEATED)),
            Place::Cast { inner, .. } => return self.check_writable(inner, span),
        };
        let module = &self.unit.module;
        match *module.kind(target) {
            ExpressionKind::Swizzle { pattern, .. } if !pattern.is_mask() => {
                return Err(self.error(span, REPEATED));
            }
            ExpressionKind::Index { base, index } if self.is_unaddressable(base, index) => {
                let message = "shader models 1 to 3 cannot choose at run time which component to write";
                return Err(self.error(span, message));
            }
            _ => {}
        }
        let Some(root) = module.root_variable(target) else { return Err(self.not_assignable(span)) };
        let variable = &module.variables[root];
        if self.read_only.contains(&root) {
            return Err(self.error(span, format!("`{}` is `const` and cannot be changed", variable.name)));
        }
        // A static that no function writes is a constant by the time that passes are lowered.
        if matches!(variable.space, Space::Constant(_)) {
            return Err(self.error(span, format!("a pass or a sampler cannot change `{}`", variable.name)));
        }
        if variable.space == Space::Parameter {
            let is_read_by_shaders =
                matches!(variable.ty.innermost(), Type::Object(Object::Sampler(_) | Object::Texture(_)));
            if variable.ty.objects() > 0 && (!is_read_by_shaders || self.scopes.is_global()) {
                return Err(self.not_assignable(span));
            }
            if !self.static_parameters.contains(&root) {
                let message =
                    format!("`{}` is a parameter: this changes only the shader's own copy", variable.name);
                self.report.coded(Code::ConstantAssigned, span, message);
            }
        }
        if variable.space != Space::Local {
            self.function.touches_globals = true;
            self.written_globals.insert(root);
        }
        Ok(())
    }

    /// Whether `base[index]` is a component that no unrolling of loops could make a fixed one.
    fn is_unaddressable(&self, base: Expr, mut index: Expr) -> bool {
        let module = &self.unit.module;
        if module.ty(base).numeric().is_none_or(|numeric| numeric.shape.is_matrix()) {
            return false;
        }
        while let ExpressionKind::Convert(inner) = *module.kind(index) {
            index = inner;
        }
        module.root_variable(index).is_some_and(|root| module.variables[root].space == Space::Parameter)
    }

    /// Converts and stores into a place that has been checked.
    pub(in crate::front::lower) fn store(&mut self, place: &Place, operand: Operand) -> Lowered<()> {
        let value = self.implicit(operand, &self.place_type(place))?;
        match place {
            &Place::Direct(place) => self.emit(Statement::Store { place, value }),
            Place::Scattered { runs, .. } => {
                let mut pieces = vec![self.snapshot(value)];
                for &place in runs {
                    let value = self.take(&mut pieces, &self.ty(place).clone());
                    self.emit(Statement::Store { place, value });
                }
            }
            Place::Cast { inner, ty } => {
                let kept = self.leading_part((**inner).clone(), ty, operand.span)?;
                let value = self.cast(Operand { value, ..operand }, &self.place_type(&kept))?;
                self.store(&kept, Operand { value, ..operand })?;
            }
        }
        Ok(())
    }

    fn writable_place(&mut self, target: &'a ast::Expr) -> Lowered<Place> {
        let place = self.place(target)?;
        self.record_origins(target.span);
        self.check_writable(&place, target.span)?;
        Ok(place)
    }

    pub(super) fn assignment(
        &mut self,
        op: Option<ast::BinaryOp>,
        target: &'a ast::Expr,
        value: &'a ast::Expr,
    ) -> Lowered<Expr> {
        let (place, operand) = (self.writable_place(target), self.operand(value));
        let (place, mut operand) = (place?, operand?);
        if let Some(op) = op {
            let old = Operand { value: self.read(&place, target.span)?, span: target.span };
            operand.value = self.binary(op, old, operand)?;
        }
        self.store(&place, operand)?;
        self.read(&place, target.span)
    }

    /// `++` and `--`.
    pub(super) fn step(&mut self, op: ast::UnaryOp, target: &'a ast::Expr) -> Lowered<Expr> {
        use ast::UnaryOp::{PostDecrement, PostIncrement, PreIncrement};
        let span = target.span;
        let place = self.writable_place(target)?;
        let value = self.read(&place, span)?;
        let before = matches!(op, PostIncrement | PostDecrement).then(|| self.snapshot(value));
        let change = if matches!(op, PreIncrement | PostIncrement) {
            ast::BinaryOp::Add
        } else {
            ast::BinaryOp::Subtract
        };
        let one = Operand { value: self.module().int(1), span };
        let value = self.binary(change, Operand { value, span }, one)?;
        self.store(&place, Operand { value, span })?;
        before.map_or_else(|| self.read(&place, span), Ok)
    }
}
