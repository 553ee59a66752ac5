//! How an entry point reaches its method.
