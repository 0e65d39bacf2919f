//! The render targets, each with a small picture. A click shows one in place of the back buffer.

use egui::{Button, Color32, ColorImage, TextureHandle, TextureOptions, Ui};
use fx_runtime::{Device, Filter, Format, Surface};

use super::Session;

const THUMBNAIL: u32 = 128;

/// It holds no surface, since that would make the next reset fail.
struct Entry {
    target: Option<String>,
    description: String,
    thumbnail: Option<TextureHandle>,
}

#[derive(Default)]
pub(super) struct Targets {
    entries: Vec<Entry>,
    /// The number of the picture that they are of.
    picture: u64,
}

impl Targets {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        if std::mem::replace(&mut self.picture, session.pictures()) != self.picture {
            self.entries = entries(ui, session);
        }
        for Entry { target, description, thumbnail } in &self.entries {
            let Some(thumbnail) = thumbnail else {
                ui.weak(description);
                continue;
            };
            let button = Button::new((egui::Image::new(thumbnail), description.as_str())).wrap();
            let button = button.selected(session.target() == target.as_deref());
            if ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0)).gap(10.0)).clicked() {
                session.show_target(target.clone());
            }
        }
    }
}

pub(super) fn show_next(session: &mut Session) {
    let targets = session.scene().map(|scene| scene.render_targets()).unwrap_or_default();
    let mut names = targets.into_iter().filter(|(_, it)| !it.desc().format.is_depth()).map(|(name, _)| name);
    if let Some(shown) = session.target() {
        names.find(|name| name == shown);
    }
    session.show_target(names.next());
}

fn entries(ui: &Ui, session: &Session) -> Vec<Entry> {
    let Some(stage) = session.stage() else { return Vec::new() };
    let targets = stage.scene.render_targets().into_iter().map(|(name, it)| (Some(name), it.surface(0)));
    let all = std::iter::once((None, stage.device.back_buffer())).chain(targets);
    all.filter_map(|(target, surface)| {
        let (name, surface) = (target.as_deref().unwrap_or("Back buffer"), surface.ok()?);
        let image = thumbnail(&stage.device, &surface).ok();
        Some(Entry {
            description: format!(
                "{name}\n{}×{}  {}",
                surface.width(),
                surface.height(),
                surface.format().name()
            ),
            thumbnail: image.map(|image| ui.ctx().load_texture(name, image, TextureOptions::LINEAR)),
            target,
        })
    })
    .collect()
}

fn thumbnail(device: &Device, surface: &Surface) -> fx_runtime::Result<ColorImage> {
    let sides = [surface.width(), surface.height()];
    let [width, height] = sides.map(|side| (side * THUMBNAIL / sides[0].max(sides[1])).max(1));
    let small = device.create_target(width, height, Format::X8R8G8B8, 1)?;
    device.stretch_rect(surface, None, &small, None, Filter::Linear)?;
    let pixels = small.read()?.chunks_exact(4).map(|it| Color32::from_rgb(it[2], it[1], it[0])).collect();
    Ok(ColorImage::new([width as usize, height as usize], pixels))
}
