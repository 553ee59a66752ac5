//! Generates the driver's table of entry points, and the list of their names in the same order.

use std::collections::BTreeMap;
use std::fs;
use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};
use syn::Item;

use super::BANNER;
use super::methods::{Methods, doc_comment, expand_braces, served_commands};
use super::registry::{Prototype, Registry};
use crate::workspace;

/// Names that GLVND's libGL.so.1 exports although the registry lacks them.
const UNREGISTERED: &str = include_str!("unregistered.txt");

const UNIX_MODULES: [&str; 3] = ["crate::egl", "crate::glvnd", "crate::glx"];

/// The commands that `opengl32.dll` exports, in the order of an installable client driver's table.
pub static WINDOWS_COMMANDS: LazyLock<Vec<String>> = LazyLock::new(|| {
    include_str!("dispatch_order.txt")
        .split_whitespace()
        .flat_map(|pattern| expand_braces(&format!("gl{pattern}")))
        .collect()
});

#[derive(Default)]
pub struct Export {
    /// The path of the function behind the name, if it is built.
    function: Option<String>,
    /// The APIs that have it as a core command.
    apis: Vec<String>,
    /// The size of its arguments on 32-bit Windows, if the registry has its prototype.
    stack_words: Option<usize>,
}

pub fn collect(registry: &Registry, methods: &Methods) -> Result<BTreeMap<String, Export>> {
    let registered = registry.commands.keys().chain(&registry.glx_commands).map(String::as_str);
    let mut exports = BTreeMap::new();
    for name in registered.chain(UNREGISTERED.split_whitespace()) {
        let function = methods.serving(registry, name).map(|shim| format!("s::{shim}"));
        let words = |name: &str| registry.commands.get(name).map(Prototype::stack_words);
        let shim_words = methods.serving(registry, name).and_then(words);
        ensure!(shim_words.is_none() || shim_words == words(name), "{name} has other arguments than its alias");
        exports.insert(name.to_owned(), Export { function, apis: Vec::new(), stack_words: words(name) });
    }
    for (name, function) in window_system_functions()? {
        exports.entry(name).or_default().function = Some(function);
    }
    for version in &registry.versions {
        for name in &version.commands {
            let apis = &mut exports.entry(name.clone()).or_default().apis;
            if !apis.contains(&version.api) {
                apis.push(version.api.clone());
            }
        }
    }
    Ok(exports)
}

/// gl-icd's handwritten `extern "C"` functions. As in gl-core, the doc comment begins with the names served.
fn window_system_functions() -> Result<Vec<(String, String)>> {
    let source = workspace::root().join("gl-icd/src");
    let mut functions = Vec::new();
    for path in workspace::rust_files(&source)?.into_iter().filter(|path| !path.starts_with(source.join("generated"))) {
        let file =
            syn::parse_file(&fs::read_to_string(&path)?).with_context(|| format!("cannot parse {}", path.display()))?;
        let module = path.strip_prefix(&source)?.with_extension("").to_string_lossy().replace('/', "::");
        for item in &file.items {
            let Item::Fn(function @ syn::ItemFn { sig: syn::Signature { abi: Some(_), .. }, .. }) = item else {
                continue;
            };
            let path = format!("crate::{}::{}", module.trim_end_matches("::mod"), function.sig.ident);
            functions
                .extend(served_commands(&doc_comment(&function.attrs)).into_iter().map(|name| (name, path.clone())));
        }
    }
    Ok(functions)
}

pub fn table(exports: &BTreeMap<String, Export>) -> String {
    let mut text = format!("{BANNER}\nuse super::shims as s;\nuse crate::exports::{{EntryPoint as E, unbuilt}};\n\n");
    text += "/// In the order of `exports.txt`. The libraries that programs load jump through it.\n";
    text +=
        &format!("#[unsafe(export_name = \"ferrogl_entry_points\")]\npub static TABLE: [E; {}] = [\n", exports.len());
    for (index, export) in exports.values().enumerate() {
        let words = export.stack_words.unwrap_or(0);
        let function = export.function.clone().unwrap_or_else(|| format!("unbuilt::<{index}, {words}>"));
        // On 32-bit Windows a function removes its own arguments, so one with no prototype cannot stand in.
        let has_no_prototype = export.function.is_none() && export.stack_words.is_none();
        text += &match has_no_prototype || UNIX_MODULES.iter().any(|module| function.starts_with(module)) {
            true => format!("#[cfg(unix)] E({function} as _), #[cfg(windows)] E(std::ptr::null()),\n"),
            false => format!("E({function} as _),\n"),
        };
    }
    let entries: Vec<String> = WINDOWS_COMMANDS.iter().map(|name| format!("E(s::{name} as _),\n")).collect();
    text += "];\n\n#[cfg(windows)]\npub static DISPATCH: crate::wgl::DispatchTable = crate::wgl::DispatchTable {\n";
    text + &format!("count: {}, entries: [\n{}]}};\n", entries.len(), entries.concat())
}

/// One line for each entry point: its name, then the APIs that have it as a core command.
pub fn list(exports: &BTreeMap<String, Export>) -> String {
    exports
        .iter()
        .map(|(name, export)| export.apis.iter().fold(name.clone(), |line, api| line + " " + api) + "\n")
        .collect()
}
