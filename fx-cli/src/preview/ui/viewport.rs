//! The picture, and the mouse over it.

use egui::{Color32, InputState, Pos2, Rect, Sense, TextureId, Ui, Vec2, pos2, vec2};

use super::Session;
use crate::scene::Buttons;

const BACKDROP: Color32 = Color32::from_rgb(0x10, 0x12, 0x16);
const RADIANS_PER_POINT: f32 = 0.008;
const ZOOM_PER_POINT: f32 = 0.003;

/// Gives the pixel under the cursor.
pub(super) fn show(ui: &mut Ui, area: Rect, session: &mut Session, texture: TextureId) -> Option<[u32; 2]> {
    // The back buffer's pixels are the screen's, one for one.
    let scale = ui.pixels_per_point();
    let pixels = (area.size() * scale).round().max(Vec2::splat(1.0));
    let area = Rect::from_min_size(area.min, pixels / scale);
    session.resize([pixels.x as u32, pixels.y as u32]);

    let response = ui.allocate_rect(area, Sense::DRAG);
    let drag = response.drag_delta() * RADIANS_PER_POINT;
    if drag != Vec2::ZERO {
        session.adjust(|scene| scene.camera_mut().orbit(drag.x, drag.y));
    }
    let cursor = response.hover_pos();
    if let Some(cursor) = cursor {
        let (zoom, buttons) = ui.input(|input| {
            let zoom = (-input.smooth_scroll_delta().y * ZOOM_PER_POINT).exp() / input.zoom_delta();
            (zoom, buttons_down(input))
        });
        if zoom != 1.0 {
            session.adjust(|scene| scene.camera_mut().zoom(zoom));
        }
        session.point(((cursor - area.min) / area.size()).into(), buttons);
    } else {
        session.release_buttons();
    }

    ui.painter().rect_filled(area, 0.0, BACKDROP);
    let [width, height] = session.picture()?.size();
    let size = vec2(width as f32, height as f32);
    let shown = match session.target() {
        Some(_) => Rect::from_center_size(area.center(), size * (area.size() / size).min_elem()),
        None => area,
    };
    ui.painter().image(texture, shown, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
    let at = (cursor.filter(|&at| shown.contains(at))? - shown.min) * (size / shown.size());
    Some([at.x as u32, at.y as u32])
}

fn buttons_down(InputState { pointer, .. }: &InputState) -> Buttons {
    Buttons { left: pointer.primary_down(), middle: pointer.middle_down(), right: pointer.secondary_down() }
}

#[cfg(test)]
mod tests {
    use egui::{Event, PointerButton, RawInput};

    use super::*;

    #[test]
    fn the_secondary_button_is_the_right_one() {
        let (button, modifiers) = (PointerButton::Secondary, Default::default());
        let events = vec![Event::PointerButton { pos: Pos2::ZERO, button, pressed: true, modifiers }];
        let input = InputState::default().begin_pass(
            RawInput { events, ..Default::default() },
            false,
            1.0,
            Default::default(),
        );
        assert_eq!(buttons_down(&input), Buttons { right: true, ..Buttons::default() });
    }
}
