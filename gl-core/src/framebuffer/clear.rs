//! Clearing buffers (GL 4.6 §17.4.3).

use rasterizer::{Clear, Framebuffer, Rect};

use super::FramebufferTarget;
use super::planes::Plane;
use crate::abi::{In, Scalar, Subject};
use crate::gl::{self, GLenum};
use crate::limits::MAX_DRAW_BUFFERS;
use crate::{Context, Dirty, GlError, GlResult};

/// The values to clear to, before write masks and the scissor apply.
#[derive(Default)]
struct Values {
    colors: [Option<[u32; 4]>; MAX_DRAW_BUFFERS],
    depth: Option<f32>,
    stencil: Option<i32>,
}

impl Context {
    /// GL 4.6 §9.8: a clear reaches all the layers of each attachment.
    #[cold]
    fn clear_every_layer(&mut self, clear: &Clear) -> GlResult {
        let planes = self.draw_planes(false)?;
        let alone = |plane: &Plane| Framebuffer {
            size: [planes.size[0], planes.size[1], plane.surface.layers],
            samples: planes.samples,
            ..Framebuffer::default()
        };
        let colors = self.draw_colors(&planes).map(|(output, plane)| Framebuffer {
            colors: [(output, plane.view(self.state.color.srgb))].into(),
            ..alone(plane)
        });
        let depth = planes.depth.iter().map(|plane| Framebuffer { depth: Some(plane.surface.clone()), ..alone(plane) });
        let stencil =
            planes.stencil.iter().map(|plane| Framebuffer { stencil: Some(plane.surface.clone()), ..alone(plane) });
        for framebuffer in colors.chain(depth).chain(stencil) {
            self.renderer.set_framebuffer(framebuffer);
            self.renderer.clear(clear);
        }
        self.dirty |= Dirty::FRAMEBUFFER;
        Ok(())
    }

    /// Whether anything is to be cleared.
    fn clear_to(&mut self, values: Values) -> GlResult<bool> {
        let (scissor, outputs) = (self.scissor_rect(), &self.state.color.outputs);
        let colors: [_; MAX_DRAW_BUFFERS] =
            std::array::from_fn(|at| Some((values.colors[at]?, outputs[at].write_mask)));
        let runs = !self.state.rasterizer_discard && !self.is_feeding_back() && self.condition_passes();

        self.notice_outside_changes();
        if self.dirty.contains(Dirty::FRAMEBUFFER) {
            let [width, height] = self.draw_drawable.as_ref().map_or([0; 2], |drawable| drawable.size());
            let window = Rect::new([0; 2], [width as i32, height as i32]);
            let is_unmasked = colors.iter().all(|color| color.is_some_and(|(_, mask)| mask == [true; 4]));
            self.update_draw_framebuffer(runs && is_unmasked && scissor.intersect(window) == window)?;
        }
        let (target, stencil_mask) = (self.framebuffers.target, self.state.stencil.faces[0].write_mask as u8);
        let scissor = target.flip.rect(scissor);
        let clear = Clear {
            scissor,
            colors: std::array::from_fn(|at| colors[at].filter(|(_, mask)| at < target.colors && mask.contains(&true))),
            depth: values.depth.filter(|_| target.has_depth && self.state.depth.write),
            stencil: values
                .stencil
                .filter(|_| target.has_stencil && stencil_mask != 0)
                .map(|value| (value as u8, stencil_mask)),
        };
        if runs && !scissor.is_empty() {
            self.renderer.clear(&clear);
            if target.has_spare_layers {
                self.clear_every_layer(&clear)?;
            }
        }
        Ok(runs)
    }

    fn clear_subject(&mut self, subject: Subject, values: Values) -> GlResult {
        self.with_framebuffer(subject, FramebufferTarget::Draw, |context| context.clear_to(values).map(drop))
    }

    /// `glClear`.
    pub fn clear(&mut self, mask: u32) -> GlResult {
        let legacy = if self.has_fixed_function() { gl::ACCUM_BUFFER_BIT } else { 0 };
        let known = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT | legacy;
        ensure!(mask & !known == 0, InvalidValue, "mask ({mask:#010x}) has unknown bits");
        let has = |bit: u32| mask & bit != 0;
        let runs = self.clear_to(Values {
            colors: [has(gl::COLOR_BUFFER_BIT).then_some(self.state.color.clear.map(f32::to_bits)); MAX_DRAW_BUFFERS],
            depth: has(gl::DEPTH_BUFFER_BIT).then_some(self.state.depth.clear as f32),
            stencil: has(gl::STENCIL_BUFFER_BIT).then_some(self.state.stencil.clear),
        })?;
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
