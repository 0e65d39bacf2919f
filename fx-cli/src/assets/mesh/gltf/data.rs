//! The bytes behind a glTF document: GLB chunks, URIs, buffers and accessors.

use std::borrow::Cow;
use std::io;

use glam::Vec4;
use gltf::json::accessor::{ComponentType, GenericComponentType, IndexComponentType};
use gltf::json::buffer::View;
use gltf::json::validation::Checked::Valid;
use gltf::json::validation::USize64;
use gltf::json::{Accessor, Index, Root};
use nom::Parser;
use nom::bytes::complete::take;
use nom::number::complete::le_u32;

use super::super::builder::{Builder, element};
use super::super::error::{Fault, Place};
use super::super::limits::{MAX_BYTES, MAX_FILES, too_large, within_limit};
use super::get;

const GLB_HEADER_SIZE: usize = 12;

/// The JSON of a GLB file, and its buffer.
pub(super) fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), Fault> {
    if bytes.get(4..8) != Some(&2_u32.to_le_bytes()) {
        return Err(Place::Byte(4).fault("only version 2 of GLB is supported"));
    }
    let mut rest = bytes.get(GLB_HEADER_SIZE..).unwrap_or_default();
    let (mut text, mut binary) = (None, None);
    while !rest.is_empty() && binary.is_none() {
        let mut chunk = le_u32::<_, ()>.flat_map(|size| (take(4_usize), take(size)));
        let cut_short = Place::Byte(bytes.len() - rest.len()).fault("the file ends inside this chunk");
        let (after, (kind, data)) = chunk.parse_complete(rest).map_err(|_| cut_short)?;
        match kind {
            b"JSON" => text = Some(data),
            b"BIN\0" => binary = Some(data),
            _ => {}
        }
        rest = after;
    }
    Ok((text.ok_or_else(|| Fault::new("the file has no JSON chunk"))?, binary))
}

/// The bytes of a data URI; `None` for any other.
pub(super) fn embedded(uri: &str) -> Result<Option<Vec<u8>>, Fault> {
    let Some(rest) = uri.strip_prefix("data:") else { return Ok(None) };
    let bytes = rest.split_once(";base64,").and_then(|(_, text)| base64(text));
    bytes.map(Some).ok_or_else(|| Fault::new("a data URI is not valid base64"))
}

fn base64(text: &str) -> Option<Vec<u8>> {
    let (mut bytes, mut bits, mut count) = (Vec::with_capacity(text.len() / 4 * 3), 0_u32, 0);
    for letter in text.trim_end_matches('=').bytes() {
        let digit = match letter {
            b'A'..=b'Z' => letter - b'A',
            b'a'..=b'z' => letter - b'a' + 26,
            b'0'..=b'9' => letter - b'0' + 52,
            b'+' => 62,
            b'/' => 63,
            _ => return None,
        };
        (bits, count) = (bits << 6 | u32::from(digit), count + 6);
        if count >= 8 {
            count -= 8;
            bytes.push((bits >> count) as u8);
        }
    }
    Some(bytes)
}

/// A relative URI without its `%` escapes.
pub(super) fn file_name(uri: &str) -> String {
    let mut pieces = uri.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let escaped = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(b'%'));
        bytes.extend(piece.bytes().skip(if escaped.is_some() { 2 } else { 0 }));
    }
    String::from_utf8_lossy(&bytes).into()
}

pub(super) struct Buffers<'a> {
    root: &'a Root,
    buffers: Vec<Cow<'a, [u8]>>,
}

/// How the elements of an accessor are stored.
#[derive(Clone, Copy)]
struct Format {
    component: ComponentType,
    components: usize,
    normalized: bool,
}

impl<'a> Buffers<'a> {
    /// The files that are read may hold `room` bytes together.
    pub(super) fn load(
        root: &'a Root,
        binary: Option<&'a [u8]>,
        mut room: usize,
        builder: &mut Builder,
    ) -> Result<Self, Fault> {
        within_limit(root.buffers.len(), MAX_FILES, "buffers")?;
        let mut read = |uri: &str| match builder.read_beside(&file_name(uri), room) {
            Ok(bytes) => {
                room -= bytes.len();
                Ok(bytes)
            }
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => Err(too_large(MAX_BYTES, "data")),
            Err(error) => Err(Fault::new(format!("the buffer {uri} cannot be read: {error}"))),
        };
        let mut buffers = Vec::new();
        for (index, buffer) in root.buffers.iter().enumerate() {
            buffers.push(match &buffer.uri {
                None => binary.ok_or_else(|| Fault::new(format!("buffer {index} has no data")))?.into(),
                Some(uri) => embedded(uri)?.map_or_else(|| read(uri), Ok)?.into(),
            });
        }
        Ok(Self { root, buffers })
    }

    /// The bytes of a view, and its stride.
    pub(super) fn view(&self, index: Index<View>) -> Result<(&[u8], Option<usize>), Fault> {
        let view = get(&self.root.buffer_views, index, "buffer view")?;
        let buffer = element(&self.buffers, view.buffer.value() as u32, "buffer")?;
        let bytes =
            buffer.get(view.byte_offset.map_or(0, size)..).and_then(|it| it.get(..size(view.byte_length)));
        let bytes =
            bytes.ok_or_else(|| Fault::new(format!("buffer view {index} runs past its buffer's end")))?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0)))
    }

    /// How many elements an accessor says that it has.
    pub(super) fn count(&self, index: Index<Accessor>) -> Result<usize, Fault> {
        Ok(size(get(&self.root.accessors, index, "accessor")?.count))
    }

    /// The elements of an accessor, filled out with (0, 0, 0, 1). Floats hold every index that is in range.
    /// Its [`count`](Self::count) must have been held to a limit.
    pub(super) fn elements(&self, index: Index<Accessor>) -> Result<Vec<Vec4>, Fault> {
        let accessor = get(&self.root.accessors, index, "accessor")?;
        self.decode(accessor).map_err(|fault| fault.within(format_args!("accessor {index}")))
    }

    fn decode(&self, accessor: &Accessor) -> Result<Vec<Vec4>, Fault> {
        let unknown = || Fault::new("its type is unknown");
        let (Valid(GenericComponentType(component)), Valid(ty)) = (accessor.component_type, accessor.type_)
        else {
            return Err(unknown());
        };
        let format = Format { component, components: ty.multiplicity(), normalized: accessor.normalized };
        let count = size(accessor.count);
        let mut elements = match accessor.buffer_view {
            Some(view) => self.read(view, accessor.byte_offset.map_or(0, size), count, format)?,
            None if accessor.sparse.is_some() => vec![Vec4::W; count],
            None => return Err(Fault::new("it has no data")),
        };
        if let Some(sparse) = &accessor.sparse {
            let (indices, values, changed) = (&sparse.indices, &sparse.values, size(sparse.count).min(count));
            let Valid(IndexComponentType(component)) = indices.component_type else { return Err(unknown()) };
            let scalar = Format { component, components: 1, normalized: false };
            let places = self.read(indices.buffer_view, size(indices.byte_offset), changed, scalar)?;
            let values = self.read(values.buffer_view, size(values.byte_offset), changed, format)?;
            for (place, value) in places.into_iter().zip(values) {
                element(&elements, place.x as u32, "element")?;
                elements[place.x as usize] = value;
            }
        }
        Ok(elements)
    }

    fn read(
        &self,
        view: Index<View>,
        offset: usize,
        count: usize,
        format: Format,
    ) -> Result<Vec<Vec4>, Fault> {
        let (bytes, stride) = self.view(view)?;
        let length = format.component.size() * format.components;
        let stride = stride.unwrap_or(0).max(length);
        let element = |index: usize| {
            let bytes = bytes.get(offset..)?.get(index.checked_mul(stride)?..)?.get(..length)?;
            let mut element = Vec4::W;
            for (value, bytes) in element.as_mut().iter_mut().zip(bytes.chunks(format.component.size())) {
                *value = format.number(bytes);
            }
            Some(element)
        };
        let elements: Option<_> = (0..count).map(element).collect();
        elements.ok_or_else(|| Fault::new(format!("{count} elements do not fit in buffer view {view}")))
    }
}

impl Format {
    fn number(self, bytes: &[u8]) -> f32 {
        let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
        let (value, most) = match self.component {
            ComponentType::F32 => return f32::from_bits(bits),
            ComponentType::U32 => return bits as f32,
            ComponentType::I8 => ((bits as i8).into(), i8::MAX.into()),
            ComponentType::U8 => (bits as f32, u8::MAX.into()),
            ComponentType::I16 => ((bits as i16).into(), i16::MAX.into()),
            ComponentType::U16 => (bits as f32, f32::from(u16::MAX)),
        };
        if self.normalized { f32::max(value / most, -1.0) } else { value }
    }
}

fn size(size: USize64) -> usize {
    size.0.try_into().unwrap_or(usize::MAX)
}
