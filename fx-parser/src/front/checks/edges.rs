//! What a shader declares that it takes and gives, and the rules that Direct3D 9 has for that.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Code, Report};
use crate::front::source::Span;
use crate::ir::{Expr, Name, Profile, Semantic, Stage, Usage};

/// One output register.
#[derive(Debug)]
pub(crate) struct Output {
    pub semantic: Semantic,
    /// Of the argument, field or function.
    pub name: Name,
    pub components: u8,
    pub span: Span,
}

/// A pixel shader's input with the semantic of a position.
#[derive(Debug)]
pub(crate) struct PositionInput {
    pub name: Name,
    pub span: Span,
    /// `SV_Position`, which model 3 takes for `VPOS`.
    pub is_system_value: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Edges {
    /// The entry point's name.
    pub span: Span,
    pub outputs: Vec<Output>,
    /// By the expression of the unit that reads each.
    pub positions: FxHashMap<Expr, PositionInput>,
}

impl Edges {
    pub(crate) fn output(&self, semantic: Semantic) -> Option<&Output> {
        self.outputs.iter().find(|output| output.semantic == semantic)
    }

    pub(crate) fn check(&self, profile: Profile, report: &mut Report) {
        let has_color = |index| self.output(Semantic::new(Usage::Color, index)).is_some();
        let lacks_color = profile.stage() == Stage::Pixel && !has_color(0);
        if lacks_color {
            report.coded(Code::ColorUnwritten, self.span, "a pixel shader must write COLOR0");
        }
        for &Output { semantic, ref name, components, span } in &self.outputs {
            let is_pixel_color = (profile.stage(), semantic.usage) == (Stage::Pixel, Usage::Color);
            if is_pixel_color && !lacks_color && semantic.index > 0 && !has_color(semantic.index - 1) {
                let message = format!("`{name}` is {semantic}, but COLOR{} is left out", semantic.index - 1);
                report.coded(Code::ColorSkipped, span, message);
            }
            let (code, wanted) = match (profile.stage(), semantic.usage, semantic.index) {
                (Stage::Pixel, Usage::Color, _) => (Code::NarrowColor, 4),
                (Stage::Pixel, Usage::Depth, _) => (Code::WideDepth, 1),
                (Stage::Vertex, Usage::Position, 0) => (Code::PositionUnwritten, 4),
                (Stage::Vertex, Usage::Fog, 0) if profile.model() == 3 => continue,
                (Stage::Vertex, Usage::Fog | Usage::PointSize, 0) => (Code::WideFogOrPointSize, 1),
                _ => continue,
            };
            if components != wanted {
                let wanted = if wanted == 1 { "one component" } else { "four components" };
                report.coded(
                    code,
                    span,
                    format!("{semantic} must have {wanted}, and `{name}` has {components}"),
                );
            }
        }
    }
}
