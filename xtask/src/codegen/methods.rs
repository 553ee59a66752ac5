//! Finds the methods of gl-core's `Context` that serve commands.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result, ensure};
use syn::{Attribute, Expr, ImplItem, Item, Lit, Meta, Signature, Type};

use super::registry::Registry;
use crate::workspace;

pub struct Methods {
    /// By the command names that doc comments give.
    pub named: BTreeMap<String, Signature>,
    /// From a core command's name to the named command that serves its aliases.
    by_canonical: BTreeMap<String, String>,
}

impl Methods {
    /// The named command whose shim serves `command`: itself, or one of its aliases.
    pub fn serving(&self, registry: &Registry, command: &str) -> Option<&str> {
        if let Some((name, _)) = self.named.get_key_value(command) {
            return Some(name);
        }
        self.by_canonical.get(&registry.commands.get(command)?.canonical).map(String::as_str)
    }
}

pub fn scan(registry: &Registry) -> Result<Methods> {
    let mut named = BTreeMap::new();
    for path in workspace::rust_files(&workspace::root().join("gl-core/src"))? {
        let text = fs::read_to_string(&path)?;
        if !text.contains("/// `gl") {
            continue;
        }
        let file = syn::parse_file(&text).with_context(|| format!("cannot parse {}", path.display()))?;
        for method in file.items.iter().flat_map(context_methods) {
            for command in served_commands(&doc_comment(&method.attrs)) {
                ensure!(registry.commands.contains_key(&command), "{}: there is no command {command}", path.display());
                let earlier = named.insert(command.clone(), method.sig.clone());
                ensure!(earlier.is_none(), "{}: {command} is served twice", path.display());
            }
        }
    }
    // In reverse order a core name comes after its suffixed aliases, and so wins.
    let by_canonical =
        named.keys().rev().map(|name| (registry.commands[name].canonical.clone(), name.clone())).collect();
    Ok(Methods { named, by_canonical })
}

fn context_methods(item: &Item) -> Vec<&syn::ImplItemFn> {
    let Item::Impl(block) = item else { return Vec::new() };
    if type_name(&block.self_ty).as_deref() != Some("Context") {
        return Vec::new();
    }
    let functions =
        block.items.iter().filter_map(|item| if let ImplItem::Fn(method) = item { Some(method) } else { None });
    functions.filter(|method| matches!(method.vis, syn::Visibility::Public(_))).collect()
}

/// The last segment of a type's path, without its arguments.
pub fn type_name(kind: &Type) -> Option<String> {
    let Type::Path(path) = kind else { return None };
    Some(path.path.segments.last()?.ident.to_string())
}

pub fn doc_comment(attributes: &[Attribute]) -> String {
    let line = |attribute: &Attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
            _ => None,
        },
        _ => None,
    };
    attributes.iter().filter_map(line).collect()
}

/// The names in the run of backquoted patterns that a doc comment begins with.
pub fn served_commands(doc: &str) -> Vec<String> {
    let mut commands = Vec::new();
    let mut rest = doc.trim_start();
    while let Some((pattern, after)) = rest.strip_prefix('`').and_then(|quoted| quoted.split_once('`')) {
        if !["gl", "egl", "OSMesa", "__"].iter().any(|prefix| pattern.starts_with(prefix)) || pattern.starts_with("gl_")
        {
            break;
        }
        commands.extend(expand_braces(&pattern.replace(' ', "")));
        let Some(next) = after.strip_prefix(',') else { break };
        rest = next.trim_start();
    }
    commands
}

pub fn expand_braces(pattern: &str) -> Vec<String> {
    let Some((head, rest)) = pattern.split_once('{') else { return vec![pattern.to_owned()] };
    let (choices, tail) = rest.split_once('}').unwrap_or((rest, ""));
    choices.split(',').flat_map(|choice| expand_braces(&format!("{head}{choice}{tail}"))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_doc_comment_names_commands_only_at_its_start() {
        let doc = " `glRect{f,i}{,v}`, `glEnd`. Unlike `glBegin`.";
        assert_eq!(served_commands(doc), ["glRectf", "glRectfv", "glRecti", "glRectiv", "glEnd"]);
        assert!(served_commands(" Used by `glEnd`.").is_empty());
        assert!(served_commands(" `gl_Fog` as a uniform.").is_empty());
    }
}
