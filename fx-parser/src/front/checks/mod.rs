//! Warnings about whole shaders and passes: code that runs here, and would not compile or draw in Direct3D 9.
//!
//! Nothing here changes a program. Warnings about one piece of syntax are given where that is lowered.

mod division;
mod edges;
mod flow;
mod pass;
mod shader;

pub(crate) use division::{warn_of_zero_divisor, zero_division};
pub(crate) use edges::{Edges, Output, PositionInput};
pub(crate) use flow::Budget;
pub(crate) use pass::PassChecker;
pub(crate) use shader::{ShaderFacts, StandIns};

/// How far the compiler looks for things to warn of. Each level adds to the one before it, and all
/// give the same effect.
///
/// ```
/// use fx_parser::{Checks, Code, CompileOptions, compile};
///
/// let source = b"
///     float4 Paint(float4 tint : COLOR) : COLOR { float4 sum; sum += tint; return sum; }
///     technique { pass { PixelShader = compile ps_2_0 Paint(); } }";
/// let compiled = compile(source, "sum.fx", &CompileOptions::new().checks(Checks::Shaders))?;
/// assert_eq!(compiled.warnings()[0].code(), Some(Code::ReadBeforeWrite));
/// # Ok::<(), fx_parser::Diagnostics>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Checks {
    /// What can be seen in a declaration or an expression, at no cost in time.
    #[default]
    Declarations,
    /// Also follows each number through each shader, as fxc does.
    Shaders,
    /// Also holds the two shaders of each pass against each other, which fxc does not.
    Passes,
}
