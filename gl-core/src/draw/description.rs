//! What reports, statistics and traces call an object.

use shader_ir::Stage;

use crate::gl::{self, GLenum};
use crate::state::GlState;

/// Such as `buffer 3 "particles"`.
pub fn describe(gl_state: &GlState, kind: GLenum, name: u32) -> String {
    let noun = match kind {
        gl::BUFFER => "buffer",
        gl::TEXTURE => "texture",
        gl::SHADER => "shader",
        _ => "program",
    };
    match gl_state.shared().labels.lock().get(&(kind, name)) {
        Some(label) => format!("{noun} {name} \"{}\"", String::from_utf8_lossy(label)),
        None => format!("{noun} {name}"),
    }
}

/// Such as `program 3 "sky"`, or `program 4 and program 5` for a pipeline.
pub fn describe_shaders(gl_state: &GlState, stages: &[Stage]) -> String {
    let of_stage = |&stage: &Stage| match gl_state.program().executable_for(stage) {
        Some(executable) => Some(describe(gl_state, gl::PROGRAM, executable.name)),
        None => gl_state.stage_code(stage).map(|_| "ARB programs".to_owned()),
    };
    let mut parts: Vec<String> = stages.iter().filter_map(of_stage).collect();
    parts.dedup();
    if parts.is_empty() { "fixed function".to_owned() } else { parts.join(" and ") }
}
