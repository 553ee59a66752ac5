//! Threaded code over an accumulator that fills eight of the CPU's vector registers.
//!
//! Each routine is a function that gets the accumulator as its arguments, and ends by jumping to the next. So each
//! has a jump of its own for the CPU to predict. One shared jump, as a `match` in a loop has, took three times as long
//! on Zen 3. The jumps are calls in an unoptimised build, so a thread of links must be short.

use crate::{I32, Isa, Lanes};

/// One operation on a vector of the accumulator.
pub trait Routine {
    /// Whether it ends its thread.
    const IS_LAST: bool = false;
    /// Whether it stands for the link after its own too.
    const IS_PAIR: bool = false;

    /// # Safety
    /// The operands must be offsets of what the routine takes them for.
    unsafe fn apply<S: Isa>(accumulator: I32<S>, site: Site) -> I32<S>;
}

/// Two routines, neither of them a pair, as one.
pub struct Then<First, Second>(First, Second);

impl<First: Routine, Second: Routine> Routine for Then<First, Second> {
    const IS_LAST: bool = Second::IS_LAST;
    const IS_PAIR: bool = true;

    #[inline(always)]
    unsafe fn apply<S: Isa>(accumulator: I32<S>, site: Site) -> I32<S> {
        // SAFETY: the caller vouches for the operands of both.
        unsafe { Second::apply(First::apply(accumulator, site), Site { operands: [site.operands[1]; 2], ..site }) }
    }
}

/// What a routine works on, for one vector.
#[derive(Clone, Copy)]
pub struct Site {
    /// Those of its own link, and for a pair those of the next.
    pub operands: [[u32; 2]; 2],
    /// That vector of the first register.
    pub registers: *mut Lanes,
    pub scalars: *const u32,
    /// Its active lanes.
    pub mask: *const u16,
}

/// A routine, compiled for one instruction set.
#[derive(Clone, Copy, Debug)]
pub struct Entry(pub(crate) unsafe fn());

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub entry: Entry,
    pub operands: [u32; 2],
}

/// Runs a thread of links on one strip of vectors, given as in a [`Site`], and gives the link after its last.
///
/// # Safety
/// The links must be for the same instruction set as this, and their operands valid for all of the strip.
pub type Runner = unsafe fn(*const Link, *mut Lanes, *const u32, *const u16) -> *const Link;

/// Implements the items of [`Isa`] for threaded code. `$abi` must pass vectors in registers to be quick.
macro_rules! threading {
    ($abi:literal, $level:ident, $register:ty, [$($vector:literal)*]) => {
        const VECTORS_IN_EIGHT_REGISTERS: usize = [$($vector),*].len();

        #[allow(improper_ctypes_definitions, clippy::too_many_arguments, reason = "only Rust calls it")]
        fn entry<R: $crate::threaded::Routine>() -> $crate::threaded::Entry {
            use $crate::threaded::{Entry, Link, Routine, Site};
            type V = $register;
            type Next = $crate::threaded::signature!($abi, V);

            $crate::compiled_for! { $level unsafe extern $abi fn run<S: $crate::Isa, R: Routine>(
                link: *const Link,
                registers: *mut $crate::Lanes,
                scalars: *const u32,
                masks: *const u16,
                a: V, b: V, c: V, d: V, e: V, f: V, g: V, h: V,
            ) -> *const Link {
                let vectors: [[u32; $crate::LANES]; [$($vector),*].len()] = bytemuck::cast([a, b, c, d, e, f, g, h]);
                // SAFETY: the caller of the runner vouches for the links and their operands.
                unsafe {
                    let last = link.add(R::IS_PAIR.into());
                    let (operands, next) = ([(*link).operands, (*last).operands], last.add(1));
                    let [a, b, c, d, e, f, g, h]: [V; 8] = bytemuck::cast([$({
                        let (registers, mask) = (registers.add($vector), masks.add($vector));
                        let accumulator = $crate::I32::<S>::from_array(vectors[$vector]);
                        R::apply(accumulator, Site { operands, registers, scalars, mask }).to_array()
                    }),*]);
                    if R::IS_LAST {
                        return next;
                    }
                    let run = std::mem::transmute::<unsafe fn(), Next>((*next).entry.0);
                    run(next, registers, scalars, masks, a, b, c, d, e, f, g, h)
                }
            }}
            // SAFETY: it is given its type back before it is called.
            Entry(unsafe { std::mem::transmute::<Next, unsafe fn()>(run::<Self, R>) })
        }

        #[allow(improper_ctypes_definitions, reason = "only Rust calls it")]
        fn runner() -> $crate::threaded::Runner {
            use $crate::threaded::Link;
            type V = $register;
            type Next = $crate::threaded::signature!($abi, V);

            $crate::compiled_for! { $level unsafe fn run(link: *const Link, registers: *mut $crate::Lanes, scalars: *const u32, masks: *const u16) -> *const Link {
                let zero: V = bytemuck::Zeroable::zeroed();
                // SAFETY: the caller vouches that the link has an entry of this instruction set.
                unsafe {
                    let run = std::mem::transmute::<unsafe fn(), Next>((*link).entry.0);
                    run(link, registers, scalars, masks, zero, zero, zero, zero, zero, zero, zero, zero)
                }
            }}
            run
        }
    };
}

macro_rules! signature {
    ($abi:literal, $v:ty) => {
        unsafe extern $abi fn(*const Link, *mut $crate::Lanes, *const u32, *const u16, $v, $v, $v, $v, $v, $v, $v, $v) -> *const Link
    };
}

pub(crate) use {signature, threading};
