//! What the attribute stacks keep of the state outside `legacy` (GL 4.6 compatibility §21.6).

use super::SHADED;
use super::groups::PipelineSettings;
use crate::GlResult;
use crate::gl::{self, GLenum};
use crate::objects::buffer::BufferHandle;
use crate::objects::dirty::Dirty;
use crate::objects::framebuffer::{ColorBuffer, DrawBuffers};
use crate::state::GlState;
use crate::state::buffer::bindings::BufferTarget;
use crate::state::legacy::pixels::Raster;
use crate::state::pixel::store::PixelStore;
use crate::state::pixel::transfer::Transfer;
use crate::state::texture::units::SavedTextures;
use crate::state::vertex_array::SavedArrays;

pub(crate) struct SavedAttributes {
    pub mask: u32,
    pub state: PipelineSettings,
    /// With the name of the framebuffer that they belong to.
    draw_buffers: (u32, DrawBuffers),
    read_buffer: (u32, ColorBuffer),
    pub transfer: Transfer,
    pub raster: Raster,
    pub textures: Option<SavedTextures>,
    assembly_enables: [(GLenum, bool); 2],
}

pub(crate) struct SavedClientAttributes {
    /// For packing, then for unpacking.
    pixel_store: Option<[(PixelStore, Option<BufferHandle>); 2]>,
    pub arrays: Option<Box<SavedArrays>>,
}

/// Copies the listed fields from one `State` to another.
macro_rules! restore {
    ($to:ident, $from:ident: $($($field:ident).+),*) => {{
        $($to.$($field).+.clone_from(&$from.$($field).+);)*
    }};
}

fn restore_state(state: &mut PipelineSettings, saved: &PipelineSettings, mask: u32) {
    for bit in (0..u32::BITS).map(|position| 1 << position).filter(|bit| mask & bit != 0) {
        match bit {
            gl::ACCUM_BUFFER_BIT => restore!(state, saved: clear_accumulation),
            gl::COLOR_BUFFER_BIT => restore!(state, saved: color),
            gl::DEPTH_BUFFER_BIT => restore!(state, saved: depth),
            gl::HINT_BIT => restore!(state, saved: hints),
            gl::LIGHTING_BIT => restore!(state, saved: clamp_vertex_color, provoking_vertex),
            gl::LINE_BIT => restore!(state, saved: line),
            gl::MULTISAMPLE_BIT => restore!(state, saved: multisample),
            gl::POINT_BIT => restore!(state, saved: point),
            gl::POLYGON_BIT => restore!(state, saved: polygon),
            gl::POLYGON_STIPPLE_BIT => restore!(state, saved: polygon_stipple),
            gl::SCISSOR_BIT => restore!(state, saved: scissor),
            gl::STENCIL_BUFFER_BIT => restore!(state, saved: stencil),
            gl::TRANSFORM_BIT => restore!(state, saved: transform),
            gl::VIEWPORT_BIT => restore!(state, saved: viewport),
            gl::ENABLE_BIT => {
                restore!(state, saved:
                    scissor.enabled, transform.clip_planes, transform.depth_clamp, point.smooth, point.sprite,
                    line.smooth, line.stipple, polygon.cull, polygon.smooth, polygon.stipple, polygon.offset,
                    multisample.enabled, multisample.alpha_to_coverage, multisample.alpha_to_one, multisample.coverage,
                    depth.test, depth.tests_bounds, stencil.test, stencil.two_side, color.dither, color.logic_op, color.index_logic_op,
                    color.srgb, program_point_size, multisample.shading
                );
                for (output, saved) in state.color.outputs.iter_mut().zip(&saved.color.outputs) {
                    output.blend = saved.blend;
                }
            }
            _ => {}
        }
    }
}

impl GlState {
    pub(in crate::state) fn save_attributes(&self, mask: u32) -> SavedAttributes {
        let framebuffers = &self.framebuffers;
        SavedAttributes {
            mask,
            state: self.pipeline.clone(),
            draw_buffers: (framebuffers.draw.name, framebuffers.draw_buffers()),
            read_buffer: (framebuffers.read.name, framebuffers.read_buffer()),
            transfer: self.transfer,
            raster: self.raster,
            textures: (mask & gl::TEXTURE_BIT != 0).then(|| self.save_textures()),
            assembly_enables: [gl::VERTEX_PROGRAM_ARB, gl::FRAGMENT_PROGRAM_ARB]
                .map(|target| (target, self.assembly_is_enabled(target) == Some(true))),
        }
    }

    pub(in crate::state) fn restore_attributes(&mut self, saved: SavedAttributes) {
        let includes = |bit: GLenum| saved.mask & bit != 0;
        restore_state(&mut self.pipeline, &saved.state, saved.mask);
        let (name, draw_buffers) = saved.draw_buffers;
        if let Some(framebuffer) = self.framebuffers.find(name).filter(|_| includes(gl::COLOR_BUFFER_BIT)) {
            framebuffer.lock().draw_buffers = draw_buffers;
        }
        if includes(gl::CURRENT_BIT) {
            self.raster = saved.raster;
        }
        if includes(gl::PIXEL_MODE_BIT) {
            self.transfer = saved.transfer;
            if let Some(framebuffer) = self.framebuffers.find(saved.read_buffer.0) {
                framebuffer.lock().read_buffer = saved.read_buffer.1;
            }
        }
        for (target, enabled) in saved.assembly_enables.into_iter().filter(|_| includes(gl::ENABLE_BIT)) {
            self.assembly_set_enabled(target, enabled);
        }
        if let Some(textures) = saved.textures {
            self.restore_textures(textures);
        }
        self.dirty |= SHADED | Dirty::FRAMEBUFFER;
    }

    pub(crate) fn push_client_attrib(&mut self, mask: u32) {
        let stores = [(self.pack, BufferTarget::PixelPack), (self.unpack, BufferTarget::PixelUnpack)];
        let saved = SavedClientAttributes {
            pixel_store: (mask & gl::CLIENT_PIXEL_STORE_BIT != 0)
                .then(|| stores.map(|(store, target)| (store, self.buffer_binding(target).clone()))),
            arrays: (mask & gl::CLIENT_VERTEX_ARRAY_BIT != 0).then(|| self.save_arrays()),
        };
        self.client_stack.push(saved);
    }

    pub(crate) fn pop_client_attrib(&mut self) -> GlResult {
        let saved = self.client_stack.pop().ok_or_else(|| gl_error!(StackUnderflow, "the stack is empty"))?;
        if let Some([(pack, pack_buffer), (unpack, unpack_buffer)]) = saved.pixel_store {
            (self.pack, self.unpack) = (pack, unpack);
            self.buffers.pixel_pack = pack_buffer.filter(|buffer| !buffer.is_deleted());
            self.buffers.pixel_unpack = unpack_buffer.filter(|buffer| !buffer.is_deleted());
        }
        if let Some(arrays) = saved.arrays {
            self.restore_arrays(*arrays);
        }
        Ok(())
    }
}
