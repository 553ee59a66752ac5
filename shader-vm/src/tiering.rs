//! A shader's way to native code.
//!
//! Native code is specialised to the formats, filters and wraps of the textures that it reads. So a shader has a variant
//! for each set of those that it meets, and each variant earns its own second tier.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use once_cell::race::OnceBox;
use rustc_hash::FxBuildHasher;
use shader_ir::{Lookup, Op, Shader, Stage, Stmt, TextureOp};
use shader_native::{Module, Refused, Target, TextureUse};
use smallvec::SmallVec;
use texel::sampling::SamplingState;

use crate::code::{Step, Tier};
use crate::compile::Ports;
use crate::{Compile, Hot, Resources};

/// Compiling a value takes about as long as the interpreter loses on it in this many vectors. A shader has done twice
/// that by the time that it is compiled.
const VECTORS_TO_REPAY: usize = 4096;
/// What compiling costs beside the values, counted in values.
const FIXED_COST: usize = 64;
/// A loop's turn is taken to run this fraction of its shader.
const TURNS_IN_SHADER: usize = 4;
/// Larger or deeper shaders stay in the interpreter, which bounds the compiler's memory and stack.
const MOST_VALUES: usize = 100_000;
const MOST_DEPTH: usize = 48;
/// About twice the most that it takes to compile one value.
const BYTES_FOR_VALUE: usize = 16 << 10;
/// A lookup becomes about this many values.
const VALUES_IN_LOOKUP: usize = 300;
/// A shader with more lookups leaves them to the interpreter.
const MOST_LOOKUPS: usize = 128;
/// Most shaders have no more variants than this, and those are searched in order.
const FIRST_VARIANTS: usize = 8;
/// The rest are hashed into a table of this size, which is never more than half full.
const TABLE_SLOTS: usize = 1024;
/// Those in the table have at most this many values between them, which bounds their code to some megabytes. Further
/// sets of textures get the first variant, which has no lookups in its native code.
const MOST_VALUES_IN_TABLE: usize = 1 << 19;
/// The reserve covers this much.
const MOST_UNCHECKED_BYTES: usize = 32 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NativeMode {
    Off,
    /// Once a shader has done enough work to repay it.
    Auto,
    /// Before each shader first runs.
    Always,
}

#[derive(Clone, Copy, Debug)]
pub struct NativeSettings {
    pub mode: NativeMode,
    /// It is told of each shader that gets native code.
    pub observer: Option<fn(&NativeCode)>,
}

#[derive(Debug)]
pub struct NativeCode {
    pub stage: Stage,
    /// The addresses of each of its regions.
    pub regions: Vec<Range<usize>>,
    pub compile_time: Duration,
}

static SETTINGS: OnceBox<NativeSettings> = OnceBox::new();

/// Only the first call in a process counts.
pub fn configure_native_code(settings: NativeSettings) {
    _ = SETTINGS.set(Box::new(settings));
}

pub(crate) fn mode() -> NativeMode {
    SETTINGS.get().map_or(NativeMode::Auto, |settings| settings.mode)
}

/// What all of a shader's variants are compiled from.
#[derive(Debug)]
struct Source {
    shader: Shader,
    ports: Ports,
    /// Each kind of lookup that it makes in each texture that it names by a constant.
    lookups: Vec<(u32, TextureOp)>,
    /// What the compiler will have to work through.
    values: usize,
    /// The vectors that a variant runs before it is compiled, if it ever is.
    vectors_to_repay: Option<usize>,
    /// The most vectors of registers that the native code of any variant takes.
    native_vectors: AtomicUsize,
}

#[derive(Debug)]
pub(crate) struct Variant {
    source: Arc<Source>,
    /// For each of the shader's lookups, the state of its texture if native code is to read that.
    states: Box<[Option<SamplingState>]>,
}

/// The position of a variant that exists.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VariantId(u16);

type Slot = OnceBox<Arc<Hot<Variant>>>;

#[derive(Debug)]
pub(crate) struct Variants {
    source: Arc<Source>,
    /// They are filled in order.
    first: [Slot; FIRST_VARIANTS],
    table: OnceBox<[Slot; TABLE_SLOTS]>,
    in_table: AtomicUsize,
}

fn is_deeper_than(block: &[Stmt], depth: usize) -> bool {
    block.iter().flat_map(Stmt::blocks).any(|inner| depth == 0 || is_deeper_than(inner, depth - 1))
}

impl Source {
    fn new(shader: Shader, first: &Tier) -> Self {
        let mut lookups = Vec::new();
        shader.for_each_inst(|inst| match inst.op {
            Op::Texture(op) if !matches!(op.lookup, Lookup::Size | Lookup::QueryLevel) => {
                lookups.extend(shader.constant(inst.args[0]).map(|index| (index as u32, op)));
            }
            _ => {}
        });
        let computes =
            first.steps.iter().any(|step| matches!(step, Step::Chain(_) | Step::Function(_) | Step::Texture { .. }));
        let is_wanted = computes && shader.value_count() <= MOST_VALUES && mode() != NativeMode::Off;
        if lookups.len() > MOST_LOOKUPS || !is_wanted || Target::current().is_none() {
            lookups.clear();
        }
        let values = shader.value_count().max(1) + lookups.len() * VALUES_IN_LOOKUP;
        let distinct = (0..lookups.len()).filter(|&position| !lookups[..position].contains(&lookups[position]));
        Self {
            lookups: distinct.map(|position| lookups[position]).collect(),
            vectors_to_repay: is_wanted.then_some(VECTORS_TO_REPAY * (values + FIXED_COST) / values),
            ports: Ports::of(first),
            native_vectors: 0.into(),
            shader,
            values,
        }
    }
}

impl Variants {
    pub fn new(shader: Shader, first: &Tier) -> Self {
        let variants = Self {
            source: Arc::new(Source::new(shader, first)),
            first: Default::default(),
            table: OnceBox::new(),
            in_table: 0.into(),
        };
        _ = variants.first[0].set(Box::new(variants.new_variant(vec![None; variants.source.lookups.len()].into())));
        variants
    }

    pub fn shader(&self) -> &Shader {
        &self.source.shader
    }

    fn new_variant(&self, states: Box<[Option<SamplingState>]>) -> Arc<Hot<Variant>> {
        Hot::new(Variant { source: Arc::clone(&self.source), states }, self.source.vectors_to_repay)
    }

    /// The variant for a set of textures.
    #[inline]
    pub fn find(&self, resources: &Resources) -> VariantId {
        if self.source.lookups.is_empty() { VariantId::default() } else { self.find_specialised(resources) }
    }

    fn find_specialised(&self, resources: &Resources) -> VariantId {
        let state_of = |&(index, op): &(u32, TextureOp)| Some(resources.texture(index)?.describe(op)?.state());
        let states: SmallVec<[_; 8]> = self.source.lookups.iter().map(state_of).collect();
        let make = || Box::new(self.new_variant(states.iter().map(|state| state.copied()).collect()));
        let is_match =
            |variant: &Arc<Hot<Variant>>| variant.source.states.iter().map(Option::as_ref).eq(states.iter().copied());
        if let Some(position) = self.first.iter().position(|slot| is_match(slot.get_or_init(make))) {
            return VariantId(position as u16);
        }
        let table = self.table.get_or_init(|| Box::new([const { OnceBox::new() }; TABLE_SLOTS]));
        let most = (MOST_VALUES_IN_TABLE / self.source.values).min(TABLE_SLOTS / 2);
        let start = FxBuildHasher.hash_one(&states[..]) as usize % TABLE_SLOTS;
        for position in (start..TABLE_SLOTS).chain(0..start) {
            if table[position].get().is_none() {
                if self.in_table.load(Relaxed) >= most {
                    break;
                }
                self.in_table.fetch_add(1, Relaxed);
            }
            if is_match(table[position].get_or_init(make)) {
                return VariantId((FIRST_VARIANTS + position) as u16);
            }
        }
        VariantId::default()
    }

    #[inline]
    pub fn get(&self, VariantId(position): VariantId) -> &Arc<Hot<Variant>> {
        let in_table = || Some(&self.table.get()?[usize::from(position) - FIRST_VARIANTS]);
        let slot = self.first.get(usize::from(position)).or_else(in_table);
        slot.and_then(OnceBox::get).expect("a variant is made before it is named")
    }

    #[inline]
    pub fn native_vectors(&self) -> usize {
        self.source.native_vectors.load(Relaxed)
    }

    /// Counts a batch that the interpreter has run.
    #[inline]
    pub fn count(&self, id: VariantId, vectors: usize, turns: u32) {
        self.get(id).count(vectors * (1 + turns as usize / TURNS_IN_SHADER));
    }
}

impl Compile for Variant {
    type Native = Tier;

    fn compile(&self, target: Target) -> Result<Option<Tier>, Refused> {
        let Source { shader, ports, lookups, values, .. } = &*self.source;
        let (start, bytes) = (Instant::now(), values * BYTES_FOR_VALUE);
        if is_deeper_than(&shader.body, MOST_DEPTH) || (bytes > MOST_UNCHECKED_BYTES && !reserve::system_has(bytes)) {
            return Ok(None);
        }
        let used = lookups
            .iter()
            .zip(&self.states)
            .filter_map(|(&(index, op), &state)| Some(TextureUse { index, op, state: state? }));
        let tier = Tier::native(shader, ports, &Vec::from_iter(used), target)?;
        self.source.native_vectors.fetch_max(tier.vectors(), Relaxed);
        if let Some(observer) = SETTINGS.get().and_then(|settings| settings.observer) {
            let regions = tier.native.iter().flat_map(Module::addresses).collect();
            observer(&NativeCode { stage: shader.stage, regions, compile_time: start.elapsed() });
        }
        Ok(Some(tier))
    }
}
