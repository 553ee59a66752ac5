//! Runs work groups. Small ones share a batch, and a large one has several that take turns between barriers.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use lanes::{LANES, Lanes};
use rustc_hash::FxHashSet;
use shader_ir::passes::{canonicalize_nans, optimize};
use shader_ir::{Op, Shader, Space, System};
use shader_vm::{Bound, Code, Host, Machine, NoHost, Register, SharedMemory, Stop, first_lanes};
use work_queue::stats::Meter;
use work_queue::threads;

use crate::fault::{Faults, Fuse};
use crate::job::{self, Job};
use crate::program::systems;
use crate::settings::StageData;

/// The most words of shared memory that the work groups of one batch have between them.
const MOST_SHARED_WORDS: usize = 1 << 14;
/// The most invocations in one item of a job. Small items would have threads write to the same cache lines. Fewer are
/// taken where there would be too few items to share out.
const ITEM_INVOCATIONS: usize = 1 << 15;
const LEAST_ITEMS_FOR_THREAD: usize = 24;

/// A compute shader that is optimised and compiled for the interpreter.
#[derive(Debug)]
pub struct ComputeProgram {
    pub(crate) code: Code,
    /// If so, a work group may wait for an earlier one.
    reads_what_it_writes: bool,
    systems: Vec<(System, Register)>,
    /// The invocations in a work group.
    size: usize,
    shared_words: usize,
    /// The work groups that run together.
    team: usize,
    /// For each invocation of a team: its local id along each axis, and where its shared memory starts.
    local_ids: [Vec<Lanes>; 3],
    shared_starts: Vec<Lanes>,
    fuse: Fuse,
    pub meter: Meter,
}

fn reads_what_it_writes(shader: &Shader) -> bool {
    // Whether each is an image, and its position unless that varies.
    let (mut read, mut written) = (FxHashSet::default(), FxHashSet::default());
    shader.for_each_inst(|inst| {
        let (is_image, reads) = match inst.op {
            Op::LoadMemory(Space::Storage) | Op::AtomicMemory(Space::Storage, _) => (false, true),
            Op::StoreMemory(Space::Storage) => (false, false),
            Op::LoadImage(_) | Op::AtomicImage(..) => (true, true),
            Op::StoreImage(_) => (true, false),
            _ => return,
        };
        let object = (is_image, shader.constant(inst.args[0]));
        read.extend(reads.then_some(object));
        written.extend(inst.op.writes_memory().then_some(object));
    });
    let may_be_same =
        |a: &(bool, Option<u64>), b: &(bool, Option<u64>)| a.0 == b.0 && a.1.zip(b.1).is_none_or(|(a, b)| a == b);
    read.iter().any(|read| written.iter().any(|written| may_be_same(read, written)))
}

impl ComputeProgram {
    pub fn link(shader: Shader) -> Arc<Self> {
        let code = Code::compile(canonicalize_nans(optimize(shader), |_| false));
        let shader = code.shader();
        let [width, height, depth] = shader.layout.local_size.map(|size| size.max(1) as usize);
        let (size, shared_words) = (width * height * depth, shader.layout.shared_bytes.div_ceil(4) as usize);
        let team = (code.lanes() / size).min(MOST_SHARED_WORDS / shared_words.max(1)).max(1);
        let table = |word: &dyn Fn(usize) -> usize| {
            let vector = |first: usize| Lanes(std::array::from_fn(|lane| word(first + lane) as u32));
            (0..team * size).step_by(LANES).map(vector).collect()
        };
        Arc::new(Self {
            reads_what_it_writes: reads_what_it_writes(shader),
            systems: systems(&code),
            local_ids: [
                table(&|at| at % width),
                table(&|at| at / width % height),
                table(&|at| at / (width * height) % depth),
            ],
            shared_starts: table(&|at| at / size * shared_words),
            fuse: Fuse::default(),
            meter: Meter::default(),
            code,
            size,
            shared_words,
            team,
        })
    }

    /// The optimised IR, as text.
    pub fn listing(&self) -> String {
        format!("Compute shader:\n{}", self.code.shader())
    }
}

#[derive(Default)]
pub struct ComputeScratch {
    machines: Vec<Machine>,
    shared: Vec<u32>,
}

impl ComputeScratch {
    pub fn register_bytes(&self) -> usize {
        self.machines.iter().map(Machine::register_bytes).sum()
    }
}

struct Team<'a>(SharedMemory<'a>);

impl Host for Team<'_> {
    fn execute(&mut self, op: Op, args: &[Register], results: &[Register], registers: &mut [Lanes], active: &[u16]) {
        NoHost.execute(op, args, results, registers, active);
    }

    fn shared_memory(&mut self) -> SharedMemory<'_> {
        SharedMemory { words: self.0.words, ..self.0 }
    }
}

/// A grid of work groups.
pub struct Dispatch {
    pub program: Arc<ComputeProgram>,
    pub data: StageData,
    /// The first thread to need the shader's prologue runs it.
    pub bound: OnceLock<Bound>,
    pub grid: [u32; 3],
    pub faults: Arc<Faults>,
}

impl Dispatch {
    fn work_groups(&self) -> usize {
        self.grid.iter().fold(1, |count, &size| count.saturating_mul(size as usize))
    }

    pub fn invocations(&self) -> u64 {
        (self.work_groups() as u64).saturating_mul(self.program.size as u64)
    }

    fn work_groups_in_item(&self) -> usize {
        (ITEM_INVOCATIONS / self.program.size)
            .min(self.work_groups() / (LEAST_ITEMS_FOR_THREAD * threads()))
            .max(1)
            .next_multiple_of(self.program.team)
    }

    /// Gives nothing if the team ran out of its budget.
    fn run_team(
        &self,
        work_groups: Range<usize>,
        ComputeScratch { machines, shared }: &mut ComputeScratch,
    ) -> Option<()> {
        let (program, code) = (&*self.program, &self.program.code);
        let (bindings, invocations) = (self.data.bindings(), work_groups.len() * program.size);
        let bound = self.bound.get_or_init(|| code.bind(&bindings));
        let batches = invocations.div_ceil(code.lanes());
        shared.clear();
        shared.resize(work_groups.len() * program.shared_words, code.shader().layout.shared_fill);
        for (batch, machine) in machines[..batches].iter_mut().enumerate() {
            let len = (invocations - batch * code.lanes()).min(code.lanes());
            self.fill_inputs(machine.registers(code), work_groups.clone(), batch * code.groups(), len);
            machine.start(code, bound, &bindings, first_lanes(len));
        }
        loop {
            let mut is_waiting = false;
            for (batch, machine) in machines[..batches].iter_mut().enumerate() {
                let (starts, len) = (&program.shared_starts[batch * code.groups()..], program.shared_words as u32);
                match machine.resume(code, bound, &bindings, &mut Team(SharedMemory { words: shared, starts, len })) {
                    Stop::Barrier => is_waiting = true,
                    Stop::End => {}
                    Stop::TimedOut => return None,
                }
            }
            if !is_waiting {
                return Some(());
            }
        }
    }

    /// For `len` invocations of a team, from its vector number `first` on.
    fn fill_inputs(&self, registers: &mut [Lanes], work_groups: Range<usize>, first: usize, len: usize) {
        let (program, [width, height, _]) = (&*self.program, self.grid.map(|size| size as usize));
        for &(system, register) in &program.systems {
            let target = &mut registers[register..register + len.div_ceil(LANES)];
            match system {
                System::LocalInvocationId(axis) => {
                    target.copy_from_slice(&program.local_ids[usize::from(axis)][first..][..target.len()])
                }
                System::WorkGroupCount(axis) => target.fill(Lanes([self.grid[usize::from(axis)]; LANES])),
                System::WorkGroupId(axis) => {
                    let words: &mut [u32] = bytemuck::cast_slice_mut(target);
                    for (number, words) in work_groups.clone().zip(words.chunks_mut(program.size)) {
                        words.fill(
                            [number % width, number / width % height, number / width / height][usize::from(axis)]
                                as u32,
                        );
                    }
                }
                _ => target.fill(Lanes::ZERO),
            }
        }
    }
}

impl Job for Dispatch {
    const NAME: &'static str = "compute";

    fn items(&self) -> usize {
        self.work_groups().div_ceil(self.work_groups_in_item())
    }

    fn starts_in_order(&self) -> bool {
        self.program.reads_what_it_writes
    }

    fn run(&self, item: usize, job::WorkerScratch { compute: scratch, .. }: &mut job::WorkerScratch) {
        let (program, first) = (&*self.program, item * self.work_groups_in_item());
        let end = first.saturating_add(self.work_groups_in_item()).min(self.work_groups());
        let (machines, batches) = (&mut scratch.machines, (program.team * program.size).div_ceil(program.code.lanes()));
        machines.resize_with(machines.len().max(batches), Machine::default);
        if !self.faults.check_memory(machines[..batches].iter_mut().all(|machine| machine.reserve(&program.code))) {
            return machines.clear();
        }
        let _run = program.meter.start();
        for start in (first..end).step_by(program.team) {
            if program
                .fuse
                .guard(&self.faults, || self.run_team(start..end.min(start + program.team), scratch))
                .is_none()
            {
                return;
            }
        }
    }
}
