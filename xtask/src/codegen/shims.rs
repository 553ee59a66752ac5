//! Generates the C entry point of each command that gl-core serves.
//!
//! Most shims only pack their arguments into words for one shared dispatcher, which keeps them small and lets a
//! display list store any call. Those that specify vertices call their method directly, for speed.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use syn::{FnArg, GenericParam, ReturnType, Signature, Type};

use super::exports::WINDOWS_COMMANDS;
use super::methods::{Methods, type_name};
use super::offers::{Gates, gated_arguments};
use super::registry::{CType, Parameter, Prototype, Registry};
use super::{BANNER, classes};

const HEADER: &str = "\
#![allow(non_snake_case, unused, clippy::all, clippy::undocumented_unsafe_blocks)]

use gl_core::command::{Command, Listing::*, Payload, Word as _, read_array};
use gl_core::abi::{FromGl, Subject};

use crate::dispatch::*;

";

pub fn module(registry: &Registry, methods: &Methods, gates: &Gates) -> Result<String> {
    let mut text = format!("{BANNER}{HEADER}");
    for (name, method) in &methods.named {
        let command = &registry.commands[name];
        let gate = gates.number(command).context("a served command has a gate")?;
        text += &shim(command, method, gate).with_context(|| format!("{name} (Context::{})", method.ident))?;
    }
    Ok(text)
}

fn shim(command: &Prototype, method: &Signature, gate: usize) -> Result<String> {
    let name = &command.name;
    let each = |render: &dyn Fn(usize, &CType) -> String| -> Vec<String> {
        command.parameters.iter().enumerate().map(|(index, parameter)| render(index, &parameter.kind)).collect()
    };
    let parameters = each(&|index, kind| format!("a{index}: {}", kind.rust())).join(", ");
    let export = if WINDOWS_COMMANDS.contains(name) { "#[cfg_attr(windows, unsafe(no_mangle))] " } else { "" };
    let head = format!("{export}pub unsafe extern \"system\" fn {name}({parameters})");
    if classes::specifies_vertices(command) {
        let call = call(command, method, &each(&|index, _| format!("a{index}")))?;
        return Ok(format!("{head} {{ specify_vertex(\"{name}\", {gate}, move |c| unsafe {{ {call} }}) }}\n"));
    }

    let call = call(command, method, &each(&|index, kind| format!("<{}>::from_word(w[{index}])", kind.rust())))?;
    let mut descriptor = format!(
        "Command::new(\"{name}\", {}, |c, w| unsafe {{ Ok({call}?.into_word()) }}).gated({gate}, {:#b})",
        classes::listing(command)?,
        gated_arguments(command)
    );
    // The first are locations, and the second fail with `GL_INVALID_INDEX`.
    let returns_location = command.result.rust() == "i32" || name.starts_with("glGet") && name.ends_with("Index");
    let marks = [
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

fn is_subject(input: &Type) -> bool {
    type_name(input).as_deref() == Some("Subject")
}

/// The type of each of the method's parameters, with the C parameters that it takes.
fn inputs<'a>(command: &Prototype, method: &'a Signature) -> Result<Vec<(&'a Type, Range<usize>)>> {
    let typed = |input: &'a FnArg| if let FnArg::Typed(typed) = input { Some(&*typed.ty) } else { None };
    let (types, count): (Vec<&Type>, _) = (method.inputs.iter().filter_map(typed).collect(), command.parameters.len());
    let is_vector_form = matches!(types.last(), Some(Type::Array(_)))
        && command.parameters.last().is_some_and(|last| last.kind.pointers > 0);
    let has_subject = types.iter().any(|input| is_subject(input));
    let fixed_width = |input: &Type| match input {
        Type::Array(array) if !is_vector_form => match &array.len {
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(len), .. }) => len.base10_parse().ok(),
            _ if has_subject => command.name.chars().find_map(|letter| Some(letter.to_digit(10)? as usize)),
            _ => None,
        },
        _ => (!is_subject(input)).then_some(1),
    };
    // Subjects, or an array of a generic length, share the parameters that are left.
    let left = count.saturating_sub(types.iter().filter_map(|input| fixed_width(input)).sum());
    let share = left / types.iter().filter(|input| fixed_width(input).is_none()).count().max(1);
    let (mut inputs, mut next) = (Vec::new(), 0);
    for input in types {
        let end = next + fixed_width(input).unwrap_or(share);
        inputs.push((input, std::mem::replace(&mut next, end)..end));
    }
    ensure!(next == count, "the command has {count} parameters and the method takes {next}");
    Ok(inputs)
}

fn subject(command: &Prototype, parameters: &[Parameter], values: &[String]) -> String {
    let variant = match parameters {
        [] => return "Subject::Bound".to_owned(),
        [only] if only.name.to_lowercase().ends_with("target") => "Target",
        [_] if command.name.ends_with("EXT") => "AnyName",
        [_] => "Name",
        [first, ..] if first.name == "texunit" => "UnitAt",
        _ => "AnyNameAt",
    };
    format!("Subject::{variant}({})", values.join(", "))
}

/// The call of `method` on the context `c`, given an expression for each C argument. It yields a `GlResult`.
fn call(command: &Prototype, method: &Signature, values: &[String]) -> Result<String> {
    let inputs = inputs(command, method)?;
    let argument = |(input, taken): &(&Type, Range<usize>)| {
        let (values, parameters) = (&values[taken.clone()], &command.parameters[taken.clone()]);
        match input {
            Type::Array(_) if parameters[0].kind.pointers > 0 => format!("read_array({}.cast())?", values[0]),
            Type::Array(_) => format!("[{}]", values.join(", ")),
            _ if is_subject(input) => subject(command, parameters, values),
            _ => format!("FromGl::from_gl({}, \"{}\")?", values[0], parameters[0].name),
        }
    };
    let arguments: Vec<String> = inputs.iter().map(argument).collect();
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
                let inputs = inputs(command, method)?;
                let argument = generic_input(method).and_then(|index| command.parameters.get(inputs[index].1.start));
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
