//! The points that buffers are bound to (GL 4.6 §6.1).

use super::BufferHandle;
use crate::abi::In;
use crate::context::object::{holds, name_of};
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::limits::{
    MAX_ATOMIC_COUNTER_BUFFER_BINDINGS, MAX_SHADER_STORAGE_BUFFER_BINDINGS, MAX_UNIFORM_BUFFER_BINDINGS,
    SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT, UNIFORM_BUFFER_OFFSET_ALIGNMENT,
};
use crate::{Context, Dirty, GlResult};

/// Declares each target that the context itself holds a binding for: its field, its enum and any query.
macro_rules! targets {
    ($($variant:ident $field:ident $target:ident $($query:ident)?;)*) => {
        gl_enum! {
            pub enum BufferTarget { ElementArray = ELEMENT_ARRAY_BUFFER, $($variant = $target),* }
        }

        #[derive(Debug, Default)]
        pub(crate) struct Bindings {
            $(pub $field: Option<BufferHandle>,)*
            pub uniform_ranges: Ranges<MAX_UNIFORM_BUFFER_BINDINGS>,
            pub storage_ranges: Ranges<MAX_SHADER_STORAGE_BUFFER_BINDINGS>,
            pub counter_ranges: Ranges<MAX_ATOMIC_COUNTER_BUFFER_BINDINGS>,
        }

        impl Bindings {
            pub(super) fn all_mut(&mut self) -> impl Iterator<Item = &mut Option<BufferHandle>> {
                let ranges = [&mut self.uniform_ranges.0, &mut self.storage_ranges.0, &mut self.counter_ranges.0];
                [$(&mut self.$field),*].into_iter().chain(ranges.into_iter().flatten().map(|range| &mut range.buffer))
            }
        }

        impl Context {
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

gl_enum! {
    pub enum IndexedTarget {
        Uniform = UNIFORM_BUFFER, Feedback = TRANSFORM_FEEDBACK_BUFFER,
        Storage = SHADER_STORAGE_BUFFER, Counter = ATOMIC_COUNTER_BUFFER,
    }
}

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

/// A binding of part of a buffer.
#[derive(Clone, Debug, Default)]
pub(crate) struct RangeBinding {
    pub buffer: Option<BufferHandle>,
    pub offset: usize,
    /// `None` for the whole buffer, whatever its size.
    pub size: Option<usize>,
}

/// The `N` binding points of an indexed target.
#[derive(Debug)]
pub(crate) struct Ranges<const N: usize>(pub Vec<RangeBinding>);

impl<const N: usize> Default for Ranges<N> {
    fn default() -> Self {
        Self(vec![RangeBinding::default(); N])
    }
}

impl IndexedTarget {
    fn check_alignment(self, offset: usize) -> GlResult {
        let alignment = match self {
            Self::Uniform => UNIFORM_BUFFER_OFFSET_ALIGNMENT,
            Self::Storage => SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT,
            Self::Feedback | Self::Counter => 4,
        };
        ensure!(offset.is_multiple_of(alignment), InvalidValue, "offset ({offset}) is not a multiple of {alignment}");
        Ok(())
    }
}

impl RangeBinding {
    /// Checks the offset and size, if there are any, against the rules of `target`.
    pub fn new(target: IndexedTarget, buffer: Option<BufferHandle>, range: Option<[isize; 2]>) -> GlResult<Self> {
        let Some([offset, size]) = range.filter(|_| buffer.is_some()) else {
            return Ok(Self { buffer, offset: 0, size: None });
        };
        ensure!(
            offset >= 0 && size > 0,
            InvalidValue,
            "offset ({offset}) is negative or size ({size}) is not positive"
        );
        let (offset, size) = (offset as usize, size as usize);
        target.check_alignment(offset)?;
        let has_whole_words = target != IndexedTarget::Feedback || size.is_multiple_of(4);
        ensure!(has_whole_words, InvalidValue, "size ({size}) is not a multiple of 4");
        Ok(Self { buffer, offset, size: Some(size) })
    }

    /// The name of the buffer, the offset and the size, as queries report them.
    pub fn values(&self) -> [usize; 3] {
        [name_of(&self.buffer) as usize, self.offset, self.size.unwrap_or(0)]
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

impl Context {
    fn ranges_mut(&mut self, target: IndexedTarget) -> &mut [RangeBinding] {
        match target {
            IndexedTarget::Uniform => &mut self.buffers.uniform_ranges.0,
            IndexedTarget::Storage => &mut self.buffers.storage_ranges.0,
            IndexedTarget::Counter => &mut self.buffers.counter_ranges.0,
            IndexedTarget::Feedback => &mut self.feedback.bound.ranges,
        }
    }

    /// GL 4.6 §5.3.3: binding again is how a context sees what another one changed. Otherwise it changes nothing.
    fn set_range(&mut self, target: IndexedTarget, point: usize, binding: RangeBinding) {
        let range = &mut self.ranges_mut(target)[point];
        let is_same = holds(&range.buffer, name_of(&binding.buffer)) && range.values() == binding.values();
        *range = binding;
        if target != IndexedTarget::Feedback && (!is_same || self.is_sharing()) {
            self.dirty |= Dirty::UNIFORM_BUFFERS;
        }
    }

    /// The number of binding points, if they may be changed now.
    fn changeable_ranges(&mut self, target: IndexedTarget) -> GlResult<usize> {
        if target == IndexedTarget::Feedback {
            self.feedback.bound.check_inactive()?;
        }
        Ok(self.ranges_mut(target).len())
    }

    /// `None` if the name is not that of an indexed buffer binding.
    pub(crate) fn range_value(&mut self, name: GLenum, index: u32) -> Option<GlResult<Value>> {
        let find = |(target, names): &(_, [GLenum; 3])| Some((*target, names.iter().position(|&known| known == name)?));
        let (target, field) = INDEXED_QUERIES.iter().find_map(find)?;
        let value = self.ranges_mut(target).get(index as usize).map(|range| range.values()[field].into());
        Some(value.ok_or_else(|| gl_error!(InvalidValue, "there is no binding point {index}")))
    }

    /// `glBindBuffer`.
    pub fn bind_buffer(&mut self, target: BufferTarget, name: u32) -> GlResult {
        if !holds(self.buffer_binding(target), name) {
            *self.buffer_binding_mut(target) = self.buffer_to_bind(name, self.binds_any_name())?;
        }
        Ok(())
    }

    fn bind_indexed(&mut self, target: IndexedTarget, index: u32, name: u32, range: Option<[isize; 2]>) -> GlResult {
        ensure!((index as usize) < self.changeable_ranges(target)?, InvalidValue, "there is no binding point {index}");
        let binding = RangeBinding::new(target, self.buffer_to_bind(name, self.binds_any_name())?, range)?;
        self.buffer_binding_mut(BufferTarget::parse(target as GLenum, "target")?).clone_from(&binding.buffer);
        self.set_range(target, index as usize, binding);
        Ok(())
    }

    /// `glBindBufferOffsetEXT`.
    pub fn bind_buffer_offset(&mut self, target: IndexedTarget, index: u32, name: u32, offset: isize) -> GlResult {
        ensure!(target == IndexedTarget::Feedback, InvalidEnum, "target must be GL_TRANSFORM_FEEDBACK_BUFFER");
        self.bind_indexed(target, index, name, Some([offset, 4]))?;
        self.ranges_mut(target)[index as usize].size = None;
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
            let buffer = self.existing_buffer(names.get(at).unwrap_or(0))?;
            self.set_range(target, point, RangeBinding::new(target, buffer, range)?);
            Ok(())
        })
    }
}
