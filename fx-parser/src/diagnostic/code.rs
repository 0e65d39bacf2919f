//! The numbers that Microsoft's compiler gives its messages.

use std::fmt;

macro_rules! codes {
    ($($(#[$doc:meta])* $name:ident = $number:literal $in_fxc:ident,)*) => {
        /// What Microsoft's compiler calls the fault that a [`Diagnostic`](super::Diagnostic) is about.
        /// It displays as `X3206`.
        ///
        /// ```
        /// use fx_parser::{Code, CompileOptions, compile};
        ///
        /// let compiled = compile(b"float2 Size = float3(1, 2, 3);", "a.fx", &CompileOptions::new())?;
        /// assert_eq!(compiled.warnings()[0].code(), Some(Code::Truncation));
        /// assert_eq!(Code::Truncation.to_string(), "X3206");
        /// # Ok::<(), fx_parser::Diagnostics>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$doc])* $name,)*
        }

        impl Code {
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];

            /// The number after the `X`, by which `#pragma warning` knows it.
            pub fn number(self) -> u16 {
                match self {
                    $(Self::$name => $number,)*
                }
            }

            /// Whether the last fxc gives it as an error or as a warning.
            pub fn severity_in_fxc(self) -> super::Severity {
                match self {
                    $(Self::$name => super::Severity::$in_fxc,)*
                }
            }
        }
    };
}

codes! {
    /// A comment runs to the end of its file.
    OpenComment = 1001 Error,
    /// A file ends inside an `#if`.
    OpenConditional = 1502 Error,
    /// A macro names a parameter twice.
    RepeatedMacroParameter = 1511 Error,
    /// A macro is given the wrong number of arguments.
    MacroArguments = 1516 Error,
    /// A macro is defined again, differently.
    MacroRedefined = 1519 Warning,
    /// Assembly subtracts in an index, or has `aL.x` or `dcl_sat`.
    AssemblySyntax = 2000 Error,
    /// A reserved word is used as a name.
    ReservedWord = 3000 Error,
    /// A global takes the name of a built-in type.
    TypeRedefined = 3003 Error,
    /// The condition of `?:` is wider than its values.
    ConditionShape = 3020 Error,
    /// A parameter or a constructor is assigned to.
    ConstantAssigned = 3025 Error,
    /// An integer literal fits an `int` and a `uint` overload alike.
    AmbiguousCall = 3067 Error,
    /// `row_major` or `column_major` is put on an array's typedef.
    MajorityOfArray = 3077 Error,
    /// An index is a vector or matrix of one component.
    IndexShape = 3120 Error,
    /// A vector or matrix is cut down with no cast.
    Truncation = 3206 Warning,
    /// An argument of a shader has neither a semantic nor `uniform`.
    MissingSemantic = 3502 Error,
    /// A constant index is out of range, inside a branch that can be taken.
    IndexOutOfRange = 3504 Error,
    /// A function can end without a value.
    MissingReturn = 3507 Error,
    /// A function leaves part of an `out` argument unwritten.
    ArgumentUnwritten = 3508 Error,
    /// An `[unroll]` loop is too long to unroll.
    TooLongToUnroll = 3511 Error,
    /// A function has the same attribute twice.
    RepeatedAttribute = 3524 Error,
    /// A gradient is taken in a `[loop]` whose length varies by pixel.
    GradientInForcedLoop = 3526 Error,
    /// A case of a `switch` does not end in `break` or `return`.
    OpenCase = 3533 Error,
    /// An attribute means nothing.
    UnknownAttribute = 3554 Warning,
    /// A gradient is taken in a loop whose length varies by pixel, so the loop must be unrolled.
    GradientInLoop = 3570 Warning,
    /// Part of a shader's output is never written.
    OutputUnwritten = 3578 Warning,
    /// `continue` is inside a `switch`.
    ContinueInSwitch = 3708 Error,
    /// A variable is read before it is written.
    ReadBeforeWrite = 4000 Error,
    /// The same in a loop that can stay one, where fxc is not sure of it.
    ReadBeforeWriteInLoop = 4000 Warning,
    /// A float is divided by a constant zero.
    FloatDivisionByZero = 4008 Warning,
    /// An `int` is divided by a constant zero.
    IntDivisionByZero = 4009 Error,
    /// A `uint` is divided by a constant zero.
    UintDivisionByZero = 4010 Error,
    /// A pixel shader reads `POSITION`.
    InvalidInput = 4502 Error,
    /// `DEPTH` has more than one component.
    WideDepth = 4528 Error,
    /// A pixel shader's `COLOR` has fewer than four components.
    NarrowColor = 4529 Error,
    /// A pixel shader does not write all of `COLOR0`.
    ColorUnwritten = 4530 Error,
    /// A pixel shader writes a `COLOR` but not the one before it.
    ColorSkipped = 4538 Error,
    /// `FOG` or `PSIZE` has more than one component.
    WideFogOrPointSize = 4540 Error,
    /// A vertex shader does not write all of `POSITION`.
    PositionUnwritten = 4541 Error,
}

impl Code {
    /// fxc has one number for some errors and warnings.
    pub(crate) fn with_number(number: u16) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |code| code.number() == number)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "X{}", self.number())
    }
}
