//! Choosing where samples lie, and asking (`ARB_sample_locations`, GL 4.6 §14.3.1).

use rasterizer::MAX_SAMPLES;

use crate::abi::{In, Out, Subject};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::framebuffer::planes::Planes;
use crate::objects::framebuffer::sample_locations::SUBPIXEL_BITS;
use crate::state::framebuffer::FramebufferTarget;
use crate::{GlError, GlResult};

impl Context {
    /// `gl{,Named}FramebufferSampleLocationsfv{ARB,NV}`.
    pub fn framebuffer_sample_locations(
        &mut self,
        subject: Subject,
        start: u32,
        count: i32,
        values: In<f32>,
    ) -> GlResult {
        let framebuffer = self.subject_framebuffer(subject, FramebufferTarget::Draw)?;
        let (start, count) = (start as usize, count as u32 as usize);
        ensure!(start.saturating_add(count) <= MAX_SAMPLES, InvalidValue, "the table has only {MAX_SAMPLES} locations");
        let mut framebuffer = framebuffer.lock();
        let table = framebuffer.sample_locations.table[start..].as_flattened_mut();
        for (coordinate, value) in table.iter_mut().zip(values.iter(2 * count)) {
            *coordinate = if value.is_nan() { 0.5 } else { value.clamp(0.0, 1.0) };
        }
        self.state.note_framebuffer_changed();
        Ok(())
    }

    /// `glEvaluateDepthValuesARB`, `glResolveDepthValuesNV`. Each sample's depth is stored already, and no plane.
    pub fn evaluate_depth_values(&mut self) {}

    /// `glGetMultisamplefv`.
    pub fn get_multisample(&mut self, name: GLenum, index: u32, out: Out<f32>) -> GlResult {
        match name {
            gl::SAMPLE_POSITION => {
                let Planes { samples, flip, is_window, .. } = self.planes(FramebufferTarget::Draw).unwrap_or_default();
                ensure!(samples > 1 && index < samples, InvalidValue, "the framebuffer has no sample {index}");
                let [x, y] = rasterizer::sample_position(samples, index, is_window);
                out.fill([x, if flip.is_on() { 1.0 - y } else { y }]);
            }
            gl::PROGRAMMABLE_SAMPLE_LOCATION_ARB => {
                let location =
                    self.state.framebuffers().draw.lock().sample_locations.table.get(index as usize).copied();
                out.fill(location.ok_or_else(|| gl_error!(InvalidValue, "the table has no location {index}"))?);
            }
            _ => return Err(GlError::bad_enum("pname", name)),
        }
        Ok(())
    }

    /// An incomplete draw framebuffer has zero for each.
    pub(crate) fn sample_location_limit(&self, name: GLenum) -> u32 {
        match name {
            _ if self.state.planes_of(&self.state.framebuffers().draw, FramebufferTarget::Draw).is_err() => 0,
            gl::SAMPLE_LOCATION_SUBPIXEL_BITS_ARB => SUBPIXEL_BITS,
            gl::PROGRAMMABLE_SAMPLE_LOCATION_TABLE_SIZE_ARB => MAX_SAMPLES as u32,
            _ => 1,
        }
    }
}
