//! Buffers that are written between draws.

use std::ptr;

use super::super::Frame;
use super::super::kit::{Program, SKY, clear};
use super::{Sprite, draw_strip, sprite, sprite_program};
use crate::gl;
use crate::harness::Context;

const DRAWS: usize = 2000;
const RING_BYTES: usize = 1 << 20;

fn write<T>(target: u32, offset: usize, value: &T) {
    // SAFETY: the size is that of the value.
    unsafe { gl::BufferSubData(target, offset as isize, size_of::<T>() as isize, ptr::from_ref(value).cast()) };
}

/// Each draw's uniforms go at the offset that `place` gives for its number since the start.
fn uniform_blocks(context: &Context, bytes: usize, place: fn(usize) -> usize) -> Frame {
    sprite_program(context, "layout(std140) uniform Sprite { vec4 place, tint; };", "tint");
    let buffer = context.buffer(gl::UNIFORM_BUFFER, &vec![0_u8; bytes]);
    Box::new(move |frame| {
        clear(SKY);
        for index in 0..DRAWS {
            let offset = place(frame as usize * DRAWS + index);
            write(gl::UNIFORM_BUFFER, offset, &sprite(index, frame));
            // SAFETY: the command takes no pointer.
            unsafe {
                gl::BindBufferRange(gl::UNIFORM_BUFFER, 0, buffer, offset as isize, size_of::<Sprite>() as isize)
            };
            draw_strip(0);
        }
    })
}

/// Each draw's uniforms take the next slot of a ring.
pub fn uniform_ring(context: &Context) -> Frame {
    uniform_blocks(context, RING_BYTES, |draw| draw * 256 % RING_BYTES)
}

/// Each draw's uniforms take the place of the last one's.
pub fn uniform_rewrite(context: &Context) -> Frame {
    uniform_blocks(context, 256, |_| 0)
}

/// The same, at the start of a buffer that holds much else.
pub fn uniform_slot(context: &Context) -> Frame {
    uniform_blocks(context, RING_BYTES, |_| 0)
}

/// Four vertices of a position and a colour.
type Quad = [[f32; 6]; 4];

/// `store` puts a quad in the array buffer, given its number since the start, and says which of the buffer's it is.
fn quads(context: &Context, bytes: usize, store: impl Fn(usize, &Quad) -> usize + 'static) -> Frame {
    let vertex = "#version 120
        attribute vec2 position;
        attribute vec4 tint;
        void main() { gl_FrontColor = tint; gl_Position = vec4(position, 0.0, 1.0); }";
    Program::new(context, vertex, "void main() { gl_FragColor = gl_Color; }");
    context.buffer(gl::ARRAY_BUFFER, &vec![0_u8; bytes]);
    for (location, size, offset) in [(0, 2, 0), (4, 4, 8)] {
        // SAFETY: the pointer is an offset into the buffer.
        unsafe {
            gl::EnableVertexAttribArray(location);
            gl::VertexAttribPointer(location, size, gl::FLOAT, gl::FALSE, 24, ptr::without_provenance(offset));
        }
    }
    Box::new(move |frame| {
        clear(SKY);
        for index in 0..DRAWS {
            let [[x, y, reach, _], [red, green, blue, alpha]] = sprite(index, frame);
            let corners = [[-0.5625, -1.0], [0.5625, -1.0], [-0.5625, 1.0], [0.5625, 1.0]];
            let quad = corners.map(|[right, up]| [x + right * reach, y + up * reach, red, green, blue, alpha]);
            draw_strip(4 * store(frame as usize * DRAWS + index, &quad));
        }
    })
}

const QUAD_BYTES: usize = size_of::<Quad>();
const RING_QUADS: usize = RING_BYTES / QUAD_BYTES;

pub fn append_by_map(context: &Context) -> Frame {
    quads(context, RING_BYTES, |draw, quad| {
        let (slot, access) = (draw % RING_QUADS, gl::MAP_WRITE_BIT | gl::MAP_INVALIDATE_RANGE_BIT);
        // SAFETY: the mapped range is inside the buffer, and has the size of a quad.
        unsafe {
            let mapped =
                gl::MapBufferRange(gl::ARRAY_BUFFER, (slot * QUAD_BYTES) as isize, QUAD_BYTES as isize, access);
            mapped.cast::<Quad>().write_unaligned(*quad);
            gl::UnmapBuffer(gl::ARRAY_BUFFER);
        }
        slot
    })
}

pub fn append_by_sub_data(context: &Context) -> Frame {
    quads(context, RING_BYTES, |draw, quad| {
        write(gl::ARRAY_BUFFER, draw % RING_QUADS * QUAD_BYTES, quad);
        draw % RING_QUADS
    })
}

/// Each quad takes the place of the last, at the start of a buffer that is sized for the largest batch.
pub fn vertex_rewrite(context: &Context) -> Frame {
    quads(context, RING_BYTES, |_, quad| {
        write(gl::ARRAY_BUFFER, 0, quad);
        0
    })
}

/// A buffer of 16 MB is given up after every hundred quads.
pub fn orphaning(context: &Context) -> Frame {
    const BYTES: usize = 16 << 20;
    quads(context, BYTES, |draw, quad| {
        if draw.is_multiple_of(100) {
            // SAFETY: a null pointer gives no data.
            unsafe { gl::BufferData(gl::ARRAY_BUFFER, BYTES as isize, ptr::null(), gl::STREAM_DRAW) };
        }
        write(gl::ARRAY_BUFFER, draw % 100 * QUAD_BYTES, quad);
        draw % 100
    })
}
