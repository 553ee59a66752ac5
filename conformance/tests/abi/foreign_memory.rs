//! Buffers and textures in memory that the driver does not own.

use std::fs::File;
use std::os::fd::{FromRawFd, IntoRawFd};
use std::os::unix::fs::FileExt;

use conformance::gl;
use conformance::harness::Context;

use crate::core_profile::create;

const PAGE: usize = 4096;

/// The last `len` bytes before a page that cannot be touched.
fn before_a_guard_page(len: usize) -> &'static mut [u8] {
    unsafe {
        let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        let pages = libc::mmap(std::ptr::null_mut(), 2 * PAGE, access, flags, -1, 0).cast::<u8>();
        assert_eq!(libc::mprotect(pages.add(PAGE).cast(), PAGE, libc::PROT_NONE), 0);
        std::slice::from_raw_parts_mut(pages.add(PAGE - len), len)
    }
}

fn pin(bytes: &mut [u8]) -> u32 {
    let target = gl::EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD;
    unsafe {
        let buffer = create(|name| gl::GenBuffers(1, name));
        gl::BindBuffer(target, buffer);
        gl::BufferData(target, bytes.len() as isize, bytes.as_mut_ptr().cast(), gl::STREAM_COPY);
        buffer
    }
}

/// A file of zeros, and a memory object of it.
fn import(len: u64) -> (File, u32) {
    unsafe {
        let file = File::from_raw_fd(libc::memfd_create(c"test".as_ptr(), libc::MFD_CLOEXEC));
        file.set_len(len).unwrap();
        let memory = create(|name| gl::CreateMemoryObjectsEXT(1, name));
        gl::ImportMemoryFdEXT(memory, len, gl::HANDLE_TYPE_OPAQUE_FD_EXT, file.try_clone().unwrap().into_raw_fd());
        (file, memory)
    }
}

#[test]
fn pinned_memory_is_read_to_its_last_byte_and_no_further() {
    let context = Context::new(4, 4);
    let memory = before_a_guard_page(16);
    let buffer = pin(memory);
    let vertex = "#version 330
        in vec3 given;
        uniform samplerBuffer texels;
        out vec4 shade;
        void main() { gl_Position = vec4(0.25, 0.25, 0, 1); shade = vec4(given, texelFetch(texels, 15).r); }";
    let fragment = "#version 330\nin vec4 shade; out vec4 color; void main() { color = shade; }";
    context.use_program(&[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)], &[c"given"]);
    unsafe {
        gl::TexBuffer(gl::TEXTURE_BUFFER, gl::R8, buffer);
        gl::BindBuffer(gl::ARRAY_BUFFER, buffer);
        gl::VertexAttribPointer(0, 3, gl::UNSIGNED_BYTE, gl::TRUE, 0, 13 as _);
        gl::EnableVertexAttribArray(0);
        for color in [[10, 20, 30], [40, 50, 60]] {
            memory[13..].copy_from_slice(&color);
            gl::DrawArrays(gl::POINTS, 0, 1);
            assert_eq!(context.pixel(2, 2), [color[0], color[1], color[2], color[2]]);
        }
        // The draw still reads the buffer, and yet the write must reach the program's memory.
        gl::DrawArrays(gl::POINTS, 0, 1);
        gl::BufferSubData(gl::ARRAY_BUFFER, 0, 16, [7_u8; 16].as_ptr().cast());
        gl::Finish();
        assert_eq!((&memory[..], context.pixel(2, 2)), (&[7; 16][..], [40, 50, 60, 60]));
        gl::BufferData(gl::ARRAY_BUFFER, 16, [9_u8; 16].as_ptr().cast(), gl::STATIC_DRAW);
    }
    assert_eq!((&memory[..], context.error()), (&[7; 16][..], gl::NO_ERROR));
    pin(&mut memory[1..]);
    assert_eq!(context.error(), gl::INVALID_OPERATION);
}

#[test]
fn a_texture_and_a_buffer_lie_in_an_imported_file() {
    let context = Context::new(2, 2);
    let (file, memory) = import(PAGE as u64);
    let read = |offset: u64| {
        let mut bytes = [0; 4];
        file.read_exact_at(&mut bytes, offset).unwrap();
        bytes
    };
    unsafe {
        let texture = create(|name| gl::CreateTextures(gl::TEXTURE_2D, 1, name));
        let buffer = create(|name| gl::CreateBuffers(1, name));
        gl::TextureStorageMem2DEXT(texture, 2, gl::RGBA8, 2, 2, memory, 128);
        gl::NamedBufferStorageMemEXT(buffer, 4, memory, 0);
        gl::DeleteMemoryObjectsEXT(1, &memory);
        gl::BindFramebuffer(gl::FRAMEBUFFER, create(|name| gl::GenFramebuffers(1, name)));
        gl::FramebufferTexture(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, texture, 0);
        gl::ClearColor(1.0, 0.0, 1.0, 1.0);
        // The second clear must not be skipped as one that changes nothing.
        for _ in 0..2 {
            gl::Clear(gl::COLOR_BUFFER_BIT);
            gl::Finish();
            assert_eq!(read(140), [255, 0, 255, 255]);
            file.write_all_at(&[1, 2, 3, 4], 140).unwrap();
            assert_eq!(context.pixel(1, 1), [1, 2, 3, 4]);
        }
        file.write_all_at(&[5, 6, 7, 8], 192).unwrap();
        gl::BindBuffer(gl::PIXEL_PACK_BUFFER, buffer);
        gl::GetTextureImage(texture, 1, gl::RGBA, gl::UNSIGNED_BYTE, 4, std::ptr::null_mut());
        gl::Finish();
        assert_eq!((read(0), context.error()), ([5, 6, 7, 8], gl::NO_ERROR));
        assert!(gl::MapNamedBuffer(buffer, gl::READ_ONLY).is_null());
    }
    assert_eq!(context.error(), gl::INVALID_OPERATION);
}

#[test]
fn an_import_stays_inside_its_file() {
    let context = Context::new(2, 2);
    let (file, memory) = import(256);
    unsafe {
        let texture = create(|name| gl::CreateTextures(gl::TEXTURE_2D, 1, name));
        for offset in [64, 4, u64::MAX - 63] {
            gl::TextureStorageMem2DEXT(texture, 1, gl::RGBA8, 8, 8, memory, offset);
            assert_eq!(context.error(), gl::INVALID_VALUE);
        }
        let (empty, descriptor) = (create(|name| gl::CreateMemoryObjectsEXT(1, name)), file.into_raw_fd());
        gl::ImportMemoryFdEXT(empty, 257, gl::HANDLE_TYPE_OPAQUE_FD_EXT, descriptor);
        assert_eq!((context.error(), libc::close(descriptor)), (gl::INVALID_VALUE, 0));
        gl::TextureStorageMem2DEXT(texture, 1, gl::RGBA8, 8, 8, empty, 0);
    }
    assert_eq!(context.error(), gl::INVALID_OPERATION);
}
