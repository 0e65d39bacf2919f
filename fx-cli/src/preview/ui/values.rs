//! The controls of the parameters that the scene does not drive.

use std::ops::RangeInclusive;

use egui::{Button, DragValue, Slider, SliderClamping, Ui};

use super::{Session, caption};
use crate::preview::control::{Control, Widget};

const CAPTION_WIDTH: f32 = 112.0;
const NUMBER_WIDTH: f32 = 54.0;
const UNDO_WIDTH: f32 = 20.0;
/// Longer arrays show only this many lines.
const MAX_LINES: usize = 16;

#[derive(Default)]
pub(super) struct Values {
    show_hidden: bool,
}

impl Values {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some(scene) = session.scene() else { return };
        let parameters = Vec::from_iter(scene.effect().ir().parameters.iter().map(|(_, it)| it));
        let (mut shown, mut hidden, mut edit) = (0, 0, None);
        for binding in scene.bindings().iter().filter(|it| it.is_editable()) {
            let (name, parameter) = (&binding.name, parameters[binding.parameter]);
            let control = Control::of(parameter);
            hidden += usize::from(control.hidden);
            if control.hidden && !self.show_hidden {
                continue;
            }
            shown += 1;
            let label = control.label.as_ref().filter(|_| **name == *parameter.name).unwrap_or(name);
            let mut values = scene.value(binding);
            ui.horizontal_top(|ui| {
                caption(ui, CAPTION_WIDTH, label).on_hover_ui(|ui| {
                    ui.strong(label);
                    ui.monospace(name);
                    control.help.iter().for_each(|help| _ = ui.label(help));
                });
                let width = ui.available_width() - UNDO_WIDTH - 2.0 * ui.spacing().item_spacing.x;
                if ui
                    .push_id(name, |ui| ui.vertical(|ui| lines(ui, &control, &mut values, width)).inner)
                    .inner
                {
                    edit = Some((name.clone(), Some(values)));
                }
                let undo = ui.add_visible(binding.is_overruled(), Button::new("×").frame(false));
                if undo.on_hover_text("Undo the change").clicked() {
                    edit = Some((name.clone(), None));
                }
            });
        }
        if shown == 0 {
            ui.weak("There is nothing to adjust.");
        }
        if hidden > 0 {
            ui.checkbox(&mut self.show_hidden, format!("Show {hidden} that the effect hides"));
        }
        match edit {
            Some((name, Some(values))) => session.edit(|scene| scene.set_value(&name, &values)),
            Some((name, None)) => session.edit(|scene| scene.bind(&name, "auto")),
            None => {}
        }
    }
}

/// Returns whether the user changed a value.
fn lines(ui: &mut Ui, control: &Control, values: &mut [f32], width: f32) -> bool {
    ui.set_width(width);
    ui.spacing_mut().item_spacing = egui::vec2(4.0, 3.0);
    let columns = if matches!(control.widget, Widget::Slider(_)) { 1 } else { control.columns };
    let mut changed = false;
    for line in values.chunks_mut(columns).take(MAX_LINES) {
        ui.horizontal(|ui| changed |= widgets(ui, control, line, width));
    }
    if values.len() > columns * MAX_LINES {
        ui.weak(format!("and {} more", values.len() - columns * MAX_LINES));
    }
    changed
}

fn widgets(ui: &mut Ui, control: &Control, line: &mut [f32], width: f32) -> bool {
    match &control.widget {
        Widget::CheckBox => line.iter_mut().fold(false, |changed, value| {
            let mut on = *value != 0.0;
            let clicked = ui.checkbox(&mut on, "").changed();
            *value = f32::from(on);
            changed | clicked
        }),
        Widget::Colour => {
            ui.spacing_mut().interact_size.x = 26.0;
            colour(ui, &mut line[..3]) | numbers(ui, control, line, 0.0..=f32::INFINITY, width - 30.0)
        }
        Widget::Slider(range) => {
            ui.spacing_mut().slider_width = width - NUMBER_WIDTH - 4.0;
            let least = if control.whole { 1.0 } else { 0.0 };
            let slider = Slider::new(&mut line[0], range.clone()).clamping(SliderClamping::Edits);
            let slider = slider.step_by(control.step.unwrap_or(least).max(least).into()).show_value(false);
            let moved = ui.add(slider).changed();
            moved | numbers(ui, control, line, f32::NEG_INFINITY..=f32::INFINITY, NUMBER_WIDTH)
        }
        Widget::Numbers(range) => numbers(ui, control, line, range.clone(), width),
    }
}

/// Direct3D 9 shows a colour's numbers as they are, so they are the picker's sRGB. One that is
/// brighter than 1 keeps its brightness.
fn colour(ui: &mut Ui, rgb: &mut [f32]) -> bool {
    let brightness = rgb.iter().fold(1.0, |most: f32, &channel| most.max(channel));
    let mut bytes = [0, 1, 2].map(|channel| (rgb[channel] / brightness * 255.0).round() as u8);
    let changed = ui.color_edit_button_srgb(&mut bytes).changed();
    if changed {
        rgb.copy_from_slice(&bytes.map(|byte| f32::from(byte) / 255.0 * brightness));
    }
    changed
}

fn numbers(ui: &mut Ui, control: &Control, line: &mut [f32], range: RangeInclusive<f32>, width: f32) -> bool {
    let count = line.len() as f32;
    let size = [((width - 4.0 * (count - 1.0)) / count).floor(), ui.spacing().interact_size.y];
    ui.spacing_mut().button_padding.x = 2.0;
    ui.spacing_mut().interact_size.x = size[0];
    line.iter_mut().fold(false, |changed, value| {
        let usual = match &control.widget {
            _ if control.whole => 0.1,
            Widget::Slider(range) => (range.end() - range.start()) / 300.0,
            _ => value.abs().max(1.0) / 200.0,
        };
        let decimals = if control.whole {
            0
        } else if count > 1.0 {
            2
        } else {
            4
        };
        let number = DragValue::new(value).speed(usual).range(range.clone()).clamp_existing_to_range(false);
        let number = number.custom_formatter(move |value, _| {
            egui::emath::format_with_decimals_in_range(value, decimals.min(2)..=decimals)
        });
        changed | ui.add_sized(size, number.clip_text(true)).changed()
    })
}
