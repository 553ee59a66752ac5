//! Scenes of our own, one for each kind of work that programs give a driver.
//!
//! A scene runs in a process of its own, on whichever driver the loader finds there. Each frame ends with a
//! `glReadPixels` of the whole picture.

pub mod basics;
pub mod commands;
mod compute;
mod effects;
mod fill;
mod flat;
pub mod formats;
mod geometry;
mod habits;
mod kit;
mod lighting;
mod science;
mod shading;
mod stages;
mod submission;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context as _, Result, ensure};

pub use self::habits::HABITS;
use self::kit::SIZE;
use super::{Driver, MEMORY, Run, Suite, number};
use crate::gl;
use crate::harness::Context;
use crate::picture::Picture;
use crate::process::{thread_cpu_time, yield_to_other_threads};

/// Draws the frame with this number.
type Frame = Box<dyn Fn(u32)>;

pub struct Scene {
    pub name: &'static str,
    size: [i32; 2],
    pub needs_display: bool,
    set_up: fn(&Context) -> Frame,
}

impl Scene {
    pub(super) fn is_full_size(&self) -> bool {
        self.size == SIZE
    }
}

const fn scene(name: &'static str, set_up: fn(&Context) -> Frame) -> Scene {
    Scene { name, size: SIZE, needs_display: false, set_up }
}

pub const SCENES: [Scene; 39] = [
    scene("small-triangles", geometry::small_triangles),
    scene("small-draws", submission::small_draws),
    scene("instances", geometry::instances),
    scene("multi-draw-indirect", geometry::multi_draw_indirect),
    scene("shadows", lighting::shadows),
    scene("deferred", lighting::deferred),
    scene("multisample", lighting::multisample),
    scene("overdraw", fill::overdraw),
    scene("glyphs", fill::glyphs),
    scene("ray-march", fill::ray_march),
    scene("ground-trilinear", |context| fill::ground(context, 1)),
    scene("ground-anisotropic", |context| fill::ground(context, 16)),
    scene("immediate-mode", submission::immediate_mode),
    scene("streaming", submission::streaming),
    scene("tessellation", stages::tessellation),
    scene("geometry-shader", stages::geometry_shader),
    scene("compute-blur", compute::blur),
    scene("compute-bodies", compute::bodies),
    scene("noise", shading::noise),
    scene("path-tracer", shading::path_tracer),
    scene("light-lists", shading::light_lists),
    scene("local-sort", shading::local_sort),
    scene("tree-walk", shading::tree_walk),
    scene("skinning", shading::skinning),
    scene("matrix-product", shading::matrix_product),
    scene("volume", |context| science::volume(context, gl::LINEAR)),
    scene("volume-nearest", |context| science::volume(context, gl::NEAREST)),
    scene("point-cloud", science::point_cloud),
    scene("line-plot", science::line_plot),
    scene("float-blending", science::float_blending),
    scene("foliage", effects::foliage),
    scene("ambient-occlusion", effects::ambient_occlusion),
    scene("bloom", effects::bloom),
    scene("materials", effects::materials),
    scene("plain-fill", flat::plain_fill),
    scene("yuv-video", flat::yuv_video),
    scene("stencilled-paths", flat::stencilled_paths),
    scene("interface", flat::interface),
    Scene { size: [84, 84], ..scene("tiny-frame", submission::tiny_frame) },
];

pub(super) const SUITE: Suite = Suite {
    name: "built-in",
    scenes: || SCENES.map(|scene| scene.name).into(),
    prepare: |_, _, _| Ok(()),
    run: run_child,
};

pub(super) const HABITS_SUITE: Suite =
    Suite { name: "habits", scenes: || HABITS.map(|scene| scene.name).into(), ..SUITE };

pub(super) fn find(name: &str) -> Option<&'static Scene> {
    SCENES.iter().chain(&HABITS).find(|scene| scene.name == name)
}

/// Whether a suite's scenes are these.
pub(super) fn are_in(suite: &str) -> bool {
    [SUITE.name, HABITS_SUITE.name].contains(&suite)
}

fn run_child(name: &str, driver: &Driver, options: &super::Options) -> Result<Run> {
    let png = driver.home().join("scene.png");
    let mut command = driver.command(std::env::current_exe()?);
    command.args(["scene", name, "--seconds", &options.seconds.to_string(), "--png"]).arg(&png);
    // The built-in scenes also time a program's first run ever. The habits meet llvmpipe as its users have it.
    if SCENES.iter().any(|scene| scene.name == name) {
        command.env("MESA_SHADER_CACHE_DISABLE", "true");
    }
    let output = driver.output(&mut command)?;
    let figure = |label: &str| number(&format!(r"{label}: ([\d.]+)"), &output);
    let costs = vec![
        ("ms to a context", figure("context")?),
        ("ms to a frame", figure("first frame")?),
        (MEMORY, figure("peak memory")?),
    ];
    Ok(Run { milliseconds: figure("each frame")?, pictures: vec![Picture::read(&png)?], costs })
}

#[derive(clap::Args)]
pub struct Options {
    #[arg(value_parser = SCENES.iter().chain(&HABITS).map(|scene| scene.name).collect::<Vec<_>>())]
    name: String,
    /// How long to go on drawing after the first frame.
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
    /// Make each frame's calls this many times before it is read.
    #[arg(long, default_value_t = 1)]
    repeat: u32,
    /// Write the first frame to this file.
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    /// Draw for that long again at each line of input.
    #[arg(long, hide = true)]
    paced: bool,
    /// After the first frame, leave all the work that they can take to the driver's threads.
    #[arg(long, hide = true)]
    yielding: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let milliseconds = |since: Instant| since.elapsed().as_secs_f64() * 1000.0;
    let start = Instant::now();
    let scene = find(&options.name).context("there is no such scene")?;
    let [width, height] = scene.size;
    let context = Context::of_any_driver(width, height).context("cannot make a context")?;
    println!("renderer: {}\ncontext: {:.2} ms", context.string(gl::RENDERER), milliseconds(start));

    let frame = (scene.set_up)(&context);
    let mut pixels = vec![[0_u8; 4]; (width * height) as usize];
    let draw = |number: u32, pixels: &mut [[u8; 4]]| {
        (0..options.repeat).for_each(|again| frame(number * options.repeat + again));
        // SAFETY: the slice holds the rectangle.
        unsafe { gl::ReadPixels(0, 0, width, height, gl::RGBA, gl::UNSIGNED_BYTE, pixels.as_mut_ptr().cast()) };
    };
    draw(0, &mut pixels);
    println!("first frame: {:.2} ms", milliseconds(start));
    let picture = Picture::from_gl(width as usize, &pixels);
    println!("picture: {:016x}", picture.hash());
    options.png.as_deref().map(|path| picture.write(path)).transpose()?;
    ensure!(!picture.is_blank(), "the scene drew nothing");
    if options.yielding {
        yield_to_other_threads()?;
    }

    loop {
        let (start, busy, mut frames) = (Instant::now(), thread_cpu_time(), 0);
        while start.elapsed().as_secs_f64() < options.seconds {
            frames += 1;
            draw(frames, &mut pixels);
        }
        if frames > 0 {
            let busy = (thread_cpu_time() - busy).as_secs_f64() * 1000.0;
            println!("calling thread: {:.4} ms", busy / f64::from(frames));
            println!("each frame: {:.4} ms", milliseconds(start) / f64::from(frames));
        }
        if !options.paced || std::io::stdin().read_line(&mut String::new())? == 0 {
            break;
        }
    }
    let peak = crate::process::peak_megabytes(std::process::id()).context("cannot read /proc")?;
    println!("peak memory: {peak:.1} MB");
    let error = context.error();
    ensure!(error == gl::NO_ERROR, "the scene raised GL error {error:#x}");
    Ok(())
}
