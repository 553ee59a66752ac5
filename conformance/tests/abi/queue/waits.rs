//! Commands that must not wait for work that is in no way theirs.
//!
//! No test measures time. Each holds up a draw whose shader spins until the test lets it go, so a command that waited
//! for that draw would never return.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use conformance::gl;
use conformance::harness::{Context, run_in_child};

use crate::core_profile::{buffer, contents, create};
use crate::host::{SIDE, cap_process, picture};

const GREEN: [u8; 4] = [0, 255, 0, 255];

struct Latch(&'static AtomicU32);

impl Latch {
    /// Records a green rectangle over the whole framebuffer, which cannot finish until the latch is opened.
    fn hold_up_a_draw(context: &Context) -> Self {
        let source = "#version 460 compatibility
            layout(binding = 0) buffer Latch { uint is_open; };
            void main() { while (!gl_HelperInvocation && atomicOr(is_open, 0u) == 0u) {} gl_FragColor = vec4(0, 1, 0, 1); }";
        context.use_program(&[(gl::FRAGMENT_SHADER, source)], &[]);
        let access = gl::MAP_WRITE_BIT | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT;
        unsafe {
            let name = create(|name| gl::CreateBuffers(1, name));
            gl::NamedBufferStorage(name, 4, [0_u32].as_ptr().cast(), access);
            let word = AtomicU32::from_ptr(gl::MapNamedBufferRange(name, 0, 4, access).cast());
            gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, name);
            gl::Rectf(-1.0, -1.0, 1.0, 1.0);
            Self(word)
        }
    }

    fn open(&self) {
        self.0.store(1, SeqCst);
    }
}

#[test]
fn nothing_waits_for_a_draw_that_it_does_not_need() {
    for test in ["other_contexts", "own_commands", "time_outs"] {
        run_in_child(&format!("queue::waits::{test}"), &[("FERROGL_THREADS", "2"), ("FERROGL_SHADER_BUDGET", "0")]);
    }
}

#[test]
#[ignore = "needs one worker, and no budget"]
fn other_contexts() {
    cap_process(2 << 30);
    let expected = picture();
    let stuck = Context::new(SIDE, SIDE);
    let latch = Latch::hold_up_a_draw(&stuck);
    stuck.release();
    assert!(picture() == expected);

    // The only worker is stuck, and a program that polls never helps.
    let other = Context::new(SIDE, SIDE);
    crate::host::draw(&other);
    let fence = unsafe { gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0) };
    while unsafe { gl::ClientWaitSync(fence, 0, 0) } == gl::TIMEOUT_EXPIRED {
        std::thread::yield_now();
    }
    latch.open();
    stuck.make_current();
    assert_eq!(stuck.pixel(9, 9), GREEN);
}

#[test]
#[ignore = "needs one worker, and no budget"]
fn own_commands() {
    cap_process(2 << 30);
    let context = Context::new(SIDE, SIDE);
    let [samples, time] =
        [gl::SAMPLES_PASSED, gl::TIMESTAMP].map(|target| create(|name| unsafe { gl::CreateQueries(target, 1, name) }));
    let [pixels, copy, count, ring] = [(); 4].map(|()| buffer(&vec![0_u32; 1 << 19]));
    unsafe {
        gl::BeginQuery(gl::SAMPLES_PASSED, samples);
        let latch = Latch::hold_up_a_draw(&context);
        gl::EndQuery(gl::SAMPLES_PASSED);

        gl::BindBuffer(gl::PIXEL_PACK_BUFFER, pixels);
        gl::ReadPixels(0, 0, 2, 1, gl::RGBA, gl::UNSIGNED_BYTE, null_mut());
        gl::BindBuffer(gl::PIXEL_PACK_BUFFER, 0);
        gl::CopyNamedBufferSubData(pixels, copy, 0, 0, 8);
        gl::NamedBufferSubData(copy, 4, 4, [[9_u8; 4]].as_ptr().cast());
        gl::GetQueryBufferObjectuiv(samples, count, gl::QUERY_RESULT, 0);
        // The queued work uses other parts of these buffers.
        for name in [pixels, copy, count, ring] {
            gl::MapNamedBufferRange(name, 4096, 4, gl::MAP_WRITE_BIT).cast::<u32>().write(7);
            gl::UnmapNamedBuffer(name);
        }
        gl::UseProgram(0);
        for (mode, left) in [(gl::QUERY_WAIT, 0.0), (gl::QUERY_WAIT_INVERTED, -1.0)] {
            gl::BeginConditionalRender(samples, mode);
            gl::Rectf(left, -1.0, left + 1.0, 1.0);
            gl::EndConditionalRender();
        }
        gl::QueryCounter(time, gl::TIMESTAMP);
        assert_eq!(create(|is_ready| gl::GetQueryObjectuiv(time, gl::QUERY_RESULT_AVAILABLE, is_ready)), 0);
        latch.open();
    }
    assert_eq!(contents::<[u8; 4]>(copy, 2), [GREEN, [9; 4]]);
    assert_eq!(contents::<i32>(count, 1), [SIDE * SIDE]);
    assert_eq!([context.pixel(9, 9), context.pixel(SIDE - 9, 9)], [GREEN, [255; 4]]);
    assert_eq!(context.error(), gl::NO_ERROR);
}

#[test]
#[ignore = "needs one worker, and no budget"]
fn time_outs() {
    cap_process(2 << 30);
    let context = Context::new(SIDE, SIDE);
    let latch = Latch::hold_up_a_draw(&context);
    unsafe {
        let fence = gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0);
        assert_eq!([0, 1, 20_000_000].map(|limit| gl::ClientWaitSync(fence, 0, limit)), [gl::TIMEOUT_EXPIRED; 3]);
        latch.open();
        let result = gl::ClientWaitSync(fence, 0, 200_000_000_000);
        assert!([gl::CONDITION_SATISFIED, gl::ALREADY_SIGNALED].contains(&result));
    }
}
