//! The habits of programs that were written for OpenGL 1.1.

use super::super::Frame;
use super::super::kit::{SKY, Shape, Vertex, camera, clear, enable, random};
use crate::gl;
use crate::harness::Context;

/// A mesh viewer's loop: a `glDrawElements` from client arrays for each face of a mesh whose vertices are in no order.
pub fn client_faces(_: &Context) -> Frame {
    let torus = Shape::torus([100, 100]);
    // The count has no factor in common with the step, so each vertex gets a place of its own.
    let scatter = |index: u32| index * 7919 % torus.vertices.len() as u32;
    let mut vertices = torus.vertices.clone();
    (0..).zip(&torus.vertices).for_each(|(index, vertex)| vertices[scatter(index) as usize] = *vertex);
    let indices: Vec<u32> = torus.indices.iter().copied().map(scatter).collect();
    enable(&[gl::DEPTH_TEST, gl::CULL_FACE, gl::LIGHTING, gl::LIGHT0]);
    Box::new(move |frame| {
        clear(SKY);
        // SAFETY: each index is that of a vertex, and each pointer is to what the command reads.
        unsafe {
            gl::MatrixMode(gl::PROJECTION);
            gl::LoadMatrixf(camera([0.0, 1.5, 2.0], frame).0.as_ptr().cast());
            [gl::VERTEX_ARRAY, gl::NORMAL_ARRAY].into_iter().for_each(|array| gl::EnableClientState(array));
            gl::VertexPointer(3, gl::FLOAT, size_of::<Vertex>() as i32, (&raw const vertices[0].position).cast());
            gl::NormalPointer(gl::FLOAT, size_of::<Vertex>() as i32, (&raw const vertices[0].normal).cast());
            indices
                .chunks(3)
                .for_each(|face| gl::DrawElements(gl::TRIANGLES, 3, gl::UNSIGNED_INT, face.as_ptr().cast()));
        }
    })
}

/// 400 labels of ten letters, each between `glPushAttrib` and `glPopAttrib`, as GLUT's programs write them.
pub fn bitmap_text(_: &Context) -> Frame {
    let letter = |seed: usize| std::array::from_fn(|row| (random(seed * 13 + row, 0) * 256.0) as u8);
    let letters: Vec<[u8; 13]> = (0..96).map(letter).collect();
    Box::new(move |frame| {
        clear(SKY);
        for label in 0..400 {
            // SAFETY: a letter has a byte for each of its rows.
            unsafe {
                gl::PushAttrib(gl::CURRENT_BIT | gl::ENABLE_BIT | gl::LIST_BIT);
                gl::Disable(gl::DEPTH_TEST);
                gl::PixelStorei(gl::UNPACK_ALIGNMENT, 1);
                gl::Color3f(random(label, 1), random(label, 2), 0.0);
                gl::RasterPos2f(
                    (label % 10 * 120 + 40) as f32 / 640.0 - 0.9995,
                    (label / 10 * 17 + 20) as f32 / 360.0 - 0.9995,
                );
                for place in 0..10 {
                    gl::Bitmap(8, 13, 0.0, 2.0, 9.0, 0.0, letters[(label * 7 + place + frame as usize) % 96].as_ptr());
                }
                gl::PopAttrib();
            }
        }
    })
}

/// 600 widgets, each of which saves all the state, sets a viewport and a raster position, and draws its face and a mark.
pub fn widgets(_: &Context) -> Frame {
    Box::new(move |frame| {
        clear(SKY);
        for widget in 0..600 {
            // SAFETY: the mark has a byte for each of its rows.
            unsafe {
                gl::PushAttrib(gl::ALL_ATTRIB_BITS);
                gl::Viewport(widget % 30 * 42 + (frame % 8) as i32, widget / 30 * 36, 38, 30);
                gl::Color3f(random(widget as usize, 0), random(widget as usize, 1), 0.5);
                gl::Rectf(-1.0, -1.0, 1.0, 1.0);
                gl::Color3f(0.0, 0.0, 0.0);
                gl::RasterPos2f(0.0, 0.0);
                gl::Bitmap(8, 2, 0.0, 0.0, 0.0, 0.0, [0xff_u8; 8].as_ptr());
                gl::PopAttrib();
            }
        }
    })
}
