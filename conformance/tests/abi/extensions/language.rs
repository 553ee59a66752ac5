//! `#extension` takes every listed extension that has a name in the language, in every stage and version that can have it.

use conformance::gl;

use super::registry::{Api, listed};
use crate::shaders::compile;

const DESKTOP: &str = "AMD_conservative_depth AMD_gpu_shader_int64 AMD_shader_stencil_export AMD_shader_trinary_minmax
    AMD_texture_texture4 AMD_vertex_shader_layer AMD_vertex_shader_viewport_index
    ARB_ES3_1_compatibility ARB_ES3_2_compatibility ARB_arrays_of_arrays ARB_bindless_texture
    ARB_compute_shader ARB_compute_variable_group_size ARB_conservative_depth ARB_cull_distance
    ARB_derivative_control ARB_draw_buffers ARB_draw_instanced ARB_enhanced_layouts
    ARB_explicit_attrib_location ARB_explicit_uniform_location ARB_fragment_coord_conventions
    ARB_fragment_layer_viewport ARB_fragment_shader_interlock ARB_gpu_shader5 ARB_gpu_shader_fp64
    ARB_gpu_shader_int64 ARB_post_depth_coverage ARB_sample_shading ARB_separate_shader_objects
    ARB_shader_atomic_counter_ops ARB_shader_atomic_counters ARB_shader_ballot
    ARB_shader_bit_encoding ARB_shader_clock ARB_shader_draw_parameters ARB_shader_group_vote
    ARB_shader_image_load_store ARB_shader_image_size ARB_shader_precision ARB_shader_stencil_export
    ARB_shader_storage_buffer_object ARB_shader_subroutine ARB_shader_texture_image_samples
    ARB_shader_texture_lod ARB_shader_viewport_layer_array ARB_shading_language_420pack
    ARB_shading_language_include ARB_shading_language_packing ARB_tessellation_shader
    ARB_texture_cube_map_array ARB_texture_gather ARB_texture_multisample ARB_texture_query_levels
    ARB_texture_query_lod ARB_texture_rectangle ARB_uniform_buffer_object ARB_vertex_attrib_64bit
    ARB_viewport_array EXT_demote_to_helper_invocation EXT_draw_instanced
    EXT_shader_clock EXT_shader_framebuffer_fetch EXT_shader_framebuffer_fetch_non_coherent
    EXT_shader_image_load_formatted EXT_shader_integer_mix EXT_texture_array EXT_texture_shadow_lod
    EXT_vertex_attrib_64bit INTEL_shader_atomic_float_minmax INTEL_shader_integer_functions2
    KHR_blend_equation_advanced MESA_shader_integer_functions NV_shader_atomic_float OVR_multiview
    OVR_multiview2";
const COMPATIBILITY: &str = "ARB_compatibility EXT_gpu_shader4";
const ES_100: &str = "EXT_blend_func_extended EXT_draw_buffers EXT_draw_instanced EXT_frag_depth
    ARM_shader_framebuffer_fetch_depth_stencil EXT_separate_shader_objects EXT_shader_framebuffer_fetch
    EXT_shader_framebuffer_fetch_non_coherent EXT_shader_texture_lod EXT_shadow_samplers
    KHR_blend_equation_advanced NV_draw_buffers OES_EGL_image_external OES_standard_derivatives
    OES_texture_3D";
const ES_300: &str = "EXT_clip_cull_distance EXT_conservative_depth EXT_demote_to_helper_invocation
    EXT_shader_clock EXT_shader_group_vote EXT_shader_integer_mix EXT_texture_query_lod EXT_texture_shadow_lod
    MESA_shader_integer_functions NV_shader_noperspective_interpolation OES_EGL_image_external_essl3
    OES_sample_variables OES_shader_multisample_interpolation OVR_multiview OVR_multiview2";
const ES_310: &str = "ANDROID_extension_pack_es31a EXT_geometry_point_size EXT_geometry_shader EXT_gpu_shader5
    EXT_primitive_bounding_box EXT_shader_implicit_conversions EXT_shader_io_blocks
    EXT_tessellation_point_size EXT_tessellation_shader EXT_texture_buffer
    EXT_texture_cube_map_array NV_image_formats OES_geometry_point_size OES_geometry_shader
    OES_gpu_shader5 OES_primitive_bounding_box OES_shader_image_atomic OES_shader_io_blocks
    OES_tessellation_point_size OES_tessellation_shader OES_texture_buffer
    OES_texture_cube_map_array OES_texture_storage_multisample_2d_array OES_viewport_array";

/// Each stage, with the first versions of desktop GLSL and of GLSL ES that have it.
const STAGES: [(u32, [u16; 2]); 6] = [
    (gl::VERTEX_SHADER, [110, 100]),
    (gl::FRAGMENT_SHADER, [110, 100]),
    (gl::GEOMETRY_SHADER, [150, 310]),
    (gl::TESS_CONTROL_SHADER, [150, 310]),
    (gl::TESS_EVALUATION_SHADER, [150, 310]),
    (gl::COMPUTE_SHADER, [150, 310]),
];

#[test]
fn every_listed_extension_of_the_language_can_be_required() {
    let desktop = [110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460];
    let dialects = [
        (Api::Compatibility, &desktop[..], &[(110, DESKTOP), (110, COMPATIBILITY)][..]),
        (Api::Core, &desktop, &[(110, DESKTOP)]),
        (Api::Es, &[100, 300, 310, 320], &[(100, ES_100), (300, ES_300), (310, ES_310)]),
    ];
    for (api, versions, lists) in dialects {
        let (context, is_es) = (api.context(), api == Api::Es);
        let listed = listed(&context);
        for &version in versions {
            let due = lists.iter().filter(|list| list.0 <= version).flat_map(|list| list.1.split_whitespace());
            let names: Vec<String> = due.map(|name| format!("GL_{name}")).collect();
            let mut source = format!("#version {version}{}\n", if is_es && version > 100 { " es" } else { "" });
            for name in &names {
                assert!(listed.contains(name), "{api:?} does not list {name}");
                source += &format!("#extension {name} : require\n#if {name} != 1\n#error {name}\n#endif\n");
            }
            // A macro shows an extension that the lists above lack.
            for name in listed.iter().filter(|name| !names.contains(name)) {
                source += &format!("#ifdef {name}\n#error {name}\n#endif\n");
            }
            source += "void main() {}";
            for (stage, _) in STAGES.into_iter().filter(|stage| stage.1[usize::from(is_es)] <= version) {
                assert_eq!(
                    compile(stage, &source).map(|compiled| compiled.1),
                    Ok(String::new()),
                    "{api:?} {version} {stage:#x}"
                );
            }
        }
    }
}

#[test]
fn a_control_shader_can_write_a_bounding_box_under_each_of_its_names() {
    let _context = Api::Core.context();
    let control = |header: &str, suffix: &str| {
        let source = format!(
            "#version {header}\nlayout(vertices = 3) out; void main() {{ gl_BoundingBox{suffix}[1] = vec4(1); }}"
        );
        compile(gl::TESS_CONTROL_SHADER, &source).is_ok()
    };
    assert!(control("450\n#extension GL_ARB_ES3_2_compatibility : require", "") && !control("450", ""));
    let _context = Api::Es.context();
    assert!(control("320 es", ""));
    for suffix in ["EXT", "OES"] {
        let header = format!("320 es\n#extension GL_{suffix}_primitive_bounding_box : require");
        assert!(control(&header, suffix) && !control("320 es", suffix));
    }
}
