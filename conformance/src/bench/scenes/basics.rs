//! The plainest operations: those that only move pixels, beside `memcpy`, and how cost grows with the work.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};

use super::kit::{Mesh, Program, SIZE, Shape};
use crate::gl;
use crate::harness::Context;

pub const TRANSFERS: [&str; 5] = ["memcpy", "clear", "blit", "fill", "read-back"];
pub const GROWING: [&str; 3] = ["triangles", "draws", "pixels"];
const VERTEX_SHADER: &str = "#version 330
    in vec3 position;
    uniform float reach;
    void main() { gl_Position = vec4(position.xz * reach, 0.0, 1.0); }";
const FRAGMENT_SHADER: &str = "#version 330
    uniform float shade;
    out vec4 colour;
    void main() { colour = vec4(shade, 0.5, 0.25, 1.0); }";

/// Prints the best time of `work`, with all its drawing finished. It gets a shade that differs from the last.
fn time(label: &str, mut work: impl FnMut(f32)) {
    let (start, mut best, mut count) = (Instant::now(), Duration::MAX, 0_u16);
    while count < 5 || (start.elapsed().as_millis() < 200 && count < 2000) {
        count += 1;
        let start = Instant::now();
        work(f32::from(count % 200) / 255.0);
        // SAFETY: the command has no arguments.
        unsafe { gl::Finish() };
        best = best.min(start.elapsed());
    }
    println!("{label}: {:.4} ms", best.as_secs_f64() * 1000.0);
}

/// A framebuffer whose pixels all differ from their neighbours, so that no driver can treat it as one colour.
fn patterned_framebuffer(pixels: &[u32]) -> u32 {
    let ([width, height], mut texture, mut framebuffer) = (SIZE, 0, 0);
    // SAFETY: the slice holds the image.
    unsafe {
        gl::GenTextures(1, &mut texture);
        gl::BindTexture(gl::TEXTURE_2D, texture);
        gl::TexImage2D(
            gl::TEXTURE_2D,
            0,
            gl::RGBA8 as i32,
            width,
            height,
            0,
            gl::RGBA,
            gl::UNSIGNED_BYTE,
            pixels.as_ptr().cast(),
        );
        gl::GenFramebuffers(1, &mut framebuffer);
        gl::BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 0);
    }
    framebuffer
}

pub fn run() -> Result<()> {
    let [width, height] = SIZE;
    let context = Context::of_any_driver(width, height).context("cannot make a context")?;
    println!("renderer: {}", context.string(gl::RENDERER));
    let pattern: Vec<u32> = (0..(width * height) as u32).collect();
    let mut copy = vec![0; pattern.len()];
    let (source, _target) = (patterned_framebuffer(&pattern), patterned_framebuffer(&pattern));
    let program = Program::new(&context, VERTEX_SHADER, FRAGMENT_SHADER);
    let (set_shade, quad) = (program.setter::<f32>(c"shade"), Mesh::new(&context, &Shape::floor(1, 1.0)));
    let draw = |mesh: &Mesh, shade: f32| {
        set_shade(&shade);
        mesh.draw();
    };

    time("memcpy", |_| black_box(&mut copy).copy_from_slice(&pattern));
    copy.fill(0);
    // SAFETY: the only pointer is to a vector that holds the rectangle.
    unsafe {
        gl::BindFramebuffer(gl::READ_FRAMEBUFFER, source);
        time("clear", |shade| gl::ClearBufferfv(gl::COLOR, 0, [shade; 4].as_ptr()));
        time("blit", |_| {
            gl::BlitFramebuffer(0, 0, width, height, 0, 0, width, height, gl::COLOR_BUFFER_BIT, gl::NEAREST)
        });
        time("read-back", |_| {
            gl::ReadPixels(0, 0, width, height, gl::RGBA, gl::UNSIGNED_BYTE, copy.as_mut_ptr().cast())
        });
    }
    ensure!(copy == pattern, "the pixels came back changed");
    program.set(c"reach", 1.0_f32);
    time("fill", |shade| draw(&quad, shade));

    for (label, factor) in [("base", 1_u16), ("tenfold", 10)] {
        let side = (f32::from(factor) / 10.0).sqrt();
        let mesh = Mesh::new(&context, &Shape::floor((700.0 * side) as u32, 1.0));
        program.set(c"reach", side);
        time(&format!("{label} triangles"), |shade| draw(&mesh, shade));
        time(&format!("{label} pixels"), |shade| draw(&quad, shade));
        program.set(c"reach", 0.01_f32);
        time(&format!("{label} draws"), |shade| {
            (0..2000 * factor).for_each(|at| draw(&quad, shade + f32::from(at % 2)))
        });
    }
    ensure!(context.error() == gl::NO_ERROR, "a GL error was raised");
    Ok(())
}
