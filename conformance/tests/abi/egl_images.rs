//! Storage that contexts share through EGL.

use conformance::gl;
use conformance::harness::Context;

use crate::foreign::{DRIVER, call};

const EGL_GL_TEXTURE_2D: i32 = 0x30b1;
const EGL_BAD_ACCESS: u32 = 0x3002;
const EGL_BAD_PARAMETER: u32 = 0x300c;

fn define(texel: u32) {
    unsafe {
        gl::TexImage2D(
            gl::TEXTURE_2D,
            0,
            gl::RGBA8 as i32,
            1,
            1,
            0,
            gl::RGBA,
            gl::UNSIGNED_BYTE,
            (&raw const texel).cast(),
        )
    };
}

fn texel() -> u32 {
    let mut texel = 0;
    unsafe { gl::GetTexImage(gl::TEXTURE_2D, 0, gl::RGBA, gl::UNSIGNED_BYTE, (&raw mut texel).cast()) };
    texel
}

#[test]
fn siblings_share_texels_until_one_is_defined_again() {
    let owner = Context::new(1, 1);
    let (display, context) = (call!(DRIVER.eglGetCurrentDisplay()), call!(DRIVER.eglGetCurrentContext()));
    let export = |name: u32| {
        (call!(DRIVER.eglCreateImage(display, context, EGL_GL_TEXTURE_2D, name, 0)), call!(DRIVER.eglGetError()) as u32)
    };
    unsafe { gl::BindTexture(gl::TEXTURE_2D, 1) };
    assert_eq!(export(1), (0, EGL_BAD_PARAMETER));
    define(11);
    let (image, _) = export(1);
    assert_eq!(export(1), (0, EGL_BAD_ACCESS));

    let user = Context::new(1, 1);
    call!(DRIVER.glEGLImageTargetTexture2DOES(gl::TEXTURE_2D, image));
    call!(DRIVER.eglDestroyImage(display, image));
    call!(DRIVER.glEGLImageTargetTexture2DOES(gl::TEXTURE_2D, image));
    assert_eq!((user.error(), texel()), (gl::INVALID_VALUE, 11));
    unsafe { gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, [22_u32].as_ptr().cast()) };

    owner.make_current();
    assert_eq!(texel(), 22);
    define(33);
    user.make_current();
    assert_eq!(texel(), 22);
}
