//! The images that a framebuffer stands for at one moment, and whether they make it complete (GL 4.6 §9.4).

use std::sync::Arc;

use texel::{Encoding, Format, Image, Kind, Surface};

use super::flip::Flip;
use super::{Attachment, DEPTH, Drawable, Framebuffer, FramebufferTarget, STENCIL};
use crate::abi::Subject;
use crate::gl::{self, GLenum};
use crate::limits::MAX_COLOR_ATTACHMENTS;
use crate::texture::{Base, InternalFormat, single_layer, without_srgb};
use crate::{Context, Dirty, GlResult};

/// The places of a window's colour buffers.
pub(super) const FRONT: usize = 0;
pub(super) const BACK: usize = 1;

#[derive(Clone, Debug)]
pub(crate) struct Plane {
    pub surface: Surface,
    pub format: InternalFormat,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Planes {
    pub size: [u32; 3],
    /// At least one.
    pub samples: u32,
    /// Zero unless the attachments are multiview. Each view is a layer.
    pub views: u32,
    pub flip: Flip,
    /// Its pattern of samples is then upside down, as on drivers that store a window's top row first.
    pub is_window: bool,
    pub colors: [Option<Plane>; MAX_COLOR_ATTACHMENTS],
    pub depth: Option<Plane>,
    pub stencil: Option<Plane>,
}

/// What draws need to know of the draw framebuffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Target {
    pub size: [u32; 3],
    pub samples: u32,
    pub views: u32,
    pub flip: Flip,
    pub is_window: bool,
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

impl Plane {
    fn of_window(image: Arc<Image>, is_srgb: bool) -> Self {
        let storage = if is_srgb { image.format().encoded(Encoding::Srgb) } else { image.format() };
        let base = match (storage.has_depth(), storage.has_stencil()) {
            (true, true) => Base::DepthStencil,
            (true, false) => Base::Depth,
            (false, true) => Base::Stencil,
            (false, false) => Base::Rgba,
        };
        let format =
            InternalFormat { name: base as GLenum, base, storage, codec: None, is_nominally_compressed: false };
        Self { surface: Surface { format: storage, ..Surface::new(image) }, format }
    }

    /// The surface, which converts sRGB only if `converts` is set.
    pub fn view(&self, converts: bool) -> Surface {
        let format = if converts { self.surface.format } else { without_srgb(self.surface.format) };
        Surface { format, ..self.surface.clone() }
    }
}

impl Attachment {
    /// The image, if it exists, and whether its sample locations are fixed.
    pub(super) fn resolve(&self) -> Option<(Plane, bool)> {
        match self {
            Self::Renderbuffer(renderbuffer) => {
                let (&format, image) = renderbuffer.lock().storage.clone()?;
                Some((Plane { surface: Surface::new(image), format }, true))
            }
            Self::Texture { texture, level, layer, views } => {
                let texture = texture.lock();
                let level = match layer {
                    Some(layer) => texture.level(*level, layer % texture.target.faces())?,
                    None => texture.whole_level(*level)?,
                };
                let mut surface =
                    layer.map_or_else(|| level.surface.clone(), |layer| single_layer(level.surface.clone(), layer));
                if *views > 0 {
                    surface.layers = Some(*views).filter(|views| layer.unwrap_or(0) + views <= level.surface.layers)?;
                }
                Some((Plane { surface, format: *level.definition.format }, level.definition.fixed_sample_locations))
            }
        }
    }
}

impl Planes {
    fn of_window(drawable: &Drawable, is_es: bool) -> Self {
        let (config, (front, back, depth_stencil)) = (drawable.config(), drawable.images());
        let mut planes = Self { size: front.size(), samples: front.samples(), is_window: true, ..Self::default() };
        // `GL_FRAMEBUFFER_SRGB` starts off in desktop GL, so any buffer of bytes can be sRGB there. In ES it starts on.
        let is_srgb = config.srgb || (!is_es && config.color.channels[Format::RED].bits == 8);
        planes.colors[FRONT] = Some(Plane::of_window(front, is_srgb));
        planes.colors[BACK] = back.map(|back| Plane::of_window(back, is_srgb));
        let packed = depth_stencil.map(|image| Plane::of_window(image, false));
        planes.depth = packed.clone().filter(|plane| plane.format.storage.has_depth());
        planes.stencil = packed.filter(|plane| plane.format.storage.has_stencil());
        planes
    }

    /// An incomplete framebuffer gives its status. As `ARB_ES2_compatibility` says, a draw or read buffer may name an
    /// empty attachment point.
    fn of_object(framebuffer: &Framebuffer) -> Result<Self, GLenum> {
        let mut planes = Self { size: [u32::MAX; 3], ..Self::default() };
        let (mut sampling, mut layering, mut layered_target, mut mismatch) = (None, None, None, None);
        let mut viewing = None;
        for (place, attachment) in framebuffer.attachments.iter().enumerate() {
            let Some(attachment) = attachment else { continue };
            let (plane, is_fixed) = attachment.resolve().ok_or(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT)?;
            let (size, samples) = (plane.surface.size(), plane.surface.image.samples());
            let (suits, home) = match place {
                DEPTH => (plane.format.storage.has_depth(), &mut planes.depth),
                STENCIL => (plane.format.storage.has_stencil(), &mut planes.stencil),
                _ => (plane.format.base.is_color() && plane.format.is_renderable(), &mut planes.colors[place]),
            };
            if !suits || size.contains(&0) {
                return Err(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
            }
            *home = Some(plane);
            let target = match attachment {
                Attachment::Texture { texture, layer: None, .. } => Some(texture.lock().target),
                _ => None,
            };
            let (is_layered, has_other_target) =
                (target.is_some(), place < DEPTH && *layered_target.get_or_insert(target) != target);
            planes.views = if let Attachment::Texture { views, .. } = *attachment { views } else { 0 };
            if *viewing.get_or_insert(planes.views) != planes.views {
                mismatch = Some(gl::FRAMEBUFFER_INCOMPLETE_VIEW_TARGETS_OVR);
            } else if *sampling.get_or_insert((samples, is_fixed)) != (samples, is_fixed) {
                mismatch = Some(gl::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
            } else if *layering.get_or_insert(is_layered) != is_layered || has_other_target {
                mismatch = Some(gl::FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS);
            }
            planes.size = std::array::from_fn(|axis| planes.size[axis].min(size[axis]));
        }
        (planes.size, planes.samples) = match sampling {
            Some((samples, _)) => (planes.size, samples),
            None => framebuffer.defaults.shape().ok_or(gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT)?,
        };
        planes.flip = Flip(framebuffer.is_flipped.then_some(planes.size[1]));
        mismatch.map_or(Ok(planes), Err)
    }
}

fn complete(planes: Result<Planes, GLenum>, role: &str) -> GlResult<Planes> {
    planes.map_err(|status| gl_error!(InvalidFramebufferOperation, "the {role} framebuffer's status is {status:#06x}"))
}

impl Context {
    pub(crate) fn planes(&self, target: FramebufferTarget) -> Result<Planes, GLenum> {
        let drawable = if target == FramebufferTarget::Read { &self.read_drawable } else { &self.draw_drawable };
        let framebuffer = self.framebuffers.at(target);
        match framebuffer.name {
            0 => drawable
                .as_deref()
                .map(|drawable| Planes::of_window(drawable, self.is_es() || self.is_es1()))
                .ok_or(gl::FRAMEBUFFER_UNDEFINED),
            _ => {
                let framebuffer = framebuffer.lock();
                let planes = Planes::of_object(&framebuffer)?;
                if self.is_es() {
                    self.check_es_attachments(&framebuffer, &planes)?;
                }
                Ok(planes)
            }
        }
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

    pub(crate) fn read_planes(&self) -> GlResult<Planes> {
        let planes = complete(self.planes(FramebufferTarget::Read), "read")?;
        ensure!(planes.views <= 1, InvalidFramebufferOperation, "the read framebuffer has several views");
        Ok(planes)
    }

    pub(crate) fn read_color<'a>(&self, planes: &'a Planes) -> Option<&'a Plane> {
        self.framebuffers.read_buffer().select(planes).next()
    }

    /// Each buffer that is drawn to, with the fragment colour that it receives.
    pub(crate) fn draw_colors<'a>(&self, planes: &'a Planes) -> impl Iterator<Item = (usize, &'a Plane)> + use<'a> {
        let buffers = self.framebuffers.draw_buffers().into_iter().enumerate();
        buffers.flat_map(|(output, buffer)| buffer.select(planes).map(move |plane| (output, plane)))
    }

    /// The draw framebuffer's images, ready to be written. With `replaces_colors`, the caller is about to overwrite
    /// every pixel of the draw buffers.
    pub(crate) fn draw_planes(&mut self, replaces_colors: bool) -> GlResult<Planes> {
        if let Some(drawable) = self.draw_drawable.as_ref().filter(|_| self.framebuffers.draw.name == 0) {
            drawable.start_frame();
            let buffers = self.framebuffers.draw_buffers();
            let written = buffers.iter().fold(0, |mask, buffer| mask | buffer.mask(drawable.config().double_buffered));
            if written != 0 {
                drawable.separate(&mut self.renderer, !replaces_colors || written & 1 << BACK == 0)?;
                if written & 1 << FRONT != 0 {
                    drawable.damage_front();
                }
            }
        }
        complete(self.planes(FramebufferTarget::Draw), "draw")
    }

    pub(crate) fn describe_target(&mut self, planes: &Planes) {
        let (has_depth, has_stencil) = (planes.depth.is_some(), planes.stencil.is_some());
        let mut target = Target {
            size: planes.size,
            samples: planes.samples,
            views: planes.views,
            flip: planes.flip,
            is_window: planes.is_window,
            has_depth,
            has_stencil,
            ..Target::default()
        };
        target.names_more_buffers = self.framebuffers.draw_buffers()[1..].iter().any(|buffer| buffer.0 != gl::NONE);
        let mut attached = planes.colors.iter().chain([&planes.depth, &planes.stencil]).flatten();
        target.has_spare_layers = attached.any(|plane| plane.surface.layers > planes.size[2]);
        for (output, plane) in self.draw_colors(planes) {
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

    /// Gives the renderer the draw framebuffer. `replaces_colors` is as for `draw_planes`.
    pub(crate) fn update_draw_framebuffer(&mut self, replaces_colors: bool) -> GlResult {
        let planes = self.draw_planes(replaces_colors)?;
        self.framebuffers.generation = self.draw_drawable.as_ref().map_or(0, |drawable| drawable.generation());
        self.describe_target(&planes);
        let colors =
            self.draw_colors(&planes).map(|(output, plane)| (output, plane.view(self.state.color.srgb))).collect();
        let [depth, stencil] = [planes.depth, planes.stencil].map(|plane| plane.map(|plane| plane.surface));
        self.renderer.set_framebuffer(rasterizer::Framebuffer {
            size: planes.size,
            samples: planes.samples,
            colors,
            depth,
            stencil,
        });
        self.dirty.remove(Dirty::FRAMEBUFFER);
        Ok(())
    }

    /// One more than the highest fragment colour that reaches a buffer.
    pub(crate) fn draw_buffer_count(&self) -> usize {
        self.framebuffers.target.colors
    }

    pub(crate) fn draws_fixed_point(&self) -> bool {
        !self.framebuffers.target.is_unclamped
    }

    /// `glCheckFramebufferStatus`.
    pub fn check_framebuffer_status(&mut self, target: FramebufferTarget) -> GLenum {
        self.planes(target).err().unwrap_or(gl::FRAMEBUFFER_COMPLETE)
    }

    /// `glCheckNamedFramebufferStatus{,EXT}`.
    pub fn check_named_framebuffer_status(&mut self, subject: Subject, target: FramebufferTarget) -> GlResult<GLenum> {
        let role = if target == FramebufferTarget::Read { target } else { FramebufferTarget::Draw };
        self.with_framebuffer(subject, role, |context| Ok(context.check_framebuffer_status(role)))
    }
}
