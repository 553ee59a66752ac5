//! The GLSL compiler and linker.
