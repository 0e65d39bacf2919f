//! The syntax tree of an effect: what was written, with nothing checked but its form.
//!
//! Statements and types nest at most [`MAX_NESTING`] deep, and an expression within them is at most
//! [`MAX_EXPRESSION_DEPTH`] high, so the tree can be walked by recursion. Chains of `else if` and of binary
//! operators are lists, and add no depth however long they are.

use bitflags::bitflags;

use crate::front::source::Span;
use crate::front::symbol::Symbol;
use crate::front::token::Token;

/// How deep statements, namespaces, structs and annotations may lie in one another.
pub(crate) const MAX_NESTING: u32 = 64;
/// How deep expressions may lie in one another.
pub(crate) const MAX_EXPRESSION_DEPTH: u32 = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ident {
    pub(crate) symbol: Symbol,
    pub(crate) span: Span,
}

/// `name`, `a::b::name` or `::name`.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    /// Few have one, and a short path makes every expression small.
    prefix: Option<Box<Prefix>>,
    pub(crate) name: Ident,
}

#[derive(Clone, Debug)]
struct Prefix {
    rooted: bool,
    qualifiers: Vec<Ident>,
}

impl Path {
    pub(crate) fn new(rooted: bool, qualifiers: Vec<Ident>, name: Ident) -> Self {
        Self {
            prefix: (rooted || !qualifiers.is_empty()).then(|| Box::new(Prefix { rooted, qualifiers })),
            name,
        }
    }

    /// Whether it starts with `::`.
    pub(crate) fn is_rooted(&self) -> bool {
        self.prefix.as_ref().is_some_and(|prefix| prefix.rooted)
    }

    /// The namespaces, outermost first.
    pub(crate) fn qualifiers(&self) -> &[Ident] {
        self.prefix.as_ref().map_or(&[], |prefix| &prefix.qualifiers)
    }
}

impl From<Ident> for Path {
    fn from(name: Ident) -> Self {
        Self { prefix: None, name }
    }
}

/// What stands at the top level or in a namespace.
#[derive(Debug)]
pub(crate) enum Item {
    Declaration(Declaration),
    Function(Function),
    /// `cbuffer` or `tbuffer`, whose members are ordinary globals in Direct3D 9.
    Buffer(Vec<Item>),
    Namespace {
        name: Ident,
        items: Vec<Item>,
    },
    Technique(Technique),
    /// `#pragma def`, which holds for the whole file.
    DefinedRegister(crate::front::link::DefinedRegister),
}

bitflags! {
    /// The keywords that may come before a type.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Modifiers: u32 {
        const CONST = 1;
        const STATIC = 1 << 1;
        const UNIFORM = 1 << 2;
        const EXTERN = 1 << 3;
        const SHARED = 1 << 4;
        const VOLATILE = 1 << 5;
        const INLINE = 1 << 6;
        /// `inout` sets both this and `OUT`.
        const IN = 1 << 7;
        const OUT = 1 << 8;
        const ROW_MAJOR = 1 << 9;
        const COLUMN_MAJOR = 1 << 10;
        const PRECISE = 1 << 11;
        const GROUPSHARED = 1 << 12;
        const LINEAR = 1 << 13;
        const CENTROID = 1 << 14;
        const NOINTERPOLATION = 1 << 15;
        const NOPERSPECTIVE = 1 << 16;
        const SAMPLE = 1 << 17;
        const SNORM = 1 << 18;
        const UNORM = 1 << 19;
        const EXPORT = 1 << 20;
        /// The declaration names types instead of variables.
        const TYPEDEF = 1 << 21;
    }
}

/// A type with its modifiers.
#[derive(Debug)]
pub(crate) struct Type {
    pub(crate) modifiers: Modifiers,
    /// What the `#pragma pack_matrix` in force here says: `Some(true)` for `row_major`.
    pub(crate) pragma_row_major: Option<bool>,
    pub(crate) kind: TypeKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum TypeKind {
    /// Bare `vector` and `matrix` arrive as `float4` and `float4x4`.
    Builtin(BuiltinType),
    /// `vector<element, size>`
    Vector {
        element: Box<Type>,
        size: Box<Expr>,
    },
    /// `matrix<element, rows, columns>`
    Matrix {
        element: Box<Type>,
        rows: Box<Expr>,
        columns: Box<Expr>,
    },
    /// `Texture2D<texel>`
    Texture {
        dimension: Dimension,
        texel: Box<Type>,
    },
    /// A struct or typedef, also when written `struct Name`.
    Named(Path),
    Struct(Box<Struct>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuiltinType {
    Void,
    Scalar(ScalarType),
    Vector(ScalarType, u8),
    /// Rows, then columns.
    Matrix(ScalarType, u8, u8),
    String,
    Texture(Option<Dimension>),
    /// `SamplerState` and `SamplerComparisonState` are `Sampler(None)`, like `sampler`.
    Sampler(Option<Dimension>),
    VertexShader,
    PixelShader,
    StateBlock,
}

/// `dword` and `unsigned int` are `Uint`; `short`, `min16float` and their kin are the type that they narrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScalarType {
    Bool,
    Int,
    Uint,
    Half,
    Float,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    D1,
    D2,
    D3,
    Cube,
}

#[derive(Debug)]
pub(crate) struct Struct {
    pub(crate) name: Option<Ident>,
    /// `struct Name : Base`
    pub(crate) base: Option<Path>,
    pub(crate) fields: Vec<Declaration>,
}

/// Variables, fields, annotations or typedefs of one type. `struct S { .. };` has no declarators.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub(crate) ty: Type,
    pub(crate) declarators: Vec<Declarator>,
}

/// `name[2][3] : SEMANTIC : register(c0) <annotations> = initializer`
#[derive(Debug)]
pub(crate) struct Declarator {
    pub(crate) name: Ident,
    /// Outermost first; `None` is `[]`.
    pub(crate) dimensions: Vec<Option<Expr>>,
    pub(crate) bindings: Bindings,
    pub(crate) annotations: Vec<Declaration>,
    /// The `{ .. }` of `SamplerState s { .. }` arrives as [`ExprKind::SamplerState`].
    pub(crate) initializer: Option<Expr>,
}

/// What follows colons. `packoffset` means nothing in Direct3D 9 and is not kept.
#[derive(Debug, Default)]
pub(crate) struct Bindings {
    /// The last, if there are several.
    pub(crate) semantic: Option<Ident>,
    pub(crate) registers: Vec<Register>,
}

/// `register(profile, c8[offset])`
#[derive(Debug)]
pub(crate) struct Register {
    pub(crate) profile: Option<Ident>,
    /// Such as `c8`, unchecked.
    pub(crate) name: Ident,
    pub(crate) offset: Option<Expr>,
}

/// `[name(arguments)]`
#[derive(Debug)]
pub(crate) struct Attribute {
    pub(crate) name: Ident,
    pub(crate) arguments: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) return_type: Type,
    pub(crate) name: Ident,
    /// Empty for `(void)`.
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) bindings: Bindings,
    /// `None` for a prototype.
    pub(crate) body: Option<Block>,
}

/// The declarator's initializer is the default argument. A nameless parameter has [`Symbol::EMPTY`].
#[derive(Debug)]
pub(crate) struct Parameter {
    pub(crate) ty: Type,
    pub(crate) declarator: Declarator,
}

#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) statements: Vec<Stmt>,
    /// The closing brace.
    pub(crate) end: Span,
}

#[derive(Debug)]
pub(crate) struct Stmt {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) kind: StmtKind,
    /// The first token after the attributes.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum StmtKind {
    Empty,
    Block(Block),
    Declaration(Declaration),
    Expr(Expr),
    /// `if`, then each `else if`, then `else`.
    If {
        branches: Vec<(Expr, Stmt)>,
        otherwise: Option<Box<Stmt>>,
    },
    /// `init` is empty, a declaration or an expression.
    For {
        init: Box<Stmt>,
        condition: Option<Box<Expr>>,
        step: Option<Box<Expr>>,
        body: Box<Stmt>,
    },
    While {
        condition: Expr,
        body: Box<Stmt>,
    },
    DoWhile {
        body: Box<Stmt>,
        condition: Expr,
    },
    Switch {
        selector: Expr,
        cases: Vec<Case>,
    },
    Break,
    Continue,
    Discard,
    Return(Option<Expr>),
}

/// One label of a `switch` and the statements up to the next.
#[derive(Debug)]
pub(crate) struct Case {
    /// `None` for `default`.
    pub(crate) value: Option<Expr>,
    pub(crate) statements: Vec<Stmt>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

/// Parentheses leave no node.
#[derive(Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    /// Adjacent strings joined, with escapes resolved.
    String(String),
    /// Also `NULL`, `TRUE`, and in a state's value keywords such as `linear`.
    Name(Path),
    Unary(UnaryOp, Box<Expr>),
    /// `first op a op b ..`, to be folded from the left: precedence is already settled. Never empty.
    Binary {
        first: Box<Expr>,
        rest: Vec<(BinaryOp, Expr)>,
    },
    /// `target = value`, or with `op`, `target op= value`.
    Assign {
        op: Option<BinaryOp>,
        target: Box<Expr>,
        value: Box<Expr>,
    },
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// Two or more expressions joined by commas.
    Sequence(Vec<Expr>),
    /// A field or a swizzle.
    Member(Box<Expr>, Ident),
    Index(Box<Expr>, Box<Expr>),
    Call {
        function: Path,
        arguments: Vec<Expr>,
    },
    Method {
        object: Box<Expr>,
        method: Ident,
        arguments: Vec<Expr>,
    },
    /// `float3(..)`, also by the name of a typedef or struct.
    Construct {
        ty: Box<Type>,
        arguments: Vec<Expr>,
    },
    /// `(type[2]) value`
    Cast {
        ty: Box<Type>,
        dimensions: Vec<Option<Expr>>,
        value: Box<Expr>,
    },
    /// `{ a, b }`: only as an initializer, as a state's value, or within another list.
    List(Vec<Expr>),
    /// `compile profile f(..)` or `CompileShader(profile, f(..))`.
    Compile(Box<Compile>),
    Asm(Box<Asm>),
    SamplerState(Vec<StateAssignment>),
    StateBlock(Vec<StateAssignment>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Literal {
    Bool(bool),
    /// No suffix, or `l`. Wrapped to 32 bits.
    Int(u32),
    /// Suffix `u`.
    Uint(u32),
    /// The type is that of the suffix `h`, `f` or `l`.
    Float(f64, Option<ScalarType>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    Plus,
    Negate,
    Not,
    BitNot,
    PreIncrement,
    PreDecrement,
    PostIncrement,
    PostDecrement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
}

#[derive(Debug)]
pub(crate) struct Compile {
    pub(crate) profile: Ident,
    pub(crate) function: Path,
    pub(crate) arguments: Vec<Expr>,
}

/// `asm { .. }`, `decl { .. }` or `decl { .. } asm { .. }`: the preprocessed tokens between the braces.
/// [`Token::starts_line`] keeps the line breaks.
#[derive(Debug)]
pub(crate) struct Asm {
    pub(crate) declaration: Vec<Token>,
    pub(crate) code: Vec<Token>,
}

#[derive(Debug)]
pub(crate) struct Technique {
    pub(crate) name: Option<Ident>,
    pub(crate) annotations: Vec<Declaration>,
    pub(crate) passes: Vec<Pass>,
}

#[derive(Debug)]
pub(crate) struct Pass {
    pub(crate) name: Option<Ident>,
    pub(crate) annotations: Vec<Declaration>,
    pub(crate) states: Vec<StateAssignment>,
}

/// `Name[index] = value;`
///
/// `SetVertexShader(x);` and `SetPixelShader(x);` arrive as `VertexShader = x;` and `PixelShader = x;`.
#[derive(Debug)]
pub(crate) struct StateAssignment {
    pub(crate) name: Ident,
    pub(crate) index: Option<Expr>,
    pub(crate) value: Expr,
    /// Whether the value is `<..>` or starts with `(`, where names mean variables before state keywords.
    pub(crate) enclosed: bool,
}
