//! Results that come back from the pipeline.

use std::ptr;

use super::super::Frame;
use super::super::kit::{Program, SKY, clear, disable, enable};
use super::{PLAIN_UNIFORMS, new_names, sprite, sprite_drawer, sprite_program};
use crate::gl;
use crate::harness::Context;

/// Occlusion culling: each of 500 objects is tried against a wall's depths, and drawn only if that shows any of it.
pub fn conditional_draws(context: &Context) -> Frame {
    let draw = sprite_drawer(&sprite_program(context, PLAIN_UNIFORMS, "tint * (0.5 + 0.5 * at.x)"));
    let queries: [u32; 500] = new_names(gl::GenQueries);
    enable(&[gl::DEPTH_TEST]);
    Box::new(move |frame| {
        clear(SKY);
        draw([[-0.3, 0.0, 0.9, -0.5], [0.6, 0.5, 0.4, 1.0]]);
        for (index, &query) in queries.iter().enumerate() {
            let [[x, y, ..], tint] = sprite(index, frame);
            let object = [[x, y, 0.04, 0.0], tint];
            // SAFETY: no command takes a pointer.
            unsafe {
                let write = |mask: u8| (gl::ColorMask(mask, mask, mask, mask), gl::DepthMask(mask));
                write(gl::FALSE);
                gl::BeginQuery(gl::ANY_SAMPLES_PASSED, query);
                draw(object);
                gl::EndQuery(gl::ANY_SAMPLES_PASSED);
                write(gl::TRUE);
                gl::BeginConditionalRender(query, gl::QUERY_WAIT);
                draw(object);
                gl::EndConditionalRender();
            }
        }
    })
}

/// A profiler's overlay times each of 50 groups of draws, and reads the times at the end of the frame.
pub fn timer_queries(context: &Context) -> Frame {
    let draw = sprite_drawer(&sprite_program(context, PLAIN_UNIFORMS, "tint * (0.5 + 0.5 * at.x)"));
    let queries: [u32; 50] = new_names(gl::GenQueries);
    Box::new(move |frame| {
        clear(SKY);
        // SAFETY: the one pointer is to a local.
        unsafe {
            for (group, &query) in queries.iter().enumerate() {
                gl::BeginQuery(gl::TIME_ELAPSED, query);
                (group * 40..group * 40 + 40).for_each(|index| draw(sprite(index, frame)));
                gl::EndQuery(gl::TIME_ELAPSED);
            }
            queries.iter().for_each(|&query| gl::GetQueryObjectui64v(query, gl::QUERY_RESULT, &mut 0));
        }
    })
}

/// 100,000 particles take eight steps between two buffers, and are then drawn.
pub fn transform_feedback(context: &Context) -> Frame {
    const PARTICLES: i32 = 100_000;
    let step = "#version 440
        in vec4 position;
        layout(xfb_offset = 0) out vec4 moved;
        void main() {
            vec2 speed = position.zw - position.xy * 0.01;
            moved = vec4(position.xy + speed * 0.1, speed);
        }";
    let steps = Program::of_stages(context, &[(gl::VERTEX_SHADER, step)]);
    let vertex = "attribute vec4 position;
        void main() { gl_FrontColor = vec4(1.0, position.zw * 4.0 + 0.5, 1.0); gl_Position = vec4(position.xy, 0.0, 1.0); }";
    let shows = Program::new(context, vertex, "void main() { gl_FragColor = gl_Color; }");
    let start = |index: usize| {
        let [[x, y, ..], _] = sprite(index, 0);
        [x * 0.7, y * 0.7, y * 0.07, -x * 0.07]
    };
    let particles: Vec<[f32; 4]> = (0..PARTICLES as usize).map(start).collect();
    let buffers = [(); 2].map(|()| context.buffer(gl::ARRAY_BUFFER, &particles));
    Box::new(move |_| {
        // SAFETY: the pointer is an offset into a buffer that holds every particle.
        let draw_from = |buffer: u32| unsafe {
            gl::BindBuffer(gl::ARRAY_BUFFER, buffer);
            gl::EnableVertexAttribArray(0);
            gl::VertexAttribPointer(0, 4, gl::FLOAT, gl::FALSE, 0, ptr::null());
            gl::DrawArrays(gl::POINTS, 0, PARTICLES);
        };
        clear(SKY);
        steps.bind();
        enable(&[gl::RASTERIZER_DISCARD]);
        for step in 0..8 {
            // SAFETY: no command takes a pointer.
            unsafe {
                gl::BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, buffers[1 - step % 2]);
                gl::BeginTransformFeedback(gl::POINTS);
                draw_from(buffers[step % 2]);
                gl::EndTransformFeedback();
            }
        }
        disable(&[gl::RASTERIZER_DISCARD]);
        shows.bind();
        draw_from(buffers[0]);
    })
}
