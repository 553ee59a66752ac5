//! The two tiers through the C ABI: when native code comes and goes, and what it must leave unchanged.

use std::fs;

use conformance::gl;
use conformance::harness::{Context, run_in_child};

use crate::core_profile::{buffer, contents, create, texels, texture};

/// x86-64 has it from AVX2 on.
fn has_native_code() -> bool {
    let has_avx2 = cfg!(target_arch = "x86_64") && !Context::new(1, 1).string(gl::RENDERER).contains("baseline");
    has_avx2 || cfg!(target_arch = "aarch64")
}

fn run_in_mode(test: &str, mode: &str) -> String {
    let variables = [("FERROGL_NATIVE", mode), ("FERROGL_DEBUG", "shaders"), ("FERROGL_THREADS", "1")];
    run_in_child(&format!("native_code::{test}"), &variables)
}

fn printed_picture(output: &str) -> &str {
    output.split("picture: ").nth(1).unwrap().lines().next().unwrap()
}

#[test]
#[ignore = "run in each mode"]
fn draw_a_picture() {
    let context = Context::new(1024, 1024);
    crate::host::draw(&context);
    let sum =
        context.pixels().iter().flatten().fold(0_u64, |sum, &byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
    println!("picture: {sum:x}");
}

#[test]
#[ignore = "run in each mode"]
fn draw_a_few_pixels() {
    let context = Context::new(8, 8);
    crate::host::draw(&context);
    assert_ne!(context.pixel(4, 4), [0; 4]);
}

#[test]
fn a_shader_is_compiled_once_it_is_hot_and_draws_the_same() {
    let is_compiled = |output: &String| output.contains("bytes of native code");
    let [small, large] = ["draw_a_few_pixels", "draw_a_picture"]
        .map(|test| ["off", "auto", "always"].map(|mode| run_in_mode(test, mode)));
    assert_eq!(small.each_ref().map(is_compiled), [false, false, has_native_code()]);
    assert_eq!(large.each_ref().map(is_compiled), [false, has_native_code(), has_native_code()]);
    assert!(large.iter().all(|output| printed_picture(output) == printed_picture(&large[0])));
}

/// Makes `mmap` and `mprotect` fail for executable memory, as systemd's MemoryDenyWriteExecute and SELinux can.
#[cfg(target_arch = "x86_64")]
fn forbid_executable_memory() {
    use libc::*;
    const PROTECTION: u32 = 32;
    let step = |code: u32, k: u32, [jt, jf]: [u8; 2]| sock_filter { code: code as u16, jt, jf, k };
    let mut filter = [
        step(BPF_LD | BPF_W | BPF_ABS, 0, [0, 0]),
        step(BPF_JMP | BPF_JEQ, SYS_mmap as u32, [1, 0]),
        step(BPF_JMP | BPF_JEQ, SYS_mprotect as u32, [0, 3]),
        step(BPF_LD | BPF_W | BPF_ABS, PROTECTION, [0, 0]),
        step(BPF_JMP | BPF_JSET, PROT_EXEC as u32, [0, 1]),
        step(BPF_RET, SECCOMP_RET_ERRNO | EPERM as u32, [0, 0]),
        step(BPF_RET, SECCOMP_RET_ALLOW, [0, 0]),
    ];
    let program = sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    unsafe {
        assert_eq!(prctl(PR_SET_NO_NEW_PRIVS, 1_u64, 0_u64, 0_u64, 0_u64), 0);
        assert_eq!(prctl(PR_SET_SECCOMP, u64::from(SECCOMP_MODE_FILTER), &raw const program), 0);
    }
}

#[test]
#[ignore = "changes its process for good"]
#[cfg(target_arch = "x86_64")]
fn draw_without_executable_memory() {
    let is_native = has_native_code();
    forbid_executable_memory();
    draw_a_picture();
    let context = Context::new(8, 8);
    let mut kinds = [0; 2];
    let told = unsafe {
        gl::Enable(gl::DEBUG_OUTPUT);
        crate::host::draw(&context);
        let none = std::ptr::null_mut();
        gl::GetDebugMessageLog(2, 0, none, kinds.as_mut_ptr(), none, none, none.cast(), none.cast())
    };
    assert_eq!((told, kinds[0]), if is_native { (1, gl::DEBUG_TYPE_PERFORMANCE) } else { (0, 0) });
}

#[test]
#[cfg(target_arch = "x86_64")]
fn the_interpreter_draws_where_executable_memory_is_refused() {
    let output = run_in_mode("draw_without_executable_memory", "always");
    assert_eq!(output.contains("refuses executable memory"), has_native_code());
    assert!(!output.contains("bytes of native code"));
    assert_eq!(printed_picture(&output), printed_picture(&run_in_mode("draw_a_picture", "off")));
}

/// The permissions and the size of each executable mapping that is of no file.
fn anonymous_code() -> Vec<(String, usize)> {
    let maps = fs::read_to_string("/proc/self/maps").unwrap();
    let rows = maps.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let size = |span: &str| span.split('-').fold(0, |start, end| usize::from_str_radix(end, 16).unwrap() - start);
    rows.filter(|row| row.len() == 5 && row[1].contains('x')).map(|row| (row[1].to_owned(), size(row[0]))).collect()
}

fn anonymous_code_bytes() -> usize {
    anonymous_code().iter().map(|(_, size)| size).sum()
}

#[test]
#[ignore = "looks at its whole process"]
fn map_and_unmap_code() {
    let (is_native, context) = (has_native_code(), Context::new(8, 8));
    let vertex = "void main() { gl_Position = gl_Vertex * 2.0; }";
    let fragment = "void main() { gl_FragColor = vec4(gl_FragCoord.x * 0.5 > 1.0); }";
    let program = context.use_program(&[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)], &[]);
    unsafe { gl::Rectf(-1.0, -1.0, 1.0, 1.0) };
    assert_eq!([context.pixel(0, 0), context.pixel(5, 0)], [[0; 4], [255; 4]]);
    assert!(anonymous_code().is_empty() != is_native && anonymous_code().iter().all(|(mode, _)| mode == "r-xp"));
    unsafe { gl::DeleteProgram(program) };
    drop(context);
    assert_eq!(anonymous_code(), []);
}

#[test]
fn code_is_never_writable_and_goes_with_its_program() {
    run_in_mode("map_and_unmap_code", "always");
}

/// Runs one work group, and gives the first `count` words of its buffer, which starts with `given`.
fn compute(context: &Context, body: &str, given: &[u32], count: usize) -> Vec<u32> {
    let source = format!("#version 460\nlayout(std430, binding = 0) buffer Block {{ uint words[]; }};\n{body}");
    context.use_program(&[(gl::COMPUTE_SHADER, &source)], &[]);
    let storage = buffer(&[given, &[0; 256]].concat());
    unsafe {
        gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, storage);
        gl::DispatchCompute(1, 1, 1);
    }
    contents(storage, count)
}

#[test]
fn a_computed_nan_is_canonical_and_a_moved_one_keeps_its_bits() {
    const PACKED: u32 = 0xffc1_2345;
    let body = "layout(local_size_x = 1) in;
        void main() {
            float moved = uintBitsToFloat(words[0]), zero = uintBitsToFloat(words[1]), either = moved;
            for (uint i = 0u; i < words[1]; i++) either = either * 2.0;
            float[] all = {zero / zero, moved + 1.0, sqrt(zero - 1.0), uintBitsToFloat(0xff800000u) * 0.5 - uintBitsToFloat(0xff800000u), either, 1e-30 * 1e-10};
            for (int i = 0; i < all.length(); i++) words[i] = floatBitsToUint(all[i]);
        }";
    let context = Context::new(1, 1);
    assert_eq!(
        compute(&context, body, &[PACKED, 0], 6),
        [0x7fc0_0000, 0x7fc0_0000, 0x7fc0_0000, 0x7fc0_0000, PACKED, 0]
    );

    let fragment = "#version 460 compatibility
        uniform uint bits = 0xffc12345u;
        void main() { float moved = uintBitsToFloat(bits); gl_FragColor = vec4(moved, moved * gl_FragCoord.x, sqrt(-gl_FragCoord.x), 1); }";
    context.use_program(&[(gl::FRAGMENT_SHADER, fragment)], &[]);
    let image = texture(gl::TEXTURE_2D, gl::RGBA32F, [1, 1, 1]);
    let drawn = [false, true].map(|blends| unsafe {
        gl::BindFramebuffer(gl::FRAMEBUFFER, create(|name| gl::CreateFramebuffers(1, name)));
        gl::FramebufferTexture(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, image, 0);
        gl::BlendFunc(gl::ONE, gl::ONE);
        (if blends { gl::Enable } else { gl::Disable })(gl::BLEND);
        gl::Rectf(-1.0, -1.0, 1.0, 1.0);
        texels::<u32>(image, gl::RGB, gl::FLOAT, 3)
    });
    assert_eq!(drawn, [[PACKED, 0x7fc0_0000, 0x7fc0_0000], [0x7fc0_0000; 3]]);
}

#[test]
fn an_array_argument_acts_as_a_copy_whether_or_not_it_is_one() {
    let body = "layout(local_size_x = 1) in;
        struct Stack { uint size; uint items[4]; };
        uint global[3] = {1u, 2u, 3u};
        uint element(uint all[3], uint i) { return all[i]; }
        uint after_change(uint all[3], uint i) { global[i] = 9u; return all[i]; }
        uint overwrite(uint all[3], uint i) { all[i] = 7u; return all[i]; }
        void both(inout uint first[3], uint second[3], uint i) { first[i] += 10u; first[i] += second[i]; }
        uint peek(inout uint all[3], uint i) { all[i] = 5u; return global[i]; }
        void push(inout Stack stack, uint item) { stack.items[stack.size++] = item; }
        void push_two(inout Stack stack, uint item) { push(stack, item); push(stack, item + 1u); }
        void main() {
            uint one = words[0], own[3] = {4u, 5u, 6u};
            words[0] = after_change(global, one);
            words[1] = overwrite(own, one) * 10u + own[1];
            words[2] = element(own, own[one]++ - 4u);
            both(own, own, one);
            words[3] = own[1];
            words[4] = peek(global, one);
            words[5] = global[1];
            Stack stack;
            stack.size = one;
            push_two(stack, 20u);
            words[6] = stack.size * 1000u + stack.items[1] + stack.items[2];
        }";
    assert_eq!(compute(&Context::new(1, 1), body, &[1], 7), [2, 75, 5, 22, 9, 5, 3041]);
}

#[test]
fn work_groups_of_any_size_read_their_own_shared_memory() {
    let context = Context::new(1, 1);
    for size in [7, 32, 80, 200] {
        let source = format!(
            "#version 460
            layout(local_size_x = {size}) in;
            layout(std430, binding = 0) buffer Block {{ uint words[]; }};
            shared uint all[{size}];
            void main() {{
                uint own = gl_LocalInvocationIndex, sum = 0u;
                all[own] = gl_GlobalInvocationID.x;
                barrier();
                for (uint i = 0u; i <= own; i++) sum += all[i] + all[own - i];
                words[gl_GlobalInvocationID.x] = sum;
            }}"
        );
        context.use_program(&[(gl::COMPUTE_SHADER, &source)], &[]);
        let storage = buffer(&vec![0_u32; 9 * size as usize]);
        unsafe {
            gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, storage);
            gl::DispatchCompute(9, 1, 1);
        }
        let expected: Vec<u32> = (0..9 * size).map(|at| 2 * (at / size * size..=at).sum::<u32>()).collect();
        assert_eq!(contents::<u32>(storage, expected.len()), expected, "{size}");
    }
}

/// The return is uniform, but a discarded fragment leaves the loop before it, and goes on alone to the second return.
#[test]
fn a_discarded_fragment_does_not_disturb_a_return_from_a_loop() {
    let source = "#version 460 compatibility
        uniform int wanted = 3;
        float find() { for (int i = 0; i < 2 * wanted; i++) if (i == wanted) return 1.0; return 0.0; }
        void main() { if (gl_FragCoord.x < 1.0) discard; gl_FragColor = vec4(find()); }";
    let context = Context::new(2, 1);
    context.use_program(&[(gl::FRAGMENT_SHADER, source)], &[]);
    unsafe { gl::Rectf(-1.0, -1.0, 1.0, 1.0) };
    assert_eq!(context.pixels(), [[0; 4], [255; 4]]);
}

#[test]
fn native_code_passes_the_same_tests() {
    let tests = [
        "native_code::a_computed_nan_is_canonical_and_a_moved_one_keeps_its_bits",
        "native_code::an_array_argument_acts_as_a_copy_whether_or_not_it_is_one",
        "native_code::work_groups_of_any_size_read_their_own_shared_memory",
        "native_code::a_discarded_fragment_does_not_disturb_a_return_from_a_loop",
        "resets::an_endless_shader_is_stopped_and_told_once_on_stderr",
        "host::a_forked_child_draws_and_exits_with_work_in_flight",
        "shaders::the_deepest_shader_draws_from_a_small_stack",
    ];
    tests.into_iter().for_each(|test| _ = run_in_child(test, &[("FERROGL_NATIVE", "always")]));
}

const SWIZZLES: [u32; 6] = [gl::RED, gl::GREEN, gl::BLUE, gl::ALPHA, gl::ZERO, gl::ONE];

#[test]
#[ignore = "run with native code"]
fn sample_in_many_states() {
    let (is_native, context) = (has_native_code(), Context::new(1, 1));
    let fragment = "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, gl_FragCoord.xy); }";
    context.use_program(&[(gl::FRAGMENT_SHADER, fragment)], &[]);
    let (image, values) = (texture(gl::TEXTURE_2D, gl::RGBA16, [1, 1, 1]), [10_u8, 20, 30, 40, 0, 255]);
    unsafe {
        gl::BindTexture(gl::TEXTURE_2D, image);
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, values.as_ptr().cast());
    }
    for (state, is_new) in [true, false].into_iter().flat_map(|is_new| (0..216).map(move |state| (state, is_new))) {
        let before = anonymous_code_bytes();
        let choices = [state % 6, state / 6 % 6, state / 36, 3];
        unsafe {
            gl::TexParameteriv(
                gl::TEXTURE_2D,
                gl::TEXTURE_SWIZZLE_RGBA,
                choices.map(|at| SWIZZLES[at]).as_ptr().cast(),
            );
            gl::Rectf(-1.0, -1.0, 1.0, 1.0);
        }
        assert_eq!(context.pixel(0, 0), choices.map(|at| values[at]));
        assert_eq!(anonymous_code_bytes() > before, is_new && is_native, "state {state}");
    }
}

#[test]
fn each_of_many_texture_states_gets_its_own_code_once() {
    run_in_mode("sample_in_many_states", "always");
}
