//! Transform feedback (GL 4.6 §13.3).

use std::sync::Arc;

use rasterizer::{Draw, Topology};
use texel::Access;

use crate::buffer::{BufferHandle, RangeBinding};
use crate::program::Executable;
use crate::{Context, GlResult};

gl_enum! {
    pub enum FeedbackMode { Points = POINTS, Lines = LINES, Triangles = TRIANGLES }
}

/// One buffer that is being written.
struct Target {
    buffer: BufferHandle,
    binding: RangeBinding,
    /// For each word of a vertex, its position among the captured outputs. `None` leaves the word as it is.
    words: Vec<Option<usize>>,
}

pub(crate) struct Recording {
    corners: usize,
    program: u32,
    targets: Vec<Target>,
    /// How many have been written since the recording began.
    vertices: usize,
}

impl Target {
    /// How many vertices fit in the bound range of a buffer of `len` bytes.
    fn capacity(&self, len: usize) -> usize {
        len.saturating_sub(self.binding.offset).min(self.binding.size.unwrap_or(usize::MAX)) / (4 * self.words.len())
    }
}

fn targets(executable: &Executable, bindings: &[RangeBinding]) -> GlResult<Vec<Target>> {
    let mut layouts = vec![Vec::new(); bindings.len()];
    let mut positions = 0..;
    for buffer in &executable.interface.feedback_buffers {
        layouts[buffer.binding as usize].extend(buffer.words.iter().map(|word| word.and_then(|_| positions.next())));
    }
    let used = layouts.into_iter().zip(bindings).enumerate().filter(|(_, (words, _))| !words.is_empty());
    used.map(|(index, (words, binding))| match binding.buffer.clone() {
        Some(buffer) => Ok(Target { buffer, binding: binding.clone(), words }),
        None => Err(gl_error!(InvalidOperation, "no buffer is bound to transform feedback point {index}")),
    })
    .collect()
}

impl Context {
    /// `glBeginTransformFeedback`.
    pub fn begin_transform_feedback(&mut self, mode: FeedbackMode) -> GlResult {
        self.check_not_recording()?;
        let Some(executable) = self.program.vertex_source().filter(|program| !program.interface.captures.is_empty())
        else {
            bail!(InvalidOperation, "no program with outputs to record is in use");
        };
        let corners = match mode {
            FeedbackMode::Points => 1,
            FeedbackMode::Lines => 2,
            FeedbackMode::Triangles => 3,
        };
        let targets = targets(executable, &self.buffers.feedback_ranges)?;
        self.recording = Some(Recording { corners, program: executable.name, targets, vertices: 0 });
        Ok(())
    }

    /// `glEndTransformFeedback`.
    pub fn end_transform_feedback(&mut self) -> GlResult {
        ensure!(self.recording.take().is_some(), InvalidOperation, "transform feedback is not active");
        Ok(())
    }

    /// The program and the buffers cannot change while transform feedback is active.
    pub(crate) fn check_not_recording(&self) -> GlResult {
        ensure!(self.recording.is_none(), InvalidOperation, "transform feedback is active");
        Ok(())
    }

    pub(crate) fn check_not_recording_with(&self, program: u32) -> GlResult {
        let is_in_use = self.recording.as_ref().is_some_and(|recording| recording.program == program);
        if is_in_use { self.check_not_recording() } else { Ok(()) }
    }

    #[inline]
    pub(super) fn check_recorded_topology(&self, topology: Topology) -> GlResult {
        let suits = self.recording.as_ref().is_none_or(|recording| recording.corners == topology.corners());
        ensure!(suits, InvalidOperation, "mode does not give the primitives that transform feedback records");
        Ok(())
    }

    /// Hands a prepared draw to the renderer.
    #[inline]
    pub(crate) fn render(&mut self, draw: Draw) -> GlResult {
        if self.recording.is_some() || self.queries.counts_primitives() {
            return self.record(&draw);
        }
        self.renderer.draw(draw);
        Ok(())
    }

    fn record(&mut self, draw: &Draw) -> GlResult {
        self.check_recorded_topology(draw.topology)?;
        let (corners, mut memories, mut room) = (draw.topology.corners(), Vec::new(), 0);
        if let Some(recording) = &self.recording {
            room = usize::MAX;
            for target in &recording.targets {
                let buffer = target.buffer.lock();
                buffer.check_unmapped()?;
                self.dirty |= buffer.readers_of_contents();
                self.renderer.acquire(&buffer.memory, Access::Write);
                room = room.min(target.capacity(buffer.memory.len()).saturating_sub(recording.vertices) / corners);
                memories.push(Arc::clone(&buffer.memory));
            }
        }
        let (mut generated, mut written) = (0, 0);
        self.renderer.capture(draw.clone(), |captured| {
            // A primitive that does not fit in every buffer is written to none.
            let primitives = captured.primitives[0].min(room - written);
            (generated, written) = (generated + captured.primitives[0], written + primitives);
            let Some(recording) = self.recording.as_mut().filter(|_| primitives > 0) else { return };
            let outputs = captured.words[0].len() / (captured.primitives[0] * corners);
            for (target, memory) in recording.targets.iter().zip(&memories).filter(|_| outputs > 0) {
                let stride = 4 * target.words.len();
                let start = target.binding.offset + recording.vertices * stride;
                memory.write(start..start + primitives * corners * stride, |bytes| {
                    for (vertex, words) in bytes.chunks_mut(stride).zip(captured.words[0].chunks(outputs)) {
                        for (word, position) in vertex.as_chunks_mut().0.iter_mut().zip(&target.words) {
                            *word = position.map_or(*word, |position| words[position].to_ne_bytes());
                        }
                    }
                });
            }
            recording.vertices += primitives * corners;
        });
        self.queries.count_primitives(generated as u64, written as u64);
        Ok(())
    }
}
