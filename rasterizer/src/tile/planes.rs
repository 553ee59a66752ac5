//! A tile's pixels while it is drawn: one word of one sample in each plane.

use lanes::{F32, I32, Isa, Lanes, Mask, each};

use super::{BLOCKS, BLOCKS_ACROSS};

pub use shader_native::Plane;

/// The column and the row of each lane of a block.
pub const LANE_POSITIONS: [[u32; 16]; 2] =
    [[0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3], [0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3]];

/// How many pixels each block is from its tile's corner.
static BLOCK_CORNERS: [[f32; 2]; BLOCKS] = {
    let (mut corners, mut block) = ([[0.0; 2]; BLOCKS], 0);
    while block < BLOCKS {
        corners[block] = [(block % BLOCKS_ACROSS * 4) as f32, (block / BLOCKS_ACROSS * 4) as f32];
        block += 1;
    }
    corners
};

#[derive(Default)]
pub struct Planes(Vec<Plane>);

impl Planes {
    pub fn take(&mut self, count: usize) -> &mut [Plane] {
        if self.0.len() < count {
            self.0.resize(count, [Lanes::ZERO; BLOCKS]);
        }
        &mut self.0[..count]
    }
}

/// Where the four quads of a vector lie in a tile. Quad `q` of block `b` has the number `4 * b + q`.
#[derive(Clone, Copy, Default)]
pub struct Place {
    /// Only the bits that a quad's number needs count.
    pub quads: [u32; 4],
    /// They are the whole block that the first is in.
    pub is_block: bool,
}

impl Place {
    #[inline(always)]
    pub fn block(block: usize) -> Self {
        Self { quads: [block as u32 * 4; 4], is_block: true }
    }

    #[inline(always)]
    fn quad(&self, quad: usize) -> usize {
        self.quads[quad] as usize % (BLOCKS * 4)
    }

    /// Each of `quads`, over its four lanes.
    #[inline(always)]
    pub fn spread<S: Isa>(&self) -> I32<S> {
        S::spread_to_quads(self.quads)
    }

    #[inline(always)]
    pub fn load<S: Isa>(&self, plane: &Plane) -> I32<S> {
        if self.is_block {
            return plane[self.quad(0) / 4].int();
        }
        let quads: &[[u32; 4]; BLOCKS * 4] = bytemuck::cast_ref(plane);
        S::from_quads(each!(quad in 4 => quads[self.quad(quad)]))
    }

    #[inline(always)]
    pub fn store<S: Isa>(&self, plane: &mut Plane, value: I32<S>, mask: u16) {
        if self.is_block {
            Mask::from_bits(mask).store(&mut plane[self.quad(0) / 4].0, value);
        } else {
            let quads: &mut [[u32; 4]; BLOCKS * 4] = bytemuck::cast_mut(plane);
            S::store_quads(quads, each!(quad in 4 => self.quad(quad)), value, mask);
        }
    }

    /// The same point in each lane's pixel, given that point in the tile's first pixel.
    #[inline(always)]
    pub fn points<S: Isa>(&self, first: [f32; 2]) -> [F32<S>; 2] {
        let lanes = each!(axis in 2 => I32::<S>::from_array(LANE_POSITIONS[axis]));
        if self.is_block {
            let steps = &BLOCK_CORNERS[self.quad(0) / 4];
            return each!(axis in 2 => lanes[axis].to_float() + first[axis] + steps[axis]);
        }
        let quads = self.spread::<S>();
        let corner = [quads & 0b11_1100 | (quads & 1) << 1, (quads >> 4) & 0b11_1100 | quads & 2];
        each!(axis in 2 => (lanes[axis] & 1).to_float() + first[axis] + corner[axis].to_float())
    }

    /// The lower left corner of each lane's pixel, on the window.
    #[inline(always)]
    pub fn pixels<S: Isa>(&self, tile_origin: [i32; 2]) -> [F32<S>; 2] {
        self.points([tile_origin[0] as f32, tile_origin[1] as f32])
    }
}

/// The lanes of a block whose column (`axis` 0) or row (`axis` 1) is at least `first`.
#[inline(always)]
pub fn lanes_from(axis: usize, first: i32) -> u16 {
    const MASKS: [[u16; 5]; 2] = [[0xffff, 0xfafa, 0xf0f0, 0xa0a0, 0], [0xffff, 0xffcc, 0xff00, 0xcc00, 0]];
    MASKS[axis][first.clamp(0, 4) as usize]
}

/// The lanes of the block at this column or row of blocks whose pixels are within `min..max` along that axis.
#[inline(always)]
pub fn lanes_within(axis: usize, block: usize, min: i32, max: i32) -> u16 {
    lanes_from(axis, min - block as i32 * 4) & !lanes_from(axis, max - block as i32 * 4)
}
