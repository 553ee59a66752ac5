//! The drawing commands. Every indexed one goes through `draw_indexed`.

use std::sync::Arc;

use rasterizer::{Draw, IndexType, Vertices};

use crate::abi::{In, InList};
use crate::caps::Api;
use crate::commands::Context;
use crate::draw::shading::variant::Purpose;
use crate::gl::{self, GLenum};
use crate::{GlError, GlResult};

/// The arguments that the indexed commands have between them.
#[derive(Clone, Copy)]
struct IndexedDraw<'a> {
    mode: GLenum,
    count: i32,
    ty: GLenum,
    indices: In<'a, u8>,
    instances: i32,
    base_vertex: i32,
    base_instance: u32,
    draw_id: u32,
}

impl<'a> IndexedDraw<'a> {
    fn new(mode: GLenum, count: i32, ty: GLenum, indices: In<'a, u8>) -> Self {
        Self { mode, count, ty, indices, instances: 1, base_vertex: 0, base_instance: 0, draw_id: 0 }
    }
}

pub fn index_type(ty: GLenum) -> GlResult<IndexType> {
    match ty {
        gl::UNSIGNED_BYTE => Ok(IndexType::U8),
        gl::UNSIGNED_SHORT => Ok(IndexType::U16),
        gl::UNSIGNED_INT => Ok(IndexType::U32),
        _ => Err(GlError::bad_enum("type", ty)),
    }
}

#[inline]
pub fn natural(value: i32, name: &str) -> GlResult<u32> {
    u32::try_from(value).map_err(|_| gl_error!(InvalidValue, "{name} ({value}) is negative"))
}

/// Checks a list of a multi-draw command before any of its draws runs.
fn naturals(values: In<i32>, draws: usize, name: &str) -> GlResult {
    ensure!(draws == 0 || !values.is_null(), InvalidValue, "{name} is null");
    values.iter(draws).try_for_each(|value| natural(value, name).map(drop))
}

/// Modes that lie `stride` bytes apart.
fn strided_modes(modes: In<GLenum>, stride: i32) -> impl Iterator<Item = GLenum> {
    (0..).map_while(move |at: isize| modes.cast::<u8>().skip((at * stride as isize) as usize).cast().get(0))
}

impl Context {
    #[inline]
    pub(super) fn submit(&mut self, mut draw: Draw) -> GlResult {
        if self.diverts_draws() {
            self.check_arrays()?;
            self.divert_draw(draw)?;
        } else if self.backend.checker.is_some() {
            self.submit_and_check(draw)?;
        } else if self.backend.prepare_array_draw(&mut self.state, &mut draw, Purpose::Draw)? {
            self.backend.render_checked(&self.state, draw)?;
        }
        Ok(())
    }

    #[cold]
    fn submit_and_check(&mut self, given: Draw) -> GlResult {
        let mut draw = given.clone();
        let draws = self.backend.prepare_array_draw(&mut self.state, &mut draw, Purpose::Draw)?;
        if given.count > 0 && given.instances > 0 {
            self.backend.check_vertices(&self.state, &given);
        }
        if draws { self.backend.render_checked(&self.state, draw) } else { Ok(()) }
    }

    #[inline]
    fn draw_range(
        &mut self,
        mode: GLenum,
        first: i32,
        count: i32,
        instances: i32,
        base_instance: u32,
        draw_id: u32,
    ) -> GlResult {
        self.submit(Draw {
            topology: self.topology(mode)?,
            vertices: Vertices::Range { first: natural(first, "first")? },
            count: natural(count, "count")?,
            instances: natural(instances, "instancecount")?,
            base_instance,
            draw_id,
        })
    }

    /// Where a draw's indices are, and how many of `count` there are to read.
    #[inline]
    pub(super) fn indexed_vertices(
        &mut self,
        ty: IndexType,
        indices: In<u8>,
        mut count: u32,
        base_vertex: i32,
    ) -> GlResult<(Vertices, u32)> {
        let (buffer, offset) = if let Some(elements) = &self.state.arrays().bound.elements {
            let elements = elements.lock();
            elements.check_unmapped()?;
            (Arc::clone(&elements.memory), indices.offset().0)
        } else {
            // The core profile leaves indices in client memory undefined, and programs rely on their working.
            let bytes = if indices.is_address() { indices.bytes(count as usize * ty.size()) } else { &[] };
            let is_missing = self.state.caps().api == Api::Core && !indices.is_address() && count > 0;
            ensure!(!is_missing, InvalidOperation, "no element array buffer is bound");
            count = (bytes.len() / ty.size()) as u32;
            self.backend.stream.push(bytes)?
        };
        // GL 4.6 10.3.6: the restart index is compared before basevertex is added.
        let restart = self.state.arrays().restart.index_for(ty.size());
        Ok((Vertices::Indexed { buffer, offset, ty, base_vertex, restart }, count))
    }

    fn draw_indexed(&mut self, draw: IndexedDraw) -> GlResult {
        let IndexedDraw { indices, base_vertex, base_instance, draw_id, .. } = draw;
        let (topology, ty) = (self.topology(draw.mode)?, index_type(draw.ty)?);
        let (count, instances) = (natural(draw.count, "count")?, natural(draw.instances, "instancecount")?);
        let (vertices, count) = self.indexed_vertices(ty, indices, count, base_vertex)?;
        self.submit(Draw { topology, vertices, count, instances, base_instance, draw_id })
    }

    /// `glDrawArrays`.
    pub fn draw_arrays(&mut self, mode: GLenum, first: i32, count: i32) -> GlResult {
        self.draw_range(mode, first, count, 1, 0, 0)
    }

    /// `glDrawArraysInstanced`.
    pub fn draw_arrays_instanced(&mut self, mode: GLenum, first: i32, count: i32, instances: i32) -> GlResult {
        self.draw_range(mode, first, count, instances, 0, 0)
    }

    /// `glDrawArraysInstancedBaseInstance`.
    pub fn draw_arrays_instanced_base_instance(
        &mut self,
        mode: GLenum,
        first: i32,
        count: i32,
        instances: i32,
        base_instance: u32,
    ) -> GlResult {
        self.draw_range(mode, first, count, instances, base_instance, 0)
    }

    /// `glMultiDrawArrays`.
    pub fn multi_draw_arrays(&mut self, mode: GLenum, firsts: In<i32>, counts: In<i32>, draws: i32) -> GlResult {
        self.topology(mode)?;
        let draws = natural(draws, "drawcount")? as usize;
        naturals(counts, draws, "count")?;
        naturals(firsts, draws, "first")?;
        for (draw_id, (first, count)) in (0..).zip(firsts.iter(draws).zip(counts.iter(draws))) {
            self.draw_range(mode, first, count, 1, 0, draw_id)?;
        }
        Ok(())
    }

    /// `glMultiModeDrawArraysIBM`.
    pub fn multi_mode_draw_arrays(
        &mut self,
        modes: In<GLenum>,
        firsts: In<i32>,
        counts: In<i32>,
        draws: i32,
        mode_stride: i32,
    ) -> GlResult {
        let draws = natural(draws, "primcount")? as usize;
        let mut ranges = firsts.iter(draws).zip(counts.iter(draws)).zip(strided_modes(modes, mode_stride));
        ranges.try_for_each(|((first, count), mode)| self.draw_arrays(mode, first, count))
    }

    /// `glMultiModeDrawElementsIBM`.
    pub fn multi_mode_draw_elements(
        &mut self,
        modes: In<GLenum>,
        counts: In<i32>,
        ty: GLenum,
        indices: InList,
        draws: i32,
        mode_stride: i32,
    ) -> GlResult {
        let draws = natural(draws, "primcount")? as usize;
        let mut lists = counts.iter(draws).zip(indices.iter(draws)).zip(strided_modes(modes, mode_stride));
        lists.try_for_each(|((count, indices), mode)| self.draw_elements(mode, count, ty, indices))
    }

    /// `glDrawElements`.
    pub fn draw_elements(&mut self, mode: GLenum, count: i32, ty: GLenum, indices: In<u8>) -> GlResult {
        self.draw_indexed(IndexedDraw::new(mode, count, ty, indices))
    }

    /// `glDrawElementsBaseVertex`.
    pub fn draw_elements_base_vertex(
        &mut self,
        mode: GLenum,
        count: i32,
        ty: GLenum,
        indices: In<u8>,
        base_vertex: i32,
    ) -> GlResult {
        self.draw_indexed(IndexedDraw { base_vertex, ..IndexedDraw::new(mode, count, ty, indices) })
    }

    /// `glDrawRangeElements`.
    pub fn draw_range_elements(
        &mut self,
        mode: GLenum,
        start: u32,
        end: u32,
        count: i32,
        ty: GLenum,
        indices: In<u8>,
    ) -> GlResult {
        self.draw_range_elements_base_vertex(mode, start, end, count, ty, indices, 0)
    }

    /// `glDrawRangeElementsBaseVertex`. The range is only a hint: indices outside it still draw.
    pub fn draw_range_elements_base_vertex(
        &mut self,
        mode: GLenum,
        start: u32,
        end: u32,
        count: i32,
        ty: GLenum,
        indices: In<u8>,
        base_vertex: i32,
    ) -> GlResult {
        ensure!(start <= end, InvalidValue, "end ({end}) is less than start ({start})");
        if let Some(checker) = &mut self.backend.checker {
            checker.promised_range = Some(start..=end);
        }
        self.draw_elements_base_vertex(mode, count, ty, indices, base_vertex)
    }

    /// `glDrawElementsInstanced`.
    pub fn draw_elements_instanced(
        &mut self,
        mode: GLenum,
        count: i32,
        ty: GLenum,
        indices: In<u8>,
        instances: i32,
    ) -> GlResult {
        self.draw_indexed(IndexedDraw { instances, ..IndexedDraw::new(mode, count, ty, indices) })
    }

    /// `glDrawElementsInstancedBaseVertex`.
    pub fn draw_elements_instanced_base_vertex(
        &mut self,
        mode: GLenum,
        count: i32,
        ty: GLenum,
        indices: In<u8>,
        instances: i32,
        base_vertex: i32,
    ) -> GlResult {
        self.draw_indexed(IndexedDraw { instances, base_vertex, ..IndexedDraw::new(mode, count, ty, indices) })
    }

    /// `glDrawElementsInstancedBaseInstance`.
    pub fn draw_elements_instanced_base_instance(
        &mut self,
        mode: GLenum,
        count: i32,
        ty: GLenum,
        indices: In<u8>,
        instances: i32,
        base_instance: u32,
    ) -> GlResult {
        self.draw_indexed(IndexedDraw { instances, base_instance, ..IndexedDraw::new(mode, count, ty, indices) })
    }

    /// `glDrawElementsInstancedBaseVertexBaseInstance`.
    pub fn draw_elements_instanced_base_vertex_base_instance(
        &mut self,
        mode: GLenum,
        count: i32,
        ty: GLenum,
        indices: In<u8>,
        instances: i32,
        base_vertex: i32,
        base_instance: u32,
    ) -> GlResult {
        let draw = IndexedDraw::new(mode, count, ty, indices);
        self.draw_indexed(IndexedDraw { instances, base_vertex, base_instance, ..draw })
    }

    /// `glMultiDrawElements`.
    pub fn multi_draw_elements(
        &mut self,
        mode: GLenum,
        counts: In<i32>,
        ty: GLenum,
        indices: InList,
        draws: i32,
    ) -> GlResult {
        self.multi_draw_elements_base_vertex(mode, counts, ty, indices, draws, In::default())
    }

    /// `glMultiDrawElementsBaseVertex`.
    pub fn multi_draw_elements_base_vertex(
        &mut self,
        mode: GLenum,
        counts: In<i32>,
        ty: GLenum,
        indices: InList,
        draws: i32,
        base_vertices: In<i32>,
    ) -> GlResult {
        self.topology(mode)?;
        index_type(ty)?;
        let draws = natural(draws, "drawcount")? as usize;
        naturals(counts, draws, "count")?;
        ensure!(draws == 0 || !indices.is_null(), InvalidValue, "indices is null");
        for (draw_id, (count, indices)) in (0..).zip(counts.iter(draws).zip(indices.iter(draws))) {
            let base_vertex = base_vertices.get(draw_id as usize).unwrap_or(0);
            self.draw_indexed(IndexedDraw { base_vertex, draw_id, ..IndexedDraw::new(mode, count, ty, indices) })?;
        }
        Ok(())
    }
}
