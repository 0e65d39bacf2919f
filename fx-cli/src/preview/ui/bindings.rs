//! How each parameter was bound, and lists to overrule that.

use egui::{ComboBox, PopupCloseBehavior, RichText, ScrollArea, TextEdit, Ui};

use super::{Session, caption};
use crate::scene::{self, Binding};

const CAPTION_WIDTH: f32 = 130.0;

#[derive(Default)]
pub(super) struct Bindings {
    /// Narrows the open list.
    filter: String,
}

impl Bindings {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let Some(scene) = session.scene() else { return };
        let mut edit = None;
        for binding in scene.bindings() {
            ui.horizontal_top(|ui| {
                caption(ui, CAPTION_WIDTH, &binding.name).on_hover_text(&binding.name);
                ui.vertical(|ui| {
                    ui.spacing_mut().item_spacing.y = 1.0;
                    if let Some(chosen) = self.sources(ui, binding) {
                        edit = Some((binding.name.clone(), chosen));
                    }
                    ui.label(RichText::new(binding.reason().to_string()).size(11.0).weak());
                });
            });
        }
        for (name, origin) in scene.textures() {
            ui.horizontal_top(|ui| {
                caption(ui, CAPTION_WIDTH, name).on_hover_text(name);
                ui.add(egui::Label::new(origin).wrap());
            });
        }
        if let Some((name, source)) = edit {
            session.edit(|scene| scene.bind(&name, &source));
        }
    }

    fn sources(&mut self, ui: &mut Ui, binding: &Binding) -> Option<String> {
        let current = binding.source();
        let list =
            ComboBox::from_id_salt(&binding.name).selected_text(&current).width(ui.available_width() - 8.0);
        let list =
            list.truncate().height(f32::INFINITY).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let shown = list.show_ui(ui, |ui| {
            ui.add(TextEdit::singleline(&mut self.filter).hint_text("Search")).request_focus();
            let wanted = self.filter.to_lowercase();
            let mut chosen = None;
            ScrollArea::vertical().min_scrolled_height(280.0).max_height(280.0).show(ui, |ui| {
                let all = ["auto", "default"].map(String::from).into_iter().chain(scene::source_names());
                for source in all.filter(|it| it.to_lowercase().contains(&wanted) && binding.accepts(it)) {
                    if ui.selectable_label(source == current, &source).clicked() {
                        chosen = Some(source);
                        ui.close();
                    }
                }
            });
            chosen
        });
        if shown.response.clicked() {
            self.filter.clear();
        }
        shown.inner.flatten()
    }
}
