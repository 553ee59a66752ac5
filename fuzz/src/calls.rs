//! Sequences of GL commands, through the generated entry points.

use std::ptr::null;

use gl_core::gl::*;

use crate::dispatch::start_new_context;
use crate::shims::*;

const MAX_CALLS: usize = 200;
/// The bytes behind every pointer. Whatever reads or writes through one is given at most `MAX_SIDE` in each size.
const SCRATCH_BYTES: usize = 1 << 20;
const MAX_SIDE: i32 = 40;

const EXTREMES: [i32; 8] = [-1, i32::MIN, i32::MAX, i32::MAX - 3, 16384, 16385, -16384, 1 << 24];
const BUFFERS: [u32; 5] = [ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER, UNIFORM_BUFFER, COPY_READ_BUFFER, DRAW_INDIRECT_BUFFER];
const TEXTURES: [u32; 6] =
    [TEXTURE_2D, TEXTURE_3D, TEXTURE_CUBE_MAP, TEXTURE_CUBE_MAP_POSITIVE_Y, TEXTURE_2D_ARRAY, TEXTURE_RECTANGLE];
const FORMATS: [u32; 8] =
    [RGBA8, RGB565, RGBA32F, R8UI, SRGB8_ALPHA8, DEPTH24_STENCIL8, DEPTH_COMPONENT32F, COMPRESSED_RED_RGTC1];
const LAYOUTS: [u32; 6] = [RGBA, BGR, RED_INTEGER, DEPTH_COMPONENT, DEPTH_STENCIL, STENCIL_INDEX];
const TYPES: [u32; 6] = [UNSIGNED_BYTE, FLOAT, UNSIGNED_SHORT, UNSIGNED_INT, UNSIGNED_INT_24_8, UNSIGNED_SHORT_5_6_5];
const ATTACHMENTS: [u32; 4] = [COLOR_ATTACHMENT0, COLOR_ATTACHMENT1, DEPTH_ATTACHMENT, DEPTH_STENCIL_ATTACHMENT];
#[rustfmt::skip]
const SWITCHES: [u32; 12] = [
    BLEND, DEPTH_TEST, STENCIL_TEST, SCISSOR_TEST, TEXTURE_2D, TEXTURE_CUBE_MAP, LIGHTING, LINE_SMOOTH, LINE_STIPPLE,
    POINT_SMOOTH, PRIMITIVE_RESTART_FIXED_INDEX, DEPTH_CLAMP,
];
/// With the switches, what a failed command must leave as it was.
#[rustfmt::skip]
const WATCHED: [u32; 17] = [
    ARRAY_BUFFER_BINDING, ELEMENT_ARRAY_BUFFER_BINDING, UNIFORM_BUFFER_BINDING, TEXTURE_BINDING_2D, TEXTURE_BINDING_3D,
    DRAW_FRAMEBUFFER_BINDING, READ_FRAMEBUFFER_BINDING, RENDERBUFFER_BINDING, VIEWPORT, SCISSOR_BOX, BLEND_SRC_RGB,
    BLEND_DST_RGB, DEPTH_FUNC, POLYGON_MODE, LINE_WIDTH, POINT_SIZE, ATTRIB_STACK_DEPTH,
];

/// Draws arguments from the input, and zeros once it has run out.
struct Arguments<'a>(std::slice::Iter<'a, u8>);

impl Arguments<'_> {
    fn byte(&mut self) -> u8 {
        self.0.next().copied().unwrap_or(0)
    }

    fn below(&mut self, end: u8) -> u32 {
        (self.byte() % end).into()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[usize::from(self.byte()) % choices.len()]
    }

    /// One of `choices`, or now and then a name that no command takes.
    fn name(&mut self, choices: &[u32]) -> u32 {
        if self.byte() == u8::MAX { 0xDEAD } else { self.pick(choices) }
    }

    fn side(&mut self) -> i32 {
        i32::from(self.byte()) % (MAX_SIDE + 1) - 1
    }

    fn number(&mut self) -> i32 {
        if self.byte() < 224 { self.side() } else { self.pick(&EXTREMES) }
    }

    fn size(&mut self) -> isize {
        self.number() as isize * self.pick(&[1, 4, 16])
    }

    fn float(&mut self) -> f32 {
        self.pick(&[0.0, 1.0, -1.0, 0.4, -0.7, 9.0, 1e-40, 1e30, -1e30, f32::INFINITY, f32::NAN])
    }
}

/// # Safety
/// `data` is valid for `SCRATCH_BYTES`, which must outlast the context.
#[rustfmt::skip]
unsafe fn call(a: &mut Arguments, data: *mut u8) {
    // SAFETY: sizes that describe `data` come from `side`. Arrays and indices are offsets, and need their buffers.
    unsafe {
        match a.below(34) {
            0 => glBindBuffer(a.name(&BUFFERS), 1 + a.below(3)),
            1 => glBufferData(a.name(&BUFFERS), a.side() as isize * 16, data, STATIC_DRAW),
            2 => glBufferSubData(a.name(&BUFFERS), a.size(), a.side() as isize, data),
            3 => glCopyBufferSubData(a.name(&BUFFERS), a.name(&BUFFERS), a.size(), a.size(), a.size()),
            4 => glBindBufferRange(UNIFORM_BUFFER, a.number() as u32, a.below(4), a.size(), a.size()),
            5 => glBindTexture(a.name(&TEXTURES), a.below(4)),
            6 => glTexImage2D(a.name(&TEXTURES), a.below(3) as i32, a.name(&FORMATS) as i32, a.side(), a.side(), 0, a.name(&LAYOUTS), a.name(&TYPES), data),
            7 => glTexImage3D(a.name(&TEXTURES), a.below(3) as i32, a.name(&FORMATS) as i32, a.side(), a.side(), a.side(), 0, a.name(&LAYOUTS), a.name(&TYPES), data),
            8 => glTexSubImage2D(a.name(&TEXTURES), a.below(3) as i32, a.number(), a.number(), a.side(), a.side(), a.name(&LAYOUTS), a.name(&TYPES), data),
            9 => glTexStorage2D(a.name(&TEXTURES), a.below(5) as i32, a.name(&FORMATS), a.side(), a.side()),
            10 => glTexParameteri(a.name(&TEXTURES), a.name(&[TEXTURE_BASE_LEVEL, TEXTURE_MAX_LEVEL, TEXTURE_LOD_BIAS]), a.number()),
            11 => glGenerateMipmap(a.name(&TEXTURES)),
            12 => glCopyTexSubImage2D(a.name(&TEXTURES), 0, a.number(), a.number(), a.number(), a.number(), a.number(), a.number()),
            13 => glDeleteTextures(1, &a.below(4)),
            14 => glBindFramebuffer(a.name(&[FRAMEBUFFER, READ_FRAMEBUFFER]), 1 + a.below(2)),
            15 => glFramebufferTexture2D(FRAMEBUFFER, a.name(&ATTACHMENTS), a.name(&TEXTURES), a.below(4), a.below(3) as i32),
            16 => glRenderbufferStorageMultisample(RENDERBUFFER, a.pick(&[0, 0, 4, 17]), a.name(&FORMATS[..5]), a.side(), a.side()),
            17 => glBlitFramebuffer(a.number(), a.number(), a.number(), a.number(), a.number(), a.number(), a.number(), a.number(), COLOR_BUFFER_BIT, a.name(&[NEAREST, LINEAR])),
            18 => glReadPixels(a.number(), a.number(), a.side(), a.side(), a.name(&LAYOUTS), a.name(&TYPES), data),
            19 => glCopyPixels(a.number(), a.number(), a.side(), a.side(), a.name(&[COLOR, DEPTH])),
            20 => a.pick(&[glViewport, glScissor])(a.number(), a.number(), a.number(), a.number()),
            21 => a.pick(&[glEnable, glEnable, glDisable])(a.name(&SWITCHES)),
            22 => glClear(a.name(&[COLOR_BUFFER_BIT, DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT])),
            23 => glBlendFunc(a.name(&[ONE, SRC_ALPHA, DST_COLOR]), a.name(&[ZERO, SRC1_ALPHA, ONE_MINUS_SRC_ALPHA])),
            24 => glPolygonMode(FRONT_AND_BACK, a.name(&[FILL, LINE, POINT])),
            25 => a.pick(&[glLineWidth, glPointSize])(a.float()),
            26 => glVertexAttribPointer(0, a.below(6) as i32, a.name(&TYPES), 0, a.number(), null::<u8>().wrapping_offset(a.size())),
            27 => glVertexAttribDivisor(0, a.number() as u32),
            28 => glDrawArraysInstancedBaseInstance(a.below(16), a.number(), a.side(), a.below(4) as i32, a.number() as u32),
            29 => glDrawElementsBaseVertex(a.below(16), a.side(), a.name(&TYPES), null::<u8>().wrapping_offset(a.size()), a.number()),
            30 => {
                glBegin(a.below(10));
                (0..a.below(7)).for_each(|_| glVertex2f(a.float(), a.float()));
                glEnd();
            }
            31 => glPushAttrib(a.pick(&[ALL_ATTRIB_BITS, ENABLE_BIT, TEXTURE_BIT])),
            32 => glPopAttrib(),
            _ => glFinish(),
        }
    }
}

fn watched_state() -> Vec<[u64; 4]> {
    let read = |&name: &u32| {
        let mut values = [0.0; 4];
        // SAFETY: none of these has more than four values.
        unsafe { glGetDoublev(name, values.as_mut_ptr()) };
        values.map(f64::to_bits)
    };
    WATCHED.iter().chain(&SWITCHES).map(read).collect()
}

/// Gives the context a framebuffer, and buffers for vertices and indices that no later call unbinds.
fn prepare(data: &[u8]) {
    start_new_context();
    // SAFETY: the one pointer is to a slice of the size given.
    unsafe {
        glBindRenderbuffer(RENDERBUFFER, 1);
        glRenderbufferStorageMultisample(RENDERBUFFER, 0, RGBA8, MAX_SIDE, MAX_SIDE);
        glBindFramebuffer(FRAMEBUFFER, 1);
        glFramebufferRenderbuffer(FRAMEBUFFER, COLOR_ATTACHMENT0, RENDERBUFFER, 1);
        glViewport(0, 0, MAX_SIDE, MAX_SIDE);
        glBindBuffer(ELEMENT_ARRAY_BUFFER, 1);
        glBindBuffer(ARRAY_BUFFER, 1);
        glBufferData(ARRAY_BUFFER, data.len() as isize, data.as_ptr(), STATIC_DRAW);
        glVertexAttribPointer(0, 2, BYTE, 1, 0, null());
        glEnableVertexAttribArray(0);
        assert_eq!(glGetError(), NO_ERROR);
    }
}

/// Also checks that a failed command changes no state. An input is accepted if most of its commands are.
pub fn calls(input: &[u8]) -> bool {
    let (mut arguments, mut scratch, mut balance) = (Arguments(input.iter()), vec![0; SCRATCH_BYTES], 0);
    scratch.iter_mut().zip(input).for_each(|(byte, given)| *byte = *given);
    prepare(input);
    for _ in 0..MAX_CALLS.min(input.len() / 4) {
        let before = watched_state();
        // SAFETY: the scratch has that size, and no command keeps a pointer into it.
        let error = unsafe {
            call(&mut arguments, scratch.as_mut_ptr());
            glGetError()
        };
        assert_ne!(error, OUT_OF_MEMORY, "nothing here is large, so queued work has failed");
        assert!(error == NO_ERROR || watched_state() == before, "a failed command changed the state");
        balance += if error == NO_ERROR { 1 } else { -1 };
    }
    // SAFETY: neither takes an argument.
    unsafe {
        glFinish();
        assert_eq!(glGetError(), NO_ERROR);
    }
    balance > 0
}

/// Loads a program binary, after mending its checksum so that the reader is reached.
pub fn binary(input: &[u8]) -> bool {
    let body = &input[..input.len().saturating_sub(4)];
    let (binary, mut format, mut status) = ([body, &crc32fast::hash(body).to_le_bytes()].concat(), 0, 0);
    start_new_context();
    // SAFETY: each pointer is to a local of the size that its command uses.
    unsafe {
        let program = glCreateProgram();
        glGetIntegerv(PROGRAM_BINARY_FORMATS, &mut format);
        glProgramBinary(program, format as u32, binary.as_ptr(), binary.len() as i32);
        glGetProgramiv(program, LINK_STATUS, &mut status);
        assert_eq!(glGetError(), NO_ERROR);
    }
    status != 0
}
