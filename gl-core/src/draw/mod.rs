//! Turns the state into the renderer's shaders, resources and pipeline, and keeps the result until a dirty bit says
//! otherwise.

pub(crate) mod attributes;
pub(crate) mod check;
pub(crate) mod client_arrays;
pub(crate) mod description;
pub(crate) mod framebuffer;
pub(crate) mod immediate;
pub(crate) mod multiview;
pub(crate) mod pipeline;
pub(crate) mod resources;
pub(crate) mod shading;
pub(crate) mod stream;

use std::sync::Arc;

use rasterizer::{Attribute, Draw, Renderer};

use crate::GlResult;
use crate::draw::attributes::BoundAttributes;
use crate::draw::check::Checker;
use crate::draw::resources::BoundResources;
use crate::draw::shading::cache::VariantCache;
use crate::draw::shading::variant::{DRAWING_STAGES, Purpose};
use crate::draw::shading::{Intent, Shading};
use crate::draw::stream::Stream;
use crate::objects::dirty::Dirty;
use crate::state::GlState;

/// The renderer, and what it was last told.
pub(crate) struct Backend {
    pub renderer: Renderer,
    pub stream: Stream,
    /// Present in check mode.
    pub checker: Option<Box<Checker>>,
    validated: Validated,
    shading: Shading,
    variants: Arc<VariantCache>,
}

impl Backend {
    pub fn new(variants: Arc<VariantCache>) -> Self {
        let (renderer, stream, validated, shading) = Default::default();
        let checker = Checker::new(crate::settings::get().checks);
        Self { renderer, stream, checker, validated, shading, variants }
    }
}

/// What the last validation found. It holds until a dirty bit says otherwise.
#[derive(Default)]
pub(crate) struct Validated {
    attributes: BoundAttributes,
    resources: BoundResources,
}

impl Backend {
    /// Brings everything but the vertex attributes up to date. False if nothing is to be drawn.
    #[inline]
    fn prepare(&mut self, gl_state: &mut GlState, intent: Intent) -> GlResult<bool> {
        gl_state.notice_outside_changes();
        self.notice_intent(gl_state, intent);
        if !gl_state.dirty().is_empty() {
            self.revalidate(gl_state)?;
        }
        Ok(gl_state.draws_may_pass())
    }

    /// On an error the dirty bits stay, so that the next draw fails in the same way.
    fn revalidate(&mut self, gl_state: &mut GlState) -> GlResult {
        gl_state.debug_mut().notice_refused_native_code();
        if gl_state.dirty().contains(Dirty::FRAMEBUFFER) {
            self.update_draw_framebuffer(gl_state, false)?;
        }
        self.update_shading(gl_state)?;
        if gl_state.dirty().intersects(Dirty::TEXTURES | Dirty::UNIFORM_BUFFERS) {
            self.update_resources(gl_state)?;
        }
        if gl_state.dirty().intersects(Dirty::PIPELINE | Dirty::PROGRAM) {
            gl_state.check_advanced_blending()?;
            gl_state.check_views()?;
        }
        if gl_state.dirty().contains(Dirty::PIPELINE) {
            let mut state = self.pipeline_state(gl_state)?;
            if self.draws_pixels() {
                self.adapt_to_pixels(gl_state, &mut state);
            }
            self.renderer.set_state(state);
        }
        self.validated.attributes.note(*gl_state.dirty());
        gl_state.settle(if self.reads_mapped_uniforms(gl_state) { Dirty::UNIFORM_BUFFERS } else { Dirty::empty() });
        Ok(())
    }

    /// Brings the renderer up to date for `draw`, which reads the bound vertex arrays, and may number its vertices
    /// anew. False if nothing is to be drawn.
    #[inline]
    pub(crate) fn prepare_array_draw(
        &mut self,
        gl_state: &mut GlState,
        draw: &mut Draw,
        purpose: Purpose,
    ) -> GlResult<bool> {
        let passes = self.prepare(gl_state, purpose.into())?;
        self.bind_arrays(gl_state)?;
        let has_work = passes && draw.count > 0 && draw.instances > 0;
        Ok(has_work && (!self.validated.attributes.has_copies() || self.copy_client_arrays(gl_state, draw)?))
    }

    /// Hands a prepared draw to the renderer, if the shaders and transform feedback take its primitives.
    pub(crate) fn render(&mut self, gl_state: &GlState, draw: Draw) -> GlResult {
        gl_state.check_topology(draw.topology)?;
        self.render_checked(gl_state, draw)
    }

    #[inline]
    pub(crate) fn render_checked(&mut self, gl_state: &GlState, draw: Draw) -> GlResult {
        if self.checker.is_some() {
            self.watch(gl_state, &DRAWING_STAGES);
        }
        if gl_state.framebuffers().target.views > 0 {
            return self.render_views(gl_state, draw);
        }
        self.renderer.draw(draw);
        Ok(())
    }

    pub(crate) fn prepare_dispatch(
        &mut self,
        gl_state: &mut GlState,
        local_size: Option<[u32; 3]>,
    ) -> GlResult<std::sync::Arc<rasterizer::ComputeProgram>> {
        let program = self.update_compute_shading(gl_state, local_size)?;
        self.update_stage_resources(gl_state, shader_ir::Stage::Compute, Dirty::all())?;
        if self.checker.is_some() {
            self.watch(gl_state, &[shader_ir::Stage::Compute]);
        }
        Ok(program)
    }

    /// Brings the renderer up to date for draws that read `arrays`, and current values at every other location.
    pub(crate) fn prepare_draw_from(
        &mut self,
        gl_state: &mut GlState,
        arrays: &[(u8, Attribute)],
        intent: Intent,
    ) -> GlResult<bool> {
        let passes = self.prepare(gl_state, intent)?;
        self.bind_own_arrays(gl_state, arrays);
        Ok(passes)
    }
}
