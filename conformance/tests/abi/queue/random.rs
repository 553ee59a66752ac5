//! Seeded sequences of writes, draws, copies and read-backs give the same bytes as with `glFinish` after each call.

use std::ffi::c_void;
use std::ptr::null;

use conformance::gl;
use conformance::harness::{Context, run_in_child};

use crate::core_profile::{buffer, contents, create, texture};

/// More tiles than a caller draws by itself.
const SIDE: i32 = 200;
const LAYERS: i32 = 2;
/// Each is on another side of the sizes up to which storage is copied.
const BUFFER_WORDS: [usize; 3] = [1 << 10, 1 << 14, 1 << 19];
const STEPS: usize = 500;

const VERTEX: &str = "#version 460
    layout(location = 0) in vec4 corner;
    layout(binding = 1) uniform sampler2DArray heights;
    layout(xfb_offset = 0) out vec4 tint;
    void main() {
        tint = corner + texelFetch(heights, ivec3(corner.xy * 199.0, 0), 0);
        gl_Position = vec4(corner.xy * 2.0 - 1.0, 0, 1);
    }";
const FRAGMENT: &str = "#version 460
    layout(binding = 0) uniform sampler2DArray image;
    layout(binding = 0) uniform Block { vec4 shade; };
    in vec4 tint;
    out vec4 color;
    void main() {
        vec4 texel = texelFetch(image, ivec3(gl_FragCoord.yx, tint.z > 1.0), 0);
        color = fract(tint + texel + vec4(floatBitsToUint(shade) & 255u) / 256.0);
    }";
const COMPUTE: &str = "#version 460
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Words { uint words[]; };
    void main() { words[gl_GlobalInvocationID.x] = words[gl_GlobalInvocationID.x] * 31u + 7u; }";

struct Random(u64);

impl Random {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % end
    }

    fn words(&mut self, count: usize) -> Vec<u32> {
        (0..count).map(|_| (self.below(1 << 16) << 16 | self.below(1 << 16)) as u32).collect()
    }

    /// The x, y, width and height of a rectangle, which is small as often as not.
    fn rect(&mut self) -> [i32; 4] {
        let most = [12, SIDE as usize][self.below(2)];
        let [width, height] = [(); 2].map(|()| 1 + self.below(most));
        [self.below(SIDE as usize + 1 - width), self.below(SIDE as usize + 1 - height), width, height].map(|n| n as i32)
    }
}

struct Objects {
    buffers: [u32; 3],
    images: [u32; 3],
    indices: u32,
}

/// What each context has of its own.
struct Member {
    context: Context,
    draws: u32,
    computes: u32,
    framebuffers: [u32; 2],
    query: u32,
}

impl Member {
    fn new(context: Context) -> Self {
        let computes = context.use_program(&[(gl::COMPUTE_SHADER, COMPUTE)], &[]);
        let draws = context.use_program(&[(gl::VERTEX_SHADER, VERTEX), (gl::FRAGMENT_SHADER, FRAGMENT)], &[]);
        let framebuffers = [(); 2].map(|()| create(|name| unsafe { gl::CreateFramebuffers(1, name) }));
        let query = create(|name| unsafe { gl::CreateQueries(gl::SAMPLES_PASSED, 1, name) });
        unsafe {
            gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, framebuffers[0]);
            gl::BindFramebuffer(gl::READ_FRAMEBUFFER, framebuffers[1]);
            gl::EnableVertexAttribArray(0);
        }
        Self { context, draws, computes, framebuffers, query }
    }
}

struct Run<'a> {
    random: Random,
    objects: &'a Objects,
    finishes: bool,
    seen: Vec<u32>,
}

impl Run<'_> {
    /// A buffer, and an offset where `words` fit. The ranges crowd together, so that they often overlap.
    fn range(&mut self, words: usize) -> (u32, isize) {
        let fits = BUFFER_WORDS.iter().position(|&len| len >= words).unwrap();
        let which = fits + self.random.below(3 - fits);
        let offset = self.random.below((BUFFER_WORDS[which] - words).min(1024) + 1) / 64 * 64;
        (self.objects.buffers[which], 4 * offset as isize)
    }

    fn settle(&self) {
        if self.finishes {
            unsafe { gl::Finish() };
        }
    }

    unsafe fn draw(&mut self, member: &Member, [first, second]: [u32; 2]) {
        let ([x, y, width, height], count) = (self.random.rect(), [3, 6, 60][self.random.below(3)]);
        let ((vertices, start), (uniforms, offset)) = (self.range(256), self.range(4));
        unsafe {
            gl::UseProgram(member.draws);
            gl::Viewport(x, y, width, height);
            gl::BindTextures(0, 2, [first, second].as_ptr());
            gl::BindBufferRange(gl::UNIFORM_BUFFER, 0, uniforms, offset, 16);
            gl::BindBuffer(gl::ARRAY_BUFFER, vertices);
            gl::BindBuffer(gl::ELEMENT_ARRAY_BUFFER, self.objects.indices);
            gl::VertexAttribPointer(0, 4, gl::UNSIGNED_BYTE, gl::TRUE, 0, start as *const c_void);
            let (first, (captured, at)) = (self.random.below(190), self.range(4 * count as usize));
            match self.random.below(5) {
                0 | 1 => gl::DrawArrays(gl::TRIANGLES, first as i32, count),
                2 if captured != vertices && captured != uniforms => {
                    gl::BindBufferRange(gl::TRANSFORM_FEEDBACK_BUFFER, 0, captured, at, 16 * count as isize);
                    gl::BeginTransformFeedback(gl::TRIANGLES);
                    gl::DrawArrays(gl::TRIANGLES, first as i32, count);
                    gl::EndTransformFeedback();
                }
                _ => gl::DrawElements(gl::TRIANGLES, count, gl::UNSIGNED_BYTE, first as *const c_void),
            }
        }
        self.settle();
    }

    unsafe fn use_buffers(&mut self, member: &Member) {
        let len = [4, 64, 512, 1 << 10][self.random.below(4)];
        let (words, (name, offset), bytes) = (self.random.words(len), self.range(len), 4 * len as isize);
        unsafe {
            match self.random.below(8) {
                0 | 1 => gl::NamedBufferSubData(name, offset, bytes, words.as_ptr().cast()),
                2 => {
                    let access = gl::MAP_WRITE_BIT | [0, gl::MAP_INVALIDATE_RANGE_BIT][self.random.below(2)];
                    gl::MapNamedBufferRange(name, offset, bytes, access).cast::<u32>().copy_from(words.as_ptr(), len);
                    gl::UnmapNamedBuffer(name);
                }
                3 => {
                    let (source, from) = self.range(len);
                    if source != name || from.abs_diff(offset) >= bytes as usize {
                        gl::CopyNamedBufferSubData(source, name, from, offset, bytes);
                    }
                }
                4 => {
                    let whole = self.random.words(BUFFER_WORDS[0]);
                    let size = size_of_val(&whole[..]) as isize;
                    gl::NamedBufferData(self.objects.buffers[0], size, whole.as_ptr().cast(), gl::STREAM_DRAW);
                }
                5 => gl::NamedBufferSubData(self.objects.indices, offset % 192, 16, words.as_ptr().cast()),
                6 if len >= 64 => {
                    gl::UseProgram(member.computes);
                    gl::BindBufferRange(gl::SHADER_STORAGE_BUFFER, 0, name, offset, bytes);
                    gl::DispatchCompute(len as u32 / 64, 1, 1);
                    gl::MemoryBarrier(gl::ALL_BARRIER_BITS);
                }
                _ => {
                    let mut read = vec![0_u32; len];
                    gl::GetNamedBufferSubData(name, offset, bytes, read.as_mut_ptr().cast());
                    self.seen.extend(read);
                }
            }
        }
    }

    unsafe fn use_images(&mut self, member: &Member, [target, source]: [u32; 2]) {
        let ([x, y, width, height], layer) = (self.random.rect(), self.random.below(LAYERS as usize) as i32);
        let len = (width * height) as usize;
        let (mut words, (name, offset)) = (self.random.words(len), self.range(len));
        let (format, ty, array) = (gl::RGBA, gl::UNSIGNED_BYTE, gl::TEXTURE_2D_ARRAY);
        unsafe {
            let upload = |pixels| gl::TextureSubImage3D(source, 0, x, y, layer, width, height, 1, format, ty, pixels);
            let through = |point: u32, command: &dyn Fn(*mut c_void)| {
                gl::BindBuffer(point, name);
                command(offset as *mut c_void);
                gl::BindBuffer(point, 0);
            };
            gl::NamedFramebufferTextureLayer(member.framebuffers[1], gl::COLOR_ATTACHMENT0, source, 0, layer);
            match self.random.below(7) {
                0 => upload(words.as_ptr().cast()),
                1 => through(gl::PIXEL_UNPACK_BUFFER, &|offset| upload(offset)),
                2 => through(gl::PIXEL_PACK_BUFFER, &|offset| gl::ReadPixels(x, y, width, height, format, ty, offset)),
                3 => {
                    gl::ReadPixels(x, y, width, height, format, ty, words.as_mut_ptr().cast());
                    self.seen.extend(words);
                }
                4 => gl::CopyImageSubData(target, array, 0, x, y, layer, source, array, 0, x, y, 0, width, height, 1),
                5 => {
                    let [left, bottom, across, up] = self.random.rect();
                    let (right, top, bits) = (left + across, bottom + up, gl::COLOR_BUFFER_BIT);
                    gl::BlitFramebuffer(x, y, x + width, y + height, left, bottom, right, top, bits, gl::LINEAR);
                }
                _ => {
                    gl::Enable(gl::SCISSOR_TEST);
                    gl::Scissor(x, y, width, height);
                    gl::ClearBufferfv(gl::COLOR, 0, [x, y, width, height].map(|n| n as f32 / 200.0).as_ptr());
                    gl::Disable(gl::SCISSOR_TEST);
                }
            }
        }
    }

    unsafe fn use_query(&mut self, member: &Member, images: [u32; 2]) {
        unsafe {
            gl::BeginQuery(gl::SAMPLES_PASSED, member.query);
            self.draw(member, images);
            gl::EndQuery(gl::SAMPLES_PASSED);
            let ((name, offset), mode) =
                (self.range(1), [gl::QUERY_WAIT, gl::QUERY_NO_WAIT_INVERTED][self.random.below(2)]);
            match self.random.below(3) {
                0 => gl::GetQueryBufferObjectuiv(member.query, name, gl::QUERY_RESULT, offset),
                1 => self.seen.push(create(|count| gl::GetQueryObjectuiv(member.query, gl::QUERY_RESULT, count))),
                _ => {
                    gl::BeginConditionalRender(member.query, mode);
                    self.draw(member, images);
                    gl::EndConditionalRender();
                }
            }
        }
    }
}

/// All that the run read on the way, and all that it left.
fn run(seed: u64, finishes: bool) -> Vec<u32> {
    let first = Member::new(Context::new(1, 1));
    let members = [Member::new(first.context.share()), Member::new(first.context.share()), first];
    let mut random = Random(seed);
    let objects = &Objects {
        buffers: BUFFER_WORDS.map(|len| buffer(&random.words(len))),
        images: [(); 3].map(|()| texture(gl::TEXTURE_2D_ARRAY, gl::RGBA8, [SIDE, SIDE, LAYERS])),
        indices: buffer(&random.words(64)),
    };
    let (mut run, mut current, mut images) = (Run { random, objects, finishes, seen: Vec::new() }, 0, objects.images);
    for step in 0..STEPS {
        if step == 0 || run.random.below(16) == 0 {
            // A fence orders the contexts, and stops neither.
            let fence = unsafe { gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0) };
            current = run.random.below(members.len());
            members[current].context.make_current();
            unsafe { gl::WaitSync(fence, 0, gl::TIMEOUT_IGNORED) };
            unsafe { gl::DeleteSync(fence) };
        }
        let member = &members[current];
        images.rotate_left(usize::from(run.random.below(6) == 0));
        let ([target, one, other], layer) = (images, (step / 20 % 2) as i32);
        unsafe {
            gl::NamedFramebufferTextureLayer(member.framebuffers[0], gl::COLOR_ATTACHMENT0, target, 0, layer);
            match run.random.below(10) {
                0..4 => run.draw(member, [one, other]),
                4..7 => run.use_buffers(member),
                7..9 => run.use_images(member, [target, one]),
                _ => run.use_query(member, [one, other]),
            }
        }
        run.settle();
        assert_eq!(member.context.error(), gl::NO_ERROR, "step {step}");
    }
    for (&name, len) in objects.buffers.iter().zip(BUFFER_WORDS) {
        run.seen.extend(contents::<u32>(name, len));
    }
    for image in objects.images {
        let mut texels = vec![0_u32; (SIDE * SIDE * LAYERS) as usize];
        let size = size_of_val(&texels[..]) as i32;
        unsafe { gl::GetTextureImage(image, 0, gl::RGBA, gl::UNSIGNED_BYTE, size, texels.as_mut_ptr().cast()) };
        assert!(texels.iter().any(|&texel| texel != 0));
        run.seen.extend(texels);
    }
    unsafe { gl::BindTextures(0, 2, null()) };
    run.seen
}

#[test]
fn queued_work_gives_what_finishing_each_call_gives() {
    for threads in ["1", "2", "5"] {
        run_in_child("queue::random::sequences", &[("FERROGL_THREADS", threads)]);
    }
}

#[test]
#[ignore = "runs with each number of threads"]
fn sequences() {
    let seeds = std::env::var("FERROGL_FUZZ_ROUNDS").map_or(12, |rounds| rounds.parse().unwrap());
    for seed in 0..seeds {
        assert!(run(seed, false) == run(seed, true), "seed {seed}");
    }
}
