//! Times single commands in a loop between small draws, where a needless wait or copy shows.

use std::ptr::null;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use regex_lite::Regex;

use super::kit::{Mesh, Program, SIZE, Shape};
use crate::gl::{self, *};
use crate::harness::Context;

const VERTEX_SHADER: &str = "#version 430 compatibility
    in vec3 position;
    layout(std140, binding = 0) uniform Block { vec4 shift; };
    layout(location = 0) uniform float turn;
    out vec2 at;
    void main() { at = position.xz; gl_Position = vec4(at * 0.02 + shift.xy + sin(turn * vec2(1, 3)) * 0.9, 0, 1); }";
const FRAGMENT_SHADER: &str = "#version 430 compatibility
    uniform sampler2D image;
    layout(location = 1) uniform vec4 tint;
    in vec2 at;
    out vec4 colour;
    void main() { colour = texture(image, at) + tint; }";
/// Of the textures and the other framebuffer.
const SIDE: i32 = 256;
const BUFFER_BYTES: isize = 1 << 20;

/// The first of each pair is the one that the draws use.
struct Objects {
    textures: [u32; 2],
    buffers: [u32; 2],
    programs: [u32; 2],
    compute: u32,
    /// It draws to the first texture.
    framebuffer: u32,
    sampler: u32,
    query: u32,
    list: u32,
    /// Room for a whole texture or buffer, all zeros.
    source: *const std::ffi::c_void,
    /// As much room again, for results.
    target: *mut std::ffi::c_void,
}

/// Takes the number of the turn.
type Case = (&'static str, unsafe fn(&Objects, u32));

macro_rules! cases {
    (|$objects:ident, $turn:ident| $($name:literal => $calls:expr,)*) => {
        #[allow(unused_variables, unsafe_op_in_unsafe_fn, reason = "each is a line of calls on the objects")]
        const CASES: &[Case] = &[$(($name, {
            unsafe fn case($objects: &Objects, $turn: u32) { _ = $calls; }
            case
        })),*];
    };
}

/// # Safety
/// `generate` is a `glGen*` command.
unsafe fn new_name(generate: unsafe fn(i32, *mut u32)) -> u32 {
    let mut name = 0;
    // SAFETY: the pointer is to one name.
    unsafe { generate(1, &mut name) };
    name
}

fn either<T: Copy>(turn: u32, pair: [T; 2]) -> T {
    pair[turn as usize % 2]
}

/// A place that moves on at each turn, within the smallest image.
fn at(turn: u32) -> i32 {
    (turn * 8 % 240) as i32
}

cases! { |o, n|
    "nothing" => n,
    "glUniform4f" => Uniform4f(1, n as f32, 0.0, 0.0, 0.0),
    "glUseProgram" => (UseProgram(o.programs[1]), UseProgram(o.programs[0])),
    "glEnable(GL_BLEND)" => either(n, [Enable as unsafe fn(u32), Disable])(BLEND),
    "glEnable(GL_DEPTH_TEST)" => either(n, [Enable as unsafe fn(u32), Disable])(DEPTH_TEST),
    "glEnable(GL_ALPHA_TEST)" => either(n, [Enable as unsafe fn(u32), Disable])(ALPHA_TEST),
    "glBlendColor" => BlendColor(n as f32, 0.0, 0.0, 0.0),
    "glStencilFunc" => (Enable(STENCIL_TEST), StencilFunc(ALWAYS, at(n), 255)),
    "glColorMask" => ColorMask(1, 1, 1, either(n, [0, 1])),
    "glScissor" => (Enable(SCISSOR_TEST), Scissor(at(n), 0, 900, 700)),
    "glViewport" => Viewport(at(n), 0, 900, 700),
    "glPolygonMode" => PolygonMode(FRONT_AND_BACK, either(n, [FILL, LINE])),
    "glPushAttrib" => (PushAttrib(ALL_ATTRIB_BITS), PopAttrib()),
    "glPushClientAttrib" => (PushClientAttrib(CLIENT_ALL_ATTRIB_BITS), PopClientAttrib()),
    "glGetIntegerv" => GetIntegerv(VIEWPORT, o.target.cast()),
    "glGetError" => GetError(),
    "glGetUniformLocation" => GetUniformLocation(o.programs[0], c"tint".as_ptr()),
    "glValidateProgram" => ValidateProgram(o.programs[0]),
    "glBindTexture" => BindTexture(TEXTURE_2D, either(n, o.textures)),
    "glBindSampler" => BindSampler(0, either(n, [0, o.sampler])),
    "glTexParameteri" => TexParameteri(TEXTURE_2D, TEXTURE_MAG_FILTER, either(n, [LINEAR, NEAREST]) as i32),
    "glTexImage2D" => TexImage2D(TEXTURE_2D, 0, RGBA8 as i32, SIDE, SIDE, 0, RGBA, UNSIGNED_BYTE, o.source),
    "glTexSubImage2D" => TexSubImage2D(TEXTURE_2D, 0, at(n), 0, 8, 8, RGBA, UNSIGNED_BYTE, o.source),
    "glTexSubImage2D, converting" => TexSubImage2D(TEXTURE_2D, 0, at(n), 0, 16, 64, RGB, FLOAT, o.source),
    "glTexSubImage2D, from a buffer" => {
        BindBuffer(PIXEL_UNPACK_BUFFER, o.buffers[1]);
        TexSubImage2D(TEXTURE_2D, 0, at(n), 0, 8, 8, RGBA, UNSIGNED_BYTE, null());
    },
    "glCompressedTexImage2D" =>
        CompressedTexImage2D(TEXTURE_2D, 0, COMPRESSED_RED_RGTC1, SIDE, SIDE, 0, SIDE * SIDE / 2, o.source),
    "glCompressedTexSubImage2D" => {
        if n == 0 { CompressedTexImage2D(TEXTURE_2D, 0, COMPRESSED_RED_RGTC1, SIDE, SIDE, 0, SIDE * SIDE / 2, o.source) }
        CompressedTexSubImage2D(TEXTURE_2D, 0, at(n), 0, 8, 8, COMPRESSED_RED_RGTC1, 32, o.source);
    },
    "glCopyTexImage2D" => CopyTexImage2D(TEXTURE_2D, 0, RGBA8, at(n), 0, SIDE, SIDE, 0),
    "glCopyTexSubImage2D" => CopyTexSubImage2D(TEXTURE_2D, 0, at(n), 0, at(n), 0, 16, 16),
    "glCopyImageSubData" =>
        CopyImageSubData(o.textures[1], TEXTURE_2D, 0, 0, 0, 0, o.textures[0], TEXTURE_2D, 0, at(n), 0, 0, 16, 16, 1),
    "glClearTexSubImage" => ClearTexSubImage(o.textures[0], 0, at(n), 0, 0, 16, 16, 1, RGBA, UNSIGNED_BYTE, o.source),
    "glGenerateMipmap" => GenerateMipmap(TEXTURE_2D),
    "glGetTexImage" => GetTexImage(TEXTURE_2D, 0, RGBA, UNSIGNED_BYTE, o.target),
    "glDeleteTextures" => {
        let name = new_name(GenTextures);
        BindTexture(TEXTURE_2D, name);
        TexStorage2D(TEXTURE_2D, 1, RGBA8, SIDE, SIDE);
        DeleteTextures(1, &name);
        BindTexture(TEXTURE_2D, o.textures[0]);
    },
    "glBindBufferRange" => BindBufferRange(UNIFORM_BUFFER, 0, o.buffers[0], at(n) as isize * 256, 16),
    "glBufferData" => BufferData(UNIFORM_BUFFER, 4096, o.source, STREAM_DRAW),
    "glBufferSubData" => BufferSubData(UNIFORM_BUFFER, 0, 16, o.source),
    "glMapBuffer" => (MapBuffer(UNIFORM_BUFFER, WRITE_ONLY), UnmapBuffer(UNIFORM_BUFFER)),
    "glMapBuffer, reading" => (MapBuffer(UNIFORM_BUFFER, READ_ONLY), UnmapBuffer(UNIFORM_BUFFER)),
    "glMapBufferRange" => (MapBufferRange(UNIFORM_BUFFER, 0, 16, MAP_WRITE_BIT), UnmapBuffer(UNIFORM_BUFFER)),
    "glGetBufferSubData" => GetBufferSubData(UNIFORM_BUFFER, 0, 16, o.target),
    "glCopyBufferSubData" => CopyNamedBufferSubData(o.buffers[1], o.buffers[0], 0, 0, 16),
    "glClearBufferSubData" => ClearBufferSubData(UNIFORM_BUFFER, R32F, 0, 16, RED, FLOAT, null()),
    "glInvalidateBufferData" => (InvalidateBufferData(o.buffers[0]), BufferSubData(UNIFORM_BUFFER, 0, 16, o.source)),
    "glDeleteBuffers" => {
        let name = new_name(CreateBuffers);
        NamedBufferData(name, 4096, o.source, STATIC_DRAW);
        DeleteBuffers(1, &name);
    },
    "glBindFramebuffer" => (BindFramebuffer(FRAMEBUFFER, o.framebuffer), BindFramebuffer(FRAMEBUFFER, 0)),
    "glCheckFramebufferStatus" => CheckNamedFramebufferStatus(o.framebuffer, FRAMEBUFFER),
    "glClear" => Clear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT),
    "glClear, scissored" => (Enable(SCISSOR_TEST), Scissor(at(n), 5, 30, 30), Clear(COLOR_BUFFER_BIT), Disable(SCISSOR_TEST)),
    "glClear, of stencil alone" => Clear(STENCIL_BUFFER_BIT),
    "glClear, of the sampled texture" => ClearNamedFramebufferfv(o.framebuffer, COLOR, 0, o.source.cast()),
    "glBlitFramebuffer" => BlitNamedFramebuffer(o.framebuffer, 0, 0, 0, 32, 32, at(n), 0, at(n) + 32, 32, COLOR_BUFFER_BIT, NEAREST),
    "glBlitFramebuffer, scaling" => BlitNamedFramebuffer(0, o.framebuffer, 0, 0, 128, 128, 0, 0, 64, 64, COLOR_BUFFER_BIT, LINEAR),
    "glReadPixels" => ReadPixels(at(n), 0, 1, 1, RGBA, UNSIGNED_BYTE, o.target),
    "glReadPixels, of depth" => ReadPixels(at(n), 0, 1, 1, DEPTH_COMPONENT, FLOAT, o.target),
    "glReadPixels, to a buffer" => (BindBuffer(PIXEL_PACK_BUFFER, o.buffers[1]), ReadPixels(at(n), 0, 16, 16, RGBA, UNSIGNED_BYTE, null::<u8>() as _)),
    "glDrawPixels" => (UseProgram(0), WindowPos2i(at(n), 0), DrawPixels(16, 16, RGBA, UNSIGNED_BYTE, o.source), UseProgram(o.programs[0])),
    "glCopyPixels" => (UseProgram(0), WindowPos2i(at(n), 0), CopyPixels(300, 300, 16, 16, COLOR), UseProgram(o.programs[0])),
    "glRasterPos" => (UseProgram(0), RasterPos2f(0.0, 0.0), UseProgram(o.programs[0])),
    "glRect" => (UseProgram(0), Rectf(0.0, 0.0, 0.02, 0.02), UseProgram(o.programs[0])),
    "glCallList" => (UseProgram(0), CallList(o.list), UseProgram(o.programs[0])),
    "glNewList" => (NewList(o.list, COMPILE), Rectf(0.0, 0.0, 0.02, 0.02), EndList()),
    "glBeginQuery" => (BeginQuery(SAMPLES_PASSED, o.query), DrawArrays(POINTS, 0, 1), EndQuery(SAMPLES_PASSED)),
    "glGetQueryObjectuiv" => {
        BeginQuery(SAMPLES_PASSED, o.query);
        DrawArrays(POINTS, 0, 1);
        EndQuery(SAMPLES_PASSED);
        GetQueryObjectuiv(o.query, QUERY_RESULT, o.target.cast());
    },
    "glFenceSync" => DeleteSync(FenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0)),
    "glClientWaitSync" => {
        let fence = FenceSync(SYNC_GPU_COMMANDS_COMPLETE, 0);
        ClientWaitSync(fence, SYNC_FLUSH_COMMANDS_BIT, 1_000_000_000);
        DeleteSync(fence);
    },
    "glFlush" => Flush(),
    "glFinish" => Finish(),
    "glMemoryBarrier" => MemoryBarrier(ALL_BARRIER_BITS),
    "glTextureBarrier" => TextureBarrier(),
    "glDispatchCompute" => (UseProgram(o.compute), DispatchCompute(1, 1, 1), UseProgram(o.programs[0]), MemoryBarrier(ALL_BARRIER_BITS)),
    "glDrawArraysIndirect" => (BindBuffer(DRAW_INDIRECT_BUFFER, o.buffers[1]), DrawArraysIndirect(POINTS, null())),
    "glPushDebugGroup" => (PushDebugGroup(DEBUG_SOURCE_APPLICATION, 0, -1, c"pass".as_ptr()), PopDebugGroup()),
}

fn current_program() -> u32 {
    let mut name = 0;
    // SAFETY: the query has one value.
    unsafe { GetIntegerv(CURRENT_PROGRAM, &mut name) };
    name.cast_unsigned()
}

impl Objects {
    fn new(context: &Context, source: &[u8], target: &mut [u8]) -> Self {
        let compute = "#version 430
            layout(local_size_x = 4) in;
            layout(binding = 0) buffer Block { float shift[]; };
            void main() { shift[gl_LocalInvocationIndex] = 0.0; }";
        Program::of_stages(context, &[(COMPUTE_SHADER, compute)]).bind();
        let (compute, source) = (current_program(), source.as_ptr().cast());
        let program = || (Program::new(context, VERTEX_SHADER, FRAGMENT_SHADER).bind(), current_program()).1;
        // SAFETY: `source` holds a whole texture or buffer.
        unsafe {
            let [other, texture] = [(); 2].map(|()| {
                let name = new_name(GenTextures);
                BindTexture(TEXTURE_2D, name);
                TexImage2D(TEXTURE_2D, 0, RGBA8 as i32, SIDE, SIDE, 0, RGBA, UNSIGNED_BYTE, source);
                TexParameteri(TEXTURE_2D, TEXTURE_MIN_FILTER, LINEAR as i32);
                name
            });
            let buffers = [(); 2].map(|()| new_name(CreateBuffers));
            buffers.iter().for_each(|&name| NamedBufferData(name, BUFFER_BYTES, source, DYNAMIC_DRAW));
            BindBufferBase(UNIFORM_BUFFER, 0, buffers[0]);
            BindBufferBase(SHADER_STORAGE_BUFFER, 0, buffers[0]);
            let (framebuffer, list) = (new_name(CreateFramebuffers), GenLists(1));
            NamedFramebufferTexture(framebuffer, COLOR_ATTACHMENT0, texture, 0);
            NewList(list, COMPILE);
            Rectf(0.0, 0.0, 0.02, 0.02);
            EndList();
            let (sampler, query, [unused, used]) =
                (new_name(GenSamplers), new_name(GenQueries), [program(), program()]);
            let (textures, programs, target) = ([texture, other], [used, unused], target.as_mut_ptr().cast());
            Self { textures, buffers, programs, compute, framebuffer, sampler, query, list, source, target }
        }
    }
}

/// Each case has a context of its own.
pub fn run(filter: &str) -> Result<()> {
    const TURNS: u32 = 100;
    let (filter, source, mut target) =
        (Regex::new(filter)?, vec![0; BUFFER_BYTES as usize], vec![0; BUFFER_BYTES as usize]);
    for (number, (name, case)) in CASES.iter().filter(|case| filter.is_match(case.0)).enumerate() {
        let context = Context::of_any_driver(SIZE[0], SIZE[1]).context("cannot make a context")?;
        if number == 0 {
            println!("renderer: {}", context.string(gl::RENDERER));
        }
        let objects = Objects::new(&context, &source, &mut target);
        let quad = Mesh::new(&context, &Shape::floor(1, 1.0));
        let (start, mut best, mut rounds) = (Instant::now(), Duration::MAX, 0);
        while rounds < 3 || start.elapsed().as_millis() < 60 {
            let start = Instant::now();
            // SAFETY: the objects' pointers have room for all that the cases read and write.
            unsafe {
                for turn in 0..TURNS {
                    case(&objects, turn);
                    Uniform1f(0, turn as f32);
                    quad.draw();
                }
                Finish();
            }
            (best, rounds) = (best.min(start.elapsed()), rounds + 1);
        }
        ensure!(context.error() == NO_ERROR, "{name} raised a GL error");
        println!("{name}: {:.2} us", best.as_secs_f64() * 1e6 / f64::from(TURNS));
    }
    Ok(())
}
