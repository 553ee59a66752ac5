//! Checks that each layer of gl-core imports only from itself and from those below it.

use std::fs;

use anyhow::{Result, ensure};

use crate::workspace;

/// From the lowest up, with the top-level modules of each.
const LAYERS: [&[&str]; 6] = [
    &["abi", "error", "gl", "limits", "log", "settings", "value"],
    &["caps"],
    &["objects"],
    &["state"],
    &["draw"],
    &["commands"],
];

/// What the layers may take from the crate's root, and the module that each comes from. Any other name there would hide
/// its layer.
const FROM_THE_ROOT: [(&str, &str); 4] =
    [("ErrorCode", "error"), ("GlError", "error"), ("GlResult", "error"), ("Api", "caps")];

pub fn check() -> Result<()> {
    let (root, mut faults) = (workspace::root().join("gl-core/src"), Vec::new());
    for path in workspace::rust_files(&root)? {
        let file = path.strip_prefix(&root)?.to_string_lossy().replace('\\', "/");
        if file != "lib.rs" {
            let found = faults_in(&file, &fs::read_to_string(&path)?);
            faults.extend(found.into_iter().map(|fault| format!("gl-core/src/{file}: {fault}")));
        }
    }
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}

fn layer_of(name: &str) -> Option<usize> {
    let module = FROM_THE_ROOT.iter().find(|row| row.0 == name).map_or(name, |row| row.1);
    LAYERS.iter().position(|modules| modules.contains(&module))
}

/// Words, and each other character by itself. Comment lines and the tests at the end of a file are left out.
fn tokens(text: &str) -> Vec<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut tokens = Vec::new();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    for mut rest in lines.map(str::trim).filter(|line| !line.starts_with("//")) {
        while let Some(first) = rest.chars().next() {
            let word = rest.find(|letter| !is_word(letter)).unwrap_or(rest.len());
            let (token, after) = rest.split_at(word.max(first.len_utf8()));
            tokens.push(token);
            rest = after.trim_start();
        }
    }
    tokens
}

/// The first segment of a path, or of each path in a group.
fn heads<'a>(tokens: &[&'a str]) -> Vec<&'a str> {
    let ["{", ..] = tokens else { return tokens.iter().take(1).copied().collect() };
    let (mut heads, mut depth) = (Vec::new(), 0);
    for pair in tokens.windows(2) {
        depth += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        match (depth, pair) {
            (0, _) => break,
            (1, ["{" | ",", head]) if *head != "}" => heads.push(*head),
            _ => {}
        }
    }
    heads
}

/// `file` is relative to the crate's sources.
fn faults_in(file: &str, text: &str) -> Vec<String> {
    let modules: Vec<&str> = file.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect();
    let Some(own) = layer_of(modules[0]) else { return vec![format!("`{}` is in no layer", modules[0])] };
    let (tokens, up_to_root) = (tokens(text), ["super", ":", ":"].repeat(modules.len()));
    let paths = (0..tokens.len()).filter_map(|at| {
        tokens[at..].strip_prefix(&["crate", ":", ":"]).or_else(|| tokens[at..].strip_prefix(&up_to_root[..]))
    });
    let upward = paths.flat_map(heads).filter(|name| layer_of(name).is_none_or(|layer| layer > own));
    let mut faults: Vec<String> = upward.map(|name| format!("`{name}` is not in this layer or a lower one")).collect();
    if modules[0] == "commands" && tokens.contains(&"Dirty") {
        faults.push("a command names a dirty bit, which is the job of the state's setters".to_owned());
    }
    faults
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn imports_may_only_go_down() {
        let count = |file, text| faults_in(file, text).len();
        assert_eq!(count("state/mod.rs", "use crate::{GlResult, objects::{draw, x}};\n// crate::draw"), 0);
        assert_eq!(count("state/draw/modes.rs", "use super::super::draw;"), 0);
        assert_eq!(count("objects/buffer.rs", "fn f(state: &crate::state::GlState) {}"), 1);
        assert_eq!(count("state/mod.rs", "use crate::{\n    caps::{A, B},\n    draw,\n    Context,\n};"), 2);
        assert_eq!(count("draw/stream.rs", "use super::super::commands::Context;"), 1);
        assert_eq!(count("caps/mod.rs", "use crate::*;"), 1);
        assert_eq!(count("utils.rs", ""), 1);
        assert_eq!(count("commands/mod.rs", "use crate::objects::dirty::Dirty;"), 1);
    }

    #[test]
    fn gl_core_keeps_to_its_layers() {
        check().unwrap();
    }
}
