//! What the tests of OpenGL 3 and 4 share: a core context, and short ways to make and read objects.

use std::ffi::CStr;
use std::ptr::null;

use conformance::gl;
use conformance::harness::Context;

/// Covers the viewport with the three vertices of one triangle.
pub const COVER: &str = "#version 460
    void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }";

/// With a vertex array object bound.
pub fn context() -> Context {
    const EGL_CORE_4_6: [i32; 6] = [0x3098, 4, 0x30fb, 6, 0x30fd, 1];
    let context = Context::with_attributes(8, 8, &EGL_CORE_4_6).unwrap();
    unsafe { gl::BindVertexArray(create(|name| gl::CreateVertexArrays(1, name))) };
    context
}

pub fn create(command: impl FnOnce(&mut u32)) -> u32 {
    let mut name = 0;
    command(&mut name);
    name
}

pub fn buffer<T>(values: &[T]) -> u32 {
    let name = create(|name| unsafe { gl::CreateBuffers(1, name) });
    unsafe { gl::NamedBufferData(name, size_of_val(values) as isize, values.as_ptr().cast(), gl::DYNAMIC_DRAW) };
    name
}

pub fn contents<T: Clone + Default>(buffer: u32, count: usize) -> Vec<T> {
    let mut values = vec![T::default(); count];
    unsafe { gl::GetNamedBufferSubData(buffer, 0, size_of_val(&values[..]) as isize, values.as_mut_ptr().cast()) };
    values
}

/// A texture of one level.
pub fn texture(target: u32, format: u32, [width, height, depth]: [i32; 3]) -> u32 {
    let name = create(|name| unsafe { gl::CreateTextures(target, 1, name) });
    match target {
        gl::TEXTURE_2D | gl::TEXTURE_CUBE_MAP => unsafe { gl::TextureStorage2D(name, 1, format, width, height) },
        _ => unsafe { gl::TextureStorage3D(name, 1, format, width, height, depth) },
    }
    name
}

pub fn texels<T: Clone + Default>(texture: u32, format: u32, ty: u32, count: usize) -> Vec<T> {
    let mut values = vec![T::default(); count];
    unsafe { gl::GetTextureImage(texture, 0, format, ty, size_of_val(&values[..]) as i32, values.as_mut_ptr().cast()) };
    values
}

/// Links and uses a program whose `outputs` are recorded.
pub fn use_recorded_program(context: &Context, shaders: &[(u32, &str)], outputs: &[&CStr]) -> u32 {
    let (program, names) =
        (context.use_program(shaders, &[]), outputs.iter().map(|name| name.as_ptr()).collect::<Vec<_>>());
    unsafe {
        gl::TransformFeedbackVaryings(program, names.len() as i32, names.as_ptr(), gl::INTERLEAVED_ATTRIBS);
        gl::LinkProgram(program);
    }
    program
}

/// The result of a query around `work`.
pub fn measure(target: u32, stream: u32, work: impl FnOnce()) -> u32 {
    let query = create(|name| unsafe { gl::CreateQueries(target, 1, name) });
    unsafe { gl::BeginQueryIndexed(target, stream, query) };
    work();
    unsafe { gl::EndQueryIndexed(target, stream) };
    create(|result| unsafe { gl::GetQueryObjectuiv(query, gl::QUERY_RESULT, result) })
}

#[test]
fn the_core_profile_refuses_what_it_removed() {
    let context = context();
    assert_eq!(context.integer(gl::CONTEXT_PROFILE_MASK), gl::CONTEXT_CORE_PROFILE_BIT as i32);
    let cases: [(fn(), u32); 7] = unsafe {
        [
            (|| gl::Begin(gl::POINTS), gl::INVALID_OPERATION),
            (|| gl::DrawArrays(gl::QUADS, 0, 4), gl::INVALID_ENUM),
            (|| gl::Enable(gl::LIGHTING), gl::INVALID_ENUM),
            (|| gl::BindTexture(gl::TEXTURE_2D, 77), gl::INVALID_OPERATION),
            (|| gl::TexStorage2D(gl::PROXY_TEXTURE_2D, 1, gl::LUMINANCE8, 1, 1), gl::INVALID_ENUM),
            (|| gl::DrawElements(gl::POINTS, 1, gl::UNSIGNED_BYTE, null()), gl::INVALID_OPERATION),
            (
                || {
                    gl::BindVertexArray(0);
                    gl::DrawArrays(gl::POINTS, 0, 1)
                },
                gl::INVALID_OPERATION,
            ),
        ]
    };
    for (position, (command, error)) in cases.into_iter().enumerate() {
        command();
        assert_eq!(context.error(), error, "case {position}");
    }
}

#[test]
fn an_empty_draw_needs_no_indices() {
    let context = context();
    let errors = [0, 3].map(|count| {
        unsafe { gl::DrawElements(gl::TRIANGLES, count, gl::UNSIGNED_INT, std::ptr::null()) };
        context.error()
    });
    assert_eq!(errors, [gl::NO_ERROR, gl::INVALID_OPERATION]);
}

#[test]
fn glsl_es_310_has_the_extensions_that_became_320() {
    let fragment = "#version 310 es
        #extension GL_EXT_texture_cube_map_array : require
        uniform highp samplerCubeArray cubes;
        out lowp vec4 color;
        void main() { color = texture(cubes, vec4(1)); }";
    let context = context();
    let shaders = [(gl::VERTEX_SHADER, "#version 310 es\nvoid main() {}"), (gl::FRAGMENT_SHADER, fragment)];
    let program = context.use_program(&shaders, &[]);
    assert_eq!(unsafe { gl::GetUniformLocation(program, c"cubes".as_ptr()) }, 0);
}
