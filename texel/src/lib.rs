//! Pixel formats, the memory that holds buffers and images, conversion, and texture sampling.

mod block;
pub mod codec;
pub mod compressed;
mod convert;
mod format;
mod image;
mod memory;
pub mod sampling;
mod texture;

pub use block::Spares;
pub use convert::{Conversion, convert};
pub use format::{Channel, Encoding, Format, Kind};
pub use image::{Image, Locator, Region, Surface};
pub use memory::{Keeper, Memory, OutOfMemory, WriteHabit};
pub use sampling::{Sampling, SamplingScratch};
pub use texture::{Compare, Filter, Reduction, Sampler, Swizzle, Texture, Wrap};
pub use work_queue::Access;
