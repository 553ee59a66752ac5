//! The variables that change what the driver offers. Each is read once, so each test has a process of its own.

use conformance::gl;
use conformance::harness::{Context, run_in_child};

#[test]
fn the_renderer_string_can_be_set() {
    let output = run_in_child("variables::print_renderer", &[("FERROGL_RENDERER", "Painter (llvmpipe)")]);
    assert!(output.contains("<Painter (llvmpipe)>"), "{output}");
    assert!(run_in_child("variables::print_renderer", &[("FERROGL_RENDERER", "")]).contains("<FerroGL ("));
}

#[test]
#[ignore = "runs in a child process"]
fn print_renderer() {
    println!("<{}>", Context::new(1, 1).string(gl::RENDERER));
}

#[test]
fn multisampling_can_be_capped() {
    for (cap, most) in [("", 16), ("6", 4), ("0", 1)] {
        let output = run_in_child("variables::use_the_most_samples", &[("FERROGL_MAX_SAMPLES", cap)]);
        assert!(output.contains(&format!("<{most} samples>")), "{output}");
    }
}

#[test]
#[ignore = "runs in a child process"]
fn use_the_most_samples() {
    let context = Context::new(2, 2);
    let most = context.integer(gl::MAX_SAMPLES);
    let limits = [
        gl::MAX_INTEGER_SAMPLES,
        gl::MAX_FRAMEBUFFER_SAMPLES,
        gl::MAX_IMAGE_SAMPLES,
        gl::MAX_COLOR_TEXTURE_SAMPLES,
        gl::MAX_DEPTH_TEXTURE_SAMPLES,
    ];
    assert_eq!(limits.map(|name| context.integer(name)), [most; 5]);
    let shader = format!(
        "#version 450\nlayout(local_size_x = 1) in; float sized[gl_MaxSamples == {most} ? 1 : -1]; void main() {{}}"
    );
    context.use_program(&[(gl::COMPUTE_SHADER, &shader)], &[]);
    let (mut listed, mut renderbuffer, mut texture, mut framebuffer) = (1, 0, 0, 0);
    unsafe {
        gl::UseProgram(0);
        gl::GetInternalformativ(gl::RENDERBUFFER, gl::RGBA8, gl::SAMPLES, 1, &mut listed);
        assert_eq!(listed, most);

        gl::CreateRenderbuffers(1, &mut renderbuffer);
        gl::CreateTextures(gl::TEXTURE_2D_MULTISAMPLE, 1, &mut texture);
        gl::CreateFramebuffers(1, &mut framebuffer);
        for (samples, errors) in [(most + 1, [gl::INVALID_OPERATION, gl::INVALID_VALUE]), (most, [gl::NO_ERROR; 2])] {
            gl::NamedRenderbufferStorageMultisample(renderbuffer, samples, gl::DEPTH_COMPONENT24, 2, 2);
            assert_eq!(context.error(), errors[0]);
            gl::TextureStorage2DMultisample(texture, samples, gl::RGBA8, 2, 2, gl::TRUE);
            assert_eq!(context.error(), errors[0]);
            gl::NamedFramebufferParameteri(framebuffer, gl::FRAMEBUFFER_DEFAULT_SAMPLES, samples);
            assert_eq!(context.error(), errors[1]);
        }

        gl::NamedFramebufferTexture(framebuffer, gl::COLOR_ATTACHMENT0, texture, 0);
        gl::NamedFramebufferRenderbuffer(framebuffer, gl::DEPTH_ATTACHMENT, gl::RENDERBUFFER, renderbuffer);
        gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, framebuffer);
        assert!(context.integer(gl::SAMPLES) <= most);
        gl::Color3f(0.0, 1.0, 0.0);
        gl::Recti(-1, -1, 1, 1);
        gl::BlitNamedFramebuffer(framebuffer, 0, 0, 0, 2, 2, 0, 0, 2, 2, gl::COLOR_BUFFER_BIT, gl::NEAREST);
    }
    assert_eq!((context.error(), context.pixel(1, 1)), (gl::NO_ERROR, [0, 255, 0, 255]));
    println!("<{most} samples>");
}
