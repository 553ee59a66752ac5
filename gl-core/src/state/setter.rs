//! How a setter changes one of the pipeline's settings.

/// Sets a field of the state, and marks the change only if the value is new.
macro_rules! set_state {
    ($context:ident, $($field:ident).+ = $value:expr) => {
        set_state!($context, $($field).+ = $value, $crate::objects::dirty::Dirty::PIPELINE)
    };
    ($context:ident, $($field:ident).+ = $value:expr, $dirty:expr) => {{
        let value = $value;
        if $context.pipeline.$($field).+ != value {
            $context.pipeline.$($field).+ = value;
            $context.dirty |= $dirty;
        }
    }};
}
