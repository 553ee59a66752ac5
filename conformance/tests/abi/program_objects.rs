//! Separate programs, subroutines, interface queries and program binaries.

use std::ffi::{CStr, CString};
use std::ptr::null_mut;

use conformance::gl;
use conformance::harness::Context;

use crate::core_profile::{COVER, context, create};

const FIXTURE: &[u8] = include_bytes!("fixtures/program-v1.bin");
const BINARY_FORMAT: u32 = 0x4647_4C42;

pub fn drawn(context: &Context) -> [u8; 4] {
    unsafe { gl::DrawArrays(gl::TRIANGLES, 0, 3) };
    context.pixel(1, 1)
}

/// The log of a program that did not link.
pub fn link_failure(program: u32) -> Option<String> {
    let (mut status, mut log, mut len) = (0, [0_u8; 512], 0);
    unsafe {
        gl::GetProgramiv(program, gl::LINK_STATUS, &mut status);
        gl::GetProgramInfoLog(program, 512, &mut len, log.as_mut_ptr().cast());
    }
    (status == 0).then(|| String::from_utf8_lossy(&log[..len as usize]).into_owned())
}

pub fn binary_of(program: u32) -> Vec<u8> {
    let (mut len, mut format) = (0, 0);
    unsafe { gl::GetProgramiv(program, gl::PROGRAM_BINARY_LENGTH, &mut len) };
    let mut binary = vec![0_u8; len as usize];
    unsafe { gl::GetProgramBinary(program, len, null_mut(), &mut format, binary.as_mut_ptr().cast()) };
    assert_eq!(format, BINARY_FORMAT);
    binary
}

pub fn load(binary: &[u8]) -> u32 {
    let program = unsafe { gl::CreateProgram() };
    unsafe { gl::ProgramBinary(program, BINARY_FORMAT, binary.as_ptr().cast(), binary.len() as i32) };
    program
}

fn separate(stage: u32, source: &str) -> u32 {
    let program = unsafe { gl::CreateShaderProgramv(stage, 1, &CString::new(source).unwrap().as_ptr()) };
    assert_eq!(link_failure(program), None);
    program
}

fn properties<const N: usize>(program: u32, interface: u32, name: &CStr, wanted: [u32; N]) -> [i32; N] {
    let mut values = [i32::MIN; N];
    unsafe {
        let index = gl::GetProgramResourceIndex(program, interface, name.as_ptr());
        gl::GetProgramResourceiv(
            program,
            interface,
            index,
            N as i32,
            wanted.as_ptr(),
            N as i32,
            null_mut(),
            values.as_mut_ptr(),
        );
    }
    values
}

#[test]
fn a_pipeline_mixes_programs_and_yields_to_a_program_in_use() {
    let context = context();
    let vertex = separate(
        gl::VERTEX_SHADER,
        "#version 460
        layout(location = 0) out float unread;
        layout(location = 3) out float red;
        out float green;
        layout(location = 0) uniform float level;
        void main() {
            gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);
            unread = 0.5; red = level; green = 0.2;
        }",
    );
    let fragment = separate(
        gl::FRAGMENT_SHADER,
        "#version 460
        layout(location = 3) in float first; in float green; out vec4 color;
        layout(location = 0) uniform float blue;
        void main() { color = vec4(first, green, blue, 1); }",
    );
    unsafe {
        let pipeline = create(|name| gl::GenProgramPipelines(1, name));
        gl::BindProgramPipeline(pipeline);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        gl::UseProgramStages(pipeline, gl::ALL_SHADER_BITS, vertex);
        gl::UseProgramStages(pipeline, gl::FRAGMENT_SHADER_BIT, fragment);
        gl::ActiveShaderProgram(pipeline, fragment);
        gl::Uniform1f(0, 0.6);
        gl::ProgramUniform1f(vertex, 0, 1.0);
        gl::DeleteProgram(vertex);
        assert_eq!(drawn(&context), [255, 51, 153, 255]);

        let white = "#version 460\nout vec4 color; void main() { color = vec4(1); }";
        let whole = context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, white)], &[]);
        assert_eq!(drawn(&context), [255; 4]);
        gl::UseProgram(0);
        assert_eq!((drawn(&context), context.error()), ([255, 51, 153, 255], gl::NO_ERROR));
        gl::UseProgramStages(pipeline, gl::ALL_SHADER_BITS, whole);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        assert_eq!(gl::IsProgram(vertex), gl::TRUE);
        gl::DeleteProgramPipelines(1, &pipeline);
        assert_eq!(gl::IsProgram(vertex), gl::FALSE);
    }
}

#[test]
fn subroutine_choices_belong_to_the_context_and_reset_with_the_program() {
    let context = context();
    let source = "#version 460
        subroutine float Level(); subroutine void Other();
        layout(index = 0) subroutine(Level) float low() { return 0.2; }
        layout(index = 7) subroutine(Level) float high() { return 1.0; }
        layout(index = 3) subroutine(Other) void other() {}
        subroutine uniform Level levels[2];
        out vec4 color;
        void main() { color = vec4(levels[0](), levels[1](), 0, 1); }";
    let program = context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, source)], &[]);
    unsafe {
        assert_eq!(gl::GetSubroutineIndex(program, gl::FRAGMENT_SHADER, c"high".as_ptr()), 7);
        assert_eq!(gl::GetSubroutineUniformLocation(program, gl::FRAGMENT_SHADER, c"levels[1]".as_ptr()), 1);
        gl::UniformSubroutinesuiv(gl::FRAGMENT_SHADER, 2, [0, 7].as_ptr());
        assert_eq!(drawn(&context), [51, 255, 0, 255]);
        for (count, indices, error) in
            [(1, [7, 7], gl::INVALID_VALUE), (2, [7, 5], gl::INVALID_VALUE), (2, [7, 3], gl::INVALID_OPERATION)]
        {
            gl::UniformSubroutinesuiv(gl::FRAGMENT_SHADER, count, indices.as_ptr());
            assert_eq!((context.error(), drawn(&context)), (error, [51, 255, 0, 255]));
        }
        gl::UseProgram(program);
        assert_eq!(drawn(&context), [51, 51, 0, 255]);
    }
}

#[test]
fn interface_queries_give_the_layout_of_blocks_and_counters() {
    let context = context();
    let source = "#version 460
        layout(local_size_x = 2) in;
        struct Item { vec3 place; mat2 turn; };
        layout(std430, binding = 4) buffer Items { uint count; Item items[]; } list;
        layout(binding = 2, offset = 8) uniform atomic_uint counters[2];
        uniform dvec2 wide[9];
        void main() { list.items[atomicCounterIncrement(counters[1])].place.x = float(wide[2].y); }";
    let program = context.use_program(&[(gl::COMPUTE_SHADER, source)], &[]);
    let wanted = [gl::OFFSET, gl::MATRIX_STRIDE, gl::TOP_LEVEL_ARRAY_SIZE, gl::TOP_LEVEL_ARRAY_STRIDE];
    assert_eq!(properties(program, gl::BUFFER_VARIABLE, c"Items.items[0].turn", wanted), [32, 8, 0, 32]);
    let wanted = [gl::BUFFER_BINDING, gl::BUFFER_DATA_SIZE, gl::NUM_ACTIVE_VARIABLES, gl::REFERENCED_BY_COMPUTE_SHADER];
    assert_eq!(properties(program, gl::SHADER_STORAGE_BLOCK, c"Items", wanted), [4, 48, 3, 1]);
    let wanted = [gl::OFFSET, gl::ARRAY_STRIDE, gl::LOCATION, gl::ATOMIC_COUNTER_BUFFER_INDEX];
    assert_eq!(properties(program, gl::UNIFORM, c"counters", wanted), [8, 4, -1, 0]);
    assert_eq!(properties(program, gl::UNIFORM, c"wide[0]", [gl::ARRAY_SIZE, gl::TYPE]), [3, gl::DOUBLE_VEC2 as i32]);
    assert_eq!(context.error(), gl::NO_ERROR);
    assert_eq!(properties(program, gl::UNIFORM, c"wide", [gl::TYPE, gl::BUFFER_BINDING]), [i32::MIN; 2]);
    assert_eq!(context.error(), gl::INVALID_OPERATION);
}

#[test]
fn double_matrices_transpose_and_read_back_exactly() {
    let context = context();
    let source = "#version 460\nlayout(location = 0) uniform dmat2x3 m; void main() { gl_Position = vec4(m[1], 1); }";
    let program = context.use_program(&[(gl::VERTEX_SHADER, source)], &[]);
    let mut values = [0.0; 6];
    unsafe {
        gl::UniformMatrix2x3dv(0, 1, gl::TRUE, [0.1, 0.2, 0.3, 0.4, 0.5, 1e300].as_ptr());
        gl::UniformMatrix2x3fv(0, 1, gl::FALSE, [0.0; 6].as_ptr());
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        gl::GetUniformdv(program, 0, values.as_mut_ptr());
    }
    assert_eq!(values, [0.1, 0.3, 0.5, 0.2, 0.4, 1e300]);
}

#[test]
fn a_binary_of_the_first_release_loads_with_its_link_state() {
    let context = context();
    let program = load(FIXTURE);
    assert_eq!(link_failure(program), None);
    unsafe {
        assert_eq!(gl::GetAttribLocation(program, c"green".as_ptr()), 5);
        assert_eq!(gl::GetFragDataLocation(program, c"spare".as_ptr()), 2);
        gl::UseProgram(program);
        gl::VertexAttrib1f(5, 0.4);
    }
    assert_eq!(properties(program, gl::TRANSFORM_FEEDBACK_VARYING, c"shade", [gl::TYPE]), [gl::FLOAT as i32]);
    assert_eq!(drawn(&context), [51, 102, 153, 255]);
    let again = load(&binary_of(program));
    unsafe { gl::UseProgram(again) };
    assert_eq!((drawn(&context), context.error()), ([51, 102, 153, 255], gl::NO_ERROR));
}

#[test]
fn any_damage_to_a_binary_fails_the_link_with_a_log() {
    let context = context();
    for at in 0..FIXTURE.len() {
        let mut flipped = FIXTURE.to_vec();
        flipped[at] ^= 1 << (at % 8);
        for binary in [&flipped, &FIXTURE[..at]] {
            let log = link_failure(load(binary)).unwrap();
            assert!(log.contains("damaged or cut short") || log.contains("not a FerroGL program binary"), "{log}");
        }
    }
    let mut newer = FIXTURE[..FIXTURE.len() - 4].to_vec();
    newer[8] = 200;
    let mut checksum = flate2::Crc::new();
    checksum.update(&newer);
    newer.extend(checksum.sum().to_le_bytes());
    assert!(link_failure(load(&newer)).unwrap().contains("has version 200"));
    assert_eq!(context.error(), gl::NO_ERROR);
}

#[test]
fn a_program_is_not_separable_until_it_is_linked() {
    let (context, mut found) = (crate::core_profile::context(), [0; 2]);
    let linked = context.use_program(&[(gl::VERTEX_SHADER, crate::core_profile::COVER)], &[]);
    for (program, found) in [unsafe { gl::CreateProgram() }, linked].into_iter().zip(&mut found) {
        unsafe {
            gl::ProgramParameteri(program, gl::PROGRAM_SEPARABLE, 1);
            gl::LinkProgram(program);
            gl::GetProgramiv(program, gl::PROGRAM_SEPARABLE, found);
        }
    }
    assert_eq!(found, [0, 1]);
}

#[test]
fn each_block_of_an_array_is_referenced_by_itself() {
    let context = crate::core_profile::context();
    let vertex =
        "#version 460\nuniform Block { vec4 place; } blocks[3]; void main() { gl_Position = blocks[1].place; }";
    let program = context.use_program(&[(gl::VERTEX_SHADER, vertex)], &[]);
    let is_referenced = |block: u32| {
        let mut found = 0;
        unsafe {
            gl::GetActiveUniformBlockiv(program, block, gl::UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER, &mut found)
        };
        found
    };
    assert_eq!([0, 1, 2].map(is_referenced), [0, 1, 0]);
}

#[test]
fn a_later_stage_may_give_the_position_and_an_array_that_is_only_measured_takes_no_room() {
    let context = Context::new(1, 1);
    let geometry = "#version 430\nlayout(points) in; layout(points, max_vertices = 1) out; out float count;
        void main() { int vast[100][101][102]; count = vast[0].length(); gl_Position = vec4(0, 0, 0, 1); EmitVertex(); }";
    let fragment = "#version 430\nin float count; out vec4 color; void main() { color = vec4(count / 255.0); }";
    let vertex = "#version 130\nvoid main() {}";
    context.use_program(
        &[(gl::VERTEX_SHADER, vertex), (gl::GEOMETRY_SHADER, geometry), (gl::FRAGMENT_SHADER, fragment)],
        &[],
    );
    unsafe { gl::DrawArrays(gl::POINTS, 0, 1) };
    assert_eq!(context.pixel(0, 0), [101; 4]);
}

#[test]
fn a_query_of_64_bits_scales_depths_as_one_of_32_does() {
    let (_context, mut depth) = (Context::new(1, 1), 0);
    unsafe { gl::GetInteger64v(gl::DEPTH_CLEAR_VALUE, &mut depth) };
    assert_eq!(depth, i64::from(i32::MAX));
}
