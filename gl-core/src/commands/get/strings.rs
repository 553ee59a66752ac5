//! `glGetString` (GL 4.6 §22.2).

use std::ffi::CString;

use once_cell::race::OnceBox;

use crate::caps::Api;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::{GlError, GlResult, settings};

/// The same text for as long as the process lives, since programs keep these pointers past their contexts.
fn lasting(text: &str) -> *const u8 {
    // The list has no lock, which a forked child could inherit.
    struct Kept(CString, OnceBox<Kept>);
    static FIRST: OnceBox<Kept> = OnceBox::new();
    let (text, mut place) = (CString::new(text).unwrap_or_default(), &FIRST);
    loop {
        let Kept(known, next) = place.get_or_init(|| Box::new(Kept(text.clone(), OnceBox::new())));
        if *known == text {
            return known.as_ptr().cast();
        }
        place = next;
    }
}

impl Context {
    fn version_string(&self) -> String {
        let (major, minor) = self.state.caps().version;
        let profile = match self.state.caps().api {
            Api::Es => return format!("OpenGL ES {major}.{minor} FerroGL {}", env!("CARGO_PKG_VERSION")),
            Api::Es1 => return format!("OpenGL ES-CM {major}.{minor} FerroGL {}", env!("CARGO_PKG_VERSION")),
            Api::Core => " (Core Profile)",
            _ if self.state.caps().version >= (3, 2) => " (Compatibility Profile)",
            _ => "",
        };
        format!("{major}.{minor}{profile} FerroGL {}", env!("CARGO_PKG_VERSION"))
    }

    /// `glGetString`.
    pub fn get_string(&mut self, name: GLenum) -> GlResult<*const u8> {
        Ok(match name {
            gl::VENDOR => lasting("FerroGL"),
            gl::RENDERER => settings::get().renderer.as_ptr().cast(),
            gl::VERSION => lasting(&self.version_string()),
            gl::SHADING_LANGUAGE_VERSION => {
                let language = if self.state.is_es() { "OpenGL ES GLSL ES " } else { "" };
                lasting(&format!("{language}{:.2}", f32::from(self.state.caps().language_version()) / 100.0))
            }
            gl::PROGRAM_ERROR_STRING_ARB if self.state.has_fixed_function() => {
                self.state.assembly().error_string.as_ptr().cast()
            }
            // Each name is followed by a space, which careless searches rely on.
            gl::EXTENSIONS if self.state.caps().api != Api::Core => {
                lasting(&self.state.caps().listed_extensions().flat_map(|name| [name, " "]).collect::<String>())
            }
            _ => return Err(GlError::bad_enum("name", name)),
        })
    }

    /// `glGetStringi`.
    pub fn get_string_indexed(&mut self, name: GLenum, index: u32) -> GlResult<*const u8> {
        let found = match name {
            gl::EXTENSIONS => self.state.caps().listed_extensions().nth(index as usize).map(lasting),
            gl::SHADING_LANGUAGE_VERSION => {
                self.language_versions().get(index as usize).map(|version| lasting(version))
            }
            gl::SPIR_V_EXTENSIONS => spirv_frontend::EXTENSIONS.get(index as usize).copied().map(lasting),
            _ => return Err(GlError::bad_enum("name", name)),
        };
        found.ok_or_else(|| gl_error!(InvalidValue, "index ({index}) is out of range"))
    }
}
