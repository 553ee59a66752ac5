//! The rules for the built-in variables that one stage passes to the next.

use shader_ir::Stage;

use super::MergedStage;
use crate::builtins::{Binding, is_per_vertex_member};
use crate::language::gates;
use crate::log::{Result, require};
use crate::qualifiers::Storage;
use crate::tree::Variable;

pub fn check_builtins(producer: &MergedStage, consumer: &MergedStage) -> Result {
    let find = |stage: &MergedStage, name: &str| {
        stage
            .variables()
            .find(|variable| variable.name == name && variable.usage.is_used)
            .map(|variable| variable.qualifiers.clone())
    };
    // GLSL 1.30 §4.3.7.
    let colors = [
        ("gl_FrontColor", "gl_Color"),
        ("gl_BackColor", "gl_Color"),
        ("gl_FrontSecondaryColor", "gl_SecondaryColor"),
        ("gl_BackSecondaryColor", "gl_SecondaryColor"),
    ];
    for (output, input) in colors {
        if let Some((written, read)) = find(producer, output).zip(find(consumer, input)) {
            let agrees = written.interpolation == read.interpolation
                || consumer.version().number >= 440
                || consumer.mixes_interpolation();
            require!(agrees, "`{output}` and `{input}` have different interpolation qualifiers");
        }
    }
    // GLSL ES 1.00 §4.6.4.
    for (output, input) in [("gl_Position", "gl_FragCoord"), ("gl_PointSize", "gl_PointCoord")] {
        let is_invariant = |stage: &MergedStage, name: &str| {
            stage.variables().any(|variable| variable.name == name && variable.qualifiers.invariant)
        };
        let is_sound = !consumer.version().es || !is_invariant(consumer, input) || is_invariant(producer, output);
        require!(is_sound, "`{input}` can be invariant only if `{output}` is");
    }
    Ok(())
}

/// GLSL 4.60 §7.1.7: once one shader redeclares `gl_PerVertex`, all that use that interface must do so alike.
pub fn check_per_vertex_blocks<'a>(sides: impl Iterator<Item = (&'a MergedStage<'a>, Storage)>) -> Result {
    let declarations = sides.flat_map(|(stage, storage)| {
        stage.units.iter().filter_map(move |unit| {
            let is_member = |variable: &Variable| {
                variable.builtin == Some(Binding::PerVertex) || is_per_vertex_member(&variable.name)
            };
            let uses_block =
                unit.variables.iter().any(|variable| variable.qualifiers.storage == storage && is_member(variable));
            (uses_block && stage.stage != Stage::Fragment && !unit.language.has(gates::TRANSLATED))
                .then(|| unit.per_vertex_members(storage))
        })
    });
    let declarations: Vec<_> = declarations.collect();
    require!(
        declarations.windows(2).all(|pair| pair[0] == pair[1]),
        "the shaders declare `gl_PerVertex` in different ways"
    );
    Ok(())
}
