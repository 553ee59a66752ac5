//! Fixed function as IR. A key holds exactly the state that decides a shader's code.

pub(crate) mod combiners;
pub(crate) mod fragment;
pub(crate) mod lighting;
pub(crate) mod registers;
pub(crate) mod vertex;
