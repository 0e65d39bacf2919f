//! The GLSL of the chosen pass, or of each pass.

use egui::{CollapsingHeader, Label, RichText, Ui};
use fx_gl::glsl::{self, Dialect, Translation};
use fx_runtime::backend::ShaderId;

use super::Session;
use crate::scene::PassShaders;

struct Listing {
    shaders: [Option<ShaderId>; 2],
    translation: Result<Translation, glsl::Error>,
}

#[derive(Default)]
pub(super) struct Glsl {
    listings: Vec<Listing>,
    /// The number of the version of the effect that they are of.
    version: u64,
}

impl Glsl {
    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        if std::mem::replace(&mut self.version, session.versions()) != self.version {
            self.listings.clear();
        }
        let Some(scene) = session.scene_to_inspect() else { return };
        let chosen = scene.pass();
        for (pass, name) in (0..).zip(scene.passes()).filter(|(pass, _)| chosen.is_none_or(|it| it == *pass))
        {
            let Some(shaders) = scene.shaders(pass) else { continue };
            ui.strong(name);
            match self.translation(&shaders) {
                Ok(translation) => {
                    listing(ui, pass, "Vertex shader", translation.vertex(), false);
                    listing(ui, pass, "Fragment shader", translation.fragment(), true);
                }
                Err(error) => _ = ui.label(error.to_string()),
            }
        }
    }

    fn translation(&mut self, (vertex, pixel): &PassShaders) -> &Result<Translation, glsl::Error> {
        let shaders = [vertex.as_ref().map(|it| it.id()), pixel.as_ref().map(|it| it.id())];
        let index = self.listings.iter().position(|it| it.shaders == shaders).unwrap_or_else(|| {
            let (vertex, pixel) = (vertex.as_ref().map(|it| &**it.ir()), pixel.as_ref().map(|it| &**it.ir()));
            self.listings
                .push(Listing { shaders, translation: glsl::translate(vertex, pixel, Dialect::Glsl330) });
            self.listings.len() - 1
        });
        &self.listings[index].translation
    }
}

fn listing(ui: &mut Ui, pass: u32, title: &str, text: &str, open: bool) {
    CollapsingHeader::new(title).id_salt((pass, title)).default_open(open).show_unindented(ui, |ui| {
        ui.add(Label::new(RichText::new(text).monospace().size(11.5)).extend());
    });
}
