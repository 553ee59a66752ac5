//! OSMesa, which draws into the program's memory.

use conformance::gl;
use conformance::harness::Context;

use crate::foreign::{DRIVER, call};

const ARGB: u32 = 2;
const ROW_LENGTH: i32 = 0x10;
const Y_UP: i32 = 0x11;

fn create(format: u32) -> usize {
    // It loads the bindings.
    drop(Context::new(1, 1));
    call!(DRIVER.OSMesaCreateContext(format, 0))
}

fn make_current<T>(context: usize, buffer: &mut [T], ty: u32, [width, height]: [i32; 2]) -> bool {
    call!(DRIVER.OSMesaMakeCurrent(context, buffer.as_mut_ptr(), ty, width, height)) as u8 == 1
}

fn paint_bottom_half() {
    unsafe {
        gl::Color4ub(10, 20, 30, 40);
        gl::Recti(-1, -1, 1, 0);
    }
}

#[test]
fn each_format_and_type_has_its_layout_and_undrawn_pixels_stay() {
    fn drawn<T: Copy>(format: u32, ty: u32, mut buffer: [T; 2]) -> [T; 2] {
        assert!(make_current(create(format), &mut buffer, ty, [1, 2]));
        paint_bottom_half();
        unsafe { gl::Finish() };
        call!(DRIVER.OSMesaMakeCurrent(0, 0, 0, 0, 0));
        buffer
    }
    assert_eq!(drawn(ARGB, gl::UNSIGNED_BYTE, [[7_u8; 4]; 2]), [[40, 10, 20, 30], [7; 4]]);
    assert_eq!(drawn(gl::RGB, gl::UNSIGNED_BYTE, [[7_u8; 3]; 2]), [[10, 20, 30], [7; 3]]);
    assert_eq!(drawn(gl::RGB, gl::UNSIGNED_SHORT, [[7_u16; 3]; 2]), [[2570, 5140, 7710], [7; 3]]);
    assert_eq!(drawn(5, gl::UNSIGNED_SHORT_5_6_5, [7_u16; 2]), [1 << 11 | 5 << 5 | 4, 7]);
    let floats = drawn(gl::RGBA, gl::FLOAT, [[7.0_f32; 4]; 2]);
    assert_eq!((floats[0].map(|value| (value * 255.0).round()), floats[1]), ([10.0, 20.0, 30.0, 40.0], [7.0; 4]));
}

#[test]
fn rows_can_be_longer_and_run_from_the_top() {
    let mut buffer = [[0_u8; 4]; 4];
    assert!(make_current(create(gl::RGBA), &mut buffer, gl::UNSIGNED_BYTE, [1, 2]));
    call!(DRIVER.OSMesaPixelStore(ROW_LENGTH, 3));
    call!(DRIVER.OSMesaPixelStore(Y_UP, 0));
    paint_bottom_half();
    unsafe { gl::Flush() };
    assert_eq!(buffer.map(|pixel| pixel[0]), [0, 0, 0, 10]);
}

#[test]
fn a_buffer_is_left_alone_once_another_is_made_current() {
    let (context, mut first, mut second) = (create(gl::RGBA), [0_u32; 2], [0_u32; 2]);
    assert!(make_current(context, &mut first, gl::UNSIGNED_BYTE, [1, 2]));
    paint_bottom_half();
    assert!(make_current(context, &mut second, gl::UNSIGNED_BYTE, [1, 2]));
    paint_bottom_half();
    unsafe { gl::Finish() };
    call!(DRIVER.OSMesaDestroyContext(context));
    assert_eq!((first, second), ([0, 0], [u32::from_le_bytes([10, 20, 30, 40]), 0]));
    assert_eq!(call!(DRIVER.OSMesaGetCurrentContext()), 0);
}

#[test]
fn the_depth_buffer_can_be_fetched() {
    let (context, mut buffer) = (create(gl::RGBA), [0_u32; 2]);
    assert!(make_current(context, &mut buffer, gl::UNSIGNED_BYTE, [1, 2]));
    unsafe {
        gl::Enable(gl::DEPTH_TEST);
        gl::Clear(gl::DEPTH_BUFFER_BIT);
    }
    paint_bottom_half();
    let (mut width, mut height, mut bytes, mut depths) = (0, 0, 0, std::ptr::null::<[u32; 2]>());
    call!(DRIVER.OSMesaGetDepthBuffer(context, &raw mut width, &raw mut height, &raw mut bytes, &raw mut depths));
    assert_eq!([width, height, bytes], [1, 2, 4]);
    assert_eq!(unsafe { *depths }.map(|depth| (depth >> 15).div_ceil(2)), [1 << 15, 1 << 16]);
}

#[test]
fn attributes_give_a_core_context_and_bad_arguments_are_refused() {
    let mut buffer = [0_u32; 1];
    assert!(!make_current(create(gl::RGBA), &mut buffer, gl::INT, [1, 1]));
    assert!(!make_current(create(gl::RGBA), &mut buffer, gl::UNSIGNED_BYTE, [0, 1]));
    assert_eq!(create(gl::COLOR_INDEX), 0);
    let attributes = [0x33, 0x34, 0x36, 3, 0x37, 3, 0];
    assert!(make_current(
        call!(DRIVER.OSMesaCreateContextAttribs(attributes.as_ptr(), 0)),
        &mut buffer,
        gl::UNSIGNED_BYTE,
        [1, 1]
    ));
    let mut profile = 0;
    unsafe { gl::GetIntegerv(gl::CONTEXT_PROFILE_MASK, &mut profile) };
    assert_eq!(profile as u32, gl::CONTEXT_CORE_PROFILE_BIT);
}

#[test]
fn a_picture_of_32768_a_side_is_drawn_to_its_end() {
    const LONG: usize = 32768;
    for axis in 0..2 {
        let (context, mut buffer, mut size) = (create(gl::RGBA), vec![0_u32; LONG * 2], [2; 2]);
        size[axis] = LONG as i32 + 1;
        assert!(!make_current(context, &mut buffer, gl::UNSIGNED_BYTE, size));
        size[axis] -= 1;
        assert!(make_current(context, &mut buffer, gl::UNSIGNED_BYTE, size));
        let draw = |mode: u32, red: u8, corners: &[[f32; 2]]| unsafe {
            gl::Color4ub(red, 0, 0, 0);
            gl::Begin(mode);
            corners.iter().for_each(|corner| gl::Vertex2f(corner[axis], corner[1 - axis]));
            gl::End();
        };
        unsafe {
            gl::Viewport(0, 0, size[0], size[1]);
            gl::Ortho(0.0, size[0].into(), 0.0, size[1].into(), -1.0, 1.0);
            // Far beyond the picture, so that it is clipped.
            draw(gl::TRIANGLES, 1, &[[-1e5, -4.0], [1e5, -4.0], [0.0, 40.0]]);
            // Its long edge crosses the first row's centres at three quarters of the length.
            draw(gl::TRIANGLES, 2, &[[0.0, 0.0], [32768.0, 0.0], [0.0, 2.0]]);
            draw(gl::LINES, 3, &[[30000.0, 0.5], [30100.0, 0.5]]);
            draw(gl::POINTS, 4, &[[32767.5, 0.5]]);
            gl::Finish();
        }
        let first_row: Vec<u32> = buffer.iter().copied().step_by(1 + axis).take(LONG).collect();
        let runs: Vec<(u32, usize)> = first_row.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect();
        assert_eq!(runs, [(2, 24576), (1, 5424), (3, 100), (1, 2667), (4, 1)]);
        call!(DRIVER.OSMesaDestroyContext(context));
    }
}
