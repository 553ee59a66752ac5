//! The raster position, rectangles of pixels, and reading them back.

use conformance::gl;
use conformance::harness::Context;

const CLEAR: [u8; 4] = [0; 4];
const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];

fn draw_row(pixels: &[[u8; 4]]) {
    unsafe { gl::DrawPixels(pixels.len() as i32, 1, gl::RGBA, gl::UNSIGNED_BYTE, pixels.as_ptr().cast()) };
}

#[test]
fn the_raster_position_is_transformed_and_clipped() {
    let context = Context::new(8, 4);
    unsafe {
        gl::Translatef(0.5, 0.0, 0.0);
        gl::Color4f(0.25, 0.5, 2.0, 1.0);
        gl::RasterPos3f(0.0, -0.5, 0.5);
        assert_eq!(context.floats(gl::CURRENT_RASTER_POSITION), [6.0, 1.0, 0.75, 1.0]);
        assert_eq!(context.floats(gl::CURRENT_RASTER_COLOR), [0.25, 0.5, 1.0, 1.0]);
        gl::RasterPos2f(0.6, 0.0);
    }
    draw_row(&[RED]);
    assert_eq!(context.integer(gl::CURRENT_RASTER_POSITION_VALID), 0);
    assert_eq!(context.pixels(), [CLEAR; 32]);
}

#[test]
fn drawn_pixels_are_zoomed_and_ignore_the_viewport_and_polygon_state() {
    let context = Context::new(6, 1);
    unsafe {
        gl::Viewport(0, 0, 1, 1);
        gl::Enable(gl::CULL_FACE);
        gl::CullFace(gl::FRONT_AND_BACK);
        gl::WindowPos2i(5, 0);
        gl::PixelZoom(-2.0, 1.0);
    }
    draw_row(&[RED, GREEN]);
    assert_eq!(context.pixels(), [CLEAR, GREEN, GREEN, RED, RED, CLEAR]);
}

#[test]
fn a_copy_may_overlap_its_source() {
    let context = Context::new(3, 1);
    draw_row(&[RED, GREEN]);
    unsafe {
        gl::WindowPos2i(1, 0);
        gl::CopyPixels(0, 0, 2, 1, gl::COLOR);
    }
    assert_eq!(context.pixels(), [RED, RED, GREEN]);
}

#[test]
fn a_bitmap_has_the_raster_colour_and_moves_the_raster_position() {
    let context = Context::new(4, 1);
    unsafe {
        gl::Color3f(1.0, 0.0, 0.0);
        gl::WindowPos2i(2, 0);
        gl::Color3f(0.0, 1.0, 0.0);
        gl::PixelStorei(gl::UNPACK_LSB_FIRST, 1);
        gl::PixelStorei(gl::UNPACK_SKIP_PIXELS, 2);
        gl::Bitmap(3, 1, 1.0, 0.0, 7.0, 0.5, &0b1_0100);
    }
    assert_eq!(context.pixels(), [CLEAR, RED, CLEAR, RED]);
    assert_eq!(context.floats(gl::CURRENT_RASTER_POSITION), [9.0, 0.5]);
}

#[test]
fn colour_indices_go_through_the_maps() {
    let context = Context::new(2, 1);
    unsafe {
        gl::PixelMapfv(gl::PIXEL_MAP_I_TO_R, 2, [1.0, 0.0].as_ptr());
        gl::PixelMapfv(gl::PIXEL_MAP_I_TO_G, 2, [0.0, 1.0].as_ptr());
        gl::PixelMapusv(gl::PIXEL_MAP_I_TO_A, 1, &u16::MAX);
        gl::PixelTransferi(gl::INDEX_OFFSET, 1);
        gl::DrawPixels(2, 1, gl::COLOR_INDEX, gl::SHORT, [6i16, -1].as_ptr().cast());
    }
    assert_eq!(context.pixels(), [GREEN, RED]);
}

#[test]
fn stencil_indices_are_masked_and_depths_are_scaled() {
    let _context = Context::new(1, 1);
    let (mut stencil, mut depth) = (0u32, 0f32);
    unsafe {
        gl::DrawPixels(1, 1, gl::STENCIL_INDEX, gl::UNSIGNED_INT, [0x1234u32].as_ptr().cast());
        gl::Enable(gl::DEPTH_TEST);
        gl::DepthFunc(gl::ALWAYS);
        gl::DrawPixels(1, 1, gl::DEPTH_COMPONENT, gl::FLOAT, [0.75f32].as_ptr().cast());
        gl::PixelTransferi(gl::INDEX_SHIFT, 4);
        gl::PixelTransferf(gl::DEPTH_SCALE, 0.5);
        gl::ReadPixels(0, 0, 1, 1, gl::STENCIL_INDEX, gl::UNSIGNED_INT, (&raw mut stencil).cast());
        gl::ReadPixels(0, 0, 1, 1, gl::DEPTH_COMPONENT, gl::FLOAT, (&raw mut depth).cast());
    }
    assert!(stencil == 0x340 && (depth - 0.375).abs() < 1e-6, "{stencil:#x}, {depth}");
}

#[test]
fn a_read_sums_luminance_and_leaves_alone_what_is_outside() {
    let _context = Context::new(1, 1);
    let mut rows = [[9u8; 4]; 3];
    draw_row(&[[10, 20, 40, 255]]);
    unsafe { gl::ReadPixels(-1, -1, 3, 3, gl::LUMINANCE, gl::UNSIGNED_BYTE, rows.as_mut_ptr().cast()) };
    assert_eq!(rows, [[9; 4], [9, 70, 9, 9], [9; 4]]);
}

#[test]
fn the_attribute_stacks_restore_only_their_groups() {
    let context = Context::new(4, 4);
    unsafe {
        gl::PushAttrib(gl::ENABLE_BIT | gl::PIXEL_MODE_BIT);
        gl::PushClientAttrib(gl::CLIENT_PIXEL_STORE_BIT);
        gl::Enable(gl::DEPTH_TEST);
        gl::DepthFunc(gl::GREATER);
        gl::PixelZoom(3.0, 3.0);
        gl::PixelStorei(gl::PACK_ALIGNMENT, 1);
        gl::EnableClientState(gl::COLOR_ARRAY);
        gl::PopClientAttrib();
        gl::PopAttrib();
    }
    let names = [gl::DEPTH_TEST, gl::DEPTH_FUNC, gl::ZOOM_X, gl::PACK_ALIGNMENT, gl::COLOR_ARRAY];
    assert_eq!(names.map(|name| context.integer(name)), [0, gl::GREATER as i32, 1, 4, 1]);
}
