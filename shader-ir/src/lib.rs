//! The shader IR: builder, validator, printer and passes.
