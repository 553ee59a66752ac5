//! The images behind the bound framebuffers.

use texel::Kind;

use super::FramebufferTarget;
use crate::gl::{self, GLenum};
use crate::objects::dirty::Dirty;
use crate::objects::framebuffer::planes::Planes;
use crate::objects::framebuffer::sample_locations::SamplePattern;
use crate::objects::framebuffer::{Attachment, Flip, Framebuffer};
use crate::objects::object::Handle;
use crate::objects::texture::format::Base;
use crate::state::GlState;

/// What draws need to know of the draw framebuffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DrawTarget {
    pub size: [u32; 3],
    pub samples: u32,
    pub views: u32,
    pub flip: Flip,
    pub is_window: bool,
    pub sample_locations: Option<SamplePattern>,
    pub has_depth: bool,
    pub has_stencil: bool,
    /// One more than the highest fragment colour that reaches a buffer.
    pub colors: usize,
    /// A draw buffer after the first is not `GL_NONE`, whether or not anything is attached there.
    pub names_more_buffers: bool,
    /// A bit for each fragment colour whose buffer is of this kind.
    pub integer: u8,
    pub intensity: u8,
    /// Some colour buffer is not fixed-point.
    pub is_unclamped: bool,
    /// Some colour buffer holds signed fixed-point values.
    pub is_signed: bool,
    /// Some attachment has layers that draws cannot reach, since another has fewer.
    pub has_spare_layers: bool,
}

impl GlState {
    /// `target` chooses the drawable of the default framebuffer.
    pub(crate) fn planes_of(
        &self,
        framebuffer: &Handle<Framebuffer>,
        target: FramebufferTarget,
    ) -> Result<Planes, GLenum> {
        let drawable = if target == FramebufferTarget::Read { &self.read_drawable } else { &self.draw_drawable };
        let (is_window, framebuffer) = (framebuffer.name == 0, framebuffer.lock());
        let planes = if is_window {
            Planes::of_window(drawable.as_deref().ok_or(gl::FRAMEBUFFER_UNDEFINED)?, self.is_es() || self.is_es1())
        } else {
            Planes::of_object(&framebuffer)?
        };
        if !is_window && self.is_es() {
            self.check_es_attachments(&framebuffer, &planes)?;
        }
        let sample_locations = framebuffer.sample_locations.pattern(planes.flip.is_on());
        Ok(Planes {
            draw_buffers: framebuffer.draw_buffers,
            read_buffer: framebuffer.read_buffer,
            sample_locations,
            ..planes
        })
    }

    /// ES 3.2 §9.4.1 and §9.4.2.
    fn check_es_attachments(&self, framebuffer: &Framebuffer, planes: &Planes) -> Result<(), GLenum> {
        let is_usable = |attachment: &Attachment| match attachment {
            Attachment::Texture { texture, level, .. } => {
                self.caps.version < (3, 0) || texture.lock().can_attach_level(*level)
            }
            Attachment::Renderbuffer(_) => true,
        };
        let are_renderable = planes.colors.iter().flatten().all(|plane| plane.format.is_renderable_in_es());
        if !are_renderable || !framebuffer.attachments.iter().flatten().all(is_usable) {
            return Err(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
        }
        let are_apart = planes
            .depth
            .as_ref()
            .zip(planes.stencil.as_ref())
            .is_some_and(|(depth, stencil)| depth.surface != stencil.surface);
        // ES 2 has no packed format of its own, so its programs attach two buffers, whichever version they are given.
        if are_apart && self.config.version >= (3, 0) { Err(gl::FRAMEBUFFER_UNSUPPORTED) } else { Ok(()) }
    }

    pub(crate) fn describe_target(&mut self, planes: &Planes) {
        let (has_depth, has_stencil) = (planes.depth.is_some(), planes.stencil.is_some());
        let mut target = DrawTarget {
            size: planes.size,
            samples: planes.samples,
            views: planes.views,
            flip: planes.flip,
            is_window: planes.is_window,
            sample_locations: planes.sample_locations,
            has_depth,
            has_stencil,
            ..DrawTarget::default()
        };
        target.names_more_buffers = planes.draw_buffers[1..].iter().any(|buffer| buffer.0 != gl::NONE);
        let mut attached = planes.colors.iter().chain([&planes.depth, &planes.stencil]).flatten();
        target.has_spare_layers = attached.any(|plane| plane.surface.layers > planes.size[2]);
        for (output, plane) in planes.draw_colors() {
            target.colors = output + 1;
            target.is_signed |= plane.format.storage.kind() == Kind::Snorm;
            target.integer |= u8::from(plane.format.is_integer()) << output;
            target.intensity |= u8::from(plane.format.base == Base::Intensity) << output;
            target.is_unclamped |= plane.format.storage.kind() == Kind::Float || plane.format.is_integer();
        }
        if std::mem::replace(&mut self.framebuffers.target, target) != target {
            self.dirty |= Dirty::PIPELINE | Dirty::FIXED_FUNCTION | Dirty::STATE_CONSTANTS;
        }
    }

    /// One more than the highest fragment colour that reaches a buffer.
    pub(crate) fn draw_buffer_count(&self) -> usize {
        self.framebuffers.target.colors
    }

    pub(crate) fn draws_fixed_point(&self) -> bool {
        !self.framebuffers.target.is_unclamped
    }

    /// The renderer now has the images of the draw framebuffer.
    pub(crate) fn settle_framebuffer(&mut self) {
        self.framebuffers.generation = self.draw_drawable.as_ref().map_or(0, |drawable| drawable.generation());
        self.dirty.remove(Dirty::FRAMEBUFFER);
    }
}
