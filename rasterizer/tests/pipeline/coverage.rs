//! Which pixels each kind of primitive covers.

use rasterizer::{BlendFactor, Topology};

use crate::{Canvas, SIZE, at, noise};

const WHITE: [f32; 4] = [1.0; 4];

#[test]
fn meshes_have_no_gap_and_no_double_hit() {
    // The coarsest reaches far beyond the guard band, and the finest has triangles smaller than a pixel.
    for (cells, cell, samples) in [(3, 30_000.0, 1), (9, 31.0, 1), (60, 4.0, 4), (260, 0.7, 1), (9, 31.0, 16)] {
        let mut canvas = Canvas::new(samples);
        canvas.blend(BlendFactor::One, BlendFactor::One);
        let corner = |x: u32, y: u32| {
            let place = |index: u32, axis: u32| {
                let jitter = (noise((y * 999 + x) * 2 + axis) * 4.0).floor() / 10.0;
                (index as f32 - cells as f32 / 2.0 + jitter) * cell + SIZE[axis as usize] as f32 / 2.0
            };
            at(place(x, 0), place(y, 1), 0.0, [0.2; 4])
        };
        let quads = (0..cells * cells).flat_map(|index| {
            [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[x, y]| corner(index % cells + x, index / cells + y))
        });
        canvas.draw(Topology::Quads, &quads.collect::<Vec<_>>());
        assert!(canvas.pixels().iter().all(|&pixel| pixel == [51; 4]), "cells of {cell} pixels, {samples} samples");
    }
}

#[test]
fn a_line_leaves_out_its_last_pixel() {
    let mut canvas = Canvas::new(1);
    canvas.draw(Topology::Lines, &[[2.5, 3.5], [5.5, 3.5], [9.5, 8.5], [9.5, 6.5]].map(|[x, y]| at(x, y, 0.0, WHITE)));
    assert_eq!(canvas.lit(), [[2, 3], [3, 3], [4, 3], [9, 7], [9, 8]]);
}

#[test]
fn a_stipple_runs_on_along_a_strip() {
    let mut canvas = Canvas::new(1);
    canvas.state.lines.stipple = Some((0b1001_0001, 1));
    canvas.draw(Topology::LineStrip, &[[0.5, 0.5], [3.5, 0.5], [3.5, 9.5]].map(|[x, y]| at(x, y, 0.0, WHITE)));
    assert_eq!(canvas.lit(), [[0, 0], [3, 1], [3, 4]]);
}

#[test]
fn a_point_of_even_size_is_centred_on_a_pixel_corner() {
    let mut canvas = Canvas::new(1);
    canvas.state.points.size = 2.0;
    canvas.draw(Topology::Points, &[at(63.8, 10.3, 0.0, WHITE)]);
    assert_eq!(canvas.lit(), [[63, 9], [64, 9], [63, 10], [64, 10]]);
}

#[test]
fn the_near_plane_cuts_a_polygon_and_its_colours_stay_put() {
    let mut canvas = Canvas::new(1);
    let [left, right] = [[0.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, 1.0]];
    canvas.draw(
        Topology::Polygon,
        &[at(0.0, 0.0, -2.0, left), at(100.0, 0.0, 0.0, right), at(100.0, 1.0, 0.0, right), at(0.0, 1.0, -2.0, left)],
    );
    assert_eq!(canvas.lit(), (50..100).map(|x| [x, 0]).collect::<Vec<_>>());
    assert_eq!(canvas.pixels()[79], [203, 0, 0, 255]);
}

#[test]
fn half_a_pixel_covers_half_its_samples() {
    for samples in [2, 4, 8, 16] {
        let mut canvas = Canvas::new(samples);
        canvas.draw(
            Topology::Quads,
            &[[0.0, 0.0], [1.5, 0.0], [1.5, 1.0], [0.0, 1.0]].map(|[x, y]| at(x, y, 0.0, WHITE)),
        );
        assert_eq!(canvas.pixels()[..3], [[255; 4], [128; 4], [0; 4]], "{samples} samples");
    }
}
