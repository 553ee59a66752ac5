//! The pipeline's fixed settings, in the groups that `glPushAttrib` saves.

mod groups;

pub(crate) use groups::*;
