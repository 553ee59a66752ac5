//! State queries (GL 4.6 §22).

mod value;

pub(crate) use value::Value;
