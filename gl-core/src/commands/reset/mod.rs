//! What commands do after a fault, or when memory runs out.

pub(crate) mod robustness;
pub(crate) mod shortage;
