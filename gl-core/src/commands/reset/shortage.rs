//! What commands do once the system has no memory left and the driver's reserve runs low.

use crate::commands::Context;

/// The commands that still run: those that free memory, end something, or only tell.
#[rustfmt::skip]
const NEED_NO_MEMORY: [&str; 12] = [
    "glDelete", "glDetach", "glUseProgram", "glUnmap", "glEnd", "glPop", "glFinish", "glFlush", "glClientWaitSync",
    "glGet", "glIs", "glReadPixels",
];

impl Context {
    /// Lets queued work give its memory back. If that is not enough, it records an error and gives false.
    #[cold]
    pub(crate) fn admit_in_shortage(&mut self, command: &'static str) -> bool {
        self.backend.renderer.finish("memory is short");
        let is_admitted = reserve::recover() || NEED_NO_MEMORY.iter().any(|start| command.starts_with(start));
        if !is_admitted {
            self.cut_list_short();
            self.record_error(command, gl_error!(OutOfMemory, "the system has no memory left"));
        }
        is_admitted
    }
}
