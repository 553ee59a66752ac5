//! Scenes whose cost is the lookups of a modern renderer.

use super::Frame;
use super::kit::{
    Image, Matrix, Mesh, Program, SCREEN_VERTEX_SHADER, SIZE, SKY, Shape, Target, Texture, blend, camera, clear,
    disable, enable, noise, random, sway,
};
use super::lighting::{Courtyard, EYE, SURFACE_VERTEX};
use crate::gl;
use crate::harness::Context;

/// 1,500 cards of leaves, whose gaps are discarded.
pub fn foliage(context: &Context) -> Frame {
    const COUNT: usize = 1500;
    let vertex = "#version 330
        uniform mat4 camera;
        in vec3 position;
        in vec2 uv;
        in vec4 place, tint;
        out vec2 at;
        out vec3 shade;
        void main() {
            at = uv;
            shade = tint.rgb * (0.6 + 0.4 * uv.y);
            gl_Position = camera * vec4(place.xyz + vec3(position.x * cos(place.w), position.y, position.x * sin(place.w)) * 0.7, 1.0);
        }";
    let fragment = "#version 330
        uniform sampler2D leaves;
        in vec2 at;
        in vec3 shade;
        out vec4 colour;
        void main() {
            vec4 leaf = texture(leaves, at);
            if (leaf.a < 0.5) discard;
            colour = vec4(leaf.rgb * shade, 1.0);
        }";
    let program = Program::new(context, vertex, fragment);
    Texture::painted(gl::RGBA8, [256; 2], |u, v| [0.5, 0.7 + 0.3 * noise(u, v, 20), 0.4, noise(u, v, 6)]).mipmapped();
    let card = |index: usize| {
        let [x, y, z, angle, light] = std::array::from_fn(|stream| random(index, stream as u32));
        [[x * 24.0 - 12.0, y * 4.0 - 1.0, z * 18.0 - 12.0, angle * 3.0], [0.6 + 0.3 * light, 0.9, 0.6, 1.0]]
    };
    let mesh = Mesh::new(context, &Shape::screen());
    mesh.add_instances(context, &(0..COUNT).map(card).collect::<Vec<_>>());
    enable(&[gl::DEPTH_TEST]);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"camera", camera([2.0, 5.0, 11.0], frame));
        mesh.draw_instances(COUNT);
    })
}

/// The courtyard's depth, and then twelve readings of it around each pixel.
pub fn ambient_occlusion(context: &Context) -> Frame {
    let fragment = "#version 330
        uniform sampler2D depths;
        in vec2 at;
        out vec4 colour;
        float distance_at(vec2 p) { return 0.2 / (1.001 - texture(depths, p).r); }
        void main() {
            float own = distance_at(at), hidden = 0.0, turn = fract(dot(floor(gl_FragCoord.xy), vec2(0.25, 0.4375))) * 6.283;
            mat2 spin = mat2(cos(turn), sin(turn), -sin(turn), cos(turn));
            for (int i = 0; i < 12; i++) {
                vec2 step = spin * vec2(cos(float(i) * 2.4), sin(float(i) * 2.4)) * sqrt(float(i) + 0.5);
                float rise = own - distance_at(at + step * vec2(0.004, 0.007));
                hidden += clamp(rise * 4.0, 0.0, 1.0) * clamp(2.0 - rise, 0.0, 1.0);
            }
            colour = vec4(vec3(1.0 - hidden / 12.0), 1.0);
        }";
    let (courtyard, occlusion) = (Courtyard::new(context), Program::new(context, SCREEN_VERTEX_SHADER, fragment));
    occlusion.set(c"depths", 1);
    let solid = Program::new(context, SURFACE_VERTEX, "#version 330\nvoid main() {}");
    let depths = Texture::blank(gl::DEPTH_COMPONENT24, SIZE).unfiltered();
    let (target, screen) = (Target::of_textures(SIZE, &[], Some(&depths)), Mesh::new(context, &Shape::screen()));
    depths.bind(1);
    Box::new(move |frame| {
        target.bind();
        enable(&[gl::DEPTH_TEST]);
        clear(SKY);
        courtyard.draw(solid.bind().set(c"camera", camera(EYE, frame)));
        Target::WINDOW.bind();
        disable(&[gl::DEPTH_TEST]);
        occlusion.bind();
        screen.draw();
    })
}

/// Halves a bright picture five times, adds each level back into the one above it, and maps the tones.
pub fn bloom(context: &Context) -> Frame {
    let program = |body: &str| {
        let start = "#version 330
            uniform sampler2D image, glow;
            uniform vec2 sway;
            in vec2 at;
            out vec4 colour;
            vec4 tap(float x, float y) { return texture(image, at + vec2(x, y) / vec2(textureSize(image, 0))); }";
        Program::new(context, SCREEN_VERTEX_SHADER, &format!("{start} void main() {{ colour = {body}; }}"))
    };
    let down = program("(tap(0, 0) * 4.0 + tap(-1, -1) + tap(1, -1) + tap(-1, 1) + tap(1, 1)) / 8.0");
    let up = program("(tap(-1, 0) + tap(1, 0) + tap(0, -1) + tap(0, 1)) / 6.0");
    let tones = program("1.0 - exp(-texture(image, at) - texture(glow, at + sway * 0.1) * 0.3)");
    tones.set(c"glow", 1);
    let lights = |[u, v, _]: [f32; 3]| [noise(u, v, 40).powi(12) * 12.0, noise(u, v, 24).powi(9) * 6.0, 0.3 * v, 1.0];
    let picture = Image::painted(gl::TEXTURE_2D, gl::RGBA16F, [SIZE[0], SIZE[1], 1], lights);
    let levels = [1, 2, 3, 4, 5].map(|level| {
        let size = SIZE.map(|side| side >> level);
        let texture = Texture::blank(gl::RGBA16F, size);
        (Target::of_textures(size, &[&texture], None), texture)
    });
    let screen = Mesh::new(context, &Shape::screen());
    Box::new(move |frame| {
        down.bind();
        picture.bind(0);
        for (target, texture) in &levels {
            target.bind();
            screen.draw();
            texture.bind(0);
        }
        up.bind();
        blend(gl::ONE, gl::ONE);
        for (target, texture) in levels.iter().rev().skip(1) {
            target.bind();
            screen.draw();
            texture.bind(0);
        }
        Target::WINDOW.bind();
        disable(&[gl::BLEND]);
        levels[0].1.bind(1);
        picture.bind(0);
        tones.bind().set(c"sway", sway(frame));
        screen.draw();
    })
}

/// Spheres with sRGB colours and a map of roughness, lit by a cube of floats and a table of reflectance.
pub fn materials(context: &Context) -> Frame {
    let fragment = "#version 330
        uniform sampler2D albedos, finishes, table;
        uniform samplerCube sky;
        uniform vec3 eye;
        in vec3 world, facing;
        in vec2 at;
        out vec4 colour;
        void main() {
            vec3 n = normalize(facing), v = normalize(eye - world), albedo = texture(albedos, at).rgb;
            vec2 finish = texture(finishes, at).rg, response = texture(table, vec2(max(dot(n, v), 0.0), finish.x)).rg;
            vec3 mirror = mix(vec3(0.04), albedo, finish.y) * response.x + response.y;
            vec3 light = textureLod(sky, reflect(-v, n), finish.x * 5.0).rgb * mirror
                + textureLod(sky, n, 4.0).rgb * albedo * (1.0 - finish.y);
            colour = vec4(pow(light / (1.0 + light), vec3(1.0 / 2.2)), 1.0);
        }";
    let program = Program::new(context, SURFACE_VERTEX, fragment);
    program.set(c"finishes", 1).set(c"table", 2).set(c"sky", 3).set(c"eye", [1.0, 5.0, 6.0]);
    let map =
        |format: u32, paint: fn([f32; 3]) -> [f32; 4]| Image::painted(gl::TEXTURE_2D, format, [512, 512, 1], paint);
    let daylight = |[u, v, face]: [f32; 3]| [noise(u, v, 3) * 3.0, 1.0 + face, noise(u, v, 2) * 2.0, 1.0];
    let images = [
        map(gl::SRGB8_ALPHA8, |[u, v, _]| [0.5 + 0.5 * noise(u, v, 16), 0.7, 0.3 + 0.5 * noise(u, v, 4), 1.0])
            .mipmapped()
            .wrapped(gl::REPEAT),
        map(gl::RG8, |[u, v, _]| [noise(u, v, 3), noise(u, v, 5), 0.0, 1.0]).mipmapped().wrapped(gl::REPEAT),
        Image::painted(gl::TEXTURE_2D, gl::RG16F, [64, 64, 1], |[u, v, _]| [1.0 - 0.5 * v, 0.1 * (1.0 - u), 0.0, 1.0]),
        Image::painted(gl::TEXTURE_CUBE_MAP, gl::RGBA16F, [128, 128, 6], daylight).mipmapped(),
    ];
    (0..).zip(&images).for_each(|(unit, image)| image.bind(unit));
    let sphere = Mesh::new(context, &Shape::sphere([40, 24]));
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE, gl::TEXTURE_CUBE_MAP_SEAMLESS]);
    Box::new(move |frame| {
        clear(SKY);
        program.set(c"camera", camera([1.0, 5.0, 6.0], frame));
        for index in 0..24 {
            let position = [(index % 6) as f32 * 2.2 - 5.5, 0.0, (index / 6) as f32 * 2.2 - 4.0];
            program.set(c"model", Matrix::placing(position, 1.1, random(index, 0) * 6.0));
            sphere.draw();
        }
    })
}
