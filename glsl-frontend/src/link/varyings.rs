//! Matches each stage's outputs with the next one's inputs, and gives them slots (GL 4.6 §7.4.1).

use shader_ir::{Interpolation, Sampling, Slot, Stage};

use super::builtins::{check_builtins, check_per_vertex_blocks};
use super::declarations::{close_sizes, common_type};
use super::slots::{Space, check_locations};
use super::{Global, LinkOptions, MergedStage, Port, is_per_vertex};
use crate::Limits;
use crate::builtins::Binding;
use crate::language::{NEVER, Version, gates, stage_name};
use crate::log::{Result, error, require};
use crate::qualifiers::{Key, LayoutQualifiers, Qualifiers, Storage};
use crate::tree::Variable;
use crate::types::{Field, Leaf, Packing, Type};

pub fn assign(stages: &mut [MergedStage], options: &LinkOptions, limits: &Limits) -> Result {
    for index in 0..=stages.len() {
        let (before, after) = stages.split_at_mut(index);
        let producer = before.last_mut().filter(|stage| stage.stage < Stage::Fragment);
        let consumer = after.first_mut().filter(|stage| stage.stage != Stage::Vertex);
        connect(producer, consumer, options, limits)?;
    }
    for global in stages.iter_mut().flat_map(|stage| &mut stage.globals) {
        if global.variable.qualifiers.storage.is_varying() {
            close_sizes(&mut global.variable)?;
        }
        match global.variable.builtin {
            Some(Binding::Varying(slot)) => global.port = Port::Slots(slot, Packing::Words),
            Some(Binding::PerVertex) => global.port = Port::Slots(Slot(0), Packing::Words),
            _ => {}
        }
    }
    Ok(())
}

/// One stage's declaration of a varying.
pub struct End<'a> {
    pub stage: Stage,
    version: Version,
    /// Whether it may move if its location is taken. Some SPIR-V compilers give colliding ones to unread outputs.
    pub may_move: bool,
    /// Whether it comes from SPIR-V, where an input needs no output.
    is_translated: bool,
    is_lenient: bool,
    mixes_interpolation: bool,
    global: &'a mut Global,
}

impl End<'_> {
    pub fn variable(&self) -> &Variable {
        &self.global.variable
    }

    fn is_per_vertex(&self) -> bool {
        is_per_vertex(self.stage, &self.variable().qualifiers)
    }

    /// Without any per-vertex dimension.
    pub fn ty(&self) -> &Type {
        if self.is_per_vertex() { self.variable().ty.element() } else { &self.variable().ty }
    }

    /// Its own layout, and those of its members if it is a block.
    fn layouts(&self) -> impl Iterator<Item = &LayoutQualifiers> {
        let members = self.variable().block().into_iter().flat_map(|block| &block.fields);
        std::iter::once(&self.variable().qualifiers)
            .chain(members.map(|field| &field.qualifiers))
            .map(|qualifiers| &qualifiers.layout)
    }

    /// The word that its offsets count from, if it has a location.
    pub fn explicit_word(&self) -> Option<u32> {
        let layout = &self.variable().qualifiers.layout;
        if self.layouts().skip(1).any(|layout| layout.has(Key::Location)) {
            return Some(0);
        }
        Some(layout.get(Key::Location)? * 4 + layout.get(Key::Component).unwrap_or(0))
    }

    /// The first word that it takes, if it has a location.
    fn first_word(&self) -> Option<u32> {
        let start = Leaf::default().advanced(self.explicit_word()?);
        Some(self.variable().block().map_or(start, |block| Packing::Locations.field(block, 0, start)).offset)
    }

    fn has_place_of(&self, input: &Self) -> bool {
        let essence =
            |end: &Self| (end.first_word(), end.variable().qualifiers.patch, end.variable().block().is_some());
        self.first_word().is_some() && essence(self) == essence(input)
    }

    /// Of an input: whether the stage before must write it. GLSL 1.20 §4.3.6; later versions leave the value undefined.
    fn must_be_written(&self, producer: Version) -> bool {
        let is_read = self.variable().usage.is_used && self.global.live_len > 0;
        is_read && !self.version.es && producer.number.max(self.version.number) <= 120
    }

    /// Of an input: whether it may be read though the stage before lacks it. It is then zero.
    fn may_lack_output(&self, producer: Version, outputs: &[Self]) -> bool {
        let is_old = !self.version.es && producer.number.max(self.version.number) < 420;
        let is_tolerated = is_old && self.variable().block().is_none() && !self.must_be_written(producer);
        self.is_translated || self.is_lenient && is_tolerated && !outputs.iter().any(|output| output.covers(self))
    }

    /// Whether `input` starts within the locations of this output.
    fn covers(&self, input: &Self) -> bool {
        let words = |first: u32| first..first + Packing::Locations.size(self.ty(), false);
        self.first_word().zip(input.first_word()).is_some_and(|(first, start)| words(first).contains(&start))
    }

    fn has_name_of(&self, input: &Self) -> bool {
        let (own, other) = (self.variable(), input.variable());
        let are_located = self.explicit_word().and(input.explicit_word()).is_some() && own.block().is_none();
        !are_located && own.block().is_some() == other.block().is_some() && own.link_name() == other.link_name()
    }
}

/// Whether two types differ at most in the names of their structures.
fn have_same_shape(first: &Type, second: &Type) -> bool {
    match (first, second) {
        (Type::Array(a, a_len), Type::Array(b, b_len)) => a_len == b_len && have_same_shape(a, b),
        (Type::Struct(a), Type::Struct(b)) => {
            let agree = |(a, b): (&Field, &Field)| a.name == b.name && have_same_shape(&a.ty, &b.ty);
            a.fields.len() == b.fields.len() && a.fields.iter().zip(&b.fields).all(agree)
        }
        _ => first == second,
    }
}

fn ends<'a>(stage: Option<&'a mut MergedStage>, storage: Storage) -> Vec<End<'a>> {
    let Some(merged) = stage else { return Vec::new() };
    let (stage, version) = (merged.stage, merged.version());
    let is_translated = merged.units[0].language.has(gates::TRANSLATED);
    let (is_lenient, mixes_interpolation) = (merged.is_lenient, merged.mixes_interpolation());
    let may_move = is_translated && storage == Storage::Out;
    let globals = merged
        .globals
        .iter_mut()
        .filter(|global| global.variable.qualifiers.storage == storage && global.variable.builtin.is_none());
    globals
        .map(|global| End { stage, version, may_move, is_translated, is_lenient, mixes_interpolation, global })
        .collect()
}

fn connect(
    producer: Option<&mut MergedStage>,
    consumer: Option<&mut MergedStage>,
    options: &LinkOptions,
    limits: &Limits,
) -> Result {
    let (has_producer, has_consumer) = (producer.is_some(), consumer.is_some());
    let producer_version = producer.as_deref().map(MergedStage::version);
    let sides = [(producer.as_deref(), Storage::Out), (consumer.as_deref(), Storage::In)];
    check_per_vertex_blocks(sides.into_iter().filter_map(|(stage, storage)| Some((stage?, storage))))?;
    if let (Some(producer), Some(consumer)) = (&producer, &consumer) {
        check_builtins(producer, consumer)?;
        let reads_implicit_block =
            consumer.variables().any(|variable| variable.name == "gl_in" && !variable.is_redeclared);
        let needs_block = options.separable && !consumer.version().es && producer.version().number >= 150;
        require!(!needs_block || !reads_implicit_block, "a separable program must redeclare `gl_PerVertex` to use it");
    }
    let (mut outputs, inputs) = (ends(producer, Storage::Out), ends(consumer, Storage::In));
    check_locations(&outputs).and_then(|()| check_locations(&inputs))?;
    // The varyings that need slots, each with one or two ends.
    let mut links: Vec<Vec<End>> = Vec::new();
    for mut input in inputs {
        let name = input.variable().link_name().clone();
        let is_used = input.variable().usage.is_used;
        let by_place = outputs.iter().position(|output| output.has_place_of(&input));
        match by_place
            .or_else(|| outputs.iter().position(|output| output.has_name_of(&input)))
            .map(|index| outputs.remove(index))
        {
            Some(mut output) => {
                agree(&mut output, &mut input)?;
                let stream = output.variable().qualifiers.layout.get(Key::Stream).unwrap_or(0);
                require!(stream == 0 || !is_used, "`{name}` is in stream {stream}, which is not rasterized");
                require!(
                    !input.must_be_written(output.version) || output.variable().usage.is_written,
                    "varying `{name}` is read, but the vertex shader does not write it"
                );
                if input.global.is_live() { links.push(vec![output, input]) } else { outputs.push(output) }
            }
            None if !has_producer && options.separable => links.push(vec![input]),
            None => require!(
                !is_used || producer_version.is_none_or(|producer| input.may_lack_output(producer, &outputs)),
                "`{name}` is an input of the {} shader, but no output of the stage before",
                stage_name(input.stage)
            ),
        }
    }
    for output in outputs {
        let is_captured = output.layouts().any(|layout| layout.has(Key::XfbOffset))
            || options.captures.iter().any(|capture| names_part_of(capture, output.variable()));
        let is_read_back = output.stage == Stage::TessControl && output.global.is_active;
        if is_captured || is_read_back || output.explicit_word().is_some() || !has_consumer && options.separable {
            links.push(vec![output]);
        }
    }
    // Sorting by name lets separable programs that declare the same varyings agree on their slots.
    links.sort_by_key(|link| {
        (link[0].explicit_word().is_none(), link[0].may_move && link.len() == 1, link[0].variable().link_name().clone())
    });
    let mut spaces = [
        Space::new(Slot::GENERIC, Slot::GENERIC_WORDS.into(), limits.varying_components),
        Space::new(Slot::PATCH, limits.patch_components, limits.patch_components),
    ];
    // At the edge of a separable program, such slots must not depend on which locations either side uses.
    if options.separable && !(has_producer && has_consumer) {
        spaces[0].first_free = limits.varying_components as usize;
    }
    for link in &mut links {
        link.iter_mut().try_for_each(|end| close_sizes(&mut end.global.variable))?;
        let port = spaces[usize::from(link[0].variable().qualifiers.patch)].place(&link[0])?;
        link.iter_mut().for_each(|end| end.global.port = port);
    }
    Ok(())
}

/// Whether a name for transform feedback could lie in `variable`.
fn names_part_of(capture: &str, variable: &Variable) -> bool {
    let head = capture.split(['.', '[']).next().unwrap_or(capture);
    match variable.block() {
        Some(block) if variable.name.is_empty() => block.fields.iter().any(|field| field.name == head),
        _ => variable.link_name() == head,
    }
}

/// Checks that two ends match, and gives both the same sizes.
fn agree<'a>(output: &mut End<'a>, input: &mut End<'a>) -> Result {
    let name = input.variable().link_name().clone();
    // GLSL 4.60 §4.3.9: the members of blocks must match with the sizes that each stage gives them.
    if input.variable().block().is_some() {
        close_sizes(&mut output.global.variable)?;
        close_sizes(&mut input.global.variable)?;
    }
    let is_located_twin = output.has_place_of(input) && have_same_shape(output.ty(), input.ty());
    let is_renamed = input.is_lenient && input.ty().as_struct().is_some_and(|structure| !structure.is_block);
    let is_twin = is_located_twin || is_renamed && have_same_shape(output.ty(), input.ty());
    let ty = common_type(output.ty(), input.ty()).or_else(|| is_twin.then(|| output.ty().clone()));
    let ty = ty.ok_or_else(|| {
        error!("`{name}` is written as `{}` and read as `{}`, which do not match", output.ty(), input.ty())
    })?;
    let version = Version { number: output.version.number.max(input.version.number), ..input.version };
    let members = |end: &End| {
        end.variable()
            .block()
            .into_iter()
            .flat_map(|block| &block.fields)
            .map(|field| field.qualifiers.clone())
            .collect::<Vec<_>>()
    };
    check_qualifiers(
        &name,
        &output.variable().qualifiers,
        &input.variable().qualifiers,
        version,
        input.mixes_interpolation,
    )?;
    for (written, read) in members(output).iter().zip(&members(input)) {
        check_qualifiers(&name, written, read, version, input.mixes_interpolation)?;
        let place = |member: &Qualifiers| [Key::Location, Key::Component].map(|key| member.layout.get(key));
        require!(place(written) == place(read), "the stages disagree on the locations in block `{name}`");
    }
    if ty.is_array() && input.variable().block().is_none() && !is_located_twin {
        let indexed_len = |end: &End| if end.is_per_vertex() { 0 } else { end.variable().usage.indexed_len };
        let len = indexed_len(output).max(indexed_len(input));
        for end in [output, input].into_iter().filter(|end| !end.is_per_vertex()) {
            (end.global.variable.ty, end.global.variable.usage.indexed_len) = (ty.clone(), len);
        }
    }
    Ok(())
}

fn check_qualifiers(
    name: &str,
    written: &Qualifiers,
    read: &Qualifiers,
    version: Version,
    mixes_interpolation: bool,
) -> Result {
    let is_before = |desktop: u16, es: u16| version.number < if version.es { es } else { desktop };
    let interpolations =
        [written, read].map(|qualifiers| qualifiers.interpolation.unwrap_or(Interpolation::Perspective));
    require!(written.patch == read.patch, "the stages disagree on whether `{name}` is `patch`");
    require!(
        interpolations[0] == interpolations[1] || !is_before(440, NEVER) || mixes_interpolation,
        "the stages disagree on the interpolation of `{name}`"
    );
    let [is_written_per_sample, is_read_per_sample] =
        [written, read].map(|qualifiers| qualifiers.sampling == Some(Sampling::Sample));
    require!(
        is_written_per_sample == is_read_per_sample || !is_before(430, 100),
        "the stages disagree on whether `{name}` is `sample`"
    );
    require!(
        written.invariant == read.invariant || !is_before(420, 300),
        "the stages disagree on whether `{name}` is invariant"
    );
    Ok(())
}
