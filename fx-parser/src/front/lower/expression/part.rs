//! Parts of places: the fields, components and elements of whatever can be assigned to.

use super::Place;
use super::access::Selection;
use crate::front::lower::convert::contains;
use crate::front::lower::emit::Operand;
use crate::front::lower::{Lowered, Lowerer};
use crate::front::source::Span;
use crate::ir::{Constant, Expr, ExpressionKind, Numeric, Scalar, Swizzle, Type};

/// The way from a whole to one of its parts.
pub(super) enum Step {
    Select(Selection),
    Index(Operand),
}

/// Whether each part of `cast` comes from the part of `whole` at the same position.
fn lines_up(whole: &Type, cast: &Type) -> bool {
    match (whole, cast) {
        _ if whole.objects() + cast.objects() > 0 => false,
        (Type::Numeric(whole), Type::Numeric(cast)) => {
            whole.shape.is_matrix() == cast.shape.is_matrix() && contains(whole.shape, cast.shape)
        }
        (Type::Array(whole), Type::Array(cast)) => {
            whole.len >= cast.len && whole.element.components() == cast.element.components()
        }
        (Type::Struct(whole), Type::Struct(cast)) => {
            let mut pairs = whole.members.iter().zip(&cast.members);
            whole.members.len() >= cast.members.len()
                && pairs.all(|(a, b)| a.ty.components() == b.ty.components())
        }
        _ => false,
    }
}

impl Lowerer<'_> {
    pub(super) fn part(&mut self, whole: Place, step: &Step, span: Span) -> Lowered<Place> {
        match whole {
            Place::Direct(value) => self.direct_part(Operand { value, span }, step),
            Place::Cast { inner, ty } if lines_up(&self.place_type(&inner), &ty) => {
                let ty = self.part_type(ty, step, span)?;
                let inner = self.part(*inner, step, span)?;
                Ok(self.cast_place(inner, ty))
            }
            Place::Scattered { runs, ty, is_mask } => {
                let part = self.part_type(ty.clone(), step, span)?;
                let components = self.components_of(&runs, &ty, step);
                let runs = components.ok_or_else(|| self.not_assignable(span))?;
                let is_mask = is_mask && (1..runs.len()).all(|at| !runs[..at].contains(&runs[at]));
                Ok(Place::Scattered { runs, ty: part, is_mask })
            }
            Place::Cast { .. } => Err(self.not_assignable(span)),
        }
    }

    fn direct_part(&mut self, whole: Operand, step: &Step) -> Lowered<Place> {
        match step {
            Step::Select(selection) => Ok(self.select(whole.value, selection.clone())),
            Step::Index(position) => {
                let element = self.indexed(whole, position.value, position.span)?;
                Ok(Place::Direct(self.without_swizzle(element)))
            }
        }
    }

    /// Also checks that the type has such a part.
    fn part_type(&mut self, whole: Type, step: &Step, span: Span) -> Lowered<Type> {
        let value = self.module().filled(0.0, whole);
        let part = self.direct_part(Operand { value, span }, step)?;
        Ok(self.place_type(&part))
    }

    /// The components that a step picks from a vector made of runs, if it picks fixed ones.
    fn components_of(&mut self, runs: &[Expr], ty: &Type, step: &Step) -> Option<Vec<Expr>> {
        let row = |ty: &Type| ty.numeric().filter(|numeric| !numeric.shape.is_matrix());
        row(ty)?;
        let mut all = Vec::new();
        for &run in runs {
            for component in 0..row(self.ty(run))?.shape.columns() {
                all.push(self.module().swizzle(run, [component]));
            }
        }
        let picked = match step {
            Step::Select(Selection::Components(pattern)) => *pattern,
            Step::Select(_) => return None,
            Step::Index(position) => Swizzle::new([self.folded_scalar(position.value)? as u8]),
        };
        picked.components().iter().map(|&component| all.get(usize::from(component)).copied()).collect()
    }

    /// `v.zyx[i]` is no place of the IR, but `v[int3(2, 1, 0)[i]]` is.
    fn without_swizzle(&mut self, element: Expr) -> Expr {
        let module = self.module();
        let ExpressionKind::Index { base: swizzled, index } = *module.kind(element) else { return element };
        let ExpressionKind::Swizzle { base, pattern } = *module.kind(swizzled) else { return element };
        let components: Vec<_> = pattern.components().iter().map(|&component| f64::from(component)).collect();
        let ty = Numeric::row(Scalar::Int, components.len() as u8);
        let table = module.add(ExpressionKind::Constant(Constant::from_slice(&components)), ty);
        let component = module.index(table, index);
        module.index(base, component)
    }

    /// The part of a place that a cast to a smaller type leaves.
    pub(super) fn leading_part(&mut self, place: Place, to: &Type, span: Span) -> Lowered<Place> {
        let from = self.place_type(&place);
        if from.components() <= to.components() || to.components() == 0 || from.objects() + to.objects() > 0 {
            return Ok(place);
        }
        if from.numeric().is_some_and(|row| !row.shape.is_matrix()) {
            let leading = Selection::Components(Swizzle::new(0..to.components() as u8));
            return self.part(place, &Step::Select(leading), span);
        }
        let whole = match place {
            Place::Direct(whole) => whole,
            Place::Cast { inner, ty } if lines_up(&self.place_type(&inner), &ty) => {
                return self.leading_part(*inner, to, span);
            }
            _ => return Err(self.not_assignable(span)),
        };
        let runs = match (&from, to) {
            (Type::Numeric(matrix), Type::Numeric(to)) if contains(matrix.shape, to.shape) => {
                let module = self.module();
                let rows = (0..to.shape.rows()).map(|row| {
                    let row = module.element(whole, row.into());
                    module.swizzle(row, 0..to.shape.columns())
                });
                rows.collect()
            }
            _ => {
                self.reserve_numbers(to.components(), span)?;
                let mut runs = Vec::new();
                self.leading_runs(whole, to.components(), &mut runs);
                runs
            }
        };
        Ok(Place::Scattered { runs, ty: to.clone(), is_mask: true })
    }

    /// Adds the places that hold the first `count` components of `whole`.
    fn leading_runs(&mut self, whole: Expr, mut count: usize, runs: &mut Vec<Expr>) {
        let ty = self.ty(whole).clone();
        if ty.components() <= count {
            return runs.push(whole);
        }
        if ty.numeric().is_some_and(|row| !row.shape.is_matrix()) {
            return runs.push(self.module().swizzle(whole, 0..count as u8));
        }
        let mut position = 0;
        while count > 0 {
            let part = match ty {
                Type::Struct(_) => self.module().member(whole, position as usize),
                _ => self.module().element(whole, position),
            };
            self.leading_runs(part, count, runs);
            count = count.saturating_sub(self.ty(part).components());
            position += 1;
        }
    }
}
