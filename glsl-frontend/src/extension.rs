//! The extensions that the language knows. A context chooses which of them it offers.

use crate::language::Version;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Desktop,
    Es,
    Both,
}

macro_rules! extensions {
    ($($family:ident: $($name:ident)*;)*) => {
        #[allow(non_camel_case_types, reason = "these are the registry's names")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Extension { $($($name,)*)* }

        const TABLE: &[(Extension, &str, Family)] =
            &[$($((Extension::$name, concat!("GL_", stringify!($name)), Family::$family),)*)*];
    };
}

extensions! {
    Desktop:
        AMD_conservative_depth AMD_shader_stencil_export AMD_shader_trinary_minmax AMD_vertex_shader_layer
        AMD_vertex_shader_viewport_index ARB_arrays_of_arrays ARB_compatibility ARB_compute_shader
        ARB_conservative_depth ARB_cull_distance ARB_derivative_control ARB_draw_buffers ARB_draw_instanced
        ARB_enhanced_layouts ARB_explicit_attrib_location ARB_explicit_uniform_location
        ARB_fragment_coord_conventions ARB_fragment_layer_viewport ARB_gpu_shader5 ARB_gpu_shader_fp64
        ARB_sample_shading ARB_separate_shader_objects ARB_shader_atomic_counters ARB_shader_bit_encoding
        ARB_shader_draw_parameters ARB_shader_image_load_store ARB_shader_image_size ARB_shader_stencil_export
        ARB_shader_storage_buffer_object ARB_shader_texture_image_samples ARB_shader_texture_lod
        ARB_shader_viewport_layer_array ARB_shading_language_420pack ARB_shading_language_packing
        ARB_tessellation_shader ARB_texture_cube_map_array ARB_texture_gather ARB_texture_multisample
        ARB_texture_query_levels ARB_texture_query_lod ARB_texture_rectangle ARB_uniform_buffer_object
        ARB_vertex_attrib_64bit ARB_viewport_array EXT_texture_array ARB_ES3_1_compatibility ARB_gpu_shader_int64
        ARB_shader_atomic_counter_ops ARB_shader_ballot ARB_shader_group_vote ARB_shader_precision
        ARB_shader_subroutine AMD_texture_texture4 EXT_gpu_shader4 EXT_shader_image_load_formatted
        ARB_post_depth_coverage NV_shader_atomic_float INTEL_shader_atomic_float_minmax
        ARB_shading_language_include ARB_shader_clock ARB_bindless_texture AMD_gpu_shader_int64
        ARB_compute_variable_group_size ARB_fragment_shader_interlock INTEL_shader_integer_functions2
        ARB_ES3_2_compatibility EXT_vertex_attrib_64bit FERROGL_translated_spirv;
    Es:
        EXT_draw_buffers EXT_frag_depth EXT_shader_texture_lod EXT_shadow_samplers OES_standard_derivatives
        OES_texture_3D
        EXT_blend_func_extended EXT_clip_cull_distance EXT_separate_shader_objects NV_image_formats
        OES_geometry_point_size OES_geometry_shader OES_gpu_shader5 OES_sample_variables OES_shader_image_atomic
        OES_shader_io_blocks OES_shader_multisample_interpolation OES_tessellation_point_size OES_tessellation_shader
        OES_texture_buffer OES_texture_cube_map_array OES_texture_storage_multisample_2d_array OES_viewport_array
        EXT_geometry_point_size EXT_geometry_shader EXT_gpu_shader5 EXT_shader_io_blocks EXT_tessellation_point_size
        EXT_tessellation_shader EXT_texture_buffer EXT_texture_cube_map_array
        ANDROID_extension_pack_es31a EXT_conservative_depth EXT_shader_group_vote EXT_shader_implicit_conversions
        EXT_texture_query_lod NV_draw_buffers NV_shader_noperspective_interpolation OES_EGL_image_external
        OES_EGL_image_external_essl3 EXT_primitive_bounding_box OES_primitive_bounding_box;
    Both:
        KHR_blend_equation_advanced MESA_shader_integer_functions OVR_multiview OVR_multiview2
        EXT_draw_instanced EXT_shader_integer_mix EXT_demote_to_helper_invocation
        EXT_texture_shadow_lod EXT_shader_framebuffer_fetch EXT_shader_framebuffer_fetch_non_coherent
        EXT_shader_clock ARM_shader_framebuffer_fetch_depth_stencil;
}

/// Enabling the first extension of a pair gives the second too, so that gates need name only one.
const IMPLIED: &[(Extension, Extension)] = {
    use Extension::*;
    &[
        (ANDROID_extension_pack_es31a, KHR_blend_equation_advanced),
        (ANDROID_extension_pack_es31a, OES_sample_variables),
        (ANDROID_extension_pack_es31a, OES_shader_image_atomic),
        (ANDROID_extension_pack_es31a, OES_shader_multisample_interpolation),
        (ANDROID_extension_pack_es31a, OES_texture_storage_multisample_2d_array),
        (ANDROID_extension_pack_es31a, EXT_geometry_shader),
        (ANDROID_extension_pack_es31a, EXT_gpu_shader5),
        (ANDROID_extension_pack_es31a, EXT_primitive_bounding_box),
        (ANDROID_extension_pack_es31a, EXT_tessellation_shader),
        (ANDROID_extension_pack_es31a, EXT_texture_buffer),
        (ANDROID_extension_pack_es31a, EXT_texture_cube_map_array),
        (AMD_gpu_shader_int64, ARB_gpu_shader_int64),
        (EXT_vertex_attrib_64bit, ARB_vertex_attrib_64bit),
        (OVR_multiview2, OVR_multiview),
        (EXT_conservative_depth, ARB_conservative_depth),
        (NV_draw_buffers, EXT_draw_buffers),
        (EXT_geometry_point_size, OES_geometry_point_size),
        (EXT_geometry_shader, OES_geometry_shader),
        (EXT_gpu_shader5, OES_gpu_shader5),
        (EXT_shader_io_blocks, OES_shader_io_blocks),
        (EXT_tessellation_point_size, OES_tessellation_point_size),
        (EXT_tessellation_shader, OES_tessellation_shader),
        (EXT_texture_buffer, OES_texture_buffer),
        (EXT_texture_cube_map_array, OES_texture_cube_map_array),
        (OES_geometry_shader, OES_shader_io_blocks),
        (OES_tessellation_shader, OES_shader_io_blocks),
    ]
};

impl Extension {
    /// The first version of GLSL ES that can use it.
    fn first_es_version(self) -> u16 {
        use Extension::*;
        match self {
            EXT_draw_buffers
            | EXT_frag_depth
            | EXT_shader_texture_lod
            | EXT_shadow_samplers
            | OES_standard_derivatives
            | OES_texture_3D
            | ARM_shader_framebuffer_fetch_depth_stencil
            | EXT_blend_func_extended
            | EXT_separate_shader_objects
            | EXT_shader_framebuffer_fetch
            | EXT_shader_framebuffer_fetch_non_coherent
            | KHR_blend_equation_advanced
            | NV_draw_buffers
            | OES_EGL_image_external
            | EXT_draw_instanced => 100,
            EXT_clip_cull_distance
            | EXT_shader_clock
            | OES_sample_variables
            | OES_shader_multisample_interpolation
            | EXT_shader_integer_mix
            | EXT_demote_to_helper_invocation
            | EXT_conservative_depth
            | EXT_shader_group_vote
            | EXT_texture_query_lod
            | MESA_shader_integer_functions
            | NV_shader_noperspective_interpolation
            | OES_EGL_image_external_essl3
            | OVR_multiview
            | OVR_multiview2
            | EXT_texture_shadow_lod => 300,
            _ => 310,
        }
    }
}

/// A set of language extensions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extensions(u128);

const _: () = assert!(TABLE.len() <= u128::BITS as usize);

impl Extensions {
    pub(crate) const NONE: Self = Self(0);

    /// The extensions whose names, such as `GL_ARB_draw_buffers`, pass `is_offered`.
    pub fn matching(is_offered: impl Fn(&str) -> bool) -> Self {
        TABLE.iter().filter(|row| is_offered(row.1)).fold(Self::NONE, |set, row| set.with(row.0))
    }

    pub(crate) const fn with(self, extension: Extension) -> Self {
        Self(self.0 | 1 << extension as u32)
    }

    pub(crate) fn without(self, extension: Extension) -> Self {
        Self(self.0 & !(1 << extension as u32))
    }

    pub(crate) fn contains(self, extension: Extension) -> bool {
        self.0 >> extension as u32 & 1 != 0
    }

    pub(crate) fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The members that apply to GLSL ES, or to desktop GLSL.
    pub(crate) fn of_family(self, es: bool) -> Self {
        let other = if es { Family::Desktop } else { Family::Es };
        TABLE.iter().filter(|row| row.2 == other).fold(self, |set, row| set.without(row.0))
    }

    /// The members that shaders of this version can use.
    pub(crate) fn of_version(self, version: Version) -> Self {
        let is_too_new = |extension: &Extension| version.es && version.number < extension.first_es_version();
        self.iter().map(|row| row.0).filter(is_too_new).fold(self.of_family(version.es), Self::without)
    }

    pub(crate) fn with_implied(self) -> Self {
        IMPLIED.iter().fold(self, |set, &(given, implied)| if set.contains(given) { set.with(implied) } else { set })
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = (Extension, &'static str)> {
        TABLE.iter().filter(move |row| self.contains(row.0)).map(|row| (row.0, row.1))
    }
}
