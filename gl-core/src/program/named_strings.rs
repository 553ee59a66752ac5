//! The tree of strings that shaders can `#include` (ARB_shading_language_include).

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::not_negative;
use crate::abi::{In, Out};
use crate::gl::{self, GLenum};
use crate::{Context, GlError, GlResult};

/// By absolute path, without `.` and `..`.
#[derive(Default)]
pub(super) struct NamedStrings(Mutex<FxHashMap<String, Arc<[u8]>>>);

/// An absolute path without `.` and `..`, if it is valid. The root is empty.
fn resolve(path: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in path.strip_prefix('/')?.split_terminator('/') {
        let is_valid = |byte: u8| (byte == b' ' || byte.is_ascii_graphic()) && !b"\"'#$<>@\\`".contains(&byte);
        match part {
            "." => {}
            ".." => _ = parts.pop(),
            _ if part.is_empty() || !part.bytes().all(is_valid) => return None,
            _ => parts.extend([part]),
        }
    }
    Some(parts.into_iter().flat_map(|part| ["/", part]).collect())
}

/// A string that ends in a NUL if its length is negative.
fn counted<'a>(length: i32, text: In<u8>) -> &'a [u8] {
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

impl NamedStrings {
    /// Looks for a relative path first beside the string that includes it, and then under each search path.
    pub fn search(&self, path: &str, beside: Option<&str>, search_paths: &[String]) -> Option<(String, Arc<[u8]>)> {
        let find =
            |path: &str| resolve(path).and_then(|name| self.0.lock().get(&name).cloned().map(|text| (name, text)));
        if path.starts_with('/') {
            return find(path);
        }
        let folder = beside.and_then(|name| name.rsplit_once('/')).map(|(folder, _)| folder);
        folder
            .into_iter()
            .chain(search_paths.iter().map(String::as_str))
            .find_map(|folder| find(&format!("{folder}/{path}")))
    }
}

impl Context {
    fn named_string(&self, length: i32, name: In<u8>) -> GlResult<(String, Arc<[u8]>)> {
        let name = string_name(length, name)?;
        let found = self.shared.programs.named_strings.search(&name, None, &[]);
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
        self.shared
            .programs
            .named_strings
            .0
            .lock()
            .insert(string_name(name_length, name)?, counted(length, text).into());
        Ok(())
    }

    /// `glDeleteNamedStringARB`.
    pub fn delete_named_string(&mut self, length: i32, name: In<u8>) -> GlResult {
        let (name, _) = self.named_string(length, name)?;
        self.shared.programs.named_strings.0.lock().remove(&name);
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
    pub fn compile_shader_include(&mut self, shader: u32, count: i32, paths: In<In<u8>>, lengths: In<i32>) -> GlResult {
        let count = not_negative(count, "count")?;
        ensure!(count == 0 || !paths.is_null(), InvalidValue, "the array of paths is null");
        let paths =
            paths.iter(count).enumerate().map(|(index, path)| search_path(lengths.get(index).unwrap_or(-1), path));
        let paths = paths.collect::<GlResult<Vec<_>>>()?;
        ensure!(self.is_shader(shader), InvalidOperation, "{shader} is not a shader");
        self.compile_with_search_paths(shader, &paths)
    }
}
