//! The program's cache of compiled shaders (`EGL_ANDROID_blob_cache`).

use gl_core::BlobCache;

use super::display::EglDisplay;
use super::names::BAD_PARAMETER;
use super::succeeds;

type Set = unsafe extern "C" fn(*const u8, isize, *const u8, isize);
type Get = unsafe extern "C" fn(*const u8, isize, *mut u8, isize) -> isize;

/// Most values fit, and so take one call.
const FIRST_GUESS_BYTES: usize = 64 << 10;

struct Callbacks {
    set: Set,
    get: Get,
}

impl Callbacks {
    /// The size of the value, which is in `room` if it fits.
    fn read(&self, key: &[u8], room: &mut [u8]) -> Option<usize> {
        // SAFETY: each pointer comes with its length, and the program vouched for the function.
        let len = unsafe { (self.get)(key.as_ptr(), key.len() as isize, room.as_mut_ptr(), room.len() as isize) };
        usize::try_from(len).ok().filter(|&len| len > 0)
    }
}

impl BlobCache for Callbacks {
    fn get(&self, key: &[u8]) -> Option<Vec<u8>> {
        let mut value = vec![0; FIRST_GUESS_BYTES];
        let mut len = self.read(key, &mut value)?;
        if len > value.len() {
            value.try_reserve_exact(len - value.len()).ok()?;
            value.resize(len, 0);
            len = self.read(key, &mut value).filter(|&again| again <= len)?;
        }
        value.truncate(len);
        Some(value)
    }

    fn set(&self, key: &[u8], value: &[u8]) {
        // SAFETY: each pointer comes with its length, and the program vouched for the function.
        unsafe { (self.set)(key.as_ptr(), key.len() as isize, value.as_ptr(), value.len() as isize) }
    }
}

/// `eglSetBlobCacheFuncsANDROID`.
pub unsafe extern "C" fn set_functions(display: usize, set: Option<Set>, get: Option<Get>) {
    succeeds(c"eglSetBlobCacheFuncsANDROID", display, || {
        let display = EglDisplay::initialized(display)?;
        let (set, get) = set.zip(get).ok_or(BAD_PARAMETER)?;
        display.blob_cache.get().set(Box::new(Callbacks { set, get })).map_err(|_| BAD_PARAMETER)
    });
}
