//! The points that buffers are bound to (GL 4.6 §6.1).

use crate::GlResult;
use crate::abi::In;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::buffer::bindings::{IndexedTarget, RangeBinding};
use crate::objects::object::holds;
use crate::state::buffer::bindings::{BufferTarget, bind_each};
use crate::value::Value;

/// Each indexed target, with the queries of a binding's buffer, offset and size.
#[rustfmt::skip]
const INDEXED_QUERIES: [(IndexedTarget, [GLenum; 3]); 4] = [
    (IndexedTarget::Uniform, [gl::UNIFORM_BUFFER_BINDING, gl::UNIFORM_BUFFER_START, gl::UNIFORM_BUFFER_SIZE]),
    (IndexedTarget::Feedback, [
        gl::TRANSFORM_FEEDBACK_BUFFER_BINDING, gl::TRANSFORM_FEEDBACK_BUFFER_START, gl::TRANSFORM_FEEDBACK_BUFFER_SIZE,
    ]),
    (IndexedTarget::Storage, [
        gl::SHADER_STORAGE_BUFFER_BINDING, gl::SHADER_STORAGE_BUFFER_START, gl::SHADER_STORAGE_BUFFER_SIZE,
    ]),
    (IndexedTarget::Counter, [
        gl::ATOMIC_COUNTER_BUFFER_BINDING, gl::ATOMIC_COUNTER_BUFFER_START, gl::ATOMIC_COUNTER_BUFFER_SIZE,
    ]),
];

impl Context {
    /// The number of binding points, if they may be changed now.
    fn changeable_ranges(&self, target: IndexedTarget) -> GlResult<usize> {
        if target == IndexedTarget::Feedback {
            self.state.feedback().bound.check_inactive()?;
        }
        Ok(self.state.ranges(target).len())
    }

    /// `None` if the name is not that of an indexed buffer binding.
    pub(crate) fn range_value(&self, name: GLenum, index: u32) -> Option<GlResult<Value>> {
        let find = |(target, names): &(_, [GLenum; 3])| Some((*target, names.iter().position(|&known| known == name)?));
        let (target, field) = INDEXED_QUERIES.iter().find_map(find)?;
        let value = self.state.ranges(target).get(index as usize).map(|range| range.values()[field].into());
        Some(value.ok_or_else(|| gl_error!(InvalidValue, "there is no binding point {index}")))
    }

    /// `glBindBuffer`.
    pub fn bind_buffer(&mut self, target: BufferTarget, name: u32) -> GlResult {
        if !holds(self.state.buffer_binding(target), name) {
            self.state.bind_buffer(target, self.buffer_to_bind(name, self.state.binds_any_name())?);
        }
        Ok(())
    }

    fn bind_indexed(&mut self, target: IndexedTarget, index: u32, name: u32, range: Option<[isize; 2]>) -> GlResult {
        ensure!((index as usize) < self.changeable_ranges(target)?, InvalidValue, "there is no binding point {index}");
        let binding = RangeBinding::new(target, self.buffer_to_bind(name, self.state.binds_any_name())?, range)?;
        self.state.bind_buffer(BufferTarget::parse(target as GLenum, "target")?, binding.buffer.clone());
        self.state.set_range(target, index as usize, binding);
        Ok(())
    }

    /// `glBindBufferOffsetEXT`.
    pub fn bind_buffer_offset(&mut self, target: IndexedTarget, index: u32, name: u32, offset: isize) -> GlResult {
        ensure!(target == IndexedTarget::Feedback, InvalidEnum, "target must be GL_TRANSFORM_FEEDBACK_BUFFER");
        self.bind_indexed(target, index, name, Some([offset, 4]))?;
        let binding = RangeBinding { size: None, ..self.state.ranges(target)[index as usize].clone() };
        self.state.set_range(target, index as usize, binding);
        Ok(())
    }

    /// `glBindBufferBase`.
    pub fn bind_buffer_base(&mut self, target: IndexedTarget, index: u32, name: u32) -> GlResult {
        self.bind_indexed(target, index, name, None)
    }

    /// `glBindBufferRange`.
    pub fn bind_buffer_range(&mut self, target: IndexedTarget, index: u32, name: u32, range: [isize; 2]) -> GlResult {
        target.check_alignment(range[0] as usize)?;
        self.bind_indexed(target, index, name, Some(range))
    }

    /// `glBindBuffersBase`.
    pub fn bind_buffers_base(&mut self, target: IndexedTarget, first: u32, count: i32, names: In<u32>) -> GlResult {
        self.bind_buffers_range(target, first, count, names, In::default(), In::default())
    }

    /// `glBindBuffersRange`.
    pub fn bind_buffers_range(
        &mut self,
        target: IndexedTarget,
        first: u32,
        count: i32,
        names: In<u32>,
        offsets: In<isize>,
        sizes: In<isize>,
    ) -> GlResult {
        bind_each(first, count, self.changeable_ranges(target)?, |point, at| {
            let range = offsets.get(at).zip(sizes.get(at)).map(<[isize; 2]>::from);
            let buffer = self.state.existing_buffer(names.get(at).unwrap_or(0))?;
            self.state.set_range(target, point, RangeBinding::new(target, buffer, range)?);
            Ok(())
        })
    }
}
