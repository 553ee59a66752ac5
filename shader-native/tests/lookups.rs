//! Lookups agree with the specification's formulas, whatever lanes they share a vector with.

use lanes::{LANES, Lanes, Level, MAX_GROUPS, Registers};
use shader_ir::{Dimension, Lookup, TextureArgs, TextureOp, TextureShape};
use texel::{Filter, Format, Image, Sampler, Sampling, Surface, Swizzle, Texture, Wrap, convert};

const SIZES: [[u32; 2]; 4] = [[12, 9], [6, 4], [3, 2], [1, 1]];
const BORDER: f32 = 0.2;

fn noise(seed: u32) -> f32 {
    let mixed = (seed ^ seed >> 7).wrapping_mul(2_654_435_761);
    ((mixed ^ mixed >> 15).wrapping_mul(2_246_822_519) >> 8) as f32 / 16_777_216.0
}

/// The red of a texel, which every format here holds closely enough.
fn red(level: usize, x: i32, y: i32) -> f32 {
    (noise(level as u32 * 1000 + y as u32 * 20 + x as u32) * 255.0).round() / 255.0
}

fn surface(format: Format, level: usize) -> Surface {
    let [width, height] = SIZES[level];
    let image = Image::new(format, [width, height, 1], 1).unwrap();
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let (color, start) = ([red(level, x as i32, y as i32), 0.0, 0.0, 1.0], image.offset_of([x, y, 0], 0));
        image.memory().write_leased(&mut work_queue::Timeline::default(), start..start + format.size(), |bytes| {
            convert(Format::RGBA32F, bytemuck::bytes_of(&color), format, bytes)
        });
    }
    Surface::new(image)
}

fn wrapped(texel: i32, size: i32, wrap: Wrap) -> Option<i32> {
    let mirror = |texel: i32| if texel >= 0 { texel } else { -1 - texel };
    match wrap {
        Wrap::Repeat => Some(texel.rem_euclid(size)),
        Wrap::MirroredRepeat => Some(size - 1 - mirror(texel.rem_euclid(2 * size) - size)),
        Wrap::ClampToEdge => Some(texel.clamp(0, size - 1)),
        Wrap::MirrorClampToEdge => Some(mirror(texel).min(size - 1)),
        _ => (0..size).contains(&texel).then_some(texel),
    }
}

fn bilinear(level: usize, at: [f32; 2], wrap: Wrap) -> f32 {
    let position = [0, 1].map(|axis| at[axis] * SIZES[level][axis] as f32 - 0.5);
    let corner = |steps: [i32; 2]| {
        let [x, y] =
            [0, 1].map(|axis| wrapped(position[axis].floor() as i32 + steps[axis], SIZES[level][axis] as i32, wrap));
        let [across, up] =
            [0, 1].map(|axis| 1.0 - (position[axis] - position[axis].floor() - steps[axis] as f32).abs());
        x.zip(y).map_or(BORDER, |(x, y)| red(level, x, y)) * across * up
    };
    [[0, 0], [1, 0], [0, 1], [1, 1]].map(corner).iter().sum()
}

/// Takes u, v and the level for each lane.
fn look_up(texture: &Texture, points: &[[f32; 3]]) -> Vec<f32> {
    look_up_as(texture, points, Lookup::Level)
}

fn look_up_as(texture: &Texture, points: &[[f32; 3]], lookup: Lookup) -> Vec<f32> {
    let op = TextureOp {
        shape: TextureShape { dimension: Dimension::D2, array: false },
        lookup,
        shadow: false,
        offset: false,
    };
    look_up_with(texture, op, points)
}

/// Each point has the lookup's arguments in their order.
fn look_up_with<const N: usize>(texture: &Texture, op: TextureOp, points: &[[f32; N]]) -> Vec<f32> {
    let register = |number: usize| Registers::FIRST + number * MAX_GROUPS;
    let mut registers = vec![Lanes::ZERO; register(N + 1)];
    for (lane, point) in points.iter().enumerate() {
        (0..N).for_each(|word| registers[register(word) + lane / LANES].0[lane % LANES] = point[word].to_bits());
    }
    let args = TextureArgs::parse(op, &Vec::from_iter([0].into_iter().chain((0..N).map(register))));
    let sampling = Sampling { op, args, results: [Some(register(N)), None, None, None] };
    shader_native::Lookups::default().sample(texture, &sampling, &mut registers, &[u16::MAX; MAX_GROUPS]);
    bytemuck::cast_slice(&registers[register(N)..]).to_vec()
}

fn textures() -> impl Iterator<Item = (Texture, Wrap)> {
    let formats = [
        Format::RGBA8,
        Format::BGRA8,
        Format::SRGBA8,
        Format::array(texel::Kind::Unorm, 8, &[0]),
        Format::array(texel::Kind::Unorm, 8, &[0, 1]),
        Format::RGBA16F,
        Format::R32F,
        Format::RGBA32F,
    ];
    let wraps = [Wrap::Repeat, Wrap::ClampToEdge, Wrap::MirroredRepeat, Wrap::ClampToBorder, Wrap::MirrorClampToEdge];
    formats.into_iter().flat_map(move |format| {
        wraps.map(|wrap| {
            let (linear, border) = (Filter::Linear, [BORDER.to_bits(); 4]);
            let sampler = Sampler {
                magnify: linear,
                minify: linear,
                mipmap: Some(linear),
                wrap: [wrap; 3],
                border,
                max_lod: 9.0,
                ..Sampler::default()
            };
            (
                Texture::new(
                    (0..SIZES.len()).map(|level| surface(format, level)).collect(),
                    Swizzle::IDENTITY,
                    sampler,
                ),
                wrap,
            )
        })
    })
}

#[test]
fn trilinear_lookups_follow_the_formula_in_any_order_and_at_every_level() {
    let point = |lane: u32| [noise(3 * lane) * 5.0 - 2.0, noise(3 * lane + 1) * 5.0 - 2.0, noise(3 * lane + 2) * 3.0];
    let points: Vec<_> = (0..256).map(point).collect();
    let reversed: Vec<_> = points.iter().rev().copied().collect();
    for (texture, wrap) in textures() {
        let found = look_up(&texture, &points);
        for (&[u, v, level], found) in points.iter().zip(&found) {
            let [near, far] = [0, 1].map(|step| bilinear(level as usize + step, [u, v], wrap));
            let expected = near + (far - near) * level.fract();
            assert!(
                (found - expected).abs() < 0.009,
                "{:?} {wrap:?}: {found} for {expected}",
                texture.levels()[0].format
            );
        }
        for level in Level::ALL {
            level.select();
            assert!(look_up(&texture, &reversed).iter().rev().eq(&found), "{wrap:?} {level:?}");
        }
    }
}

#[test]
fn a_bias_of_zero_changes_nothing() {
    let point = |lane: u32| {
        let [u, v, across, up] = [0, 1, 2, 3].map(|stream| noise(lane / 4 * 4 + stream));
        let at_centre = |at: f32, size: f32| if lane < 64 { ((at * size).floor() + 0.5) / size } else { at };
        let (across, up) = (across * across * (lane & 1) as f32, up * up * (lane >> 1 & 1) as f32);
        let scale = if lane < 128 { 0.02 } else { 1.0 };
        [at_centre(u * 3.0 - 1.0 + across * scale, 12.0), at_centre(v * 3.0 - 1.0 + up * scale, 9.0), 0.0]
    };
    let points: Vec<_> = (0..256).map(point).collect();
    for ((texture, wrap), max_anisotropy) in
        [1.0, 16.0].into_iter().flat_map(|most| textures().zip(std::iter::repeat(most)))
    {
        let sampler = Sampler { max_anisotropy, ..*texture.sampler() };
        let texture = Texture::new(texture.levels().to_vec(), Swizzle::IDENTITY, sampler);
        for level in Level::ALL {
            level.select();
            let [plain, biased] = [Lookup::Sample, Lookup::Bias].map(|lookup| look_up_as(&texture, &points, lookup));
            assert!(plain == biased, "{:?} {wrap:?} {max_anisotropy} {level:?}", texture.levels()[0].format);
        }
    }
}

#[test]
fn wild_coordinates_read_nothing_but_the_texture() {
    let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, -1e-30, 3e9];
    let points: Vec<_> = (0..256).map(|lane| [wild[lane % 7], wild[lane / 7 % 7], wild[lane / 49]]).collect();
    for (texture, wrap) in textures() {
        for lookup in [Lookup::Level, Lookup::Sample] {
            assert!(look_up_as(&texture, &points, lookup).iter().all(|value| (0.0..=1.0).contains(value)), "{wrap:?}");
        }
    }
}

/// Kernels take shorter ways for lanes that agree on their levels, or keep clear of the edges. One wild lane in each
/// quad closes those.
fn assert_shortcuts_are_exact<const N: usize>(texture: &Texture, op: TextureOp, points: &[[f32; N]], wild: [f32; N]) {
    let mixed: Vec<_> =
        points.iter().enumerate().map(|(lane, &point)| if lane % 4 == 3 { wild } else { point }).collect();
    for level in Level::ALL {
        level.select();
        let [short, long] = [points, &mixed].map(|points| look_up_with(texture, op, points));
        let agree = (0..points.len()).filter(|lane| lane % 4 != 3).all(|lane| short[lane] == long[lane]);
        assert!(agree, "{op:?} {:?} {:?} {level:?}", texture.levels()[0].format, texture.sampler());
    }
}

fn with_filters(texture: &Texture) -> [Texture; 3] {
    [[Filter::Linear; 2], [Filter::Nearest; 2], [Filter::Nearest, Filter::Linear]].map(|[magnify, minify]| {
        Texture::new(texture.levels().to_vec(), Swizzle::IDENTITY, Sampler { magnify, minify, ..*texture.sampler() })
    })
}

#[test]
fn lanes_that_agree_get_what_they_would_among_others() {
    let shape = TextureShape { dimension: Dimension::D2, array: false };
    for (texture, _) in textures() {
        for (texture, offset) in with_filters(&texture).iter().flat_map(|texture| [(texture, false), (texture, true)]) {
            for (reach, most_level) in [(0.25, 0.0), (0.25, 1.0), (3.0, 0.0), (3.0, 3.0)] {
                let point = |lane: u32| {
                    let [u, v] = [0, 1].map(|axis| 0.5 + (noise(2 * lane + axis) - 0.5) * reach);
                    [u, v, noise(lane / 4 + 999) * most_level, f32::from_bits(1), 0.0]
                };
                let op = TextureOp { shape, lookup: Lookup::Level, shadow: false, offset };
                assert_shortcuts_are_exact(
                    texture,
                    op,
                    &Vec::from_iter((0..256).map(point)),
                    [-0.01, 0.0, 2.5, 0.0, 0.0],
                );
            }
        }
    }
}

#[test]
fn the_middle_of_a_seamless_face_reads_the_same_beside_an_edge() {
    for format in [Format::RGBA8, Format::SRGBA8, Format::RGBA16F] {
        let face_level = |side: u32| {
            let (image, len) = (Image::new(format, [side, side, 6], 1).unwrap(), (side * side * 6) as usize);
            for at in 0..len as u32 {
                let start = image.offset_of([at % side, at / side % side, at / side / side], 0);
                image.memory().write_leased(
                    &mut work_queue::Timeline::default(),
                    start..start + format.size(),
                    |bytes| convert(Format::RGBA32F, bytemuck::bytes_of(&[noise(at + side); 4]), format, bytes),
                );
            }
            Surface::new(image)
        };
        let sampler = Sampler { mipmap: Some(Filter::Linear), max_lod: 9.0, seamless_cube: true, ..Sampler::default() };
        let shape = TextureShape { dimension: Dimension::Cube, array: false };
        for texture in with_filters(&Texture::new([8, 4, 2].map(face_level).into(), Swizzle::IDENTITY, sampler)) {
            for most_level in [0.0, 1.0] {
                let point = |lane: u32| {
                    let mut point = [0, 1, 2].map(|axis| noise(3 * lane + axis) * 1.5 - 0.75);
                    point[lane as usize % 3] = if lane % 5 < 2 { 1.0 } else { -1.0 };
                    [point[0], point[1], point[2], noise(lane / 4) * most_level]
                };
                let op = TextureOp { shape, lookup: Lookup::Level, shadow: false, offset: false };
                assert_shortcuts_are_exact(&texture, op, &Vec::from_iter((0..256).map(point)), [1.0, 1.0, 0.3, 2.0]);
            }
        }
    }
}
