//! The points that buffers are bound to (GL 4.6 §6.1).

use std::sync::Arc;

use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::limits::{
    MAX_ATOMIC_COUNTER_BUFFER_BINDINGS, MAX_SHADER_STORAGE_BUFFER_BINDINGS, MAX_UNIFORM_BUFFER_BINDINGS,
};
use crate::objects::buffer::BufferHandle;
use crate::objects::buffer::bindings::{IndexedTarget, RangeBinding};
use crate::objects::dirty::Dirty;
use crate::objects::object::{self, holds, name_of};
use crate::state::GlState;
use crate::value::Value;

/// Declares each target that the context itself holds a binding for: its field, its enum and any query.
macro_rules! targets {
    ($($variant:ident $field:ident $target:ident $($query:ident)?;)*) => {
        gl_enum! {
            pub enum BufferTarget { ElementArray = ELEMENT_ARRAY_BUFFER, $($variant = $target),* }
        }

        #[derive(Debug, Default)]
        pub(crate) struct BufferBindings {
            $(pub $field: Option<BufferHandle>,)*
            pub uniform_ranges: Ranges<MAX_UNIFORM_BUFFER_BINDINGS>,
            pub storage_ranges: Ranges<MAX_SHADER_STORAGE_BUFFER_BINDINGS>,
            pub counter_ranges: Ranges<MAX_ATOMIC_COUNTER_BUFFER_BINDINGS>,
        }

        impl BufferBindings {
            fn targets_mut(&mut self) -> impl Iterator<Item = &mut Option<BufferHandle>> {
                [$(&mut self.$field),*].into_iter()
            }
        }

        impl GlState {
            pub(crate) fn buffer_binding(&self, target: BufferTarget) -> &Option<BufferHandle> {
                match target {
                    BufferTarget::ElementArray => &self.arrays.bound.elements,
                    $(BufferTarget::$variant => &self.buffers.$field,)*
                }
            }

            fn buffer_binding_mut(&mut self, target: BufferTarget) -> &mut Option<BufferHandle> {
                match target {
                    BufferTarget::ElementArray => &mut self.arrays.bound.elements,
                    $(BufferTarget::$variant => &mut self.buffers.$field,)*
                }
            }

            pub(crate) fn buffer_binding_value(&self, name: GLenum) -> Option<Value> {
                let target = match name {
                    gl::ELEMENT_ARRAY_BUFFER_BINDING => BufferTarget::ElementArray,
                    $($(gl::$query => BufferTarget::$variant,)?)*
                    _ => return None,
                };
                Some(name_of(self.buffer_binding(target)).into())
            }
        }
    };
}

targets! {
    Array array ARRAY_BUFFER ARRAY_BUFFER_BINDING;
    PixelPack pixel_pack PIXEL_PACK_BUFFER PIXEL_PACK_BUFFER_BINDING;
    PixelUnpack pixel_unpack PIXEL_UNPACK_BUFFER PIXEL_UNPACK_BUFFER_BINDING;
    CopyRead copy_read COPY_READ_BUFFER COPY_READ_BUFFER_BINDING;
    CopyWrite copy_write COPY_WRITE_BUFFER COPY_WRITE_BUFFER_BINDING;
    Uniform uniform UNIFORM_BUFFER UNIFORM_BUFFER_BINDING;
    Texture texture TEXTURE_BUFFER TEXTURE_BUFFER_BINDING;
    Feedback feedback TRANSFORM_FEEDBACK_BUFFER TRANSFORM_FEEDBACK_BUFFER_BINDING;
    Storage storage SHADER_STORAGE_BUFFER SHADER_STORAGE_BUFFER_BINDING;
    Counter counter ATOMIC_COUNTER_BUFFER ATOMIC_COUNTER_BUFFER_BINDING;
    DrawIndirect draw_indirect DRAW_INDIRECT_BUFFER DRAW_INDIRECT_BUFFER_BINDING;
    DispatchIndirect dispatch_indirect DISPATCH_INDIRECT_BUFFER DISPATCH_INDIRECT_BUFFER_BINDING;
    Parameter parameter PARAMETER_BUFFER PARAMETER_BUFFER_BINDING;
    Query query QUERY_BUFFER QUERY_BUFFER_BINDING;
    Pinned pinned EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD;
}

/// The `N` binding points of an indexed target.
#[derive(Debug)]
pub(crate) struct Ranges<const N: usize>(pub Vec<RangeBinding>);

impl<const N: usize> Default for Ranges<N> {
    fn default() -> Self {
        Self(vec![RangeBinding::default(); N])
    }
}

/// The loop of a multi-bind command over `points` binding points. `bind` gets each point and its place in the lists.
/// GL 4.6 §2.3.1: an error at one point does not keep the others from being bound.
pub(crate) fn bind_each(
    first: u32,
    count: i32,
    points: usize,
    mut bind: impl FnMut(usize, usize) -> GlResult,
) -> GlResult {
    ensure!(count >= 0, InvalidValue, "count ({count}) is negative");
    let (first, count) = (first as usize, count as usize);
    ensure!(first + count <= points, InvalidOperation, "first ({first}) plus count ({count}) is more than {points}");
    let mut outcome = Ok(());
    for at in 0..count {
        outcome = outcome.and(bind(first + at, at));
    }
    outcome
}

impl GlState {
    pub(crate) fn ranges(&self, target: IndexedTarget) -> &[RangeBinding] {
        match target {
            IndexedTarget::Uniform => &self.buffers.uniform_ranges.0,
            IndexedTarget::Storage => &self.buffers.storage_ranges.0,
            IndexedTarget::Counter => &self.buffers.counter_ranges.0,
            IndexedTarget::Feedback => &self.feedback.bound.ranges,
        }
    }

    fn ranges_mut(&mut self, target: IndexedTarget) -> &mut [RangeBinding] {
        match target {
            IndexedTarget::Uniform => &mut self.buffers.uniform_ranges.0,
            IndexedTarget::Storage => &mut self.buffers.storage_ranges.0,
            IndexedTarget::Counter => &mut self.buffers.counter_ranges.0,
            IndexedTarget::Feedback => &mut self.feedback.bound.ranges,
        }
    }

    /// A draw reads these bindings afresh, or has copied them into a vertex array, so nothing is marked.
    #[inline]
    pub(crate) fn bind_buffer(&mut self, target: BufferTarget, buffer: Option<BufferHandle>) {
        *self.buffer_binding_mut(target) = buffer;
    }

    /// GL 4.6 §5.3.3: binding again is how a context sees what another one changed. Otherwise it changes nothing.
    pub(crate) fn set_range(&mut self, target: IndexedTarget, point: usize, binding: RangeBinding) {
        let range = &mut self.ranges_mut(target)[point];
        let is_same = holds(&range.buffer, name_of(&binding.buffer)) && range.values() == binding.values();
        *range = binding;
        if target != IndexedTarget::Feedback && (!is_same || self.is_sharing()) {
            self.dirty |= Dirty::UNIFORM_BUFFERS;
        }
    }

    pub(crate) fn unbind_buffer(&mut self, buffer: &BufferHandle) {
        let bindings = self.buffers.targets_mut().chain(self.arrays.bound.buffers_mut());
        bindings.for_each(|binding| object::unbind(binding, buffer));
        // GL 4.6 §6.7.1: with no buffer, a binding's start and size are zero.
        let BufferBindings { uniform_ranges, storage_ranges, counter_ranges, .. } = &mut self.buffers;
        let ranges = [&mut uniform_ranges.0, &mut storage_ranges.0, &mut counter_ranges.0].into_iter().flatten();
        for range in ranges.chain(&mut self.feedback.bound.ranges) {
            if range.buffer.as_ref().is_some_and(|bound| Arc::ptr_eq(bound, buffer)) {
                *range = RangeBinding::default();
            }
        }
        self.dirty |= Dirty::ARRAYS | Dirty::UNIFORM_BUFFERS;
    }
}
