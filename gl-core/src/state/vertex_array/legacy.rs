//! The arrays of the fixed-function attributes (GL 4.6 compatibility §10.3.2).

use shader_ir::attribute::{COLOR, COLOR_INDEX, EDGE_FLAG, FOG_COORD, NORMAL, SECONDARY_COLOR, TEX_COORD};

use super::{ArraySource, ArraySubject};
use crate::abi::In;
use crate::gl::{self, GLenum};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::objects::dirty::Dirty;
use crate::objects::vertex_array::LEGACY_POSITION;
use crate::objects::vertex_array::format::AttributeConversion::{self, Normalized, Scaled};
use crate::objects::vertex_array::format::{Accepted, BGRA};
use crate::state::GlState;
use crate::{GlError, GlResult};

const PACKED: [GLenum; 2] = [gl::INT_2_10_10_10_REV, gl::UNSIGNED_INT_2_10_10_10_REV];
const COORDINATE_TYPES: &[GLenum] = &[gl::FLOAT, gl::SHORT, gl::INT, gl::HALF_FLOAT, gl::DOUBLE, PACKED[0], PACKED[1]];

#[rustfmt::skip]
const COLOR_TYPES: &[GLenum] = &[
    gl::UNSIGNED_BYTE, gl::FLOAT, gl::BYTE, gl::SHORT, gl::UNSIGNED_SHORT, gl::INT, gl::UNSIGNED_INT, gl::HALF_FLOAT,
    gl::DOUBLE, PACKED[0], PACKED[1],
];

/// One kind of array, with the names that query it. A name that does not exist is zero.
pub struct ArrayKind {
    slot: u8,
    accepted: Accepted,
    conversion: AttributeConversion,
    capability: GLenum,
    /// Size, type, stride and buffer binding.
    pub queries: [GLenum; 4],
    pub pointer: GLenum,
}

#[rustfmt::skip]
const KINDS: [ArrayKind; 9] = [
    ArrayKind {
        slot: LEGACY_POSITION as u8, conversion: Scaled, capability: gl::VERTEX_ARRAY, pointer: gl::VERTEX_ARRAY_POINTER,
        accepted: Accepted { sizes: &[2, 3, 4], types: COORDINATE_TYPES },
        queries: [gl::VERTEX_ARRAY_SIZE, gl::VERTEX_ARRAY_TYPE, gl::VERTEX_ARRAY_STRIDE, gl::VERTEX_ARRAY_BUFFER_BINDING],
    },
    ArrayKind {
        slot: NORMAL, conversion: Normalized, capability: gl::NORMAL_ARRAY, pointer: gl::NORMAL_ARRAY_POINTER,
        accepted: Accepted {
            sizes: &[3],
            types: &[gl::FLOAT, gl::BYTE, gl::SHORT, gl::INT, gl::HALF_FLOAT, gl::DOUBLE, PACKED[0], PACKED[1]],
        },
        queries: [0, gl::NORMAL_ARRAY_TYPE, gl::NORMAL_ARRAY_STRIDE, gl::NORMAL_ARRAY_BUFFER_BINDING],
    },
    ArrayKind {
        slot: COLOR, conversion: Normalized, capability: gl::COLOR_ARRAY, pointer: gl::COLOR_ARRAY_POINTER,
        accepted: Accepted { sizes: &[3, 4, BGRA], types: COLOR_TYPES },
        queries: [gl::COLOR_ARRAY_SIZE, gl::COLOR_ARRAY_TYPE, gl::COLOR_ARRAY_STRIDE, gl::COLOR_ARRAY_BUFFER_BINDING],
    },
    ArrayKind {
        slot: TEX_COORD, conversion: Scaled,
        capability: gl::TEXTURE_COORD_ARRAY, pointer: gl::TEXTURE_COORD_ARRAY_POINTER,
        accepted: Accepted { sizes: &[1, 2, 3, 4], types: COORDINATE_TYPES },
        queries: [
            gl::TEXTURE_COORD_ARRAY_SIZE, gl::TEXTURE_COORD_ARRAY_TYPE, gl::TEXTURE_COORD_ARRAY_STRIDE,
            gl::TEXTURE_COORD_ARRAY_BUFFER_BINDING,
        ],
    },
    ArrayKind {
        slot: SECONDARY_COLOR, conversion: Normalized,
        capability: gl::SECONDARY_COLOR_ARRAY, pointer: gl::SECONDARY_COLOR_ARRAY_POINTER,
        accepted: Accepted { sizes: &[3, 4, BGRA], types: COLOR_TYPES },
        queries: [
            gl::SECONDARY_COLOR_ARRAY_SIZE, gl::SECONDARY_COLOR_ARRAY_TYPE, gl::SECONDARY_COLOR_ARRAY_STRIDE,
            gl::SECONDARY_COLOR_ARRAY_BUFFER_BINDING,
        ],
    },
    ArrayKind {
        slot: FOG_COORD, conversion: Scaled, capability: gl::FOG_COORD_ARRAY, pointer: gl::FOG_COORD_ARRAY_POINTER,
        accepted: Accepted { sizes: &[1], types: &[gl::FLOAT, gl::HALF_FLOAT, gl::DOUBLE] },
        queries: [0, gl::FOG_COORD_ARRAY_TYPE, gl::FOG_COORD_ARRAY_STRIDE, gl::FOG_COORD_ARRAY_BUFFER_BINDING],
    },
    ArrayKind {
        slot: COLOR_INDEX, conversion: Scaled, capability: gl::INDEX_ARRAY, pointer: gl::INDEX_ARRAY_POINTER,
        accepted: Accepted { sizes: &[1], types: &[gl::UNSIGNED_BYTE, gl::SHORT, gl::INT, gl::FLOAT, gl::DOUBLE] },
        queries: [0, gl::INDEX_ARRAY_TYPE, gl::INDEX_ARRAY_STRIDE, gl::INDEX_ARRAY_BUFFER_BINDING],
    },
    ArrayKind {
        slot: EDGE_FLAG, conversion: Scaled, capability: gl::EDGE_FLAG_ARRAY, pointer: gl::EDGE_FLAG_ARRAY_POINTER,
        accepted: Accepted { sizes: &[1], types: &[gl::UNSIGNED_BYTE] },
        queries: [0, 0, gl::EDGE_FLAG_ARRAY_STRIDE, gl::EDGE_FLAG_ARRAY_BUFFER_BINDING],
    },
    // Only OpenGL ES 1.1 has the last.
    ArrayKind {
        slot: COLOR_INDEX, conversion: Scaled, capability: gl::POINT_SIZE_ARRAY_OES, pointer: gl::POINT_SIZE_ARRAY_POINTER_OES,
        accepted: Accepted { sizes: &[1], types: &[gl::FLOAT] },
        queries: [0, gl::POINT_SIZE_ARRAY_TYPE_OES, gl::POINT_SIZE_ARRAY_STRIDE_OES, gl::POINT_SIZE_ARRAY_BUFFER_BINDING_OES],
    },
];

impl ArrayKind {
    pub fn slot_at(&self, unit: usize) -> usize {
        usize::from(self.slot) + if self.slot == TEX_COORD { unit } else { 0 }
    }
}

impl GlState {
    pub(crate) fn kinds(&self) -> impl Iterator<Item = &'static ArrayKind> + use<> {
        KINDS[..KINDS.len() - usize::from(!self.is_es1())].iter()
    }

    fn kind_of(&self, capability: GLenum) -> GlResult<&'static ArrayKind> {
        self.kinds().find(|kind| kind.capability == capability).ok_or_else(|| GlError::bad_enum("array", capability))
    }

    pub(crate) fn slot_of_array(&self, unit: usize, capability: GLenum) -> GlResult<usize> {
        self.kind_of(capability).map(|kind| kind.slot_at(unit))
    }

    pub(crate) fn set_legacy_pointer(
        &mut self,
        array: GLenum,
        size: i32,
        ty: GLenum,
        stride: i32,
        pointer: In<u8>,
    ) -> GlResult {
        self.point_legacy_array(self.bound_arrays(), array, size, ty, stride, self.bound_source(pointer))
    }

    pub(crate) fn point_legacy_array(
        &mut self,
        subject: ArraySubject,
        array: GLenum,
        size: i32,
        ty: GLenum,
        stride: i32,
        source: ArraySource,
    ) -> GlResult {
        let kind = self.kind_of(array)?;
        let es1_extras =
            Accepted { types: if kind.slot == COLOR { &[gl::FIXED] } else { &[gl::FIXED, gl::BYTE] }, ..kind.accepted };
        let accepted = if self.is_es1() && es1_extras.types.contains(&ty) { &es1_extras } else { &kind.accepted };
        self.set_pointer(
            subject.object,
            kind.slot_at(subject.unit),
            self.array_format(accepted, size, ty, kind.conversion)?,
            stride,
            source,
        )
    }

    /// `None` if there is no such array.
    pub(crate) fn client_state(&self, subject: ArraySubject, capability: GLenum) -> Option<bool> {
        if capability == gl::PRIMITIVE_RESTART_NV {
            return Some(self.arrays.restart.enabled);
        }
        let kind = self.kinds().find(|kind| kind.capability == capability)?;
        Some(self.arrays.object(subject.object).is_enabled(kind.slot_at(subject.unit)))
    }

    pub(crate) fn set_client_state(&mut self, subject: ArraySubject, capability: GLenum, enabled: bool) -> GlResult {
        if capability == gl::PRIMITIVE_RESTART_NV {
            self.arrays.restart.enabled = enabled;
            return Ok(());
        }
        if capability == gl::POINT_SIZE_ARRAY_OES {
            self.dirty |= Dirty::FIXED_FUNCTION;
        }
        self.set_array_enabled(subject.object, self.slot_of_array(subject.unit, capability)?, enabled)
    }

    pub(crate) fn set_client_active_texture(&mut self, texture: GLenum) -> GlResult {
        let unit = texture.wrapping_sub(gl::TEXTURE0) as usize;
        ensure!(unit < MAX_TEXTURE_COORDS, InvalidEnum, "texture ({texture:#06x}) has no coordinate set");
        self.arrays.client_texture = unit;
        Ok(())
    }

    #[inline]
    pub(crate) fn lock_arrays(&mut self, first: i32, count: i32) {
        self.arrays.locked = [first, count];
    }

    #[inline]
    pub(crate) fn unlock_arrays(&mut self) {
        self.arrays.locked = [0; 2];
    }
}
