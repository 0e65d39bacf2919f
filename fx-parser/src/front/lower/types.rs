//! Types as they are written: built-in names, structs, typedefs and array dimensions.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Lowered, Lowerer};
use crate::diagnostic::Code;
use crate::front::source::Span;
use crate::front::syntax::ast::{self, BuiltinType, Modifiers, TypeKind};
use crate::ir::{Majority, Member, Name, Numeric, Object, SamplerDimension, Scalar, Shape, StructType, Type};

/// As in Microsoft's compiler.
const MAX_ARRAY_LEN: i64 = 65536;
/// The most numbers, objects, elements and fields that one type may hold.
const MAX_TYPE_SIZE: usize = 1 << 20;
/// The most fields of a struct, with those of the structs in it. Measuring a type visits them all.
const MAX_FIELDS: usize = 1024;
/// How deep arrays and structs may lie in one another.
const MAX_TYPE_DEPTH: usize = 32;

/// A type with what its modifiers and typedefs say of it.
#[derive(Clone, Debug)]
pub(super) struct DeclaredType {
    pub ty: Type,
    pub is_const: bool,
    /// From a keyword, or from the pragma in force at a typedef.
    majority: Option<Majority>,
    /// From the pragma in force here.
    default_majority: Option<Majority>,
    /// Kept as types are built, since measuring a type that doubles at each level takes for ever.
    size: usize,
    depth: usize,
}

impl DeclaredType {
    fn leaf(ty: impl Into<Type>) -> Self {
        let ty = ty.into();
        let size = ty.components().max(1);
        Self { ty, is_const: false, majority: None, default_majority: None, size, depth: 0 }
    }

    pub fn majority(&self) -> Majority {
        self.majority.or(self.default_majority).unwrap_or_default()
    }

    fn holds_matrices(&self) -> bool {
        self.ty.innermost().numeric().is_some_and(|numeric| numeric.shape.is_matrix())
    }
}

impl<'a> Lowerer<'a> {
    /// A type that must not be `void`.
    pub(super) fn declared_type(&mut self, written: &'a ast::Type) -> Lowered<DeclaredType> {
        let mut declared = self.unmodified_type(written)?;
        declared.is_const |= written.modifiers.contains(Modifiers::CONST);
        declared.default_majority =
            written.pragma_row_major.map(|row| if row { Majority::Row } else { Majority::Column });
        for (keyword, majority) in
            [(Modifiers::ROW_MAJOR, Majority::Row), (Modifiers::COLUMN_MAJOR, Majority::Column)]
        {
            if !written.modifiers.contains(keyword) {
                continue;
            }
            if !declared.holds_matrices() {
                let message =
                    format!("`row_major` and `column_major` are for matrices, not `{}`", declared.ty);
                return Err(self.error(written.span, message));
            }
            if matches!(declared.ty, Type::Array(_)) {
                let message =
                    "`row_major` and `column_major` belong in an array's typedef, not before its name";
                self.report.coded(Code::MajorityOfArray, written.span, message);
            }
            if declared.majority.replace(majority).is_some_and(|other| other != majority) {
                return Err(
                    self.error(written.span, "a matrix cannot be both `row_major` and `column_major`")
                );
            }
        }
        Ok(declared)
    }

    fn unmodified_type(&mut self, written: &'a ast::Type) -> Lowered<DeclaredType> {
        match &written.kind {
            TypeKind::Builtin(builtin) => self.builtin_type(*builtin, written.span).map(DeclaredType::leaf),
            TypeKind::Vector { element, size } => {
                let (scalar, len) = (self.element_scalar(element)?, self.side(size)?);
                Ok(DeclaredType::leaf(Numeric { scalar, shape: Shape::Vector(len) }))
            }
            TypeKind::Matrix { element, rows, columns } => {
                let scalar = self.element_scalar(element)?;
                let shape = Shape::Matrix { rows: self.side(rows)?, columns: self.side(columns)? };
                Ok(DeclaredType::leaf(Numeric { scalar, shape }))
            }
            TypeKind::Texture { dimension, texel } => {
                self.declared_type(texel)?;
                Ok(DeclaredType::leaf(Object::Texture(Some(sampler_dimension(*dimension)))))
            }
            TypeKind::Named(path) => self.named_type(path),
            TypeKind::Struct(definition) => {
                let declared = self.struct_type(definition, written.span);
                if let Some(name) = definition.name {
                    self.scopes
                        .declare_type(name, declared.clone())
                        .map_err(|first| self.redefinition(name, first))?;
                }
                declared
            }
        }
    }

    fn named_type(&mut self, path: &ast::Path) -> Lowered<DeclaredType> {
        self.scopes.ty(path).unwrap_or_else(|| {
            let known: Vec<_> = self.scopes.types.names().map(|name| self.text(name)).collect();
            Err(self.unknown(path.name.span, "type", self.text(path.name.symbol), known.into_iter()))
        })
    }

    fn builtin_type(&mut self, builtin: BuiltinType, span: Span) -> Lowered<Type> {
        let numeric = |written, shape| Numeric { scalar: scalar(written), shape }.into();
        Ok(match builtin {
            BuiltinType::Scalar(scalar) => numeric(scalar, Shape::Scalar),
            BuiltinType::Vector(scalar, len) => numeric(scalar, Shape::Vector(len)),
            BuiltinType::Matrix(scalar, rows, columns) => numeric(scalar, Shape::Matrix { rows, columns }),
            BuiltinType::String => Object::String.into(),
            BuiltinType::Texture(dimension) => Object::Texture(dimension.map(sampler_dimension)).into(),
            BuiltinType::Sampler(dimension) => Object::Sampler(dimension.map(sampler_dimension)).into(),
            BuiltinType::VertexShader => Object::VertexShader.into(),
            BuiltinType::PixelShader => Object::PixelShader.into(),
            BuiltinType::Void => return Err(self.error(span, "only a function's result can be `void`")),
            BuiltinType::StateBlock => return Err(self.error(span, "a `stateblock` must be a plain global")),
        })
    }

    fn element_scalar(&mut self, element: &'a ast::Type) -> Lowered<Scalar> {
        match self.declared_type(element)?.ty {
            Type::Numeric(Numeric { scalar, shape: Shape::Scalar }) => Ok(scalar),
            other => {
                Err(self.error(element.span, format!("a vector or matrix holds scalars, not `{other}`")))
            }
        }
    }

    fn side(&mut self, size: &'a ast::Expr) -> Lowered<u8> {
        match self.constant_integer(size, "the size of a vector or matrix")? {
            side @ 1..=4 => Ok(side as u8),
            other => {
                Err(self.error(size.span, format!("a vector or matrix has 1 to 4 to a side, not {other}")))
            }
        }
    }

    fn struct_type(&mut self, definition: &'a ast::Struct, span: Span) -> Lowered<DeclaredType> {
        let (mut members, mut size, mut depth) = (Vec::new(), 1, 1);
        if let Some(path) = &definition.base {
            let base = self.named_type(path)?;
            (members, size, depth) = (base.ty.members().to_vec(), base.size, base.depth);
        }
        let mut seen = FxHashMap::default();
        let mut outcome = Ok(());
        for field in &definition.fields {
            let base = self.declared_type(&field.ty)?;
            let refused =
                Modifiers::STATIC | Modifiers::EXTERN | Modifiers::SHARED | Modifiers::OUT | Modifiers::IN;
            self.refuse_modifiers(&field.ty, refused, "a field")?;
            for declarator in &field.declarators {
                let declared = self.array_type(base.clone(), &declarator.dimensions, declarator.name.span)?;
                if let Some(first) = seen.insert(declarator.name.symbol, declarator.name.span) {
                    outcome = Err(self.redefinition(declarator.name, first));
                }
                if let Some(initializer) = &declarator.initializer {
                    outcome = Err(self.error(initializer.span, "a field cannot have an initialiser"));
                }
                (size, depth) = (size + declared.size, depth.max(declared.depth + 1));
                members.push(Member {
                    name: self.name(declarator.name.symbol),
                    semantic: declarator.bindings.semantic.map(|name| self.field_semantic(&field.ty, name)),
                    majority: declared.majority(),
                    ty: declared.ty,
                });
            }
        }
        outcome?;
        let ty = Type::Struct(Arc::new(StructType {
            name: definition.name.map(|name| self.name(name.symbol)),
            members,
        }));
        self.within_limits(DeclaredType { ty, size, depth, ..DeclaredType::leaf(Numeric::FLOAT) }, span)
    }

    /// The IR keeps no modifiers of a field, so `centroid` takes its older form.
    fn field_semantic(&self, written: &ast::Type, semantic: ast::Ident) -> Name {
        if written.modifiers.contains(Modifiers::CENTROID) {
            return format!("{}_centroid", self.text(semantic.symbol)).into();
        }
        self.name(semantic.symbol)
    }

    /// `element[a][b]..`, where every size must be given.
    pub(super) fn array_type(
        &mut self,
        element: DeclaredType,
        dimensions: &'a [Option<ast::Expr>],
        span: Span,
    ) -> Lowered<DeclaredType> {
        dimensions.iter().rev().try_fold(element, |element, dimension| {
            let Some(len) = dimension else {
                let help = "only a variable's first size can be left to its initialiser";
                return Err(self.error_with_help(span, "this array needs a size", help));
            };
            let count = self.constant_integer(len, "an array's size")?;
            self.array_of(element, count, len.span)
        })
    }

    pub(super) fn array_of(&mut self, element: DeclaredType, len: i64, span: Span) -> Lowered<DeclaredType> {
        if !(1..=MAX_ARRAY_LEN).contains(&len) {
            return Err(self.error(span, format!("an array has 1 to {MAX_ARRAY_LEN} elements, not {len}")));
        }
        let (size, depth) = (element.size.saturating_mul(len as usize), element.depth + 1);
        self.within_limits(
            DeclaredType { ty: Type::array(element.ty, len as u32), size, depth, ..element },
            span,
        )
    }

    fn within_limits(&mut self, declared: DeclaredType, span: Span) -> Lowered<DeclaredType> {
        if declared.size > MAX_TYPE_SIZE {
            return Err(self.error(span, format!("this type holds more than {MAX_TYPE_SIZE} values")));
        }
        if fields_left(&declared.ty, MAX_FIELDS).is_none() {
            return Err(self.error(span, format!("this struct holds more than {MAX_FIELDS} fields in all")));
        }
        if declared.depth > MAX_TYPE_DEPTH {
            return Err(
                self.error(span, format!("arrays and structs nest more than {MAX_TYPE_DEPTH} deep here"))
            );
        }
        Ok(declared)
    }

    pub(super) fn typedef(
        &mut self,
        written: &ast::Type,
        base: Lowered<DeclaredType>,
        declarator: &'a ast::Declarator,
    ) {
        let declared = base.and_then(|mut base| {
            let storage = Modifiers::STATIC | Modifiers::UNIFORM | Modifiers::EXTERN | Modifiers::SHARED;
            self.refuse_modifiers(written, storage | Modifiers::IN | Modifiers::OUT, "a typedef")?;
            if base.holds_matrices() {
                base.majority = base.majority.or(base.default_majority);
            }
            self.array_type(base, &declarator.dimensions, declarator.name.span)
        });
        if let Err(first) = self.scopes.declare_type(declarator.name, declared) {
            self.redefinition(declarator.name, first);
        }
    }

    pub(super) fn refuse_modifiers(
        &mut self,
        written: &ast::Type,
        refused: Modifiers,
        what: &str,
    ) -> Lowered<()> {
        let Some((keyword, _)) = (written.modifiers & refused).iter_names().next() else { return Ok(()) };
        Err(self.error(written.span, format!("{what} cannot be `{}`", keyword.to_ascii_lowercase())))
    }
}

pub(super) fn scalar(written: ast::ScalarType) -> Scalar {
    match written {
        ast::ScalarType::Bool => Scalar::Bool,
        ast::ScalarType::Int => Scalar::Int,
        ast::ScalarType::Uint => Scalar::Uint,
        ast::ScalarType::Half => Scalar::Half,
        ast::ScalarType::Float => Scalar::Float,
        ast::ScalarType::Double => Scalar::Double,
    }
}

fn sampler_dimension(written: ast::Dimension) -> SamplerDimension {
    match written {
        ast::Dimension::D1 => SamplerDimension::D1,
        ast::Dimension::D2 => SamplerDimension::D2,
        ast::Dimension::D3 => SamplerDimension::D3,
        ast::Dimension::Cube => SamplerDimension::Cube,
    }
}

/// What remains of `allowed` after the fields of a type, at every depth.
fn fields_left(ty: &Type, allowed: usize) -> Option<usize> {
    let mut members = ty.innermost().members().iter();
    members.try_fold(allowed, |left, member| fields_left(&member.ty, left.checked_sub(1)?))
}

/// The fields of a type, at every depth.
pub(super) fn field_count(ty: &Type) -> usize {
    MAX_FIELDS - fields_left(ty, MAX_FIELDS).unwrap_or(0)
}
