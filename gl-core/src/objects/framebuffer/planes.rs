//! The images that a framebuffer stands for at one moment, and whether they make it complete (GL 4.6 §9.4).

use std::sync::Arc;

use texel::{Encoding, Format, Image, Surface};

use super::drawable::Drawable;
use super::sample_locations::SamplePattern;
use super::{Attachment, ColorBuffer, DEPTH, DrawBuffers, Flip, Framebuffer, STENCIL};
use crate::gl::{self, GLenum};
use crate::limits::MAX_COLOR_ATTACHMENTS;
use crate::objects::texture::format::{Base, InternalFormat, without_srgb};
use crate::objects::texture::object::single_layer;

/// The places of a window's colour buffers.
pub const FRONT: usize = 0;

pub const BACK: usize = 1;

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
    pub sample_locations: Option<SamplePattern>,
    pub colors: [Option<Plane>; MAX_COLOR_ATTACHMENTS],
    pub depth: Option<Plane>,
    pub stencil: Option<Plane>,
    pub draw_buffers: DrawBuffers,
    pub read_buffer: ColorBuffer,
}

impl Plane {
    pub fn of_window(image: Arc<Image>, is_srgb: bool) -> Self {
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
    pub fn resolve(&self) -> Option<(Plane, bool)> {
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
    pub fn read_color(&self) -> Option<&Plane> {
        self.read_buffer.select(self).next()
    }

    /// Each buffer that is drawn to, with the fragment colour that it receives.
    pub fn draw_colors(&self) -> impl Iterator<Item = (usize, &Plane)> {
        let buffers = self.draw_buffers.into_iter().enumerate();
        buffers.flat_map(|(output, buffer)| buffer.select(self).map(move |plane| (output, plane)))
    }

    pub fn of_window(drawable: &Drawable, is_es: bool) -> Self {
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
    pub fn of_object(framebuffer: &Framebuffer) -> Result<Self, GLenum> {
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
