//! The children of a `Mesh` that give something for each vertex.

use fx_parser::ir::Semantic;
use fx_runtime::{ElementType, Fvf, Usage, VertexElement};
use glam::{Vec4, Vec4Swizzles};

use super::super::Vertex;
use super::super::builder::element;
use super::super::error::Fault;
use super::object::{Object, Values};

/// `D3DDECLTYPE`, by number.
const TYPES: [ElementType; 17] = {
    use ElementType::*;
    [
        Float1, Float2, Float3, Float4, Color, UByte4, Short2, Short4, UByte4N, Short2N, Short4N, UShort2N,
        UShort4N, UDec3, Dec3N, Half2, Half4,
    ]
};
/// The bits of an FVF that describe its position.
const FVF_POSITION: u32 = 0x400E;

/// Other objects than these are ignored.
pub(super) fn read(object: &Object, vertices: &mut [Vertex]) -> Result<(), Fault> {
    let mut values = object.values();
    if object.is("MeshTextureCoords") {
        for (vertex, coordinates) in vertices.iter_mut().zip(values.list("coordinates", Values::floats::<2>)?)
        {
            vertex.coordinates = coordinates.into();
        }
    } else if object.is("MeshVertexColors") {
        for (index, colour) in
            values.list("colours", |values| Ok((values.dword()?, values.floats::<4>()?)))?
        {
            element(vertices, index, "vertex")?;
            vertices[index as usize].colour = Some(colour.into());
        }
    } else if object.is("DeclData") {
        let layout = values.list("elements", |values| {
            let [ty, _method, usage, index] =
                [values.dword()?, values.dword()?, values.dword()?, values.dword()?];
            let known = TYPES.get(ty as usize).zip(Usage::from_number(usage));
            let (&ty, usage) = known.ok_or_else(|| object.fault("has an unknown type or usage"))?;
            Ok((ty, Semantic::new(usage, index.try_into().unwrap_or(u8::MAX))))
        })?;
        unpack(object, &layout, &values.list("words", Values::dword)?, vertices)?;
    } else if object.is("FVFData") {
        let (fvf, words) = (values.dword()?, values.list("words", Values::dword)?);
        unpack(object, &fvf_layout(object, fvf, words.len(), vertices.len())?, &words, vertices)?;
    }
    Ok(())
}

/// Some writers give the whole mesh's FVF, and others only that of the data; the data's size tells which.
fn fvf_layout(
    object: &Object,
    fvf: u32,
    words: usize,
    vertices: usize,
) -> Result<Vec<(ElementType, Semantic)>, Fault> {
    let elements = VertexElement::from_fvf(Fvf::from_bits_retain(fvf) | position_if_none(fvf))
        .map_err(|error| object.fault(format_args!("has a bad FVF: {error}")))?;
    let mut layout: Vec<_> = elements.iter().map(|it| (it.ty, it.semantic)).collect();
    if fvf & FVF_POSITION == 0 {
        layout.remove(0);
    }
    let in_other_objects = [Usage::Position, Usage::Normal, Usage::TexCoord, Usage::Color];
    for usage in in_other_objects {
        if stride(&layout) * vertices > words {
            layout.retain(|&(_, semantic)| semantic != Semantic::new(usage, 0));
        }
    }
    Ok(layout)
}

fn position_if_none(fvf: u32) -> Fvf {
    if fvf & FVF_POSITION == 0 { Fvf::XYZ } else { Fvf::empty() }
}

/// In words.
fn stride(layout: &[(ElementType, Semantic)]) -> usize {
    layout.iter().map(|(ty, _)| ty.size() as usize / 4).sum()
}

fn unpack(
    object: &Object,
    layout: &[(ElementType, Semantic)],
    words: &[u32],
    vertices: &mut [Vertex],
) -> Result<(), Fault> {
    let (stride, count) = (stride(layout), vertices.len());
    if stride * count > words.len() {
        return Err(object.fault(format_args!("has {} words for {count} vertices of {stride}", words.len())));
    }
    for (vertex, mut words) in vertices.iter_mut().zip(words.chunks(stride.max(1))) {
        for &(ty, Semantic { usage, index }) in layout {
            let Some(value) = words.split_off(..ty.size() as usize / 4).and_then(|words| decode(ty, words))
            else {
                continue;
            };
            match (usage, index) {
                (Usage::Normal, 0) => vertex.normal = value.xyz(),
                (Usage::Tangent, 0) => vertex.tangent = value.xyz(),
                (Usage::Binormal, 0) => vertex.binormal = value.xyz(),
                (Usage::Color, 0) => vertex.colour = Some(value),
                (Usage::TexCoord, 0) => vertex.coordinates = value.xy(),
                (Usage::TexCoord, 1) => vertex.second_coordinates = Some(value.xy()),
                _ => {}
            }
        }
    }
    Ok(())
}

/// `None` for the packed types, whose meaning is up to the shader that the model was made for.
fn decode(ty: ElementType, words: &[u32]) -> Option<Vec4> {
    match ty {
        ElementType::Float1 | ElementType::Float2 | ElementType::Float3 | ElementType::Float4 => {
            let mut value = Vec4::W;
            value.as_mut().iter_mut().zip(words).for_each(|(float, &word)| *float = f32::from_bits(word));
            Some(value)
        }
        ElementType::Color => Some(Vec4::from(words[0].to_le_bytes().map(f32::from)).zyxw() / 255.0),
        _ => None,
    }
}
