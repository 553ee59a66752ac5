//! The machine code of a shader's regions: compiling it, mapping it and calling it.

use std::ops::Range;

use lanes::{LANES, Lanes, MAX_GROUPS, Shared};
use memmap2::Mmap;
use shader_ir::Shader;
use smallvec::SmallVec;
use texel::Texture;
use texel::sampling::{Described, Descriptor};

use crate::allocate::{Allocation, allocate};
use crate::frame::{Arguments, BufferView, Frame, TURNS_BETWEEN_CHECKS};
use crate::lower::{Source, lower};
use crate::program::{Op, Program};
use crate::schedule::schedule;
use crate::target::{Emitter, call};
use crate::tidy::tidy;
use crate::unroll::unroll;
use crate::{Buffer, Place, Refused, Region, Target, TextureUse, Uniformity};

pub(crate) const FRAME_VECTORS: usize = size_of::<Frame<'_>>() / size_of::<Lanes>();
/// Offsets in the code have 32 bits.
const MOST_VECTORS: usize = 1 << 24;

#[derive(Debug)]
struct Function {
    code: Range<usize>,
    strip_lanes: usize,
    buffers: Vec<Buffer>,
    textures: Vec<TextureUse>,
    vector_lanes: u32,
    spill_vectors: usize,
    array_vectors: usize,
}

#[derive(Debug)]
pub struct Module {
    memory: Mmap,
    functions: Vec<Function>,
    /// The vectors in one of the interpreter's registers, and all the vectors and scalars that the code can reach.
    groups: usize,
    vectors: usize,
    scalars: usize,
}

/// What a region runs on.
pub struct RegionBatch<'a> {
    /// The interpreter's registers, and then [`Module::scratch_vectors`] more.
    pub vectors: &'a mut [Lanes],
    pub scalars: &'a [u32],
    pub active: [u16; MAX_GROUPS],
    pub discarded: [u16; MAX_GROUPS],
    /// Counts the turns of loops from call to call.
    pub turns: &'a mut u32,
    /// Asked every so many turns.
    pub has_time: &'a mut dyn FnMut() -> bool,
}

/// The instructions of one strip, where each loop is taken to turn a few times.
fn weighted_len(allocation: &Allocation) -> f32 {
    const TURNS: f32 = 8.0;
    let mut weight = 1.0;
    let weights = allocation.body.iter().map(|inst| {
        match inst.op {
            Op::Loop(_) => weight *= TURNS,
            Op::Repeat(_) => weight /= TURNS,
            _ => {}
        }
        // A load of texels stands for several instructions in each lane.
        if matches!(inst.op, Op::LoadTexels { .. }) { weight * 12.0 } else { weight }
    });
    weights.sum()
}

/// Twice the vectors keep the CPU busier, and share what is uniform, but have half the registers each. Gives the
/// number that does better.
fn place(program: &Program, target: Target) -> (Allocation, u32) {
    /// How many more instructions the wide strip may take for each lane, and still be quicker.
    const TOLERANCE: f32 = 1.25;
    let with = |copies: u32| (allocate_copies(program, target, copies), copies);
    let [single, double] = target.strip_vectors().map(with);
    if weighted_len(&double.0) <= 2.0 * TOLERANCE * weighted_len(&single.0) { double } else { single }
}

pub(crate) fn allocate_copies(program: &Program, target: Target, copies: u32) -> Allocation {
    /// For constants, and for the instructions that need temporaries.
    const SPARE_REGISTERS: usize = 3;
    let file = target.register_file();
    let registers = (file.len - SPARE_REGISTERS) / copies as usize;
    allocate(&unroll(program, &schedule(program, copies, registers), copies, target.lanes()), file)
}

/// One more than the last vector and the last scalar that a region names.
fn reach(shader: &Shader, region: &Region<'_>, groups: usize) -> [usize; 2] {
    let results = region.results.values().map(|&register| Place::Register(register));
    let last_elements = region.arrays.iter().map(|(array, elements)| {
        assert!(elements.stride.is_power_of_two(), "an index is shifted");
        Place::Register(elements.first + (shader.arrays()[array.index()].len as usize - 1) * elements.stride)
    });
    let places = region.inputs.values().chain(region.vars.values()).copied().chain(results).chain(last_elements);
    places.fold([0; 2], |[vectors, scalars], place| match place {
        Place::Register(register) => [vectors.max(register + groups), scalars],
        Place::Scalar(scalar) => [vectors, scalars.max(scalar + 1)],
    })
}

impl Module {
    /// Each of the interpreter's registers has `groups` vectors, which is an even number.
    pub fn compile(
        target: Target,
        shader: &Shader,
        uniformity: Uniformity<'_>,
        regions: &[Region<'_>],
        textures: &[TextureUse],
        groups: usize,
    ) -> Result<Self, Refused> {
        assert!(groups.is_multiple_of(2) && groups <= MAX_GROUPS, "a register is whole strips");
        let ranges = shader_ir::passes::ranges(shader);
        let (source, mut emitter) = (Source::new(shader, uniformity, &ranges, textures), Emitter::new(target));
        let (mut functions, mut vectors, mut scalars) = (Vec::<Function>::new(), 0, 0);
        for region in regions {
            let (mut program, buffers, textures) = lower(source, region);
            tidy(&mut program);
            let (allocation, copies) = place(&program, target);
            let strip_lanes = copies * target.lanes();
            let start = emitter.region(&allocation, strip_lanes);
            functions.last_mut().into_iter().for_each(|last| last.code.end = start);
            functions.push(Function {
                code: start..start,
                strip_lanes: strip_lanes as usize,
                buffers,
                textures,
                vector_lanes: target.lanes(),
                spill_vectors: (allocation.spills as usize * target.lanes() as usize).div_ceil(LANES),
                array_vectors: (program.own_elements as usize * strip_lanes as usize).div_ceil(LANES),
            });
            let reach = reach(shader, region, groups);
            (vectors, scalars) = (vectors.max(reach[0]), scalars.max(reach[1]));
        }
        let (memory, end) = emitter.map()?;
        functions.last_mut().into_iter().for_each(|last| last.code.end = end);
        let module = Self { memory, functions, groups, vectors, scalars };
        assert!(vectors.max(scalars).max(module.scratch_vectors()) <= MOST_VECTORS, "the shader is too large");
        Ok(module)
    }

    /// What the regions need beside the interpreter's registers.
    pub fn scratch_vectors(&self) -> usize {
        let own = self.functions.iter().map(|function| function.spill_vectors + function.array_vectors);
        FRAME_VECTORS + own.max().unwrap_or(0)
    }

    /// Where each region's code is in the process.
    pub fn addresses(&self) -> impl Iterator<Item = Range<usize>> {
        let first = self.memory.as_ptr().addr();
        self.functions.iter().map(move |Function { code, .. }| first + code.start..first + code.end)
    }

    /// Runs a region on every strip that has an active lane, with the words that `find` gives for its buffers. Its
    /// textures must have the states that it was compiled for. Says whether it ended in time.
    #[inline]
    pub fn run<'a>(
        &'a self,
        region: usize,
        batch: RegionBatch<'_>,
        find: impl Fn(&'a Buffer) -> &'a [Shared<u32>],
        find_texture: impl Fn(u32) -> Option<&'a Texture>,
    ) -> bool {
        let function = &self.functions[region];
        let groups = batch.active[..self.groups].iter().enumerate().filter(|(_, mask)| **mask != 0);
        // A vector of the interpreter's is always run whole, so that later steps never find half of one stale.
        let strips = groups.fold(0, |strips, (group, _)| match function.strip_lanes {
            8 => strips | 3 << (2 * group),
            16 => strips | 1 << group,
            _ => strips | 1 << (group / 2),
        });
        if strips == 0 {
            return true;
        }
        // Pushing is inlined, and collecting is a call that costs as much as a small region.
        let mut buffers = SmallVec::<[BufferView; 8]>::new();
        function.buffers.iter().for_each(|buffer| buffers.push(BufferView::of(find(buffer))));
        let describe = |used: &TextureUse| {
            let described = find_texture(used.index).and_then(|texture| texture.describe(used.op));
            described.filter(|described| *described.state() == used.state).expect("the code suits its textures")
        };
        let (mut textures, mut descriptors) =
            (SmallVec::<[Described<'_>; 8]>::new(), SmallVec::<[&Descriptor; 8]>::new());
        function.textures.iter().for_each(|used| textures.push(describe(used)));
        textures.iter().for_each(|texture| descriptors.push(texture.descriptor()));
        let scratch = FRAME_VECTORS + function.spill_vectors + function.array_vectors;
        assert!(batch.vectors.len() >= self.vectors + scratch && batch.scalars.len() >= self.scalars);
        let registers = batch.vectors.as_mut_ptr();
        // SAFETY: the frame, the spills and the arrays are the last vectors, of which there are enough. The code reaches
        // only those, the registers and scalars that were just checked, the buffers within their lengths, and the
        // texels that the descriptors name.
        unsafe {
            let frame = registers.add(batch.vectors.len() - scratch);
            let arguments = Arguments {
                registers,
                scalars: batch.scalars.as_ptr(),
                buffers: buffers.as_ptr(),
                descriptors: descriptors.as_ptr(),
                textures: &textures,
                vector_lanes: function.vector_lanes as usize,
                arrays: frame.add(FRAME_VECTORS + function.spill_vectors),
                masks: [batch.active, batch.discarded],
                strips,
                turns_left: TURNS_BETWEEN_CHECKS - *batch.turns % TURNS_BETWEEN_CHECKS,
                has_time: batch.has_time,
            };
            let frame = frame.cast::<Frame<'_>>();
            (&raw mut (*frame).arguments).write(arguments);
            let is_in_time = call(self.memory[function.code.start..].as_ptr(), frame);
            *batch.turns = TURNS_BETWEEN_CHECKS - (*frame).arguments.turns_left;
            is_in_time
        }
    }
}
