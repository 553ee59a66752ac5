//! Clearing buffers (GL 4.6 §17.4.3).

use std::sync::Arc;

use rasterizer::{Clear, Rect};

use crate::abi::{In, Scalar, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::MAX_DRAW_BUFFERS;
use crate::objects::framebuffer::Framebuffer;
use crate::objects::framebuffer::planes::Plane;
use crate::objects::object::Handle;
use crate::state::framebuffer::FramebufferTarget;
use crate::{GlError, GlResult};

/// The values to clear to, before write masks and the scissor apply.
#[derive(Default)]
struct Values {
    colors: [Option<[u32; 4]>; MAX_DRAW_BUFFERS],
    depth: Option<f32>,
    stencil: Option<i32>,
}

impl Context {
    /// GL 4.6 9.8: a clear reaches all the layers of each attachment.
    #[cold]
    fn clear_every_layer(&mut self, framebuffer: &Handle<Framebuffer>, clear: &Clear) -> GlResult {
        let planes = self.backend.draw_planes(&self.state, framebuffer, false)?;
        let alone = |plane: &Plane| rasterizer::Framebuffer {
            size: [planes.size[0], planes.size[1], plane.surface.layers],
            samples: planes.samples,
            ..rasterizer::Framebuffer::default()
        };
        let colors = planes.draw_colors().map(|(output, plane)| rasterizer::Framebuffer {
            colors: [(output, plane.view(self.state.pipeline().color.srgb))].into(),
            ..alone(plane)
        });
        let depth = planes
            .depth
            .iter()
            .map(|plane| rasterizer::Framebuffer { depth: Some(plane.surface.clone()), ..alone(plane) });
        let stencil = planes
            .stencil
            .iter()
            .map(|plane| rasterizer::Framebuffer { stencil: Some(plane.surface.clone()), ..alone(plane) });
        for framebuffer in colors.chain(depth).chain(stencil) {
            self.backend.renderer.set_framebuffer(framebuffer);
            self.backend.renderer.clear(clear);
        }
        self.state.note_framebuffer_changed();
        Ok(())
    }

    /// Whether anything is to be cleared.
    fn clear_to(&mut self, subject: Subject, values: Values) -> GlResult<bool> {
        let named = (subject != Subject::Bound)
            .then(|| self.subject_framebuffer(subject, FramebufferTarget::Draw))
            .transpose()?;
        let unbound = named.filter(|named| !Arc::ptr_eq(named, &self.state.framebuffers().draw));
        let (scissor, outputs) = (self.scissor_rect(), &self.state.pipeline().color.outputs);
        let colors: [_; MAX_DRAW_BUFFERS] =
            std::array::from_fn(|at| Some((values.colors[at]?, outputs[at].write_mask)));
        let runs = !self.state.pipeline().rasterizer_discard && !self.is_feeding_back() && self.condition_passes();

        self.state.notice_outside_changes();
        if unbound.is_some() || self.state.is_framebuffer_stale() {
            let [width, height] = self.state.draw_drawable().as_ref().map_or([0; 2], |drawable| drawable.size());
            let window = Rect::new([0; 2], [width as i32, height as i32]);
            let is_unmasked = colors.iter().all(|color| color.is_some_and(|(_, mask)| mask == [true; 4]));
            let replaces_colors = runs && is_unmasked && scissor.intersect(window) == window;
            match &unbound {
                Some(framebuffer) => self.backend.target_framebuffer(&mut self.state, framebuffer, replaces_colors)?,
                None => self.backend.update_draw_framebuffer(&mut self.state, replaces_colors)?,
            }
        }
        let (target, stencil_mask) =
            (self.state.framebuffers().target, self.state.pipeline().stencil.faces[0].write_mask as u8);
        let scissor = target.flip.rect(scissor);
        let clear = Clear {
            scissor,
            colors: std::array::from_fn(|at| colors[at].filter(|(_, mask)| at < target.colors && mask.contains(&true))),
            depth: values.depth.filter(|_| target.has_depth && self.state.pipeline().depth.write),
            stencil: values
                .stencil
                .filter(|_| target.has_stencil && stencil_mask != 0)
                .map(|value| (value as u8, stencil_mask)),
        };
        if runs && !scissor.is_empty() {
            self.backend.renderer.clear(&clear);
            if target.has_spare_layers {
                self.clear_every_layer(&self.subject_framebuffer(subject, FramebufferTarget::Draw)?, &clear)?;
            }
        }
        Ok(runs)
    }

    fn clear_subject(&mut self, subject: Subject, values: Values) -> GlResult {
        self.clear_to(subject, values).map(drop)
    }

    /// `glClear`.
    pub fn clear(&mut self, mask: u32) -> GlResult {
        let legacy = if self.state.has_fixed_function() { gl::ACCUM_BUFFER_BIT } else { 0 };
        let known = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT | legacy;
        ensure!(mask & !known == 0, InvalidValue, "mask ({mask:#010x}) has unknown bits");
        let has = |bit: u32| mask & bit != 0;
        let runs = self.clear_to(
            Subject::Bound,
            Values {
                colors: [has(gl::COLOR_BUFFER_BIT).then_some(self.state.pipeline().color.clear.map(f32::to_bits));
                    MAX_DRAW_BUFFERS],
                depth: has(gl::DEPTH_BUFFER_BIT).then_some(self.state.pipeline().depth.clear as f32),
                stencil: has(gl::STENCIL_BUFFER_BIT).then_some(self.state.pipeline().stencil.clear),
            },
        )?;
        if runs && has(gl::ACCUM_BUFFER_BIT) { self.clear_accumulation() } else { Ok(()) }
    }

    /// `glClear{Buffer,NamedFramebuffer}{f,i,ui}v`.
    pub fn clear_buffer<T: Scalar>(&mut self, subject: Subject, buffer: GLenum, index: i32, value: In<T>) -> GlResult {
        let word = |at: usize| value.get(at).map_or(0, |value| bytemuck::cast::<T, u32>(value));
        let (mut values, count) = (Values::default(), if buffer == gl::COLOR { MAX_DRAW_BUFFERS } else { 1 });
        match buffer {
            gl::COLOR => {
                values.colors = std::array::from_fn(|at| (at == index as usize).then(|| std::array::from_fn(word)))
            }
            gl::DEPTH if T::IS_FLOAT => values.depth = Some(f32::from_bits(word(0)).clamp(0.0, 1.0)),
            gl::STENCIL if T::IS_SIGNED && !T::IS_FLOAT => values.stencil = Some(word(0) as i32),
            _ => return Err(GlError::bad_enum("buffer", buffer)),
        }
        ensure!((index as usize) < count, InvalidValue, "drawbuffer ({index}) is out of range");
        ensure!(!value.is_null(), InvalidValue, "value is null");
        self.clear_subject(subject, values)
    }

    /// `glClear{Buffer,NamedFramebuffer}fi`.
    pub fn clear_depth_and_stencil(
        &mut self,
        subject: Subject,
        buffer: GLenum,
        index: i32,
        depth: f32,
        stencil: i32,
    ) -> GlResult {
        ensure!(buffer == gl::DEPTH_STENCIL, InvalidEnum, "buffer must be GL_DEPTH_STENCIL");
        ensure!(index == 0, InvalidValue, "drawbuffer ({index}) is not zero");
        self.clear_subject(
            subject,
            Values { depth: Some(depth.clamp(0.0, 1.0)), stencil: Some(stencil), ..Values::default() },
        )
    }
}
