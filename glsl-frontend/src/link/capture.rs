//! Finds the outputs that transform feedback records (GL 4.6 §11.1.2.1).

use rustc_hash::{FxHashMap, FxHashSet};
use shader_ir::{Slot, Stage};

use super::uniforms::for_each_named;
use super::{LinkOptions, MergedStage, Port};
use crate::log::{Result, error, require};
use crate::qualifiers::{Key, Storage};
use crate::types::{Leaf, Packing, Type};
use crate::{Capture, Limits};

struct Output {
    ty: Type,
    packing: Packing,
    at: Leaf,
    stream: u32,
}

fn named_outputs(stage: &MergedStage) -> FxHashMap<String, Output> {
    let mut outputs = FxHashMap::default();
    for global in stage.globals.iter().filter(|global| global.variable.qualifiers.storage == Storage::Out) {
        let (Port::Slots(first, packing), variable) = (global.port, &global.variable) else { continue };
        let name = if variable.name.is_empty() { String::new() } else { variable.link_name().to_string() };
        let stream = variable.qualifiers.layout.get(Key::Stream).unwrap_or(0);
        for_each_named(name, &variable.ty, packing, Leaf::default().advanced(first.0.into()), &mut |name, ty, at| {
            outputs.insert(name, Output { ty: ty.clone(), packing, at, stream });
        });
    }
    outputs
}

/// A whole output, or one element of it.
fn find(outputs: &FxHashMap<String, Output>, name: &str) -> Option<Output> {
    if let Some(output) = outputs.get(name) {
        return Some(Output { ty: output.ty.clone(), ..*output });
    }
    let (array, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    let array = outputs.get(array)?;
    let index = index.parse().ok().filter(|&index: &u32| Some(index) < array.ty.array_len())?;
    let (first, step) = array.packing.step(&array.ty, array.at);
    Some(Output { ty: array.ty.element().clone(), at: first.advanced(index * step), ..*array })
}

pub fn resolve(stages: &[MergedStage], options: &LinkOptions, limits: &Limits) -> Result<Vec<Capture>> {
    if options.captures.is_empty() {
        return Ok(Vec::new());
    }
    let stage =
        stages.iter().rfind(|stage| matches!(stage.stage, Stage::Vertex | Stage::TessEvaluation | Stage::Geometry));
    let outputs = named_outputs(stage.ok_or_else(|| error!("transform feedback needs a stage that gives vertices"))?);
    let (mut captures, mut seen, mut buffer) = (Vec::<Capture>::new(), FxHashSet::default(), 0);
    for name in &options.captures {
        let mut capture = Capture { name: name.clone(), ty: None, len: 0, buffer, stream: 0, words: Vec::new() };
        let skipped = name
            .strip_prefix("gl_SkipComponents")
            .and_then(|count| count.parse().ok())
            .filter(|count| (1..=4).contains(count));
        if skipped.is_some() || name == "gl_NextBuffer" {
            require!(!options.separate_captures, "`{name}` needs interleaved transform feedback");
            capture.len = skipped.unwrap_or(0);
            capture.words = vec![None; capture.len as usize];
        } else {
            let output = find(&outputs, name)
                .ok_or_else(|| error!("`{name}` is no output that transform feedback can record"))?;
            (capture.ty, capture.len, capture.stream) =
                (output.ty.element().numeric(), output.ty.instances(), output.stream);
            output.packing.for_each_leaf(&output.ty, output.at, &mut |leaf| {
                capture.words.extend((0..leaf.scalar.words()).map(|word| Some(Slot(leaf.offset as u16).offset(word))));
            });
            require!(capture.words.iter().all(|&slot| seen.insert(slot)), "`{name}` is recorded twice");
            let mixes_streams = captures
                .iter()
                .any(|other| other.buffer == buffer && other.ty.is_some() && other.stream != output.stream);
            require!(!mixes_streams, "`{name}` shares a buffer with an output of another stream");
        }
        require!(buffer < limits.feedback_buffers, "transform feedback has only {} buffers", limits.feedback_buffers);
        captures.push(capture);
        let words: usize = captures.iter().filter(|other| other.buffer == buffer).map(|other| other.words.len()).sum();
        require!(
            words <= limits.feedback_components as usize,
            "a transform feedback buffer takes at most {} components",
            limits.feedback_components
        );
        buffer += u32::from(options.separate_captures || name == "gl_NextBuffer");
    }
    Ok(captures)
}
