//! The two colours that a partition's texels lie between.

type Color = [i32; 4];

/// The base takes the top bit of the offset, whose next six bits are signed.
fn base_and_offset(base: i32, offset: i32) -> (i32, i32) {
    (base >> 1 | offset & 0x80, (offset >> 1) << 26 >> 26)
}

/// If the second is the darker, the two are swapped, and their red and green were stored stretched away from blue.
fn ordered([first, second]: [Color; 2]) -> [Color; 2] {
    let contract = |[red, green, blue, alpha]: Color| [(red + blue) >> 1, (green + blue) >> 1, blue, alpha];
    let brightness = |color: Color| color[0] + color[1] + color[2];
    if brightness(second) >= brightness(first) { [first, second] } else { [second, first].map(contract) }
}

/// `None` for a mode of high dynamic range. `values` has as many as the mode takes.
pub fn decode(mode: u32, values: &[i32]) -> Option<[Color; 2]> {
    let pair = |at: usize| values.get(2 * at..2 * at + 2).map_or([255; 2], |pair| [pair[0], pair[1]]);
    let offset_pair = |at: usize| {
        let Some(pair) = values.get(2 * at..2 * at + 2) else { return [255; 2] };
        let (base, offset) = base_and_offset(pair[0], pair[1]);
        [base, base + offset]
    };
    let of_channels = |channels: [[i32; 2]; 4]| [0, 1].map(|end| channels.map(|channel| channel[end]));
    let ends = match mode {
        0 | 4 => of_channels([0, 0, 0, 1].map(pair)),
        1 => {
            let first = values[0] >> 2 | values[1] & 0xc0;
            [first, first + (values[1] & 0x3f)].map(|grey| [grey, grey, grey, 255])
        }
        5 => of_channels([0, 0, 0, 1].map(offset_pair)),
        6 | 10 => {
            let [red, green, blue] = [0, 1, 2].map(|channel| [(values[channel] * values[3]) >> 8, values[channel]]);
            of_channels([red, green, blue, pair(2)])
        }
        8 | 12 => ordered(of_channels([0, 1, 2, 3].map(pair))),
        9 | 13 => ordered(of_channels([0, 1, 2, 3].map(offset_pair))),
        _ => return None,
    };
    Some(ends.map(|color| color.map(|channel| channel.clamp(0, 255))))
}
