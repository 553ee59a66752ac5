//! Decides when a shader gets native code, and has it compiled where no caller waits for it.

use std::io::ErrorKind;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use once_cell::race::OnceBox;
use shader_ir::{Shader, Stage, Stmt};
use shader_native::{Module, Refused, Target};
use texel::reserve;
use work_queue::{Background, in_background};

use crate::code::{Step, Tier};
use crate::compile::Ports;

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
/// The reserve covers this much.
const MOST_UNCHECKED_BYTES: usize = 32 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NativeMode {
    Off,
    /// Once a shader has done enough work to repay it.
    Auto,
    /// As each shader is linked.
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
static IS_REFUSED: AtomicBool = AtomicBool::new(false);

/// Only the first call in a process counts.
pub fn configure_native_code(settings: NativeSettings) {
    _ = SETTINGS.set(Box::new(settings));
}

pub(crate) fn mode() -> NativeMode {
    SETTINGS.get().map_or(NativeMode::Auto, |settings| settings.mode)
}

/// Whether the system has refused executable memory, after which it is not asked again.
#[inline]
pub fn native_code_is_refused() -> bool {
    IS_REFUSED.load(Relaxed)
}

/// A shader's way to its second tier. The thread that compiles it shares this.
#[derive(Debug)]
pub(crate) struct Promotion {
    pub shader: Shader,
    ports: Ports,
    /// The first tier's level, where that has a back end.
    target: Option<Target>,
    /// The vectors that it has yet to run.
    work_left: AtomicUsize,
    /// It holds nothing if there will be none.
    second: OnceBox<Option<Tier>>,
}

fn is_deeper_than(block: &[Stmt], depth: usize) -> bool {
    block.iter().flat_map(Stmt::blocks).any(|inner| depth == 0 || is_deeper_than(inner, depth - 1))
}

impl Promotion {
    pub fn new(shader: Shader, first: &Tier) -> Self {
        let values = shader.value_count().max(1);
        let work_left = AtomicUsize::new(VECTORS_TO_REPAY * (values + FIXED_COST) / values);
        let computes = first.steps.iter().any(|step| matches!(step, Step::Chain(_) | Step::Function(_)));
        let target = Target::current().filter(|_| computes && values <= MOST_VALUES && mode() != NativeMode::Off);
        let second = if target.is_some() { OnceBox::new() } else { OnceBox::with_value(Box::new(None)) };
        Self { shader, ports: Ports::of(first), target, work_left, second }
    }

    #[inline]
    pub fn tier(&self) -> Option<&Tier> {
        self.second.get()?.as_ref()
    }

    /// Counts a batch that the interpreter has run.
    #[inline]
    pub fn count(self: &Arc<Self>, vectors: usize, turns: u32) {
        if self.second.get().is_some() {
            return;
        }
        // Threads may lose each other's counts, which only makes it later.
        match self.work_left.load(Relaxed).checked_sub(vectors * (1 + turns as usize / TURNS_IN_SHADER)) {
            Some(left) => self.work_left.store(left, Relaxed),
            None => self.request(),
        }
    }

    #[cold]
    fn request(self: &Arc<Self>) {
        // It asks again after a while, in case another shader has the thread now.
        self.work_left.store(VECTORS_TO_REPAY / 4, Relaxed);
        let shared = Arc::clone(self);
        if in_background(move || shared.compile()) == Background::NoThread {
            self.compile();
        }
    }

    pub fn compile(&self) {
        // A bug in the compiler leaves the shader in the interpreter, and is met only once.
        let compile = std::panic::AssertUnwindSafe(|| self.try_compile());
        self.second.get_or_init(|| Box::new(std::panic::catch_unwind(compile).ok().flatten()));
    }

    fn try_compile(&self) -> Option<Tier> {
        let bytes = self.shader.value_count() * BYTES_FOR_VALUE;
        let has_memory = || !reserve::is_short() && (bytes <= MOST_UNCHECKED_BYTES || reserve::system_has(bytes));
        let is_possible = !native_code_is_refused() && !is_deeper_than(&self.shader.body, MOST_DEPTH) && has_memory();
        let start = Instant::now();
        let compiled = Tier::native(&self.shader, &self.ports, self.target.filter(|_| is_possible)?);
        let tier = compiled
            .inspect_err(|Refused(error)| _ = IS_REFUSED.fetch_or(error.kind() != ErrorKind::OutOfMemory, Relaxed))
            .ok()?;
        if let Some(observer) = SETTINGS.get().and_then(|settings| settings.observer) {
            let regions = tier.native.iter().flat_map(Module::addresses).collect();
            observer(&NativeCode { stage: self.shader.stage, regions, compile_time: start.elapsed() });
        }
        Some(tier)
    }
}
