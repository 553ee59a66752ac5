//! Real programs, recorded once on llvmpipe with apitrace and replayed in a window.
//!
//! The replayer sends a picture at regular intervals. The time runs from one picture to a later one, which leaves
//! out the loading of the level.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use super::driver::TIME_LIMIT;
use super::{Driver, MEMORY, Options, Run};
use crate::picture::Picture;
use crate::process::{peak_megabytes, without_network};

struct Program {
    name: &'static str,
    command: &'static [&'static str],
    /// The frames from one picture to the next.
    interval: u32,
    /// The numbers of the first and the last picture that count.
    span: [usize; 2],
}

/// The game runs its commands twice in a frame, so this plays 180 frames of the demo.
const OPENARENA_DEMO: &str = "+set net_enabled 0 +set s_initsound 0 +set r_fullscreen 0 +set r_mode -1 \
    +set r_customwidth 1280 +set r_customheight 720 +set timedemo 1 +demo demo088-test1 +wait 360 +quit";

const PROGRAMS: [Program; 3] = [
    Program {
        name: "openarena-opengl1",
        command: &["/usr/games/openarena +set cl_renderer opengl1", OPENARENA_DEMO],
        interval: 50,
        span: [1, 4],
    },
    Program {
        name: "openarena-opengl2",
        command: &["/usr/games/openarena +set cl_renderer opengl2 +set com_hunkmegs 512", OPENARENA_DEMO],
        interval: 50,
        span: [1, 3],
    },
    Program {
        name: "supertuxkart",
        command: &[
            "/usr/games/supertuxkart --no-sound --windowed --screensize=1280x720 --seed=1 --profile-time=1",
            "--enable-dynamic-lights --shadows=512",
            // With anisotropic filtering, llvmpipe draws the single-coloured surfaces black.
            "--anisotropic=0",
        ],
        // It shows its loading screen for 25 frames.
        interval: 10,
        span: [3, 5],
    },
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    PROGRAMS.iter().map(|program| program.name)
}

fn find(name: &str, options: &Options) -> Result<(&'static Program, PathBuf)> {
    let program = PROGRAMS.iter().find(|program| program.name == name).context("there is no such program")?;
    Ok((program, options.folder.canonicalize()?.join(format!("{name}.trace"))))
}

pub(super) fn record(name: &str, [_, llvmpipe]: &[Driver; 2], options: &Options) -> Result<()> {
    let (program, trace) = find(name, options)?;
    if trace.exists() {
        // Like recording, this fills Mesa's shader cache, so that no timed run pays for compiling.
        return run(name, llvmpipe, options).map(drop);
    }
    let mut command = llvmpipe.command("unshare");
    let partial = trace.with_extension("partial");
    command.args(without_network()).args(["apitrace", "trace", "--output"]).arg(&partial);
    command.args(program.command.iter().flat_map(|part| part.split_whitespace()));
    llvmpipe.output(command.current_dir(llvmpipe.home())).context("cannot record")?;
    Ok(fs::rename(partial, trace)?)
}

/// Cuts a recording down to the first frame that counts, and gives the new file.
pub(super) fn one_frame(name: &str, driver: &Driver, options: &Options) -> Result<PathBuf> {
    let (program, trace) = find(name, options)?;
    let frame = program.interval as usize * program.span[0];
    let (trimmed, partial) = (trace.with_extension(format!("{frame}.trace")), trace.with_extension("partial"));
    if !trimmed.exists() {
        let mut command = driver.command("gltrim");
        command.arg(format!("--frames={frame}"));
        let finished = command.arg("--output").arg(&partial).arg(trace).output().context("cannot start gltrim")?;
        ensure!(finished.status.success(), "cannot trim: {}", String::from_utf8_lossy(&finished.stderr));
        fs::rename(partial, &trimmed)?;
    }
    Ok(trimmed)
}

pub(super) fn run(name: &str, driver: &Driver, options: &Options) -> Result<Run> {
    let (program, trace) = find(name, options)?;
    let mut command = driver.command("glretrace");
    command.args(["-b", "-s", "-"]).arg(format!("--snapshot-interval={}", program.interval)).arg(trace);
    let mut replayer =
        command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().context("cannot start glretrace")?;
    let mut stream = BufReader::new(replayer.stdout.take().context("glretrace has no output")?);
    let [first, last] = program.span;
    let (sender, receiver) = mpsc::channel();
    let (id, mut megabytes) = (replayer.id(), f64::NAN);
    std::thread::spawn(move || {
        // The replayer may be gone once it has sent the last picture.
        let mut next = || {
            megabytes = peak_megabytes(id).unwrap_or(megabytes);
            read_picture(&mut stream)
        };
        let pictures = (0..=last).map(|_| next()).collect::<Result<Vec<_>>>();
        _ = sender.send((pictures, peak_megabytes(id).unwrap_or(megabytes)))
    });
    let received = receiver.recv_timeout(TIME_LIMIT);
    replayer.kill()?;
    replayer.wait()?;

    let (pictures, megabytes) = received?;
    let (times, pictures): (Vec<Instant>, Vec<Picture>) = pictures?.into_iter().skip(first).unzip();
    let frames = f64::from(program.interval) * (last - first) as f64;
    let milliseconds = (times[last - first] - times[0]).as_secs_f64() * 1000.0 / frames;
    ensure!(!pictures.iter().any(Picture::is_blank), "a frame is blank");
    Ok(Run { milliseconds, pictures, costs: vec![(MEMORY, megabytes)] })
}

/// Also gives the time at which the picture began to arrive.
fn read_picture(stream: &mut impl BufRead) -> Result<(Instant, Picture)> {
    ensure!(!stream.fill_buf()?.is_empty(), "the replay ended early");
    Ok((Instant::now(), Picture::read_pnm(stream)?))
}
