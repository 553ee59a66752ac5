//! The rules of the indexed draw family in a core context, seen through transform feedback in every primitive mode.

use std::ptr::null;

use conformance::gl;
use conformance::harness::Context;

use crate::core_profile::{buffer, contents, context, measure, use_recorded_program};
use crate::indexed_draws::{Arguments, BASE_INSTANCE, BASE_VERTEX, FAMILY, INDEX_TYPES};

const VERTICES: i32 = 32;

#[rustfmt::skip]
const MODES: [u32; 12] = [
    gl::POINTS, gl::LINES, gl::LINE_STRIP, gl::LINE_LOOP, gl::TRIANGLES, gl::TRIANGLE_STRIP, gl::TRIANGLE_FAN,
    gl::LINES_ADJACENCY, gl::LINE_STRIP_ADJACENCY, gl::TRIANGLES_ADJACENCY, gl::TRIANGLE_STRIP_ADJACENCY, gl::PATCHES,
];

const VERTEX: &str = "#version 460
    layout(location = 0) in int value;
    layout(location = 1) in int per_instance;
    out ivec4 seen;
    void main() { seen = ivec4(gl_VertexID, gl_InstanceID, value, per_instance); }";

/// At level one, it gives each patch's three vertices back as points.
const EVALUATION: &str = "#version 460
    layout(triangles, point_mode) in;
    in ivec4 seen[];
    out ivec4 passed;
    void main() { passed = seen[int(gl_TessCoord.y + 2 * gl_TessCoord.z)]; }";

/// The vertex id, the instance id, and what the two arrays gave.
type Seen = [i32; 4];

/// Which of `count` vertices make up each primitive (GL 4.6 §10.1).
fn assemble(mode: u32, count: usize) -> Vec<Vec<usize>> {
    let every = |step: usize, span: usize, corners: &dyn Fn(usize) -> Vec<usize>| -> Vec<Vec<usize>> {
        (0..(count + 1).saturating_sub(span)).step_by(step).map(corners).collect()
    };
    let strip = |at: usize, gap: usize| {
        if (at / gap).is_multiple_of(2) { vec![at, at + gap, at + 2 * gap] } else { vec![at + gap, at, at + 2 * gap] }
    };
    match mode {
        gl::POINTS => every(1, 1, &|at| vec![at]),
        gl::LINES => every(2, 2, &|at| vec![at, at + 1]),
        gl::LINE_STRIP => every(1, 2, &|at| vec![at, at + 1]),
        gl::LINE_LOOP => every(1, 1, &|at| vec![at, (at + 1) % count]),
        gl::TRIANGLES | gl::PATCHES => every(3, 3, &|at| vec![at, at + 1, at + 2]),
        gl::TRIANGLE_STRIP => every(1, 3, &|at| strip(at, 1)),
        gl::TRIANGLE_FAN => every(1, 3, &|at| vec![0, at + 1, at + 2]),
        gl::LINES_ADJACENCY => every(4, 4, &|at| vec![at + 1, at + 2]),
        gl::LINE_STRIP_ADJACENCY => every(1, 4, &|at| vec![at + 1, at + 2]),
        gl::TRIANGLES_ADJACENCY => every(6, 6, &|at| vec![at, at + 2, at + 4]),
        _ => every(2, 6, &|at| strip(at, 2)),
    }
}

struct Recorder {
    context: Context,
    mode: u32,
    arrays: [u32; 2],
    output: u32,
}

impl Recorder {
    fn in_every_mode(test: impl Fn(&Self)) {
        MODES.into_iter().for_each(|mode| test(&Self::new(mode)));
    }

    /// Element `n` of the vertex array is `10 + n`, and of the instanced array `100 + n`.
    fn new(mode: u32) -> Self {
        let (context, shaders) = (context(), [(gl::VERTEX_SHADER, VERTEX), (gl::TESS_EVALUATION_SHADER, EVALUATION)]);
        match mode {
            gl::PATCHES => use_recorded_program(&context, &shaders, &[c"passed"]),
            _ => use_recorded_program(&context, &shaders[..1], &[c"seen"]),
        };
        let arrays = [10, 100].map(|first| buffer(&(first..first + VERTICES).collect::<Vec<i32>>()));
        let output = buffer(&[Seen::default(); 256]);
        unsafe {
            for (location, array) in (0..).zip(arrays) {
                gl::VertexAttribIFormat(location, 1, gl::INT, 0);
                gl::BindVertexBuffer(location, array, 0, 4);
                gl::EnableVertexAttribArray(location);
            }
            gl::VertexBindingDivisor(1, 1);
            gl::BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, output);
            gl::Enable(gl::RASTERIZER_DISCARD);
        }
        Self { context, mode, arrays, output }
    }

    fn arguments(&self, ty: u32, indices: &[u32]) -> Arguments {
        let size = 1 << INDEX_TYPES.iter().position(|&known| known == ty).unwrap();
        let bytes: Vec<u8> = indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(size)).collect();
        self.context.buffer(gl::ELEMENT_ARRAY_BUFFER, &bytes);
        Arguments { mode: self.mode, count: indices.len() as i32, ty, indices: null(), instances: 3 }
    }

    /// The vertices of the primitives that `draw` makes, and its error.
    fn record(&self, draw: impl FnOnce()) -> (Vec<Seen>, u32) {
        let corners = if self.mode == gl::PATCHES { 1 } else { assemble(self.mode, 6)[0].len() };
        let primitives = measure(gl::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, 0, || unsafe {
            gl::BeginTransformFeedback([gl::POINTS, gl::LINES, gl::TRIANGLES][corners - 1]);
            draw();
            gl::EndTransformFeedback();
        });
        let mut seen: Vec<Seen> = contents(self.output, primitives as usize * corners);
        if self.mode == gl::PATCHES {
            // The order of a patch's points is left open.
            seen.chunks_mut(3).for_each(<[Seen]>::sort);
        }
        (seen, self.context.error())
    }

    /// Checks that `draw` gives these runs of vertex ids, for instances that read these elements.
    #[track_caller]
    fn check(&self, runs: &[&[i32]], elements: &[u32], draw: impl FnOnce()) {
        let mut expected = Vec::new();
        for (instance, &element) in (0..).zip(elements) {
            let vertex =
                |id: i32| [id, instance, if (0..VERTICES).contains(&id) { 10 + id } else { 0 }, 100 + element as i32];
            for run in runs {
                expected.extend(assemble(self.mode, run.len()).concat().into_iter().map(|at| vertex(run[at])));
            }
        }
        if self.mode == gl::PATCHES {
            expected.chunks_mut(3).for_each(<[Seen]>::sort);
        }
        assert_eq!(self.record(draw), (expected, gl::NO_ERROR), "mode {:#x}", self.mode);
    }

    fn draw(&self, ty: u32, indices: &[u32], base_vertex: i32) {
        unsafe { gl::DrawElementsBaseVertex(self.mode, self.arguments(ty, indices).count, ty, null(), base_vertex) };
    }
}

const INDICES: [u32; 8] = [4, 1, 9, 2, 7, 0, 12, 5];
const IDS: [i32; 8] = [4, 1, 9, 2, 7, 0, 12, 5];

/// The ranged entry points are given a range that leaves most of these indices out.
#[test]
fn every_entry_point_adds_its_bases_and_ignores_its_range() {
    Recorder::in_every_mode(|recorder| {
        for (draw, [has_base_vertex, has_instances, has_base_instance]) in FAMILY {
            let ids = IDS.map(|id| id + if has_base_vertex { BASE_VERTEX } else { 0 });
            let first = if has_base_instance { BASE_INSTANCE } else { 0 };
            let elements: Vec<u32> = (first..).take(if has_instances { 3 } else { 1 }).collect();
            for ty in INDEX_TYPES {
                recorder.check(&[&ids], &elements, || draw(recorder.arguments(ty, &INDICES)));
            }
        }
    });
}

#[test]
fn the_sum_has_32_bits_whatever_the_index_type() {
    Recorder::in_every_mode(|recorder| {
        for (ty, start) in INDEX_TYPES.into_iter().zip([0xf0_u32, 0xfff0, 0xffff_fff0]) {
            let indices = INDICES.map(|index| index + start);
            recorder.check(&[&IDS], &[0], || recorder.draw(ty, &indices, (start as i32).wrapping_neg()));
            let beyond = indices.map(|index| index.wrapping_add(16) as i32);
            recorder.check(&[&beyond], &[0], || recorder.draw(ty, &indices, 16));
        }
    });
}

#[test]
fn sums_outside_the_buffer_read_zero() {
    Recorder::in_every_mode(|recorder| {
        for base in [-6, VERTICES - 6] {
            recorder.check(&[&IDS.map(|id| id + base)], &[0], || recorder.draw(gl::UNSIGNED_SHORT, &INDICES, base));
        }
    });
}

#[test]
fn the_restart_index_is_compared_before_the_base_vertex_is_added() {
    Recorder::in_every_mode(|recorder| {
        // One of these sums is 15, which must not restart.
        let ids = IDS.map(|id| id + 3);
        let around = |restart: u32| [&INDICES[..7], &[restart], &INDICES[..]].concat();
        unsafe { gl::Enable(gl::PRIMITIVE_RESTART) };
        unsafe { gl::PrimitiveRestartIndex(15) };
        for ty in INDEX_TYPES {
            recorder.check(&[&ids[..7], &ids], &[0], || recorder.draw(ty, &around(15), 3));
        }
        unsafe { gl::Enable(gl::PRIMITIVE_RESTART_FIXED_INDEX) };
        for ty in INDEX_TYPES {
            recorder.check(&[&ids[..7], &ids], &[0], || recorder.draw(ty, &around(u32::MAX), 3));
        }
    });
}

#[test]
fn the_base_instance_is_added_after_the_division() {
    Recorder::in_every_mode(|recorder| unsafe {
        let Arguments { mode, count, ty, .. } = recorder.arguments(gl::UNSIGNED_BYTE, &INDICES);
        gl::VertexBindingDivisor(1, 2);
        recorder
            .check(&[&IDS], &[7, 7, 8, 8, 9], || gl::DrawElementsInstancedBaseInstance(mode, count, ty, null(), 5, 7));
    });
}

#[test]
fn indirect_commands_follow_the_same_rules() {
    Recorder::in_every_mode(|recorder| unsafe {
        let Arguments { mode, ty, .. } = recorder.arguments(gl::UNSIGNED_SHORT, &INDICES);
        gl::BindBuffer(gl::DRAW_INDIRECT_BUFFER, buffer(&[[7, 2, 1, -1, 4, 0], [8, 1, 0, 0, 0, 0]]));
        gl::BindBuffer(gl::PARAMETER_BUFFER, buffer(&[9, 1]));
        let ids = IDS.map(|id| id - 1);
        recorder.check(&[&ids[1..]], &[4, 5], || gl::DrawElementsIndirect(mode, ty, null()));
        recorder.check(&[&ids[1..]], &[4, 5], || gl::MultiDrawElementsIndirectCount(mode, ty, null(), 4, 2, 24));
        recorder.check(&[&IDS], &[0], || gl::MultiDrawElementsIndirect(mode, ty, 24 as _, 1, 0));
        recorder.check(&[&[0, 1, 2, 3, 4, 5, 6, 7]], &[0], || gl::DrawArraysIndirect(mode, 24 as _));
        assert_eq!(
            recorder.record(|| gl::MultiDrawElementsIndirect(mode, ty, null(), 3, 24)),
            (vec![], gl::INVALID_OPERATION)
        );
        assert_eq!(recorder.record(|| gl::DrawElementsIndirect(mode, ty, 2 as _)), (vec![], gl::INVALID_VALUE));
    });
}

#[test]
fn a_draw_with_an_error_records_nothing() {
    Recorder::in_every_mode(|recorder| {
        let valid = recorder.arguments(gl::UNSIGNED_INT, &INDICES);
        let refuses = |error: u32, draw: &dyn Fn()| assert_eq!(recorder.record(draw), (vec![], error));
        let elements = recorder.context.integer(gl::ELEMENT_ARRAY_BUFFER_BINDING) as u32;
        let other_mode = if matches!(valid.mode, gl::POINTS | gl::PATCHES) { gl::LINES } else { gl::POINTS };
        for (draw, [_, has_instances, _]) in FAMILY {
            refuses(gl::INVALID_ENUM, &|| draw(Arguments { mode: gl::QUAD_STRIP, ..valid }));
            refuses(gl::INVALID_ENUM, &|| draw(Arguments { ty: gl::INT, ..valid }));
            refuses(gl::INVALID_VALUE, &|| draw(Arguments { count: -1, ..valid }));
            refuses(gl::INVALID_OPERATION, &|| draw(Arguments { mode: other_mode, ..valid }));
            if has_instances {
                refuses(gl::INVALID_VALUE, &|| draw(Arguments { instances: -1, ..valid }));
            }
            for mapped in [recorder.arrays[0], elements] {
                unsafe { gl::MapNamedBuffer(mapped, gl::READ_ONLY) };
                refuses(gl::INVALID_OPERATION, &|| draw(valid));
                unsafe { gl::UnmapNamedBuffer(mapped) };
            }
        }
        refuses(gl::INVALID_VALUE, &|| unsafe { gl::DrawRangeElements(valid.mode, 2, 1, 8, valid.ty, null()) });
    });
}
