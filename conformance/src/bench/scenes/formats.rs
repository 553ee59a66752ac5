//! Times a lookup for each format, dimension and filter, and a blend for each format that can be drawn to.

use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use regex_lite::Regex;

use super::kit::{
    Image, Mesh, Program, SCREEN_VERTEX_SHADER, Shape, Target, Texture, blend, disable, enable, is_integer, noise,
};
use crate::gl::*;
use crate::harness::Context;

const SIZE: [i32; 2] = [512, 256];
/// Each fragment makes this many lookups, and each pixel is blended this many times.
const REPEATS: usize = 4;

macro_rules! named {
    ($($name:ident)*) => { [$((stringify!($name), $name)),*] };
}

/// One of each layout. They can all be drawn to.
const COLOURS: [(&str, u32); 22] = named!(
    R8 RG8 RGB8 RGBA8 SRGB8_ALPHA8 RGBA8_SNORM RGB565 RGBA4 RGB10_A2 R16 RG16 RGBA16 R16F RG16F RGBA16F R11F_G11F_B10F
    R32F RG32F RGBA32F R8UI R32UI RGBA32UI
);
const ONLY_READ: [(&str, u32); 5] = named!(RGB9_E5 RGB32F DEPTH_COMPONENT16 DEPTH_COMPONENT24 DEPTH_COMPONENT32F);

/// Each with its target, its size, and its coordinates in terms of a point `p` on the unit square.
const SHAPES: [(&str, u32, [i32; 3], &str); 5] = [
    ("1D", TEXTURE_1D, [256, 1, 1], "p.x"),
    ("2D", TEXTURE_2D, [256, 256, 1], "p"),
    ("2DArray", TEXTURE_2D_ARRAY, [128, 128, 4], "vec3(p, p.x * 3.0)"),
    ("3D", TEXTURE_3D, [48, 48, 48], "vec3(p, p.x * 0.3 + p.y * 0.4)"),
    ("Cube", TEXTURE_CUBE_MAP, [128, 128, 6], "vec3(p * 3.0 - 1.5, 1.0)"),
];

/// The lookup that a filter's name stands for, if the texture has it.
fn lookup(filter: &str, shape: &str, format: u32, coordinates: &str) -> Option<String> {
    let is_depth = matches!(format, DEPTH_COMPONENT16 | DEPTH_COMPONENT24 | DEPTH_COMPONENT32F);
    Some(match (filter, shape) {
        (_, "3D") if is_depth => return None,
        ("nearest", _) => format!("texture(image, {coordinates})"),
        ("linear", _) if !is_integer(format) => format!("texture(image, {coordinates})"),
        ("trilinear", _) if !is_integer(format) && !is_depth => format!("texture(image, {coordinates})"),
        ("anisotropic", "2D") if !is_integer(format) && !is_depth => "texture(image, p * vec2(1.0, 4.0))".to_owned(),
        ("fetch", "2D") => "texelFetch(image, ivec2(p * 64.0), 0)".to_owned(),
        ("gather", "2D") => "textureGather(image, p)".to_owned(),
        ("shadow", "2D") if is_depth => "texture(image, vec3(p, at.x))".to_owned(),
        ("shadow", "2DArray" | "Cube") if is_depth => format!("texture(image, vec4({coordinates}, at.x))"),
        _ => return None,
    })
}

/// Prints the best time of `draw`, once each driver has had time to compile what it needs.
fn time(label: &str, draw: impl Fn()) {
    let (mut start, mut best, mut rounds) = (Instant::now(), Duration::MAX, 0);
    while rounds < 5 || start.elapsed().as_millis() < 25 {
        let began = Instant::now();
        draw();
        // SAFETY: the command has no arguments.
        unsafe { Finish() };
        (best, rounds) = (best.min(began.elapsed()), rounds + 1);
        start = if rounds == 1 { Instant::now() } else { start };
    }
    println!("{label}: {:.2} us", best.as_secs_f64() * 1e6);
}

fn time_lookups(context: &Context, screen: &Mesh, filter: &Regex) {
    for ((name, format), (shape, target, size, coordinates)) in
        COLOURS.into_iter().chain(ONLY_READ).flat_map(|format| SHAPES.map(|shape| (format, shape)))
    {
        for kind in ["nearest", "linear", "trilinear", "anisotropic", "fetch", "gather", "shadow"] {
            let label = format!("{name} {shape} {kind}");
            let Some(lookup) = lookup(kind, shape, format, coordinates).filter(|_| filter.is_match(&label)) else {
                continue;
            };
            let paint = |[u, v, w]: [f32; 3]| [u, v, w, noise(u, v, 8)];
            let image = Image::painted(target, format, size, paint).wrapped(REPEAT);
            let image = match kind {
                "linear" => image,
                "trilinear" => image.mipmapped(),
                "anisotropic" => image.mipmapped().with(TEXTURE_MAX_ANISOTROPY, 16),
                "shadow" => image.with(TEXTURE_COMPARE_MODE, COMPARE_REF_TO_TEXTURE),
                _ => image.filtered(NEAREST, NEAREST),
            };
            let (prefix, suffix) =
                (if is_integer(format) { "u" } else { "" }, if kind == "shadow" { "Shadow" } else { "" });
            let fragment = format!(
                "#version 400
                uniform {prefix}sampler{shape}{suffix} image;
                in vec2 at;
                out vec4 colour;
                void main() {{
                    colour = vec4(0.0);
                    for (int i = 0; i < {REPEATS}; i++) {{
                        vec2 p = mat2(0.9, 0.1, -0.2, 0.8) * at * (0.7 + 0.4 * float(i)) + 0.2;
                        colour += vec4({lookup}) * 0.25;
                    }}
                }}"
            );
            Program::new(context, SCREEN_VERTEX_SHADER, &fragment);
            time(&label, || screen.draw());
            // SAFETY: the pointer is to one name.
            unsafe { DeleteTextures(1, &image.name) };
        }
    }
}

fn time_blends(context: &Context, screen: &Mesh, filter: &Regex) {
    for (name, format) in COLOURS.into_iter().filter(|(name, _)| filter.is_match(&format!("{name} blend"))) {
        let image = Image::painted(TEXTURE_2D, format, [SIZE[0], SIZE[1], 1], |[u, v, _]| [u, v, u, v]);
        Target::of_textures(SIZE, &[&Texture(image.name)], None);
        let kind = if is_integer(format) { "uvec4" } else { "vec4" };
        let fragment =
            format!("#version 330\nin vec2 at; out {kind} colour; void main() {{ colour = {kind}(at, at.yx); }}");
        Program::new(context, SCREEN_VERTEX_SHADER, &fragment);
        blend(SRC_ALPHA, ONE_MINUS_SRC_ALPHA);
        time(&format!("{name} blend"), || screen.draw_instances(REPEATS));
        disable(&[BLEND]);
    }
}

pub fn run(filter: &str) -> Result<()> {
    let (filter, context) =
        (Regex::new(filter)?, Context::of_any_driver(SIZE[0], SIZE[1]).context("cannot make a context")?);
    println!("renderer: {}", context.string(RENDERER));
    enable(&[FRAMEBUFFER_SRGB, TEXTURE_CUBE_MAP_SEAMLESS]);
    let screen = Mesh::new(&context, &Shape::screen());
    time_lookups(&context, &screen, &filter);
    time_blends(&context, &screen, &filter);
    ensure!(context.error() == NO_ERROR, "a GL error was raised");
    Ok(())
}
