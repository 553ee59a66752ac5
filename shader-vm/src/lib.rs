//! The wide SIMD shader interpreter.
