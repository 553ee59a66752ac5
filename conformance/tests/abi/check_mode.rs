//! What check mode reports, and the near misses that it must not.

use std::ptr::null;

use conformance::gl;
use conformance::harness::{Context, run_in_child};

use crate::core_profile::{COVER, buffer, contents, context, create, texture};

/// The reports of a case with its fault, having checked that its near miss has none.
#[track_caller]
fn reports(case: &str) -> Vec<String> {
    let run = |fault: &str| {
        let output = run_in_child("check_mode::run_case", &[("FERROGL_CHECK", "1"), ("CASE", case), ("FAULT", fault)]);
        output.lines().filter_map(|line| Some(line.split_once("FerroGL: check: ")?.1.to_owned())).collect::<Vec<_>>()
    };
    assert_eq!(run(""), [""; 0], "the near miss of {case}");
    run("1")
}

#[track_caller]
fn assert_one_report(case: &str, parts: &[&str]) {
    let reports = reports(case);
    assert!(reports.len() == 1 && parts.iter().all(|part| reports[0].contains(part)), "{case}: {reports:#?}");
}

#[test]
fn errors_and_leniency_are_reported() {
    assert_one_report("error", &["error: glLineWidth: GL_INVALID_VALUE"]);
    assert_one_report("leniency", &["leniency: glLinkProgram: program", "tint"]);
}

#[test]
fn vertices_that_a_draw_has_no_right_to_are_reported() {
    assert_one_report("negative", &["index: glDrawElementsBaseVertex: vertex -1, at position 0, is negative"]);
    assert_one_report("past", &["index: ", "vertex 3, at position 2, is past the end of buffer 1 \"corners\""]);
    assert_one_report("indices", &["index: glDrawElements: its indices, bytes 0 to 8, run past the 6 of buffer 2"]);
    assert_one_report(
        "range",
        &["range: glDrawRangeElements: the index of vertex 2, at position 2, is outside 0 to 1"],
    );
}

#[test]
fn only_lookups_that_happen_are_reported() {
    let place = "at line 4, in pixel (7, ";
    assert_one_report("incomplete", &["incomplete: glDrawArrays: ", "\"subject\" samples texture 0 at unit 0", place]);
    assert_one_report("one texel", &["incomplete: ", "at line 5, in pixel ("]);
    assert_one_report("loop", &["feedback-loop: ", "texture 1 \"canvas\"", "at line 4, in pixel ("]);
}

#[test]
fn a_lookup_that_names_its_level_is_at_fault_for_that_level_alone() {
    assert_one_report("drawn level", &["feedback-loop: ", "at line 4, in pixel (3, "]);
    assert_one_report("stored level", &["GL_TEXTURE_FETCH_BARRIER_BIT", "at line 4, in pixel (7, "]);
}

#[test]
fn a_fragment_may_fetch_the_texel_that_it_alone_writes() {
    assert_one_report("neighbour", &["feedback-loop: ", "at line 4, in pixel (7, "]);
    assert_one_report("own texel twice", &["feedback-loop: "]);
}

#[test]
fn reads_that_lack_their_barrier_are_reported() {
    assert_one_report("storage", &["barrier: glDispatchCompute: ", "buffer 1", "GL_SHADER_STORAGE_BARRIER_BIT"]);
    assert_one_report("halves", &["GL_SHADER_STORAGE_BARRIER_BIT", "at line 3, in work group (0, 0, 0)"]);
    assert_one_report("only reads", &["GL_SHADER_STORAGE_BARRIER_BIT", "at line 4, in pixel (7, "]);
    assert_one_report("image load", &["GL_SHADER_IMAGE_ACCESS_BARRIER_BIT", "at line 4, in pixel (7, "]);
    assert_one_report("read-back", &["barrier: glGetNamedBufferSubData: ", "GL_BUFFER_UPDATE_BARRIER_BIT"]);
    assert_one_report("attributes", &["barrier: glDrawArrays: ", "GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT"]);
    assert_one_report("image", &["barrier: glDrawArrays: ", "GL_TEXTURE_FETCH_BARRIER_BIT", "at line 4"]);
}

#[test]
fn undefined_behaviour_in_shaders_is_reported_with_its_line_and_pixel() {
    assert_one_report("array", &["bounds: glDrawArrays: the fragment shader of program", "line 4, in pixel (7, "]);
    assert_one_report("buffer", &["bounds: ", "outside a buffer at line 4"]);
    assert_one_report("uninitialized", &["uninitialized: ", "line 5, in pixel (7, "]);
    assert_one_report("left early", &["uninitialized: ", "line 5, in pixel (7, "]);
    assert_one_report("element", &["uninitialized: ", "line 5, in pixel (7, "]);
    for case in ["out parameter", "no return", "each turn"] {
        assert_one_report(case, &["uninitialized: ", "line 5, in pixel (7, "]);
    }
    assert_one_report("shared", &["uninitialized: ", "line 3, in work group"]);
    assert_one_report("shared counter", &["uninitialized: ", "line 3, in work group"]);
    assert_one_report("last word", &["outside a buffer at line 4, in pixel (7, "]);
    assert_one_report("nan", &["nan: ", "line 4, in pixel (7, "]);
    assert_one_report("nan, then numbers", &["nan: ", "a colour at line 4, in pixel (7, "]);
    assert_one_report("nan depth", &["nan: ", "the depth at line 4, in pixel (7, "]);
}

#[test]
fn a_report_has_a_backtrace_and_reaches_the_log_and_the_debug_output() {
    let log = crate::ways_in::scratch("check-log").join("log");
    let variables = [("CASE", "nan"), ("FAULT", "1"), ("FERROGL_CHECK_LOG", log.to_str().unwrap())];
    let run =
        |kinds: &str| run_in_child("check_mode::run_case", &[&variables[..], &[("FERROGL_CHECK", kinds)]].concat());
    for kinds in ["", "0", "-nan"] {
        assert!(!run(kinds).contains("NaN") && !log.exists(), "{kinds}");
    }
    let output = run("-error");
    assert!(output.contains("    from abi::check_mode::") && output.contains("debug output: glDrawArrays"), "{output}");
    let lines = std::fs::read_to_string(log).unwrap();
    assert!(lines.starts_with("nan\tglDrawArrays") && lines.lines().count() == 1, "{lines}");
}

#[test]
fn checking_changes_no_pixel() {
    let picture = |case: &str, kinds: &str| {
        let output = run_in_child("check_mode::run_case", &[("FERROGL_CHECK", kinds), ("CASE", case), ("FAULT", "")]);
        output.lines().find_map(|line| Some(line.split_once("pixels: ")?.1.to_owned())).unwrap()
    };
    for case in ["array", "uninitialized", "nan", "image"] {
        assert_eq!(picture(case, "1"), picture(case, "0"), "{case}");
    }
}

fn label(kind: u32, name: u32, text: &str) {
    unsafe { gl::ObjectLabel(kind, name, text.len() as i32, text.as_ptr().cast()) };
}

/// Draws twice, since a report must come once. `body` starts at line 4, and `x` is the pixel's.
fn shade(context: &Context, declarations: &str, body: &str, given: i32) {
    shade_times(context, declarations, body, given, 2);
}

fn shade_times(context: &Context, declarations: &str, body: &str, given: i32, times: i32) {
    let source = format!(
        "#version 460\nlayout(location = 0) uniform int given; out vec4 color; {declarations}\n\
         void main() {{ int x = int(gl_FragCoord.x);\n{body} }}"
    );
    let program = context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, &source)], &[]);
    label(gl::PROGRAM, program, "subject");
    unsafe {
        gl::Uniform1i(0, given);
        (0..times).for_each(|_| gl::DrawArrays(gl::TRIANGLES, 0, 3));
    }
}

/// Three vertices in buffer 1, and the indices 0, 1 and 2 in buffer 2.
fn triangle(context: &Context) {
    let vertex = "#version 460\nin vec2 corner; void main() { gl_Position = vec4(corner, 0, 1); }";
    let fragment = "#version 460\nout vec4 color; void main() { color = vec4(1); }";
    context.use_program(&[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)], &[c"corner"]);
    label(gl::BUFFER, context.buffer(gl::ARRAY_BUFFER, &[0.0f32, 0.0, 1.0, 0.0, 0.0, 1.0]), "corners");
    context.buffer(gl::ELEMENT_ARRAY_BUFFER, &[0u16, 1, 2]);
    unsafe {
        gl::VertexAttribPointer(0, 2, gl::FLOAT, 0, 0, null());
        gl::EnableVertexAttribArray(0);
    }
}

/// Adds one to two words of the storage buffer from `first` on.
fn increment(context: &Context, first: u32) {
    let source = format!(
        "#version 460\nlayout(local_size_x = 2) in; layout(std430, binding = 0) buffer Data {{ uint words[]; }};
        void main() {{ words[{first}u + gl_LocalInvocationIndex] += 1u; }}"
    );
    context.use_program(&[(gl::COMPUTE_SHADER, &source)], &[]);
    unsafe { gl::DispatchCompute(1, 1, 1) };
}

#[test]
#[ignore = "runs in a child process"]
fn run_case() {
    let (context, case) = (context(), std::env::var("CASE").unwrap());
    let fault = i32::from(!std::env::var("FAULT").unwrap().is_empty());
    // With the fault, every barrier but the right one is given.
    let barrier = |bit: u32| unsafe { gl::MemoryBarrier(if fault == 0 { bit } else { 0x2fef & !bit }) };
    let store_in = |name: u32| unsafe { gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, name) };
    let sampler = "uniform sampler2D image;";
    unsafe {
        gl::Enable(gl::DEBUG_OUTPUT);
        match &case[..] {
            "error" => (0..3).for_each(|width| gl::LineWidth(if fault == 0 { 1.0 } else { -width as f32 })),
            "leniency" => {
                let output = if fault == 0 { "out vec4 tint;" } else { "" };
                let vertex = format!("#version 330\n{output} void main() {{ gl_Position = vec4(0); }}");
                let fragment = "#version 330\nin vec4 tint; out vec4 color; void main() { color = tint; }";
                context.use_program(&[(gl::VERTEX_SHADER, &vertex), (gl::FRAGMENT_SHADER, fragment)], &[]);
            }
            "negative" | "past" => {
                triangle(&context);
                gl::DrawElementsBaseVertex(
                    gl::TRIANGLES,
                    3,
                    gl::UNSIGNED_SHORT,
                    null(),
                    if case == "past" { fault } else { -fault },
                );
            }
            "indices" => {
                triangle(&context);
                gl::DrawElements(gl::POINTS, 3 + fault, gl::UNSIGNED_SHORT, null());
            }
            "range" => {
                triangle(&context);
                gl::DrawRangeElements(gl::TRIANGLES, 0, 2 - fault as u32, 3, gl::UNSIGNED_SHORT, null());
                gl::DrawElements(gl::TRIANGLES, 3, gl::UNSIGNED_SHORT, null());
            }
            "incomplete" => {
                shade(&context, sampler, "color = vec4(0); if (x + given > 7) color = texture(image, vec2(0));", fault)
            }
            "one texel" => {
                let body =
                    "color = vec4(textureSize(image, 0).x);\nif (given > 0) color += texelFetch(image, ivec2(0), 0);";
                shade(&context, sampler, body, fault)
            }
            "loop" | "neighbour" | "own texel twice" => {
                let [canvas, other] = [0; 2].map(|_| texture(gl::TEXTURE_2D, gl::RGBA8, [8, 8, 1]));
                label(gl::TEXTURE, canvas, "canvas");
                gl::BindFramebuffer(gl::FRAMEBUFFER, create(|name| gl::CreateFramebuffers(1, name)));
                gl::FramebufferTexture(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, canvas, 0);
                let sampled = if fault == 0 && case == "loop" { other } else { canvas };
                gl::BindTextures(0, 2, [sampled, canvas].as_ptr());
                let fetch = "color = texelFetch(image, ivec2(x - x / 7 * given, gl_FragCoord.y), 0) + 0.5;";
                match &case[..] {
                    "loop" => shade(&context, sampler, "color = texture(image, vec2(given));", 0),
                    "neighbour" => shade_times(&context, sampler, fetch, fault, 1),
                    _ => shade_times(&context, sampler, fetch, 0, 1 + fault),
                }
            }
            "drawn level" | "stored level" => {
                let name = create(|name| gl::CreateTextures(gl::TEXTURE_2D, 1, name));
                gl::TextureStorage2D(name, 4, gl::RGBA8, 8, 8);
                gl::BindTextureUnit(0, name);
                if case == "drawn level" {
                    gl::BindFramebuffer(gl::FRAMEBUFFER, create(|name| gl::CreateFramebuffers(1, name)));
                    gl::FramebufferTexture(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, name, 1);
                    shade(&context, sampler, "color = textureLod(image, vec2(0), x / 3 * given);", fault);
                } else {
                    gl::BindImageTexture(0, name, 1, 0, 0, gl::WRITE_ONLY, gl::RGBA8);
                    let store = "imageStore(target, ivec2(0), color = vec4(given));";
                    shade(&context, "writeonly uniform image2D target;", store, 1);
                    shade(&context, sampler, "color = texelFetch(image, ivec2(0), x / 7 * given);", fault);
                }
            }
            "image load" => {
                gl::BindImageTexture(
                    0,
                    texture(gl::TEXTURE_2D, gl::RGBA8, [8, 8, 1]),
                    0,
                    0,
                    0,
                    gl::READ_WRITE,
                    gl::RGBA8,
                );
                let image = "layout(rgba8) uniform image2D target;";
                shade(&context, image, "imageStore(target, ivec2(7, gl_FragCoord.y), color = vec4(given));", 1);
                barrier(gl::SHADER_IMAGE_ACCESS_BARRIER_BIT);
                shade(&context, image, "color = imageLoad(target, ivec2(x, given));", 0);
            }
            "storage" => {
                store_in(buffer(&[0u32; 4]));
                increment(&context, 0);
                barrier(gl::SHADER_STORAGE_BARRIER_BIT);
                increment(&context, 0);
            }
            "only reads" => {
                store_in(buffer(&[0u32; 9]));
                increment(&context, 7);
                barrier(gl::SHADER_STORAGE_BARRIER_BIT);
                let block = "layout(std430, binding = 0) readonly buffer Data { uint words[]; };";
                shade(&context, block, "color = vec4(words[x + given]);", 0);
            }
            "halves" => {
                store_in(buffer(&[0u32; 4]));
                increment(&context, 0);
                increment(&context, 2 - fault as u32);
            }
            "read-back" => {
                store_in(buffer(&[0u32; 4]));
                increment(&context, 0);
                barrier(gl::BUFFER_UPDATE_BARRIER_BIT);
                assert_eq!(contents::<u32>(1, 4), [1, 1, 0, 0]);
            }
            "attributes" => {
                triangle(&context);
                let program = context.integer(gl::CURRENT_PROGRAM) as u32;
                store_in(1);
                increment(&context, 0);
                barrier(gl::VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
                gl::UseProgram(program);
                gl::DrawArrays(gl::TRIANGLES, 0, 3);
            }
            "image" => {
                let name = texture(gl::TEXTURE_2D, gl::RGBA8, [8, 8, 1]);
                gl::BindImageTexture(0, name, 0, 0, 0, gl::WRITE_ONLY, gl::RGBA8);
                let store = "imageStore(target, ivec2(gl_FragCoord), color = vec4(x + given) / 8.0);";
                shade(&context, "writeonly uniform image2D target;", store, 0);
                barrier(gl::TEXTURE_FETCH_BARRIER_BIT);
                gl::BindTextureUnit(0, name);
                shade(&context, sampler, "color = texelFetch(image, ivec2(x, given), 0);", 0);
            }
            "array" => shade(
                &context,
                "const float steps[8] = { .1, .2, .3, .4, .5, .6, .7, .8 };",
                "color = vec4(steps[x + given]);",
                fault,
            ),
            "buffer" => {
                store_in(buffer(&[0.5f32; 8]));
                shade(
                    &context,
                    "layout(std430, binding = 0) buffer Data { float steps[]; };",
                    "color = vec4(steps[x + given]);",
                    fault,
                );
            }
            "uninitialized" => {
                shade(&context, "", "float level; if (x + given < 8) level = 0.1 * x;\ncolor = vec4(level);", fault)
            }
            "left early" => {
                let search = "float level; for (int i = 0; ; i++) { if (i == 8) break; if (i == x + given) { level = 0.1; break; } }";
                shade(&context, "", &format!("{search}\nfloat copy = level;\ncolor = vec4(copy);"), fault)
            }
            "element" => {
                let fill = "float levels[9]; for (int i = 0; i < 8; i++) levels[i] = 0.1 * i;";
                shade(&context, "", &format!("{fill}\ncolor = vec4(levels[x + given]);"), fault)
            }
            "out parameter" => {
                let function = "void find(int x, out float level) { if (x < 8) level = 0.1; }";
                shade(&context, function, "float level = 0.0;\nfind(x + given, level); color = vec4(level);", fault)
            }
            "no return" => {
                let function = "float find(int x) { if (x < 8) return 0.1; }";
                shade(&context, function, "\ncolor = vec4(find(x + given));", fault)
            }
            "each turn" => {
                let turn = "float level; if (i == 0 || x + given < 8) level = 0.1;\ncolor += level;";
                shade(&context, "", &format!("color = vec4(0); for (int i = 0; i < 2; i++) {{ {turn} }}"), fault)
            }
            "shared" | "shared counter" => {
                store_in(buffer(&[0u32; 4]));
                let read = if case == "shared" { "sums[3 - x]" } else { "atomicAdd(sums[3], 1)" };
                let source = format!(
                    "#version 460\nlayout(local_size_x = 4) in; shared int sums[4]; layout(std430) buffer Data {{ int words[]; }};
                    void main() {{ uint x = gl_LocalInvocationIndex; if (x + {fault} < 4) sums[x] = 1; barrier(); words[x] = {read}; }}"
                );
                context.use_program(&[(gl::COMPUTE_SHADER, &source)], &[]);
                gl::DispatchCompute(2, 1, 1);
            }
            "last word" => {
                store_in(buffer(&[0.5f32; 35]));
                let block = "layout(std430, binding = 0) buffer Data { vec4 steps[]; };";
                shade(&context, block, "color = steps[x + given];", fault);
            }
            "nan" => shade(&context, "", "color = vec4(sqrt(float(7 - x - given)) / 3.0);", fault),
            "nan, then numbers" => {
                let body = "modf(sqrt(float(7 - x - given)), color.r);\ncolor.gba = vec3(1); gl_FragDepth = 0.5;";
                shade(&context, "", body, fault)
            }
            "nan depth" => shade(&context, "", "gl_FragDepth = sqrt(float(7 - x - given));\ncolor = vec4(1);", fault),
            _ => panic!("no case is called {case}"),
        }
        println!("pixels: {:?}", context.pixels());
        let mut text = [0u8; 4096];
        let mut length = 0;
        let none = std::ptr::null_mut();
        while gl::GetDebugMessageLog(1, 4096, none, none, none, none, &mut length, text.as_mut_ptr().cast()) == 1 {
            println!("debug output: {}", String::from_utf8_lossy(&text[..length as usize - 1]));
        }
    }
}
