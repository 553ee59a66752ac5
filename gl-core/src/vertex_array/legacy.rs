//! The arrays of the fixed-function attributes (GL 4.6 compatibility §10.3.2).

use shader_ir::attribute::{COLOR, COLOR_INDEX, EDGE_FLAG, FOG_COORD, NORMAL, SECONDARY_COLOR, TEX_COORD};

use super::LEGACY_POSITION;
use super::format::Conversion::{self, Normalized, Scaled};
use super::format::{Accepted, ArrayFormat, BGRA};
use crate::abi::In;
use crate::context::object::name_of;
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::{Context, Dirty, GlError, GlResult};

const PACKED: [GLenum; 2] = [gl::INT_2_10_10_10_REV, gl::UNSIGNED_INT_2_10_10_10_REV];
const COORDINATE_TYPES: &[GLenum] = &[gl::FLOAT, gl::SHORT, gl::INT, gl::HALF_FLOAT, gl::DOUBLE, PACKED[0], PACKED[1]];
#[rustfmt::skip]
const COLOR_TYPES: &[GLenum] = &[
    gl::UNSIGNED_BYTE, gl::FLOAT, gl::BYTE, gl::SHORT, gl::UNSIGNED_SHORT, gl::INT, gl::UNSIGNED_INT, gl::HALF_FLOAT,
    gl::DOUBLE, PACKED[0], PACKED[1],
];

/// One kind of array, with the names that query it. A name that does not exist is zero.
struct Kind {
    slot: u8,
    accepted: Accepted,
    conversion: Conversion,
    capability: GLenum,
    /// Size, type, stride and buffer binding.
    queries: [GLenum; 4],
    pointer: GLenum,
}

#[rustfmt::skip]
const KINDS: [Kind; 9] = [
    Kind {
        slot: LEGACY_POSITION as u8, conversion: Scaled, capability: gl::VERTEX_ARRAY, pointer: gl::VERTEX_ARRAY_POINTER,
        accepted: Accepted { sizes: &[2, 3, 4], types: COORDINATE_TYPES },
        queries: [gl::VERTEX_ARRAY_SIZE, gl::VERTEX_ARRAY_TYPE, gl::VERTEX_ARRAY_STRIDE, gl::VERTEX_ARRAY_BUFFER_BINDING],
    },
    Kind {
        slot: NORMAL, conversion: Normalized, capability: gl::NORMAL_ARRAY, pointer: gl::NORMAL_ARRAY_POINTER,
        accepted: Accepted {
            sizes: &[3],
            types: &[gl::FLOAT, gl::BYTE, gl::SHORT, gl::INT, gl::HALF_FLOAT, gl::DOUBLE, PACKED[0], PACKED[1]],
        },
        queries: [0, gl::NORMAL_ARRAY_TYPE, gl::NORMAL_ARRAY_STRIDE, gl::NORMAL_ARRAY_BUFFER_BINDING],
    },
    Kind {
        slot: COLOR, conversion: Normalized, capability: gl::COLOR_ARRAY, pointer: gl::COLOR_ARRAY_POINTER,
        accepted: Accepted { sizes: &[3, 4, BGRA], types: COLOR_TYPES },
        queries: [gl::COLOR_ARRAY_SIZE, gl::COLOR_ARRAY_TYPE, gl::COLOR_ARRAY_STRIDE, gl::COLOR_ARRAY_BUFFER_BINDING],
    },
    Kind {
        slot: TEX_COORD, conversion: Scaled,
        capability: gl::TEXTURE_COORD_ARRAY, pointer: gl::TEXTURE_COORD_ARRAY_POINTER,
        accepted: Accepted { sizes: &[1, 2, 3, 4], types: COORDINATE_TYPES },
        queries: [
            gl::TEXTURE_COORD_ARRAY_SIZE, gl::TEXTURE_COORD_ARRAY_TYPE, gl::TEXTURE_COORD_ARRAY_STRIDE,
            gl::TEXTURE_COORD_ARRAY_BUFFER_BINDING,
        ],
    },
    Kind {
        slot: SECONDARY_COLOR, conversion: Normalized,
        capability: gl::SECONDARY_COLOR_ARRAY, pointer: gl::SECONDARY_COLOR_ARRAY_POINTER,
        accepted: Accepted { sizes: &[3, 4, BGRA], types: COLOR_TYPES },
        queries: [
            gl::SECONDARY_COLOR_ARRAY_SIZE, gl::SECONDARY_COLOR_ARRAY_TYPE, gl::SECONDARY_COLOR_ARRAY_STRIDE,
            gl::SECONDARY_COLOR_ARRAY_BUFFER_BINDING,
        ],
    },
    Kind {
        slot: FOG_COORD, conversion: Scaled, capability: gl::FOG_COORD_ARRAY, pointer: gl::FOG_COORD_ARRAY_POINTER,
        accepted: Accepted { sizes: &[1], types: &[gl::FLOAT, gl::HALF_FLOAT, gl::DOUBLE] },
        queries: [0, gl::FOG_COORD_ARRAY_TYPE, gl::FOG_COORD_ARRAY_STRIDE, gl::FOG_COORD_ARRAY_BUFFER_BINDING],
    },
    Kind {
        slot: COLOR_INDEX, conversion: Scaled, capability: gl::INDEX_ARRAY, pointer: gl::INDEX_ARRAY_POINTER,
        accepted: Accepted { sizes: &[1], types: &[gl::UNSIGNED_BYTE, gl::SHORT, gl::INT, gl::FLOAT, gl::DOUBLE] },
        queries: [0, gl::INDEX_ARRAY_TYPE, gl::INDEX_ARRAY_STRIDE, gl::INDEX_ARRAY_BUFFER_BINDING],
    },
    Kind {
        slot: EDGE_FLAG, conversion: Scaled, capability: gl::EDGE_FLAG_ARRAY, pointer: gl::EDGE_FLAG_ARRAY_POINTER,
        accepted: Accepted { sizes: &[1], types: &[gl::UNSIGNED_BYTE] },
        queries: [0, 0, gl::EDGE_FLAG_ARRAY_STRIDE, gl::EDGE_FLAG_ARRAY_BUFFER_BINDING],
    },
    // Only OpenGL ES 1.1 has the last.
    Kind {
        slot: COLOR_INDEX, conversion: Scaled, capability: gl::POINT_SIZE_ARRAY_OES, pointer: gl::POINT_SIZE_ARRAY_POINTER_OES,
        accepted: Accepted { sizes: &[1], types: &[gl::FLOAT] },
        queries: [0, gl::POINT_SIZE_ARRAY_TYPE_OES, gl::POINT_SIZE_ARRAY_STRIDE_OES, gl::POINT_SIZE_ARRAY_BUFFER_BINDING_OES],
    },
];

/// GL 2.1 table 2.5: the numbers of texture, colour, normal and position components, and the colour's type.
#[rustfmt::skip]
const INTERLEAVED: [(GLenum, [i32; 4], GLenum); 14] = [
    (gl::V2F, [0, 0, 0, 2], gl::FLOAT), (gl::V3F, [0, 0, 0, 3], gl::FLOAT),
    (gl::C4UB_V2F, [0, 4, 0, 2], gl::UNSIGNED_BYTE), (gl::C4UB_V3F, [0, 4, 0, 3], gl::UNSIGNED_BYTE),
    (gl::C3F_V3F, [0, 3, 0, 3], gl::FLOAT), (gl::N3F_V3F, [0, 0, 3, 3], gl::FLOAT),
    (gl::C4F_N3F_V3F, [0, 4, 3, 3], gl::FLOAT), (gl::T2F_V3F, [2, 0, 0, 3], gl::FLOAT),
    (gl::T4F_V4F, [4, 0, 0, 4], gl::FLOAT), (gl::T2F_C4UB_V3F, [2, 4, 0, 3], gl::UNSIGNED_BYTE),
    (gl::T2F_C3F_V3F, [2, 3, 0, 3], gl::FLOAT), (gl::T2F_N3F_V3F, [2, 0, 3, 3], gl::FLOAT),
    (gl::T2F_C4F_N3F_V3F, [2, 4, 3, 3], gl::FLOAT), (gl::T4F_C4F_N3F_V4F, [4, 4, 3, 4], gl::FLOAT),
];

pub(super) fn initial_format(slot: usize) -> ArrayFormat {
    ArrayFormat::floats(match slot as u8 {
        NORMAL | SECONDARY_COLOR => 3,
        FOG_COORD | COLOR_INDEX | EDGE_FLAG => 1,
        _ => 4,
    })
}

impl Context {
    fn kinds(&self) -> impl Iterator<Item = &'static Kind> + use<> {
        KINDS[..KINDS.len() - usize::from(!self.is_es1())].iter()
    }

    fn kind_of(&self, capability: GLenum) -> GlResult<&'static Kind> {
        self.kinds().find(|kind| kind.capability == capability).ok_or_else(|| GlError::bad_enum("array", capability))
    }

    pub(super) fn slot_of_array(&self, capability: GLenum) -> GlResult<usize> {
        self.kind_of(capability).map(|kind| self.slot_of(kind))
    }

    fn slot_of(&self, kind: &Kind) -> usize {
        usize::from(kind.slot) + if kind.slot == TEX_COORD { self.arrays.client_texture } else { 0 }
    }

    fn set_legacy_pointer(&mut self, array: GLenum, size: i32, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        let kind = self.kind_of(array)?;
        let es1_extras =
            Accepted { types: if kind.slot == COLOR { &[gl::FIXED] } else { &[gl::FIXED, gl::BYTE] }, ..kind.accepted };
        let accepted = if self.is_es1() && es1_extras.types.contains(&ty) { &es1_extras } else { &kind.accepted };
        self.set_pointer(self.slot_of(kind), self.array_format(accepted, size, ty, kind.conversion)?, stride, pointer)
    }

    /// `None` if there is no such array.
    pub(crate) fn client_state(&self, capability: GLenum) -> Option<bool> {
        if capability == gl::PRIMITIVE_RESTART_NV {
            return Some(self.arrays.restart.enabled);
        }
        let kind = self.kinds().find(|kind| kind.capability == capability)?;
        Some(self.arrays.bound.is_enabled(self.slot_of(kind)))
    }

    pub(crate) fn set_client_state(&mut self, capability: GLenum, enabled: bool) -> GlResult {
        if capability == gl::PRIMITIVE_RESTART_NV {
            self.arrays.restart.enabled = enabled;
            return Ok(());
        }
        if capability == gl::POINT_SIZE_ARRAY_OES {
            self.dirty |= Dirty::FIXED_FUNCTION;
        }
        self.set_array_enabled(self.slot_of_array(capability)?, enabled)
    }

    pub(crate) fn legacy_array_value(&self, name: GLenum) -> Option<Value> {
        match name {
            0 => return None,
            gl::CLIENT_ACTIVE_TEXTURE => return Some((gl::TEXTURE0 + self.arrays.client_texture as u32).into()),
            gl::ARRAY_ELEMENT_LOCK_FIRST_EXT => return Some(self.arrays.locked[0].into()),
            gl::ARRAY_ELEMENT_LOCK_COUNT_EXT => return Some(self.arrays.locked[1].into()),
            _ => {}
        }
        let (kind, query) =
            self.kinds().find_map(|kind| Some((kind, kind.queries.iter().position(|&query| query == name)?)))?;
        let array = &self.arrays.bound.arrays[self.slot_of(kind)];
        let buffer = name_of(&self.arrays.bound.bindings[array.binding].buffer);
        Some(
            [array.format.size.into(), array.format.ty.into(), array.given_stride.into(), Value::from(buffer)][query]
                .clone(),
        )
    }

    pub(crate) fn legacy_array_pointer(&self, name: GLenum) -> Option<usize> {
        let kind = self.kinds().find(|kind| kind.pointer == name)?;
        Some(self.arrays.bound.arrays[self.slot_of(kind)].given_pointer)
    }

    /// `glEnableClientState`.
    pub fn enable_client_state(&mut self, array: GLenum) -> GlResult {
        self.set_client_state(array, true)
    }

    /// `glDisableClientState`.
    pub fn disable_client_state(&mut self, array: GLenum) -> GlResult {
        self.set_client_state(array, false)
    }

    /// `glClientActiveTexture`.
    pub fn client_active_texture(&mut self, texture: GLenum) -> GlResult {
        let unit = texture.wrapping_sub(gl::TEXTURE0) as usize;
        ensure!(unit < MAX_TEXTURE_COORDS, InvalidEnum, "texture ({texture:#06x}) has no coordinate set");
        self.arrays.client_texture = unit;
        Ok(())
    }

    /// `glVertexPointer`.
    pub fn vertex_pointer(&mut self, size: i32, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.set_legacy_pointer(gl::VERTEX_ARRAY, size, ty, stride, pointer)
    }

    /// `glNormalPointer`.
    pub fn normal_pointer(&mut self, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.set_legacy_pointer(gl::NORMAL_ARRAY, 3, ty, stride, pointer)
    }

    /// `glColorPointer`.
    pub fn color_pointer(&mut self, size: i32, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.set_legacy_pointer(gl::COLOR_ARRAY, size, ty, stride, pointer)
    }

    /// `glSecondaryColorPointer`.
    pub fn secondary_color_pointer(&mut self, size: i32, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.set_legacy_pointer(gl::SECONDARY_COLOR_ARRAY, size, ty, stride, pointer)
    }

    /// `glTexCoordPointer`.
    pub fn tex_coord_pointer(&mut self, size: i32, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.set_legacy_pointer(gl::TEXTURE_COORD_ARRAY, size, ty, stride, pointer)
    }

    /// `glFogCoordPointer`.
    pub fn fog_coord_pointer(&mut self, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.set_legacy_pointer(gl::FOG_COORD_ARRAY, 1, ty, stride, pointer)
    }

    /// `glIndexPointer`.
    pub fn index_pointer(&mut self, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.set_legacy_pointer(gl::INDEX_ARRAY, 1, ty, stride, pointer)
    }

    /// `glPointSizePointerOES`.
    pub fn point_size_pointer(&mut self, ty: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        self.set_legacy_pointer(gl::POINT_SIZE_ARRAY_OES, 1, ty, stride, pointer)
    }

    /// `glEdgeFlagPointer`.
    pub fn edge_flag_pointer(&mut self, stride: i32, pointer: In<u8>) -> GlResult {
        self.set_legacy_pointer(gl::EDGE_FLAG_ARRAY, 1, gl::UNSIGNED_BYTE, stride, pointer)
    }

    /// `glInterleavedArrays`.
    pub fn interleaved_arrays(&mut self, format: GLenum, stride: i32, pointer: In<u8>) -> GlResult {
        ensure!(stride >= 0, InvalidValue, "stride ({stride}) is negative");
        let Some(&(_, sizes, color_type)) = INTERLEAVED.iter().find(|row| row.0 == format) else {
            return Err(GlError::bad_enum("format", format));
        };
        let arrays = [gl::TEXTURE_COORD_ARRAY, gl::COLOR_ARRAY, gl::NORMAL_ARRAY, gl::VERTEX_ARRAY];
        let types = [gl::FLOAT, color_type, gl::FLOAT, gl::FLOAT];
        let bytes = |part: usize| if types[part] == gl::FLOAT { sizes[part] * 4 } else { sizes[part] };
        let stride = if stride == 0 { (0..4).map(bytes).sum() } else { stride };
        for array in [gl::EDGE_FLAG_ARRAY, gl::INDEX_ARRAY, gl::SECONDARY_COLOR_ARRAY, gl::FOG_COORD_ARRAY] {
            self.set_client_state(array, false)?;
        }
        let mut offset = 0;
        for part in 0..4 {
            self.set_client_state(arrays[part], sizes[part] > 0)?;
            if sizes[part] > 0 {
                self.set_legacy_pointer(arrays[part], sizes[part], types[part], stride, pointer.offset_by(offset))?;
            }
            offset += bytes(part) as usize;
        }
        Ok(())
    }

    /// `glLockArraysEXT`. It is a promise that the driver has no use for.
    pub fn lock_arrays(&mut self, first: i32, count: i32) -> GlResult {
        ensure!(
            first >= 0 && count > 0,
            InvalidValue,
            "first ({first}) is negative or count ({count}) is not positive"
        );
        ensure!(self.arrays.locked[1] == 0, InvalidOperation, "the arrays are locked already");
        self.arrays.locked = [first, count];
        Ok(())
    }

    /// `glUnlockArraysEXT`.
    pub fn unlock_arrays(&mut self) -> GlResult {
        ensure!(self.arrays.locked[1] != 0, InvalidOperation, "the arrays are not locked");
        self.arrays.locked = [0; 2];
        Ok(())
    }
}
