//! The pipeline, driven through its own interface.

mod coverage;
mod ordering;
mod stages;

use std::sync::Arc;

use rasterizer::*;
use shader_ir::{Builder, Interpolation, Slot, Stage, Type};
use texel::{Format, Image, Memory, Region, Surface};

/// Not a whole number of tiles, nor of blocks.
const SIZE: [u32; 3] = [150, 101, 1];

/// A clip position, then a colour.
type Vertex = [f32; 8];

struct Canvas {
    renderer: Renderer,
    color: Surface,
    state: State,
}

fn program() -> Arc<Program> {
    let (mut vertex, mut fragment) = (Builder::new(Stage::Vertex), Builder::new(Stage::Fragment));
    for component in 0..4 {
        for (location, slot) in [(0, Slot::POSITION), (1, Slot::GENERIC)] {
            let value = vertex.attribute(location, component as u8, Type::F32);
            vertex.output(slot.offset(component), value);
        }
        let value = fragment.varying(Slot::GENERIC.offset(component), Interpolation::Perspective);
        fragment.output(Slot::FRAG_COLOR.offset(component), value);
    }
    Program::link(vec![vertex.finish(), fragment.finish()], &[], true, &Default::default())
}

/// A vertex at a window position.
fn at(x: f32, y: f32, z: f32, [red, green, blue, alpha]: [f32; 4]) -> Vertex {
    [x / SIZE[0] as f32 * 2.0 - 1.0, y / SIZE[1] as f32 * 2.0 - 1.0, z, 1.0, red, green, blue, alpha]
}

impl Canvas {
    fn new(samples: u32) -> Self {
        configure(3, SimdLevel::Avx512);
        let [color, depth] = [Format::RGBA8, Format::DEPTH24_STENCIL8]
            .map(|format| Surface::new(Image::new(format, SIZE, samples).unwrap()));
        let mut renderer = Renderer::default();
        let colors = [(0, color.clone())].into();
        renderer.set_framebuffer(Framebuffer {
            size: SIZE,
            samples,
            colors,
            depth: Some(depth.clone()),
            stencil: Some(depth),
        });
        renderer.set_program(program());
        renderer.clear(&Clear { scissor: Rect::EVERYTHING, depth: Some(1.0), ..Clear::default() });
        let size = [SIZE[0] as f32, SIZE[1] as f32];
        let mut state =
            State::new(Viewport { origin: [0.0; 2], size, depth_range: [0.0, 1.0], scissor: Rect::EVERYTHING });
        state.multisample = Some(Multisample {
            sample_mask: !0,
            alpha_to_coverage: false,
            dithers_coverage: false,
            alpha_to_one: false,
            shade_samples: false,
            is_mirrored: false,
            locations: None,
        });
        Self { renderer, color, state }
    }

    fn blend(&mut self, source: BlendFactor, target: BlendFactor) {
        self.state.outputs[0].blend = Some([BlendEquation { op: BlendOp::Add, source, target }; 2]);
    }

    fn draw_buffer(&mut self, topology: Topology, buffer: &Arc<Memory>) {
        for location in 0..2 {
            let (buffer, offset) = (Arc::clone(buffer), i64::from(location) * 16);
            self.renderer.set_attribute(
                location,
                Attribute::Array { buffer, offset, stride: 32, format: Format::RGBA32F, divisor: 0 },
            );
        }
        self.renderer.set_state(self.state.clone());
        let count = (buffer.len() / size_of::<Vertex>()) as u32;
        self.renderer.draw(Draw {
            topology,
            vertices: Vertices::Range { first: 0 },
            count,
            instances: 1,
            base_instance: 0,
            draw_id: 0,
        });
    }

    fn draw(&mut self, topology: Topology, vertices: &[Vertex]) {
        self.draw_buffer(topology, &Memory::from_bytes(bytemuck::cast_slice(vertices)).unwrap());
    }

    fn pixels(&mut self) -> Vec<[u8; 4]> {
        let mut pixels = vec![[0; 4]; (SIZE[0] * SIZE[1]) as usize];
        let layout =
            PixelLayout { format: Format::RGBA8, row_pitch: SIZE[0] as usize * 4, layer_pitch: 0, top_down: false };
        self.renderer.read_image(&self.color, Region { origin: [0; 3], size: SIZE }, pixels.as_flattened_mut(), layout);
        assert_eq!(self.renderer.take_fault(), None);
        pixels
    }

    /// The pixels that have any red.
    fn lit(&mut self) -> Vec<[u32; 2]> {
        (0..)
            .zip(self.pixels())
            .filter(|(_, pixel)| pixel[0] > 0)
            .map(|(index, _)| [index % SIZE[0], index / SIZE[0]])
            .collect()
    }
}

/// A repeatable number from 0 to 1.
fn noise(seed: u32) -> f32 {
    let mixed = (seed ^ seed >> 7).wrapping_mul(2_654_435_761);
    ((mixed ^ mixed >> 15).wrapping_mul(2_246_822_519) >> 8) as f32 / 16_777_216.0
}
