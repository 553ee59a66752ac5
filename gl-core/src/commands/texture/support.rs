//! What can be done with each internal format on each target (GL 4.6 §22.3).

use texel::Encoding;

use super::format::component_type;
use super::mipmap::can_be_filtered;
use crate::abi::{Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::max_samples;
use crate::objects::texture::format::{Base, Component, InternalFormat};
use crate::objects::texture::target::TextureTarget;
use crate::value::Value;
use crate::{GlError, GlResult};

/// Each component, with the queries of its size and its type.
const COMPONENTS: [(Component, GLenum, GLenum); 6] = [
    (Component::Color(0), gl::INTERNALFORMAT_RED_SIZE, gl::INTERNALFORMAT_RED_TYPE),
    (Component::Color(1), gl::INTERNALFORMAT_GREEN_SIZE, gl::INTERNALFORMAT_GREEN_TYPE),
    (Component::Color(2), gl::INTERNALFORMAT_BLUE_SIZE, gl::INTERNALFORMAT_BLUE_TYPE),
    (Component::Color(3), gl::INTERNALFORMAT_ALPHA_SIZE, gl::INTERNALFORMAT_ALPHA_TYPE),
    (Component::Depth, gl::INTERNALFORMAT_DEPTH_SIZE, gl::INTERNALFORMAT_DEPTH_TYPE),
    (Component::Stencil, gl::INTERNALFORMAT_STENCIL_SIZE, gl::INTERNALFORMAT_STENCIL_TYPE),
];

/// A format on a target that takes it.
struct FormatOnTarget {
    format: &'static InternalFormat,
    /// `None` for a renderbuffer.
    target: Option<TextureTarget>,
}

fn is_known(name: GLenum) -> bool {
    matches!(
        name,
        gl::SAMPLES | gl::NUM_SAMPLE_COUNTS | gl::TEXTURE_COMPRESSED | gl::IMAGE_FORMAT_COMPATIBILITY_TYPE | gl::CLEAR_TEXTURE
            | gl::NUM_TILING_TYPES_EXT | gl::TILING_TYPES_EXT
            | gl::INTERNALFORMAT_SUPPORTED..=gl::IMAGE_PIXEL_TYPE
            | gl::SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST..=gl::SIMULTANEOUS_TEXTURE_AND_STENCIL_WRITE
            | gl::TEXTURE_COMPRESSED_BLOCK_WIDTH..=gl::VIEW_COMPATIBILITY_CLASS
    )
}

impl FormatOnTarget {
    fn is_supported(&self) -> bool {
        use TextureTarget::{Buffer, Cube, CubeArray, D2, D2Array, D3, Multisample, MultisampleArray};
        match (self.target, self.format.codec) {
            (None | Some(Multisample | MultisampleArray), _) => true,
            (Some(Buffer), _) => self.format.suits_buffers(),
            (Some(D3), codec) => self.format.base.is_color() && codec.is_none_or(|codec| codec.suits_volumes()),
            (Some(target), codec) => codec.is_none() || matches!(target, D2 | D2Array | Cube | CubeArray),
        }
    }

    /// From the most down.
    fn sample_counts(&self) -> impl Iterator<Item = u32> + use<> {
        let most = if self.target.is_none_or(TextureTarget::is_multisample) { max_samples() } else { 1 };
        (1..=most.ilog2()).rev().map(|power| 1 << power)
    }

    /// Those that it can have in a memory object.
    fn tilings(&self) -> impl Iterator<Item = u32> + use<> {
        let fits = self.format.codec.is_none() && self.target.is_some_and(|target| target != TextureTarget::Buffer);
        [gl::OPTIMAL_TILING_EXT, gl::LINEAR_TILING_EXT].into_iter().filter(move |_| fits)
    }

    fn limit(&self, name: GLenum) -> Option<f64> {
        let target = self.target.unwrap_or(TextureTarget::D2);
        let side = |axis: usize| if axis < target.dimensions() { f64::from(target.max_size()[axis]) } else { 0.0 };
        Some(match name {
            gl::MAX_WIDTH..=gl::MAX_DEPTH => side((name - gl::MAX_WIDTH) as usize),
            gl::MAX_LAYERS => {
                if target.is_array() {
                    side(target.axes())
                } else {
                    0.0
                }
            }
            gl::MAX_COMBINED_DIMENSIONS => {
                let faces = if matches!(target, TextureTarget::Cube | TextureTarget::CubeArray) { 6 } else { 1 };
                let samples = if target.is_multisample() { max_samples() } else { 1 };
                target.max_size().into_iter().chain([faces, samples]).map(f64::from).product()
            }
            _ => return None,
        })
    }

    /// The queries that answer with a level of support.
    fn supports(&self, name: GLenum, is_legacy: bool) -> Option<bool> {
        use TextureTarget::{Buffer, Cube, CubeArray, D2, D2Array, Rectangle};
        let Self { format, target } = *self;
        let (is_texture, is_buffer) = (target.is_some(), target == Some(Buffer));
        let is_drawn = format.is_renderable() && !is_buffer;
        let is_sampled = target.is_some_and(|target| !target.is_multisample()) && !is_buffer;
        let has_mipmaps = target.is_some_and(|target| target.max_levels() > 1) && can_be_filtered(format);
        let is_gathered = matches!(target, Some(D2 | D2Array | Cube | CubeArray | Rectangle));
        let (is_srgb, has_depth) = (format.storage.encoding == Encoding::Srgb, format.storage.has_depth());
        Some(match name {
            gl::FRAMEBUFFER_RENDERABLE | gl::READ_PIXELS => is_drawn,
            gl::FRAMEBUFFER_RENDERABLE_LAYERED => is_drawn && target.is_some_and(TextureTarget::has_layers),
            gl::FRAMEBUFFER_BLEND => is_drawn && format.base.is_color() && !format.is_integer(),
            gl::MANUAL_GENERATE_MIPMAP => has_mipmaps,
            gl::AUTO_GENERATE_MIPMAP => has_mipmaps && is_legacy,
            gl::SRGB_READ => is_srgb,
            gl::SRGB_WRITE => is_srgb && is_drawn,
            gl::SRGB_DECODE_ARB => is_srgb && is_texture,
            gl::FILTER => is_sampled && !format.is_integer() && format.base != Base::Stencil,
            gl::VERTEX_TEXTURE..=gl::COMPUTE_TEXTURE => is_texture,
            gl::TEXTURE_SHADOW => is_sampled && has_depth,
            gl::TEXTURE_GATHER => is_gathered,
            gl::TEXTURE_GATHER_SHADOW => is_gathered && has_depth,
            gl::SHADER_IMAGE_LOAD | gl::SHADER_IMAGE_STORE => is_texture && format.suits_image_units(),
            gl::SHADER_IMAGE_ATOMIC => is_texture && matches!(format.name, gl::R32I | gl::R32UI),
            gl::SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST => is_texture && has_depth,
            gl::SIMULTANEOUS_TEXTURE_AND_STENCIL_TEST => is_texture && format.storage.has_stencil(),
            gl::CLEAR_BUFFER => is_buffer,
            gl::CLEAR_TEXTURE => is_texture && !is_buffer && format.codec.is_none(),
            gl::TEXTURE_VIEW => is_texture && !is_buffer && format.is_sized(),
            _ => return None,
        })
    }

    /// Zero, which is also `GL_NONE` and `GL_FALSE`, where the query does not apply.
    fn property(&self, name: GLenum) -> u32 {
        let Self { format, target } = *self;
        if let Some(&(component, size, _)) = COMPONENTS.iter().find(|row| row.1 == name || row.2 == name) {
            let answer =
                |channel: texel::Channel| if name == size { channel.bits.into() } else { component_type(channel.kind) };
            return format.channel(component).map_or(0, answer);
        }
        let ([client, ty], has) = (format.client_format(), |name: GLenum| self.supports(name, false) == Some(true));
        let (is_read, is_image) = (has(gl::READ_PIXELS), has(gl::SHADER_IMAGE_LOAD));
        let is_transferred = target.is_some_and(|target| !target.is_multisample() && target != TextureTarget::Buffer);
        let block = |axis: usize| format.codec.map_or(0, |codec| codec.block_size()[axis]);
        match name {
            gl::INTERNALFORMAT_SUPPORTED | gl::TEXTURE_REDUCTION_MODE_ARB => 1,
            gl::INTERNALFORMAT_PREFERRED => format.name,
            gl::NUM_SAMPLE_COUNTS => self.sample_counts().count() as u32,
            gl::NUM_TILING_TYPES_EXT => self.tilings().count() as u32,
            gl::INTERNALFORMAT_SHARED_SIZE if format.storage.encoding == Encoding::SharedExponent => 5,
            gl::COLOR_COMPONENTS => format.base.is_color().into(),
            gl::DEPTH_COMPONENTS | gl::DEPTH_RENDERABLE => format.storage.has_depth().into(),
            gl::STENCIL_COMPONENTS | gl::STENCIL_RENDERABLE => format.storage.has_stencil().into(),
            gl::COLOR_RENDERABLE => (format.base.is_color() && format.is_renderable()).into(),
            gl::READ_PIXELS_FORMAT if is_read => client,
            gl::READ_PIXELS_TYPE if is_read => ty,
            gl::TEXTURE_IMAGE_FORMAT | gl::GET_TEXTURE_IMAGE_FORMAT if is_transferred => client,
            gl::TEXTURE_IMAGE_TYPE | gl::GET_TEXTURE_IMAGE_TYPE if is_transferred => ty,
            gl::MIPMAP => target.is_some_and(|target| target.max_levels() > 1).into(),
            gl::COLOR_ENCODING if format.storage.encoding == Encoding::Srgb => gl::SRGB,
            gl::COLOR_ENCODING if format.base.is_color() => gl::LINEAR,
            gl::IMAGE_TEXEL_SIZE if is_image => 8 * u32::from(format.storage.bytes),
            gl::IMAGE_COMPATIBILITY_CLASS if is_image => format.image_class(),
            gl::IMAGE_PIXEL_FORMAT if is_image => client,
            gl::IMAGE_PIXEL_TYPE if is_image => ty,
            gl::IMAGE_FORMAT_COMPATIBILITY_TYPE if target.is_some_and(|target| target != TextureTarget::Buffer) => {
                gl::IMAGE_FORMAT_COMPATIBILITY_BY_SIZE
            }
            gl::TEXTURE_COMPRESSED => format.codec.is_some().into(),
            gl::TEXTURE_COMPRESSED_BLOCK_WIDTH => block(0),
            gl::TEXTURE_COMPRESSED_BLOCK_HEIGHT => block(1),
            gl::TEXTURE_COMPRESSED_BLOCK_SIZE => format.codec.map_or(0, |codec| codec.block_bytes() as u32),
            gl::VIEW_COMPATIBILITY_CLASS if has(gl::TEXTURE_VIEW) => format.view_class().unwrap_or(gl::NONE),
            _ => 0,
        }
    }
}

impl Context {
    /// `glGetInternalformat{i,i64}v`.
    pub fn get_internal_format<T: Scalar>(
        &mut self,
        target: GLenum,
        format: GLenum,
        name: GLenum,
        count: i32,
        out: Out<T>,
    ) -> GlResult {
        let target = (target != gl::RENDERBUFFER).then(|| TextureTarget::parse(target, "target")).transpose()?;
        target.map_or(Ok(()), |target| self.state.check_target(target))?;
        // No format has a fixed rate of compression, so the list is empty.
        if name == gl::SURFACE_COMPRESSION_EXT {
            return Ok(());
        }
        if !is_known(name)
            && !matches!(name, gl::NUM_SURFACE_COMPRESSION_FIXED_RATES_EXT | gl::TEXTURE_REDUCTION_MODE_ARB)
        {
            return Err(GlError::bad_enum("pname", name));
        }
        ensure!(count >= 0, InvalidValue, "count ({count}) is negative");
        let takes_any = target.is_some_and(|target| !target.is_multisample());
        let is_of_storage = matches!(
            name,
            gl::NUM_SURFACE_COMPRESSION_FIXED_RATES_EXT | gl::NUM_TILING_TYPES_EXT | gl::TILING_TYPES_EXT
        );
        // Without `ARB_internalformat_query2`, there are only the sample counts of what can be drawn to.
        if !self.state.caps().has_enum(gl::INTERNALFORMAT_SUPPORTED) && !is_of_storage {
            let is_of_samples = matches!(name, gl::SAMPLES | gl::NUM_SAMPLE_COUNTS);
            ensure!(
                is_of_samples && !takes_any,
                InvalidEnum,
                "only the sample counts of multisampled targets can be queried"
            );
            self.renderable_format(format)
                .map(drop)
                .or_else(|error| if matches!(format, gl::RGB | gl::RGBA) { Ok(()) } else { Err(error) })?;
        }
        let format = if takes_any { self.internal_format(format) } else { self.renderable_format(format).ok() };
        let resource = format.map(|format| FormatOnTarget { format, target }).filter(FormatOnTarget::is_supported);
        if name == gl::SAMPLES {
            Value::list(resource.iter().flat_map(FormatOnTarget::sample_counts).take(count as usize)).write(out);
            return Ok(());
        }
        if name == gl::TILING_TYPES_EXT {
            Value::list(resource.iter().flat_map(FormatOnTarget::tilings).take(count as usize)).write(out);
            return Ok(());
        }
        let answer = resource.map_or(0.0, |resource| match resource.supports(name, self.state.has_fixed_function()) {
            Some(is_supported) => if is_supported { gl::FULL_SUPPORT } else { gl::NONE }.into(),
            None => resource.limit(name).unwrap_or_else(|| resource.property(name).into()),
        });
        if name == gl::MAX_COMBINED_DIMENSIONS && size_of::<T>() == 4 {
            // The 32-bit query gives the two halves of this one.
            let halves: [i32; 2] = bytemuck::cast(answer as u64);
            out.cast().fill(halves.into_iter().take(count as usize));
        } else if count > 0 {
            Value::from(answer).write(out);
        }
        Ok(())
    }
}
