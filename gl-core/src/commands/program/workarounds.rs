//! Mesa's options for programs with faulty shaders. They are read from the environment once in a process.

use glsl_frontend::Workarounds;
use work_queue::Lazy;

use crate::settings::variable;

pub fn get() -> Workarounds {
    static WORKAROUNDS: Lazy<Workarounds> = Lazy::new(|| Workarounds {
        lends_120_to_110: is_on("allow_glsl_120_subset_in_110"),
        redeclares_builtins: is_on("allow_glsl_builtin_variable_redeclaration"),
        mixes_interpolation: is_on("allow_glsl_cross_stage_interpolation_mismatch"),
        takes_late_extensions: is_on("allow_glsl_extension_directive_midshader"),
        enables_extensions: is_on("force_glsl_extensions_warn"),
        forces_compatibility: is_on("force_compat_shaders"),
        forced_version: variable("force_glsl_version", "a version of GLSL such as 130, or 0", parse_version).flatten(),
    });
    *WORKAROUNDS
}

fn is_on(name: &str) -> bool {
    variable(name, "true or false", |text| text.parse().ok()).unwrap_or(false)
}

/// Zero forces no version.
fn parse_version(text: &str) -> Option<Option<u16>> {
    let number = text.parse().ok().filter(|number| *number == 0 || glsl_frontend::DESKTOP_VERSIONS.contains(number))?;
    Some((number != 0).then_some(number))
}
