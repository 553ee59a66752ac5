//! Turns a merged stage into IR, by inlining `main` and all that it calls.
//!
//! A value of any type is a flat row of IR values. A variable has a [`Home`], and an l-value is a [`Place`] in one.

mod call;
mod checks;
mod expression;
mod globals;
mod handles;
mod home;
mod operation;
mod place;
mod references;
mod statement;
mod survivors;

use home::Home;
pub use operation::{Operand, apply};
use place::Place;
use rustc_hash::FxHashMap;
use shader_ir::{Builder, Label, Layout, Op, Spacing, StateVector, System, Value, Var};
use smallvec::SmallVec;
pub use survivors::live_lens;

use crate::bounds::{MAX_CONTROL_DEPTH, MAX_INLINED_DEPTH, MAX_STAGE_WORK};
use crate::builtins::StateUniform;
use crate::language::{Language, stage_name};
use crate::link::{MergedStage, primitive};
use crate::log::{Result, require};
use crate::memory::{BYTES_FOR_SCALAR, Gauge};
use crate::qualifiers::Key;
use crate::tree::{Expr, ExprKind, Unit, VariableId};
use crate::{LegacyRules, Limits, LinkedStage, StorageUse, UnitUse};

pub type Scalars = SmallVec<[Value; 4]>;

/// Whether a side of `?:`, `&&` or `||` is computed even where it is not wanted, which is cheaper than a branch. A check
/// would then report what the source never does.
pub fn is_eager(language: &Language, side: &Expr) -> bool {
    const MOST_COST: u16 = 32;
    side.cost <= MOST_COST && (!language.is_checked || matches!(side.kind, ExprKind::Constant(_)))
}

/// One inlined call.
#[derive(Default)]
struct Frame {
    /// The position of the function's shader.
    unit: usize,
    locals: FxHashMap<VariableId, Home>,
    /// The parameters that are the caller's own storage.
    references: FxHashMap<VariableId, Place>,
    /// Where `return`, `break` and `continue` go.
    exit: Option<Label>,
    break_to: Option<Label>,
    continue_to: Option<Label>,
    result: Vec<Var>,
}

/// The lists that become part of a [`LinkedStage`].
#[derive(Default)]
struct Resources {
    state: Vec<StateVector>,
    textures: Vec<UnitUse>,
    images: Vec<UnitUse>,
    uniform_buffers: Vec<u32>,
    storage_buffers: Vec<StorageUse>,
    shared_bytes: u32,
}

struct Lowerer<'a> {
    builder: Builder,
    stage: &'a MergedStage<'a>,
    limits: &'a Limits,
    /// Whether the code only serves to find what survives optimisation.
    is_probe: bool,
    /// Whether `demote` has run.
    is_demoted: Var,
    is_interlocked: bool,
    has_scalar_shadows: bool,
    /// By position in the stage's globals. Those that are not active have none.
    globals: Vec<Option<Home>>,
    frame: Frame,
    /// Leaves `main`.
    end: Label,
    resources: Resources,
    /// The first word of each built-in uniform that lies in the state bank as a whole.
    whole_states: FxHashMap<StateUniform, u32>,
    /// Constants that take a computed index, by address. The shaders own them, and outlast the lowering.
    tables: FxHashMap<*const u64, Home>,
    work: usize,
    gauge: Gauge,
    array_words: usize,
    depth: u32,
    control_depth: u32,
    loop_depth: u32,
    /// The source line of the expression that is being lowered.
    line: u32,
    checks: Option<checks::Checks>,
}

pub fn lower(stage: &MergedStage, limits: &Limits) -> Result<LinkedStage> {
    lower_as(stage, limits, false)
}

fn lower_as(stage: &MergedStage, limits: &Limits, is_probe: bool) -> Result<LinkedStage> {
    let mut builder = Builder::new(stage.stage);
    let mut lowerer = Lowerer {
        end: builder.label(),
        is_demoted: builder.var(shader_ir::Type::Bool),
        checks: (stage.units[0].language.is_checked && !is_probe).then(checks::Checks::default),
        line: 0,
        limits,
        is_probe,
        is_interlocked: false,
        has_scalar_shadows: false,
        builder,
        stage,
        globals: Vec::new(),
        frame: Frame::default(),
        resources: Resources::default(),
        whole_states: FxHashMap::default(),
        tables: FxHashMap::default(),

        work: 0,
        gauge: Gauge::default(),
        array_words: 0,
        depth: 0,
        control_depth: 0,
        loop_depth: 0,
    };
    lowerer.house_globals()?;
    lowerer.scope(lowerer.end, |lowerer| {
        for (index, unit) in stage.units.iter().enumerate() {
            lowerer.frame.unit = index;
            lowerer.statements(&unit.initializers)?;
        }
        lowerer.inline(stage.main, &[]).map(drop)
    })?;
    if stage.stage != shader_ir::Stage::Geometry {
        lowerer.write_outputs(0)?;
    }
    let (first_slots, legacy) = (lowerer.first_slots(), legacy_rules(stage, lowerer.has_scalar_shadows));
    let Resources { state, textures, images, uniform_buffers, storage_buffers, shared_bytes } = lowerer.resources;
    require!(shared_bytes <= limits.shared_bytes, "shared variables take more than {} bytes", limits.shared_bytes);
    let mut shader = lowerer.builder.finish();
    shader.layout = Layout { shared_bytes, interlocked: lowerer.is_interlocked, ..stage_layout(stage) };
    if let Some(checks) = lowerer.checks {
        shader = checks.finish(shader);
    }
    let fetches_depth = shader.uses(|op| matches!(op, Op::System(System::LastDepth | System::LastStencil)));
    require!(
        !(fetches_depth && shader.layout.early_fragment_tests),
        "a shader with early fragment tests cannot fetch depth or stencil"
    );
    debug_assert_eq!(shader_ir::validate(&shader), Ok(()));
    Ok(LinkedStage { shader, state, legacy, textures, images, first_slots, uniform_buffers, storage_buffers })
}

fn legacy_rules(stage: &MergedStage, has_scalar_shadows: bool) -> LegacyRules {
    let find = |name: &str| stage.variables().find(|variable| variable.name == name);
    let is_qualified = |name: &str| u8::from(find(name).is_some_and(|color| color.qualifiers.interpolation.is_some()));
    LegacyRules {
        broadcasts_color: find("gl_FragColor").is_some_and(|color| color.usage.is_written),
        qualified_colors: is_qualified("gl_Color") | is_qualified("gl_SecondaryColor") << 1,
        clips_position_directly: stage.version().number >= 130,
        has_scalar_shadows,
    }
}

fn stage_layout(stage: &MergedStage) -> Layout {
    let get = |key: Key| stage.layout.get(key);
    let spacings = [Spacing::Equal, Spacing::FractionalEven, Spacing::FractionalOdd];
    Layout {
        interlocked: false,
        input: get(Key::InputPrimitive).map(primitive).unwrap_or_default(),
        output: get(Key::OutputPrimitive).map(primitive).unwrap_or_default(),
        vertices: get(Key::MaxVertices).or(get(Key::Vertices)).unwrap_or(0),
        invocations: get(Key::Invocations).unwrap_or(0),
        spacing: spacings.into_iter().find(|&spacing| Some(spacing as u32) == get(Key::Spacing)).unwrap_or_default(),
        clockwise: get(Key::Clockwise) == Some(1),
        point_mode: get(Key::PointMode).is_some(),
        // After early tests, the sample mask has only the samples that passed.
        early_fragment_tests: get(Key::EarlyFragmentTests).or(get(Key::PostDepthCoverage)).is_some(),
        post_depth_coverage: get(Key::PostDepthCoverage).is_some(),
        blend_support: get(Key::BlendSupport).unwrap_or(0) as u16,
        local_size: [Key::LocalSizeX, Key::LocalSizeY, Key::LocalSizeZ].map(|key| get(key).unwrap_or(0)),
        shared_bytes: 0,
        shared_fill: 0,
    }
}

impl<'a> Lowerer<'a> {
    fn unit(&self) -> &'a Unit {
        self.stage.units[self.frame.unit]
    }

    fn charge(&mut self, scalars: u32) -> Result {
        self.work += scalars as usize + 1;
        let name = stage_name(self.stage.stage);
        require!(
            self.work <= MAX_STAGE_WORK,
            "the {name} shader is too large: inlined, it has more than {MAX_STAGE_WORK} operations"
        );
        self.gauge.admit(self.work.max(self.builder.value_count()), BYTES_FOR_SCALAR)
    }

    /// Runs `lower` one level of recursion deeper.
    fn deeper<R>(&mut self, lower: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        require!(self.depth < MAX_INLINED_DEPTH, "expressions and calls are nested more than {MAX_INLINED_DEPTH} deep");
        self.depth += 1;
        let result = lower(self);
        self.depth -= 1;
        result
    }

    /// The IR block of what `lower` adds.
    fn block(&mut self, lower: impl FnOnce(&mut Self) -> Result) -> Result<shader_ir::Block> {
        require!(
            self.control_depth < MAX_CONTROL_DEPTH,
            "branches and loops are nested more than {MAX_CONTROL_DEPTH} deep"
        );
        self.control_depth += 1;
        self.builder.begin_block();
        lower(self)?;
        self.control_depth -= 1;
        Ok(self.builder.end_block())
    }

    fn scope(&mut self, label: Label, lower: impl FnOnce(&mut Self) -> Result) -> Result {
        let body = self.block(lower)?;
        self.builder.push(shader_ir::Stmt::Scope { label, body });
        Ok(())
    }

    /// Calls `lower` with true and with false, for the two sides of a branch.
    fn branch(&mut self, condition: Value, mut lower: impl FnMut(&mut Self, bool) -> Result) -> Result {
        let accept = self.block(|lowerer| lower(lowerer, true))?;
        let reject = self.block(|lowerer| lower(lowerer, false))?;
        self.builder.push(shader_ir::Stmt::If { condition, accept, reject });
        Ok(())
    }
}
