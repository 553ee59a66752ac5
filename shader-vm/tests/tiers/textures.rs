//! Makes a texture of any shape, format and sampler from a stream of choices.

use shader_ir::{Dimension, TextureShape};
use texel::compressed::Codec;
use texel::{
    Compare, Encoding, Filter, Format, Image, Kind, Memory, Reduction, Sampler, Surface, Swizzle, Texture, Wrap,
};

use super::generator::Choices;

const FORMATS: [Format; 22] = [
    Format::RGBA8,
    Format::BGRX8,
    Format::SRGBA8,
    Format::array(Kind::Unorm, 8, &[0]),
    Format::array(Kind::Unorm, 8, &[0, 1]),
    Format::array(Kind::Unorm, 8, &[0]).encoded(Encoding::Srgb),
    Format::array(Kind::Snorm, 8, &[0, 1, 2, 3]),
    Format::array(Kind::Unorm, 16, &[0]),
    Format::array(Kind::Snorm, 16, &[0, 1, 2, 3]),
    Format::array(Kind::Float, 16, &[0]),
    Format::array(Kind::Float, 32, &[0, 1, 2]),
    Format::array(Kind::Sint, 16, &[0, 1]),
    Format::RGB565,
    Format::RGBA16F,
    Format::R32F,
    Format::RGBA32F,
    Format::RGBA32UI,
    Format::RG11B10F,
    Format::RGB9E5,
    Format::DEPTH16,
    Format::DEPTH24_STENCIL8.only(0),
    Format::DEPTH32F_STENCIL8.only(0),
];

pub fn shape(choices: &mut Choices<'_>) -> TextureShape {
    use Dimension::*;
    let dimension = choices.among(&[D2, D2, D2, D2, D1, D3, Cube, Rectangle, Buffer, Multisample]);
    TextureShape { dimension, array: matches!(dimension, D1 | D2 | Cube | Multisample) && choices.below(4) == 0 }
}

fn sampler(choices: &mut Choices<'_>) -> Sampler {
    use {Compare::*, Wrap::*};
    let filters = [Filter::Linear, Filter::Linear, Filter::Nearest];
    let wraps = [
        Repeat,
        ClampToEdge,
        MirroredRepeat,
        ClampToBorder,
        Clamp,
        MirrorClampToEdge,
        MirrorClampToBorder,
        MirrorClamp,
    ];
    let wraps = &wraps[..choices.among(&[2, 8])];
    Sampler {
        magnify: choices.among(&filters),
        minify: choices.among(&filters),
        mipmap: choices.among(&[None, Some(Filter::Nearest), Some(Filter::Linear)]),
        wrap: [(); 3].map(|()| choices.among(wraps)),
        border: [(); 4].map(|()| choices.word()),
        lod_bias: choices.among(&[0.0, 0.0, -3.5, 0.4]),
        min_lod: choices.among(&[-1000.0, 0.3]),
        max_lod: choices.among(&[1000.0, 1.7]),
        max_anisotropy: choices.among(&[1.0, 1.0, 2.5, 16.0]),
        compare: choices.among(&[Never, Less, Equal, LessEqual, Greater, NotEqual, GreaterEqual, Always]).into(),
        seamless_cube: choices.below(2) == 0,
        reduction: choices.among(&[
            Reduction::Average,
            Reduction::Average,
            Reduction::Average,
            Reduction::Min,
            Reduction::Max,
        ]),
    }
}

/// The same choices give the same texture, with none of its blocks decoded if it has any.
pub fn texture(shape: TextureShape, choices: &mut Choices<'_>) -> Texture {
    let is_compressed = shape.dimension == Dimension::D2 && choices.below(6) == 0;
    let formats = choices.among(&[3, FORMATS.len(), FORMATS.len()]);
    let format = if is_compressed { Format::RGBA8 } else { choices.among(&FORMATS[..formats]) };
    let [width, height, layers] = [(); 3].map(|()| choices.among(&[1u32, 2, 5, 8, 13]));
    let layers = if shape.array || shape.dimension == Dimension::D3 { layers } else { 1 };
    let size = match shape.dimension {
        Dimension::D1 | Dimension::Buffer => [width, 1, layers],
        Dimension::Cube => [width, width, 6 * layers.min(2)],
        _ => [width, height, layers],
    };
    let samples = if shape.dimension == Dimension::Multisample { 4 } else { 1 };
    let has_levels = matches!(shape.dimension, Dimension::D1 | Dimension::D2 | Dimension::D3 | Dimension::Cube);
    let levels = (0..if has_levels { 1 + choices.below(4) } else { 1 }).map(|level| {
        let shrinks = [true, true, shape.dimension == Dimension::D3];
        let size = [0, 1, 2].map(|axis| if shrinks[axis] { (size[axis] >> level).max(1) } else { size[axis] });
        let len = match is_compressed {
            true => Codec::Dxt5.image_bytes([size[0], size[1]]) * size[2] as usize,
            false => (size.iter().product::<u32>() * samples) as usize * format.size(),
        };
        let words: Vec<u32> = (0..len.div_ceil(4)).map(|_| choices.word()).collect();
        let memory = Memory::from_bytes(&bytemuck::cast_slice(&words)[..len]).expect("there is memory");
        Surface::new(match is_compressed {
            true => Image::of_blocks(format, size, Codec::Dxt5, memory).expect("there is memory"),
            false => Image::packed(format, size, samples, memory),
        })
    });
    let levels = levels.collect();
    let swizzles = [Swizzle::Red, Swizzle::Green, Swizzle::Blue, Swizzle::Alpha, Swizzle::Zero, Swizzle::One];
    let swizzle = if choices.below(4) == 0 { [(); 4].map(|()| choices.among(&swizzles)) } else { Swizzle::IDENTITY };
    Texture::new(levels, swizzle, sampler(choices))
}
