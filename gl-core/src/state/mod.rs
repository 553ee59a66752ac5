//! The pipeline's fixed settings, in the groups that `glPushAttrib` saves.

/// Sets a field of the state, and marks the change only if the value is new.
macro_rules! set_state {
    ($context:ident, $($field:ident).+ = $value:expr) => {
        set_state!($context, $($field).+ = $value, $crate::Dirty::PIPELINE)
    };
    ($context:ident, $($field:ident).+ = $value:expr, $dirty:expr) => {{
        let value = $value;
        if $context.state.$($field).+ != value {
            $context.state.$($field).+ = value;
            $context.dirty |= $dirty;
        }
    }};
}

mod capabilities;
mod fragment;
mod groups;
mod hints;
mod rasterization;
mod saved;
mod viewports;

pub(crate) use fragment::ColorClamp;
pub(crate) use groups::*;
pub(crate) use saved::{MAX_CLIENT_ATTRIB_STACK_DEPTH, SavedAttributes, SavedClientAttributes};

use crate::Dirty;

/// The mark for state that shaders see as well.
const SHADED: Dirty = Dirty::PIPELINE.union(Dirty::FIXED_FUNCTION).union(Dirty::STATE_CONSTANTS);
