//! Keeps a draw within the bound buffers.

use crate::backend::{DeviceState, DrawCall};
use crate::error::require;
use crate::{Error, IndexBuffer, IndexFormat, PrimitiveType, Result, StreamFrequency};

/// A draw as it was asked for.
pub(super) struct Draw {
    pub primitive: PrimitiveType,
    pub primitive_count: u32,
    pub first: u32,
    /// `None` if it uses no indices.
    pub base_vertex: Option<i32>,
    /// How much of stream 0's buffer a user-pointer draw filled.
    pub user_bytes: Option<u32>,
}

#[inline]
pub(super) fn vertex_count(primitive: PrimitiveType, count: u32) -> Result<u32> {
    #[cold]
    fn too_many(count: u32) -> Error {
        Error::invalid_call(format!("{count} primitives are too many"))
    }
    primitive.vertex_count(count).ok_or_else(|| too_many(count))
}

/// What the bound buffers hold. It is worked out when they change, so that most draws take two comparisons.
#[derive(Default)]
pub(super) struct Reach {
    /// 0 if any draw may be wrong, for want of a declaration, a buffer or instance data.
    vertices: u64,
    indices: u32,
    /// How many times an indexed draw is repeated. Direct3D 9 instances no other.
    instances: u32,
}

impl Reach {
    pub fn of(state: &DeviceState, user_bytes: Option<u32>) -> Self {
        let instances = match state.streams[0].frequency {
            StreamFrequency::Instances(instances) => instances.max(1),
            _ => 1,
        };
        let vertices = supplies(state, user_bytes).map(|supply| match supply.divisor {
            None => supply.elements,
            Some(_) if supply.last_read(0, instances) < supply.elements => u64::MAX,
            Some(_) => 0,
        });
        let indices = index_buffer(state).map_or(0, |(buffer, format)| buffer.desc().size / format.size());
        Self { vertices: vertices.min().unwrap_or(0), indices, instances }
    }

    /// What the backend is to draw. `count` is the draw's number of vertices or indices, and not 0.
    #[inline(always)]
    pub fn check(&self, state: &DeviceState, draw: &Draw, count: u32) -> Result<DrawCall> {
        let Draw { primitive, first, user_bytes, .. } = *draw;
        let end = u64::from(first) + u64::from(count);
        let Some(base_vertex) = draw.base_vertex else {
            if end > self.vertices {
                check_streams(state, user_bytes, end - 1, 1)?;
            }
            return Ok(DrawCall { primitive, first, count, indices: None, base_vertex: 0, instances: 1 });
        };
        let (buffer, format) =
            index_buffer(state).ok_or_else(|| Error::invalid_call("no index buffer is bound"))?;
        let call = DrawCall {
            primitive,
            first,
            count,
            indices: Some(format),
            base_vertex,
            instances: self.instances,
        };
        let ceiling = u64::try_from(base_vertex).map(|base| base + u64::from(buffer.0.index_ceiling()));
        if end > self.indices.into() || !ceiling.is_ok_and(|last| last < self.vertices) {
            self.check_each_index(state, user_bytes, (buffer, format), call)?;
        }
        Ok(call)
    }

    #[cold]
    fn check_each_index(
        &self,
        state: &DeviceState,
        user_bytes: Option<u32>,
        (buffer, format): (&IndexBuffer, IndexFormat),
        call: DrawCall,
    ) -> Result<()> {
        let (end, held) = (u64::from(call.first) + u64::from(call.count), self.indices);
        require!(end <= held.into(), "the draw needs {end} indices, and the buffer holds {held}");
        let bounds = buffer.0.index_bounds(format, call.first, call.count)?;
        let vertex = |index: u32| u64::try_from(i64::from(index) + i64::from(call.base_vertex)).ok();
        let last = vertex(*bounds.start()).and(vertex(*bounds.end()));
        let last = last.ok_or_else(|| Error::invalid_call("the base vertex makes an index negative"))?;
        check_streams(state, user_bytes, last, call.instances)
    }
}

#[inline]
fn index_buffer(state: &DeviceState) -> Option<(&IndexBuffer, IndexFormat)> {
    state.indices.as_ref().and_then(|buffer| Some((buffer, buffer.desc().index_format?)))
}

/// A stream that the declaration reads and that has a buffer.
struct Supply {
    stream: usize,
    elements: u64,
    /// How many instances share an element, if it is read for each instance.
    divisor: Option<u32>,
}

impl Supply {
    fn last_read(&self, last_vertex: u64, instances: u32) -> u64 {
        self.divisor.map_or(last_vertex, |divisor| ((instances - 1) / divisor).into())
    }
}

fn supplies(state: &DeviceState, user_bytes: Option<u32>) -> impl Iterator<Item = Supply> {
    let extents = state.declaration.iter().flat_map(|declaration| declaration.extents());
    extents.filter_map(move |&(index, extent)| {
        let stream = &state.streams[index];
        let size = user_bytes.filter(|_| index == 0).unwrap_or(stream.buffer.as_ref()?.desc().size);
        let spare = u64::from(size).checked_sub(u64::from(stream.offset) + u64::from(extent));
        // With no stride, the first element serves for all.
        let count = |spare: u64| spare.checked_div(stream.stride.into()).map_or(u64::MAX, |later| later + 1);
        let divisor = match stream.frequency {
            StreamFrequency::PerInstance(divisor) => Some(divisor),
            _ => None,
        };
        Some(Supply { stream: index, elements: spare.map_or(0, count), divisor })
    })
}

#[inline(never)]
fn check_streams(
    state: &DeviceState,
    user_bytes: Option<u32>,
    last_vertex: u64,
    instances: u32,
) -> Result<()> {
    require!(state.declaration.is_some(), "no vertex declaration or FVF is set");
    let mut supplies = supplies(state, user_bytes).peekable();
    require!(supplies.peek().is_some(), "no stream of the vertex declaration has a buffer");
    for supply in supplies {
        let last = supply.last_read(last_vertex, instances);
        require!(last < supply.elements, "vertex {last} is beyond the end of stream {}", supply.stream);
    }
    Ok(())
}
