//! The `glGet` names whose values never change: limits, and what the context is.

use rasterizer::{MAX_DIMENSION, MAX_WIDTH, SUBPIXEL_BITS};

use super::Value;
use crate::gl::{self, GLenum};
use crate::limits::*;
use crate::state::MAX_CLIENT_ATTRIB_STACK_DEPTH;
use crate::texture::GENERAL_COMPRESSED;
use crate::{Api, Context};

impl Context {
    fn context_flags(&self) -> u32 {
        let flags = [
            (self.config.forward_compatible, gl::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT),
            (self.config.debug, gl::CONTEXT_FLAG_DEBUG_BIT),
            (self.config.robust_access, gl::CONTEXT_FLAG_ROBUST_ACCESS_BIT),
            (self.config.no_error, gl::CONTEXT_FLAG_NO_ERROR_BIT),
        ];
        flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1).sum()
    }

    pub(super) fn constant_value(&self, name: GLenum) -> Option<Value> {
        Some(match name {
            gl::MAJOR_VERSION => self.caps.version.0.into(),
            gl::MINOR_VERSION => self.caps.version.1.into(),
            gl::CONTEXT_FLAGS => self.context_flags().into(),
            gl::CONTEXT_PROFILE_MASK if self.caps.api == Api::Core => gl::CONTEXT_CORE_PROFILE_BIT.into(),
            gl::CONTEXT_PROFILE_MASK => gl::CONTEXT_COMPATIBILITY_PROFILE_BIT.into(),
            gl::NUM_EXTENSIONS => self.caps.listed_extensions().count().into(),
            gl::STEREO => false.into(),
            gl::CONTEXT_ROBUST_ACCESS => self.config.robust_access.into(),
            gl::RESET_NOTIFICATION_STRATEGY if self.config.lose_context_on_reset => gl::LOSE_CONTEXT_ON_RESET.into(),
            gl::RESET_NOTIFICATION_STRATEGY => gl::NO_RESET_NOTIFICATION.into(),
            gl::CONTEXT_RELEASE_BEHAVIOR if !self.config.flush_on_release => gl::NONE.into(),
            gl::CONTEXT_RELEASE_BEHAVIOR => gl::CONTEXT_RELEASE_BEHAVIOR_FLUSH.into(),

            gl::SUBPIXEL_BITS | gl::VIEWPORT_SUBPIXEL_BITS => SUBPIXEL_BITS.into(),
            gl::MAX_VIEWPORTS => MAX_VIEWPORTS.into(),
            gl::VIEWPORT_BOUNDS_RANGE => VIEWPORT_BOUNDS.into(),
            gl::LAYER_PROVOKING_VERTEX | gl::VIEWPORT_INDEX_PROVOKING_VERTEX => gl::PROVOKING_VERTEX.into(),
            gl::PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED => true.into(),
            gl::MAX_VIEWS_OVR => crate::program::LIMITS.views.into(),
            gl::MAX_PATCH_VERTICES => MAX_PATCH_VERTICES.into(),
            gl::MAX_VERTEX_STREAMS => MAX_VERTEX_STREAMS.into(),
            gl::MAX_TRANSFORM_FEEDBACK_BUFFERS => MAX_TRANSFORM_FEEDBACK_BUFFERS.into(),
            gl::MAX_VIEWPORT_DIMS => [self.max_viewport_side(); 2].into(),
            gl::MAX_CLIP_PLANES => MAX_CLIP_PLANES.into(),
            gl::POINT_SIZE_RANGE | gl::ALIASED_POINT_SIZE_RANGE => [1.0, MAX_WIDTH].into(),
            gl::LINE_WIDTH_RANGE | gl::ALIASED_LINE_WIDTH_RANGE => [1.0, MAX_WIDTH].into(),
            gl::POINT_SIZE_GRANULARITY | gl::LINE_WIDTH_GRANULARITY => 0.125.into(),
            gl::MIN_FRAGMENT_INTERPOLATION_OFFSET => (-0.5).into(),
            gl::MAX_FRAGMENT_INTERPOLATION_OFFSET => 0.5.into(),
            gl::FRAGMENT_INTERPOLATION_OFFSET_BITS => SUBPIXEL_BITS.into(),

            gl::MAX_VERTEX_ATTRIBS | gl::MAX_VERTEX_ATTRIB_BINDINGS => MAX_VERTEX_ATTRIBS.into(),
            gl::MAX_VERTEX_ATTRIB_STRIDE => MAX_VERTEX_ATTRIB_STRIDE.into(),
            gl::MAX_VERTEX_ATTRIB_RELATIVE_OFFSET => MAX_VERTEX_ATTRIB_RELATIVE_OFFSET.into(),
            gl::MAX_ELEMENTS_VERTICES | gl::MAX_ELEMENTS_INDICES => MAX_ADVISED_ELEMENTS.into(),
            gl::MAX_UNIFORM_BUFFER_BINDINGS => MAX_UNIFORM_BUFFER_BINDINGS.into(),
            gl::UNIFORM_BUFFER_OFFSET_ALIGNMENT => UNIFORM_BUFFER_OFFSET_ALIGNMENT.into(),
            gl::MIN_MAP_BUFFER_ALIGNMENT => MIN_MAP_BUFFER_ALIGNMENT.into(),
            gl::MAX_SHADER_STORAGE_BUFFER_BINDINGS => MAX_SHADER_STORAGE_BUFFER_BINDINGS.into(),
            gl::SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT => SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT.into(),
            gl::MAX_ATOMIC_COUNTER_BUFFER_BINDINGS => MAX_ATOMIC_COUNTER_BUFFER_BINDINGS.into(),
            gl::MAX_ELEMENT_INDEX => u32::MAX.into(),
            // `glWaitSync` never gives up.
            gl::MAX_SERVER_WAIT_TIMEOUT => (i64::MAX as f64).into(),

            gl::MAX_TEXTURE_SIZE | gl::MAX_RECTANGLE_TEXTURE_SIZE => MAX_TEXTURE_SIZE.into(),
            gl::MAX_3D_TEXTURE_SIZE => MAX_3D_TEXTURE_SIZE.into(),
            gl::MAX_CUBE_MAP_TEXTURE_SIZE => MAX_CUBE_MAP_TEXTURE_SIZE.into(),
            gl::MAX_ARRAY_TEXTURE_LAYERS => MAX_ARRAY_TEXTURE_LAYERS.into(),
            gl::MAX_TEXTURE_BUFFER_SIZE => MAX_TEXTURE_BUFFER_SIZE.into(),
            gl::TEXTURE_BUFFER_OFFSET_ALIGNMENT => TEXTURE_BUFFER_OFFSET_ALIGNMENT.into(),
            gl::MAX_TEXTURE_LOD_BIAS => MAX_TEXTURE_LOD_BIAS.into(),
            gl::MAX_TEXTURE_MAX_ANISOTROPY => MAX_ANISOTROPY.into(),
            gl::MAX_TEXTURE_IMAGE_UNITS => MAX_TEXTURE_IMAGE_UNITS.into(),
            gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS => MAX_COMBINED_TEXTURE_IMAGE_UNITS.into(),
            gl::NUM_COMPRESSED_TEXTURE_FORMATS => GENERAL_COMPRESSED.len().into(),
            gl::COMPRESSED_TEXTURE_FORMATS => GENERAL_COMPRESSED.into(),

            gl::MAX_IMAGE_UNITS => MAX_IMAGE_UNITS.into(),
            gl::MAX_RENDERBUFFER_SIZE | gl::MAX_FRAMEBUFFER_WIDTH | gl::MAX_FRAMEBUFFER_HEIGHT => MAX_DIMENSION.into(),
            gl::MAX_FRAMEBUFFER_LAYERS => MAX_ARRAY_TEXTURE_LAYERS.into(),
            gl::MAX_DRAW_BUFFERS => MAX_DRAW_BUFFERS.into(),
            gl::MAX_COLOR_ATTACHMENTS => MAX_COLOR_ATTACHMENTS.into(),
            gl::MAX_DUAL_SOURCE_DRAW_BUFFERS | gl::MAX_SAMPLE_MASK_WORDS => 1.into(),
            gl::MAX_SAMPLES | gl::MAX_INTEGER_SAMPLES | gl::MAX_FRAMEBUFFER_SAMPLES | gl::MAX_IMAGE_SAMPLES => {
                max_samples().into()
            }
            gl::MAX_COLOR_TEXTURE_SAMPLES | gl::MAX_DEPTH_TEXTURE_SAMPLES => max_samples().into(),

            _ if !self.has_fixed_function() => return None,
            gl::MAX_TEXTURE_UNITS | gl::MAX_TEXTURE_COORDS => MAX_TEXTURE_COORDS.into(),
            gl::MAX_PIXEL_MAP_TABLE => MAX_PIXEL_MAP_TABLE.into(),
            gl::MAX_CLIENT_ATTRIB_STACK_DEPTH => MAX_CLIENT_ATTRIB_STACK_DEPTH.into(),
            gl::RGBA_MODE | gl::QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION => true.into(),
            gl::INDEX_MODE | gl::INDEX_BITS | gl::AUX_BUFFERS => 0.into(),
            _ => return None,
        })
    }
}
