//! Shader and program objects (GL 4.6 §7).

mod blocks;
mod executable;
mod handles;
mod language;
mod linking;
mod objects;
mod queries;
mod reflection;
mod shaders;
mod type_names;
mod uniforms;

use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};

pub(crate) use self::executable::Executable;
use self::objects::Objects;
use crate::{Context, GlResult};

#[derive(Default)]
pub(crate) struct State {
    current: Option<Current>,
}

#[derive(Default)]
pub(crate) struct Shared {
    objects: Arc<Mutex<Objects>>,
}

/// The program in use. It keeps a deleted program alive, and so must not be dropped while the objects are locked.
struct Current {
    name: u32,
    /// It outlasts a later link that fails.
    executable: Arc<Executable>,
    objects: Arc<Mutex<Objects>>,
}

impl Drop for Current {
    fn drop(&mut self) {
        self.objects.lock().release(self.name);
    }
}

impl State {
    #[inline]
    pub fn executable(&self) -> Option<&Executable> {
        self.current.as_ref().map(|current| &*current.executable)
    }

    pub fn current_name(&self) -> u32 {
        self.current.as_ref().map_or(0, |current| current.name)
    }
}

impl Context {
    fn program_objects(&self) -> MutexGuard<'_, Objects> {
        self.shared.programs.objects.lock()
    }

    /// The result of a program's last link, if it succeeded.
    fn last_link(&self, program: u32) -> GlResult<Option<Arc<Executable>>> {
        Ok(self.program_objects().program(program)?.executable.clone())
    }

    fn linked(&self, program: u32) -> GlResult<Arc<Executable>> {
        self.last_link(program)?.ok_or_else(|| gl_error!(InvalidOperation, "program {program} is not linked"))
    }
}

/// A count or a buffer size from the API.
fn not_negative(value: i32, parameter: &str) -> GlResult<usize> {
    usize::try_from(value).map_err(|_| gl_error!(InvalidValue, "{parameter} ({value}) is negative"))
}

/// The size of a buffer for a string and its NUL, or zero for an empty string.
fn string_size(text: &[u8]) -> usize {
    text.len() + usize::from(!text.is_empty())
}
