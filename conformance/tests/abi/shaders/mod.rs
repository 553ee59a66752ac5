//! Shader and program objects, uniforms, and assembly programs.

mod leniency;
mod options;

use std::ffi::CStr;
use std::ptr::{null, null_mut};

use conformance::gl;
use conformance::harness::Context;

fn use_fragment(context: &Context, source: &str) -> u32 {
    context.use_program(&[(gl::FRAGMENT_SHADER, source)], &[])
}

fn location(program: u32, name: &CStr) -> i32 {
    unsafe { gl::GetUniformLocation(program, name.as_ptr().cast()) }
}

fn drawn(context: &Context) -> [u8; 4] {
    unsafe { gl::Rectf(-1.0, -1.0, 1.0, 1.0) };
    context.pixel(1, 1)
}

fn load_assembly(target: u32, text: &str) {
    unsafe { gl::ProgramStringARB(target, gl::PROGRAM_FORMAT_ASCII_ARB, text.len() as i32, text.as_ptr().cast()) };
}

#[test]
fn each_draw_sees_the_uniforms_that_were_set_before_it() {
    let context = Context::new(4, 4);
    let program = use_fragment(&context, "uniform vec4 c[3]; uniform int i; void main() { gl_FragColor = c[i]; }");
    unsafe {
        gl::Uniform4fv(location(program, c"c[1]"), 9, [[1.0, 0.0, 0.0, 1.0_f32], [0.0, 1.0, 0.0, 1.0]].as_ptr().cast());
        gl::Uniform1i(location(program, c"i"), 1);
        gl::Rectf(-1.0, -1.0, 0.0, 1.0);
        gl::Uniform1i(location(program, c"i"), 2);
        gl::Rectf(0.0, -1.0, 1.0, 1.0);
    }
    assert_eq!([context.pixel(0, 0), context.pixel(3, 0)], [[255, 0, 0, 255], [0, 255, 0, 255]]);
    assert_eq!([c"c[3]", c"c[01]", c"i[0]", c"d"].map(|name| location(program, name)), [-1; 4]);
}

#[test]
fn uniforms_convert_and_refuse_as_the_spec_says() {
    let context = Context::new(4, 4);
    let source = "#version 120
        uniform mat2x3 m; uniform bvec2 b; uniform sampler2D s;
        void main() { gl_FragColor = texture2D(s, m[0].xy + vec2(b)); }";
    let program = use_fragment(&context, source);
    let [m, b, s] = [c"m", c"b", c"s"].map(|name| location(program, name));
    let (mut matrix, mut truths) = ([0.0_f32; 6], [9; 2]);
    unsafe {
        gl::UniformMatrix2x3fv(m, 1, 1, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0_f32].as_ptr());
        gl::Uniform2f(b, -0.0, 0.25);
        gl::Uniform1f(-1, 0.0);
        assert_eq!(context.error(), gl::NO_ERROR);
        gl::Uniform1f(s, 0.0);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        gl::Uniform1i(s, -1);
        assert_eq!(context.error(), gl::INVALID_VALUE);
        gl::Uniform2iv(b, 2, [1; 4].as_ptr());
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        gl::GetUniformfv(program, m, matrix.as_mut_ptr());
        gl::GetUniformiv(program, b, truths.as_mut_ptr());
    }
    assert_eq!((matrix, truths), ([1.0, 3.0, 5.0, 2.0, 4.0, 6.0], [0, 1]));
}

#[test]
fn a_program_in_use_outlasts_a_failed_link_and_its_deletion() {
    let context = Context::new(4, 4);
    let program = use_fragment(&context, "void main() { gl_FragColor = vec4(0, 0, 1, 1); }");
    unsafe {
        let broken = gl::CreateShader(gl::VERTEX_SHADER);
        gl::AttachShader(program, broken);
        gl::DeleteShader(broken);
        gl::LinkProgram(program);
        gl::DeleteProgram(program);
        assert_eq!(drawn(&context), [0, 0, 255, 255]);
        assert_eq!([gl::IsProgram(program), gl::IsShader(broken)], [1, 1]);
        gl::UseProgram(0);
        assert_eq!([gl::IsProgram(program), gl::IsShader(broken)], [0, 0]);
    }
}

#[test]
fn strings_are_joined_without_their_nuls_and_errors_reach_the_log() {
    let _context = Context::new(4, 4);
    let (strings, mut log) = ([c"void ma", c"in() {\r\n  x; }"].map(CStr::as_ptr), [0_u8; 64]);
    unsafe {
        let shader = gl::CreateShader(gl::FRAGMENT_SHADER);
        for lengths in [[8, -1].as_ptr(), null()] {
            gl::ShaderSource(shader, 2, strings.as_ptr().cast(), lengths);
            gl::CompileShader(shader);
            gl::GetShaderInfoLog(shader, 64, null_mut(), log.as_mut_ptr().cast());
            assert_eq!(CStr::from_bytes_until_nul(&log), Ok(c"0:2(3): error: `x` is not declared\n"));
        }
    }
}

#[test]
fn the_deepest_shader_draws_from_a_small_stack() {
    let draw = || {
        let context = Context::new(4, 4);
        let nest = "if (gl_FragCoord.x > x) { x += 0.001; ".repeat(250) + &"}".repeat(250);
        let sum = " + 0.0 * x".repeat(3000);
        use_fragment(&context, &format!("void main() {{ float x = 0.0; {nest} gl_FragColor = vec4(x{sum}); }}"));
        drawn(&context)
    };
    assert_eq!(std::thread::Builder::new().stack_size(256 << 10).spawn(draw).unwrap().join().unwrap(), [64; 4]);
}

#[test]
fn assembly_programs_draw_with_their_parameters_and_keep_their_text_after_an_error() {
    let context = Context::new(4, 4);
    let vertex = "!!ARBvp1.0 OPTION ARB_position_invariant; ADDRESS a;
        PARAM p[] = { program.env[0], state.fog.color };
        ARL a.x, program.local[0].x; MOV result.color, p[a.x]; END";
    unsafe {
        gl::Enable(gl::VERTEX_PROGRAM_ARB);
        gl::DrawArrays(gl::POINTS, 0, 1);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        gl::Enable(gl::FRAGMENT_PROGRAM_ARB);
        load_assembly(gl::VERTEX_PROGRAM_ARB, vertex);
        load_assembly(gl::FRAGMENT_PROGRAM_ARB, "!!ARBfp1.0 MOV result.color, fragment.color.bgra; END");
        load_assembly(gl::FRAGMENT_PROGRAM_ARB, "!!ARBfp1.0 NOP; END");
        assert_eq!((context.error(), context.integer(gl::PROGRAM_ERROR_POSITION_ARB)), (gl::INVALID_OPERATION, 11));
        gl::ProgramEnvParameter4fARB(gl::VERTEX_PROGRAM_ARB, 0, 1.0, 0.0, 0.0, 1.0);
        gl::Fogfv(gl::FOG_COLOR, [0.0, 1.0, 0.0, 1.0].as_ptr());
        assert_eq!(drawn(&context), [0, 0, 255, 255]);
        gl::ProgramLocalParameter4fARB(gl::VERTEX_PROGRAM_ARB, 0, 1.5, 0.0, 0.0, 0.0);
        assert_eq!(drawn(&context), [0, 255, 0, 255]);
    }
}

/// The draws fill many batches, and take turns between programs that read different parts of their uniforms.
#[test]
fn thousands_of_small_draws_each_keep_their_own_uniforms() {
    const SIDE: i32 = 48;
    let context = Context::new(SIDE, SIDE);
    let vertex = "uniform vec2 place; void main() { gl_Position = vec4((place + 0.5) / 24.0 - 1.0, 0, 1); }";
    let fragments = [
        "uniform float shade; void main() { gl_FragColor = vec4(shade, 0, 0, 1); }",
        "uniform float all[9]; uniform int at; void main() { gl_FragColor = vec4(all[at], 1, 0, 1); }",
    ];
    let programs = fragments
        .map(|fragment| context.use_program(&[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)], &[]));
    let expected = |draw: i32| [(draw / 3 % 256) as u8, if draw / 7 % 2 == 0 { 0 } else { 255 }, 0, 255];
    for draw in 0..SIDE * SIDE {
        let (program, shade) = (programs[draw as usize / 7 % 2], f32::from(expected(draw)[0]) / 255.0);
        unsafe {
            gl::UseProgram(program);
            gl::Uniform2f(location(program, c"place"), (draw % SIDE) as f32, (draw / SIDE) as f32);
            gl::Uniform1f(location(program, c"shade"), shade);
            gl::Uniform1f(location(program, c"all[8]"), shade);
            gl::Uniform1i(location(program, c"at"), 8);
            gl::DrawArrays(gl::POINTS, 0, 1);
        }
    }
    assert!(context.pixels().into_iter().eq((0..SIDE * SIDE).map(expected)));
}

#[test]
fn fetches_and_sizes_are_the_same_whether_or_not_all_lanes_agree() {
    let context = Context::new(4, 4);
    let source = "#version 130
        uniform sampler2D image;
        uniform int count, level;
        vec4 sum(int zero) {
            vec4 total = vec4(textureSize(image, level + zero), 0, 0) / 255.0 + texelFetch(image, ivec2(9 + zero), 0);
            for (int i = 0; i < count; i++) total += texelFetchOffset(image, ivec2(i + zero, 0), level, ivec2(1, 0));
            return total;
        }
        void main() { gl_FragColor = gl_FragCoord.x < 2.0 ? sum(0) : sum(int(gl_FragCoord.x) / 9); }";
    let program = use_fragment(&context, source);
    for (first, level, expected) in
        [(1_u8, 0, [4 + 5 + 9, 1 + 6 + 10, 7 + 11, 8 + 12]), (11, 0, [38, 37, 38, 40]), (1, 1, [2 + 5, 1 + 6, 7, 8])]
    {
        let texels: Vec<u8> = (first..first + 16).collect();
        unsafe {
            for (level, width) in [(0, 4), (1, 2), (2, 1)] {
                let pixels = texels.as_ptr().cast();
                gl::TexImage2D(
                    gl::TEXTURE_2D,
                    level,
                    gl::RGBA8 as i32,
                    width,
                    1,
                    0,
                    gl::RGBA,
                    gl::UNSIGNED_BYTE,
                    pixels,
                );
            }
            gl::Uniform1i(location(program, c"count"), 2);
            gl::Uniform1i(location(program, c"level"), level);
        }
        assert_eq!([drawn(&context), context.pixel(3, 1)], [expected; 2]);
    }
}

/// The shader and its log, or the log of its failure.
pub fn compile(stage: u32, source: &str) -> Result<(u32, String), String> {
    let (mut log, mut len, mut status) = ([0_u8; 1024], 0, 0);
    let shader = unsafe { gl::CreateShader(stage) };
    unsafe {
        gl::ShaderSource(shader, 1, &source.as_ptr().cast(), &(source.len() as i32));
        gl::CompileShader(shader);
        gl::GetShaderiv(shader, gl::COMPILE_STATUS, &mut status);
        gl::GetShaderInfoLog(shader, log.len() as i32, &mut len, log.as_mut_ptr().cast());
    }
    let log = String::from_utf8_lossy(&log[..len as usize]).into_owned();
    if status == 0 { Err(log) } else { Ok((shader, log)) }
}

/// Links and uses two shaders of one version. Gives all their logs, or the log of the step that fails.
fn link(version: &str, vertex: &str, fragment: &str) -> Result<String, String> {
    let (program, mut logs) = (unsafe { gl::CreateProgram() }, String::new());
    for (stage, source) in [(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)] {
        let (shader, log) = compile(stage, &format!("#version {version}\n{source}"))?;
        logs += &log;
        unsafe { gl::AttachShader(program, shader) };
    }
    let (mut log, mut len, mut status) = ([0_u8; 1024], 0, 0);
    unsafe {
        gl::LinkProgram(program);
        gl::GetProgramiv(program, gl::LINK_STATUS, &mut status);
        gl::GetProgramInfoLog(program, log.len() as i32, &mut len, log.as_mut_ptr().cast());
    }
    logs += &String::from_utf8_lossy(&log[..len as usize]);
    if status == 0 {
        return Err(logs);
    }
    unsafe { gl::UseProgram(program) };
    Ok(logs)
}
