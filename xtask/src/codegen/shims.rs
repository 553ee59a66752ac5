//! Generates the C entry point of each command that gl-core serves.
//!
//! Most shims only pack their arguments into words for one shared dispatcher, which keeps them small and lets a
//! display list store any call. Those that specify vertices call their method directly, for speed.

use anyhow::{Context, Result, ensure};
use syn::{FnArg, GenericParam, ReturnType, Signature, Type};

use super::methods::{Methods, type_name};
use super::registry::{CType, Prototype, Registry};
use super::{BANNER, classes};

const HEADER: &str = "\
#![allow(non_snake_case, unused, clippy::all, clippy::undocumented_unsafe_blocks)]

use gl_core::command::{Command, Listing::*, Payload, Word as _, read_array};
use gl_core::abi::FromGl;

use crate::dispatch::*;

";

pub fn module(registry: &Registry, methods: &Methods) -> Result<String> {
    let mut text = format!("{BANNER}{HEADER}");
    for (name, method) in &methods.named {
        let command = &registry.commands[name];
        let is_legacy = registry.legacy.contains(&command.canonical);
        text += &shim(command, method, is_legacy).with_context(|| format!("{name} (Context::{})", method.ident))?;
    }
    Ok(text)
}

fn shim(command: &Prototype, method: &Signature, is_legacy: bool) -> Result<String> {
    let name = &command.name;
    let each = |render: &dyn Fn(usize, &CType) -> String| -> Vec<String> {
        command.parameters.iter().enumerate().map(|(index, parameter)| render(index, &parameter.kind)).collect()
    };
    let parameters = each(&|index, kind| format!("a{index}: {}", kind.rust())).join(", ");
    let head = format!("pub unsafe extern \"C\" fn {name}({parameters})");
    if classes::specifies_vertices(command) {
        let call = call(command, method, &each(&|index, _| format!("a{index}")))?;
        return Ok(format!("{head} {{ specify_vertex(\"{name}\", {is_legacy}, move |c| unsafe {{ {call} }}) }}\n"));
    }

    let call = call(command, method, &each(&|index, kind| format!("<{}>::from_word(w[{index}])", kind.rust())))?;
    let mut descriptor = format!(
        "Command::new(\"{name}\", {}, |c, w| unsafe {{ Ok({call}?.into_word()) }})",
        classes::listing(command)?
    );
    let returns_location = command.result.rust() == "i32";
    let marks = [
        (is_legacy, ".legacy()"),
        (classes::is_allowed_inside_primitives(command), ".inside_primitives()"),
        (returns_location, ".failing_with(-1)"),
    ];
    descriptor.extend(marks.into_iter().filter_map(|(applies, mark)| applies.then_some(mark)));
    let returns_nothing = command.result.is_void && command.result.pointers == 0;
    let result = if returns_nothing { "()".to_owned() } else { command.result.rust() };
    let words = each(&|index, _| format!("a{index}.into_word()")).join(", ");
    let execute = match name.as_str() {
        "glFlush" | "glFinish" => "execute_and_show",
        "glViewport" => "execute_viewport",
        _ => "execute",
    };
    Ok(format!(
        "{head} -> {result} {{ static C: Command = {descriptor}; <{result}>::from_word(unsafe {{ {execute}(&C, &[{words}]) }}) }}\n"
    ))
}

/// The call of `method` on the context `c`, given an expression for each C argument. It yields a `GlResult`.
fn call(command: &Prototype, method: &Signature, values: &[String]) -> Result<String> {
    let inputs: Vec<&Type> = method
        .inputs
        .iter()
        .filter_map(|input| if let FnArg::Typed(typed) = input { Some(&*typed.ty) } else { None })
        .collect();
    let gathers = matches!(inputs.last(), Some(Type::Array(_)));
    ensure!(
        inputs.len() == values.len() || (gathers && inputs.len() < values.len()),
        "the command has {} parameters and the method has {}",
        values.len(),
        inputs.len()
    );
    let argument = |(index, input): (usize, &&Type)| {
        let (value, parameter) = (&values[index], &command.parameters[index]);
        match input {
            Type::Array(_) if parameter.kind.pointers > 0 => format!("read_array({value}.cast())?"),
            Type::Array(_) => format!("[{}]", values[index..].join(", ")),
            _ => format!("FromGl::from_gl({value}, \"{}\")?", parameter.name),
        }
    };
    let arguments: Vec<String> = inputs.iter().enumerate().map(argument).collect();
    let call = format!("c.{}{}({})", method.ident, generics(command, method)?, arguments.join(", "));
    let is_fallible =
        matches!(&method.output, ReturnType::Type(_, kind) if type_name(kind).as_deref() == Some("GlResult"));
    Ok(if is_fallible { call } else { format!("gl_core::GlResult::Ok({call})") })
}

/// A type parameter is the element type of the C argument that uses it, and constants come from the name.
fn generics(command: &Prototype, method: &Signature) -> Result<String> {
    let digits = command.name.chars().filter(char::is_ascii_digit);
    let mut sizes: Vec<char> = if command.name.contains("64") { digits.take(1).collect() } else { digits.collect() };
    // A square matrix names its size once, and a command with no size in its name takes one value.
    sizes.resize(2, sizes.first().copied().unwrap_or('1'));
    let mut sizes = sizes.into_iter();

    let mut arguments = Vec::new();
    for parameter in &method.generics.params {
        match parameter {
            GenericParam::Type(_) => {
                let argument = generic_input(method).and_then(|index| command.parameters.get(index));
                arguments.push(argument.context("no argument gives the type")?.kind.element.to_owned());
            }
            GenericParam::Const(_) => arguments.push(sizes.next().context("too many constants")?.to_string()),
            GenericParam::Lifetime(_) => {}
        }
    }
    Ok(if arguments.is_empty() { String::new() } else { format!("::<{}>", arguments.join(", ")) })
}

/// The position of the first parameter whose type mentions the method's type parameter.
fn generic_input(method: &Signature) -> Option<usize> {
    fn mentions(kind: &Type, name: &syn::Ident) -> bool {
        match kind {
            Type::Array(array) => mentions(&array.elem, name),
            Type::Path(path) => path.path.segments.iter().any(|segment| match &segment.arguments {
                syn::PathArguments::AngleBracketed(list) => list
                    .args
                    .iter()
                    .any(|inner| matches!(inner, syn::GenericArgument::Type(kind) if mentions(kind, name))),
                _ => segment.ident == *name,
            }),
            _ => false,
        }
    }
    let name = &method.generics.type_params().next()?.ident;
    method.inputs.iter().skip(1).position(|input| matches!(input, FnArg::Typed(typed) if mentions(&typed.ty, name)))
}
