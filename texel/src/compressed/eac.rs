//! EAC: single channels of 11 bits, and the alpha of ETC2 (GL 4.6 §C.3).

use super::Texels;

/// The first four modifiers of each table are these negated, and the last four are these less one.
#[rustfmt::skip]
const MODIFIERS: [[i32; 4]; 16] = [
    [3, 6, 9, 15], [3, 7, 10, 13], [2, 5, 8, 13], [2, 4, 6, 13], [3, 6, 8, 12], [3, 7, 9, 11], [4, 7, 8, 11],
    [3, 5, 8, 11], [2, 6, 8, 10], [2, 5, 8, 10], [2, 4, 8, 10], [2, 5, 7, 10], [3, 4, 7, 10], [1, 2, 3, 10],
    [4, 6, 8, 9], [3, 5, 7, 9],
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Range {
    Byte,
    Unsigned,
    Signed,
}

/// The eight values that a block's first two bytes offer.
fn palette(range: Range, [base, choice]: [u8; 2]) -> [i32; 8] {
    let (multiplier, table) = (i32::from(choice >> 4), MODIFIERS[usize::from(choice & 15)]);
    std::array::from_fn(|index| {
        let modifier = if index < 4 { -table[index] } else { table[index - 4] - 1 };
        let fine = modifier * (8 * multiplier).max(1);
        match range {
            Range::Byte => (i32::from(base) + modifier * multiplier).clamp(0, 255),
            Range::Unsigned => (8 * i32::from(base) + 4 + fine).clamp(0, 2047),
            Range::Signed => (8 * i32::from(base as i8).max(-127) + fine).clamp(-1023, 1023),
        }
    })
}

/// Where a texel's index is. Indices run down the columns, from the top bits on.
fn shift(texel: usize) -> usize {
    45 - 3 * (texel % 4 * 4 + texel / 4)
}

pub fn decode_channel(range: Range, block: [u8; 8]) -> [i32; 16] {
    let (palette, word) = (palette(range, [block[0], block[1]]), u64::from_be_bytes(block));
    std::array::from_fn(|texel| palette[(word >> shift(texel) & 7) as usize])
}

pub fn encode_channel(range: Range, values: [i32; 16]) -> [u8; 8] {
    let (min, max) = values.iter().fold((i32::MAX, i32::MIN), |(min, max), &value| (min.min(value), max.max(value)));
    let unit = if range == Range::Byte { 1 } else { 8 };
    let attempt = |table: usize| {
        let span = unit * (2 * MODIFIERS[table][3] - 1);
        let multiplier = ((max - min + span / 2) / span).clamp(i32::from(range == Range::Byte), 15);
        let header = [((min + max) / 2 / unit) as u8, (multiplier << 4) as u8 | table as u8];
        let (palette, mut error, mut word) = (palette(range, header), 0, u64::from(u16::from_be_bytes(header)) << 48);
        for (texel, value) in values.into_iter().enumerate() {
            let (miss, index) =
                palette.iter().map(|offered| (offered - value).pow(2)).zip(0_u64..).min().unwrap_or_default();
            (error, word) = (error + miss, word | index << shift(texel));
        }
        (error, word)
    };
    (0..MODIFIERS.len()).map(attempt).min().unwrap_or_default().1.to_be_bytes()
}

fn range_of(signed: bool) -> Range {
    if signed { Range::Signed } else { Range::Unsigned }
}

pub fn decode(block: &[u8], signed: bool) -> Texels<u16> {
    let widen = |value: i32| {
        if signed { value.signum() * (value.abs() << 5 | value.abs() >> 5) } else { value << 5 | value >> 6 }
    };
    let mut texels = Texels::default();
    for (channel, &half) in block.as_chunks().0.iter().enumerate() {
        texels
            .iter_mut()
            .zip(decode_channel(range_of(signed), half))
            .for_each(|(texel, value)| texel[channel] = widen(value) as u16);
    }
    texels
}

pub fn encode(texels: &Texels<u16>, signed: bool, block: &mut [u8]) {
    let narrow = |bits: u16| if signed { i32::from(bits as i16) / 32 } else { i32::from(bits) / 32 };
    for (channel, half) in block.as_chunks_mut().0.iter_mut().enumerate() {
        *half = encode_channel(range_of(signed), texels.map(|texel| narrow(texel[channel])));
    }
}
