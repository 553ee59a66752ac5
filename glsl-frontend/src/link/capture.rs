//! Finds the outputs that transform feedback records, by name or by layout (GL 4.6 §11.1.2.1).

use rustc_hash::{FxHashMap, FxHashSet};
use shader_ir::{Slot, Stage};

use super::uniforms::for_each_named;
use super::{Global, LinkOptions, MergedStage, Port};
use crate::log::{Result, error, require};
use crate::qualifiers::{Key, LayoutQualifiers, Storage};
use crate::types::{Leaf, Packing, Type, contents};
use crate::{Capture, FeedbackBuffer, Limits, Program};

/// A value of a basic type, or an array of them.
#[derive(Clone)]
struct Output {
    ty: Type,
    packing: Packing,
    at: Leaf,
    stream: u32,
}

pub fn feedback_alignment(ty: &Type) -> u32 {
    if ty.contains(contents::WIDE | contents::HANDLE) { 8 } else { 4 }
}

pub fn feedback_bytes(ty: &Type) -> u32 {
    match ty {
        Type::Array(element, len) => feedback_bytes(element) * len,
        Type::Struct(structure) => {
            let place = |end: u32, ty: &Type| end.next_multiple_of(feedback_alignment(ty)) + feedback_bytes(ty);
            structure.fields.iter().map(|field| &field.ty).fold(0, place).next_multiple_of(feedback_alignment(ty))
        }
        _ => 4 * Packing::Words.size(ty, false),
    }
}

/// Each output with its name, and its place as a whole.
fn outputs<'a>(stage: &'a MergedStage) -> impl Iterator<Item = (&'a Global, String, Output)> {
    let declared = stage.globals.iter().filter(|global| global.variable.qualifiers.storage == Storage::Out);
    declared.filter_map(|global| {
        let (Port::Slots(first, packing), variable) = (global.port, &global.variable) else { return None };
        let name = if variable.name.is_empty() { String::new() } else { variable.link_name().to_string() };
        let stream = variable.qualifiers.layout.get(Key::Stream).unwrap_or(0);
        Some((
            global,
            name,
            Output { ty: variable.ty.clone(), packing, at: Leaf::default().advanced(first.0.into()), stream },
        ))
    })
}

impl Output {
    fn parts(&self, name: String) -> Vec<(String, Self)> {
        let mut parts = Vec::new();
        for_each_named(name, &self.ty, self.packing, self.at, &mut |name, ty, at| {
            parts.push((name, Self { ty: ty.clone(), at, ..*self }))
        });
        parts
    }

    fn element(&self, index: u32) -> Self {
        let (first, step) = self.packing.step(&self.ty, self.at);
        Self { ty: self.ty.element().clone(), at: first.advanced(index * step), ..*self }
    }

    fn slots(&self) -> Vec<Slot> {
        let mut slots = Vec::new();
        self.packing.for_each_leaf(&self.ty, self.at, &mut |leaf| {
            slots.extend((0..leaf.scalar.words()).map(|word| Slot(leaf.offset as u16).offset(word)));
        });
        slots
    }
}

/// A whole output, or one element of it.
fn find(outputs: &FxHashMap<String, Output>, name: &str) -> Option<Output> {
    outputs.get(name).cloned().or_else(|| {
        let (array, index) = name.strip_suffix(']')?.rsplit_once('[')?;
        let array = outputs.get(array)?;
        index.parse().ok().filter(|&index: &u32| Some(index) < array.ty.array_len()).map(|index| array.element(index))
    })
}

struct Recorder<'a> {
    program: &'a mut Program,
    limits: &'a Limits,
}

impl Recorder<'_> {
    /// The buffer at `binding`, made at least `bytes` long.
    fn buffer(&mut self, binding: u32, bytes: u32) -> Result<&mut FeedbackBuffer> {
        let Limits { feedback_buffers, feedback_components, .. } = *self.limits;
        require!(binding < feedback_buffers, "transform feedback has only {feedback_buffers} buffers");
        require!(
            bytes / 4 <= feedback_components,
            "a transform feedback buffer takes at most {feedback_components} components"
        );
        let buffers = &mut self.program.feedback_buffers;
        let position = buffers.binary_search_by_key(&binding, |buffer| buffer.binding).unwrap_or_else(|position| {
            buffers.insert(position, FeedbackBuffer { binding, stream: 0, words: Vec::new() });
            position
        });
        let buffer = &mut buffers[position];
        buffer.words.resize(buffer.words.len().max(bytes as usize / 4), None);
        Ok(buffer)
    }

    /// Gives the offset after the output.
    fn record(&mut self, name: String, output: &Output, binding: u32, offset: u32) -> Result<u32> {
        let slots = output.slots();
        let end = offset + 4 * slots.len() as u32;
        let buffer = self.buffer(binding, end)?;
        let is_first = buffer.words.iter().all(Option::is_none);
        require!(
            is_first || buffer.stream == output.stream,
            "`{name}` shares a buffer with an output of another stream"
        );
        buffer.stream = output.stream;
        for (word, slot) in buffer.words[offset as usize / 4..].iter_mut().zip(slots) {
            require!(word.replace(slot).is_none(), "`{name}` overlaps another output in its transform feedback buffer");
        }
        let (ty, len) = (output.ty.element().basic(), output.ty.instances());
        self.program.captures.push(Capture { name, ty, len, buffer: binding, offset });
        Ok(end)
    }

    fn record_names(&mut self, stage: &MergedStage, options: &LinkOptions) -> Result {
        let outputs = outputs(stage).flat_map(|(_, name, output)| output.parts(name)).collect();
        let (mut seen, mut buffer, mut offset) = (FxHashSet::default(), 0, 0);
        for name in &options.captures {
            let skipped = name
                .strip_prefix("gl_SkipComponents")
                .and_then(|count| count.parse().ok())
                .filter(|count| (1..=4).contains(count));
            if skipped.is_some() || name == "gl_NextBuffer" {
                require!(!options.separate_captures, "`{name}` needs interleaved transform feedback");
                let len = skipped.unwrap_or(0);
                self.program.captures.push(Capture { name: name.clone(), ty: None, len, buffer, offset });
                offset += 4 * len;
                self.buffer(buffer, offset)?;
            } else {
                let output = find(&outputs, name)
                    .ok_or_else(|| error!("`{name}` is no output that transform feedback can record"))?;
                require!(output.slots().into_iter().all(|slot| seen.insert(slot)), "`{name}` is recorded twice");
                offset = self.record(name.clone(), &output, buffer, offset)?;
            }
            if options.separate_captures || name == "gl_NextBuffer" {
                (buffer, offset) = (buffer + 1, 0);
            }
        }
        Ok(())
    }

    /// Records a value of any type from `offset` on, and gives the offset after it.
    fn record_whole(&mut self, name: String, output: &Output, binding: u32, offset: u32) -> Result<u32> {
        let start = offset.next_multiple_of(feedback_alignment(&output.ty));
        let mut next = start;
        match &output.ty {
            Type::Struct(structure) => {
                for (index, field) in structure.fields.iter().enumerate() {
                    let member = Output {
                        ty: field.ty.clone(),
                        at: output.packing.field(structure, index, output.at),
                        ..*output
                    };
                    next = self.record_whole(format!("{name}.{}", field.name), &member, binding, next)?;
                }
            }
            Type::Array(element, len) if element.basic().is_none() => {
                for index in 0..*len {
                    next = self.record_whole(format!("{name}[{index}]"), &output.element(index), binding, next)?;
                }
            }
            _ => _ = self.record(name, output, binding, start)?,
        }
        Ok(start + feedback_bytes(&output.ty))
    }

    /// Each element of an array of blocks goes to the next buffer.
    fn record_placed(
        &mut self,
        name: String,
        output: &Output,
        layout: &LayoutQualifiers,
        instance: &mut u32,
    ) -> Result {
        match &output.ty {
            Type::Array(_, len) if output.ty.contains(contents::BLOCK) => (0..*len).try_for_each(|index| {
                self.record_placed(format!("{name}[{index}]"), &output.element(index), layout, instance)
            }),
            Type::Struct(block) if block.is_block => {
                for (index, field) in block.fields.iter().enumerate() {
                    let member =
                        Output { ty: field.ty.clone(), at: output.packing.field(block, index, output.at), ..*output };
                    let name = if name.is_empty() { field.name.to_string() } else { format!("{name}.{}", field.name) };
                    self.record_placed(name, &member, &field.qualifiers.layout, instance)?;
                }
                *instance += 1;
                Ok(())
            }
            _ => match layout.get(Key::XfbBuffer).zip(layout.get(Key::XfbOffset)) {
                Some((buffer, offset)) => self.record_whole(name, output, buffer + *instance, offset).map(drop),
                None => Ok(()),
            },
        }
    }

    fn record_layouts(&mut self, stage: &MergedStage) -> Result {
        for (global, name, output) in outputs(stage) {
            self.record_placed(name, &output, &global.variable.qualifiers.layout, &mut 0)?;
        }
        self.program.captures.sort_by_key(|capture| (capture.buffer, capture.offset));
        Ok(())
    }

    /// Pads each buffer to the stride that the shaders give it, or to the alignment of what it holds.
    fn apply_strides(&mut self, stage: &MergedStage) -> Result {
        for binding in 0..self.limits.feedback_buffers {
            let named = stage.units.iter().flat_map(|unit| &unit.feedback_strides);
            let mut strides = named.filter(|entry| entry.0 == binding).filter_map(|entry| entry.1);
            let given = strides.next();
            require!(
                strides.all(|other| Some(other) == given),
                "the shaders disagree on the `xfb_stride` of buffer {binding}"
            );
            let is_wide = |capture: &Capture| {
                capture.buffer == binding
                    && capture.ty.is_some_and(
                        |ty| !matches!(ty, crate::BasicType::Numeric(numeric) if numeric.scalar.words() == 1),
                    )
            };
            let alignment = if self.program.captures.iter().any(is_wide) { 8 } else { 4 };
            let used = 4 * self.buffer(binding, 0)?.words.len() as u32;
            let stride = given.unwrap_or(used.next_multiple_of(alignment));
            require!(used <= stride, "the outputs of buffer {binding} do not fit in its `xfb_stride`");
            require!(
                stride.is_multiple_of(alignment),
                "the `xfb_stride` of buffer {binding} must be a multiple of {alignment}"
            );
            // A buffer that has only a stride need not be bound.
            let buffer = self.buffer(binding, stride)?;
            buffer.words.truncate(if used == 0 { 0 } else { usize::MAX });
        }
        Ok(())
    }
}

pub fn resolve(stages: &[MergedStage], options: &LinkOptions, limits: &Limits, program: &mut Program) -> Result {
    let stage =
        stages.iter().rfind(|stage| matches!(stage.stage, Stage::Vertex | Stage::TessEvaluation | Stage::Geometry));
    let Some(stage) = stage else {
        // Desktop OpenGL lets a control shader name its outputs, though patches cannot be recorded.
        let is_of_patches = stages.iter().any(|stage| stage.stage == Stage::TessControl && !stage.version().es);
        require!(options.captures.is_empty() || is_of_patches, "transform feedback needs a stage that gives vertices");
        return Ok(());
    };
    let mut recorder = Recorder { program, limits };
    if stage.units.iter().any(|unit| !unit.feedback_strides.is_empty()) {
        recorder.record_layouts(stage)?;
        recorder.apply_strides(stage)?;
    } else if !options.captures.is_empty() {
        recorder.record_names(stage, options)?;
    }
    program.feedback_buffers.retain(|buffer| !buffer.words.is_empty());
    Ok(())
}
