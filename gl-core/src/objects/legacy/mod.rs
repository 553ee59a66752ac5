//! The programs of the compatibility profile that are not GLSL.

pub(crate) mod assembly;
pub(crate) mod fragment_shader;
