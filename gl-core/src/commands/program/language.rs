//! What a context offers to its shaders, and the `glGet` names that report it.

use glsl_frontend::{Extensions, Limits, Options};

use super::workarounds;
use crate::caps::Api;
use crate::commands::Context;
use crate::limits;
use crate::objects::program::LIMITS;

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
        // Khronos's suite expects these of GLSL ES 3.10 in a desktop context, though none lists them.
        let is_lent =
            |name: &str| max_version != 0 && matches!(name, "GL_OES_sample_variables" | "GL_OES_shader_image_atomic");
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
