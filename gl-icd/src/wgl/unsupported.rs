//! Exports of the system's library for what no pixel format offers: overlay planes, palettes and metafiles.

use windows_sys::Win32::Foundation::ERROR_NOT_SUPPORTED;

use super::{Bool, succeeds};

pub fn refuse_layers() -> Bool {
    succeeds("a call for an overlay or underlay plane", || Err(ERROR_NOT_SUPPORTED))
}

/// Each name has the number of its arguments, which on 32-bit Windows the function takes off the stack.
macro_rules! refused {
    ($($name:ident $words:literal)*) => {$(
        #[unsafe(no_mangle)]
        #[allow(non_snake_case)]
        extern "system" fn $name(#[cfg(target_arch = "x86")] _: crate::exports::Ignored<$words>) -> usize {
            succeeds(stringify!($name), || Err(ERROR_NOT_SUPPORTED)) as usize
        }
    )*};
}

refused! {
    wglDescribeLayerPlane 5 wglGetLayerPaletteEntries 5 wglSetLayerPaletteEntries 5 wglRealizeLayerPalette 3
    DrvDescribeLayerPlane 5 DrvGetLayerPaletteEntries 5 DrvSetLayerPaletteEntries 5 DrvRealizeLayerPalette 3
    GlmfBeginGlsBlock 1 GlmfCloseMetaFile 1 GlmfEndGlsBlock 1 GlmfEndPlayback 1 GlmfInitPlayback 3 GlmfPlayGlsRecord 4
    glDebugEntry 2 wglGetDefaultProcAddress 1
}
