//! The registers of a batch, in a form that costs a loop no check and no branch.
//!
//! A register is up to [`MAX_GROUPS`] vectors, named by the position of its first. The first two are reserved, so that an
//! absent argument or an unwanted result is just another register.

use std::cell::Cell;

use crate::{F32, I32, Isa, Lanes};

/// The most vectors that a register holds.
pub const MAX_GROUPS: usize = 16;

#[derive(Clone, Copy)]
pub struct Registers<'a>(&'a [Cell<Lanes>]);

#[derive(Clone, Copy)]
pub struct Column<'a>(&'a [Cell<Lanes>; MAX_GROUPS]);

impl<'a> Registers<'a> {
    /// Nothing writes to it.
    pub const ZEROS: usize = 0;
    /// What is written to it may be lost.
    pub const SPARE: usize = MAX_GROUPS;
    /// A kernel may keep what it likes in these, until it returns.
    pub const SCRATCH: [usize; 2] = [2 * MAX_GROUPS, 3 * MAX_GROUPS];
    /// The first that is free for use.
    pub const FIRST: usize = 4 * MAX_GROUPS;

    /// `vectors` must have room for a full-size register wherever one starts.
    #[inline(always)]
    pub fn new(vectors: &'a mut [Lanes]) -> Self {
        Self(Cell::from_mut(vectors).as_slice_of_cells())
    }

    #[inline(always)]
    pub fn column(self, register: usize) -> Column<'a> {
        Column(self.0[register..].first_chunk().expect("the last register is padded"))
    }

    #[inline(always)]
    pub fn source(self, register: Option<usize>) -> Column<'a> {
        self.column(register.unwrap_or(Self::ZEROS))
    }

    #[inline(always)]
    pub fn target(self, register: Option<usize>) -> Column<'a> {
        self.column(register.unwrap_or(Self::SPARE))
    }

    #[inline(always)]
    pub fn sources(self, [a, b, c, d]: [Option<usize>; 4]) -> [Column<'a>; 4] {
        [self.source(a), self.source(b), self.source(c), self.source(d)]
    }

    #[inline(always)]
    pub fn targets(self, [a, b, c, d]: [Option<usize>; 4]) -> [Column<'a>; 4] {
        [self.target(a), self.target(b), self.target(c), self.target(d)]
    }
}

impl Column<'_> {
    #[inline(always)]
    pub fn int<S: Isa>(self, group: usize) -> I32<S> {
        self.0[group % MAX_GROUPS].get().int()
    }

    #[inline(always)]
    pub fn float<S: Isa>(self, group: usize) -> F32<S> {
        self.int(group).as_float()
    }

    #[inline(always)]
    pub fn set(self, group: usize, value: impl Into<Lanes>) {
        self.0[group % MAX_GROUPS].set(value.into());
    }

    /// Sets one vector of each of four registers.
    #[inline(always)]
    pub fn set_all<T: Into<Lanes> + Copy>(columns: &[Self; 4], group: usize, values: [T; 4]) {
        for index in 0..4 {
            columns[index].set(group, values[index]);
        }
    }
}
