//! The settings of pixel transfers.

pub(crate) mod maps;
pub(crate) mod store;
pub(crate) mod transfer;
