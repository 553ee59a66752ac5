//! Defining a texture's images and writing pixels into them (GL 4.6 §8.5 and §8.6).

use rasterizer::PixelLayout;
use texel::Format;

use crate::abi::{In, Subject};
use crate::commands::Context;
use crate::commands::pixel::unpack::Unpacking;
use crate::gl::GLenum;
use crate::objects::pixel::format::Content;
use crate::objects::pixel::pixels::{Pixels, UploadBytes};
use crate::objects::texture::format::{Base, InternalFormat};
use crate::objects::texture::image::{Interior, Place};
use crate::objects::texture::object::{ImageDefinition, Level, Texture};
use crate::objects::texture::target::{ImageTarget, TextureTarget};
use crate::{GlError, GlResult};

/// The numbers of up to three axes, with `rest` for the others.
pub fn padded(numbers: &[i32], rest: i32) -> [i32; 3] {
    std::array::from_fn(|axis| numbers.get(axis).copied().unwrap_or(rest))
}

pub fn natural_size(size: &[i32]) -> GlResult<[u32; 3]> {
    ensure!(size.iter().all(|&side| side >= 0), InvalidValue, "the size {size:?} is negative");
    Ok(padded(size, 1).map(|side| side as u32))
}

/// GL 4.6 §8.5: pixels must be of the same kind as the image, though depth may come with or without stencil.
fn check_content(format: &InternalFormat, content: Content) -> GlResult {
    use Content::{Color, ColorIndex, Depth, DepthStencil};
    let image = Content::of_image(format);
    let agrees = image == content
        || matches!((image, content), (Color, ColorIndex) | (Depth, DepthStencil) | (DepthStencil, Depth));
    ensure!(format.can_be_encoded(), InvalidOperation, "the format takes only compressed data");
    ensure!(agrees, InvalidOperation, "{content:?} pixels do not go with an image of {image:?}");
    Ok(())
}

impl Context {
    /// A format that this context's textures can have.
    pub(crate) fn internal_format(&self, name: GLenum) -> Option<&'static InternalFormat> {
        if self.state.is_es() {
            return InternalFormat::find_in_es(name);
        }
        let is_legacy = |format: &InternalFormat| format.base.is_legacy() || format.is_component_count();
        InternalFormat::find(name).filter(|format| self.state.has_fixed_function() || !is_legacy(format))
    }

    /// Checks the arguments that define an image. `None` if the target is a proxy, which is then dealt with.
    pub(super) fn check_definition(
        &mut self,
        target: ImageTarget,
        level: usize,
        mut definition: ImageDefinition,
        border: i32,
    ) -> GlResult<Option<ImageDefinition>> {
        use TextureTarget::{Cube, CubeArray, D2, D2Array, D3, Rectangle};
        let (kind, format) = (target.texture, definition.format);
        let allows_border = self.state.has_fixed_function() && kind != Rectangle && format.codec.is_none();
        // GL 4.6 §8.7. ES has the next error for this too.
        let is_plain = format.codec.is_none() || self.state.is_es();
        ensure!(border == 0 || is_plain, InvalidOperation, "a compressed image has no border");
        ensure!(border == 0 || (border == 1 && allows_border), InvalidValue, "border ({border}) is not allowed");
        ensure!(format.base.is_color() || kind != D3, InvalidOperation, "a 3D texture cannot hold depth or stencil");
        if let Some(codec) = format.codec {
            ensure!(
                kind != D3 || codec.suits_volumes(),
                InvalidOperation,
                "a 3D texture cannot be compressed in this format"
            );
            ensure!(
                matches!(kind, D2 | D2Array | D3 | Cube | CubeArray),
                InvalidEnum,
                "the target cannot be compressed"
            );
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
            self.proxies.insert((kind, level), definition);
        } else {
            self.proxies.remove(&(kind, level));
        }
        Ok(None)
    }

    pub(crate) fn define(
        &mut self,
        texture: &mut Texture,
        place: Place,
        definition: ImageDefinition,
    ) -> GlResult<Level> {
        texture.check_mutable()?;
        let mut storage = texture.allocate(place.level, definition)?;
        // Another image spares an upload the wait for draws that still read the old one. A cube's faces share theirs.
        let is_own = texture.target != TextureTarget::Cube && storage.blocks.is_none();
        if is_own && self.backend.renderer.is_worth_replacing(storage.surface.image.memory()) {
            storage.surface.image = storage.surface.image.successor()?;
        }
        texture.install(place.level, place.face.unwrap_or(0), storage);
        self.state.note_image_defined();
        texture.images_at(place)
    }

    /// Writes `pixels`, which cover a whole box, into that box's interior.
    fn store_pixels(
        &mut self,
        kind: TextureTarget,
        level: &Level,
        interior: Interior,
        mut pixels: Pixels<UploadBytes>,
        content: Content,
    ) -> GlResult {
        pixels.crop(interior.skipped, interior.region.size);
        if kind == TextureTarget::D1Array {
            pixels.make_rows_layers();
        }
        let mask = if level.definition.format.base == Base::DepthStencil { content.write_mask() } else { [true; 4] };
        let region = kind.image_region(interior.region);
        pixels.write_to(&mut self.backend.renderer, &level.raw_surface(region), region, mask)?;
        self.recompress(level, region)
    }

    /// Defines an image of the bound texture from tight rows of the driver's own, which no pixel state applies to.
    pub(crate) fn define_from_bgra(
        &mut self,
        target: GLenum,
        level: i32,
        format: GLenum,
        [width, height]: [u32; 2],
        bytes: &[u8],
    ) -> GlResult {
        let (handle, target) = self.images_to_define(Subject::Target(target), 2)?;
        let (place, size) = (Place::new(target, level)?, [width, height, 1]);
        let format = InternalFormat::find(format).ok_or_else(|| GlError::bad_enum("format", format))?;
        let Some(definition) = self.check_definition(target, place.level, ImageDefinition::new(format, size), 0)?
        else {
            return Ok(());
        };
        let mut texture = handle.lock();
        let level = self.define(&mut texture, place, definition)?;
        if let Some(Interior { region, .. }) = definition.whole(target.texture) {
            let row_pitch = width as usize * Format::BGRA8.size();
            let layout = PixelLayout {
                format: Format::BGRA8,
                row_pitch,
                layer_pitch: row_pitch * height as usize,
                top_down: false,
            };
            self.backend.renderer.write_image(&level.raw_surface(region), region, bytes, layout, [true; 4])?;
        }
        self.follow_base_level(&mut texture, place)
    }

    /// `glTexImage{1,2,3}D`, `gl{Texture,MultiTex}Image{1,2,3}DEXT`.
    pub fn tex_image<const N: usize>(
        &mut self,
        subject: Subject,
        level: i32,
        internal: i32,
        size: [i32; N],
        border: i32,
        format: GLenum,
        ty: GLenum,
        pointer: In<u8>,
    ) -> GlResult {
        self.define_image(subject, level, internal, &size, border, [format, ty], &self.unpacking(pointer))
    }

    pub(crate) fn define_image(
        &mut self,
        subject: Subject,
        level: i32,
        internal: i32,
        size: &[i32],
        border: i32,
        [format, ty]: [GLenum; 2],
        from: &Unpacking,
    ) -> GlResult {
        let dimensions = size.len();
        let ((handle, target), client) =
            (self.images_to_define(subject, dimensions)?, self.texture_pixels(format, self.state.plain_type(ty))?);
        let (place, size) = (Place::new(target, level)?, natural_size(size)?);
        let format = self.effective_format(internal as GLenum, format, ty)?;
        check_content(format, client.content)?;
        let Some(definition) =
            self.check_definition(target, place.level, ImageDefinition::new(format, size), border)?
        else {
            return Ok(());
        };
        let pixels = self.unpack_upload(&client, size, dimensions, from)?;

        let mut texture = handle.lock();
        let level = self.define(&mut texture, place, definition)?;
        if let Some((pixels, interior)) = pixels.zip(definition.whole(target.texture)) {
            self.store_pixels(target.texture, &level, interior, pixels, client.content)?;
        }
        self.follow_base_level(&mut texture, place)
    }

    /// `glTex{,ture}SubImage{1,2,3}D`, `gl{Texture,MultiTex}SubImage{1,2,3}DEXT`.
    pub fn tex_sub_image<const N: usize>(
        &mut self,
        subject: Subject,
        level: i32,
        origin: [i32; N],
        size: [i32; N],
        format: GLenum,
        ty: GLenum,
        pointer: In<u8>,
    ) -> GlResult {
        let ty = self.state.plain_type(ty);
        let ((handle, target), client) = (self.images_to_transfer(subject, Some(N))?, self.texture_pixels(format, ty)?);
        let (place, size) = (Place::new(target, level)?, natural_size(&size)?);
        let mut texture = handle.lock();
        let level = texture.images_at(place)?;
        let interior = level.definition.written_interior(target.texture, padded(&origin, 0), size)?;
        check_content(level.definition.format, client.content)?;
        self.check_es_pixels(level.definition.format, format, ty)?;

        let Some((pixels, interior)) = self.unpack_upload(&client, size, N, &self.unpacking(pointer))?.zip(interior)
        else {
            return Ok(());
        };
        self.store_pixels(target.texture, &level, interior, pixels, client.content)?;
        self.follow_base_level(&mut texture, place)
    }
}
