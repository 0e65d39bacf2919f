//! Joins a vertex declaration and its streams to a program's attributes.

use fx_runtime::backend::{DeviceState, DrawCall};
use fx_runtime::{ElementType, Error, Result, StreamFrequency, VertexElement};
use glow::HasContext;

use super::GlBackend;
use super::buffer::Buffer;
use super::program::ProgramId;
use super::reach::Reach;
use super::shadow::Known;

pub(super) const ATTRIBUTES: usize = 16;
/// The greatest stride that every driver takes.
const MAX_STRIDE: u32 = 2048;

#[derive(Clone, Copy, PartialEq)]
struct Pointer {
    buffer: glow::Buffer,
    ty: ElementType,
    stride: u32,
    offset: u32,
}

#[derive(Default)]
pub(super) struct AttributeShadow {
    enabled: Known<bool>,
    /// Whether it reads (0, 0, 0, 1) with no array. Drawing from an array may leave that undefined.
    has_default: bool,
    pointer: Known<Pointer>,
    divisor: Known<u32>,
}

impl AttributeShadow {
    pub fn forget(&mut self, buffer: glow::Buffer) {
        self.pointer.forget_if(|pointer| pointer.buffer == buffer);
    }
}

/// The size, type and normalisation of an attribute.
fn layout(ty: ElementType, embedded: bool) -> (u32, u32, bool) {
    use ElementType::*;
    let size = ty.components();
    match ty {
        Float1 | Float2 | Float3 | Float4 => (size, glow::FLOAT, false),
        Half2 | Half4 => (size, glow::HALF_FLOAT, false),
        // The shader swaps red and blue.
        Color if embedded => (4, glow::UNSIGNED_BYTE, true),
        Color => (glow::BGRA, glow::UNSIGNED_BYTE, true),
        UByte4 | UByte4N => (size, glow::UNSIGNED_BYTE, ty == UByte4N),
        Short2 | Short4 => (size, glow::SHORT, false),
        Short2N | Short4N => (size, glow::SHORT, true),
        UShort2N | UShort4N => (size, glow::UNSIGNED_SHORT, true),
        UDec3 => (4, glow::UNSIGNED_INT_2_10_10_10_REV, false),
        Dec3N => (4, glow::INT_2_10_10_10_REV, true),
    }
}

/// The elements of the bound declaration.
pub(super) fn elements(state: &DeviceState) -> &[VertexElement] {
    state.declaration.as_ref().map_or(&[], |declaration| declaration.elements())
}

impl GlBackend {
    /// `first_vertex` stands in for a base vertex, on a driver that has none.
    pub(super) fn apply_attributes(
        &mut self,
        state: &DeviceState,
        program: ProgramId,
        first_vertex: i32,
    ) -> Result<()> {
        self.shadow.reach = Reach::UNLIMITED;
        for location in 0..ATTRIBUTES {
            let semantic = self.programs[program].attributes.get(location).copied();
            let element =
                semantic.and_then(|semantic| elements(state).iter().find(|it| it.semantic == semantic));
            let fed = element
                .map_or(Ok(false), |element| self.point_attribute(state, location, element, first_vertex))?;
            let shadow = &mut self.shadow.attributes[location];
            // SAFETY: the context is current, and an array is enabled only once it points into a buffer.
            unsafe {
                if shadow.enabled.change(fed) {
                    shadow.has_default = false;
                    if fed {
                        self.gl.enable_vertex_attrib_array(location as u32);
                    } else {
                        self.gl.disable_vertex_attrib_array(location as u32);
                    }
                }
                if semantic.is_some() && !fed && !std::mem::replace(&mut shadow.has_default, true) {
                    self.gl.vertex_attrib_4_f32(location as u32, 0.0, 0.0, 0.0, 1.0);
                }
            }
        }
        Ok(())
    }

    /// Returns whether the element's stream has a buffer.
    fn point_attribute(
        &mut self,
        state: &DeviceState,
        location: usize,
        element: &VertexElement,
        first_vertex: i32,
    ) -> Result<bool> {
        let stream = &state.streams[element.stream as usize];
        let Some(buffer) = &stream.buffer else { return Ok(false) };
        if stream.stride > MAX_STRIDE {
            let reason = format!(
                "stream {} has a stride of {}, and the limit is {MAX_STRIDE}",
                element.stream, stream.stride
            );
            return Err(Error::NotAvailable(reason.into()));
        }
        let Buffer { object: buffer, size, .. } = self.buffer(buffer.id())?;
        let per_instance = matches!(stream.frequency, StreamFrequency::PerInstance(_));
        let skipped = if per_instance { 0 } else { first_vertex.saturating_mul(stream.stride.cast_signed()) };
        let offset = stream.offset.saturating_add(element.offset).checked_add_signed(skipped).ok_or(
            Error::NotAvailable(
                "before OpenGL ES 3.2, a base vertex cannot lie before the start of a buffer".into(),
            ),
        )?;
        if self.shadow.attributes[location].pointer.change(Pointer {
            buffer,
            ty: element.ty,
            stride: stream.stride,
            offset,
        }) {
            self.bind_array_buffer(buffer);
            let (size, ty, normalized) = layout(element.ty, self.driver.embedded);
            let [size, stride, offset] = [size, stream.stride, offset].map(u32::cast_signed);
            // SAFETY: the context is current, and with a buffer bound the offset is no pointer.
            unsafe {
                self.gl.vertex_attrib_pointer_f32(location as u32, size, ty, normalized, stride, offset)
            };
        }
        let divisor = match stream.frequency {
            // A stride of 0 repeats one vertex, whereas OpenGL would take it for tight packing.
            _ if stream.stride == 0 => u32::MAX,
            StreamFrequency::PerInstance(instances) => instances.max(1),
            _ => 0,
        };
        self.shadow.reach.narrow(
            size,
            u64::from(offset) + u64::from(element.ty.size()),
            stream.stride,
            divisor,
        );
        if self.shadow.attributes[location].divisor.change(divisor) {
            // SAFETY: the context is current.
            unsafe { self.gl.vertex_attrib_divisor(location as u32, divisor) };
        }
        Ok(true)
    }

    /// Binds the index buffer, if the draw keeps within it and its indices within the attributes.
    #[inline(always)]
    pub(super) fn apply_indices(
        &mut self,
        state: &DeviceState,
        call: &DrawCall,
        base_vertex: i32,
    ) -> Result<()> {
        let id = state.indices.as_ref().ok_or_else(|| super::unknown("index buffer"))?.id();
        let indices = self.indices.get_mut(id).ok_or_else(|| super::unknown("index buffer"))?;
        let read = self.shadow.reach.check_indices(call, base_vertex, indices)?;
        if self.shadow.index_buffer.change(indices.object) {
            // SAFETY: the context is current, and the buffer alive.
            unsafe { self.gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(indices.object)) };
        }
        if read.start < indices.sent.start || read.end > indices.sent.end {
            indices.sent = 0..indices.bytes.len();
            // SAFETY: the context is current and the buffer bound; glow passes the length of the slice.
            unsafe { self.gl.buffer_sub_data_u8_slice(glow::ELEMENT_ARRAY_BUFFER, 0, &indices.bytes) };
        }
        Ok(())
    }
}
