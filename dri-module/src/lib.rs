//! `swrast_dri.so`, without which Xvfb and Xorg have no GLX extension, and GLVND refuses to work with them.
//!
//! The driver draws in each client's own process, so the server needs only a list of configs to make visuals from. This
//! module has no contexts or drawables: an indirect context, which servers allow only under `+iglx`, cannot be made
//! current. The layouts are those of `dri_interface.h`.

mod configs;

use std::ffi::{c_char, c_int, c_uint, c_ulong, c_void};
use std::ptr::{dangling_mut, null_mut};

use configs::Config;

/// A screen, context or drawable, or anything of the server's.
type Handle = *mut c_void;
type ConfigList = *mut *mut Config;
/// It ends with `None`.
type ExtensionList = *const Option<&'static Extension>;

#[repr(C)]
struct Extension {
    name: *const c_char,
    version: c_int,
}

// SAFETY: the name is a constant string.
unsafe impl Sync for Extension {}

#[repr(C)]
struct Core {
    base: Extension,
    create_screen: extern "C" fn(c_int, c_int, c_uint, Handle, Handle, Handle) -> Handle,
    destroy_screen: extern "C" fn(Handle),
    screen_extensions: extern "C" fn(Handle) -> ExtensionList,
    attribute_by_name: extern "C" fn(&Config, c_uint, &mut c_uint) -> c_int,
    attribute_by_index: extern "C" fn(&Config, c_int, &mut c_uint, &mut c_uint) -> c_int,
    create_drawable: extern "C" fn(Handle, Handle, c_uint, c_uint, Handle) -> Handle,
    destroy_drawable: extern "C" fn(Handle),
    swap_buffers: extern "C" fn(Handle),
    create_context: extern "C" fn(Handle, Handle, Handle, Handle) -> Handle,
    copy_context: extern "C" fn(Handle, Handle, c_ulong) -> c_int,
    destroy_context: extern "C" fn(Handle),
    bind_context: extern "C" fn(Handle, Handle, Handle) -> c_int,
    unbind_context: extern "C" fn(Handle) -> c_int,
}

#[repr(C)]
struct Software {
    base: Extension,
    create_screen: extern "C" fn(c_int, Handle, &mut ConfigList, Handle) -> Handle,
    create_drawable: extern "C" fn(Handle, Handle, Handle) -> Handle,
    create_context_for_api: extern "C" fn(Handle, c_int, Handle, Handle, Handle) -> Handle,
    create_context_with_attributes:
        extern "C" fn(Handle, c_int, Handle, Handle, c_uint, Handle, &mut c_uint, Handle) -> Handle,
}

/// A function that ignores its arguments.
macro_rules! giving {
    ($result:expr => $output:ty; $($argument:ty),*) => {{
        extern "C" fn constant($(_: $argument),*) -> $output {
            $result
        }
        constant
    }};
}

extern "C" fn do_nothing(_: Handle) {}

static CORE: Core = Core {
    base: Extension { name: c"DRI_Core".as_ptr(), version: 1 },
    create_screen: giving!(null_mut() => Handle; c_int, c_int, c_uint, Handle, Handle, Handle),
    destroy_screen: do_nothing,
    screen_extensions: giving!(&None => ExtensionList; Handle),
    attribute_by_name,
    attribute_by_index,
    create_drawable: giving!(null_mut() => Handle; Handle, Handle, c_uint, c_uint, Handle),
    destroy_drawable: do_nothing,
    swap_buffers: do_nothing,
    create_context: giving!(null_mut() => Handle; Handle, Handle, Handle, Handle),
    copy_context: giving!(0 => c_int; Handle, Handle, c_ulong),
    destroy_context: do_nothing,
    bind_context: giving!(0 => c_int; Handle, Handle, Handle),
    unbind_context: giving!(1 => c_int; Handle),
};

static SOFTWARE: Software = Software {
    // From version 3, the server lets the direct contexts of any vendor use `GLX_ARB_create_context`.
    base: Extension { name: c"DRI_SWRast".as_ptr(), version: 3 },
    create_screen,
    create_drawable: giving!(null_mut() => Handle; Handle, Handle, Handle),
    create_context_for_api: giving!(null_mut() => Handle; Handle, c_int, Handle, Handle, Handle),
    create_context_with_attributes,
};

#[unsafe(export_name = "__driDriverExtensions")]
static EXTENSIONS: [Option<&Extension>; 3] = [Some(&CORE.base), Some(&SOFTWARE.base), None];

/// The server gives the list, and each config in it, to `free`.
extern "C" fn create_screen(_number: c_int, _loader: Handle, list: &mut ConfigList, _private: Handle) -> Handle {
    let configs = configs::all();
    // SAFETY: each block is checked and is as large as what is written to it. The list's last entry stays null.
    unsafe {
        let entries: ConfigList = libc::calloc(configs.len() + 1, size_of::<*mut Config>()).cast();
        if entries.is_null() {
            return null_mut();
        }
        for (index, config) in configs.into_iter().enumerate() {
            let entry: *mut Config = libc::malloc(size_of::<Config>()).cast();
            if entry.is_null() {
                break;
            }
            entry.write(config);
            entries.add(index).write(entry);
        }
        *list = entries;
    }
    // A screen has no state, so any handle but null will do.
    dangling_mut()
}

extern "C" fn attribute_by_name(config: &Config, name: c_uint, value: &mut c_uint) -> c_int {
    config.attributes().find(|found| found.0 == name).map(|found| *value = found.1).is_some().into()
}

extern "C" fn attribute_by_index(config: &Config, index: c_int, name: &mut c_uint, value: &mut c_uint) -> c_int {
    config.attributes().nth(index as usize).map(|found| (*name, *value) = found).is_some().into()
}

extern "C" fn create_context_with_attributes(
    _screen: Handle,
    _api: c_int,
    _config: Handle,
    _shared: Handle,
    _attribute_count: c_uint,
    _attributes: Handle,
    error: &mut c_uint,
    _private: Handle,
) -> Handle {
    const BAD_API: c_uint = 2;
    *error = BAD_API;
    null_mut()
}
