//! Defining a texture's images and writing pixels into them (GL 4.6 §8.5 and §8.6).

use texel::compressed::BLOCK_SIDE;
use texel::{Region, Surface};

use super::object::{Definition, Level};
use super::{Base, ImageTarget, InternalFormat, Texture, TextureTarget, without_srgb};
use crate::abi::In;
use crate::gl::GLenum;
use crate::pixel::{ClientFormat, Content, Pixels};
use crate::{Context, Dirty, GlResult};

/// One image of a texture.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub level: usize,
    pub face: u32,
}

impl Place {
    pub fn new(target: ImageTarget, level: i32) -> GlResult<Self> {
        Ok(Self { level: target.texture.check_level(level)?, face: target.face() })
    }
}

/// The part of a box that is not border.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interior {
    /// Along the API's axes.
    pub region: Region,
    /// Where it starts in the box.
    pub skipped: [u32; 3],
}

pub(super) fn natural_size(size: [i32; 3]) -> GlResult<[u32; 3]> {
    ensure!(size.iter().all(|&side| side >= 0), InvalidValue, "the size {size:?} is negative");
    Ok(size.map(|side| side as u32))
}

/// GL 4.6 §8.5: pixels must be of the same kind as the image, though depth may come with or without stencil.
fn check_content(format: &InternalFormat, content: Content) -> GlResult {
    use Content::{Color, ColorIndex, Depth, DepthStencil};
    let image = Content::of_image(format);
    let agrees = image == content
        || matches!((image, content), (Color, ColorIndex) | (Depth, DepthStencil) | (DepthStencil, Depth));
    ensure!(agrees, InvalidOperation, "{content:?} pixels do not go with an image of {image:?}");
    Ok(())
}

impl Definition {
    /// Checks a box that is to be written. `None` if it has no texels but those of the border.
    pub(super) fn interior(
        &self,
        target: TextureTarget,
        origin: [i32; 3],
        size: [u32; 3],
    ) -> GlResult<Option<Interior>> {
        let mut interior = Interior { region: Region::default(), skipped: [0; 3] };
        for axis in 0..3 {
            let (side, border) = (i64::from(self.size[axis]), i64::from(self.borders(target)[axis]));
            let (start, end) = (i64::from(origin[axis]), i64::from(origin[axis]) + i64::from(size[axis]));
            ensure!(
                start >= -border && end <= side + border,
                InvalidValue,
                "{size:?} texels at {origin:?} are not all inside the image"
            );
            interior.region.origin[axis] = start.max(0) as u32;
            interior.region.size[axis] = (end.min(side) - start.max(0)).max(0) as u32;
            interior.skipped[axis] = (-start).max(0) as u32;
        }
        let Region { origin, size } = interior.region;
        let is_aligned = |axis: usize| {
            origin[axis].is_multiple_of(BLOCK_SIDE)
                && (size[axis].is_multiple_of(BLOCK_SIDE) || origin[axis] + size[axis] == self.size[axis])
        };
        ensure!(
            self.format.codec.is_none() || (0..2).all(is_aligned),
            InvalidOperation,
            "the box is not made of whole blocks"
        );
        Ok((!size.contains(&0)).then_some(interior))
    }

    /// The interior of the whole image with its border.
    pub(super) fn whole(&self, target: TextureTarget) -> Option<Interior> {
        let interior = Interior { region: Region { origin: [0; 3], size: self.size }, skipped: self.borders(target) };
        (!self.size.contains(&0)).then_some(interior)
    }
}

impl Texture {
    /// Where pixels are written and read, with no sRGB conversion, and `region` along that surface's axes.
    pub(super) fn raw_surface(&self, level: &Level, face: u32, region: Region) -> (Surface, Region) {
        let surface = self.face_surface(level, face);
        let region =
            Region { origin: self.target.image_axes(region.origin), size: self.target.image_axes(region.size) };
        (Surface { format: without_srgb(surface.format), ..surface }, region)
    }
}

impl Context {
    /// A format that this context's textures can have.
    pub(crate) fn internal_format(&self, name: GLenum) -> Option<&'static InternalFormat> {
        let is_legacy = |format: &InternalFormat| format.base.is_legacy() || format.is_component_count();
        InternalFormat::find(name).filter(|format| self.is_compatibility() || !is_legacy(format))
    }

    /// Checks the arguments that define an image. `None` if the target is a proxy, which is then dealt with.
    pub(super) fn check_definition(
        &mut self,
        target: ImageTarget,
        level: usize,
        mut definition: Definition,
        border: i32,
    ) -> GlResult<Option<Definition>> {
        use TextureTarget::{Cube, CubeArray, D2, D2Array, D3, Rectangle};
        let (kind, format) = (target.texture, definition.format);
        let allows_border = self.is_compatibility() && kind != Rectangle;
        ensure!(border == 0 || (border == 1 && allows_border), InvalidValue, "border ({border}) is not allowed");
        ensure!(format.base.is_color() || kind != D3, InvalidOperation, "a 3D texture cannot hold depth or stencil");
        if format.codec.is_some() {
            ensure!(kind != D3, InvalidOperation, "a 3D texture cannot be compressed in this format");
            ensure!(matches!(kind, D2 | D2Array | Cube | CubeArray), InvalidEnum, "the target cannot be compressed");
            ensure!(border == 0, InvalidOperation, "a compressed image cannot have a border");
        }
        let [width, height, depth] = definition.size;
        ensure!(width == height || !matches!(kind, Cube | CubeArray), InvalidValue, "a cube's faces must be square");
        ensure!(kind != CubeArray || depth.is_multiple_of(6), InvalidValue, "depth ({depth}) is not a multiple of 6");

        definition.border = border as u32;
        let (borders, limit) = (definition.borders(kind), kind.minified(kind.max_size(), level));
        definition.size = std::array::from_fn(|axis| definition.size[axis].wrapping_sub(2 * borders[axis]));
        let is_within_limits = (0..3).all(|axis| definition.size[axis] <= limit[axis]);
        if !target.is_proxy {
            ensure!(is_within_limits, InvalidValue, "the size ({width} x {height} x {depth}) is out of range");
            return Ok(Some(definition));
        }
        if is_within_limits && definition.fits_in_memory(kind) {
            self.textures.proxies.insert((kind, level), definition);
        } else {
            self.textures.proxies.remove(&(kind, level));
        }
        Ok(None)
    }

    pub(super) fn define(&mut self, texture: &mut Texture, place: Place, definition: Definition) -> GlResult {
        texture.check_mutable()?;
        texture.install(place.level, place.face, texture.allocate(place.level, definition)?);
        self.dirty |= Dirty::TEXTURES | Dirty::FRAMEBUFFER;
        Ok(())
    }

    /// Writes `pixels`, which cover a whole box, into that box's interior.
    pub(super) fn store_pixels(
        &mut self,
        texture: &mut Texture,
        place: Place,
        interior: Interior,
        mut pixels: Pixels,
        content: Content,
    ) -> GlResult {
        let level = texture.defined_level(place.level, place.face)?;
        let (surface, region) = texture.raw_surface(level, place.face, interior.region);
        pixels.crop(interior.skipped, interior.region.size);
        if texture.target == TextureTarget::D1Array {
            pixels.make_rows_layers();
        }
        let mask = if level.definition.format.base == Base::DepthStencil { content.write_mask() } else { [true; 4] };
        self.renderer.write_image(&surface, region, pixels.bytes(), pixels.layout, mask)?;
        self.finish_write(texture, place, interior.region)
    }

    /// What follows every write of uncompressed texels.
    pub(super) fn finish_write(&mut self, texture: &mut Texture, place: Place, region: Region) -> GlResult {
        self.recompress(texture, place, region)?;
        self.follow_base_level(texture, place)
    }

    fn tex_image(
        &mut self,
        target: ImageTarget,
        level: i32,
        internal: i32,
        size: [i32; 3],
        border: i32,
        client: ClientFormat,
        pointer: In<u8>,
    ) -> GlResult {
        let (place, size) = (Place::new(target, level)?, natural_size(size)?);
        let Some(format) = self.internal_format(internal as GLenum) else {
            bail!(InvalidValue, "internalformat ({internal:#06x}) is not a texture format");
        };
        check_content(format, client.content)?;
        let Some(definition) = self.check_definition(target, place.level, Definition::new(format, size), border)?
        else {
            return Ok(());
        };
        let pixels = self.unpack(&client, size, target.texture.dimensions(), pointer)?;
        let handle = self.bound_texture(target.texture);
        let mut texture = handle.lock();
        self.define(&mut texture, place, definition)?;
        match pixels.zip(definition.whole(target.texture)) {
            Some((pixels, interior)) => self.store_pixels(&mut texture, place, interior, pixels, client.content),
            None => self.follow_base_level(&mut texture, place),
        }
    }

    fn tex_sub_image(
        &mut self,
        target: ImageTarget,
        level: i32,
        origin: [i32; 3],
        size: [i32; 3],
        client: ClientFormat,
        pointer: In<u8>,
    ) -> GlResult {
        let (place, size) = (Place::new(target, level)?, natural_size(size)?);
        let handle = self.bound_texture(target.texture);
        let mut texture = handle.lock();
        let definition = texture.defined_level(place.level, place.face)?.definition;
        let interior = definition.interior(target.texture, origin, size)?;
        check_content(definition.format, client.content)?;
        match self.unpack(&client, size, target.texture.dimensions(), pointer)?.zip(interior) {
            Some((pixels, interior)) => self.store_pixels(&mut texture, place, interior, pixels, client.content),
            None => Ok(()),
        }
    }

    /// `glTexImage1D`.
    pub fn tex_image_1d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: i32,
        width: i32,
        border: i32,
        format: GLenum,
        ty: GLenum,
        pixels: In<u8>,
    ) -> GlResult {
        let (target, client) = (ImageTarget::to_define(target, 1)?, ClientFormat::new(format, ty)?);
        self.tex_image(target, level, internal, [width, 1, 1], border, client, pixels)
    }

    /// `glTexImage2D`.
    pub fn tex_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: i32,
        width: i32,
        height: i32,
        border: i32,
        format: GLenum,
        ty: GLenum,
        pixels: In<u8>,
    ) -> GlResult {
        let (target, client) = (ImageTarget::to_define(target, 2)?, ClientFormat::new(format, ty)?);
        self.tex_image(target, level, internal, [width, height, 1], border, client, pixels)
    }

    /// `glTexImage3D`.
    pub fn tex_image_3d(
        &mut self,
        target: GLenum,
        level: i32,
        internal: i32,
        width: i32,
        height: i32,
        depth: i32,
        border: i32,
        format: GLenum,
        ty: GLenum,
        pixels: In<u8>,
    ) -> GlResult {
        let (target, client) = (ImageTarget::to_define(target, 3)?, ClientFormat::new(format, ty)?);
        self.tex_image(target, level, internal, [width, height, depth], border, client, pixels)
    }

    /// `glTexSubImage1D`.
    pub fn tex_sub_image_1d(
        &mut self,
        target: GLenum,
        level: i32,
        x: i32,
        width: i32,
        format: GLenum,
        ty: GLenum,
        pixels: In<u8>,
    ) -> GlResult {
        let (target, client) = (ImageTarget::to_write(target, 1)?, ClientFormat::new(format, ty)?);
        self.tex_sub_image(target, level, [x, 0, 0], [width, 1, 1], client, pixels)
    }

    /// `glTexSubImage2D`.
    pub fn tex_sub_image_2d(
        &mut self,
        target: GLenum,
        level: i32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        format: GLenum,
        ty: GLenum,
        pixels: In<u8>,
    ) -> GlResult {
        let (target, client) = (ImageTarget::to_write(target, 2)?, ClientFormat::new(format, ty)?);
        self.tex_sub_image(target, level, [x, y, 0], [width, height, 1], client, pixels)
    }

    /// `glTexSubImage3D`.
    pub fn tex_sub_image_3d(
        &mut self,
        target: GLenum,
        level: i32,
        x: i32,
        y: i32,
        z: i32,
        width: i32,
        height: i32,
        depth: i32,
        format: GLenum,
        ty: GLenum,
        pixels: In<u8>,
    ) -> GlResult {
        let (target, client) = (ImageTarget::to_write(target, 3)?, ClientFormat::new(format, ty)?);
        self.tex_sub_image(target, level, [x, y, z], [width, height, depth], client, pixels)
    }
}
