//! Queries. An event is a fence.
//!
//! Direct3D lets occlusion queries overlap, and OpenGL runs one at a time. So the drawing is cut into
//! spans wherever one begins or ends. Each span is an OpenGL query, and an answer is a sum of spans.

use std::collections::VecDeque;

use fx_runtime::backend::QueryId;
use fx_runtime::{Error, QueryType, Result};
use glow::HasContext;
use rustc_hash::FxHashMap;
use slotmap::SecondaryMap;

use super::driver::debug_check;
use super::unknown;

/// A query that stays open while others come and go adds up its finished spans once it has more than this.
const SPAN_BACKLOG: usize = 64;

#[derive(Default)]
pub(super) struct Queries {
    all: SecondaryMap<QueryId, Query>,
    /// Those that have begun and not ended. A span is running exactly when there are any.
    open: Vec<QueryId>,
    running: Option<glow::Query>,
    /// How many queries have yet to add each finished span.
    readers: FxHashMap<glow::Query, usize>,
}

struct Query {
    kind: QueryType,
    fence: Option<glow::Fence>,
    spans: VecDeque<glow::Query>,
    answer: u32,
}

impl Queries {
    pub fn create(&mut self, id: QueryId, kind: QueryType) {
        self.all.insert(id, Query { kind, fence: None, spans: VecDeque::new(), answer: 0 });
    }

    pub fn delete(&mut self, gl: &glow::Context, id: QueryId) {
        // If no new span can start, the other open queries miss some samples; a drop has nobody to tell.
        let _ = self.close(gl, id);
        self.abandon(gl, id);
        self.all.remove(id);
    }

    pub fn delete_all(&mut self, gl: &glow::Context) {
        self.all.keys().collect::<Vec<_>>().into_iter().for_each(|id| self.delete(gl, id));
    }

    pub fn begin(&mut self, gl: &glow::Context, id: QueryId) -> Result<()> {
        self.all.get(id).ok_or_else(|| unknown("query"))?;
        self.end_span(gl);
        self.abandon(gl, id);
        if !self.open.contains(&id) {
            self.open.push(id);
        }
        self.begin_span(gl)
    }

    pub fn end(&mut self, gl: &glow::Context, id: QueryId) -> Result<()> {
        let kind = self.all.get(id).ok_or_else(|| unknown("query"))?.kind;
        if self.open.contains(&id) {
            return self.close(gl, id);
        }
        self.abandon(gl, id);
        if kind == QueryType::Event {
            // SAFETY: the context is current, and these are the only arguments allowed.
            let fence =
                unsafe { gl.fence_sync(glow::SYNC_GPU_COMMANDS_COMPLETE, 0) }.map_err(Error::Driver)?;
            (self.all[id].fence, self.all[id].answer) = (Some(fence), 1);
        }
        Ok(())
    }

    /// Never waits.
    pub fn answer(&mut self, gl: &glow::Context, id: QueryId, flush: bool) -> Result<Option<u32>> {
        let query = self.all.get_mut(id).ok_or_else(|| unknown("query"))?;
        // SAFETY: the context is current, and the fence is alive until it is taken here.
        unsafe {
            if let Some(fence) = query.fence.take_if(|fence| gl.get_sync_status(*fence) == glow::SIGNALED) {
                gl.delete_sync(fence);
            }
        }
        self.add_up(gl, id);
        let query = &self.all[id];
        let is_ready = query.fence.is_none() && query.spans.is_empty();
        if flush && !is_ready {
            // SAFETY: the context is current.
            unsafe { gl.flush() };
        }
        debug_check(gl, "reading a query").map(|()| is_ready.then_some(query.answer))
    }

    fn close(&mut self, gl: &glow::Context, id: QueryId) -> Result<()> {
        let Some(place) = self.open.iter().position(|&open| open == id) else { return Ok(()) };
        self.end_span(gl);
        self.open.swap_remove(place);
        if self.open.is_empty() { Ok(()) } else { self.begin_span(gl) }
    }

    fn begin_span(&mut self, gl: &glow::Context) -> Result<()> {
        // SAFETY: the context is current, and no span is running.
        unsafe {
            let span = gl.create_query().map_err(Error::Driver)?;
            gl.begin_query(target(gl), span);
            self.running = Some(span);
        }
        debug_check(gl, "beginning a query")
    }

    fn end_span(&mut self, gl: &glow::Context) {
        let Some(span) = self.running.take() else { return };
        // SAFETY: the context is current, and a span is running.
        unsafe { gl.end_query(target(gl)) };
        self.readers.insert(span, self.open.len());
        for place in 0..self.open.len() {
            let id = self.open[place];
            self.all[id].spans.push_back(span);
            if self.all[id].spans.len() > SPAN_BACKLOG {
                self.add_up(gl, id);
            }
        }
    }

    /// Adds to a query's answer those of its spans that the driver has counted.
    fn add_up(&mut self, gl: &glow::Context, id: QueryId) {
        // SAFETY: the context is current, and each span given has ended and is alive.
        let read = |span, name| unsafe { gl.get_query_parameter_u32(span, name) };
        while let Some(&span) = self.all[id].spans.front()
            && read(span, glow::QUERY_RESULT_AVAILABLE) != 0
        {
            let query = &mut self.all[id];
            query.answer = query.answer.saturating_add(read(span, glow::QUERY_RESULT));
            query.spans.pop_front();
            self.release_span(gl, span);
        }
    }

    /// Forgets what a query was last asked.
    fn abandon(&mut self, gl: &glow::Context, id: QueryId) {
        let Some(query) = self.all.get_mut(id) else { return };
        query.answer = 0;
        if let Some(fence) = query.fence.take() {
            // SAFETY: the context is current, and the fence is not used again.
            unsafe { gl.delete_sync(fence) };
        }
        while let Some(span) = self.all[id].spans.pop_front() {
            self.release_span(gl, span);
        }
    }

    fn release_span(&mut self, gl: &glow::Context, span: glow::Query) {
        match self.readers.get_mut(&span) {
            Some(readers) if *readers > 1 => *readers -= 1,
            _ => {
                self.readers.remove(&span);
                // SAFETY: the context is current, and this was the span's last reader.
                unsafe { gl.delete_query(span) };
            }
        }
    }
}

/// OpenGL ES cannot count samples: it only tells whether there were any.
fn target(gl: &glow::Context) -> u32 {
    if gl.version().is_embedded { glow::ANY_SAMPLES_PASSED } else { glow::SAMPLES_PASSED }
}
