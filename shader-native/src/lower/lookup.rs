//! Records `texel`'s lookups, for the state that each texture has.

use std::cell::RefCell;
use std::mem::offset_of;

use lanes::{I32, Mask};
use shader_ir::{Inst, TextureArgs, TextureOp};
use smallvec::SmallVec;
use texel::sampling::{
    Bundle, Condition, Descriptor, Frequency, LevelDescriptor, MAX_LEVELS, Parameter, Plan, Routine, RoutineVectors,
    Texels, look_up,
};

use super::Lowerer;
use super::builder::Builder;
use super::symbol::{Int, Recorded};
use crate::TextureUse;
use crate::program::{Address, Label, Levels, Op, Program, Unary, Vector, VectorInfo};

pub const MOST_ARGUMENTS: u32 = 16;

type Word<'a> = I32<Recorded<'a>>;
type Truth<'a> = Mask<Recorded<'a>>;

struct Recorder<'l, 'a> {
    builder: &'a RefCell<Builder>,
    active: Int<'a>,
    /// Among the region's.
    texture: u32,
    plan: Plan<'l>,
    /// They are positions in `values`.
    args: TextureArgs<usize>,
    values: SmallVec<[Int<'a>; 8]>,
}

impl Lowerer<'_> {
    pub(super) fn look_up(&mut self, op: TextureOp, inst: &Inst) {
        let used =
            *TextureUse::of(self.source.shader, inst, self.source.textures).expect("a region's textures are known");
        let texture = self.textures.iter().position(|known| *known == used).unwrap_or_else(|| {
            self.textures.push(used);
            self.textures.len() - 1
        });
        let values: SmallVec<_> = inst.args.iter().map(|&arg| self.value(arg)).collect();
        let args = TextureArgs::parse(op, &Vec::from_iter(0..values.len()));
        let plan = Plan { op: op.in_stage(self.source.shader.stage), state: &used.state };
        let components = look_up(&Recorder {
            builder: self.builder,
            active: self.mask,
            texture: texture as u32,
            plan,
            args,
            values,
        });
        for (&result, component) in inst.results.iter().zip(components) {
            // A shader's own constants are never folded here, since they may be anything.
            self.set(result, self.symbol(component.0.vector(self.builder)));
        }
    }
}

/// One lookup as a portable program. Its registers are numbered: an argument's is its position in the instruction, and a
/// result's is its component. Only the `wanted` components are stored.
pub fn lone_lookup(plan: Plan<'_>, args: TextureArgs<usize>, wanted: [bool; 4]) -> Program {
    let builder = RefCell::<Builder>::default();
    builder.borrow_mut().is_portable = true;
    let at = |number: u32| Int::Vector(&builder, builder.borrow_mut().program.at(Address::Register(number)));
    let mut recorder = Recorder {
        builder: &builder,
        active: Int::default(),
        texture: 0,
        plan,
        args,
        values: (0..MOST_ARGUMENTS).map(at).collect(),
    };
    recorder.active = recorder.define::<1>(Op::LoadMask(0), &[], false)[0].0;
    for (number, component) in (0..).zip(look_up(&recorder)).filter(|&(number, _)| wanted[number as usize]) {
        recorder.push(Op::Store(Address::Register(number)), &[component.0], &[]);
    }
    builder.take().program
}

fn mask_of(condition: Condition<Recorded<'_>>) -> Truth<'_> {
    match condition {
        Condition::Known(holds) => holds.into(),
        Condition::Any(mask) => mask,
    }
}

impl<'a> Recorder<'_, 'a> {
    fn push(&self, op: Op, args: &[Int<'a>], results: &[Vector]) {
        let args: SmallVec<[Vector; 4]> = args.iter().map(|arg| arg.vector(self.builder)).collect();
        self.builder.borrow_mut().program.push(op, &args, results);
    }

    fn in_descriptor(&self, offset: usize) -> Word<'a> {
        let address = Address::Descriptor { texture: self.texture, offset: offset as u32 };
        I32(Int::Vector(self.builder, self.builder.borrow_mut().program.at(address)))
    }

    fn define<const N: usize>(&self, op: Op, args: &[Int<'a>], is_uniform: bool) -> [Word<'a>; N] {
        let results = [(); N]
            .map(|()| self.builder.borrow_mut().program.add_vector(VectorInfo { is_uniform, ..VectorInfo::default() }));
        self.push(op, args, &results);
        results.map(|result| I32(Int::Vector(self.builder, result)))
    }

    fn load_texels<const N: usize>(
        &self,
        &(numbers, levels): &(Int<'a>, Levels),
        offsets: &[Word<'a>],
    ) -> [Word<'a>; N] {
        let args = offsets.iter().map(|offsets| offsets.0).chain((levels != Levels::First).then_some(numbers));
        self.define(Op::LoadTexels { texture: self.texture, levels }, &args.collect::<SmallVec<[_; 3]>>(), false)
    }

    fn label(&self) -> Label {
        self.builder.borrow_mut().program.label()
    }

    /// A variable for each of the vectors.
    fn variables(&self, mut values: impl Bundle<Recorded<'a>>) -> Vec<Vector> {
        let variable =
            |_| self.builder.borrow_mut().program.add_vector(VectorInfo { is_mutable: true, ..VectorInfo::default() });
        values.vectors().iter().map(variable).collect()
    }

    fn write(&self, variables: &[Vector], mut values: impl Bundle<Recorded<'a>>) {
        for (&variable, value) in variables.iter().zip(values.vectors()) {
            self.push(Op::Copy, &[value.0], &[variable]);
        }
    }

    /// `values` gives only the shape.
    fn read<B: Bundle<Recorded<'a>>>(&self, variables: &[Vector], mut values: B) -> B {
        variables.iter().zip(values.vectors()).for_each(|(&variable, value)| {
            *value = self.define::<1>(Op::Copy, &[Int::Vector(self.builder, variable)], false)[0]
        });
        values
    }

    /// Records instructions that may be skipped.
    fn branch<T>(&self, record: impl FnOnce() -> T) -> T {
        let checkpoint = self.builder.borrow().checkpoint();
        let result = record();
        self.builder.borrow_mut().forget_since(checkpoint);
        result
    }
}

// SAFETY: a region runs only with descriptors that were checked against the plans of its lookups.
unsafe impl<'a> Texels<Recorded<'a>> for Recorder<'_, 'a> {
    type Level = (Int<'a>, Levels);

    fn plan(&self) -> Plan<'_> {
        self.plan
    }

    fn args(&self) -> &TextureArgs<usize> {
        &self.args
    }

    fn argument(&self, argument: Option<usize>) -> Word<'a> {
        I32(argument.map_or(Int::default(), |position| self.values[position]))
    }

    /// As in the interpreter, that is every quad that has an active lane.
    fn wanted_lanes(&self) -> Truth<'a> {
        let swaps = [0b10_11_00_01, 0b01_00_11_10];
        Mask(swaps.into_iter().fold(self.active, |lanes, order| lanes | lanes.unary(Unary::ShuffleQuads(order))))
    }

    fn parameter(&self, parameter: Parameter) -> Word<'a> {
        self.in_descriptor(offset_of!(Descriptor, parameters) + parameter.position() * size_of::<u32>())
    }

    fn level(&self, numbers: Option<Word<'a>>, is_by_quad: bool, reading: Truth<'a>) -> Self::Level {
        let numbers = numbers.unwrap_or_default() & (MAX_LEVELS as i32 - 1);
        if self.plan.state.is_deferred() {
            let missing =
                reading.select(I32::splat(1).shift_left_by(numbers) & self.parameter(Parameter::Undecoded), 0);
            self.when(Condition::Any(missing.greater(0)), Frequency::Rare, [], |none: [Word<'a>; 0]| {
                self.push(Op::DecodeLevels(self.texture), &[missing.0], &[]);
                none
            });
        }
        let levels = match numbers.0.as_constant() {
            Some(0) => Levels::First,
            _ if numbers.0.is_uniform() => Levels::Same,
            _ if is_by_quad => Levels::ByQuad,
            _ => Levels::Each,
        };
        (numbers.0 * size_of::<LevelDescriptor>() as i32, levels)
    }

    fn axis(&self, &(numbers, levels): &Self::Level, axis: usize) -> [Word<'a>; 4] {
        let op = Op::LoadAxis { texture: self.texture, axis: axis as u32, levels };
        match levels {
            Levels::First => {
                let start = offset_of!(Descriptor, levels) + offset_of!(LevelDescriptor, axes);
                std::array::from_fn(|word| self.in_descriptor(start + (4 * axis + word) * size_of::<u32>()))
            }
            Levels::ByQuad => {
                self.define::<1>(op, &[numbers], false)[0].as_float().spread_quads().map(|word| word.bits())
            }
            Levels::Same | Levels::Each => self.define(op, &[numbers], levels == Levels::Same),
        }
    }

    unsafe fn load<const WORDS: usize>(&self, level: &Self::Level, offsets: Word<'a>) -> [Word<'a>; WORDS] {
        self.load_texels(level, &[offsets])
    }

    unsafe fn load_halves(&self, level: &Self::Level, offsets: [Word<'a>; 2]) -> [Word<'a>; 4] {
        self.load_texels(level, &offsets)
    }

    fn call<const VARIANT: u8>(
        &self,
        routine: Routine,
        args: RoutineVectors<Recorded<'a>>,
    ) -> RoutineVectors<Recorded<'a>> {
        if !self.builder.borrow().is_portable {
            return routine.apply::<VARIANT, _>(self, args);
        }
        // Its inside is recorded all the same, to find the results that take no work. The rest of it goes unused.
        let first_new = self.builder.borrow().program.vectors.len();
        let mut values = self.branch(|| routine.apply::<VARIANT, _>(self, args));
        let (mut renamed, mut kept) = (SmallVec::<[(Vector, Word<'a>); 8]>::new(), 0);
        for (position, value) in values.iter_mut().enumerate() {
            let Int::Vector(_, vector) = value.0 else { continue };
            let info = self.builder.borrow().program.info(vector);
            if vector.index() < first_new || info.is_uniform || info.home.is_some() {
                continue;
            }
            *value = renamed.iter().find(|(old, _)| *old == vector).map(|&(_, new)| new).unwrap_or_else(|| {
                let new =
                    I32(Int::Vector(self.builder, self.builder.borrow_mut().program.add_vector(VectorInfo::default())));
                renamed.push((vector, new));
                kept |= 1 << position;
                new
            });
        }
        if kept != 0 {
            let results: SmallVec<[_; 8]> = renamed.iter().map(|(_, new)| new.0.vector(self.builder)).collect();
            self.push(Op::Routine(routine, kept), &args.map(|arg| arg.0), &results);
        }
        values
    }

    fn when<B: Bundle<Recorded<'a>>>(
        &self,
        condition: Condition<Recorded<'a>>,
        frequency: Frequency,
        values: B,
        change: impl FnOnce(B) -> B,
    ) -> B {
        let mask = mask_of(condition);
        if let Some(truth) = mask.0.as_constant() {
            return if truth == 0 { values } else { change(values) };
        }
        let (variables, end) = (self.variables(values), self.label());
        self.write(&variables, values);
        self.push(Op::JumpIfNone(end), &[mask.0], &[]);
        self.branch(|| self.write(&variables, change(self.read(&variables, values))));
        self.push(if frequency == Frequency::Rare { Op::Rejoin(end) } else { Op::Label(end) }, &[], &[]);
        self.read(&variables, values)
    }

    fn either<B: Bundle<Recorded<'a>>>(
        &self,
        condition: Condition<Recorded<'a>>,
        yes: impl FnOnce() -> B,
        no: impl FnOnce() -> B,
    ) -> B {
        let mask = mask_of(condition);
        if let Some(truth) = mask.0.as_constant() {
            return if truth == 0 { no() } else { yes() };
        }
        let (middle, end) = (self.label(), self.label());
        self.push(Op::JumpIfAny(middle), &[mask.0], &[]);
        let values = self.branch(no);
        let variables = self.variables(values);
        self.write(&variables, values);
        self.push(Op::Jump(end), &[], &[]);
        self.push(Op::Label(middle), &[], &[]);
        self.write(&variables, self.branch(yes));
        self.push(Op::Label(end), &[], &[]);
        self.read(&variables, values)
    }

    fn repeat<B: Bundle<Recorded<'a>>>(
        &self,
        is_loop: bool,
        values: B,
        mut turn: impl FnMut(B) -> (B, Truth<'a>),
    ) -> B {
        if !is_loop {
            return turn(values).0;
        }
        let (variables, start, end) = (self.variables(values), self.label(), self.label());
        self.write(&variables, values);
        self.push(Op::Loop(start), &[], &[]);
        let (next, going_on) = self.branch(|| turn(self.read(&variables, values)));
        self.write(&variables, next);
        self.push(Op::JumpIfNone(end), &[going_on.0], &[]);
        self.push(Op::Repeat(start), &[], &[]);
        self.push(Op::Label(end), &[], &[]);
        self.read(&variables, values)
    }
}
