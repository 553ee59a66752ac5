//! Deferred and batched work gives what doing each thing at once would.

use std::sync::Arc;

use rasterizer::{BlendFactor, Clear, Counter, DepthTest, Rect, StencilTest, Topology};
use texel::{Compare, Memory};

use crate::{Canvas, Vertex, at, noise};

fn scattered_triangles(count: u32) -> Vec<Vertex> {
    let vertex = |index: u32| {
        let (triangle, size) = (index / 3, if (index / 3).is_multiple_of(40) { 70.0 } else { 7.0 });
        let place = |axis: u32| noise(triangle * 8 + axis) * 60.0 + 30.0 + noise(index * 2 + axis + 99_999) * size;
        at(place(0), place(1), noise(index + 7) - 0.5, [2, 3, 4, 5].map(|channel| noise(triangle * 8 + channel)))
    };
    (0..count * 3).map(vertex).collect()
}

#[test]
fn one_draw_equals_its_triangles_drawn_one_by_one() {
    for (blends, tests_depth, samples) in
        [(false, false, 1), (true, false, 1), (false, true, 1), (true, true, 4), (false, true, 4)]
    {
        let [mut together, mut apart] = [(); 2].map(|()| {
            let mut canvas = Canvas::new(samples);
            if blends {
                canvas.blend(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha);
            }
            canvas.state.depth = tests_depth.then_some(DepthTest { compare: Compare::Less, write: true });
            canvas
        });
        let vertices = scattered_triangles(1500);
        together.draw(Topology::Triangles, &vertices);
        for triangle in vertices.chunks(3) {
            apart.draw(Topology::Triangles, triangle);
            apart.renderer.flush();
        }
        assert!(together.lit().len() > 3000);
        assert!(together.pixels() == apart.pixels(), "blending {blends}, depth {tests_depth}, {samples} samples");
    }
}

#[test]
fn a_draw_sees_a_buffer_as_it_was() {
    for may_rename in [false, true] {
        let mut canvas = Canvas::new(1);
        let mut buffer = Memory::new(size_of::<Vertex>()).unwrap();
        for x in 0..5 {
            let point = at(x as f32 + 0.5, 0.5, 0.0, [1.0; 4]);
            canvas.renderer.write_buffer(&mut buffer, 0, bytemuck::bytes_of(&point), may_rename).unwrap();
            canvas.draw_buffer(Topology::Points, &buffer);
        }
        assert_eq!(canvas.lit(), [0, 1, 2, 3, 4].map(|x| [x, 0]));
    }
}

#[test]
fn a_clear_to_the_same_colour_still_erases_a_drawing() {
    let mut canvas = Canvas::new(1);
    let mut clear = Clear { scissor: Rect::EVERYTHING, ..Clear::default() };
    clear.colors[0] = Some(([0; 4], [true; 4]));
    for x in [3, 100] {
        canvas.renderer.clear(&clear);
        canvas.draw(Topology::Points, &[at(x as f32 + 0.5, 0.5, 0.0, [1.0; 4])]);
        assert_eq!(canvas.lit(), [[x, 0]]);
    }
}

#[test]
fn occlusion_counts_the_samples_that_pass() {
    let (mut canvas, counter) = (Canvas::new(1), Arc::new(Counter::default()));
    canvas.state.depth = Some(DepthTest { compare: Compare::Less, write: true });
    canvas.state.occlusion.push(Arc::clone(&counter));
    for (right, z) in [(70.0, 0.0), (100.0, 0.5)] {
        canvas.draw(
            Topology::Quads,
            &[[0.0, 0.0], [right, 0.0], [right, 10.0], [0.0, 10.0]].map(|[x, y]| at(x, y, z, [1.0; 4])),
        );
    }
    canvas.renderer.finish("a test");
    assert_eq!(counter.get(), 1000);
}

/// A stencil test that always passes keeps a pipeline from using the bounds.
#[test]
fn coarse_depth_hides_only_what_the_depth_test_would() {
    let compares = [Compare::Less, Compare::LessEqual, Compare::Greater, Compare::Always, Compare::GreaterEqual];
    let triangles = scattered_triangles(12_000);
    for samples in [1, 4] {
        let [bounded, plain] = [None, Some([StencilTest { compare: Compare::Always, ..StencilTest::default() }; 2])]
            .map(|stencil| {
                let (mut canvas, counter) = (Canvas::new(samples), Arc::new(Counter::default()));
                canvas.blend(BlendFactor::SourceAlpha, BlendFactor::OneMinusSourceAlpha);
                canvas.state.stencil = stencil;
                canvas.state.occlusion = [Arc::clone(&counter)].into_iter().collect();
                for (part, vertices) in triangles.chunks(3 * 1000).enumerate() {
                    canvas.state.depth = Some(DepthTest { compare: compares[part / 2 % 5], write: part != 5 });
                    canvas.draw(Topology::Triangles, vertices);
                    if part == 10 {
                        canvas.renderer.clear(&Clear {
                            scissor: Rect::EVERYTHING,
                            depth: Some(0.9),
                            ..Clear::default()
                        });
                    }
                }
                (canvas.pixels(), canvas.renderer.wait_for_counter(&counter))
            });
        assert!(bounded == plain, "with {samples} samples");
    }
}
