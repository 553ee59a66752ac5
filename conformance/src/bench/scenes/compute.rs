//! Scenes of compute shaders whose invocations work together through shared memory.

use super::Frame;
use super::kit::{Mesh, Program, SIZE, Shape, Target, Texture, blend, camera, clear, random};
use crate::gl;
use crate::harness::Context;

pub(super) fn dispatch([x, y]: [u32; 2], barriers: u32) {
    // SAFETY: no command takes a pointer.
    unsafe {
        gl::DispatchCompute(x, y, 1);
        gl::MemoryBarrier(barriers);
    }
}

/// A Gaussian blur of the whole picture, 13 texels wide, in two passes over images.
pub fn blur(context: &Context) -> Frame {
    let source = "#version 430
        layout(local_size_x = 80) in;
        layout(binding = 0, rgba8) readonly uniform image2D source;
        layout(binding = 1, rgba8) writeonly uniform image2D blurred;
        uniform bool is_vertical;
        const int REACH = 6;
        const float WEIGHTS[7] = float[](0.1612, 0.1487, 0.1170, 0.0784, 0.0448, 0.0218, 0.0087);
        shared vec4 line[80 + 2 * REACH];
        ivec2 texel(int offset) {
            ivec2 at = ivec2(int(gl_WorkGroupID.x) * 80 + offset, gl_WorkGroupID.y);
            return clamp(is_vertical ? at.yx : at, ivec2(0), imageSize(source) - 1);
        }
        void main() {
            int own = int(gl_LocalInvocationID.x);
            for (int i = own; i < line.length(); i += 80) line[i] = imageLoad(source, texel(i - REACH));
            barrier();
            vec4 sum = line[own + REACH] * WEIGHTS[0];
            for (int i = 1; i <= REACH; i++) sum += (line[own + REACH - i] + line[own + REACH + i]) * WEIGHTS[i];
            imageStore(blurred, texel(own), sum);
        }";
    let program = Program::of_stages(context, &[(gl::COMPUTE_SHADER, source)]);
    let stripes = |u: f32, v: f32| [(u * 40.0).fract(), (v * 20.0).fract(), ((u + v) * 12.0).fract(), 1.0];
    let images =
        [Texture::painted(gl::RGBA8, SIZE, stripes), Texture::blank(gl::RGBA8, SIZE), Texture::blank(gl::RGBA8, SIZE)];
    let target = Target::of_textures(SIZE, &[&images[2]], None);
    Box::new(move |_| {
        for pass in 0..2 {
            // SAFETY: no command takes a pointer.
            unsafe {
                gl::BindImageTexture(0, images[pass].0, 0, 0, 0, gl::READ_ONLY, gl::RGBA8);
                gl::BindImageTexture(1, images[pass + 1].0, 0, 0, 0, gl::WRITE_ONLY, gl::RGBA8);
            }
            program.set(c"is_vertical", pass as i32);
            let groups = [SIZE[pass] as u32 / 80, SIZE[1 - pass] as u32];
            dispatch(groups, gl::SHADER_IMAGE_ACCESS_BARRIER_BIT | gl::FRAMEBUFFER_BARRIER_BIT);
        }
        target.show();
    })
}

/// The pull of 4,096 stars on one another, summed tile by tile, and the moved stars drawn from the same buffer.
pub fn bodies(context: &Context) -> Frame {
    const COUNT: usize = 4096;
    let source = "#version 430
        layout(local_size_x = 128) in;
        struct Star { vec4 place, tint; };
        layout(std430, binding = 0) readonly buffer Before { Star before[]; };
        layout(std430, binding = 1) writeonly buffer After { Star after[]; };
        shared vec4 tile[128];
        void main() {
            Star own = before[gl_GlobalInvocationID.x];
            vec3 pull = vec3(0.0);
            for (uint first = 0u; first < uint(before.length()); first += 128u) {
                tile[gl_LocalInvocationIndex] = before[first + gl_LocalInvocationIndex].place;
                barrier();
                for (int i = 0; i < 128; i++) {
                    vec3 offset = tile[i].xyz - own.place.xyz;
                    float nearness = inversesqrt(dot(offset, offset) + 0.05);
                    pull += offset * (tile[i].w * nearness * nearness * nearness);
                }
                barrier();
            }
            after[gl_GlobalInvocationID.x] = Star(own.place + vec4(pull * 0.02, 0.0), vec4(abs(pull) * 0.1 + 0.3, 1.0));
        }";
    let vertex = "#version 430
        uniform mat4 camera;
        in vec3 position;
        in vec4 place, tint;
        out vec2 at;
        out vec3 glow;
        void main() {
            at = position.xy;
            glow = tint.rgb;
            gl_Position = camera * vec4(place.xyz + position * place.w * 0.3, 1.0);
        }";
    let fragment = "#version 430
        in vec2 at;
        in vec3 glow;
        out vec4 colour;
        void main() { colour = vec4(glow * max(1.0 - dot(at, at), 0.0), 1.0); }";
    let gravity = Program::of_stages(context, &[(gl::COMPUTE_SHADER, source)]);
    let sprites = Program::new(context, vertex, fragment);
    let star = |index: usize| {
        let [x, y, z, mass] = std::array::from_fn(|stream| random(index, stream as u32));
        [[x * 24.0 - 12.0, y * 13.0 - 6.5, z * 4.0 - 2.0, 0.1 + 0.3 * mass], [1.0; 4]]
    };
    let stars: Vec<[[f32; 4]; 2]> = (0..COUNT).map(star).collect();
    let mesh = Mesh::new(context, &Shape::screen());
    for (binding, buffer) in
        (0..).zip([context.buffer(gl::SHADER_STORAGE_BUFFER, &stars), mesh.add_instances(context, &stars)])
    {
        // SAFETY: the command takes no pointer.
        unsafe { gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, binding, buffer) };
    }
    blend(gl::ONE, gl::ONE);
    Box::new(move |frame| {
        gravity.bind();
        dispatch([COUNT as u32 / 128, 1], gl::VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
        clear([0.0, 0.0, 0.05]);
        sprites.bind().set(c"camera", camera([0.0, 0.0, 15.0], frame));
        mesh.draw_instances(COUNT);
    })
}
