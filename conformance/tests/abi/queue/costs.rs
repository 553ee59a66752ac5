//! Memory follows what a program keeps and touches, and the process's other limits are lived with.

use std::ptr::null;

use conformance::gl;
use conformance::harness::{Context, run_in_child};
use conformance::process::peak_megabytes;

use crate::core_profile::{buffer, create};
use crate::host::{SIDE, cap_process, picture};

#[test]
fn memory_stays_flat() {
    for test in ["replaced_storage", "deleted_programs"] {
        run_in_child(&format!("queue::costs::{test}"), &[("FERROGL_THREADS", "3")]);
    }
}

fn peak() -> f64 {
    peak_megabytes(std::process::id()).unwrap()
}

#[test]
#[ignore = "measures its own process"]
fn replaced_storage() {
    let (context, bytes) = (Context::new(1024, 1024), vec![255_u8; 4 << 20]);
    let (size, data) = (bytes.len() as isize, bytes.as_ptr().cast());
    let upload = || unsafe {
        gl::TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8 as i32, 1024, 1024, 0, gl::RGBA, gl::UNSIGNED_BYTE, data)
    };
    let ways: [&dyn Fn(); 4] = [
        &upload,
        &|| unsafe {
            gl::DeleteTextures(1, &1);
            gl::BindTexture(gl::TEXTURE_2D, 1);
            gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::LINEAR as i32);
            upload();
        },
        &|| unsafe { gl::BufferData(gl::ARRAY_BUFFER, size, data, gl::STREAM_DRAW) },
        &|| unsafe {
            gl::BufferData(gl::ARRAY_BUFFER, size, null(), gl::STREAM_DRAW);
            gl::BufferSubData(gl::ARRAY_BUFFER, 0, size / 2, data);
        },
    ];
    unsafe {
        gl::Enable(gl::TEXTURE_2D);
        gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::LINEAR as i32);
        gl::BindBuffer(gl::ARRAY_BUFFER, buffer(&bytes));
        gl::EnableClientState(gl::VERTEX_ARRAY);
        gl::VertexPointer(2, gl::SHORT, 0, null());
    }
    let before = peak();
    for (number, way) in ways.into_iter().enumerate() {
        for _ in 0..100 {
            way();
            unsafe { gl::DrawArrays(gl::POINTS, 0, 1) };
        }
        unsafe { gl::Finish() };
        assert!(peak() < before + 130.0, "way {number}: from {before} to {} MB", peak());
    }
    assert_eq!(context.error(), gl::NO_ERROR);
}

#[test]
#[ignore = "measures its own process"]
fn deleted_programs() {
    let (context, mut early) = (Context::new(8, 8), 0.0);
    for round in 0..60 {
        let lines: String = (0..600).map(|line| format!("c = c.yzwx * c + 0.{line}{round};")).collect();
        let source = format!("void main() {{ vec4 c = gl_FragCoord; {lines} gl_FragColor = c; }}");
        let program = context.use_program(&[(gl::FRAGMENT_SHADER, &source)], &[]);
        unsafe {
            gl::Rectf(-1.0, -1.0, 1.0, 1.0);
            gl::DeleteShader(create(|shader| gl::GetAttachedShaders(program, 1, &mut 0, shader)));
            gl::DeleteProgram(program);
            gl::Finish();
        }
        early = if round == 9 { peak() } else { early };
    }
    assert!(peak() < early + 15.0, "from {early} to {} MB", peak());
}

#[test]
fn faces_far_apart_in_client_arrays_draw_the_vertices_that_they_name() {
    const VERTICES: usize = 200_000;
    let context = Context::new(8, 8);
    let mut places = vec![[f32::NAN; 2]; VERTICES];
    let indices = [VERTICES as u32 - 1, 7, 90_000];
    indices
        .iter()
        .zip([[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]])
        .for_each(|(&index, place)| places[index as usize] = place);
    // The first can have its vertices numbered anew, and the second would see that.
    for (green, expected) in [("1.0", 255), ("float(gl_VertexID == 90000)", 255), ("float(gl_VertexID == 2)", 0)] {
        let source = format!(
            "#version 330 compatibility\nvoid main() {{ gl_Position = gl_Vertex; gl_FrontColor = vec4(1, {green}, 0, 1); }}"
        );
        context.use_program(&[(gl::VERTEX_SHADER, &source)], &[]);
        for faces in [1, 100] {
            unsafe {
                gl::Clear(gl::COLOR_BUFFER_BIT);
                gl::ShadeModel(gl::FLAT);
                gl::EnableClientState(gl::VERTEX_ARRAY);
                gl::VertexPointer(2, gl::FLOAT, 0, places.as_ptr().cast());
                gl::DrawElements(
                    gl::TRIANGLES,
                    3 * faces as i32,
                    gl::UNSIGNED_INT,
                    indices.repeat(faces).as_ptr().cast(),
                );
            }
            assert!(context.pixels().iter().all(|&pixel| pixel == [255, expected, 0, 255]), "{green}, {faces} faces");
        }
    }
}

#[test]
fn the_limits_of_the_process_are_lived_with() {
    run_in_child("queue::costs::no_thread", &[("FERROGL_THREADS", "3")]);
    run_in_child("queue::costs::large_arrays", &[("FERROGL_THREADS", "3")]);
    run_in_child("queue::costs::stopped", &[("FERROGL_THREADS", "2"), ("FERROGL_SHADER_BUDGET", "1")]);
}

#[test]
#[ignore = "limits its own process"]
fn no_thread() {
    const NOBODY: u32 = 65534;
    let context = Context::new(SIDE, SIDE);
    unsafe {
        assert!(libc::getuid() != 0 || libc::setuid(NOBODY) == 0);
        assert_eq!(libc::setrlimit(libc::RLIMIT_NPROC, &libc::rlimit { rlim_cur: 1, rlim_max: 1 }), 0);
    }
    assert!(std::thread::Builder::new().spawn(|| ()).is_err());
    drop(context);
    picture();
}

#[test]
#[ignore = "limits its own process"]
fn large_arrays() {
    let (expected, context) = (picture(), Context::new(SIDE, SIDE));
    let source = "#version 460
        layout(local_size_x = 1024) in;
        layout(binding = 0) buffer Words { uint words[]; };
        void main() { uint own[200000], i = gl_LocalInvocationIndex; own[i] = i; words[i] = own[words[i]]; }";
    context.use_program(&[(gl::COMPUTE_SHADER, source)], &[]);
    cap_process(600 << 20);
    unsafe {
        gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, buffer(&[0_u32; 1024]));
        gl::DispatchCompute(4, 1, 1);
        gl::Finish();
    }
    assert_eq!(context.error(), gl::OUT_OF_MEMORY);
    assert!(picture() == expected);
}

#[test]
#[ignore = "stops its own process"]
fn stopped() {
    let context = Context::new(SIDE, SIDE);
    let source = "#version 460 compatibility
        layout(location = 0) uniform int turns;
        void main() { vec2 z = gl_FragCoord.xy; for (int i = 0; i < turns; i++) z = fract(z.yx * 1.1 + 0.3); gl_FragColor = z.xyxy; }";
    context.use_program(&[(gl::FRAGMENT_SHADER, source)], &[]);
    let script = format!("sleep 0.1; kill -STOP {0}; sleep 1.5; kill -CONT {0}", std::process::id());
    let mut stopper = std::process::Command::new("sh").args(["-c", &script]).spawn().unwrap();
    while stopper.try_wait().unwrap().is_none() {
        unsafe {
            gl::Uniform1i(0, 200_000);
            gl::Rectf(0.0, 0.0, 0.1, 0.1);
            gl::Finish();
        }
    }
    assert_eq!(context.error(), gl::NO_ERROR);
}
