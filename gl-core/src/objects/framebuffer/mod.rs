//! Framebuffer and renderbuffer objects (GL 4.6 §9.2).

pub(crate) mod drawable;
pub(crate) mod planes;
pub(crate) mod sample_locations;

use std::sync::Arc;

use rasterizer::{Blit, Rect, Renderer, State};
use texel::{Filter, Image, OutOfMemory, Surface, Swizzle};

use self::planes::{BACK, FRONT, Plane, Planes};
use self::sample_locations::SampleLocations;
use super::object::Handle;
use super::texture::format::InternalFormat;
use super::texture::object::TextureHandle;
use super::texture::sample_count;
use super::texture::target::TextureTarget;
use crate::gl::{self, GLenum};
use crate::limits::{MAX_COLOR_ATTACHMENTS, MAX_DRAW_BUFFERS};

/// Queues a copy of a rectangle of `size` between the first layers of two surfaces, each given with its corner.
pub(crate) fn copy_surface(
    renderer: &mut Renderer,
    from: (Surface, [u32; 2]),
    to: (Surface, [u32; 2]),
    size: [u32; 2],
    write_mask: [bool; 4],
) -> Result<(), OutOfMemory> {
    let corners = |[x, y]: [u32; 2]| [[x, y], [x + size[0], y + size[1]]].map(|corner| corner.map(u32::cast_signed));
    renderer.blit(Blit {
        source: from.0,
        target: to.0,
        source_corners: corners(from.1),
        target_corners: corners(to.1),
        scissor: Rect::EVERYTHING,
        filter: Filter::Nearest,
        swizzle: Swizzle::IDENTITY,
        write_mask,
    })
}

/// Turns a framebuffer's coordinates into those of its images. It holds the height if they are upside down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flip(pub Option<u32>);

impl Flip {
    pub fn is_on(self) -> bool {
        self.0.is_some()
    }

    pub fn corner(self, [x, y]: [i32; 2]) -> [i32; 2] {
        [x, self.0.map_or(y, |height| height.cast_signed().saturating_sub(y))]
    }

    #[inline]
    pub fn rect(self, rect: Rect) -> Rect {
        if !self.is_on() {
            return rect;
        }
        let Rect { min, max } = rect;
        Rect { min: self.corner([min[0], max[1]]), max: self.corner([max[0], min[1]]) }.intersect(Rect::EVERYTHING)
    }

    pub fn apply(self, state: &mut State) {
        let Some(height) = self.0 else { return };
        state.clipping.flip_y ^= true;
        for viewport in &mut state.viewports {
            viewport.origin[1] = height as f32 - viewport.origin[1] - viewport.size[1];
            viewport.scissor = self.rect(viewport.scissor);
        }
    }
}

/// The places of the attachments that follow the colours.
pub const DEPTH: usize = MAX_COLOR_ATTACHMENTS;

pub const STENCIL: usize = DEPTH + 1;

#[derive(Clone, Debug)]
pub enum Attachment {
    Renderbuffer(Handle<Renderbuffer>),
    Texture {
        texture: TextureHandle,
        level: usize,
        /// A layer, slice or cube face. `None` attaches them all.
        layer: Option<u32>,
        /// How many layers from that one on are views (`OVR_multiview`), or zero.
        views: u32,
    },
}

#[derive(Debug)]
pub(crate) struct Framebuffer {
    pub attachments: [Option<Attachment>; STENCIL + 1],
    pub draw_buffers: DrawBuffers,
    pub read_buffer: ColorBuffer,
    pub defaults: Defaults,
    pub is_flipped: bool,
    pub sample_locations: SampleLocations,
}

impl Framebuffer {
    pub fn new(color: GLenum) -> Self {
        let color = ColorBuffer(color);
        Self {
            attachments: Default::default(),
            draw_buffers: color.alone(),
            read_buffer: color,
            defaults: Defaults::default(),
            is_flipped: false,
            sample_locations: SampleLocations::default(),
        }
    }
}

/// What stands in for attachments while there are none, in the order of the enums: width, height, layers, samples,
/// and whether sample locations are fixed.
#[derive(Debug, Default)]
pub struct Defaults(pub [u32; 5]);

impl Defaults {
    /// The size and the sample count, if there is an area to draw in.
    pub fn shape(&self) -> Option<([u32; 3], u32)> {
        let [width, height, layers, samples, _] = self.0;
        (width > 0 && height > 0).then_some(([width, height, layers.max(1)], sample_count(samples as i32).ok()?.max(1)))
    }
}

impl Attachment {
    /// The type and the name of the object.
    pub fn identity(&self) -> (GLenum, u32) {
        match self {
            Self::Renderbuffer(renderbuffer) => (gl::RENDERBUFFER, renderbuffer.name),
            Self::Texture { texture, .. } => (gl::TEXTURE, texture.name),
        }
    }

    pub fn texture_value(&self, name: GLenum) -> Option<u32> {
        let Self::Texture { texture, level, layer, views } = self else { return None };
        let target = texture.lock().target;
        let is_cube = target == TextureTarget::Cube;
        Some(match name {
            gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_NUM_VIEWS_OVR => *views,
            gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_BASE_VIEW_INDEX_OVR => layer.filter(|_| *views > 0).unwrap_or(0),
            gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL => *level as u32,
            gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE => {
                layer.filter(|_| is_cube).map_or(0, |face| gl::TEXTURE_CUBE_MAP_POSITIVE_X + face)
            }
            gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER => layer.filter(|_| target.has_layers() && !is_cube).unwrap_or(0),
            gl::FRAMEBUFFER_ATTACHMENT_LAYERED => layer.is_none().into(),
            _ => return None,
        })
    }
}

#[derive(Debug, Default)]
pub(crate) struct Renderbuffer {
    pub storage: Option<(&'static InternalFormat, Arc<Image>)>,
}

/// A name that has been checked for its framebuffer, such as `GL_BACK` or `GL_COLOR_ATTACHMENT1`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ColorBuffer(pub GLenum);

pub(crate) type DrawBuffers = [ColorBuffer; MAX_DRAW_BUFFERS];

impl ColorBuffer {
    pub fn alone(self) -> DrawBuffers {
        std::array::from_fn(|output| if output == 0 { self } else { Self(gl::NONE) })
    }

    /// A bit for each place that it names. A context that moves to a single-buffered drawable draws to its one buffer.
    pub fn mask(self, has_back: bool) -> u8 {
        let back = if has_back { 1 << BACK } else { 1 << FRONT };
        match self.0 {
            gl::FRONT | gl::FRONT_LEFT => 1 << FRONT,
            gl::BACK | gl::BACK_LEFT => back,
            gl::LEFT | gl::FRONT_AND_BACK => 1 << FRONT | back,
            other => 1u8.unbounded_shl(other.wrapping_sub(gl::COLOR_ATTACHMENT0)),
        }
    }

    pub fn select(self, planes: &Planes) -> impl Iterator<Item = &Plane> {
        let mask = self.mask(planes.colors[BACK].is_some());
        planes
            .colors
            .iter()
            .enumerate()
            .filter(move |(place, _)| mask >> place & 1 != 0)
            .filter_map(|(_, plane)| plane.as_ref())
    }
}
