//! Compiled shaders, with the registers through which the pipeline talks to each.

use std::sync::Arc;

use shader_ir::{Layout, Op, Sampling, Slot, Stage, System};
use shader_vm::{Code, Register};

use crate::MAX_COLOR_TARGETS;
use shader_ir::link::Slots;

pub const MAX_CLIP_DISTANCES: usize = 8;

pub fn systems(code: &Code) -> Vec<(System, Register)> {
    code.inputs()
        .iter()
        .filter_map(|&(op, register)| if let Op::System(system) = op { Some((system, register)) } else { None })
        .collect()
}

/// A stage before rasterization.
#[derive(Debug)]
pub struct VertexStage {
    pub stage: Stage,
    pub layout: Layout,
    pub code: Arc<Code>,
    pub systems: Vec<(System, Register)>,
    /// In order, the slots of each vertex that the next stage gets.
    pub outputs: Vec<Slot>,
}

impl VertexStage {
    pub fn new(code: Arc<Code>, outputs: &Slots) -> Self {
        let shader = code.shader();
        let outputs = outputs.range(..Slot::TESS_LEVEL_OUTER).copied().collect();
        Self { stage: shader.stage, layout: shader.layout, systems: systems(&code), code, outputs }
    }

    pub fn reads(&self, system: System) -> bool {
        self.systems.iter().any(|&(read, _)| read == system)
    }
}

/// Up to four words of one attribute that the vertex shader reads.
#[derive(Debug)]
pub struct AttributeUse {
    pub location: u8,
    /// Whether they are words 4 to 7, which only 64-bit attributes have.
    pub is_upper: bool,
    pub targets: [Option<Register>; 4],
}

impl AttributeUse {
    pub fn all_in(code: &Code) -> Vec<Self> {
        let mut uses: Vec<Self> = Vec::new();
        for &(op, register) in code.inputs() {
            let Op::Attribute { location, component } = op else { continue };
            let is_upper = component >= 4;
            let position = uses.iter().position(|used| (used.location, used.is_upper) == (location, is_upper));
            let position = position.unwrap_or_else(|| {
                uses.push(Self { location, is_upper, targets: [None; 4] });
                uses.len() - 1
            });
            uses[position].targets[usize::from(component % 4)] = Some(register);
        }
        uses
    }
}

/// A position among the outputs of the last stage before rasterization, if that writes the word.
pub type Export = Option<usize>;

/// What the fixed stages take from each vertex.
#[derive(Debug)]
pub struct Exports {
    /// Where each output is after a run. A geometry shader names its own with each vertex.
    pub registers: Vec<Register>,
    pub position: [Export; 4],
    pub point_size: Export,
    pub edge_flag: Export,
    pub layer: Export,
    pub viewport: Export,
    pub clip_distances: [Export; MAX_CLIP_DISTANCES],
    pub cull_distances: Vec<usize>,
}

impl Exports {
    pub fn new(last: &VertexStage) -> Self {
        let find = |slot: Slot| last.outputs.binary_search(&slot).ok();
        Self {
            registers: last.outputs.iter().filter_map(|&slot| last.code.output(slot)).collect(),
            position: std::array::from_fn(|axis| find(Slot::POSITION.offset(axis))),
            point_size: find(Slot::POINT_SIZE),
            edge_flag: find(Slot::EDGE_FLAG),
            layer: find(Slot::LAYER),
            viewport: find(Slot::VIEWPORT),
            clip_distances: std::array::from_fn(|plane| find(Slot::CLIP_DISTANCE.offset(plane))),
            cull_distances: (0..MAX_CLIP_DISTANCES)
                .filter_map(|plane| find(Slot::CULL_DISTANCE.offset(plane)))
                .collect(),
        }
    }

    /// Whether primitives choose their own layer or viewport.
    pub fn has_routes(&self) -> bool {
        self.layer.is_some() || self.viewport.is_some()
    }
}

#[derive(Debug)]
pub struct FragmentStage {
    pub code: Arc<Code>,
    pub systems: Vec<(System, Register)>,
    pub colors: [[Option<Register>; 4]; MAX_COLOR_TARGETS],
    pub second_color: [Option<Register>; 4],
    pub depth: Option<Register>,
    pub stencil: Option<Register>,
    pub sample_mask: Option<Register>,
    /// Where it wants the colours that its pixels hold.
    pub last_colors: Vec<(usize, [Option<Register>; 4])>,
    /// The same for their depth, and for their stencil.
    pub last_depth_and_stencil: [Option<Register>; 2],
    /// Whether two fragments of one pixel may not be in one batch.
    pub is_ordered: bool,
    pub discards: bool,
    pub early_tests: bool,
    pub post_depth_coverage: bool,
    pub needs_samples: bool,
}

impl FragmentStage {
    pub fn new(code: Arc<Code>) -> Self {
        let shader = code.shader();
        let color = |first: Slot| std::array::from_fn(|word| code.output(first.offset(word)));
        let mut systems = systems(&code);
        let last_color =
            |word: usize| systems.iter().find(|input| input.0 == System::LastColor(word as u8)).map(|input| input.1);
        let last_colors =
            (0..MAX_COLOR_TARGETS).map(|color| (color, std::array::from_fn(|word| last_color(4 * color + word))));
        let last_colors: Vec<_> = last_colors.filter(|(_, registers)| *registers != [None; 4]).collect();
        let find = |system: System| systems.iter().find(|input| input.0 == system).map(|input| input.1);
        let last_depth_and_stencil = [System::LastDepth, System::LastStencil].map(find);
        let is_fetched =
            |system: System| matches!(system, System::LastColor(_) | System::LastDepth | System::LastStencil);
        let fetches = systems.iter().any(|input| is_fetched(input.0));
        systems.retain(|input| !is_fetched(input.0));
        Self {
            systems,
            is_ordered: shader.layout.interlocked || fetches,
            last_colors,
            last_depth_and_stencil,
            stencil: code.output(Slot::FRAG_STENCIL).filter(|_| !shader.layout.early_fragment_tests),
            colors: std::array::from_fn(|number| color(Slot::FRAG_COLOR.offset(4 * number))),
            second_color: color(Slot::FRAG_COLOR_SECOND),
            depth: code.output(Slot::FRAG_DEPTH).filter(|_| !shader.layout.early_fragment_tests),
            sample_mask: code.output(Slot::SAMPLE_MASK),
            discards: shader.uses(|op| op == Op::Discard),
            early_tests: shader.layout.early_fragment_tests,
            post_depth_coverage: shader.layout.post_depth_coverage,
            needs_samples: fetches
                || shader.uses(|op| {
                    matches!(
                        op,
                        Op::System(System::SampleId | System::SamplePosition(_))
                            | Op::Varying { sampling: Sampling::Sample, .. }
                    )
                }),
            code,
        }
    }

    pub fn reads_last_depth_or_stencil(&self) -> bool {
        self.last_depth_and_stencil != [None; 2]
    }

    pub fn reads(&self, system: System) -> bool {
        self.systems.iter().any(|&(read, _)| read == system)
    }
}
