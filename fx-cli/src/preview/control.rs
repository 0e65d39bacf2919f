//! The control that suits a parameter, from the annotations of FX Composer, DXSAS and MikuMikuEffect.

use std::ops::RangeInclusive;

use fx_parser::ir::{Parameter, ScalarKind};

use crate::annotation;

const COLOUR_WORDS: [&str; 7] = ["color", "colour", "diffuse", "specular", "ambient", "emissive", "tint"];

#[derive(Debug, PartialEq)]
pub(super) enum Widget {
    CheckBox,
    Colour,
    Slider(RangeInclusive<f32>),
    /// Numbers to drag or type, within limits that may be infinite.
    Numbers(RangeInclusive<f32>),
}

#[derive(Debug)]
pub(super) struct Control {
    pub label: Option<String>,
    pub help: Option<String>,
    pub widget: Widget,
    pub step: Option<f32>,
    pub whole: bool,
    /// How many numbers go on a line.
    pub columns: usize,
    pub hidden: bool,
}

impl Control {
    pub fn of(parameter: &Parameter) -> Self {
        let numeric = parameter.ty.innermost().numeric();
        let kind = numeric.map_or(ScalarKind::Float, |it| it.scalar.kind());
        let columns = numeric.map_or(4, |it| it.shape.columns().into());
        let named =
            text(parameter, &["UIWidget", "SasUiControl", "UIType"]).unwrap_or_default().to_lowercase();
        let (min, max) =
            (number(parameter, &["UIMin", "SasUiMin"]), number(parameter, &["UIMax", "SasUiMax"]));
        let could_be_colour =
            kind == ScalarKind::Float && columns >= 3 && numeric.is_some_and(|it| !it.shape.is_matrix());
        let is_colour = named.starts_with("colo") || (named.is_empty() && sounds_like_colour(parameter));

        let widget = match (min, max) {
            _ if kind == ScalarKind::Bool => Widget::CheckBox,
            _ if could_be_colour && is_colour => Widget::Colour,
            (Some(min), Some(max)) if min != max => match named.as_str() {
                "numeric" | "spinner" => Widget::Numbers(min.min(max)..=max.max(min)),
                _ => Widget::Slider(min.min(max)..=max.max(min)),
            },
            _ if named == "slider" || (named.is_empty() && parameter.ty.components() == 1) => {
                Widget::Slider(range_around(first_number(parameter).unwrap_or(0.0), kind, min, max))
            }
            _ if named == "direction" => Widget::Slider(-1.0..=1.0),
            _ => Widget::Numbers(min.unwrap_or(f32::NEG_INFINITY)..=max.unwrap_or(f32::INFINITY)),
        };
        let from_count = || Some((max? - min?).abs() / number(parameter, &["SasUiSteps"])?);
        let step = number(parameter, &["UIStep", "SasUiStep", "SasUiStride"]).or_else(from_count);
        Self {
            label: text(parameter, &["UIName", "SasUiLabel"]).map(str::to_owned),
            help: text(parameter, &["UIHelp", "UIDesc", "SasUiDescription"]).map(str::to_owned),
            widget,
            step: step.filter(|step| step.is_normal() && *step > 0.0),
            whole: kind == ScalarKind::Int,
            columns,
            hidden: named == "none" || number(parameter, &["UIVisible", "SasUiVisible"]) == Some(0.0),
        }
    }
}

/// Fills in missing ends, so that the default has room on both sides.
fn range_around(default: f32, kind: ScalarKind, min: Option<f32>, max: Option<f32>) -> RangeInclusive<f32> {
    let least = if kind == ScalarKind::Int { 10.0 } else { 1.0 };
    let reach = if default == 0.0 { least } else { 10_f32.powf((default.abs() * 1.5).log10().ceil()) };
    let reach = if kind == ScalarKind::Int { reach.max(least) } else { reach.min(f32::MAX / 4.0) };
    let start = min.unwrap_or(if default < 0.0 { -reach } else { 0.0 });
    let end = max.unwrap_or(reach);
    match (start < end, min) {
        (true, _) => start..=end,
        (false, Some(_)) => start..=start + reach,
        (false, None) => end - reach..=end,
    }
}

fn sounds_like_colour(parameter: &Parameter) -> bool {
    let words = format!("{} {}", parameter.name, parameter.semantic.as_deref().unwrap_or("")).to_lowercase();
    COLOUR_WORDS.iter().any(|word| words.contains(word))
}

fn text<'a>(parameter: &'a Parameter, names: &[&str]) -> Option<&'a str> {
    annotation::first_text(&parameter.annotations, names)
}

/// Some effects write their numbers and truths as strings.
fn number(parameter: &Parameter, names: &[&str]) -> Option<f32> {
    let found = names.iter().find_map(|name| annotation::find(&parameter.annotations, name))?;
    match annotation::as_text(found).map(str::trim) {
        Some(text) if text.eq_ignore_ascii_case("false") => Some(0.0),
        Some(text) => text.parse().ok().filter(|number: &f32| number.is_finite()),
        None => first_number(found),
    }
}

fn first_number(parameter: &Parameter) -> Option<f32> {
    annotation::number_at(parameter, 0).filter(|number| number.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn control(declaration: &str) -> Control {
        let compiled = fx_parser::compile(declaration.as_bytes(), "a.fx", &Default::default()).unwrap();
        Control::of(compiled.effect().parameters.iter().next().unwrap().1)
    }

    #[test]
    fn each_parameter_gets_a_widget_that_suits_it() {
        for (declaration, widget) in [
            (
                r#"float a <string UIWidget = "slider"; float uimin = 1; int UIMax = 8;>;"#,
                Widget::Slider(1.0..=8.0),
            ),
            (r#"float a <float SasUiMin = 5; string SasUiMax = "-5";>;"#, Widget::Slider(-5.0..=5.0)),
            (
                r#"int a <string UIWidget = "Spinner"; int UIMin = 2; int UIMax = 4;>;"#,
                Widget::Numbers(2.0..=4.0),
            ),
            (r#"float3 a <string SasUiControl = "ColorPicker";>;"#, Widget::Colour),
            (r#"float a <string UIWidget = "Color";>;"#, Widget::Numbers(f32::NEG_INFINITY..=f32::INFINITY)),
            ("float4 a : DIFFUSE;", Widget::Colour),
            ("bool a;", Widget::CheckBox),
            ("float a = 0.5;", Widget::Slider(0.0..=1.0)),
            ("float a = -30;", Widget::Slider(-100.0..=100.0)),
            ("float a <float UIMin = 4;>;", Widget::Slider(4.0..=5.0)),
        ] {
            assert_eq!(control(declaration).widget, widget, "{declaration}");
        }
    }

    #[test]
    fn labels_steps_and_visibility_are_read() {
        let sas =
            control(r#"float a <string SasUiLabel = "A"; int SasUiMin = 0, SasUiMax = 2, SasUiSteps = 8;>;"#);
        assert_eq!((sas.label.as_deref(), sas.step, sas.hidden), (Some("A"), Some(0.25), false));
        assert!(control("float a <bool UIVisible = false;>;").hidden);
        assert!(control(r#"float a <string UIWidget = "None";>;"#).hidden);
    }
}
