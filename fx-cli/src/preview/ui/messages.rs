//! Errors, warnings and passing notices.

use std::time::Duration;

use egui::{Align, Color32, Frame, Layout, Rect, RichText, ScrollArea, Ui, UiBuilder};
use fx_parser::{Diagnostic, Location, Severity};

use super::{ACCENT, PANEL, Session};
use crate::error::Error;

const ERROR_FILL: Color32 = Color32::from_rgb(0x4A, 0x15, 0x1B);
const ERROR_TEXT: Color32 = Color32::from_rgb(0xFF, 0xA8, 0xA0);
const NOTICE_TIME: Duration = Duration::from_millis(2500);
/// How much of the picture's height errors may cover.
const ERROR_SHARE: f32 = 0.4;

pub(super) fn warnings(session: &Session) -> Vec<String> {
    let Some(stage) = session.stage() else { return Vec::new() };
    let compiler = stage.scene.compiler_warnings().iter().map(|it| match it.location() {
        Some(at) => format!("{}: {}", place(at), it.message()),
        None => it.message().to_owned(),
    });
    let device = stage.device.warnings().into_iter().map(|it| it.to_string());
    compiler.chain(stage.scene.warnings().iter().cloned()).chain(device).collect()
}

/// Draws over the picture, which fills `area`.
pub(super) fn overlay(ui: &mut Ui, area: Rect, session: &Session) {
    let card = |fill| Frame::new().fill(fill).corner_radius(6).inner_margin(10);
    let over = |layout| UiBuilder::new().max_rect(area.shrink(12.0)).layout(layout);
    if let Some(error) = session.error() {
        card(ERROR_FILL).show(&mut ui.new_child(over(Layout::top_down(Align::Min))), |ui| {
            let scroll = ScrollArea::vertical().max_height(area.height() * ERROR_SHARE);
            scroll.auto_shrink([false, true]).show(ui, |ui| match error {
                Error::Compile(messages) => {
                    let errors = messages.iter().filter(|it| it.severity() == Severity::Error);
                    errors.for_each(|error| diagnostic(ui, error));
                }
                other => _ = ui.label(RichText::new(other.to_string()).size(15.0).strong()),
            });
        });
    }

    let foot = over(Layout::bottom_up(Align::Min));
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        card(ACCENT).show(&mut ui.new_child(foot), |ui| ui.strong("Drop an effect, a mesh or a picture"));
    } else if let Some((text, since)) = session.notice()
        && let Some(left) = NOTICE_TIME.checked_sub(since.elapsed())
    {
        card(PANEL).show(&mut ui.new_child(foot), |ui| ui.label(text));
        ui.ctx().request_repaint_after(left);
    }
}

fn diagnostic(ui: &mut Ui, error: &Diagnostic) {
    ui.label(RichText::new(error.message()).size(15.0).strong());
    if let Some(at) = error.location() {
        ui.label(RichText::new(place(at)).color(ERROR_TEXT)).on_hover_text(at.file().display().to_string());
        let line = at.source_line().trim_end();
        let column = line.char_indices().nth((at.column() as usize).saturating_sub(1));
        let (before, after) = line.split_at(column.map_or(line.len(), |(offset, _)| offset));
        let word = after.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(after.len());
        let (word, after) = after.split_at(word.max(after.chars().next().map_or(0, char::len_utf8)));
        Frame::new().fill(Color32::from_black_alpha(130)).corner_radius(4).inner_margin(6).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                ui.label(RichText::new(format!("{}  ", at.line())).monospace().weak());
                ui.monospace(before.trim_start());
                ui.label(RichText::new(word).monospace().color(ERROR_TEXT).underline());
                ui.monospace(after);
            });
        });
    }
    if let Some(help) = error.help() {
        ui.label(help);
    }
}

fn place(at: &Location) -> String {
    let name = at.file().file_name().unwrap_or_default();
    format!("{}:{}:{}", name.display(), at.line(), at.column())
}
