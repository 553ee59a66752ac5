//! The tree of strings that shaders can `#include` (ARB_shading_language_include).

use std::sync::Arc;

use crate::abi::{In, InList, Out};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::program::named_strings::resolve;
use crate::objects::program::not_negative;
use crate::{GlError, GlResult};

/// A string that ends in a NUL if its length is negative.
fn counted<'a>(length: i32, text: In<'a, u8>) -> &'a [u8] {
    usize::try_from(length).map_or_else(|_| text.c_string(), |length| text.bytes(length))
}

fn search_path(length: i32, path: In<u8>) -> GlResult<String> {
    let path = String::from_utf8_lossy(counted(length, path));
    resolve(&path)
        .filter(|_| path == "/" || !path.ends_with('/'))
        .ok_or_else(|| gl_error!(InvalidValue, "`{path}` is not a valid path that starts with `/`"))
}

fn string_name(length: i32, name: In<u8>) -> GlResult<String> {
    ensure!(!counted(length, name).ends_with(b"/"), InvalidValue, "the name ends in `/`");
    search_path(length, name)
}

impl Context {
    fn named_string(&self, length: i32, name: In<u8>) -> GlResult<(String, Arc<[u8]>)> {
        let name = string_name(length, name)?;
        let found = self.state.shared().programs.named_strings.search(&name, None, &[]);
        found.ok_or_else(|| gl_error!(InvalidOperation, "there is no named string `{name}`"))
    }

    /// `glNamedStringARB`.
    pub fn set_named_string(
        &mut self,
        kind: GLenum,
        name_length: i32,
        name: In<u8>,
        length: i32,
        text: In<u8>,
    ) -> GlResult {
        ensure!(kind == gl::SHADER_INCLUDE_ARB, InvalidValue, "type must be GL_SHADER_INCLUDE_ARB");
        ensure!(!text.is_null(), InvalidValue, "string is null");
        self.state
            .shared()
            .programs
            .named_strings
            .define(string_name(name_length, name)?, counted(length, text).into());
        Ok(())
    }

    /// `glDeleteNamedStringARB`.
    pub fn delete_named_string(&mut self, length: i32, name: In<u8>) -> GlResult {
        let (name, _) = self.named_string(length, name)?;
        self.state.shared().programs.named_strings.delete(&name);
        Ok(())
    }

    /// `glIsNamedStringARB`.
    pub fn is_named_string(&mut self, length: i32, name: In<u8>) -> bool {
        self.named_string(length, name).is_ok()
    }

    /// `glGetNamedStringARB`.
    pub fn get_named_string(
        &mut self,
        name_length: i32,
        name: In<u8>,
        capacity: i32,
        length: Out<i32>,
        text: Out<u8>,
    ) -> GlResult {
        text.set_string(&self.named_string(name_length, name)?.1, not_negative(capacity, "bufSize")?, length);
        Ok(())
    }

    /// `glGetNamedStringivARB`.
    pub fn get_named_string_parameter(
        &mut self,
        length: i32,
        name: In<u8>,
        parameter: GLenum,
        value: Out<i32>,
    ) -> GlResult {
        let (_, text) = self.named_string(length, name)?;
        let found = match parameter {
            gl::NAMED_STRING_LENGTH_ARB => text.len() as i32 + 1,
            gl::NAMED_STRING_TYPE_ARB => gl::SHADER_INCLUDE_ARB as i32,
            _ => return Err(GlError::bad_enum("pname", parameter)),
        };
        value.set(0, found);
        Ok(())
    }

    /// `glCompileShaderIncludeARB`.
    pub fn compile_shader_include(&mut self, shader: u32, count: i32, paths: InList, lengths: In<i32>) -> GlResult {
        let count = not_negative(count, "count")?;
        ensure!(count == 0 || !paths.is_null(), InvalidValue, "the array of paths is null");
        let paths =
            paths.iter(count).enumerate().map(|(index, path)| search_path(lengths.get(index).unwrap_or(-1), path));
        let paths = paths.collect::<GlResult<Vec<_>>>()?;
        ensure!(self.is_shader(shader), InvalidOperation, "{shader} is not a shader");
        self.compile_with_search_paths(shader, &paths)
    }
}
