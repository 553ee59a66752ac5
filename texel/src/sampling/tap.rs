//! A tap is the two texels by two around each lane's point, in one layer of a level.

use lanes::{Arithmetic, F32, I32, Mask, each};
use shader_ir::Dimension;

use super::bytes::{Column, column_of, columns_of_pairs};
use super::cube;
use super::routine::variant::{ACROSS_EDGE, POSITION, SPAN};
use super::routine::{Routine, padded};
use super::texels::{Condition, Frequency, Parameter, Texels};
use super::wrap::{Axis, Span};

/// Where lanes fall on a texture.
#[derive(Clone, Copy)]
pub struct Point<S: Arithmetic> {
    /// For a cube, these are on the face.
    pub coordinates: [F32<S>; 3],
    /// For a cube, this counts faces.
    pub layer: I32<S>,
}

impl<S: Arithmetic> Point<S> {
    #[inline(always)]
    pub fn of(texels: &impl Texels<S>) -> Self {
        let (args, is_cube) = (texels.args(), texels.plan().is(Dimension::Cube));
        let mut coordinates = each!(axis in 3 => texels.float_argument(args.coordinates[axis]));
        let mut layer = I32::default();
        if args.layer.is_some() {
            let last = texels.float_parameter(if is_cube { Parameter::LastCube } else { Parameter::LastLayer });
            layer = (texels.float_argument(args.layer) + 0.5).clamp(0.0, last).trunc_to_int();
        }
        if is_cube {
            let faces = cube::Faces::of(coordinates);
            [coordinates[0], coordinates[1]] = faces.project(coordinates);
            layer = layer * 6 + faces.index();
        }
        Self { coordinates, layer }
    }
}

/// The levels that lanes read, with their axes.
pub struct Grid<'a, S: Arithmetic, T: Texels<S>> {
    texels: &'a T,
    level: T::Level,
    axes: [Axis<S>; 3],
}

/// The spans along each axis, and which of the two slices along z it is in.
#[derive(Clone, Copy)]
pub struct Tap<'a, S: Arithmetic> {
    pub x: &'a Span<S>,
    pub y: &'a Span<S>,
    z: &'a Span<S>,
    slice: usize,
}

impl<'a, S: Arithmetic> Tap<'a, S> {
    #[inline(always)]
    pub fn new([x, y, z]: &'a [Span<S>; 3], slice: usize) -> Self {
        Self { x, y, z, slice: slice % 2 }
    }

    #[inline(always)]
    fn offset(&self, column: usize, row: usize) -> I32<S> {
        self.x.offsets[column] + (self.y.offsets[row] + self.z.offsets[self.slice])
    }

    #[inline(always)]
    fn is_outside(&self, column: usize, row: usize) -> Mask<S> {
        self.x.outside[column] | self.y.outside[row] | self.z.outside[self.slice]
    }

    /// The lanes for which two pairs of neighbours in memory are not enough.
    #[inline(always)]
    fn irregular(&self) -> Mask<S> {
        self.x.apart | self.is_outside(0, 0) | self.is_outside(1, 1)
    }
}

impl<'a, S: Arithmetic, T: Texels<S>> Grid<'a, S, T> {
    #[inline(always)]
    pub fn new(texels: &'a T, level: T::Level) -> Self {
        let plan = texels.plan();
        // A cube's faces are square.
        let y = texels.axis(&level, 1);
        let x = if plan.is(Dimension::Cube) { y } else { texels.axis(&level, 0) };
        let has_layers = plan.op.shape.array || plan.op.shape.dimension.coordinates() == 3;
        let x = [x[0], x[1], x[2], i32::from(plan.state.format.bytes >> plan.state.unit_bits).into()];
        let rows = [x, y, if has_layers { texels.axis(&level, 2) } else { [I32::default(); 4] }];
        let axes = each!(axis in 3 => Axis::new(plan, axis, rows[axis]));
        Self { texels, level, axes }
    }

    #[inline(always)]
    pub fn fraction_bits(&self) -> u32 {
        self.axes[0].bits
    }

    #[inline(always)]
    fn span(&self, number: usize, coordinate: F32<S>, linear: Mask<S>) -> Span<S> {
        let (plan, axis) = (self.texels.plan(), &self.axes[number]);
        let (Axis { scale, limit, last, pitch, wrap, is_in_texels, .. }, has_offset) = (*axis, plan.op.offset);
        // A gather gives even the texels that have no weight.
        let is_plain = axis.is_plain(has_offset) && !plan.is_gather();
        let offset = self.texels.argument(self.texels.args().offsets[number]);
        let args = padded([coordinate.bits(), linear.to_int(), scale.bits(), limit.bits(), last, pitch, offset]);
        Span::from_vectors(
            self.texels
                .call::<SPAN>(Routine::Span { wrap, bits: axis.bits as u8, is_plain, is_in_texels, has_offset }, args),
        )
    }

    #[inline(always)]
    pub fn spans(&self, point: &Point<S>, linear: Mask<S>) -> [Span<S>; 3] {
        let layer = point.layer.min_unsigned(self.axes[2].last);
        each!(axis in 3 => match axis {
            _ if axis < self.texels.plan().axes() => self.span(axis, point.coordinates[axis], linear),
            1 => Span::at(I32::default(), I32::default()),
            _ => Span::at(layer, layer * self.axes[2].pitch),
        })
    }

    #[inline(always)]
    fn bordered<const WORDS: usize>(&self, words: [I32<S>; WORDS], is_outside: Mask<S>) -> [I32<S>; WORDS] {
        each!(word in WORDS => is_outside.select(self.texels.parameter(Parameter::Border(word)), words[word]))
    }

    /// The lower left texel, for lanes in which the others have no weight.
    #[inline(always)]
    pub fn first<const WORDS: usize>(&self, tap: &Tap<'_, S>) -> [I32<S>; WORDS] {
        // SAFETY: a span's offsets are inside its level.
        let words = unsafe { self.texels.load(&self.level, tap.offset(0, 0)) };
        if self.texels.plan().stays_inside() { words } else { self.bordered(words, tap.is_outside(0, 0)) }
    }

    /// Any one of the four texels, even on the border or on another face.
    #[inline(always)]
    fn corner<const WORDS: usize>(&self, tap: &Tap<'_, S>, column: usize, row: usize) -> [I32<S>; WORDS] {
        let (mut offsets, mut is_outside) = (tap.offset(column, row), tap.is_outside(column, row));
        if self.texels.plan().is_seamless() {
            let size = (self.axes[0].last + 1).to_float().bits();
            let args = padded([tap.x.texels[column], tap.y.texels[row], tap.z.texels[0], size]);
            let position = self.texels.call::<ACROSS_EDGE>(Routine::AcrossEdge, args);
            let [x, y, layer] =
                each!(axis in 3 => position[axis].min_unsigned(self.axes[axis].last) * self.axes[axis].pitch);
            (offsets, is_outside) = (x + y + layer, false.into());
        }
        // SAFETY: either way, the position is inside the level along each axis.
        self.bordered(unsafe { self.texels.load(&self.level, offsets) }, is_outside)
    }

    /// Loads the corners one by one. Without `has_left`, those on the left are still to be loaded.
    #[inline(always)]
    fn corners<const WORDS: usize>(
        &self,
        tap: &Tap<'_, S>,
        mut texels: [[I32<S>; WORDS]; 4],
        has_left: bool,
    ) -> [[I32<S>; WORDS]; 4] {
        for (corner, texel) in texels.iter_mut().enumerate() {
            if corner % 2 == 1 || !has_left {
                *texel = self.corner(tap, corner % 2, corner / 2);
            }
        }
        texels
    }

    /// The lower left, lower right, upper left and upper right texels.
    #[inline(always)]
    pub fn square<const WORDS: usize>(&self, tap: &Tap<'_, S>) -> [[I32<S>; WORDS]; 4] {
        let (size, mut texels) = (self.texels.plan().state.format.size(), [[I32::default(); WORDS]; 4]);
        let has_pairs = WORDS <= 2 && size.is_power_of_two();
        for row in 0..if has_pairs { 2 } else { 0 } {
            // SAFETY: a span's offsets are inside its level.
            let words: [I32<S>; 4] = unsafe {
                match size {
                    ..4 if WORDS == 1 => {
                        let [both] = self.texels.load(&self.level, tap.offset(0, row));
                        [both, both.shift_right_unsigned(8 * size as u32), both, both]
                    }
                    _ if WORDS == 1 => {
                        let [left, right] = self.texels.load(&self.level, tap.offset(0, row));
                        [left, right, left, right]
                    }
                    _ => self.texels.load(&self.level, tap.offset(0, row)),
                }
            };
            for column in 0..2 {
                texels[2 * row + column] = each!(word in WORDS => words[(column * WORDS + word) % 4]);
            }
        }
        let has_left = has_pairs && self.texels.plan().stays_inside();
        let is_irregular = if has_pairs {
            Condition::Any(tap.irregular())
        } else if self.texels.plan().is_seamless() {
            for (corner, texel) in texels.iter_mut().enumerate() {
                // SAFETY: as above.
                *texel = unsafe { self.texels.load(&self.level, tap.offset(corner % 2, corner / 2)) };
            }
            Condition::Any(tap.is_outside(0, 0) | tap.is_outside(1, 1))
        } else {
            Condition::Known(true)
        };
        self.texels.when(
            is_irregular,
            Frequency::Rare,
            texels,
            #[inline(always)]
            |texels| self.corners(tap, texels, has_left),
        )
    }

    /// The same for texels of plain bytes, as the left and the right column.
    #[inline(always)]
    pub fn columns(&self, tap: &Tap<'_, S>) -> [Column<S>; 2] {
        let (size, offsets) = (self.texels.plan().state.format.size(), each!(row in 2 => tap.offset(0, row)));
        // SAFETY: a span's offsets are inside its level.
        let columns = unsafe {
            if size == 4 {
                let [a, b, c, d] = self.texels.load_halves(&self.level, offsets);
                [[a, b], [c, d]]
            } else {
                columns_of_pairs(each!(row in 2 => self.texels.load::<1>(&self.level, offsets[row])[0]), size)
            }
        };
        let has_left = self.texels.plan().stays_inside();
        self.texels.when(
            Condition::Any(tap.irregular()),
            Frequency::Rare,
            columns,
            #[inline(always)]
            |[left, _]| {
                let [[a], [b], [c], [d]] = self.corners(tap, [[I32::default()]; 4], has_left);
                [if has_left { left } else { column_of([a, c]) }, column_of([b, d])]
            },
        )
    }

    /// The texel that a fetch names, and all ones in the lanes for which there is one.
    #[inline(always)]
    pub fn fetch<const WORDS: usize>(&self, has_level: Mask<S>) -> ([I32<S>; WORDS], I32<S>) {
        let [x, y, z] = &self.axes;
        let args = padded([x.last, x.pitch, y.last, y.pitch, z.last, z.pitch, has_level.to_int()]);
        let [offsets, exists, ..] = self.texels.call::<POSITION>(Routine::Position, args);
        // SAFETY: the position and the sample were just clamped.
        (unsafe { self.texels.load(&self.level, offsets) }, exists)
    }
}

/// The offset of the texel that is nearest to the one that a fetch names, and the lanes in which it is that one. Each axis
/// has its last texel and its pitch.
#[inline(always)]
pub fn position<S: Arithmetic>(texels: &impl Texels<S>, axes: [[I32<S>; 2]; 3]) -> (I32<S>, Mask<S>) {
    let (plan, args) = (texels.plan(), texels.args());
    let coordinates = [args.coordinates[0], args.coordinates[1], args.coordinates[2].or(args.layer)];
    let (mut offsets, mut exists) = (I32::default(), Mask::from(true));
    each!(axis in 3 => if coordinates[axis].is_some() {
        let mut position = texels.argument(coordinates[axis]);
        if plan.op.offset {
            position += texels.argument(args.offsets[axis]);
        }
        let inside = position.min_unsigned(axes[axis][0]);
        offsets += inside * axes[axis][1];
        exists &= inside.equal(position);
    });
    if plan.is(Dimension::Multisample) {
        let sample = texels.argument(args.level);
        let nearest = sample.min_unsigned(texels.parameter(Parameter::Samples) - 1);
        offsets += nearest * texels.parameter(Parameter::SamplePitch);
        exists &= nearest.equal(sample);
    }
    (offsets, exists)
}
