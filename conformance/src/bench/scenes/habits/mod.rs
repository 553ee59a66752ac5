//! Scenes that feed a driver in the ordinary ways that are easy to be slow at. Each draws little, so that the feeding
//! is what is timed.

mod buffers;
mod legacy;
mod programs;
mod queries;
mod targets;
mod textures;
mod threads;
mod window;

use super::kit::{Program, random, sway};
use super::{Scene, scene};
use crate::gl;
use crate::harness::Context;

pub const HABITS: [Scene; 22] = [
    scene("uniform-ring", buffers::uniform_ring),
    scene("uniform-rewrite", buffers::uniform_rewrite),
    scene("uniform-slot", buffers::uniform_slot),
    scene("append-by-map", buffers::append_by_map),
    scene("append-by-sub-data", buffers::append_by_sub_data),
    scene("vertex-rewrite", buffers::vertex_rewrite),
    scene("orphaning", buffers::orphaning),
    scene("glyph-atlas", textures::glyph_atlas),
    scene("re-upload", textures::re_upload),
    scene("compressed-film", textures::compressed_film),
    scene("client-faces", legacy::client_faces),
    scene("bitmap-text", legacy::bitmap_text),
    scene("widgets", legacy::widgets),
    scene("many-layers", targets::many_layers),
    scene("small-targets", targets::small_targets),
    scene("cameras", targets::cameras),
    scene("conditional-draws", queries::conditional_draws),
    scene("timer-queries", queries::timer_queries),
    scene("transform-feedback", queries::transform_feedback),
    scene("many-programs", programs::many_programs),
    scene("two-threads", threads::two_threads),
    Scene { needs_display: true, ..scene("swap-loop", window::swap_loop) },
];

/// A small square: its centre in clip space and its half width, then its colour.
type Sprite = [[f32; 4]; 2];

fn sprite(index: usize, frame: u32) -> Sprite {
    let [right, up] = sway(frame);
    let place = [random(index, 0) * 1.8 - 0.9 + right, random(index, 1) * 1.8 - 0.9 + up, 0.012, 0.0];
    [place, [random(index, 2), random(index, 3), random(index, 4), 1.0]]
}

/// Draws a sprite as four vertices with no attributes. `declarations` give it `place` and `tint`, and `color` is an
/// expression of those and of `at`, which runs from 0 to 1 across it.
fn sprite_program(context: &Context, declarations: &str, color: &str) -> Program {
    let vertex = format!(
        "#version 330\n{declarations}
        out vec2 at;
        void main() {{
            at = vec2(gl_VertexID & 1, gl_VertexID >> 1);
            gl_Position = vec4(place.xy + (at * 2.0 - 1.0) * place.z * vec2(0.5625, 1.0), place.w, 1.0);
        }}"
    );
    let fragment =
        format!("#version 330\n{declarations}\nin vec2 at; out vec4 color; void main() {{ color = {color}; }}");
    Program::new(context, &vertex, &fragment)
}

const PLAIN_UNIFORMS: &str = "uniform vec4 place, tint;";

fn draw_strip(first: usize) {
    // SAFETY: the command takes no pointer, and the scenes' arrays are in buffers.
    unsafe { gl::DrawArrays(gl::TRIANGLE_STRIP, first as i32, 4) };
}

/// Gives a function that draws a sprite with `program`, which takes plain uniforms and must be in use.
fn sprite_drawer(program: &Program) -> impl Fn(Sprite) + use<> {
    let (set_place, set_tint) = (program.setter(c"place"), program.setter(c"tint"));
    move |[place, tint]| {
        set_place(&place);
        set_tint(&tint);
        draw_strip(0);
    }
}

fn new_names<const N: usize>(generate: unsafe fn(i32, *mut u32)) -> [u32; N] {
    let mut names = [0; N];
    // SAFETY: the count is that of the array.
    unsafe { generate(N as i32, names.as_mut_ptr()) };
    names
}
