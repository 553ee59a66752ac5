//! Textures of any target and format.

use crate::gl;

/// A texture that is left bound.
pub struct Image {
    pub name: u32,
    target: u32,
}

impl Image {
    /// One level of `[width, height, layers]`, filtered linearly and clamped. `paint` gets each texel's place in the unit
    /// cube, and a cube map's faces are its layers.
    pub fn painted(target: u32, internal_format: u32, size: [i32; 3], paint: impl Fn([f32; 3]) -> [f32; 4]) -> Self {
        let [width, height, layers] = size;
        let centre = |index: i32, size: i32| ((index % size) as f32 + 0.5) / size as f32;
        let place =
            |index: i32| [centre(index, width), centre(index / width, height), centre(index / width / height, layers)];
        let colours = (0..width * height * layers).map(|index| paint(place(index)));
        let (format, kind, words): (_, _, Vec<u32>) = match internal_format {
            gl::DEPTH_COMPONENT16 | gl::DEPTH_COMPONENT24 | gl::DEPTH_COMPONENT32F => {
                (gl::DEPTH_COMPONENT, gl::FLOAT, colours.map(|colour| colour[0].to_bits()).collect())
            }
            _ if is_integer(internal_format) => {
                (gl::RGBA_INTEGER, gl::UNSIGNED_INT, colours.flatten().map(|part| (part * 127.0) as u32).collect())
            }
            _ => (gl::RGBA, gl::FLOAT, colours.flatten().map(f32::to_bits).collect()),
        };
        let (mut name, internal_format) = (0, internal_format as i32);
        // SAFETY: one pointer is to a local, and the others are to all the texels of the image that they are for.
        unsafe {
            gl::GenTextures(1, &mut name);
            gl::BindTexture(target, name);
            let texels = words.as_ptr().cast();
            match target {
                gl::TEXTURE_1D => gl::TexImage1D(target, 0, internal_format, width, 0, format, kind, texels),
                gl::TEXTURE_2D => gl::TexImage2D(target, 0, internal_format, width, height, 0, format, kind, texels),
                gl::TEXTURE_CUBE_MAP => {
                    for (face, words) in (gl::TEXTURE_CUBE_MAP_POSITIVE_X..).zip(words.chunks(words.len() / 6)) {
                        gl::TexImage2D(face, 0, internal_format, width, height, 0, format, kind, words.as_ptr().cast());
                    }
                }
                _ => gl::TexImage3D(target, 0, internal_format, width, height, layers, 0, format, kind, texels),
            }
        }
        Self { name, target }.filtered(gl::LINEAR, gl::LINEAR).wrapped(gl::CLAMP_TO_EDGE)
    }

    pub fn with(self, parameter: u32, value: u32) -> Self {
        // SAFETY: the command takes no pointer.
        unsafe { gl::TexParameteri(self.target, parameter, value as i32) };
        self
    }

    pub fn filtered(self, minify: u32, magnify: u32) -> Self {
        self.with(gl::TEXTURE_MIN_FILTER, minify).with(gl::TEXTURE_MAG_FILTER, magnify)
    }

    pub fn wrapped(self, mode: u32) -> Self {
        self.with(gl::TEXTURE_WRAP_S, mode).with(gl::TEXTURE_WRAP_T, mode).with(gl::TEXTURE_WRAP_R, mode)
    }

    pub fn mipmapped(self) -> Self {
        // SAFETY: the command takes no pointer.
        unsafe { gl::GenerateMipmap(self.target) };
        self.with(gl::TEXTURE_MIN_FILTER, gl::LINEAR_MIPMAP_LINEAR)
    }

    pub fn bind(&self, unit: u32) {
        // SAFETY: no command takes a pointer.
        unsafe {
            gl::ActiveTexture(gl::TEXTURE0 + unit);
            gl::BindTexture(self.target, self.name);
        }
    }
}

/// For the unsigned formats that the scenes use.
pub fn is_integer(internal_format: u32) -> bool {
    [gl::R8UI, gl::R16UI, gl::R32UI, gl::RG32UI, gl::RGBA8UI, gl::RGBA16UI, gl::RGBA32UI].contains(&internal_format)
}
