//! Pixels on their way between the program's memory and images (GL 4.6 §8.4 and §18.2).

pub(crate) mod maps;
pub(crate) mod pack;
pub(crate) mod read;
pub(crate) mod store;
pub(crate) mod transfer;
pub(crate) mod unpack;
