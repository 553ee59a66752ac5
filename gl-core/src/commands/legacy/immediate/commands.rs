//! The commands that specify vertices.

use std::hint::black_box;

use lanes::FloatMode;
use rasterizer::Topology;
use shader_ir::attribute;

use crate::abi::{In, Scalar};
use crate::commands::Context;
use crate::draw::immediate;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_TEXTURE_COORDS, MAX_VERTEX_ATTRIBS};
use crate::state::legacy::immediate::{DEFAULT, Words};
use crate::{GlError, GlResult};

#[inline(always)]
fn words<T: Copy, const N: usize>(values: [T; N], convert: impl Fn(T) -> f32) -> Words {
    std::array::from_fn(|index| if index < N { convert(values[index]).to_bits() } else { DEFAULT[index] })
}

/// These commands run in the host's floating-point mode, so a conversion that rounds must set its own.
#[inline(always)]
fn rounded_words<T: Scalar, const N: usize>(values: [T; N], convert: impl Fn(T) -> f32) -> Words {
    if T::IS_FLOAT && size_of::<T>() == size_of::<f32>() {
        return words(values, convert);
    }
    let _mode = FloatMode::enter_standard();
    // The compiler would otherwise be free to convert before or after.
    black_box(words(black_box(values), convert))
}

/// What each unsigned byte is once normalized.
static UNIT_BYTES: [f32; 256] = {
    let (mut table, mut byte) = ([0.0; 256], 0);
    while byte < table.len() {
        table[byte] = (byte as f64 / 255.0) as f32;
        byte += 1;
    }
    table
};

#[inline(always)]
fn generic_slot(index: u32) -> GlResult<u8> {
    ensure!((index as usize) < MAX_VERTEX_ATTRIBS, InvalidValue, "index ({index}) is not below {MAX_VERTEX_ATTRIBS}");
    Ok(index as u8)
}

impl Context {
    #[inline(always)]
    fn specify_plain<T: Scalar, const N: usize>(&mut self, slot: u8, values: [T; N]) {
        let is_exact = size_of::<T>() <= 2;
        self.specify(slot, if is_exact { words(values, T::to_f32) } else { rounded_words(values, T::to_f32) }, N as u8);
    }

    #[inline(always)]
    fn specify_normalized<T: Scalar, const N: usize>(&mut self, slot: u8, values: [T; N]) {
        let value = if size_of::<T>() == 1 && !T::IS_SIGNED {
            words(values, |byte| UNIT_BYTES[usize::from(bytemuck::bytes_of(&byte)[0])])
        } else {
            rounded_words(values, T::normalized)
        };
        self.specify(slot, value, N as u8);
    }

    /// `glBegin`.
    #[inline]
    pub fn begin(&mut self, mode: GLenum) -> GlResult {
        if self.begin_again(mode) { Ok(()) } else { self.check_and_begin(mode) }
    }

    #[inline(never)]
    fn check_and_begin(&mut self, mode: GLenum) -> GlResult {
        self.specify_begin(self.topology(mode)?)
    }

    /// `glEnd`.
    #[inline]
    pub fn end(&mut self) -> GlResult {
        if self.end_plainly() { Ok(()) } else { self.specify_end() }
    }

    /// `glPrimitiveRestartNV`.
    pub fn primitive_restart(&mut self) -> GlResult {
        let open = self.compiled_topology().or(self.batch.open_topology());
        let topology = open.ok_or_else(|| gl_error!(InvalidOperation, "there has been no glBegin"))?;
        self.specify_end()?;
        self.specify_begin(topology)
    }

    /// `glVertex{2,3,4}{s,i,f,d}{,v}`.
    #[inline(always)]
    pub fn vertex<T: Scalar, const N: usize>(&mut self, position: [T; N]) {
        self.specify_plain(attribute::POSITION, position);
    }

    /// `glNormal3{b,s,i,f,d}{,v}`.
    #[inline(always)]
    pub fn normal<T: Scalar>(&mut self, normal: [T; 3]) {
        self.specify_normalized(attribute::NORMAL, normal);
    }

    /// `glColor{3,4}{b,s,i,f,d,ub,us,ui}{,v}`.
    #[inline(always)]
    pub fn color<T: Scalar, const N: usize>(&mut self, color: [T; N]) {
        self.specify_normalized(attribute::COLOR, color);
    }

    /// `glSecondaryColor3{b,s,i,f,d,ub,us,ui}{,v}`.
    pub fn secondary_color<T: Scalar>(&mut self, color: [T; 3]) {
        self.specify_normalized(attribute::SECONDARY_COLOR, color);
    }

    /// `glTexCoord{1,2,3,4}{s,i,f,d}{,v}`.
    #[inline(always)]
    pub fn tex_coord<T: Scalar, const N: usize>(&mut self, coordinates: [T; N]) {
        self.specify_plain(attribute::TEX_COORD, coordinates);
    }

    /// `glMultiTexCoord{1,2,3,4}{s,i,f,d}{,v}`.
    #[inline(always)]
    pub fn multi_tex_coord<T: Scalar, const N: usize>(&mut self, target: GLenum, coordinates: [T; N]) -> GlResult {
        let unit = target.wrapping_sub(gl::TEXTURE0);
        if unit as usize >= MAX_TEXTURE_COORDS {
            return Err(GlError::bad_enum("target", target));
        }
        self.specify_plain(attribute::TEX_COORD + unit as u8, coordinates);
        Ok(())
    }

    /// `glFogCoord{f,d}{,v}`.
    pub fn fog_coord<T: Scalar>(&mut self, coordinate: [T; 1]) {
        self.specify_plain(attribute::FOG_COORD, coordinate);
    }

    /// `glIndex{s,i,f,d,ub}{,v}`. There are no colour-index buffers, so it is only state.
    pub fn index<T: Scalar>(&mut self, index: [T; 1]) {
        self.specify_plain(attribute::COLOR_INDEX, index);
    }

    /// `glEdgeFlag{,v}`.
    pub fn edge_flag(&mut self, flag: [u8; 1]) {
        self.specify_plain(attribute::EDGE_FLAG, flag.map(|flag| flag.min(1)));
    }

    /// `glVertexAttrib{1,2,3,4}{s,f,d}{,v}`, `glVertexAttrib4{b,i,ub,us,ui}v`.
    pub fn vertex_attrib<T: Scalar, const N: usize>(&mut self, index: u32, values: [T; N]) -> GlResult {
        self.specify_plain(generic_slot(index)?, values);
        Ok(())
    }

    /// `glVertexAttrib4N{b,s,i,ub,us,ui}v`, `glVertexAttrib4Nub`.
    pub fn vertex_attrib_normalized<T: Scalar>(&mut self, index: u32, values: [T; 4]) -> GlResult {
        self.specify_normalized(generic_slot(index)?, values);
        Ok(())
    }

    /// `glVertexAttribI{1,2,3,4}{i,ui}{,v}`, `glVertexAttribI4{b,s,ub,us}v`.
    pub fn vertex_attrib_integer<T: Scalar, const N: usize>(&mut self, index: u32, values: [T; N]) -> GlResult {
        let word = |index: usize| values.get(index).map_or(u32::from(index == 3), |value| value.to_f64() as i64 as u32);
        self.specify(generic_slot(index)?, std::array::from_fn(word), 4);
        Ok(())
    }

    /// `glArrayElement`.
    pub fn specify_array_element(&mut self, index: i32) -> GlResult {
        // GL 4.6 compatibility 10.3.6: the restart index starts a new primitive here too.
        if self.state.arrays().restart.index_for(4) == Some(index as u32) {
            return self.primitive_restart();
        }
        ensure!(index >= 0, InvalidValue, "i ({index}) is negative");
        self.specify_element(index as u32);
        Ok(())
    }

    pub(crate) fn specify_element(&mut self, index: u32) {
        let enabled = self.state.enabled_arrays();
        // The position is location 0, and must come last.
        for location in (0..attribute::COUNT as u8).rev().filter(|location| enabled >> location & 1 != 0) {
            let value = self.backend.array_element(&self.state, location, index);
            self.specify(location, value, immediate::needed_size(value));
        }
    }

    /// `glRect{s,i,f,d}`.
    pub fn rect<T: Scalar>(&mut self, [left, bottom, right, top]: [T; 4]) -> GlResult {
        ensure!(self.compiled_topology().is_none(), InvalidOperation, "it may not come between glBegin and glEnd");
        self.check_outside_primitive()?;
        self.specify_begin(Topology::Polygon)?;
        if !self.is_inside_primitive() && !self.is_compiling_list() {
            return Ok(());
        }
        for corner in [[left, bottom], [right, bottom], [right, top], [left, top]] {
            self.vertex(corner);
        }
        self.specify_end()
    }

    /// `glRect{s,i,f,d}v`.
    pub fn rect_corners<T: Scalar>(&mut self, first: In<[T; 2]>, second: In<[T; 2]>) -> GlResult {
        let corners = first.get(0).zip(second.get(0));
        let ([left, bottom], [right, top]) = corners.ok_or_else(|| gl_error!(InvalidValue, "a corner is null"))?;
        self.rect([left, bottom, right, top])
    }
}
