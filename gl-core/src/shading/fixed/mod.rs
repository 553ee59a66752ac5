//! Fixed function as IR. A key holds exactly the state that decides a shader's code.

mod combiners;
mod fragment;
mod lighting;
mod registers;
mod vertex;

pub(super) use self::fragment::FragmentKey;
pub(super) use self::vertex::VertexKey;
