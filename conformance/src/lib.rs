//! Tests and benchmarks that use the built driver as a program does.
