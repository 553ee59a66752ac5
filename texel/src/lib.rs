//! Pixel formats, the memory that holds buffers and images, conversion, and texture sampling.

pub mod codec;
pub mod compressed;
mod convert;
mod format;
mod image;
mod memory;
pub mod reserve;
mod sampling;
mod texture;

pub use convert::{Conversion, convert};
pub use format::{Channel, Encoding, Format, Kind};
pub use image::{Image, Locator, Region, Surface};
pub use memory::{Access, Keeper, Known, Lease, Memory, OutOfMemory};
pub use sampling::{Sampling, SamplingScratch};
pub use texture::{Compare, Filter, Reduction, Sampler, Swizzle, Texture, Wrap};
