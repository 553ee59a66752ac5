//! Rectangles of pixels, and where they are drawn (GL 2.1 §2.13, §3.6, §3.7 and §4.2.4).

mod accumulation;
mod atlas;
mod commands;
mod raster;
mod rectangle;

pub(crate) use atlas::BitmapAtlas;
pub(crate) use raster::Raster;
