//! What a context offers to its shaders, and the `glGet` names that report it.

use glsl_frontend::{Extensions, Limits, Options};

use super::workarounds;
use crate::caps::Api;
use crate::commands::Context;
use crate::limits;
use crate::objects::program::LIMITS;

/// The extensions that became GLSL ES 3.20. A desktop context lists none of them, but programs and Khronos's suite use
/// them in its GLSL ES 3.10.
const LENT_TO_ES: [&str; 13] = [
    "geometry_point_size",
    "geometry_shader",
    "gpu_shader5",
    "primitive_bounding_box",
    "sample_variables",
    "shader_image_atomic",
    "shader_io_blocks",
    "shader_multisample_interpolation",
    "tessellation_point_size",
    "tessellation_shader",
    "texture_buffer",
    "texture_cube_map_array",
    "texture_storage_multisample_2d_array",
];

impl Context {
    /// The newest GLSL ES that a desktop context takes.
    fn es_language_version(&self) -> u16 {
        let versions = [
            ("GL_ARB_ES3_2_compatibility", 320),
            ("GL_ARB_ES3_1_compatibility", 310),
            ("GL_ARB_ES3_compatibility", 300),
            ("GL_ARB_ES2_compatibility", 100),
        ];
        versions
            .into_iter()
            .find(|(extension, _)| self.state.caps().has_extension(extension))
            .map_or(0, |(_, version)| version)
    }

    /// What may follow `#version`, from the newest on. The empty string stands for a shader with no directive.
    pub(crate) fn language_versions(&self) -> Vec<String> {
        self.language_options().versions()
    }

    pub(super) fn language_options(&self) -> Options {
        let version = self.state.caps().language_version();
        let (max_version, max_es_version) =
            if self.state.caps().api == Api::Es { (0, version) } else { (version, self.es_language_version()) };
        let is_lent = |name: &str| {
            let feature = name.strip_prefix("GL_OES_").or(name.strip_prefix("GL_EXT_"));
            max_version != 0 && feature.is_some_and(|feature| LENT_TO_ES.contains(&feature))
        };
        let extensions = Extensions::matching(|name| self.state.caps().has_extension(name) || is_lent(name));
        let limits = Limits { image_samples: limits::max_samples(), ..LIMITS };
        Options {
            max_version,
            max_es_version,
            compatibility: self.state.has_fixed_function(),
            extensions,
            limits,
            workarounds: workarounds::get(),
            is_checked: self.backend.checker.is_some(),
        }
    }
}
