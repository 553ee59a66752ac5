//! `EGL_ANDROID_blob_cache`.

use std::ffi::c_void;
use std::sync::Mutex;

use conformance::gl;
use conformance::harness::run_in_child;

use crate::core_profile::{self, COVER};

/// Keys with their values, and how often a value has been set.
static CACHE: Mutex<(Vec<[Vec<u8>; 2]>, u32)> = Mutex::new((Vec::new(), 0));

unsafe extern "C" fn set(key: *const u8, key_len: isize, value: *const u8, len: isize) {
    let copy = |start: *const u8, len: isize| unsafe { std::slice::from_raw_parts(start, len as usize) }.to_vec();
    let mut cache = CACHE.lock().unwrap();
    cache.0.insert(0, [copy(key, key_len), copy(value, len)]);
    cache.1 += 1;
}

unsafe extern "C" fn get(key: *const u8, key_len: isize, room: *mut u8, len: isize) -> isize {
    let (cache, key) = (CACHE.lock().unwrap(), unsafe { std::slice::from_raw_parts(key, key_len as usize) });
    let Some([_, value]) = cache.0.iter().find(|entry| entry[0] == key) else { return 0 };
    if value.len() <= len as usize {
        unsafe { room.copy_from(value.as_ptr(), value.len()) };
    }
    value.len() as isize
}

#[test]
fn a_link_is_cached_and_a_damaged_entry_is_ignored() {
    run_in_child("blob_cache::links_through_the_cache", &[]);
}

#[test]
#[ignore = "the cache belongs to the display, so it needs a process of its own"]
fn links_through_the_cache() {
    let context = core_profile::context();
    let set_functions: extern "C" fn(usize, *const c_void, *const c_void) =
        unsafe { std::mem::transmute(context.function(c"eglSetBlobCacheFuncsANDROID")) };
    set_functions(context.display(), set as _, get as _);
    let draw = |red: f32| {
        let fragment = format!(
            "#version 460\nuniform float blue = 0.2; out vec4 color; void main() {{ color = vec4({red:.1}, 0, blue, 1); }}"
        );
        let program = context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, &fragment)], &[]);
        assert_eq!(unsafe { gl::GetUniformLocation(program, c"blue".as_ptr()) }, 0);
        unsafe { gl::DrawArrays(gl::TRIANGLES, 0, 3) };
        (context.pixel(0, 0), CACHE.lock().unwrap().1)
    };
    assert_eq!([draw(1.0), draw(1.0)], [([255, 0, 51, 255], 1); 2]);
    assert_eq!(draw(0.0), ([0, 0, 51, 255], 2));
    let mut cache = CACHE.lock().unwrap();
    let [other, first] = &mut cache.0[..] else { panic!("there are two entries") };
    first[1] = other[1].clone();
    other[1].iter_mut().rev().skip(8).take(1).for_each(|byte| *byte ^= 1);
    drop(cache);
    assert_eq!([draw(1.0), draw(0.0)], [([255, 0, 51, 255], 3), ([0, 0, 51, 255], 4)]);
}

/// What each callback got from GL: a new buffer that it had bound, and the error.
static SEEN: Mutex<Vec<(bool, u32)>> = Mutex::new(Vec::new());

fn call_gl() {
    let (mut buffer, mut bound) = (0, 0);
    unsafe {
        gl::GenBuffers(1, &mut buffer);
        gl::BindBuffer(gl::COPY_READ_BUFFER, buffer);
        gl::GetIntegerv(gl::COPY_READ_BUFFER_BINDING, &mut bound);
        SEEN.lock().unwrap().push((buffer != 0 && bound as u32 == buffer, gl::GetError()));
    }
}

/// A program that the next lookup deletes.
static DOOMED: Mutex<Option<u32>> = Mutex::new(None);

unsafe extern "C" fn set_calling_gl(key: *const u8, key_len: isize, value: *const u8, len: isize) {
    call_gl();
    unsafe { set(key, key_len, value, len) }
}

unsafe extern "C" fn get_calling_gl(key: *const u8, key_len: isize, room: *mut u8, len: isize) -> isize {
    call_gl();
    if let Some(program) = DOOMED.lock().unwrap().take() {
        unsafe { gl::DeleteProgram(program) };
    }
    unsafe { get(key, key_len, room, len) }
}

#[test]
fn the_callbacks_may_call_gl() {
    run_in_child("blob_cache::calls_gl_from_the_callbacks", &[]);
}

#[test]
#[ignore = "the cache belongs to the display, so it needs a process of its own"]
fn calls_gl_from_the_callbacks() {
    let context = core_profile::context();
    let set_functions: extern "C" fn(usize, *const c_void, *const c_void) =
        unsafe { std::mem::transmute(context.function(c"eglSetBlobCacheFuncsANDROID")) };
    set_functions(context.display(), set_calling_gl as _, get_calling_gl as _);
    let fragment = "#version 460\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }";
    let program = context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, fragment)], &[]);
    unsafe { gl::DrawArrays(gl::TRIANGLES, 0, 3) };
    assert_eq!(context.pixel(0, 0), [0, 255, 0, 255]);
    assert_eq!(*SEEN.lock().unwrap(), [(true, gl::NO_ERROR); 2]);

    let (mut binary, mut len, mut format) = (vec![0_u8; 1 << 16], 0, 0);
    unsafe {
        gl::GetProgramBinary(program, binary.len() as i32, &mut len, &mut format, binary.as_mut_ptr().cast());
        let doomed = gl::CreateProgram();
        *DOOMED.lock().unwrap() = Some(doomed);
        gl::ProgramBinary(doomed, format, binary.as_ptr().cast(), len);
        assert_eq!((gl::IsProgram(doomed), gl::GetError()), (0, gl::NO_ERROR));
    }
}
