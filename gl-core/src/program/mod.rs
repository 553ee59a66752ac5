//! Shader and program objects (GL 4.6 §7).

mod binary;
mod blocks;
mod cache;
mod executable;
mod handles;
mod interface;
mod interface_kinds;
mod language;
mod linking;
mod named_strings;
mod objects;
mod pipelines;
mod queries;
mod reflection;
mod resources;
mod shaders;
mod spirv;
mod subroutines;
mod type_names;
mod uniforms;
mod usage;
mod workarounds;

use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};

pub(crate) use self::executable::Executable;
pub(crate) use self::language::LIMITS;
use self::objects::Objects;
pub(crate) use self::usage::State;
use crate::{Context, GlResult};

#[derive(Default)]
pub(crate) struct Shared {
    objects: Arc<Mutex<Objects>>,
    named_strings: named_strings::NamedStrings,
}

impl Context {
    fn program_objects(&self) -> MutexGuard<'_, Objects> {
        self.shared.programs.objects.lock()
    }

    /// The result of a program's last link, if it succeeded.
    fn last_link(&self, program: u32) -> GlResult<Option<Arc<Executable>>> {
        Ok(self.program_objects().program(program)?.executable.clone())
    }

    /// The same, where a program that is not linked has no resources.
    fn linked_or_empty(&self, program: u32) -> GlResult<Arc<Executable>> {
        Ok(self.last_link(program)?.unwrap_or_default())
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
