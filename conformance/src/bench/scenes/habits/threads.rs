//! Contexts that work side by side.

use std::sync::mpsc::channel;

use super::super::Frame;
use super::super::kit::SIZE;
use super::super::lighting::shadows;
use crate::gl;
use crate::harness::Context;

const INSET: i32 = 128;

/// Two threads with nothing in common each draw the shadows. A part of the second's picture is shown in the first's.
pub fn two_threads(context: &Context) -> Frame {
    let ((order, orders), (answer, answers)) = (channel(), channel());
    std::thread::spawn(move || {
        let context = Context::of_any_driver(SIZE[0], SIZE[1]).expect("a second context can be made");
        let draw = shadows(&context);
        for frame in orders {
            draw(frame);
            let mut inset = vec![[0_u8; 4]; (INSET * INSET) as usize];
            // SAFETY: the vector holds the rectangle.
            unsafe { gl::ReadPixels(600, 300, INSET, INSET, gl::RGBA, gl::UNSIGNED_BYTE, inset.as_mut_ptr().cast()) };
            _ = answer.send(inset);
        }
    });
    let draw = shadows(context);
    Box::new(move |frame| {
        order.send(frame).expect("the second thread is there");
        draw(frame);
        // SAFETY: the commands take no pointer but to the inset, which holds the rectangle.
        unsafe {
            gl::Finish();
            let inset = answers.recv().expect("the second thread is there");
            let program = current_program();
            gl::UseProgram(0);
            gl::PushAttrib(gl::ENABLE_BIT);
            gl::Disable(gl::DEPTH_TEST);
            gl::DrawPixels(INSET, INSET, gl::RGBA, gl::UNSIGNED_BYTE, inset.as_ptr().cast());
            gl::PopAttrib();
            gl::UseProgram(program);
        }
    })
}

fn current_program() -> u32 {
    let mut program = 0;
    // SAFETY: the pointer is to a local.
    unsafe { gl::GetIntegerv(gl::CURRENT_PROGRAM, &mut program) };
    program.cast_unsigned()
}
