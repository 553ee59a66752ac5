//! The objects of `ATI_fragment_shader`.

pub(crate) mod definition;

use std::sync::Arc;

use self::definition::RegisterShader;
use crate::objects::object::Objects;

/// `None` until it is defined without error.
pub type Shader = Option<Arc<RegisterShader>>;

pub(crate) type RegisterShaderTable = Objects<Shader>;
