//! Pixels on their way between the program's memory and images (GL 4.6 §8.4 and §18.2).

mod format;
mod maps;
mod pack;
mod pixels;
mod read;
mod store;
mod transfer;
mod unpack;

pub(crate) use format::{ClientFormat, Content};
pub(crate) use maps::Maps;
pub(crate) use pack::{Conversion, Source};
pub(crate) use pixels::{Bytes, Pixels, UploadBytes};
pub(crate) use store::PixelStore;
pub(crate) use transfer::Transfer;
