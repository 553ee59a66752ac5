//! A smooth function from bytes to sixteen bits, in the forms that different CPUs evaluate best.

/// For each value of a byte's high four bits, a parabola in its low four.
#[repr(C, align(64))]
pub struct ByteCurve {
    /// The low byte of each value, and the high byte.
    pub(crate) planes: [[u8; 256]; 2],
    /// Each value and one more, so that each can be loaded as a word.
    pub(crate) values: [u16; 257],
    /// The low and the high bytes of the starts, those of the slopes, and the bends.
    pub terms: [[u8; 16]; 5],
    pub least_slope: u16,
}

impl ByteCurve {
    /// Each parabola is a start in halves, a slope in 32nds and a bend in 256ths. None goes below the line from zero
    /// that has `least_slope`.
    pub fn new(parabolas: [(u16, u16, u8); 16], least_slope: u16) -> Self {
        let value = |byte: usize| {
            let ((start, slope, bend), step) = (parabolas[byte >> 4 & 15], byte as u16 & 15);
            let rise = |slope: u16| ((u32::from(step) * u32::from(slope)) >> 4) as u16;
            start.wrapping_add(rise(slope.wrapping_add((step * u16::from(bend)) >> 3))).max(rise(least_slope) + 1) >> 1
        };
        let bytes = |(start, slope, bend): (u16, u16, u8)| {
            [start as u8, (start >> 8) as u8, slope as u8, (slope >> 8) as u8, bend]
        };
        Self {
            planes: [0, 1].map(|plane| std::array::from_fn(|byte| value(byte).to_le_bytes()[plane])),
            values: std::array::from_fn(value),
            terms: std::array::from_fn(|term| parabolas.map(|parabola| bytes(parabola)[term])),
            least_slope,
        }
    }
}
