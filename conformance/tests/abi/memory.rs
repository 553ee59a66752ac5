//! Memory that runs out, and memory that is used again.

use std::ptr::null;

use conformance::gl;
use conformance::harness::Context;

use crate::core_profile::{buffer, contents, create, texture};
use crate::host::{SIDE, cap_process, draw, in_own_process, picture};

in_own_process! { memory:
    failed_allocations_leave_objects_usable => allocations;
    commands_whose_input_outgrows_memory_fail_and_the_context_goes_on => large_inputs;
    a_context_outlasts_the_last_byte_of_memory => exhaustion;
    shaders_that_outgrow_memory_fail_and_the_context_goes_on => large_shaders;
    new_storage_never_shows_old_memory => new_storage;
}

#[test]
#[ignore = "runs in its own process"]
fn allocations() {
    let expected = picture();
    cap_process(400 << 20);
    let context = Context::new(SIDE, SIDE);
    let (kept, image) = (buffer(&[1_u32, 2, 3]), create(|name| unsafe { gl::GenTextures(1, name) }));
    let commands: [&dyn Fn(); 4] = [
        &|| unsafe { gl::NamedBufferData(kept, 1 << 30, null(), gl::STATIC_DRAW) },
        &|| unsafe {
            gl::TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8 as i32, 16384, 16384, 0, gl::RGBA, gl::FLOAT, null())
        },
        &|| _ = texture(gl::TEXTURE_3D, gl::RGBA32F, [512, 512, 256]),
        &|| unsafe {
            gl::NamedRenderbufferStorageMultisample(
                create(|name| gl::CreateRenderbuffers(1, name)),
                8,
                gl::RGBA8,
                8192,
                4096,
            )
        },
    ];
    unsafe { gl::BindTexture(gl::TEXTURE_2D, image) };
    for command in commands {
        command();
        assert_eq!(context.error(), gl::OUT_OF_MEMORY);
    }
    assert_eq!(contents::<u32>(kept, 3), [1, 2, 3]);
    unsafe { gl::TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8 as i32, 4, 4, 0, gl::RGBA, gl::FLOAT, null()) };
    draw(&context);
    assert!(context.pixels() == expected && context.error() == gl::NO_ERROR);
}

#[test]
#[ignore = "runs in its own process"]
fn large_inputs() {
    let expected = picture();
    // Never written, so it counts against the cap but takes no memory.
    let mut large = vec![0_u32; 32 << 20];
    large[0] = 1;
    let address = large.as_mut_ptr();
    cap_process(304 << 20);
    let in_list = |commands: &dyn Fn()| unsafe {
        gl::NewList(1, gl::COMPILE);
        commands();
        gl::EndList();
    };
    let client_points = |count: i32| unsafe {
        gl::EnableClientState(gl::VERTEX_ARRAY);
        gl::VertexPointer(2, gl::SHORT, 0, address.cast());
        gl::DrawArrays(gl::POINTS, 0, count);
        gl::DisableClientState(gl::VERTEX_ARRAY);
    };
    let commands: [(&str, u32, &dyn Fn()); 7] = [
        ("names", gl::OUT_OF_MEMORY, &|| unsafe { gl::GenTextures(30 << 20, address) }),
        ("list names", gl::OUT_OF_MEMORY, &|| unsafe { assert_eq!(gl::GenLists(1 << 24), 0) }),
        ("a long list", gl::OUT_OF_MEMORY, &|| in_list(&|| client_points(6 << 20))),
        ("a long primitive", gl::OUT_OF_MEMORY, &|| unsafe {
            gl::Begin(gl::POINTS);
            (0..8 << 20).for_each(|_| gl::Vertex2f(0.0, 0.0));
            gl::End();
        }),
        ("client arrays", gl::OUT_OF_MEMORY, &|| client_points(30 << 20)),
        ("a long source", gl::OUT_OF_MEMORY, &|| unsafe {
            let piece = vec![b' '; 1 << 20];
            let (pieces, lengths) = ([piece.as_ptr().cast(); 1024], [1 << 20; 1024]);
            gl::ShaderSource(gl::CreateShader(gl::VERTEX_SHADER), 1024, pieces.as_ptr(), lengths.as_ptr());
        }),
        ("selection, which keeps no primitives", gl::NO_ERROR, &|| unsafe {
            let mut hits = [0; 8];
            gl::SelectBuffer(8, hits.as_mut_ptr());
            gl::RenderMode(gl::SELECT);
            client_points(1 << 20);
            assert_eq!(gl::RenderMode(gl::RENDER), 1);
        }),
    ];
    for (name, error, command) in commands {
        println!("{name}");
        let context = Context::new(SIDE, SIDE);
        command();
        assert_eq!((context.error(), unsafe { gl::IsList(1) }), (error, gl::FALSE));
        draw(&context);
        assert!(context.pixels() == expected && context.error() == gl::NO_ERROR);
    }
}

#[test]
#[ignore = "runs in its own process"]
fn new_storage() {
    cap_process(1 << 30);
    let context = Context::new(4, 4);
    for side in [4, 64, 512] {
        let len = (side * side) as usize;
        let mut words = vec![u32::MAX; len];
        unsafe {
            let [old_buffer, old_texture] = [buffer(&words), texture(gl::TEXTURE_2D, gl::RGBA8, [side, side, 1])];
            gl::ClearTexImage(old_texture, 0, gl::RGBA, gl::UNSIGNED_BYTE, words.as_ptr().cast());
            gl::Finish();
            gl::DeleteTextures(1, &old_texture);
            gl::NamedBufferData(old_buffer, 1, null(), gl::STATIC_DRAW);
            gl::NamedBufferData(old_buffer, 4 * len as isize, null(), gl::STATIC_DRAW);
            let new_texture = texture(gl::TEXTURE_2D, gl::RGBA8, [side, side, 1]);
            gl::GetTextureImage(new_texture, 0, gl::RGBA, gl::UNSIGNED_BYTE, 4 * len as i32, words.as_mut_ptr().cast());
            assert!(words.iter().chain(&contents::<u32>(old_buffer, len)).all(|&word| word == 0));
        }
    }
    assert_eq!(context.error(), gl::NO_ERROR);
}

#[test]
#[ignore = "runs in its own process"]
fn exhaustion() {
    // This thread first draws, and so first needs variables of its own, when no memory is left.
    let expected = std::thread::spawn(picture).join().unwrap();
    cap_process(400 << 20);
    let context = Context::new(SIDE, SIDE);
    let scatter = "#version 460
        void main() { gl_Position = vec4(vec2(gl_VertexID & 255, gl_VertexID >> 8 & 255) / 128.0 - 0.996, 0, 1); }";
    let green = "#version 460\nout vec4 color; void main() { color = vec4(0, 1, 0, 1); }";
    context.use_program(&[(gl::VERTEX_SHADER, scatter), (gl::FRAGMENT_SHADER, green)], &[]);
    let (kept, mut hogs, mut pixel) = (buffer(&[1_u32, 2, 3]), Vec::with_capacity(1 << 16), [0_u8; 4]);
    for size in (0..27).rev().map(|power| 1 << power) {
        while context.error() == gl::NO_ERROR {
            hogs.push(create(|name| unsafe { gl::CreateBuffers(1, name) }));
            unsafe { gl::NamedBufferData(hogs[hogs.len() - 1], size, null(), gl::STATIC_DRAW) };
        }
    }
    let drawn = [1 << 12, 1 << 22].map(|points| unsafe {
        gl::DrawArrays(gl::POINTS, 0, points);
        gl::ReadPixels(9, 9, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, pixel.as_mut_ptr().cast());
        (context.error(), pixel)
    });
    let refusal = (0..1 << 24).find_map(|_| {
        create(|name| unsafe { gl::CreateTextures(gl::TEXTURE_2D, 1, name) });
        Some(context.error()).filter(|&error| error != gl::NO_ERROR)
    });
    unsafe { gl::DeleteBuffers(hogs.len() as i32, hogs.as_ptr()) };
    assert_eq!(drawn, [gl::NO_ERROR, gl::OUT_OF_MEMORY].map(|error| (error, [0, 255, 0, 255])));
    assert_eq!(refusal, Some(gl::OUT_OF_MEMORY));
    assert_eq!(contents::<u32>(kept, 3), [1, 2, 3]);
    draw(&context);
    assert!(context.pixels() == expected && context.error() == gl::NO_ERROR);
}

/// Compiles, links and draws, and gives the first error with the number of its step.
fn first_error(context: &Context, body: &str) -> Option<(usize, u32)> {
    let source = format!("#version 150 compatibility\n{body}");
    unsafe {
        let (shader, program) = (gl::CreateShader(gl::FRAGMENT_SHADER), gl::CreateProgram());
        gl::ShaderSource(shader, 1, &source.as_ptr().cast(), &(source.len() as i32));
        gl::AttachShader(program, shader);
        let draw = || {
            gl::UseProgram(program);
            gl::DrawArrays(gl::POINTS, 0, 1);
            gl::Finish();
        };
        let steps: [&dyn Fn(); 3] = [&|| gl::CompileShader(shader), &|| gl::LinkProgram(program), &draw];
        let errors = steps.iter().map(|step| step()).map(|()| context.error());
        let first = errors.enumerate().find(|&(_, error)| error != gl::NO_ERROR);
        gl::UseProgram(0);
        gl::DeleteProgram(program);
        gl::DeleteShader(shader);
        first
    }
}

#[test]
#[ignore = "runs in its own process"]
fn large_shaders() {
    let expected = picture();
    let in_main = |body: String| {
        format!(
            "void main() {{ mat4 m = mat4(gl_FragCoord, gl_Color, gl_Color, gl_Color); {body} gl_FragColor = m[0] * m; }}"
        )
    };
    let doubling: String = (1..20).map(|next| format!("#define M{next} M{0} M{0}\n", next - 1)).collect();
    let cases = [
        ("tokens", in_main("m;".repeat(900_000)), Some(0)),
        ("macros", format!("#define M0 m;\n{doubling}{}", in_main("M19".to_owned())), Some(0)),
        ("inlined operations", in_main("m = inverse(m);".repeat(15_000)), Some(1)),
        ("the interpreter's code", in_main("m *= m;".repeat(3_500)), Some(2)),
        ("a shader that fits", in_main("m *= m;".repeat(200)), None),
    ];
    cap_process(450 << 20);
    let context = Context::new(SIDE, SIDE);
    for (name, body, step) in cases {
        assert_eq!(first_error(&context, &body), step.map(|step| (step, gl::OUT_OF_MEMORY)), "{name}");
    }
    let assembly = format!("!!ARBfp1.0\nTEMP a;{}END", "LIT a,a;".repeat(900_000));
    let (target, format) = (gl::FRAGMENT_PROGRAM_ARB, gl::PROGRAM_FORMAT_ASCII_ARB);
    unsafe { gl::ProgramStringARB(target, format, assembly.len() as i32, assembly.as_ptr().cast()) };
    assert_eq!(context.error(), gl::OUT_OF_MEMORY);
    draw(&context);
    assert!(context.pixels() == expected && context.error() == gl::NO_ERROR);
}
