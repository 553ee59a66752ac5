//! Scenes of our own. Each runs in a child process, on whichever driver the loader finds there.

use std::f32::consts::TAU;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context as _, Result, ensure};

use super::{Suite, number};
use crate::gl;
use crate::harness::Context;

/// Draws the frame with this number.
type Frame = Box<dyn Fn(u32)>;
/// A scene's name, and the function that sets it up.
type Scene = (&'static str, fn() -> Frame);

const SCENES: [Scene; 1] = [("immediate-mode", immediate_mode)];

pub(super) const SUITE: Suite = Suite {
    name: "built-in",
    scenes: || SCENES.iter().map(|scene| scene.0.to_owned()).collect(),
    command: |scene, seconds| {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["scene", scene, &seconds.to_string()]);
        Ok(command)
    },
    frame_time: |output| number(r"([\d.]+) ms per frame", output),
};

pub fn run(name: &str, seconds: f64) -> Result<()> {
    let (_, set_up) = SCENES.iter().find(|scene| scene.0 == name).context("there is no such scene")?;
    let context = Context::of_any_driver(1280, 720).context("cannot make a context")?;
    let frame = set_up();
    let draw = |number: u32| {
        frame(number);
        // SAFETY: the command has no arguments.
        unsafe { gl::Finish() };
    };
    // The first frame pays for compiling shaders.
    draw(0);
    let (start, mut frames) = (Instant::now(), 0);
    while frames == 0 || start.elapsed().as_secs_f64() < seconds {
        frames += 1;
        draw(frames);
    }
    let milliseconds = start.elapsed().as_secs_f64() * 1000.0 / f64::from(frames);
    let pixels = context.pixels();
    ensure!(
        context.error() == gl::NO_ERROR && pixels.iter().any(|pixel| *pixel != pixels[0]),
        "the scene did not draw"
    );
    println!("{}: {milliseconds:.4} ms per frame", context.string(gl::RENDERER));
    Ok(())
}

/// Twelve lit tori, as old CAD programs draw them: a `glBegin` for each of 49,152 quads.
fn immediate_mode() -> Frame {
    const STEPS: usize = 64;
    let corner = |around: usize, across: usize| {
        let [(sin_u, cos_u), (sin_v, cos_v)] =
            [around, across].map(|step| (step as f32 * TAU / STEPS as f32).sin_cos());
        let normal = [cos_u * cos_v, sin_u * cos_v, sin_v];
        (normal, [cos_u + 0.4 * normal[0], sin_u + 0.4 * normal[1], 0.4 * normal[2]])
    };
    let cells = (0..STEPS * STEPS).map(|cell| (cell / STEPS, cell % STEPS));
    let quads: Vec<_> =
        cells.map(|(u, v)| [corner(u, v), corner(u + 1, v), corner(u + 1, v + 1), corner(u, v + 1)]).collect();
    // SAFETY: no command takes a pointer.
    unsafe {
        for capability in [gl::DEPTH_TEST, gl::CULL_FACE, gl::LIGHTING, gl::LIGHT0, gl::COLOR_MATERIAL] {
            gl::Enable(capability);
        }
        gl::MatrixMode(gl::PROJECTION);
        gl::Frustum(-1.6, 1.6, -0.9, 0.9, 2.0, 30.0);
        gl::MatrixMode(gl::MODELVIEW);
    }
    // SAFETY: each pointer is to three floats.
    Box::new(move |frame| unsafe {
        gl::Clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT);
        for torus in 0..12_u32 {
            gl::LoadIdentity();
            gl::Translatef((torus % 4) as f32 * 3.6 - 5.4, (torus / 4) as f32 * 2.9 - 2.9, -10.5);
            gl::Rotatef((frame * 7 + torus * 30) as f32, 1.0, 0.5, 0.0);
            for (index, quad) in quads.iter().enumerate() {
                gl::Color3ub(255 - torus as u8 * 16, (index / STEPS * 4) as u8, 128);
                gl::Begin(gl::QUADS);
                for (normal, position) in quad {
                    gl::Normal3fv(normal.as_ptr());
                    gl::Vertex3fv(position.as_ptr());
                }
                gl::End();
            }
        }
    })
}
