//! Conversions give the specification's values, and lose nothing that the target can hold.

use texel::{Conversion, Encoding, Format, Kind, convert};

fn converted(from: Format, source: &[u8], to: Format) -> Vec<u8> {
    let mut target = vec![0; source.len() / from.size() * to.size()];
    convert(from, source, to, &mut target);
    target
}

fn floats(from: Format, source: &[u8]) -> Vec<f32> {
    bytemuck::pod_collect_to_vec(&converted(from, source, Format::RGBA32F))
}

#[test]
fn formats_survive_a_trip_through_floats() {
    let formats = [
        Format::BGRA8,
        Format::RGB565,
        Format::RGBA8.encoded(Encoding::Srgb),
        Format::array(Kind::Unorm, 8, &[2, 1, 0]),
        Format::array(Kind::Unorm, 16, &[0, 1, 2]),
        Format::array(Kind::Sint, 16, &[0, 3]),
        Format::array(Kind::Uint, 8, &[0]),
        Format::packed(Kind::Unorm, &[(0, 10), (1, 10), (2, 10), (3, 2)]),
        Format::DEPTH24_STENCIL8,
    ];
    for format in formats {
        let pixels: Vec<u8> =
            (0..1001 * format.size() as u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 24) as u8).collect();
        let wide = converted(format, &pixels, Format::RGBA32F);
        assert_eq!(converted(Format::RGBA32F, &wide, format), pixels, "{format:?}");
    }
}

#[test]
fn packed_floats_have_the_specified_values() {
    let color: &[u8] = bytemuck::cast_slice(&[1.0f32, -2.0, 1e9, 0.5]);
    assert_eq!(
        floats(Format::RG11B10F, &converted(Format::RGBA32F, color, Format::RG11B10F)),
        [1.0, 0.0, 64512.0, 1.0]
    );
    let color: &[u8] = bytemuck::cast_slice(&[1.0f32, 0.5, 0.25, 0.0]);
    assert_eq!(floats(Format::RGB9E5, &converted(Format::RGBA32F, color, Format::RGB9E5)), [1.0, 0.5, 0.25, 1.0]);
    assert_eq!(floats(Format::array(Kind::Snorm, 8, &[0, 1]), &[0x80, 0x7f]), [-1.0, 1.0, 0.0, 1.0]);
}

#[test]
fn every_srgb_code_decodes_closely_and_alike_at_every_level() {
    let decode = |code: u8| floats(Format::SRGBA8, &[code, code, code, 255])[usize::from(code % 3)];
    let first: Vec<f32> = (0..=255).map(decode).collect();
    for (code, found) in first.iter().enumerate() {
        let value = code as f32 / 255.0;
        let exact = if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
        assert!((found - exact).abs() < 2e-5, "{code}: {found} for {exact}");
    }
    assert_eq!([first[0], first[255]], [0.0, 1.0]);
    for level in lanes::Level::ALL {
        level.select();
        assert!((0..=255).map(decode).eq(first.iter().copied()), "{level:?}");
    }
}

#[test]
fn bytes_move_and_absent_alpha_is_opaque() {
    assert_eq!(
        converted(Format::array(Kind::Unorm, 8, &[0, 1, 2]), &[1, 2, 3, 4, 5, 6], Format::BGRA8),
        [3, 2, 1, 255, 6, 5, 4, 255]
    );
}

#[test]
fn a_write_mask_keeps_the_other_channels() {
    let mut pixel = 0x1234_5678u32.to_ne_bytes();
    Conversion::new(Format::STENCIL8, Format::DEPTH24_STENCIL8, [false, true, false, false]).run(&[0xab], &mut pixel);
    assert_eq!(u32::from_ne_bytes(pixel), 0x1234_56ab);
}
