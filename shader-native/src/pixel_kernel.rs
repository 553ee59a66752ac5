//! Compiles a function from a shader's outputs and the pixels below them to new pixels, with the loop around it.

use std::cell::RefCell;
use std::mem::MaybeUninit;

use lanes::{Arithmetic, I32, LANES, Lanes, MAX_GROUPS, kernel};
use memmap2::Mmap;

use crate::frame::{Arguments, Frame};
use crate::lower::builder::Builder;
use crate::lower::symbol::{Int, Recorded};
use crate::module::{FRAME_VECTORS, allocate_copies};
use crate::program::{Address, Op, Pixels, Program, VectorInfo};
use crate::target::{Emitter, call};
use crate::tidy::tidy;
use crate::{Refused, Target};

/// One word of each pixel of a tile.
pub type Plane = [Lanes; 256];
/// The frame and the spills are on the stack.
const SCRATCH_VECTORS: usize = FRAME_VECTORS + 64;

pub trait PixelFunction {
    /// `register` reads one of the interpreter's. The result has the bits to change in each word of the `old` pixels.
    fn changes<S: Arithmetic>(
        &self,
        register: impl Fn(usize) -> I32<S>,
        constants: [I32<S>; 4],
        old: [I32<S>; 4],
    ) -> [I32<S>; 4];
}

#[derive(Clone, Copy, Debug)]
pub struct PixelLayout {
    pub words: usize,
    /// From the plane of one word to that of the next.
    pub plane_step: usize,
}

#[derive(Debug)]
pub struct PixelKernel {
    memory: Mmap,
    /// The function for whole blocks, and the one for loose quads.
    entries: [usize; 2],
    layout: PixelLayout,
    /// One more than the last vector of a register that it reads.
    vectors: usize,
}

/// Groups of four quads, which are merged in order. No group has a pixel twice.
pub struct PixelBatch<'a> {
    pub registers: &'a [Lanes],
    pub constants: [u32; 4],
    /// The number of each quad in its plane.
    pub quads: &'a [[u32; 4]; MAX_GROUPS],
    /// So many groups come first that are whole blocks, of which only the first quad's number counts.
    pub blocks: usize,
    pub masks: [u16; MAX_GROUPS],
}

fn record(function: &impl PixelFunction, layout: PixelLayout, is_block: bool) -> Program {
    let (builder, pixels) = (RefCell::<Builder>::default(), Pixels { quad: 0, is_block });
    let at = |address: Address| I32::<Recorded<'_>>(Int::Vector(&builder, builder.borrow_mut().program.at(address)));
    let define = |op: Op| {
        let program = &mut builder.borrow_mut().program;
        let result = program.add_vector(VectorInfo::default());
        program.push(op, &[], &[result]);
        I32::<Recorded<'_>>(Int::Vector(&builder, result))
    };
    let plane = |word: usize| (word * layout.plane_step * size_of::<Plane>()) as u32;
    let old = [0, 1, 2, 3]
        .map(|word| if word < layout.words { define(Op::LoadPixels(plane(word), pixels)) } else { I32::default() });
    let register = |register: usize| at(Address::Register((register * size_of::<Lanes>()) as u32));
    let changes = function.changes(register, [0, 4, 8, 12].map(|offset| at(Address::Scalar(offset))), old);
    let mask = define(Op::LoadMask(0));
    for (word, &changed) in changes.iter().enumerate().take(layout.words) {
        let bits = (changed & mask).0.vector(&builder);
        builder.borrow_mut().program.push(Op::FlipPixels(plane(word), pixels), &[bits], &[]);
    }
    let mut program = builder.take().program;
    tidy(&mut program);
    program
}

kernel! {
    /// Finds each quad's offset, which is always inside a plane. Gives a bit for each group that has a lane to write.
    fn locate<S>(batch: &PixelBatch<'_>, offsets: &mut [[u32; 4]]) -> u32 {
        const QUADS: i32 = (size_of::<Plane>() / size_of::<[u32; 4]>()) as i32;
        let fours = offsets.as_chunks_mut::<4>().0.iter_mut().zip(batch.quads.as_chunks::<4>().0);
        for (first, (offsets, &quads)) in (0..).step_by(4).zip(fours) {
            let quads = I32::<S>::from_array(bytemuck::cast(quads));
            let is_block = ((I32::<S>::indices() >> 2) + first).less(batch.blocks as i32);
            let quads = is_block.select(S::shuffle_quads::<0>(quads) & !3 | I32::indices() & 3, quads);
            *offsets = bytemuck::cast(((quads & (QUADS - 1)) << 4).to_array());
        }
        I32::<S>::from_array(batch.masks.map(u32::from)).greater(0).bits().into()
    }
}

impl PixelKernel {
    pub fn compile(target: Target, function: &impl PixelFunction, layout: PixelLayout) -> Result<Self, Refused> {
        let (mut emitter, mut vectors) = (Emitter::new(target), 0);
        let entries = [true, false].map(|is_block| {
            let program = record(function, layout, is_block);
            for info in &program.vectors {
                if let Some(Address::Register(offset)) = info.home {
                    vectors = vectors.max(offset as usize / size_of::<Lanes>() + MAX_GROUPS);
                }
            }
            // A strip is one group, since the next may be at the same pixels.
            let allocation = allocate_copies(&program, target, LANES as u32 / target.lanes());
            let spill_vectors = (allocation.spills * target.lanes()).div_ceil(LANES as u32) as usize;
            assert!(FRAME_VECTORS + spill_vectors <= SCRATCH_VECTORS, "the function is too large");
            emitter.region(&allocation, LANES as u32)
        });
        Ok(Self { memory: emitter.map()?.0, entries, layout, vectors })
    }

    /// `planes` starts with that of the first word.
    #[inline]
    pub fn run(&self, batch: &PixelBatch<'_>, planes: &mut [Plane]) {
        assert!(
            batch.registers.len() >= self.vectors && planes.len() > (self.layout.words - 1) * self.layout.plane_step
        );
        let mut scalars = [batch.constants; 1 + MAX_GROUPS];
        let groups = locate(batch, &mut scalars[1..]);
        let blocks = (1 << batch.blocks.min(MAX_GROUPS)) - 1;
        let mut scratch = MaybeUninit::<[Lanes; SCRATCH_VECTORS]>::uninit();
        let (frame, has_time) = (scratch.as_mut_ptr(), &mut || true);
        for (entry, strips) in
            self.entries.into_iter().zip([groups & blocks, groups & !blocks]).filter(|run| run.1 != 0)
        {
            let arguments = Arguments {
                registers: batch.registers.as_ptr().cast_mut(),
                scalars: scalars.as_ptr().cast(),
                buffers: std::ptr::null(),
                descriptors: std::ptr::null(),
                textures: &[],
                vector_lanes: 0,
                arrays: planes.as_mut_ptr().cast(),
                masks: [batch.masks, [0; MAX_GROUPS]],
                strips,
                turns_left: 0,
                has_time,
            };
            // SAFETY: the code only reads the registers, whose number was checked. It writes its spills before it reads
            // them, calls no routine, and reaches only the quads that were just brought inside the planes.
            unsafe {
                let frame = frame.cast::<Frame<'_>>();
                (&raw mut (*frame).arguments).write(arguments);
                call(self.memory[entry..].as_ptr(), frame);
            }
        }
    }
}
