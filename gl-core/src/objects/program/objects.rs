//! The one table of shader and program objects, and their lifetimes (GL 4.6 §5.1.3).

use std::sync::Arc;

use glsl_frontend::LinkOptions;

use super::executable::Executable;
use super::{Compiled, ShaderKind};
use crate::GlResult;
use crate::objects::names::NameTable;

pub struct ShaderObject {
    pub kind: ShaderKind,
    pub source: Option<Arc<[u8]>>,
    /// A SPIR-V module, which takes the place of the source.
    pub module: Option<Arc<[u8]>>,
    pub compiled: Option<Arc<Compiled>>,
}

#[derive(Default)]
pub struct ProgramObject {
    pub shaders: Vec<u32>,
    pub options: LinkOptions,
    /// From the last link, if it succeeded.
    pub executable: Option<Arc<Executable>>,
    pub is_validated: bool,
    /// `GL_PROGRAM_BINARY_RETRIEVABLE_HINT` as it is set, and as it was at the last link.
    pub wants_binary_hint: bool,
    pub has_binary_hint: bool,
}

pub enum GlslContent {
    Shader(ShaderObject),
    Program(ProgramObject),
}

pub struct GlslObject {
    pub content: GlslContent,
    pub log: String,
    pub is_deleted: bool,
    /// The programs that a shader is attached to, or the contexts that use a program.
    holders: usize,
}

#[derive(Default)]
pub struct GlslObjects(NameTable<GlslObject>);

impl GlslObjects {
    pub fn create(&mut self, content: GlslContent) -> u32 {
        let name = self.0.reserve();
        self.0.insert(name, GlslObject { content, log: String::new(), is_deleted: false, holders: 0 });
        name
    }

    pub fn find(&self, name: u32) -> Option<&GlslObject> {
        self.0.get(name)
    }

    pub fn object(&mut self, name: u32) -> GlResult<&mut GlslObject> {
        self.0.get_mut(name).ok_or_else(|| gl_error!(InvalidValue, "{name} is neither a shader nor a program"))
    }

    pub fn shader(&mut self, name: u32) -> GlResult<&mut ShaderObject> {
        match &mut self.object(name)?.content {
            GlslContent::Shader(shader) => Ok(shader),
            GlslContent::Program(_) => bail!(InvalidOperation, "{name} is a program, not a shader"),
        }
    }

    pub fn program(&mut self, name: u32) -> GlResult<&mut ProgramObject> {
        match &mut self.object(name)?.content {
            GlslContent::Program(program) => Ok(program),
            GlslContent::Shader(_) => bail!(InvalidOperation, "{name} is a shader, not a program"),
        }
    }

    /// Keeps an object until a matching [`Self::release`].
    pub fn hold(&mut self, name: u32) {
        if let Some(object) = self.0.get_mut(name) {
            object.holders += 1;
        }
    }

    pub fn release(&mut self, name: u32) {
        if let Some(object) = self.0.get_mut(name) {
            object.holders -= 1;
            self.remove_if_unneeded(name);
        }
    }

    pub fn delete(&mut self, name: u32) -> GlResult {
        self.object(name)?.is_deleted = true;
        self.remove_if_unneeded(name);
        Ok(())
    }

    fn remove_if_unneeded(&mut self, name: u32) {
        if self.find(name).is_some_and(|object| object.is_deleted && object.holders == 0)
            && let Some(GlslObject { content: GlslContent::Program(program), .. }) = self.0.remove(name)
        {
            program.shaders.into_iter().for_each(|shader| self.release(shader));
        }
    }
}
