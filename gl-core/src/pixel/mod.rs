//! Pixels in the program's memory (GL 4.6 §8.4 and §18.2).

use crate::gl::GLenum;

/// The settings of `glPixelStore` for one direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PixelStore {}

impl PixelStore {
    /// How many bytes, from the pointer on, hold an image of this size. `None` for arguments that raise an error.
    pub fn span(&self, _format: GLenum, _ty: GLenum, _size: [i32; 3], _dimensions: usize) -> Option<usize> {
        None
    }
}
