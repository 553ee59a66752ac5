//! Images made from textures and renderbuffers (EGL 1.5 §3.9).

use std::sync::Arc;

use gl_core::{ImageError, ImageSource, gl};

use super::display::EglDisplay;
use super::names::*;
use super::{EglResult, call, require_known, succeeds};
use crate::platform::attributes::Attributes;
use crate::platform::{current, handles};

fn parse_source(target: i32, name: u32, attributes: &Attributes) -> EglResult<ImageSource> {
    require_known(attributes, &[GL_TEXTURE_LEVEL, GL_TEXTURE_ZOFFSET, IMAGE_PRESERVED], BAD_PARAMETER)?;
    let [level, slice] = [GL_TEXTURE_LEVEL, GL_TEXTURE_ZOFFSET].map(|name| attributes.get(name).unwrap_or(0) as u32);
    let (target, layer) = match target {
        GL_RENDERBUFFER => return Ok(ImageSource::Renderbuffer(name)),
        GL_TEXTURE_2D => (gl::TEXTURE_2D, 0),
        GL_TEXTURE_3D => (gl::TEXTURE_3D, slice),
        GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            (gl::TEXTURE_CUBE_MAP, (target - GL_TEXTURE_CUBE_MAP_POSITIVE_X) as u32)
        }
        _ => return Err(BAD_PARAMETER),
    };
    Ok(ImageSource::Texture { name, target, level: level as usize, layer })
}

fn create(display: usize, context: usize, target: i32, buffer: usize, attributes: &Attributes) -> EglResult<usize> {
    let display = EglDisplay::initialized(display)?;
    let source = parse_source(target, buffer as u32, attributes)?;
    let context = display.contexts.get(context).ok_or(BAD_CONTEXT)?;
    let handle = handles::fresh();
    current::flush();
    let image = context.context.shared.export_image(source, handle).map_err(|error| match error {
        ImageError::BadSource => BAD_PARAMETER,
        ImageError::NoSuchLevel => BAD_MATCH,
        ImageError::AlreadyShared => BAD_ACCESS,
    })?;
    display.images.insert(handle, Arc::new(image));
    Ok(handle)
}

/// `eglCreateImage`.
pub unsafe extern "C" fn create_image(
    display: usize,
    context: usize,
    target: i32,
    buffer: usize,
    list: *const isize,
) -> usize {
    call(c"eglCreateImage", display, || {
        // SAFETY: EGL's contract for the list.
        create(display, context, target, buffer, &unsafe { Attributes::read(list, NONE) })
    })
}

/// `eglCreateImageKHR`.
pub unsafe extern "C" fn create_image_khr(
    display: usize,
    context: usize,
    target: i32,
    buffer: usize,
    list: *const i32,
) -> usize {
    call(c"eglCreateImageKHR", display, || {
        // SAFETY: EGL's contract for the list.
        create(display, context, target, buffer, &unsafe { Attributes::read(list, NONE) })
    })
}

/// `eglDestroyImage{,KHR}`.
pub extern "C" fn destroy_image(display: usize, image: usize) -> u32 {
    succeeds(c"eglDestroyImage", image, || {
        EglDisplay::initialized(display)?.images.remove(image).map(drop).ok_or(BAD_PARAMETER)
    })
}
