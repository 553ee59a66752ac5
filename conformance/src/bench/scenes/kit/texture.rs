//! Procedural textures, and framebuffers to draw into.

use std::ptr;

use super::SIZE;
use crate::gl;

/// A repeatable number from 0 to 1.
pub fn random(index: usize, stream: u32) -> f32 {
    let mut bits = (index as u32).wrapping_mul(0x9e37_79b9) ^ stream.wrapping_mul(0x85eb_ca6b);
    for _ in 0..2 {
        bits = (bits ^ bits >> 16).wrapping_mul(0x045d_9f3b);
    }
    (bits >> 8) as f32 / (1 << 24) as f32
}

/// Smooth noise from 0 to 1 that repeats over the unit square, with `cells` bumps along a side.
pub fn noise(u: f32, v: f32, cells: usize) -> f32 {
    let [(x, across), (y, up)] = [u, v].map(|part| {
        let whole = (part * cells as f32) as usize;
        let rest = part * cells as f32 - whole as f32;
        (whole, rest * rest * (3.0 - 2.0 * rest))
    });
    let corner = |x: usize, y: usize| random(y % cells * cells + x % cells, cells as u32);
    let row = |y: usize| corner(x, y) + (corner(x + 1, y) - corner(x, y)) * across;
    row(y) + (row(y + 1) - row(y)) * up
}

/// A 2D texture.
pub struct Texture(pub u32);

impl Texture {
    /// One level with no contents, filtered linearly and clamped. It is left bound.
    pub fn blank(internal_format: u32, [width, height]: [i32; 2]) -> Self {
        let format = if internal_format == gl::DEPTH_COMPONENT24 { gl::DEPTH_COMPONENT } else { gl::RGBA };
        let mut name = 0;
        // SAFETY: one pointer is to a local, and the other may be null.
        unsafe {
            gl::GenTextures(1, &mut name);
            gl::BindTexture(gl::TEXTURE_2D, name);
            let internal_format = internal_format as i32;
            gl::TexImage2D(
                gl::TEXTURE_2D,
                0,
                internal_format,
                width,
                height,
                0,
                format,
                gl::UNSIGNED_BYTE,
                ptr::null(),
            );
        }
        Self(name).with(gl::TEXTURE_MIN_FILTER, gl::LINEAR).wrapped(gl::CLAMP_TO_EDGE)
    }

    /// One level, whose texels come from their place in the unit square.
    pub fn painted(internal_format: u32, size: [i32; 2], paint: impl Fn(f32, f32) -> [f32; 4]) -> Self {
        let texture = Self::blank(internal_format, size);
        texture.upload(size, &Self::texels(size, paint));
        texture
    }

    pub fn texels([width, height]: [i32; 2], paint: impl Fn(f32, f32) -> [f32; 4]) -> Vec<[u8; 4]> {
        let centre = |index: i32, size: i32| (index as f32 + 0.5) / size as f32;
        let texel = |index: i32| paint(centre(index % width, width), centre(index / width, height));
        (0..width * height).map(|index| texel(index).map(|part| (part * 255.0) as u8)).collect()
    }

    /// Mottled paving that repeats, filtered trilinearly.
    pub fn paving(side: i32, seed: usize) -> Self {
        let tint = [0, 1, 2].map(|channel| 0.6 + 0.4 * random(seed + 1, channel));
        let texture = Self::painted(gl::RGBA8, [side; 2], |u, v| {
            let is_joint = (u * 4.0).fract() < 0.06 || (v * 4.0).fract() < 0.06;
            let shade = if is_joint { 0.3 } else { 0.55 + 0.45 * noise(u, v, 32) };
            [tint[0] * shade, tint[1] * shade, tint[2] * shade, 1.0]
        });
        texture.mipmapped().wrapped(gl::REPEAT)
    }

    pub fn mipmapped(self) -> Self {
        // SAFETY: the command takes no pointer.
        unsafe { gl::GenerateMipmap(gl::TEXTURE_2D) };
        self.with(gl::TEXTURE_MIN_FILTER, gl::LINEAR_MIPMAP_LINEAR)
    }

    pub fn wrapped(self, mode: u32) -> Self {
        self.with(gl::TEXTURE_WRAP_S, mode).with(gl::TEXTURE_WRAP_T, mode)
    }

    pub fn unfiltered(self) -> Self {
        self.with(gl::TEXTURE_MIN_FILTER, gl::NEAREST).with(gl::TEXTURE_MAG_FILTER, gl::NEAREST)
    }

    /// Sets a parameter, while the texture is still bound.
    pub fn with(self, parameter: u32, value: u32) -> Self {
        // SAFETY: the command takes no pointer.
        unsafe { gl::TexParameteri(gl::TEXTURE_2D, parameter, value as i32) };
        self
    }

    /// Replaces the first level, while the texture is bound.
    pub fn upload(&self, [width, height]: [i32; 2], texels: &[[u8; 4]]) {
        assert_eq!(texels.len(), (width * height) as usize);
        // SAFETY: the slice holds the rectangle.
        unsafe {
            gl::TexSubImage2D(
                gl::TEXTURE_2D,
                0,
                0,
                0,
                width,
                height,
                gl::RGBA,
                gl::UNSIGNED_BYTE,
                texels.as_ptr().cast(),
            );
        }
    }

    pub fn bind(&self, unit: u32) {
        // SAFETY: no command takes a pointer.
        unsafe {
            gl::ActiveTexture(gl::TEXTURE0 + unit);
            gl::BindTexture(gl::TEXTURE_2D, self.0);
        }
    }
}

/// A framebuffer and its size.
pub struct Target(u32, [i32; 2]);

impl Target {
    pub const WINDOW: Self = Self(0, SIZE);

    fn empty(size: [i32; 2]) -> Self {
        let mut name = 0;
        // SAFETY: the pointer is to a local.
        unsafe { gl::GenFramebuffers(1, &mut name) };
        let target = Self(name, size);
        target.bind();
        target
    }

    pub fn of_textures(size: [i32; 2], colours: &[&Texture], depth: Option<&Texture>) -> Self {
        let target = Self::empty(size);
        let points: Vec<u32> = (gl::COLOR_ATTACHMENT0..).take(colours.len()).collect();
        let attachments = points.iter().copied().zip(colours.iter().copied());
        // SAFETY: the count is that of the vector.
        unsafe {
            for (point, texture) in attachments.chain(depth.map(|depth| (gl::DEPTH_ATTACHMENT, depth))) {
                gl::FramebufferTexture2D(gl::FRAMEBUFFER, point, gl::TEXTURE_2D, texture.0, 0);
            }
            gl::DrawBuffers(points.len() as i32, points.as_ptr());
            gl::ReadBuffer(points.first().copied().unwrap_or(gl::NONE));
        }
        target
    }

    pub fn multisampled(samples: i32) -> Self {
        let target = Self::empty(SIZE);
        for (point, format) in
            [(gl::COLOR_ATTACHMENT0, gl::RGBA8), (gl::DEPTH_STENCIL_ATTACHMENT, gl::DEPTH24_STENCIL8)]
        {
            let mut name = 0;
            // SAFETY: the pointer is to a local.
            unsafe {
                gl::GenRenderbuffers(1, &mut name);
                gl::BindRenderbuffer(gl::RENDERBUFFER, name);
                gl::RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, SIZE[0], SIZE[1]);
                gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, point, gl::RENDERBUFFER, name);
            }
        }
        target
    }

    pub fn bind(&self) {
        // SAFETY: no command takes a pointer.
        unsafe {
            gl::BindFramebuffer(gl::FRAMEBUFFER, self.0);
            gl::Viewport(0, 0, self.1[0], self.1[1]);
        }
    }

    /// Copies the colour to the window, and leaves that bound.
    pub fn show(&self) {
        let [width, height] = self.1;
        // SAFETY: no command takes a pointer.
        unsafe {
            gl::BindFramebuffer(gl::READ_FRAMEBUFFER, self.0);
            gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
            gl::BlitFramebuffer(0, 0, width, height, 0, 0, width, height, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        }
        Self::WINDOW.bind();
    }
}
