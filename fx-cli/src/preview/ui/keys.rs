//! The keyboard.

use egui::{Event, Key, Ui};

use super::{Interface, Session};

type Action = fn(&mut Interface, &mut Session);

/// Each key, what the window says of it, and what it does.
pub(super) const KEYS: [(Key, &str, Action); 9] = [
    (Key::Space, "pause", |_, session| session.clock.toggle()),
    (Key::T, "technique", |_, session| {
        session.edit(|scene| scene.set_technique((scene.technique() + 1) % scene.techniques().len().max(1)));
    }),
    (Key::V, "target", |_, session| super::targets::show_next(session)),
    (Key::C, "centre", |_, session| session.adjust(|scene| scene.camera_mut().reset())),
    (Key::S, "screenshot", |_, session| session.screenshot()),
    (Key::L, "lose device", |_, session| session.lose_device()),
    (Key::R, "reload", |_, session| session.reload()),
    (Key::H, "hide panel", |interface, _| interface.panel_hidden ^= true),
    (Key::Q, "quit", |interface, _| interface.quit = true),
];

pub(super) fn obey(ui: &Ui, interface: &mut Interface, session: &mut Session) {
    if ui.ctx().egui_wants_keyboard_input() {
        return;
    }
    for event in ui.input(|input| input.events.clone()) {
        if let Event::Key { key, pressed: true, repeat: false, modifiers, .. } = event
            && !(modifiers.ctrl || modifiers.alt || modifiers.command)
            && let Some((.., action)) = KEYS.iter().find(|(known, ..)| *known == key)
        {
            action(interface, session);
        }
    }
}
