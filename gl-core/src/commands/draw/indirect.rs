//! Draws whose counts come from a buffer or from transform feedback (GL 4.6 §10.4 and §13.3.3).

use rasterizer::{Draw, IndexType, Vertices};

use super::commands::{index_type, natural};
use crate::GlResult;
use crate::abi::In;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::buffer::BufferHandle;
use crate::objects::pixel::pixels::Bytes;

/// How many commands a multi-draw runs.
#[derive(Clone, Copy)]
struct Commands {
    most: i32,
    stride: i32,
    /// The offset in the parameter buffer of a count that may be lower.
    counted_at: Option<isize>,
}

const ONE: Commands = Commands { most: 1, stride: 0, counted_at: None };

/// The first `N` words, with zeros for those that are not there.
pub fn words<const N: usize>(bytes: &[u8]) -> [u32; N] {
    std::array::from_fn(|at| bytes.as_chunks().0.get(at).map_or(0, |&word| u32::from_ne_bytes(word)))
}

impl Context {
    /// Waits for `len` bytes of arguments in a buffer, which `role` names in errors.
    pub(super) fn read_arguments(
        &mut self,
        buffer: Option<BufferHandle>,
        role: &str,
        offset: isize,
        len: usize,
    ) -> GlResult<Bytes<'static>> {
        ensure!(offset % 4 == 0, InvalidValue, "the offset ({offset}) in the {role} buffer is not a multiple of 4");
        let Some(buffer) = buffer else { bail!(InvalidOperation, "no {role} buffer is bound") };
        let buffer = buffer.lock();
        buffer.check_unmapped()?;
        let range = offset as usize..(offset as usize).saturating_add(len);
        ensure!(range.end <= buffer.memory.len(), InvalidOperation, "bytes {range:?} are not all in the {role} buffer");
        self.backend.note_buffer_read(&buffer.memory, &range, gl::COMMAND_BARRIER_BIT);
        Ok(self.backend.renderer.read_buffer(&buffer.memory, range, Bytes::copy_of)?)
    }

    fn draw_indirect(
        &mut self,
        mode: GLenum,
        indices: Option<IndexType>,
        pointer: In<u8>,
        commands: Commands,
    ) -> GlResult {
        let (topology, size) = (self.topology(mode)?, if indices.is_some() { 20 } else { 16 });
        let (mut draws, stride) = (natural(commands.most, "drawcount")?, natural(commands.stride, "stride")?);
        ensure!(stride % 4 == 0, InvalidValue, "stride ({stride}) is not a multiple of 4");
        self.check_arrays()?;
        self.check_named_vertex_array(self.state.arrays().bound.name)?;
        let lacks_buffer = self.state.is_es() && self.state.arrays().bound.has_array_without_buffer();
        ensure!(!lacks_buffer, InvalidOperation, "an enabled array has no buffer");
        let has_indices = indices.is_none() || self.state.arrays().bound.elements.is_some();
        ensure!(has_indices, InvalidOperation, "no element array buffer is bound");

        let stride = if stride == 0 { size } else { stride as usize };
        let len = (draws as usize).checked_sub(1).map_or(0, |last| last * stride + size);
        let bytes = match self.state.buffers().draw_indirect.clone() {
            None if self.state.has_fixed_function() && commands.counted_at.is_none() && pointer.is_address() => {
                Bytes::Client(pointer.bytes(len))
            }
            buffer => self.read_arguments(buffer, "draw indirect", pointer.offset().signed(), len)?,
        };
        if let Some(offset) = commands.counted_at {
            draws = draws.min(
                words::<1>(&self.read_arguments(self.state.buffers().parameter.clone(), "parameter", offset, 4)?)[0],
            );
        }
        for draw_id in 0..draws {
            let [count, instances, first, fourth, fifth] = words(&bytes[draw_id as usize * stride..][..size]);
            let (vertices, base_instance) = match indices {
                None => (Vertices::Range { first }, fourth),
                Some(ty) => {
                    let offset = In::default().offset_by(first as usize * ty.size());
                    (self.indexed_vertices(ty, offset, count, fourth as i32)?.0, fifth)
                }
            };
            // The direct commands could not be given more.
            let [count, instances] = [count, instances].map(|number| if number as i32 >= 0 { number } else { 0 });
            self.submit(Draw { topology, vertices, count, instances, base_instance, draw_id })?;
        }
        Ok(())
    }

    /// `glDrawArraysIndirect`.
    pub fn draw_arrays_indirect(&mut self, mode: GLenum, pointer: In<u8>) -> GlResult {
        self.draw_indirect(mode, None, pointer, ONE)
    }

    /// `glDrawElementsIndirect`.
    pub fn draw_elements_indirect(&mut self, mode: GLenum, ty: GLenum, pointer: In<u8>) -> GlResult {
        self.draw_indirect(mode, Some(index_type(ty)?), pointer, ONE)
    }

    /// `glMultiDrawArraysIndirect`.
    pub fn multi_draw_arrays_indirect(&mut self, mode: GLenum, pointer: In<u8>, most: i32, stride: i32) -> GlResult {
        self.draw_indirect(mode, None, pointer, Commands { most, stride, counted_at: None })
    }

    /// `glMultiDrawElementsIndirect`.
    pub fn multi_draw_elements_indirect(
        &mut self,
        mode: GLenum,
        ty: GLenum,
        pointer: In<u8>,
        most: i32,
        stride: i32,
    ) -> GlResult {
        self.draw_indirect(mode, Some(index_type(ty)?), pointer, Commands { most, stride, counted_at: None })
    }

    /// `glMultiDrawArraysIndirectCount`.
    pub fn multi_draw_arrays_indirect_count(
        &mut self,
        mode: GLenum,
        pointer: In<u8>,
        count: isize,
        most: i32,
        stride: i32,
    ) -> GlResult {
        self.draw_indirect(mode, None, pointer, Commands { most, stride, counted_at: Some(count) })
    }

    /// `glMultiDrawElementsIndirectCount`.
    pub fn multi_draw_elements_indirect_count(
        &mut self,
        mode: GLenum,
        ty: GLenum,
        pointer: In<u8>,
        count: isize,
        most: i32,
        stride: i32,
    ) -> GlResult {
        self.draw_indirect(mode, Some(index_type(ty)?), pointer, Commands { most, stride, counted_at: Some(count) })
    }

    /// `glDrawTransformFeedback`.
    pub fn draw_transform_feedback(&mut self, mode: GLenum, object: u32) -> GlResult {
        self.draw_transform_feedback_stream_instanced(mode, object, 0, 1)
    }

    /// `glDrawTransformFeedbackInstanced`.
    pub fn draw_transform_feedback_instanced(&mut self, mode: GLenum, object: u32, instances: i32) -> GlResult {
        self.draw_transform_feedback_stream_instanced(mode, object, 0, instances)
    }

    /// `glDrawTransformFeedbackStream`.
    pub fn draw_transform_feedback_stream(&mut self, mode: GLenum, object: u32, stream: u32) -> GlResult {
        self.draw_transform_feedback_stream_instanced(mode, object, stream, 1)
    }

    /// `glDrawTransformFeedbackStreamInstanced`.
    pub fn draw_transform_feedback_stream_instanced(
        &mut self,
        mode: GLenum,
        object: u32,
        stream: u32,
        instances: i32,
    ) -> GlResult {
        self.topology(mode)?;
        let count = self.backend.renderer.wait_for_counter(&*self.state.feedback().recorded_vertices(object, stream)?);
        self.draw_arrays_instanced(mode, 0, count as i32, instances)
    }
}
