//! Pixel formats, images, conversion and sampling.
