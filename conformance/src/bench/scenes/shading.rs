//! Scenes whose time goes into the arithmetic, loops and arrays of their shaders.

use super::Frame;
use super::kit::{Matrix, Mesh, Program, SIZE, SKY, Shape, camera, clear, enable, random, sway};
use crate::gl;
use crate::harness::Context;

/// Draws a fragment shader over the whole picture. It is given `at`, from -1 to 1 upwards, and `sway`.
fn full_screen(context: &Context, body: &str) -> (Program, impl Fn(u32) + use<>) {
    let vertex = "#version 430
        in vec3 position;
        out vec2 at;
        void main() { at = position.xy * vec2(1.7778, 1.0); gl_Position = vec4(position, 1.0); }";
    let fragment = format!("#version 430\nuniform vec2 sway;\nin vec2 at;\nout vec4 colour;\n{body}");
    let (program, screen) = (Program::new(context, vertex, &fragment), Mesh::new(context, &Shape::screen()));
    let set_sway = program.setter(c"sway");
    (program, move |frame| {
        set_sway(&sway(frame));
        screen.draw();
    })
}

fn bind_buffer<T: Copy>(context: &Context, target: u32, binding: u32, values: &[T]) {
    // SAFETY: the command takes no pointer.
    unsafe { gl::BindBufferBase(target, binding, context.buffer(target, values)) };
}

/// Clouds: five octaves of value noise, taken three times for each pixel. `ahead_of_time/noise.c` is the same shader.
pub fn noise(context: &Context) -> Frame {
    let body = "
        float hash(ivec2 cell) {
            uint bits = uint(cell.x) * 1597334673u ^ uint(cell.y) * 3812015801u;
            return float((bits ^ bits >> 15) * 2246822519u >> 8) / 16777216.0;
        }
        float noise(vec2 p) {
            ivec2 cell = ivec2(floor(p));
            vec2 f = fract(p), u = f * f * (3.0 - 2.0 * f);
            return mix(mix(hash(cell), hash(cell + ivec2(1, 0)), u.x), mix(hash(cell + ivec2(0, 1)), hash(cell + 1), u.x), u.y);
        }
        float layers(vec2 p) {
            float sum = 0.0, weight = 0.5;
            for (int octave = 0; octave < 5; octave++) {
                sum += weight * noise(p);
                p = mat2(1.6, 1.2, -1.2, 1.6) * p;
                weight *= 0.5;
            }
            return sum;
        }
        void main() {
            vec2 p = gl_FragCoord.xy / 128.0 + sway;
            vec2 warp = vec2(layers(p), layers(p + vec2(5.2, 1.3)));
            colour = vec4(layers(p + 2.0 * warp), warp, 1.0);
        }";
    Box::new(full_screen(context, body).1)
}

/// Mirrored and matte spheres, found by going through an array of structures at each of four bounces.
pub fn path_tracer(context: &Context) -> Frame {
    let body = "
        struct Sphere { vec3 centre; float radius; vec3 albedo; float gloss; };
        struct Hit { float distance; vec3 normal; int sphere; };
        layout(std140, binding = 0) uniform World { Sphere spheres[12]; };
        uniform int count = 12;
        bool trace(Sphere all[12], vec3 from, vec3 along, out Hit hit) {
            hit = Hit(1e9, vec3(0.0), -1);
            for (int i = 0; i < count; i++) {
                vec3 offset = from - all[i].centre;
                float half_b = dot(offset, along), square = half_b * half_b - dot(offset, offset) + all[i].radius * all[i].radius;
                if (square < 0.0) continue;
                float distance = -half_b - sqrt(square);
                if (distance > 0.01 && distance < hit.distance) hit = Hit(distance, (offset + along * distance) / all[i].radius, i);
            }
            return hit.sphere >= 0;
        }
        void main() {
            vec3 from = vec3(sway.x, 2.0 + sway.y, 7.0), along = normalize(vec3(at.x, at.y - 0.5, -2.0));
            vec3 sun = vec3(0.48, 0.8, 0.36), light = vec3(0.0), share = vec3(1.0);
            for (int bounce = 0; bounce < 4; bounce++) {
                Hit hit, blocker;
                if (!trace(spheres, from, along, hit)) {
                    light += share * mix(vec3(1.0), vec3(0.4, 0.6, 0.9), clamp(along.y * 2.0, 0.0, 1.0));
                    break;
                }
                Sphere sphere = spheres[hit.sphere];
                from += along * hit.distance;
                float lit = trace(spheres, from, sun, blocker) ? 0.0 : max(dot(hit.normal, sun), 0.0);
                light += share * sphere.albedo * (1.0 - sphere.gloss) * (0.2 + lit);
                share *= sphere.albedo * sphere.gloss;
                along = reflect(along, hit.normal);
            }
            colour = vec4(sqrt(light), 1.0);
        }";
    let sphere = |index: usize| {
        let [red, green, blue, gloss, size] = std::array::from_fn(|stream| random(index, stream as u32));
        let (radius, [x, z]) = (0.5 + 0.4 * size, [(index % 4) as f32 * 2.2 - 3.3, (index / 4) as f32 * -2.4 + 2.0]);
        let place = if index == 0 { [0.0, -40.0, 0.0, 40.0] } else { [x, radius, z, radius] };
        [place, [0.4 + 0.6 * red, 0.4 + 0.6 * green, 0.4 + 0.6 * blue, 0.2 + 0.6 * gloss]]
    };
    bind_buffer(context, gl::UNIFORM_BUFFER, 0, &std::array::from_fn::<_, 12, _>(sphere));
    Box::new(full_screen(context, body).1)
}

/// A bumpy wall under 256 lights, of which a storage buffer lists those that reach each tile of 16 pixels.
pub fn light_lists(context: &Context) -> Frame {
    const TILE: i32 = 16;
    const REACH: f32 = 120.0;
    let body = "
        struct Light { vec3 place; float reach; vec3 tint; float power; };
        layout(std430, binding = 0) readonly buffer Lights { Light lights[]; };
        layout(std430, binding = 1) readonly buffer Tiles { uvec2 spans[]; };
        layout(std430, binding = 2) readonly buffer Lists { uint entries[]; };
        void main() {
            vec3 place = vec3(gl_FragCoord.xy, 0.0), sum = vec3(0.02);
            vec3 normal = normalize(vec3(0.4 * sin(place.xy * 0.1 + sway * 9.0), 1.0));
            uvec2 tile = uvec2(gl_FragCoord.xy) / 16u, span = spans[tile.y * 80u + tile.x];
            for (uint entry = span.x; entry < span.y; entry++) {
                Light light = lights[entries[entry]];
                vec3 towards = light.place - place;
                float distance = length(towards), fading = max(1.0 - distance / light.reach, 0.0);
                towards /= distance;
                float shine = pow(max(dot(normal, normalize(towards + vec3(0.0, 0.0, 1.0))), 0.0), 32.0);
                sum += light.tint * (light.power * fading * fading * (max(dot(normal, towards), 0.0) + shine));
            }
            colour = vec4(sum, 1.0);
        }";
    let light = |index: usize| {
        let [x, y, red, green, blue] = std::array::from_fn(|stream| random(index, stream as u32));
        [[x * SIZE[0] as f32, y * SIZE[1] as f32, 30.0, REACH], [red, green, blue, 0.6]]
    };
    let (lights, mut spans, mut entries) = ((0..256).map(light).collect::<Vec<_>>(), Vec::new(), Vec::<u32>::new());
    for tile in 0..(SIZE[0] / TILE) * (SIZE[1] / TILE) {
        let [x, y] = [tile % (SIZE[0] / TILE), tile / (SIZE[0] / TILE)].map(|at| (at * TILE + TILE / 2) as f32);
        let reaches = |[place, _]: &[[f32; 4]; 2]| (place[0] - x).hypot(place[1] - y) < REACH + TILE as f32;
        let first = entries.len() as u32;
        entries.extend((0..).zip(&lights).filter(|(_, light)| reaches(light)).map(|(number, _)| number));
        spans.push([first, entries.len() as u32]);
    }
    bind_buffer(context, gl::SHADER_STORAGE_BUFFER, 0, &lights);
    bind_buffer(context, gl::SHADER_STORAGE_BUFFER, 1, &spans);
    bind_buffer(context, gl::SHADER_STORAGE_BUFFER, 2, &entries);
    Box::new(full_screen(context, body).1)
}

/// Eight sheets of glass are sorted by depth at each pixel and blended, as order-independent transparency does.
pub fn local_sort(context: &Context) -> Frame {
    let body = "
        uniform int count = 8;
        void main() {
            vec2 sheets[16];
            for (int i = 0; i < count; i++) {
                float phase = float(i);
                sheets[i] = vec2(sin(at.x * (1.0 + 0.3 * phase) + phase + sway.x) + cos(at.y * 2.0 + 2.0 * phase), phase);
            }
            for (int i = 1; i < count; i++) {
                vec2 sheet = sheets[i];
                int j = i;
                for (; j > 0 && sheets[j - 1].x > sheet.x; j--) sheets[j] = sheets[j - 1];
                sheets[j] = sheet;
            }
            vec3 sum = vec3(0.0);
            for (int i = 0; i < count; i++) sum = mix(sum, fract(sheets[i].y * vec3(0.37, 0.61, 0.83) + 0.1), 0.35);
            colour = vec4(sum, 1.0);
        }";
    Box::new(full_screen(context, body).1)
}

/// Each pixel looks for the discs over it in a tree of boxes, with its stack in a structure that functions change.
pub fn tree_walk(context: &Context) -> Frame {
    const LEAVES: usize = 256;
    let body = "
        layout(std430, binding = 0) readonly buffer Tree { vec4 boxes[]; };
        struct Stack { int size; int nodes[24]; };
        void push(inout Stack stack, int node) { stack.nodes[stack.size++] = node; }
        int pop(inout Stack stack) { return stack.nodes[--stack.size]; }
        void main() {
            Stack stack;
            stack.size = 0;
            push(stack, 1);
            vec2 p = at + sway;
            vec3 sum = vec3(0.1);
            while (stack.size > 0) {
                int node = pop(stack);
                vec4 box = boxes[node];
                if (any(lessThan(p, box.xy)) || any(greaterThan(p, box.zw))) continue;
                if (node < 256) {
                    push(stack, 2 * node);
                    push(stack, 2 * node + 1);
                } else {
                    vec2 within = (2.0 * p - box.xy - box.zw) / (box.zw - box.xy);
                    sum += max(1.0 - dot(within, within), 0.0) * fract(float(node) * vec3(0.371, 0.613, 0.837));
                }
            }
            colour = vec4(sum, 1.0);
        }";
    let mut boxes = vec![[0.0_f32; 4]; 2 * LEAVES];
    for leaf in 0..LEAVES {
        // The bits of a leaf's number take turns between the axes, so neighbours in the tree are near each other.
        let cell = |axis: usize| (0..4).map(|bit| (leaf >> (2 * bit + axis) & 1) << bit).sum::<usize>() as f32;
        let [x, y] =
            [(0, 1.78), (1, 1.0)].map(|(axis, reach)| ((cell(axis) + random(leaf, axis as u32)) / 8.0 - 1.0) * reach);
        boxes[LEAVES + leaf] = [x - 0.1, y - 0.1, x + 0.1, y + 0.1];
    }
    for node in (1..LEAVES).rev() {
        let [a, b] = [boxes[2 * node], boxes[2 * node + 1]];
        boxes[node] = [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])];
    }
    bind_buffer(context, gl::SHADER_STORAGE_BUFFER, 0, &boxes);
    Box::new(full_screen(context, body).1)
}

/// Sixty tori of 4,225 vertices, each of which follows four of 48 bones.
pub fn skinning(context: &Context) -> Frame {
    let vertex = "#version 430
        layout(std140, binding = 0) uniform Skeleton { mat4 bones[48]; };
        uniform mat4 camera;
        in vec3 position, normal;
        in vec2 uv;
        out float light;
        void main() {
            float along = uv.x * 12.0, t = fract(along), s = 1.0 - t;
            ivec4 joints = (ivec4(along) + ivec4(0, 1, 2, 3)) % 12 + gl_InstanceID % 4 * 12;
            vec4 weights = vec4(s * s * s, 4.0 - 3.0 * t * t * (1.0 + s), 4.0 - 3.0 * s * s * (1.0 + t), t * t * t) / 6.0;
            mat4 skin = bones[joints.x] * weights.x + bones[joints.y] * weights.y + bones[joints.z] * weights.z + bones[joints.w] * weights.w;
            light = 0.3 + 0.7 * max(dot(normalize(mat3(skin) * normal), vec3(0.36, 0.8, 0.48)), 0.0);
            vec2 cell = vec2(gl_InstanceID % 10, gl_InstanceID / 10) * 3.0 - vec2(13.5, 7.5);
            gl_Position = camera * (skin * vec4(position, 1.0) + vec4(cell, 0.0, 0.0));
        }";
    let fragment = "#version 430
        in float light;
        out vec4 colour;
        void main() { colour = vec4(light * vec3(0.9, 0.6, 0.4), 1.0); }";
    let (program, mesh) = (Program::new(context, vertex, fragment), Mesh::new(context, &Shape::torus([64, 64])));
    let bone = |index: usize| {
        let shift = std::array::from_fn(|axis| random(index, axis as u32) * 0.5 - 0.25);
        Matrix::placing(shift, 0.8 + 0.3 * random(index, 3), 0.4 * random(index, 4))
    };
    bind_buffer(context, gl::UNIFORM_BUFFER, 0, &std::array::from_fn::<_, 48, _>(|index| bone(index).0));
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE]);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"camera", camera([0.0, 0.0, 18.0], frame));
        mesh.draw_instances(60);
    })
}

/// The product of two matrices of 384 by 384, through tiles in shared memory.
pub fn matrix_product(context: &Context) -> Frame {
    const SIDE: usize = 384;
    let source = "#version 430
        layout(local_size_x = 16, local_size_y = 16) in;
        layout(std430, binding = 0) readonly buffer Left { float left[]; };
        layout(std430, binding = 1) readonly buffer Right { float right[]; };
        layout(std430, binding = 2) writeonly buffer Product { float product[]; };
        uniform int side = 384;
        shared float rows[16][16], columns[16][16];
        void main() {
            ivec2 own = ivec2(gl_LocalInvocationID.xy), at = ivec2(gl_GlobalInvocationID.xy);
            float sum = 0.0;
            for (int first = 0; first < side; first += 16) {
                rows[own.y][own.x] = left[at.y * side + first + own.x];
                columns[own.y][own.x] = right[(first + own.y) * side + at.x];
                barrier();
                for (int k = 0; k < 16; k++) sum += rows[own.y][k] * columns[k][own.x];
                barrier();
            }
            product[at.y * side + at.x] = sum;
        }";
    let multiply = Program::of_stages(context, &[(gl::COMPUTE_SHADER, source)]);
    for binding in 0..3 {
        let entries: Vec<f32> = (0..SIDE * SIDE).map(|index| random(index, binding) - 0.5).collect();
        bind_buffer(context, gl::SHADER_STORAGE_BUFFER, binding, &entries);
    }
    let body = "
        layout(std430, binding = 2) readonly buffer Product { float product[]; };
        void main() {
            uvec2 entry = uvec2(gl_FragCoord.xy) / uvec2(4, 2);
            colour = vec4(0.5 + product[entry.y * 384u + entry.x] * vec3(0.2, 0.1, -0.2), 1.0);
        }";
    let (show, draw) = full_screen(context, body);
    Box::new(move |frame| {
        multiply.bind();
        super::compute::dispatch([SIDE as u32 / 16; 2], gl::SHADER_STORAGE_BARRIER_BIT);
        show.bind();
        draw(frame);
    })
}
