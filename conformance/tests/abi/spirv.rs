//! SPIR-V shaders. The module is assembled with `spirv-as`.

use std::ffi::CStr;
use std::process::Command;

use conformance::gl;

use crate::core_profile::{COVER, buffer, contents, context};
use crate::program_objects::{binary_of, link_failure, load};

fn module() -> Vec<u8> {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/abi/fixtures/collatz.spvasm");
    let output = Command::new("spirv-as").args(["--target-env", "opengl4.5", source, "-o", "-"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// A program of one compute shader, whether or not that links.
fn program(module: &[u8], entry_point: &CStr, constants: &[(u32, u32)]) -> u32 {
    let (ids, values): (Vec<u32>, Vec<u32>) = constants.iter().copied().unzip();
    unsafe {
        let (program, shader) = (gl::CreateProgram(), gl::CreateShader(gl::COMPUTE_SHADER));
        gl::ShaderBinary(1, &shader, gl::SHADER_BINARY_FORMAT_SPIR_V, module.as_ptr().cast(), module.len() as i32);
        gl::SpecializeShader(shader, entry_point.as_ptr(), ids.len() as u32, ids.as_ptr(), values.as_ptr());
        gl::AttachShader(program, shader);
        gl::LinkProgram(program);
        program
    }
}

fn steps(program: u32) -> [u32; 3] {
    assert_eq!(link_failure(program), None);
    let numbers = buffer(&[0, 1, 0, 0, 0, 6, 0, 0, 0, 27_u32]);
    unsafe {
        gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 1, numbers);
        gl::UseProgram(program);
        gl::DispatchCompute(1, 1, 1);
        gl::MemoryBarrier(gl::BUFFER_UPDATE_BARRIER_BIT);
    }
    let words = contents(numbers, 10);
    [words[1], words[5], words[9]]
}

#[test]
fn a_module_runs_in_either_byte_order_and_keeps_its_specialization_in_a_binary() {
    let (context, module) = (context(), module());
    let swapped: Vec<u8> = module.chunks(4).flat_map(|word| word.iter().rev().copied()).collect();
    assert_eq!(steps(program(&module, c"main", &[])), [0, 8, 111]);
    let specialized = program(&swapped, c"main", &[(4, 50)]);
    assert_eq!(steps(specialized), [0, 8, 50]);
    assert_eq!((steps(load(&binary_of(specialized))), context.error()), ([0, 8, 50], gl::NO_ERROR));
}

#[test]
fn a_missing_entry_point_or_constant_and_a_mix_with_glsl_are_refused() {
    let (context, module) = (context(), module());
    for (entry_point, constants) in [(c"other", &[][..]), (c"main", &[(5, 0)])] {
        assert!(link_failure(program(&module, entry_point, constants)).is_some());
        assert_eq!(context.error(), gl::INVALID_VALUE);
    }
    let mixed = program(&module, c"main", &[]);
    unsafe {
        let shader = gl::CreateShader(gl::VERTEX_SHADER);
        gl::ShaderSource(shader, 1, &COVER.as_ptr().cast(), &(COVER.len() as i32));
        gl::CompileShader(shader);
        gl::AttachShader(mixed, shader);
        gl::LinkProgram(mixed);
    }
    assert!(link_failure(mixed).unwrap().contains("GLSL and SPIR-V"));
}

#[test]
fn a_binary_is_checked_before_its_shaders() {
    let context = conformance::harness::Context::new(1, 1);
    unsafe {
        let shaders = [gl::CreateShader(gl::VERTEX_SHADER), gl::CreateShader(gl::VERTEX_SHADER)];
        gl::ShaderBinary(2, shaders.as_ptr(), gl::SHADER_BINARY_FORMAT_SPIR_V, std::ptr::null(), 0);
    }
    assert_eq!(context.error(), gl::INVALID_VALUE);
}
