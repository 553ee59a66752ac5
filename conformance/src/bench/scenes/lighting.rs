//! Scenes that light one courtyard of objects in the ways that game engines do.

use super::Frame;
use super::kit::{
    Matrix, Mesh, Program, SIZE, SKY, Shape, Target, Texture, blend, camera, clear, disable, enable, random,
};
use super::submission::textured_program;
use crate::gl;
use crate::harness::Context;

pub const EYE: [f32; 3] = [2.0, 7.0, 12.0];

/// 48 objects on a floor, with about 52,000 triangles.
pub struct Courtyard {
    floor: Mesh,
    meshes: [Mesh; 3],
    textures: [Texture; 4],
}

impl Courtyard {
    pub fn new(context: &Context) -> Self {
        Self {
            floor: Mesh::new(context, &Shape::floor(8, 16.0)),
            meshes: [Shape::sphere([32, 20]), Shape::torus([48, 20]), Shape::cube()]
                .map(|shape| Mesh::new(context, &shape)),
            textures: [0, 1, 2, 3].map(|seed| Texture::paving(256, seed)),
        }
    }

    pub fn draw(&self, program: &Program) {
        let (set_model, set_material) = (program.setter(c"model"), program.setter(c"material"));
        for index in 0..48 {
            let position = [(index % 8) as f32 * 2.6 - 9.1, 1.1, (index / 8) as f32 * 2.6 - 7.0];
            let scale = if index % 3 == 2 { 0.65 } else { 1.05 };
            set_model(&Matrix::placing(position, scale, random(index, 3) * 6.0));
            set_material(&[0.25 + 0.6 * random(index, 4), (index % 2) as f32 * 0.7]);
            self.textures[1 + index / 2 % 3].bind(0);
            self.meshes[index % 3].draw();
        }
        set_model(&Matrix::placing([0.0; 3], 1.0, 0.0));
        set_material(&[0.7, 0.0]);
        self.textures[0].bind(0);
        self.floor.draw();
    }
}

/// The Cook-Torrance model with a GGX distribution. `material` is roughness and metalness.
const REFLECTANCE: &str = "
    vec3 reflectance(vec3 n, vec3 v, vec3 l, vec3 albedo, vec2 material) {
        vec3 h = normalize(v + l);
        float nl = max(dot(n, l), 0.0), nv = max(dot(n, v), 0.001), nh = max(dot(n, h), 0.0);
        float a2 = pow(material.x, 4.0), d = nh * nh * (a2 - 1.0) + 1.0;
        float k = (material.x + 1.0) * (material.x + 1.0) / 8.0;
        float visibility = 0.25 / ((nl * (1.0 - k) + k) * (nv * (1.0 - k) + k));
        vec3 f0 = mix(vec3(0.04), albedo, material.y);
        vec3 fresnel = f0 + (1.0 - f0) * pow(clamp(1.0 - dot(h, v), 0.0, 1.0), 5.0);
        vec3 diffuse = (1.0 - fresnel) * (1.0 - material.y) * albedo;
        return (diffuse + fresnel * visibility * a2 / (d * d)) * nl / 3.14159;
    }";

/// A depth-only pass into a 2048 by 2048 map, then physically based shading with nine filtered shadow lookups.
pub fn shadows(context: &Context) -> Frame {
    const MAP_SIZE: [i32; 2] = [2048; 2];
    let depth_vertex = "#version 120
        uniform mat4 sun, model;
        attribute vec3 position;
        void main() { gl_Position = sun * (model * vec4(position, 1.0)); }";
    let vertex = "#version 120
        uniform mat4 camera, sun, model;
        attribute vec3 position, normal;
        attribute vec2 uv;
        varying vec3 world, facing, in_map;
        varying vec2 at;
        void main() {
            vec4 placed = model * vec4(position, 1.0);
            world = placed.xyz;
            facing = mat3(model) * normal;
            at = uv * 2.0;
            in_map = (sun * placed).xyz * 0.5 + vec3(0.5, 0.5, 0.498);
            gl_Position = camera * placed;
        }";
    let fragment = "
        uniform sampler2D image;
        uniform sampler2DShadow map;
        uniform vec3 eye;
        uniform vec2 material;
        varying vec3 world, facing, in_map;
        varying vec2 at;
        void main() {
            float lit = 0.0;
            for (int y = -1; y <= 1; y++)
                for (int x = -1; x <= 1; x++)
                    lit += shadow2D(map, in_map + vec3(x, y, 0.0) / 2048.0).r / 9.0;
            vec3 albedo = pow(texture2D(image, at).rgb, vec3(2.2));
            vec3 n = normalize(facing), v = normalize(eye - world), lamp = vec3(-5.0, 5.0, 4.0) - world;
            vec3 colour = albedo * mix(0.05, 0.2, n.y * 0.5 + 0.5);
            colour += 6.0 * lit * reflectance(n, v, vec3(0.6, 0.64, 0.48), albedo, material);
            colour += vec3(60.0, 40.0, 20.0) / dot(lamp, lamp) * reflectance(n, v, normalize(lamp), albedo, material);
            gl_FragColor = vec4(pow(colour / (colour + 1.0), vec3(1.0 / 2.2)), 1.0);
        }";
    let sun = Matrix::orthographic(16.0) * Matrix::looking_from([18.0, 19.2, 14.4]);
    let caster = Program::new(context, depth_vertex, "#version 120\nvoid main() {}");
    caster.set(c"sun", sun);
    let receiver = Program::new(context, vertex, &["#version 120", REFLECTANCE, fragment].concat());
    receiver.set(c"sun", sun).set(c"eye", EYE).set(c"map", 1);
    let courtyard = Courtyard::new(context);
    let map =
        Texture::blank(gl::DEPTH_COMPONENT24, MAP_SIZE).with(gl::TEXTURE_COMPARE_MODE, gl::COMPARE_REF_TO_TEXTURE);
    let map_target = Target::of_textures(MAP_SIZE, &[], Some(&map));
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE]);
    Box::new(move |frame| {
        map_target.bind();
        clear(SKY);
        courtyard.draw(caster.bind());
        Target::WINDOW.bind();
        clear(SKY);
        map.bind(1);
        courtyard.draw(receiver.bind().set(c"camera", camera(EYE, frame)));
    })
}

pub(super) const SURFACE_VERTEX: &str = "#version 330
    uniform mat4 camera, model;
    in vec3 position, normal;
    in vec2 uv;
    out vec3 world, facing;
    out vec2 at;
    void main() {
        world = (model * vec4(position, 1.0)).xyz;
        facing = mat3(model) * normal;
        at = uv * 2.0;
        gl_Position = camera * vec4(world, 1.0);
    }";

const SURFACE_FRAGMENT: &str = "#version 330
    uniform sampler2D image;
    uniform vec2 material;
    in vec3 world, facing;
    in vec2 at;
    layout(location = 0) out vec4 albedo;
    layout(location = 1) out vec4 normal;
    layout(location = 2) out vec4 position;
    void main() {
        vec3 colour = texture(image, at).rgb;
        albedo = vec4(colour * colour, 1.0);
        normal = vec4(normalize(facing), material.x);
        position = vec4(world, material.y);
    }";

const LAMP_VERTEX: &str = "#version 330
    uniform mat4 camera;
    in vec3 position;
    in vec4 place, tint;
    flat out vec4 lamp;
    flat out vec3 power;
    void main() {
        lamp = place;
        power = tint.rgb;
        gl_Position = camera * vec4(place.xyz + position * place.w, 1.0);
    }";

const LAMP_FRAGMENT: &str = "
    uniform sampler2D albedos, normals, positions;
    uniform vec3 eye;
    flat in vec4 lamp;
    flat in vec3 power;
    out vec4 light;
    void main() {
        ivec2 pixel = ivec2(gl_FragCoord.xy);
        vec4 normal = texelFetch(normals, pixel, 0), position = texelFetch(positions, pixel, 0);
        vec3 albedo = texelFetch(albedos, pixel, 0).rgb, offset = lamp.xyz - position.xyz;
        float fade = max(1.0 - dot(offset, offset) / (lamp.w * lamp.w), 0.0);
        vec3 v = normalize(eye - position.xyz);
        vec2 material = vec2(max(normal.w, 0.2), position.w);
        light = vec4(power * fade * fade * reflectance(normal.xyz, v, normalize(offset), albedo, material), 0.0);
    }";

const TONE_VERTEX: &str = "#version 330
    in vec3 position;
    in vec2 uv;
    out vec2 at;
    void main() { at = uv; gl_Position = vec4(position, 1.0); }";

const TONE_FRAGMENT: &str = "#version 330
    uniform sampler2D albedos, lights;
    in vec2 at;
    out vec4 colour;
    void main() {
        vec3 sum = texture(lights, at).rgb + 0.08 * texture(albedos, at).rgb;
        colour = vec4(1.0 - exp(-sum), 1.0);
    }";

/// Surfaces go to one sRGB and two half-float targets, 32 light volumes add up in a third, and that is tone-mapped.
pub fn deferred(context: &Context) -> Frame {
    const LAMPS: usize = 32;
    let surfaces = Program::new(context, SURFACE_VERTEX, SURFACE_FRAGMENT);
    let lamps = Program::new(context, LAMP_VERTEX, &["#version 330", REFLECTANCE, LAMP_FRAGMENT].concat());
    lamps.set(c"albedos", 1).set(c"normals", 2).set(c"positions", 3).set(c"eye", EYE);
    let tone = Program::new(context, TONE_VERTEX, TONE_FRAGMENT);
    tone.set(c"albedos", 1).set(c"lights", 4);

    let courtyard = Courtyard::new(context);
    let (screen, volume) = (Mesh::new(context, &Shape::screen()), Mesh::new(context, &Shape::sphere([12, 8])));
    let lamp = |index: usize| {
        let [x, z, red, green, blue] = std::array::from_fn(|stream| random(index, stream as u32 + 10));
        [[x * 22.0 - 11.0, 1.8, z * 15.0 - 9.0, 3.2], [red * 16.0, green * 16.0, blue * 16.0, 0.0]]
    };
    volume.add_instances(context, &(0..LAMPS).map(lamp).collect::<Vec<_>>());
    let formats = [gl::SRGB8_ALPHA8, gl::RGBA16F, gl::RGBA16F, gl::RGBA16F, gl::SRGB8_ALPHA8, gl::DEPTH_COMPONENT24];
    let [albedos, normals, positions, lights, output, depth] =
        formats.map(|format| Texture::blank(format, SIZE).unfiltered());
    let surface_target = Target::of_textures(SIZE, &[&albedos, &normals, &positions], Some(&depth));
    let light_target = Target::of_textures(SIZE, &[&lights], None);
    let output_target = Target::of_textures(SIZE, &[&output], None);
    (1..).zip([albedos, normals, positions, lights]).for_each(|(unit, texture)| texture.bind(unit));
    Box::new(move |frame| {
        enable(&[gl::DEPTH_TEST, gl::CULL_FACE, gl::FRAMEBUFFER_SRGB]);
        surface_target.bind();
        clear([0.0; 3]);
        courtyard.draw(surfaces.bind().set(c"camera", camera(EYE, frame)));

        light_target.bind();
        clear([0.0; 3]);
        disable(&[gl::DEPTH_TEST]);
        blend(gl::ONE, gl::ONE);
        lamps.bind().set(c"camera", camera(EYE, frame));
        volume.draw_instances(LAMPS);

        output_target.bind();
        disable(&[gl::BLEND]);
        tone.bind();
        screen.draw();
        disable(&[gl::FRAMEBUFFER_SRGB]);
        output_target.show();
    })
}

/// Textured objects with four samples in each pixel, and their resolve.
pub fn multisample(context: &Context) -> Frame {
    let program = textured_program(context);
    let courtyard = Courtyard::new(context);
    let target = Target::multisampled(4);
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE]);
    Box::new(move |frame| {
        target.bind();
        clear(SKY);
        courtyard.draw(program.set(c"camera", camera(EYE, frame)));
        target.show();
    })
}
