//! Drawing commands (GL 4.6 §10.4), and the validation that brings the renderer up to date for them.

mod attributes;
mod barriers;
mod client_arrays;
mod commands;
mod dispatch;
mod indirect;
mod modes;
mod multiview;
mod pipeline;
mod resources;
mod stream;

use rasterizer::{Attribute, Draw};

pub(crate) use self::modes::plain_topology;
pub(crate) use self::stream::Stream;
use crate::{Context, Dirty, GlResult};

/// What the last validation found. It holds until a dirty bit says otherwise.
#[derive(Default)]
pub(crate) struct Validated {
    attributes: attributes::Bound,
    resources: resources::Bound,
}

impl Context {
    /// Brings everything but the vertex attributes up to date. False if nothing is to be drawn.
    #[inline]
    fn prepare(&mut self) -> GlResult<bool> {
        self.notice_outside_changes();
        self.notice_purpose();
        if !self.dirty.is_empty() {
            self.revalidate()?;
        }
        Ok(self.draws_may_pass())
    }

    /// On an error the dirty bits stay, so that the next draw fails in the same way.
    fn revalidate(&mut self) -> GlResult {
        self.debug.notice_refused_native_code();
        if self.dirty.contains(Dirty::FRAMEBUFFER) {
            self.update_draw_framebuffer(false)?;
        }
        self.update_shading()?;
        if self.dirty.intersects(Dirty::TEXTURES | Dirty::UNIFORM_BUFFERS) {
            self.update_resources()?;
        }
        if self.dirty.intersects(Dirty::PIPELINE | Dirty::PROGRAM) {
            self.check_advanced_blending()?;
            self.check_views()?;
        }
        if self.dirty.contains(Dirty::PIPELINE) {
            let mut state = self.pipeline_state()?;
            if self.draws_pixels() {
                self.adapt_to_pixels(&mut state);
            }
            self.renderer.set_state(state);
        }
        self.validated.attributes.note(self.dirty);
        self.dirty = if self.reads_mapped_uniforms() { Dirty::UNIFORM_BUFFERS } else { Dirty::empty() };
        Ok(())
    }

    /// Brings the renderer up to date for `draw`, which reads the bound vertex arrays, and may number its vertices
    /// anew. False if nothing is to be drawn.
    #[inline]
    pub(crate) fn prepare_array_draw(&mut self, draw: &mut Draw) -> GlResult<bool> {
        let passes = self.prepare()?;
        self.bind_arrays()?;
        let has_work = passes && draw.count > 0 && draw.instances > 0;
        Ok(has_work && (!self.validated.attributes.has_copies() || self.copy_client_arrays(draw)?))
    }

    /// Hands a prepared draw to the renderer, if the shaders and transform feedback take its primitives.
    pub(crate) fn render(&mut self, draw: Draw) -> GlResult {
        self.check_topology(draw.topology)?;
        self.render_checked(draw)
    }

    #[inline]
    fn render_checked(&mut self, draw: Draw) -> GlResult {
        if self.framebuffers.target.views > 0 {
            return self.render_views(draw);
        }
        self.renderer.draw(draw);
        Ok(())
    }

    /// Brings the renderer up to date for draws that read `arrays`, and current values at every other location.
    pub(crate) fn prepare_draw_from(&mut self, arrays: &[(u8, Attribute)]) -> GlResult<bool> {
        let passes = self.prepare()?;
        self.bind_own_arrays(arrays);
        Ok(passes)
    }
}
