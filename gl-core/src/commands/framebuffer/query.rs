//! Queries of framebuffers and their attachments (GL 4.6 §9.2.3 and §23).

use texel::{Channel, Encoding, Kind};

use super::attach::places;
use crate::abi::{Out, Subject};
use crate::commands::Context;
use crate::commands::texture::format::component_type;
use crate::gl::{self, GLenum};
use crate::objects::framebuffer::planes::{BACK, FRONT, Plane, Planes};
use crate::objects::framebuffer::{Attachment, Framebuffer};
use crate::objects::object::Handle;
use crate::objects::texture::format::Component;
use crate::state::framebuffer::FramebufferTarget;
use crate::value::Value;
use crate::{GlError, GlResult};

fn bits(plane: Option<&Plane>, component: Component) -> u32 {
    plane.and_then(|plane| plane.format.channel(component)).map_or(0, |channel| channel.bits.into())
}

fn is_signed(channel: Channel) -> bool {
    matches!(channel.kind, Kind::Snorm | Kind::Sint) || (channel.kind == Kind::Float && channel.bits >= 16)
}

/// The names that describe an attached image's format.
fn format_value(plane: Option<&Plane>, is_stencil: bool, name: GLenum) -> GlResult<u32> {
    let storage = plane.map(|plane| plane.format.storage);
    Ok(match name {
        gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE..=gl::FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE => {
            bits(plane, Component::Color((name - gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE) as usize))
        }
        gl::FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE => bits(plane, Component::Depth),
        gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE => bits(plane, Component::Stencil),
        gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE if is_stencil => gl::INDEX,
        gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => storage.map_or(gl::NONE, |storage| component_type(storage.kind())),
        gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => {
            if storage.is_some_and(|storage| storage.encoding == Encoding::Srgb) { gl::SRGB } else { gl::LINEAR }
        }
        _ => return Err(GlError::bad_enum("pname", name)),
    })
}

fn unattached_value(name: GLenum) -> GlResult<u32> {
    let is_identity = matches!(name, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE | gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME);
    ensure!(is_identity, InvalidOperation, "nothing is attached there");
    Ok(gl::NONE)
}

impl Context {
    fn window_attachment_value(
        &self,
        window: &Handle<Framebuffer>,
        target: FramebufferTarget,
        point: GLenum,
        name: GLenum,
    ) -> GlResult<u32> {
        let planes = self.state.planes_of(window, target).unwrap_or_default();
        let plane = match point {
            gl::FRONT_LEFT | gl::FRONT => &planes.colors[FRONT],
            gl::BACK_LEFT | gl::BACK => &planes.colors[BACK],
            gl::FRONT_RIGHT | gl::BACK_RIGHT => &None,
            gl::DEPTH => &planes.depth,
            gl::STENCIL => &planes.stencil,
            _ => return Err(GlError::bad_enum("attachment", point)),
        };
        match (plane, name) {
            (None, _) => unattached_value(name),
            (_, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) => Ok(gl::FRAMEBUFFER_DEFAULT),
            _ => format_value(plane.as_ref(), point == gl::STENCIL, name),
        }
    }

    fn object_attachment_value(framebuffer: &Framebuffer, point: GLenum, name: GLenum) -> GlResult<u32> {
        let attachments = &framebuffer.attachments[places(point)?];
        if let [depth, stencil] = attachments {
            let [depth, stencil] = [depth, stencil].map(|attachment| attachment.as_ref().map(Attachment::identity));
            ensure!(depth == stencil, InvalidOperation, "depth and stencil have different attachments");
            ensure!(
                name != gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE,
                InvalidOperation,
                "depth and stencil have two types"
            );
        }
        let Some(attachment) = &attachments[0] else { return unattached_value(name) };
        match (name, attachment.texture_value(name)) {
            (_, Some(value)) => Ok(value),
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, _) => Ok(attachment.identity().0),
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, _) => Ok(attachment.identity().1),
            _ => format_value(
                attachment.resolve().map(|(plane, _)| plane).as_ref(),
                point == gl::STENCIL_ATTACHMENT,
                name,
            ),
        }
    }

    /// `glGet{,Named}FramebufferAttachmentParameteriv`, `glGetNamedFramebufferAttachmentParameterivEXT`.
    pub fn get_framebuffer_attachment_parameter(
        &mut self,
        subject: Subject,
        point: GLenum,
        name: GLenum,
        out: Out<u32>,
    ) -> GlResult {
        let role = if subject == Subject::Target(gl::READ_FRAMEBUFFER) {
            FramebufferTarget::Read
        } else {
            FramebufferTarget::Draw
        };
        let framebuffer = self.subject_framebuffer(subject, role)?;
        let value = match framebuffer.name {
            0 => self.window_attachment_value(&framebuffer, role, point, name),
            _ => Self::object_attachment_value(&framebuffer.lock(), point, name),
        };
        out.set(0, value?);
        Ok(())
    }

    /// Makes `draws_fixed_point` right for a query that comes before the next draw.
    pub(crate) fn refresh_target(&mut self) {
        if let Ok(planes) = self.planes(FramebufferTarget::Draw) {
            self.state.describe_target(&planes);
        }
    }

    /// The format and type that `glReadPixels` is quickest with.
    fn preferred_read_format(&self, framebuffer: &Handle<Framebuffer>) -> GlResult<[GLenum; 2]> {
        let planes = self.state.planes_of(framebuffer, FramebufferTarget::Read).unwrap_or_default();
        let Some(plane) = planes.read_color() else { bail!(InvalidOperation, "there is no colour buffer to read") };
        let [format, ty] = plane.format.read_format();
        // Desktop OpenGL reads any buffer as RGBA, and says so of a window, as llvmpipe does.
        Ok([if format == gl::BGRA && !self.state.is_es() { gl::RGBA } else { format }, ty])
    }

    pub(crate) fn framebuffer_value(&self, framebuffer: &Handle<Framebuffer>, name: GLenum) -> GlResult<Option<Value>> {
        let planes = || self.state.planes_of(framebuffer, FramebufferTarget::Draw).unwrap_or_default();
        let window =
            self.state.draw_drawable().as_ref().filter(|_| framebuffer.name == 0).map(|drawable| drawable.config());
        let first_color = |planes: &Planes| {
            planes.draw_colors().map(|(_, plane)| plane).chain(planes.colors.iter().flatten()).next().cloned()
        };
        Ok(Some(match name {
            gl::STEREO => false.into(),
            gl::DRAW_BUFFER => framebuffer.lock().draw_buffers[0].0.into(),
            gl::DRAW_BUFFER0..=gl::DRAW_BUFFER7 => {
                framebuffer.lock().draw_buffers[(name - gl::DRAW_BUFFER0) as usize].0.into()
            }
            gl::READ_BUFFER => framebuffer.lock().read_buffer.0.into(),
            gl::IMPLEMENTATION_COLOR_READ_FORMAT => self.preferred_read_format(framebuffer)?[0].into(),
            gl::IMPLEMENTATION_COLOR_READ_TYPE => self.preferred_read_format(framebuffer)?[1].into(),
            gl::DOUBLEBUFFER => window.is_some_and(|window| window.double_buffered).into(),
            gl::SAMPLE_BUFFERS => (planes().samples > 1).into(),
            gl::SAMPLES => Some(planes().samples).filter(|&samples| samples > 1).unwrap_or(0).into(),
            gl::FRAMEBUFFER_SRGB_CAPABLE_EXT => {
                first_color(&planes()).is_some_and(|plane| plane.format.storage.encoding == Encoding::Srgb).into()
            }
            gl::RGBA_FLOAT_MODE_ARB => {
                first_color(&planes()).is_some_and(|plane| plane.format.storage.kind() == Kind::Float).into()
            }
            gl::RGBA_INTEGER_MODE_EXT => planes().colors.iter().flatten().any(|plane| plane.format.is_integer()).into(),
            gl::RGBA_SIGNED_COMPONENTS_EXT => {
                let signs = |plane: Plane| {
                    plane.format.base.swizzle().map(|from| is_signed(plane.format.storage.channels[from as usize]))
                };
                let planes = planes();
                let first = planes.draw_colors().find(|&(output, _)| output == 0);
                first.map(|(_, plane)| signs(plane.clone())).unwrap_or_default().into()
            }

            gl::RED_BITS..=gl::ALPHA_BITS => {
                bits(first_color(&planes()).as_ref(), Component::Color((name - gl::RED_BITS) as usize)).into()
            }
            gl::DEPTH_BITS => bits(planes().depth.as_ref(), Component::Depth).into(),
            gl::STENCIL_BITS => bits(planes().stencil.as_ref(), Component::Stencil).into(),
            gl::ACCUM_RED_BITS..=gl::ACCUM_ALPHA_BITS => {
                if window.is_some_and(|window| window.accumulation) { 16 } else { 0 }.into()
            }
            _ => return Ok(None),
        }))
    }
}
