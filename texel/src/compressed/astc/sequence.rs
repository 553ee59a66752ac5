//! Integer sequences, in which each value is a few bits under a digit of base three or five.

#[derive(Clone, Copy)]
pub struct Range {
    /// One if there is no digit.
    base: u32,
    bits: u32,
}

/// From two values up to 256.
pub const RANGES: [Range; 21] = {
    let mut ranges = [Range { base: 1, bits: 1 }; 21];
    ranges[1] = Range { base: 3, bits: 0 };
    let mut at = 2;
    while at < ranges.len() {
        // Each three are 4, 5 and 6 times a power of two.
        let power = (at as u32 - 2) / 3;
        let (base, bits) = [(1, power + 2), (5, power), (3, power + 1)][(at - 2) % 3];
        ranges[at] = Range { base, bits };
        at += 1;
    }
    ranges
};

/// A digit, and the bits under it.
#[derive(Clone, Copy, Default)]
pub struct Value(u32, u32);

fn field(word: u32, at: u32, bits: u32) -> u32 {
    word >> at & ((1 << bits) - 1)
}

fn five_trits(packed: u32) -> [u32; 5] {
    let (low, fourth, fifth) = match (field(packed, 2, 3), field(packed, 5, 2)) {
        (7, _) => (field(packed, 5, 3) << 2 | packed & 3, 2, 2),
        (_, 3) => (packed & 31, packed >> 7, 2),
        (_, fourth) => (packed & 31, fourth, packed >> 7),
    };
    match (low & 3, field(low, 2, 2)) {
        (3, first) => [first.min(2), low >> 4, 2, fourth, fifth],
        (first, 3) => [first, 2, 2, fourth, fifth],
        (first, second) => [first, second, low >> 4, fourth, fifth],
    }
}

fn three_quints(packed: u32) -> [u32; 5] {
    let (low, third) = match (field(packed, 1, 2), packed >> 5) {
        (3, 0) => return [4, 4, if packed & 1 == 0 { field(packed, 3, 2) } else { 4 }, 0, 0],
        (3, high) => (packed & 0b11001 | (high ^ 3) << 1, 4),
        (_, third) => (packed & 31, third),
    };
    if low & 7 == 5 { [low >> 3, 4, third, 0, 0] } else { [low & 7, low >> 3, third, 0, 0] }
}

/// Repeats `bits` bits, which are at least one, until they fill `width`.
fn replicate(value: u32, bits: u32, width: u32) -> u32 {
    let copies = width.div_ceil(bits);
    (0..copies).fold(0, |filled, _| filled << bits | value) >> (copies * bits - width)
}

/// The specification's way to widen a value that has a digit. The lowest bit mirrors the range, and `pattern` says
/// which of the others, from `b` on, goes to each place of a bias.
fn widen(Value(digit, low): Value, pattern: &str, step: u32) -> u32 {
    let bias =
        pattern.bytes().fold(0, |bias, letter| bias << 1 | letter.checked_sub(b'a').map_or(0, |bit| low >> bit & 1));
    let mirror = (low & 1) * ((1 << pattern.len()) - 1);
    mirror & 1 << (pattern.len() - 2) | ((digit * step + bias) ^ mirror) >> 2
}

impl Range {
    pub fn bits_for(self, count: u32) -> u32 {
        count * self.bits
            + match self.base {
                3 => (8 * count).div_ceil(5),
                5 => (7 * count).div_ceil(3),
                _ => 0,
            }
    }

    /// Fills `values` from the low end of `stream`.
    pub fn decode(self, mut stream: u128, values: &mut [Value]) {
        // A group's digits are packed together, and a share of that follows the bits of each value.
        let shares: &[u32] = match self.base {
            3 => &[2, 2, 1, 2, 1],
            5 => &[3, 2, 2],
            _ => &[0],
        };
        let mut take = |bits: u32| {
            let taken = field(stream as u32, 0, bits);
            stream >>= bits;
            taken
        };
        for group in values.chunks_mut(shares.len()) {
            let (mut packed, mut filled) = (0, 0);
            for (value, &share) in group.iter_mut().zip(shares) {
                value.1 = take(self.bits);
                packed |= take(share) << filled;
                filled += share;
            }
            let digits = if self.base == 3 { five_trits(packed) } else { three_quints(packed) };
            group.iter_mut().zip(digits).for_each(|(value, digit)| value.0 = digit);
        }
    }

    /// From 0 to 255.
    pub fn endpoint_value(self, value: Value) -> i32 {
        let (pattern, step) = match (self.base, self.bits) {
            (1, bits) => return replicate(value.1, bits, 8) as i32,
            (3, 1) => ("000000000", 204),
            (3, 2) => ("b000b0bb0", 93),
            (3, 3) => ("cb000cbcb", 44),
            (3, 4) => ("dcb000dcb", 22),
            (3, 5) => ("edcb000ed", 11),
            (3, _) => ("fedcb000f", 5),
            (_, 1) => ("000000000", 113),
            (_, 2) => ("b0000bb00", 54),
            (_, 3) => ("cb0000cbc", 26),
            (_, 4) => ("dcb0000dc", 13),
            _ => ("edcb0000e", 6),
        };
        widen(value, pattern, step) as i32
    }

    /// From 0 to 64.
    pub fn weight(self, value: Value) -> u32 {
        let weight = match (self.base, self.bits) {
            (1, bits) => replicate(value.1, bits, 6),
            (base, 0) => return value.0 * 64 / (base - 1),
            (3, 1) => widen(value, "0000000", 50),
            (3, 2) => widen(value, "b000b0b", 23),
            (3, _) => widen(value, "cb000cb", 11),
            (_, 1) => widen(value, "0000000", 28),
            _ => widen(value, "b0000b0", 13),
        };
        weight + u32::from(weight > 32)
    }
}
