//! Links shaders to each other and to the fixed stages.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use shader_ir::passes::{Rewrite, optimize, rewrite};
use shader_ir::{Builder, Interpolation, Op, Sampling, Shader, Slot, Stage, System};
use shader_vm::{Code, Register};

use crate::MAX_COLOR_TARGETS;

pub const MAX_CLIP_DISTANCES: usize = 8;

/// Four words of a vertex that are interpolated alike.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub interpolation: Interpolation,
    pub sampling: Sampling,
    /// Where the vertex shader leaves each word.
    pub sources: [Option<Register>; 4],
    /// Where the fragment shader wants it.
    pub targets: [Option<Register>; 4],
    len: usize,
}

/// The words of one attribute that the vertex shader reads.
#[derive(Debug)]
pub struct AttributeUse {
    pub location: u8,
    pub targets: [Option<Register>; 4],
}

#[derive(Debug)]
pub struct VertexStage {
    pub code: Code,
    pub attributes: Vec<AttributeUse>,
    pub systems: Vec<(System, Register)>,
    pub position: [Option<Register>; 4],
    pub point_size: Option<Register>,
    pub edge_flag: Option<Register>,
    pub clip_distances: [Option<Register>; MAX_CLIP_DISTANCES],
    pub cull_distances: Vec<Register>,
    pub uses_textures: bool,
}

#[derive(Debug)]
pub struct FragmentStage {
    pub code: Code,
    pub systems: Vec<(System, Register)>,
    pub colors: [[Option<Register>; 4]; MAX_COLOR_TARGETS],
    pub second_color: [Option<Register>; 4],
    pub depth: Option<Register>,
    pub sample_mask: Option<Register>,
    pub discards: bool,
    pub early_tests: bool,
    pub needs_samples: bool,
}

/// Shaders that are linked, optimised and compiled for the interpreter.
#[derive(Debug)]
pub struct Program {
    pub(crate) vertex: VertexStage,
    pub(crate) fragment: FragmentStage,
    pub(crate) rows: Vec<Row>,
    /// The position of each kept output among a vertex's words.
    pub(crate) kept: Vec<usize>,
    /// Set once a shader has run out of its budget, so that the rest of its work is dropped.
    pub(crate) timed_out: AtomicBool,
    shaders: [Shader; 2],
}

fn registers<const N: usize>(code: &Code, first: Slot) -> [Option<Register>; N] {
    std::array::from_fn(|word| code.output(first.offset(word)))
}

fn systems(code: &Code) -> Vec<(System, Register)> {
    code.inputs()
        .iter()
        .filter_map(|&(op, register)| if let Op::System(system) = op { Some((system, register)) } else { None })
        .collect()
}

/// What a slot reads as when nothing wrote it.
fn default_bits(slot: Slot) -> u64 {
    let legacy = slot.within(Slot::FRONT_COLOR, (Slot::GENERIC.0 - Slot::FRONT_COLOR.0).into());
    if legacy.is_some_and(|word| word % 4 == 3) { 1.0f32.to_bits().into() } else { 0 }
}

/// Replaces the fragment inputs that are the same for every vertex with their values.
fn fold_constant_varyings(vertex: &Shader, fragment: Shader) -> Shader {
    let mut constants: Vec<_> = (0..Slot::COUNT as u16).map(|slot| Some(default_bits(Slot(slot)))).collect();
    vertex.for_each_inst(|inst| {
        if let Op::Output(slot) = inst.op {
            constants[usize::from(slot.0)] = vertex.constant(inst.args[0]);
        }
    });
    rewrite(fragment, |builder, inst| match inst.op {
        Op::Varying { slot, .. } => constants[usize::from(slot.0)]
            .map_or(Rewrite::Keep, |bits| Rewrite::Replace(builder.constant(builder.type_of(inst.results[0]), bits))),
        _ => Rewrite::Keep,
    })
}

impl VertexStage {
    fn new(shader: &Shader) -> Self {
        let code = Code::compile(shader);
        let mut attributes: Vec<AttributeUse> = Vec::new();
        for &(op, register) in code.inputs() {
            if let Op::Attribute { location, component } = op {
                let position = attributes.iter().position(|used| used.location == location).unwrap_or_else(|| {
                    attributes.push(AttributeUse { location, targets: [None; 4] });
                    attributes.len() - 1
                });
                attributes[position].targets[usize::from(component % 4)] = Some(register);
            }
        }
        Self {
            attributes,
            systems: systems(&code),
            position: registers(&code, Slot::POSITION),
            point_size: code.output(Slot::POINT_SIZE),
            edge_flag: code.output(Slot::EDGE_FLAG),
            clip_distances: registers(&code, Slot::CLIP_DISTANCE),
            cull_distances: registers::<MAX_CLIP_DISTANCES>(&code, Slot::CULL_DISTANCE).into_iter().flatten().collect(),
            uses_textures: shader.uses(|op| matches!(op, Op::Texture(_))),
            code,
        }
    }
}

impl FragmentStage {
    fn new(shader: &Shader) -> Self {
        let code = Code::compile(shader);
        Self {
            systems: systems(&code),
            colors: std::array::from_fn(|color| registers(&code, Slot::FRAG_COLOR.offset(4 * color))),
            second_color: registers(&code, Slot::FRAG_COLOR_SECOND),
            depth: code.output(Slot::FRAG_DEPTH).filter(|_| !shader.layout.early_fragment_tests),
            sample_mask: code.output(Slot::SAMPLE_MASK),
            discards: shader.uses(|op| op == Op::Discard),
            early_tests: shader.layout.early_fragment_tests,
            needs_samples: shader.uses(|op| {
                matches!(
                    op,
                    Op::System(System::SampleId | System::SamplePosition(_))
                        | Op::Varying { sampling: Sampling::Sample, .. }
                )
            }),
            code,
        }
    }

    pub(crate) fn reads(&self, system: System) -> bool {
        self.systems.iter().any(|&(read, _)| read == system)
    }
}

impl Program {
    /// Takes a vertex shader, then a fragment shader if there is one. Outputs that no later stage reads are dropped,
    /// but for those in `kept`.
    pub fn link(mut shaders: Vec<Shader>, kept: &[Slot]) -> Arc<Self> {
        let mut take = |stage: Stage| match shaders.iter().position(|shader| shader.stage == stage) {
            Some(position) => shaders.swap_remove(position),
            None => Builder::new(stage).finish(),
        };
        let mut vertex = optimize(take(Stage::Vertex));
        let fragment = optimize(fold_constant_varyings(&vertex, take(Stage::Fragment)));
        let is_read = |slot: Slot| fragment.uses(|op| matches!(op, Op::Varying { slot: read, .. } if read == slot));
        let is_fixed = |slot: Slot| slot < Slot::CLIP_VERTEX || slot == Slot::EDGE_FLAG;
        vertex.retain(
            |inst| !matches!(inst.op, Op::Output(slot) if !(is_fixed(slot) || kept.contains(&slot) || is_read(slot))),
        );
        let vertex = optimize(vertex);

        let mut program = Self {
            vertex: VertexStage::new(&vertex),
            fragment: FragmentStage::new(&fragment),
            rows: Vec::new(),
            kept: Vec::new(),
            timed_out: AtomicBool::new(false),
            shaders: [vertex, fragment],
        };
        for (op, register) in program.fragment.code.inputs().to_vec() {
            if let Op::Varying { slot, interpolation, sampling } = op {
                program.add_word(slot, interpolation, sampling, Some(register));
            }
        }
        program.kept = kept
            .iter()
            .map(|&slot| program.add_word(slot, Interpolation::Perspective, Sampling::Center, None))
            .collect();
        Arc::new(program)
    }

    /// Gives the word's position among a vertex's.
    fn add_word(
        &mut self,
        slot: Slot,
        interpolation: Interpolation,
        sampling: Sampling,
        target: Option<Register>,
    ) -> usize {
        let has_room = |row: &Row| (row.interpolation, row.sampling) == (interpolation, sampling) && row.len < 4;
        let position = self.rows.iter().position(has_room).unwrap_or_else(|| {
            self.rows.push(Row { interpolation, sampling, ..Row::default() });
            self.rows.len() - 1
        });
        let row = &mut self.rows[position];
        (row.sources[row.len], row.targets[row.len]) = (self.vertex.code.output(slot), target);
        row.len += 1;
        position * 4 + row.len - 1
    }

    /// A bit for each vertex attribute that is read.
    pub fn attributes(&self) -> u32 {
        self.vertex.attributes.iter().fold(0, |mask, used| mask | 1 << used.location)
    }

    /// The optimised IR of each stage, as text.
    pub fn listing(&self) -> String {
        self.shaders.iter().map(|shader| format!("{:?} shader:\n{shader}", shader.stage)).collect()
    }
}
