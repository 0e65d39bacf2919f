//! Turns what a null backend is told into [`Call`]s, and follows the contents of its objects.

use std::sync::Arc;

use fx_parser::ir::Shader;
use fx_parser::states::RenderState;
use rustc_hash::FxHashSet;
use slotmap::SecondaryMap;

use super::call::Digest;
use super::draw::shader_title;
use super::{Call, Draw, Image, Object};
use crate::backend::{BufferId, DeviceState, DrawCall, ShaderId, TextureId};
use crate::resource::copy_region;
use crate::{
    BufferDesc, Clear, Filter, Rect, Region, StreamFrequency, Subresource, Surface, Texture, TextureDesc,
};

/// The backend checks that an object exists before it passes on a call that names it.
#[derive(Debug, Default)]
pub(crate) struct Recorder {
    pub calls: Vec<Call>,
    textures: SecondaryMap<TextureId, Texels>,
    buffers: SecondaryMap<BufferId, (BufferDesc, Vec<u8>)>,
    shaders: SecondaryMap<ShaderId, (Arc<Shader>, Digest)>,
}

#[derive(Debug)]
struct Texels {
    desc: TextureDesc,
    levels: Vec<(Subresource, Level)>,
}

/// The contents of one face and level.
#[derive(Debug, Default)]
struct Level {
    /// Empty until it is written.
    bytes: Vec<u8>,
    /// Of `bytes`, unless they are all 0.
    written: Option<Digest>,
    /// What was drawn over them, in order. A repeat is left out, so that a surface which is drawn alike in
    /// each frame and never cleared stays the same.
    strokes: Vec<Digest>,
    seen: FxHashSet<Digest>,
}

impl Level {
    fn contents(&self) -> Option<Digest> {
        (self.written.is_some() || !self.strokes.is_empty())
            .then(|| Digest::of((self.written, &self.strokes)))
    }
}

impl Texels {
    fn level(&mut self, part: Subresource) -> Option<&mut Level> {
        self.levels.iter_mut().find(|(which, _)| *which == part).map(|(_, level)| level)
    }

    fn image(&self, part: Option<Subresource>) -> Image {
        let levels = self.levels.iter().filter(|(which, _)| part.is_none_or(|part| part == *which));
        let filled: Vec<_> = levels.filter_map(|(which, level)| Some((which, level.contents()?))).collect();
        Image { desc: self.desc, part, contents: (!filled.is_empty()).then(|| Digest::of(filled)) }
    }
}

impl Recorder {
    pub fn create_texture(&mut self, id: TextureId, desc: &TextureDesc) {
        let levels = desc.subresources().map(|part| (part, Level::default())).collect();
        self.textures.insert(id, Texels { desc: *desc, levels });
        self.calls.push(Call::Create(Object::Texture(*desc)));
    }

    pub fn destroy_texture(&mut self, id: TextureId) {
        self.calls.extend(self.textures.remove(id).map(|it| Call::Destroy(Object::Texture(it.desc))));
    }

    pub fn write_texture(&mut self, id: TextureId, part: Subresource, region: Region, data: &[u8]) {
        let desc = self.textures[id].desc;
        let Some(level) = self.textures[id].level(part) else { return };
        let size = desc.level_size(part.level);
        if region.size == size {
            *level = Level::default();
        }
        level.bytes.resize(desc.level_bytes(part.level), 0);
        copy_region(desc.format, &mut level.bytes, size, region, data);
        level.written = level.bytes.iter().any(|&byte| byte != 0).then(|| Digest::of(&level.bytes));
    }

    pub fn create_buffer(&mut self, id: BufferId, desc: &BufferDesc, contents: &[u8]) {
        self.buffers.insert(id, (*desc, contents.to_vec()));
        self.calls.push(Call::Create(Object::Buffer(*desc)));
    }

    pub fn destroy_buffer(&mut self, id: BufferId) {
        self.calls.extend(self.buffers.remove(id).map(|(desc, _)| Call::Destroy(Object::Buffer(desc))));
    }

    pub fn write_buffer(&mut self, id: BufferId, offset: u32, data: &[u8]) {
        self.buffers[id].1[offset as usize..][..data.len()].copy_from_slice(data);
    }

    pub fn create_shader(&mut self, id: ShaderId, shader: &Arc<Shader>) {
        self.shaders.insert(id, (shader.clone(), Digest::of(format!("{shader:?}"))));
        self.calls.push(Call::Create(Object::Shader(shader_title(shader))));
    }

    pub fn destroy_shader(&mut self, id: ShaderId) {
        let title = self.shaders.remove(id).map(|(shader, _)| shader_title(&shader));
        self.calls.extend(title.map(|title| Call::Destroy(Object::Shader(title))));
    }

    pub fn clear(&mut self, state: &DeviceState, values: Clear, rects: &[Rect]) {
        for target in state.render_targets.iter().flatten().filter(|_| values.color.is_some()) {
            let stroke = Digest::of(format!("{:?} {rects:?}", values.color));
            self.paint(target, stroke, rects.contains(&target.rect()));
        }
        let clears_depth = values.depth.is_some() || values.stencil.is_some();
        if let Some(surface) = state.depth_stencil.as_ref().filter(|_| clears_depth) {
            let stroke = Digest::of(format!("{:?} {:?} {rects:?}", values.depth, values.stencil));
            self.paint(surface, stroke, values.depth.is_some() && rects.contains(&surface.rect()));
        }
        self.calls.push(Call::Clear { values, rects: rects.to_vec() });
    }

    pub fn draw(&mut self, state: &DeviceState, call: &DrawCall) {
        let image = |surface: &Option<Surface>| surface.as_ref().map(|surface| self.surface(surface));
        let texture =
            |texture: &Option<Texture>| texture.as_ref().map(|it| self.textures[it.id()].image(None));
        let draw = Draw {
            call: *call,
            state: unbound(state),
            vertex_shader: state.vertex_shader.as_ref().map(|shader| self.shaders[shader.id()].clone()),
            pixel_shader: state.pixel_shader.as_ref().map(|shader| self.shaders[shader.id()].clone()),
            textures: state.textures.each_ref().map(texture),
            targets: state.render_targets.each_ref().map(image),
            depth_stencil: image(&state.depth_stencil),
            elements: state.declaration.iter().flat_map(|it| it.elements()).copied().collect(),
            vertices: self.vertices(state, call),
        };
        let stroke = Digest::of(draw.to_string());
        let depth = state.depth_stencil.iter().filter(|_| state.render.enabled(RenderState::ZEnable));
        for target in state.render_targets.iter().flatten().chain(depth) {
            self.paint(target, stroke, false);
        }
        self.calls.push(Call::Draw(Box::new(draw)));
    }

    pub fn blit(&mut self, (source, from): (&Surface, Rect), (target, to): (&Surface, Rect), filter: Filter) {
        let call = Call::Copy { source: self.surface(source), from, to, filter };
        self.paint(target, Digest::of(call.to_string()), to == target.rect());
        self.calls.push(call);
    }

    pub fn present(&mut self, back_buffer: &Surface) {
        self.calls.push(Call::Present(self.surface(back_buffer)));
    }

    fn surface(&self, surface: &Surface) -> Image {
        self.textures[surface.texture().id()].image(Some(surface.subresource()))
    }

    fn paint(&mut self, surface: &Surface, stroke: Digest, covers_all: bool) {
        let Some(level) = self.textures[surface.texture().id()].level(surface.subresource()) else { return };
        if covers_all {
            *level = Level::default();
        }
        if level.seen.insert(stroke) {
            level.strokes.push(stroke);
        }
    }

    /// Follows the indices, so that neither the rest of a buffer nor the place in it matters.
    fn vertices(&self, state: &DeviceState, call: &DrawCall) -> Digest {
        let indices = call.indices.zip(state.indices.as_ref());
        let vertex = |place: usize| {
            let Some((format, buffer)) = indices else { return place };
            let size = format.size() as usize;
            let bytes = &self.buffers[buffer.id()].1[place * size..][..size];
            let index = bytes.iter().rev().fold(0, |index, &byte| index << 8 | usize::from(byte));
            index.wrapping_add_signed(call.base_vertex as isize)
        };
        let mut read = Vec::<u8>::new();
        for element in state.declaration.iter().flat_map(|it| it.elements()) {
            let stream = &state.streams[element.stream as usize];
            let Some(buffer) = &stream.buffer else { continue };
            let bytes = &self.buffers[buffer.id()].1;
            let fetch = |vertex: usize| {
                let start =
                    vertex * stream.stride as usize + stream.offset as usize + element.offset as usize;
                bytes.get(start..start + element.ty.size() as usize).unwrap_or_default()
            };
            match stream.frequency {
                StreamFrequency::PerInstance(divisor) => {
                    read.extend(
                        (0..call.instances).flat_map(|instance| fetch((instance / divisor) as usize)),
                    );
                }
                _ => {
                    read.extend((call.first as usize..).take(call.count as usize).map(vertex).flat_map(fetch))
                }
            }
        }
        Digest::of(read)
    }
}

/// A log that held handles would block a reset.
fn unbound(state: &DeviceState) -> DeviceState {
    DeviceState {
        textures: Default::default(),
        vertex_shader: None,
        pixel_shader: None,
        render_targets: Default::default(),
        depth_stencil: None,
        streams: Default::default(),
        indices: None,
        declaration: None,
        ..state.clone()
    }
}
