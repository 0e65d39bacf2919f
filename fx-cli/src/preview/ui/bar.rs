//! The bar under the picture: the clock, the pixel under the cursor, and the keys.

use egui::{Button, Color32, DragValue, RichText, Sense, Ui, vec2};

use super::Session;
use super::keys::KEYS;

/// Fixed, so that what it says can never resize the device.
pub(super) const HEIGHT: f32 = 58.0;

pub(super) fn show(ui: &mut Ui, session: &mut Session, hovered: Option<[u32; 2]>) {
    ui.horizontal(|ui| {
        clock(ui, session);
        ui.separator();
        pixel(ui, session, hovered);
    });
    egui::ScrollArea::horizontal().show(ui, |ui| {
        ui.horizontal(|ui| {
            let keys = KEYS.iter().map(|(key, meaning, _)| (key.name(), *meaning));
            for (key, meaning) in keys.chain([("Drag", "orbit"), ("Wheel", "zoom"), ("Drop a file", "open")])
            {
                ui.spacing_mut().item_spacing.x = 4.0;
                ui.label(RichText::new(key).size(12.0).strong());
                ui.label(RichText::new(meaning).size(12.0).weak());
                ui.add_space(8.0);
            }
        });
    });
}

fn clock(ui: &mut Ui, session: &mut Session) {
    if ui
        .add_sized([52.0, 20.0], Button::new(if session.clock.is_playing() { "Pause" } else { "Play" }))
        .clicked()
    {
        session.clock.toggle();
    }
    let mut seconds = session.clock.seconds();
    let time = DragValue::new(&mut seconds).speed(0.02).fixed_decimals(2).suffix(" s");
    if ui.add_sized([72.0, 20.0], time).changed() && seconds.is_finite() {
        session.set_time(seconds);
    }
}

fn pixel(ui: &mut Ui, session: &Session, hovered: Option<[u32; 2]>) {
    let Some(picture) = session.picture() else { return };
    let [width, height] = picture.size();
    let name = session.target().unwrap_or("Back buffer");
    ui.label(format!("{name}  {width}×{height}  {}", picture.format().name()));
    let Some(([x, y], value)) = hovered.and_then(|at| Some((at, picture.value(at)?))) else { return };
    ui.separator();
    let [r, g, b, a] = value;
    let [red, green, blue] = [r, g, b].map(|channel| (channel * 255.0).round() as u8);
    let (swatch, _) = ui.allocate_exact_size(vec2(16.0, 16.0), Sense::hover());
    ui.painter().rect_filled(swatch, 3.0, Color32::from_rgb(red, green, blue));
    ui.monospace(format!(
        "{x:4},{y:4}   R {r:.4}  G {g:.4}  B {b:.4}  A {a:.4}   #{red:02X}{green:02X}{blue:02X}"
    ));
}
