//! What the scenes are made of: safe wrappers over the GL objects, shapes, textures and a camera.

mod image;
mod matrix;
mod mesh;
mod program;
mod texture;

pub use self::image::{Image, is_integer};
pub use self::matrix::Matrix;
pub use self::mesh::{Mesh, Shape, Vertex};
pub use self::program::Program;
pub use self::texture::{Target, Texture, noise, random};
use crate::gl;

pub const SIZE: [i32; 2] = [1280, 720];

pub fn enable(capabilities: &[u32]) {
    // SAFETY: the command takes no pointer.
    capabilities.iter().for_each(|&capability| unsafe { gl::Enable(capability) });
}

pub fn disable(capabilities: &[u32]) {
    // SAFETY: the command takes no pointer.
    capabilities.iter().for_each(|&capability| unsafe { gl::Disable(capability) });
}

pub fn blend(source: u32, destination: u32) {
    enable(&[gl::BLEND]);
    // SAFETY: the command takes no pointer.
    unsafe { gl::BlendFunc(source, destination) };
}

/// Clears the colour and depth buffers.
pub fn clear([red, green, blue]: [f32; 3]) {
    // SAFETY: no command takes a pointer.
    unsafe {
        gl::ClearColor(red, green, blue, 1.0);
        gl::Clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT);
    }
}

/// Goes round a small circle as the frames pass, so that a fast driver and a slow one do the same work.
pub fn sway(frame: u32) -> [f32; 2] {
    let (sine, cosine) = ((frame % 8) as f32 * std::f32::consts::FRAC_PI_4).sin_cos();
    [sine * 0.05, cosine * 0.05]
}

/// The view and projection of a swaying camera that looks at the origin.
pub fn camera([x, y, z]: [f32; 3], frame: u32) -> Matrix {
    let [right, up] = sway(frame);
    Matrix::perspective(SIZE[0] as f32 / SIZE[1] as f32) * Matrix::looking_from([x + right, y + up, z])
}

pub const SKY: [f32; 3] = [0.45, 0.6, 0.8];

/// Passes `at`, from 0 to 1, over [`Shape::screen`].
pub const SCREEN_VERTEX_SHADER: &str = "#version 330
    in vec3 position;
    out vec2 at;
    void main() { at = position.xy * 0.5 + 0.5; gl_Position = vec4(position, 1.0); }";
