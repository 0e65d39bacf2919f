//! The layout of the window: the picture, a bar beneath it and a panel beside it.

mod bar;
mod bindings;
mod glsl;
mod keys;
mod messages;
mod targets;
mod values;
mod viewport;

use egui::{Color32, ComboBox, Frame, Margin, Panel, RichText, ScrollArea, Ui};

use super::session::Session;
use crate::assets::mesh::Shape;

const PANEL: Color32 = Color32::from_rgb(0x1B, 0x1E, 0x25);
const ACCENT: Color32 = Color32::from_rgb(0x2F, 0x6F, 0xB5);
const PANEL_WIDTH: f32 = 360.0;
/// What the panel must leave for the picture.
const LEAST_VIEW: f32 = 160.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Values,
    Bindings,
    Targets,
    Glsl,
    Warnings,
}

#[derive(Default)]
pub(super) struct Interface {
    tab: Tab,
    panel_hidden: bool,
    quit: bool,
    /// The pixel under the cursor.
    hovered: Option<[u32; 2]>,
    values: values::Values,
    bindings: bindings::Bindings,
    targets: targets::Targets,
    glsl: glsl::Glsl,
}

pub(super) fn set_theme(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.spacing.item_spacing = egui::vec2(6.0, 6.0);
        style.spacing.button_padding = egui::vec2(6.0, 2.0);
        style.spacing.interact_size.y = 20.0;
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) = (PANEL, PANEL);
        visuals.extreme_bg_color = Color32::from_rgb(0x12, 0x14, 0x19);
        visuals.selection.bg_fill = ACCENT;
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.slider_trailing_fill = true;
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_rgb(0xC4, 0xC9, 0xD4);
        let idle = &mut visuals.widgets.inactive;
        idle.fg_stroke.color = Color32::from_rgb(0xD8, 0xDC, 0xE4);
        idle.bg_fill = Color32::from_rgb(0x30, 0x35, 0x41);
        idle.weak_bg_fill = idle.bg_fill;
    });
}

impl Interface {
    pub fn wants_to_quit(&self) -> bool {
        self.quit
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, picture: egui::TextureId) {
        keys::obey(ui, self, session);
        let frame = |x, y| Frame::new().fill(PANEL).inner_margin(Margin::symmetric(x, y));
        Panel::bottom("bar").frame(frame(12, 6)).resizable(false).exact_size(bar::HEIGHT).show(ui, |ui| {
            bar::show(&mut confined(ui), session, self.hovered);
        });
        if !self.panel_hidden {
            let widths = PANEL_WIDTH..=(ui.available_width() - LEAST_VIEW).max(PANEL_WIDTH);
            let panel = Panel::right("panel").frame(frame(12, 10)).default_size(PANEL_WIDTH);
            panel.size_range(widths).show(ui, |ui| self.panel(&mut confined(ui), session));
        }
        let area = ui.available_rect_before_wrap();
        self.hovered = viewport::show(ui, area, session, picture);
        messages::overlay(ui, area, session);
    }

    fn panel(&mut self, ui: &mut Ui, session: &mut Session) {
        ui.add(egui::Label::new(RichText::new(session.name()).heading().strong()).truncate());
        choices(ui, session);
        ui.separator();
        let warnings = messages::warnings(session);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.selectable_value(&mut self.tab, Tab::Values, "Values");
            ui.selectable_value(&mut self.tab, Tab::Bindings, "Bindings");
            ui.selectable_value(&mut self.tab, Tab::Targets, "Targets");
            ui.selectable_value(&mut self.tab, Tab::Glsl, "GLSL");
            if !warnings.is_empty() {
                let title =
                    RichText::new(format!("Warnings: {}", warnings.len())).color(ui.visuals().warn_fg_color);
                ui.selectable_value(&mut self.tab, Tab::Warnings, title);
            } else if self.tab == Tab::Warnings {
                self.tab = Tab::Values;
            }
        });
        ui.separator();
        let scroll =
            ScrollArea::new([self.tab == Tab::Glsl, true]).id_salt(self.tab as u8).auto_shrink(false);
        scroll.show(ui, |ui| match self.tab {
            Tab::Values => self.values.show(ui, session),
            Tab::Bindings => self.bindings.show(ui, session),
            Tab::Targets => self.targets.show(ui, session),
            Tab::Glsl => self.glsl.show(ui, session),
            Tab::Warnings => warnings.iter().for_each(|warning| _ = ui.label(warning)),
        });
    }
}

/// Takes all the room, and lets nothing in it ask for more: that would resize the device.
fn confined(ui: &mut Ui) -> Ui {
    let room = ui.available_rect_before_wrap();
    ui.expand_to_include_rect(room);
    ui.new_child(egui::UiBuilder::new().max_rect(room))
}

fn choices(ui: &mut Ui, session: &mut Session) {
    let Some(scene) = session.scene() else { return };
    let (techniques, technique) = (scene.techniques(), scene.technique());
    let passes = Vec::from_iter(std::iter::once("All".to_owned()).chain(scene.passes()));
    let pass = scene.pass().map_or(0, |pass| pass as usize + 1);
    let shapes = <Shape as clap::ValueEnum>::value_variants();
    let mut names = Vec::from_iter(shapes.iter().map(|shape| format!("{shape:?}")));
    let shape = shapes.iter().position(|&it| Some(it) == scene.shape()).unwrap_or_else(|| {
        names.push("From a file".into());
        shapes.len()
    });

    if let Some(chosen) = choice(ui, "Technique", &techniques, technique) {
        session.edit(|scene| scene.set_technique(chosen));
    }
    if let Some(chosen) = choice(ui, "Pass", &passes, pass) {
        session.adjust(|scene| scene.set_pass((chosen as u32).checked_sub(1)));
    }
    if let Some(&chosen) = choice(ui, "Shape", &names, shape).and_then(|chosen| shapes.get(chosen)) {
        session.choose_shape(chosen);
    }
}

/// A row with a drop-down list. Gives the entry that the user has changed to.
fn choice(ui: &mut Ui, label: &str, entries: &[String], current: usize) -> Option<usize> {
    let mut chosen = current;
    ui.horizontal(|ui| {
        caption(ui, 70.0, label);
        let list = ComboBox::from_id_salt(label).width(ui.available_width()).truncate();
        list.show_index(ui, &mut chosen, entries.len(), |index| {
            entries.get(index).map_or("", String::as_str)
        });
    });
    (chosen != current).then_some(chosen)
}

/// A label of a fixed width, cut short if need be.
fn caption(ui: &mut Ui, width: f32, text: impl Into<egui::WidgetText>) -> egui::Response {
    let (size, layout) =
        (egui::vec2(width, ui.spacing().interact_size.y), egui::Layout::left_to_right(egui::Align::Center));
    let label = egui::Label::new(text.into()).truncate().show_tooltip_when_elided(false);
    ui.allocate_ui_with_layout(size, layout, |ui| {
        ui.set_min_width(width);
        ui.add(label)
    })
    .inner
}
