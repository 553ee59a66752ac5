//! Finds the vertices and indices that a draw has no right to.

use rasterizer::{Draw, Renderer, Vertices};
use shader_ir::Stage;

use super::Checker;
use crate::draw::Backend;
use crate::draw::description::{describe, describe_shaders};
use crate::gl;
use crate::log::reports::Kind;
use crate::state::GlState;
use crate::state::draw::locations;

/// The first position in `draw` whose vertex `is_faulty`, and that vertex.
fn find_vertex(renderer: &mut Renderer, draw: &Draw, is_faulty: impl Fn(i64) -> bool) -> String {
    const AT_ONCE: usize = 1 << 16;
    let mut vertices = Vec::new();
    for first in (0..draw.count).step_by(AT_ONCE) {
        vertices.clear();
        renderer.list_vertices(draw, first..first.saturating_add(AT_ONCE as u32), &mut vertices);
        let numbers =
            (first..).zip(&vertices).filter_map(|(at, vertex)| Some((at, i64::from(vertex.as_ref()?.cast_signed()))));
        if let Some((at, vertex)) = numbers.into_iter().find(|&(_, vertex)| is_faulty(vertex)) {
            return format!("vertex {vertex}, at position {at},");
        }
    }
    "a vertex".to_owned()
}

impl Backend {
    /// `draw` is as the program gave it, and has been prepared.
    #[cold]
    pub(crate) fn check_vertices(&mut self, gl_state: &GlState, draw: &Draw) {
        let Some(checker) = &self.checker else { return };
        let renderer = &mut self.renderer;
        checker.check_indices(renderer, gl_state, draw);
        let bounds = renderer.vertex_bounds(draw);
        let program = || describe_shaders(gl_state, &[Stage::Vertex]);
        let identity = gl_state.stage_code(Stage::Vertex).map(|code| code.identity);
        if bounds.has_negative {
            checker.report(Kind::Index, identity, || {
                format!("{} is negative, with {}", find_vertex(renderer, draw, |vertex| vertex < 0), program())
            });
        }
        let Some(vertices) = bounds.range else { return };
        if let (Some(promised), &Vertices::Indexed { base_vertex, .. }) = (&checker.promised_range, &draw.vertices) {
            let is_outside = |vertex: i64| {
                u32::try_from(vertex - i64::from(base_vertex)).map_or(true, |index| !promised.contains(&index))
            };
            if is_outside((*vertices.start()).into()) || is_outside((*vertices.end()).into()) {
                checker.report(Kind::Range, identity, || {
                    let (vertex, start, end) =
                        (find_vertex(renderer, draw, is_outside), promised.start(), promised.end());
                    format!("the index of {vertex} is outside {start} to {end}, with {}", program())
                });
            }
        }
        for location in locations(gl_state.enabled_arrays() & self.shading.attributes) {
            let (array, binding) = gl_state.arrays().bound.source(location);
            let Some(buffer) = &binding.buffer else { continue };
            let memory = std::sync::Arc::clone(&buffer.lock().memory);
            let [first, last] = match (draw.instances - 1).checked_div(binding.divisor) {
                None => [*vertices.start(), *vertices.end()],
                Some(steps) => [draw.base_instance, draw.base_instance.saturating_add(steps)],
            };
            let start = binding.offset.saturating_add(array.relative_offset as usize);
            let start_of =
                |element: u32| start.saturating_add((element as usize).saturating_mul(binding.stride as usize));
            let end_of = |element: u32| start_of(element).saturating_add(array.format.texel.size());
            if end_of(last) > memory.len() {
                checker.report(Kind::Index, (identity, buffer.name), || {
                    let element = match binding.divisor {
                        0 => find_vertex(renderer, draw, |vertex| end_of(vertex as u32) > memory.len()),
                        _ => format!("instance {}", draw.instances - 1),
                    };
                    let buffer = describe(gl_state, gl::BUFFER, buffer.name);
                    format!("{element} is past the end of {buffer}, for attribute {location} of {}", program())
                });
            }
            let bytes = start_of(first)..end_of(last);
            checker.check_buffer_order(renderer, &memory, bytes, gl::VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
        }
    }
}

impl Checker {
    fn check_indices(&self, renderer: &mut Renderer, gl_state: &GlState, draw: &Draw) {
        let (Vertices::Indexed { buffer, offset, ty, .. }, Some(elements)) =
            (&draw.vertices, &gl_state.arrays().bound.elements)
        else {
            return;
        };
        let bytes = *offset..offset.saturating_add(draw.count as usize * ty.size());
        if bytes.end > buffer.len() {
            self.report(Kind::Index, elements.name, || {
                let name = describe(gl_state, gl::BUFFER, elements.name);
                format!("its indices, bytes {} to {}, run past the {} of {name}", bytes.start, bytes.end, buffer.len())
            });
        }
        self.check_buffer_order(renderer, buffer, bytes, gl::ELEMENT_ARRAY_BARRIER_BIT);
    }
}
