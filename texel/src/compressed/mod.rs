//! Block-compressed formats. Images hold them decoded, so that sampling has one path.
