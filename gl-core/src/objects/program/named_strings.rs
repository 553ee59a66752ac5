//! The tree of strings that shaders can `#include` (ARB_shading_language_include).

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

/// By absolute path, without `.` and `..`.
#[derive(Default)]
pub struct NamedStrings(Mutex<FxHashMap<String, Arc<[u8]>>>);

/// An absolute path without `.` and `..`, if it is valid. The root is empty.
pub fn resolve(path: &str) -> Option<String> {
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

impl NamedStrings {
    pub fn define(&self, name: String, text: Arc<[u8]>) {
        self.0.lock().insert(name, text);
    }

    pub fn delete(&self, name: &str) {
        self.0.lock().remove(name);
    }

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
