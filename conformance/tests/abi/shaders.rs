//! Shader and program objects, uniforms, and assembly programs.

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
