//! What a lookup needs beside arithmetic: its arguments, the texture's memory, and branches.

use std::mem::offset_of;
use std::sync::atomic::{AtomicU32, Ordering};

use lanes::{Arithmetic, F32, I32, Mask};
use shader_ir::TextureArgs;

use super::plan::Plan;
use super::routine::{Routine, RoutineVectors};

/// Enough for the largest texture.
pub const MAX_LEVELS: usize = 16;

/// A number that differs between the textures of one plan.
#[derive(Clone, Copy, Debug)]
pub enum Parameter {
    /// The first level's size along an axis. These are floats, down to `MostProbes`.
    Size(usize),
    LodBias,
    MinLod,
    MaxLod,
    LastLevel,
    /// The last layer of an array, and the last cube of one.
    LastLayer,
    LastCube,
    MostProbes,
    Levels,
    Samples,
    SamplePitch,
    /// A bit for each level that may lack some texels.
    Undecoded,
    /// A word of the border colour, as a texel.
    Border(usize),
}

impl Parameter {
    const COUNT: usize = Self::Border(4).position();

    /// Among a descriptor's parameters.
    #[inline(always)]
    pub const fn position(self) -> usize {
        match self {
            Self::Size(axis) => axis,
            Self::LodBias => 3,
            Self::MinLod => 4,
            Self::MaxLod => 5,
            Self::LastLevel => 6,
            Self::LastLayer => 7,
            Self::LastCube => 8,
            Self::MostProbes => 9,
            Self::Levels => 10,
            Self::Samples => 11,
            Self::SamplePitch => 12,
            Self::Undecoded => 13,
            Self::Border(word) => 14 + word,
        }
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct LevelDescriptor {
    /// For x, y and the layers: the size and the last texel as floats that count the plan's fractions of a texel, then
    /// the last texel and the pitch as integers.
    pub axes: [[u32; 4]; 3],
    /// The first texel. The texture keeps its memory alive.
    pub start: *const u8,
}

// SAFETY: its memory is only read, as `Memory::padded_bytes` is.
unsafe impl Send for LevelDescriptor {}
// SAFETY: as above.
unsafe impl Sync for LevelDescriptor {}

/// A texture as native code reads it.
#[derive(Debug)]
#[repr(C)]
pub struct Descriptor {
    /// The last level stands for those after it.
    pub levels: [LevelDescriptor; MAX_LEVELS],
    pub parameters: [AtomicU32; Parameter::COUNT],
}

impl Descriptor {
    /// The word of an axis or the parameter that is so many bytes into it.
    #[inline]
    pub fn word_at(&self, offset: usize) -> u32 {
        match offset.checked_sub(offset_of!(Self, parameters)) {
            Some(offset) => self.parameters[offset / size_of::<u32>()].load(Ordering::Relaxed),
            None => {
                let (level, offset) = (offset / size_of::<LevelDescriptor>(), offset % size_of::<LevelDescriptor>());
                self.levels[level].axes.as_flattened()[offset / size_of::<u32>()]
            }
        }
    }
}

/// The vectors that come out of a branch or a loop.
pub trait Bundle<S: Arithmetic>: Copy {
    fn vectors(&mut self) -> &mut [I32<S>];
}

impl<S: Arithmetic, const N: usize> Bundle<S> for [I32<S>; N] {
    fn vectors(&mut self) -> &mut [I32<S>] {
        self
    }
}

impl<S: Arithmetic, const N: usize, const M: usize> Bundle<S> for [[I32<S>; M]; N] {
    fn vectors(&mut self) -> &mut [I32<S>] {
        self.as_flattened_mut()
    }
}

#[derive(Clone, Copy)]
pub enum Condition<S: Arithmetic> {
    /// It follows from the plan.
    Known(bool),
    /// It holds if any lane is true.
    Any(Mask<S>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Frequency {
    Common,
    Rare,
}

/// One lookup for one vector of lanes. The interpreter's does each thing, and the compiler's records it.
///
/// # Safety
/// The parameters and the levels are those of a [`Descriptor`] that was made for the plan's state, and for its shape.
pub unsafe trait Texels<S: Arithmetic>: Sized {
    /// A level for each lane.
    type Level: Copy;

    fn plan(&self) -> Plan<'_>;
    fn args(&self) -> &TextureArgs<usize>;
    /// One of the `args`. An absent one is zero.
    fn argument(&self, argument: Option<usize>) -> I32<S>;
    /// The lanes that need a result. The others may get any.
    fn wanted_lanes(&self) -> Mask<S>;
    fn parameter(&self, parameter: Parameter) -> I32<S>;

    /// The numbers are taken modulo [`MAX_LEVELS`], and `None` is the first level. The levels of the lanes in `reading`
    /// are decoded.
    fn level(&self, numbers: Option<I32<S>>, is_by_quad: bool, reading: Mask<S>) -> Self::Level;
    /// One of [`LevelDescriptor::axes`].
    fn axis(&self, level: &Self::Level, axis: usize) -> [I32<S>; 4];

    /// The first one, two or four words at each offset.
    ///
    /// # Safety
    /// Each offset is that of a texel in its lane's level.
    unsafe fn load<const WORDS: usize>(&self, level: &Self::Level, offsets: I32<S>) -> [I32<S>; WORDS];
    /// As [`I32::load_halves_of_two`].
    ///
    /// # Safety
    /// As for `load`.
    unsafe fn load_halves(&self, level: &Self::Level, offsets: [I32<S>; 2]) -> [I32<S>; 4];

    /// Gives `values`, after `change` if the condition holds.
    fn when<B: Bundle<S>>(
        &self,
        condition: Condition<S>,
        frequency: Frequency,
        values: B,
        change: impl FnOnce(B) -> B,
    ) -> B;
    /// Gives what `yes` does if the condition holds, and else what `no` does.
    fn either<B: Bundle<S>>(&self, condition: Condition<S>, yes: impl FnOnce() -> B, no: impl FnOnce() -> B) -> B;
    /// Runs `turn` once, and if it `is_loop` again for as long as any lane that it gives is true.
    fn repeat<B: Bundle<S>>(&self, is_loop: bool, values: B, turn: impl FnMut(B) -> (B, Mask<S>)) -> B;

    #[inline(always)]
    fn call<const VARIANT: u8>(&self, routine: Routine, args: RoutineVectors<S>) -> RoutineVectors<S> {
        routine.apply::<VARIANT, S>(self, args)
    }

    #[inline(always)]
    fn float_argument(&self, argument: Option<usize>) -> F32<S> {
        self.argument(argument).as_float()
    }

    #[inline(always)]
    fn float_parameter(&self, parameter: Parameter) -> F32<S> {
        self.parameter(parameter).as_float()
    }
}
