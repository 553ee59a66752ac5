//! Rectangles of pixels, and where they are drawn (GL 2.1 §2.13, §3.6, §3.7 and §4.2.4).

pub(crate) mod accumulation;
pub(crate) mod atlas;
pub(crate) mod commands;
pub(crate) mod raster;
pub(crate) mod rectangle;
