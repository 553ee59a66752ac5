//! Exports of the system's library for what no pixel format offers: overlay planes, palettes and metafiles.

use windows_sys::Win32::Foundation::ERROR_NOT_SUPPORTED;

use super::{Bool, succeeds};

pub fn refuse_layers() -> Bool {
    succeeds("a call for an overlay or underlay plane", || Err(ERROR_NOT_SUPPORTED))
}

/// They ignore their arguments, which the 64-bit calling convention allows.
macro_rules! refused {
    ($($name:ident)*) => {$(
        #[unsafe(no_mangle)]
        #[allow(non_snake_case)]
        extern "system" fn $name() -> usize {
            succeeds(stringify!($name), || Err(ERROR_NOT_SUPPORTED)) as usize
        }
    )*};
}

refused! {
    wglDescribeLayerPlane wglGetLayerPaletteEntries wglSetLayerPaletteEntries wglRealizeLayerPalette
    DrvDescribeLayerPlane DrvGetLayerPaletteEntries DrvSetLayerPaletteEntries DrvRealizeLayerPalette
    GlmfBeginGlsBlock GlmfCloseMetaFile GlmfEndGlsBlock GlmfEndPlayback GlmfInitPlayback GlmfPlayGlsRecord
    glDebugEntry wglGetDefaultProcAddress
}
