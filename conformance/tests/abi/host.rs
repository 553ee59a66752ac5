//! The driver as a guest in someone else's process: forks, threads, signals and the floating-point mode.
//! The ignored tests change or measure the whole process, so each runs in one of its own, with capped time and memory.

use std::fs;

use conformance::gl;
use conformance::harness::{Context, library_folder, run_in_child};
use libloading::Library;

use crate::core_profile::buffer;
use crate::foreign::call;

#[path = "../../../gl-icd/src/barrier.rs"]
mod barrier;

pub const SIDE: i32 = 256;

unsafe extern "C" {
    fn fesetround(mode: i32) -> i32;
    fn fegetround() -> i32;
    fn feenableexcept(traps: i32) -> i32;
    fn fedisableexcept(traps: i32) -> i32;
}

pub fn cap_process(bytes: u64) {
    unsafe {
        assert_eq!(libc::setrlimit(libc::RLIMIT_DATA, &libc::rlimit { rlim_cur: bytes, rlim_max: bytes }), 0);
        libc::alarm(300);
    }
}

/// Queues enough work for the worker threads, with arithmetic that rounds, divides by zero and overflows.
pub fn draw(context: &Context) {
    let source = "uniform float zero; void main() {
        vec2 place = gl_Color.xy * (1.0 / 3.0) * 4096.7;
        gl_FragColor = vec4(fract(place), min(1.0 / zero, exp(1e3 + zero)), fract(1e7 * sin(0.7) / 3.0));
    }";
    context.use_program(&[(gl::FRAGMENT_SHADER, source)], &[]);
    unsafe {
        gl::LoadIdentity();
        gl::Clear(gl::COLOR_BUFFER_BIT);
        for _ in 0..40 {
            gl::Rotatef(7.3, 0.1, 0.0, 1.0);
            gl::Begin(gl::TRIANGLES);
            for [x, y] in [[-0.9, -0.8], [0.9, -0.7], [0.1, 0.9]] {
                gl::Color3f(x, y, 0.0);
                gl::Vertex2f(x, y);
            }
            gl::End();
        }
        gl::Flush();
    }
}

pub fn picture() -> Vec<[u8; 4]> {
    let context = Context::new(SIDE, SIDE);
    draw(&context);
    let pixels = context.pixels();
    assert!(context.error() == gl::NO_ERROR && pixels.iter().filter(|pixel| pixel[2] == 255).count() > 10_000);
    pixels
}

/// Runs `child` in a forked process, which then exits with its handlers.
fn succeeds_in_fork(child: impl FnOnce() -> bool) -> bool {
    let mut status = -1;
    unsafe {
        let process = libc::fork();
        if process == 0 {
            libc::alarm(60);
            libc::exit(i32::from(!std::panic::catch_unwind(std::panic::AssertUnwindSafe(child)).unwrap_or(false)));
        }
        libc::waitpid(process, &mut status, 0);
    }
    status == 0
}

fn entries(folder: &str) -> Vec<std::path::PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn status_field(status: &std::path::Path, name: &str) -> String {
    let text = fs::read_to_string(status).unwrap();
    text.lines().find_map(|line| line.strip_prefix(name)).unwrap().split_whitespace().next().unwrap().to_owned()
}

macro_rules! in_own_process {
    ($module:ident: $($test:ident => $body:ident;)*) => {$(
        #[test]
        fn $test() {
            let name = concat!(stringify!($module), "::", stringify!($body));
            conformance::harness::run_in_child(name, &[("FERROGL_THREADS", "3")]);
        }
    )*};
}
pub(crate) use in_own_process;

in_own_process! { host:
    a_forked_child_draws_and_exits_with_work_in_flight => forks;
    the_libraries_can_be_closed_with_work_in_flight => closing;
    the_floating_point_mode_changes_no_pixel_and_is_kept => float_mode;
    an_idle_context_uses_no_cpu => idling;
    worker_threads_take_no_signals => signals;
    ten_thousand_contexts_leave_nothing_behind => contexts;
}

#[test]
#[ignore = "runs in its own process"]
fn forks() {
    cap_process(1 << 30);
    assert!(succeeds_in_fork(|| !picture().is_empty()), "before the parent has drawn");
    let expected = picture();
    let parent = Context::new(SIDE, SIDE);
    draw(&parent);
    assert!(succeeds_in_fork(|| picture() == expected), "while the parent draws");
    let exits_while_drawing = || {
        draw(Box::leak(Box::new(Context::new(2048, 2048))));
        true
    };
    assert!(succeeds_in_fork(exits_while_drawing));
    assert!(parent.pixels() == expected);
}

#[test]
#[ignore = "runs in its own process"]
fn closing() {
    const SIDE: usize = 1024;
    cap_process(1 << 30);
    for round in 0..4 {
        let library = unsafe { Library::new(library_folder().join("libOSMesa.so.8")) }.unwrap();
        let (pixels, context) = (vec![0_u32; SIDE * SIDE].leak(), call!(library.OSMesaCreateContext(gl::RGBA, 0)));
        assert_eq!(
            call!(library.OSMesaMakeCurrent(context, pixels.as_mut_ptr(), gl::UNSIGNED_BYTE, SIDE, SIDE)) as u8,
            1
        );
        call!(library.glRecti(-1_isize, -1_isize, 1, 1));
        call!(library.glFinish());
        assert_eq!(pixels[5], u32::MAX);
        call!(library.glEnable(gl::BLEND));
        call!(library.glBlendFunc(gl::DST_COLOR, gl::SRC_ALPHA));
        (0..100).for_each(|_| _ = call!(library.glRecti(-1_isize, -1_isize, 1, 1)));
        // Unlike a flush, it starts the work and does not wait to copy the picture.
        call!(library.glTextureBarrier());
        library.close().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(30 * (3 - round)));
    }
}

#[test]
fn panics_are_caught_and_told_in_one_line() {
    let output = run_in_child("host::panics", &[("RUST_BACKTRACE", "0")]);
    let told: Vec<&str> = output.lines().filter(|line| line.contains("panicked") || line.contains("reason")).collect();
    assert!(matches!(told[..], [line] if line.contains("FerroGL has a bug") && line.ends_with("reason 0")), "{output}");
}

/// No known input makes the driver panic, so this runs a copy of its barrier.
#[test]
#[ignore = "runs in its own process"]
fn panics() {
    cap_process(1 << 30);
    barrier::quieten_panics();
    assert_eq!([0, 1].map(|round| barrier::guard(7, || panic!("reason {round}"))), [7, 7]);
}

#[test]
#[ignore = "runs in its own process"]
fn idling() {
    cap_process(1 << 30);
    let context = Context::new(SIDE, SIDE);
    draw(&context);
    context.pixels();
    let microseconds_after_a_pause = || {
        std::thread::sleep(std::time::Duration::from_millis(500));
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
        time.tv_sec * 1_000_000 + time.tv_nsec / 1000
    };
    let (before, after) = (microseconds_after_a_pause(), microseconds_after_a_pause());
    println!("{} microseconds", after - before);
    assert!(entries("/proc/self/task").len() > 2 && after - before < 5000, "{before} to {after}");
}

/// What the vertex commands make of values that round, or overflow.
fn converted_attributes() -> Vec<[u32; 4]> {
    let context = Context::new(4, 4);
    unsafe {
        gl::Color4ub(1, 3, 7, 200);
        gl::Normal3s(1, 3, 20_000);
        gl::TexCoord4d(0.1, 0.3, 1e300, 1e-40);
        gl::SecondaryColor3ui(1, 0x7fff_ffff, 0xdead_beef);
    }
    let names = [gl::CURRENT_COLOR, gl::CURRENT_NORMAL, gl::CURRENT_TEXTURE_COORDS, gl::CURRENT_SECONDARY_COLOR];
    names.iter().map(|&name| context.floats(name).map(f32::to_bits)).collect()
}

#[test]
#[ignore = "runs in its own process"]
fn float_mode() {
    let (toward_zero, invalid_divide_overflow) =
        if cfg!(target_arch = "aarch64") { (0xC0_0000, 7) } else { (0xC00, 13) };
    cap_process(1 << 30);
    // The worker threads start under the unusual mode too.
    let unusual = unsafe {
        let usual_rounding = fegetround();
        fesetround(toward_zero);
        let has_traps = feenableexcept(invalid_divide_overflow) != -1;
        let pixels = (picture(), converted_attributes());
        assert!(fedisableexcept(invalid_divide_overflow) == invalid_divide_overflow || !has_traps);
        assert_eq!(fegetround(), toward_zero);
        fesetround(usual_rounding);
        pixels
    };
    assert!(unusual == (picture(), converted_attributes()));
}

#[test]
#[ignore = "runs in its own process"]
fn signals() {
    cap_process(1 << 30);
    let before = entries("/proc/self/task");
    picture();
    let workers: Vec<_> = entries("/proc/self/task").into_iter().filter(|task| !before.contains(task)).collect();
    assert!(!workers.is_empty());
    for worker in workers {
        let blocked = u64::from_str_radix(&status_field(&worker.join("status"), "SigBlk:"), 16).unwrap();
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGALRM, libc::SIGCHLD, libc::SIGUSR1, libc::SIGPIPE] {
            assert_eq!(blocked >> (signal - 1) & 1, 1, "signal {signal}");
        }
    }
}

#[test]
#[ignore = "runs in its own process"]
fn contexts() {
    cap_process(1 << 30);
    picture();
    let rounds = |count: u32| {
        for _ in 0..count {
            let context = Context::new(16, 16);
            buffer(&[0_u8; 1024]);
            unsafe { gl::Rectf(-1.0, -1.0, 1.0, 1.0) };
            assert_eq!(context.pixel(3, 3), [255; 4]);
        }
        let kibibytes: u64 = status_field("/proc/self/status".as_ref(), "VmRSS:").parse().unwrap();
        (kibibytes, entries("/proc/self/task").len(), entries("/proc/self/fd").len())
    };
    let (before, after) = (rounds(200), rounds(10_000));
    assert!(after.0 < before.0 + 1024 && (after.1, after.2) == (before.1, before.2), "{before:?}, then {after:?}");
}

#[test]
fn threads_draw_with_shared_objects_that_they_delete_under_each_other() {
    let first = Context::new(64, 64);
    let contexts: Vec<Context> = (0..6).map(|_| first.share()).collect();
    first.release();
    let work = |context: Context| {
        assert!(context.make_current());
        for round in 0..300 {
            let name = 1 + round % 3;
            unsafe {
                gl::Enable(gl::TEXTURE_2D);
                gl::BindTexture(gl::TEXTURE_2D, name);
                gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::NEAREST as i32);
                gl::TexImage2D(
                    gl::TEXTURE_2D,
                    0,
                    gl::RGBA8 as i32,
                    1,
                    1,
                    0,
                    gl::RGBA,
                    gl::UNSIGNED_BYTE,
                    [0_u8, 255, 0, 255].as_ptr().cast(),
                );
                gl::Rectf(-1.0, -1.0, 1.0, 1.0);
                gl::DeleteTextures(1, &(1 + (round + 1) % 3));
                gl::Disable(gl::TEXTURE_2D);
                gl::Rectf(0.0, 0.0, 1.0, 1.0);
            }
            assert_eq!((context.pixel(40, 40), context.error()), ([255; 4], gl::NO_ERROR));
        }
    };
    std::thread::scope(|scope| contexts.into_iter().for_each(|context| drop(scope.spawn(move || work(context)))));
}
