//! The rules of the indexed draw family, as docs/draws.md gives them.

use std::ffi::c_void;
use std::ptr::null;

use conformance::gl;
use conformance::harness::Context;

const VERTICES: u8 = 12;
pub const INDEX_TYPES: [u32; 3] = [gl::UNSIGNED_BYTE, gl::UNSIGNED_SHORT, gl::UNSIGNED_INT];

/// Puts each vertex in the column of its id modulo 16 and the row of its instance, coloured by what it fetched.
const VERTEX_SHADER: &str = "#version 120
    #extension GL_ARB_draw_instanced : require
    attribute float value, per_instance;
    varying vec4 color;
    void main() {
        vec2 cell = vec2(mod(float(gl_VertexID), 16.0), float(gl_InstanceIDARB));
        gl_Position = vec4((cell + 0.5) / 8.0 - 1.0, 0.0, 1.0);
        color = vec4(value, per_instance, float(gl_VertexID + 128), 255.0) / 255.0;
    }";
const FRAGMENT_SHADER: &str = "varying vec4 color; void main() { gl_FragColor = color; }";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Drawn {
    id: i32,
    instance: i32,
    /// Element `n` of the vertex array is `10 + n`, and of the instanced array `100 + n`.
    value: u8,
    per_instance: u8,
}

struct Probe {
    context: Context,
    in_buffers: bool,
    arrays: [Vec<f32>; 2],
    buffers: [u32; 2],
    indices: Vec<u8>,
}

impl Probe {
    fn new(in_buffers: bool) -> Self {
        let context = Context::new(16, 16);
        let shaders = [(gl::VERTEX_SHADER, VERTEX_SHADER), (gl::FRAGMENT_SHADER, FRAGMENT_SHADER)];
        context.use_program(&shaders, &[c"value", c"per_instance"]);
        let arrays = [10, 100].map(|first| (first..first + VERTICES).map(f32::from).collect());
        let mut probe = Self { context, in_buffers, arrays, buffers: [0; 2], indices: Vec::new() };
        for (location, array) in probe.arrays.iter().enumerate() {
            let mut pointer = array.as_ptr().cast();
            if in_buffers {
                (probe.buffers[location], pointer) = (probe.context.buffer(gl::ARRAY_BUFFER, array), null());
            }
            unsafe {
                gl::VertexAttribPointer(location as u32, 1, gl::FLOAT, gl::FALSE, 0, pointer);
                gl::EnableVertexAttribArray(location as u32);
            }
        }
        unsafe { gl::VertexAttribDivisor(1, 1) };
        probe
    }

    /// Runs `test` with buffers, and again with everything in the program's memory.
    fn both_ways(test: impl Fn(&mut Self)) {
        [true, false].into_iter().for_each(|in_buffers| test(&mut Self::new(in_buffers)));
    }

    /// The `indices` argument for these values.
    fn indices(&mut self, ty: u32, values: &[u32]) -> *const c_void {
        let size = 1 << INDEX_TYPES.iter().position(|&known| known == ty).unwrap();
        self.indices = values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(size)).collect();
        if self.in_buffers {
            self.context.buffer(gl::ELEMENT_ARRAY_BUFFER, &self.indices);
            return null();
        }
        self.indices.as_ptr().cast()
    }

    /// What has been drawn since the last call, by instance and then by id.
    fn take(&self) -> Vec<Drawn> {
        let cells = self.context.pixels().into_iter().enumerate().filter(|(_, pixel)| pixel[3] != 0);
        let drawn = |(cell, [value, per_instance, id, _]): (usize, [u8; 4])| Drawn {
            id: i32::from(id) - 128,
            instance: cell as i32 / 16,
            value,
            per_instance,
        };
        let mut drawn: Vec<Drawn> = cells.map(drawn).collect();
        drawn.sort_by_key(|drawn| (drawn.instance, drawn.id));
        unsafe { gl::Clear(gl::COLOR_BUFFER_BIT) };
        assert_eq!(self.context.error(), gl::NO_ERROR);
        drawn
    }

    fn take_values(&self) -> Vec<u8> {
        self.take().iter().map(|drawn| drawn.value).collect()
    }

    fn points(&mut self, ty: u32, indices: &[u32], base_vertex: i32) {
        unsafe {
            gl::DrawElementsBaseVertex(gl::POINTS, indices.len() as i32, ty, self.indices(ty, indices), base_vertex)
        };
    }
}

/// An entry point, and whether it takes a base vertex, an instance count and a base instance.
pub type EntryPoint = (fn(Arguments), [bool; 3]);

#[derive(Clone, Copy)]
pub struct Arguments {
    pub mode: u32,
    pub count: i32,
    pub ty: u32,
    pub indices: *const c_void,
    pub instances: i32,
}

pub const BASE_VERTEX: i32 = 3;
pub const BASE_INSTANCE: u32 = 5;

#[rustfmt::skip]
pub const FAMILY: [EntryPoint; 10] = unsafe {[
    (|a| gl::DrawElements(a.mode, a.count, a.ty, a.indices), [false, false, false]),
    (|a| gl::DrawElementsBaseVertex(a.mode, a.count, a.ty, a.indices, BASE_VERTEX), [true, false, false]),
    (|a| gl::DrawRangeElements(a.mode, 1, 4, a.count, a.ty, a.indices), [false, false, false]),
    (|a| gl::DrawRangeElementsBaseVertex(a.mode, 1, 4, a.count, a.ty, a.indices, BASE_VERTEX), [true, false, false]),
    (|a| gl::MultiDrawElements(a.mode, &a.count, a.ty, &a.indices, 1), [false, false, false]),
    (|a| gl::MultiDrawElementsBaseVertex(a.mode, &a.count, a.ty, &a.indices, 1, &BASE_VERTEX), [true, false, false]),
    (|a| gl::DrawElementsInstanced(a.mode, a.count, a.ty, a.indices, a.instances), [false, true, false]),
    (|a| gl::DrawElementsInstancedBaseVertex(a.mode, a.count, a.ty, a.indices, a.instances, BASE_VERTEX), [true, true, false]),
    (|a| gl::DrawElementsInstancedBaseInstance(a.mode, a.count, a.ty, a.indices, a.instances, BASE_INSTANCE), [false, true, true]),
    (|a| gl::DrawElementsInstancedBaseVertexBaseInstance(a.mode, a.count, a.ty, a.indices, a.instances, BASE_VERTEX, BASE_INSTANCE), [true; 3]),
]};

fn valid_arguments(probe: &mut Probe, ty: u32) -> Arguments {
    Arguments { mode: gl::POINTS, count: 2, ty, indices: probe.indices(ty, &[4, 1]), instances: 2 }
}

#[test]
fn every_entry_point_draws_with_every_index_type() {
    Probe::both_ways(|probe| {
        for (position, (draw, [has_base_vertex, has_instances, has_base_instance])) in FAMILY.into_iter().enumerate() {
            let ids = [1, 4].map(|index| index + if has_base_vertex { BASE_VERTEX } else { 0 });
            let first = 100 + if has_base_instance { BASE_INSTANCE as u8 } else { 0 };
            let of_instance = |instance| {
                ids.map(|id| Drawn { id, instance, value: 10 + id as u8, per_instance: first + instance as u8 })
            };
            let expected: Vec<Drawn> = (0..1 + i32::from(has_instances)).flat_map(of_instance).collect();
            for ty in INDEX_TYPES {
                draw(valid_arguments(probe, ty));
                assert_eq!(probe.take(), expected, "entry point {position}, type {ty:#x}");
            }
        }
    });
}

#[test]
fn a_negative_base_vertex_is_added_to_the_whole_index() {
    Probe::both_ways(|probe| {
        for (ty, top) in INDEX_TYPES.into_iter().zip([0xff, 0xffff, 0x7fff_ffff]) {
            probe.points(ty, &[top - 2, top], 7 - top as i32);
            assert_eq!(probe.take_values(), [15, 17]);
        }
    });
}

#[test]
fn the_sum_wraps_in_32_bits() {
    Probe::both_ways(|probe| {
        probe.points(gl::UNSIGNED_INT, &[u32::MAX, u32::MAX - 1], 4);
        assert_eq!(probe.take_values(), [12, 13]);
        probe.points(gl::UNSIGNED_INT, &[0x8000_0006], i32::MIN);
        assert_eq!(probe.take_values(), [16]);
    });
}

#[test]
fn the_sum_does_not_wrap_at_the_size_of_the_index_type() {
    let mut probe = Probe::new(true);
    let values: Vec<f32> = (0..0x1_0010)
        .map(|vertex| [1.0, 2.0, 3.0][usize::from(vertex > 0xff) + usize::from(vertex > 0xffff)])
        .collect();
    probe.context.buffer(gl::ARRAY_BUFFER, &values);
    unsafe { gl::VertexAttribPointer(0, 1, gl::FLOAT, gl::FALSE, 0, null()) };
    probe.points(gl::UNSIGNED_BYTE, &[0xff], 3);
    assert_eq!(probe.take_values(), [2]);
    probe.points(gl::UNSIGNED_SHORT, &[0xffff], 3);
    assert_eq!(probe.take_values(), [3]);
}

#[test]
fn a_negative_sum_reads_zero() {
    Probe::both_ways(|probe| {
        for ty in INDEX_TYPES {
            probe.points(ty, &[0, 2, 3, 6], -3);
            let drawn: Vec<(i32, u8)> = probe.take().iter().map(|drawn| (drawn.id, drawn.value)).collect();
            assert_eq!(drawn, [(-3, 0), (-1, 0), (0, 10), (3, 13)]);
        }
    });
}

#[test]
fn a_sum_past_the_buffer_reads_zero() {
    let mut probe = Probe::new(true);
    for ty in INDEX_TYPES {
        probe.points(ty, &[1, 2, 3], i32::from(VERTICES) - 2);
        assert_eq!(probe.take_values(), [9 + VERTICES, 0, 0]);
    }
    // Four times this index is a multiple of 2^32, so an offset in 32 bits would come back to the first element.
    probe.points(gl::UNSIGNED_INT, &[1 << 30], 0);
    assert_eq!(probe.take_values(), [0]);
}

#[test]
fn the_draw_ends_where_the_element_buffer_does() {
    let mut probe = Probe::new(true);
    probe.indices(gl::UNSIGNED_SHORT, &[2, 5, 7]);
    unsafe { gl::DrawElements(gl::POINTS, 1000, gl::UNSIGNED_SHORT, 2 as *const c_void) };
    assert_eq!(probe.take_values(), [15, 17]);
    unsafe { gl::DrawElements(gl::POINTS, 3, gl::UNSIGNED_SHORT, -2isize as *const c_void) };
    assert!(probe.take_values().is_empty());
}

#[test]
fn the_range_is_only_a_hint() {
    Probe::both_ways(|probe| {
        for (start, end) in [(0, 8), (3, 3), (2, 10), (1000, u32::MAX)] {
            let indices = probe.indices(gl::UNSIGNED_SHORT, &[0, 3, 8]);
            unsafe { gl::DrawRangeElementsBaseVertex(gl::POINTS, start, end, 3, gl::UNSIGNED_SHORT, indices, 2) };
            assert_eq!(probe.take_values(), [12, 15, 20]);
        }
    });
}

#[test]
fn the_restart_index_is_compared_before_the_base_vertex_is_added() {
    Probe::both_ways(|probe| {
        unsafe {
            gl::Enable(gl::PRIMITIVE_RESTART);
            gl::PrimitiveRestartIndex(5);
        }
        for ty in INDEX_TYPES {
            probe.points(ty, &[3, 5, 6], 2);
            assert_eq!(probe.take_values(), [15, 18]);
        }
        // The index is compared whole, so one that no byte can hold restarts nothing.
        unsafe { gl::PrimitiveRestartIndex(0x105) };
        probe.points(gl::UNSIGNED_BYTE, &[5], 0);
        assert_eq!(probe.take_values(), [15]);
    });
}

#[test]
fn a_restart_breaks_a_strip() {
    Probe::both_ways(|probe| unsafe {
        gl::EnableClientState(gl::PRIMITIVE_RESTART_NV);
        gl::PrimitiveRestartIndexNV(0xffff);
        let indices = probe.indices(gl::UNSIGNED_SHORT, &[0, 2, 0xffff, 8, 10]);
        gl::DrawElementsBaseVertex(gl::LINE_STRIP, 5, gl::UNSIGNED_SHORT, indices, 1);
        let is_lit = |x: i32| probe.context.pixel(x, 0)[3] != 0;
        assert_eq!([2, 6, 10].map(is_lit), [true, false, true]);
    });
}

#[test]
fn an_instanced_array_is_read_at_instance_over_divisor_plus_base_instance() {
    Probe::both_ways(|probe| unsafe {
        gl::VertexAttribDivisor(1, 2);
        let indices = probe.indices(gl::UNSIGNED_BYTE, &[1]);
        gl::DrawElementsInstancedBaseVertexBaseInstance(gl::POINTS, 1, gl::UNSIGNED_BYTE, indices, 5, 4, 3);
        let drawn: Vec<_> =
            probe.take().iter().map(|drawn| (drawn.instance, drawn.per_instance, drawn.value)).collect();
        assert_eq!(drawn, [(0, 103, 15), (1, 103, 15), (2, 104, 15), (3, 104, 15), (4, 105, 15)]);
    });
}

#[test]
fn the_vertex_id_includes_the_base_vertex() {
    Probe::both_ways(|probe| {
        probe.points(gl::UNSIGNED_BYTE, &[1, 2], 6);
        assert_eq!(probe.take().iter().map(|drawn| drawn.id).collect::<Vec<_>>(), [7, 8]);
    });
}

#[test]
fn each_draw_of_a_multi_draw_has_its_own_arguments() {
    Probe::both_ways(|probe| unsafe {
        let first = probe.indices(gl::UNSIGNED_SHORT, &[0, 1, 2, 3]);
        let indices = [first, first, first.wrapping_byte_add(6)];
        gl::MultiDrawElementsBaseVertex(
            gl::POINTS,
            [2, 0, 1].as_ptr(),
            gl::UNSIGNED_SHORT,
            indices.as_ptr(),
            3,
            [8, 5, -1].as_ptr(),
        );
        assert_eq!(probe.take_values(), [12, 18, 19]);
    });
}

#[test]
fn bad_arguments_raise_their_error_in_every_entry_point_and_draw_nothing() {
    let mut probe = Probe::new(true);
    let valid = valid_arguments(&mut probe, gl::UNSIGNED_INT);
    for (draw, [_, has_instances, _]) in FAMILY {
        let cases = [
            (Arguments { mode: 0x20, ..valid }, gl::INVALID_ENUM),
            (Arguments { ty: gl::INT, ..valid }, gl::INVALID_ENUM),
            (Arguments { ty: gl::FLOAT, count: 0, ..valid }, gl::INVALID_ENUM),
            (Arguments { count: -1, ..valid }, gl::INVALID_VALUE),
            (Arguments { count: 0, ..valid }, gl::NO_ERROR),
            (Arguments { instances: -1, ..valid }, gl::INVALID_VALUE),
            (Arguments { instances: 0, ..valid }, gl::NO_ERROR),
        ];
        for &(arguments, error) in &cases[..if has_instances { 7 } else { 5 }] {
            draw(arguments);
            assert_eq!((probe.context.error(), probe.take()), (error, vec![]));
        }
    }
}

#[test]
fn a_backwards_range_and_negative_multi_draw_counts_are_invalid_values() {
    let mut probe = Probe::new(true);
    let indices = [probe.indices(gl::UNSIGNED_BYTE, &[1]); 2];
    let calls: [&dyn Fn(); 4] = unsafe {
        [
            &|| gl::DrawRangeElements(gl::POINTS, 2, 1, 1, gl::UNSIGNED_BYTE, null()),
            &|| gl::DrawRangeElementsBaseVertex(gl::POINTS, 2, 1, 1, gl::UNSIGNED_BYTE, null(), 1),
            &|| gl::MultiDrawElements(gl::POINTS, [1, -1].as_ptr(), gl::UNSIGNED_BYTE, indices.as_ptr(), 2),
            &|| gl::MultiDrawElements(gl::POINTS, [1, 1].as_ptr(), gl::UNSIGNED_BYTE, indices.as_ptr(), -1),
        ]
    };
    for call in calls {
        call();
        assert_eq!((probe.context.error(), probe.take()), (gl::INVALID_VALUE, vec![]));
    }
}

#[test]
fn a_mapped_buffer_stops_every_entry_point_until_it_is_unmapped() {
    let mut probe = Probe::new(true);
    let valid = valid_arguments(&mut probe, gl::UNSIGNED_SHORT);
    let elements = probe.context.integer(gl::ELEMENT_ARRAY_BUFFER_BINDING) as u32;
    let unread = probe.context.buffer(gl::ARRAY_BUFFER, &[0f32; 16]);
    unsafe {
        gl::VertexAttribPointer(7, 1, gl::FLOAT, gl::FALSE, 0, null());
        gl::EnableVertexAttribArray(7);
        for buffer in [probe.buffers[0], probe.buffers[1], unread, elements] {
            for (draw, _) in FAMILY {
                gl::BindBuffer(gl::COPY_READ_BUFFER, buffer);
                gl::MapBuffer(gl::COPY_READ_BUFFER, gl::READ_ONLY);
                for _ in 0..2 {
                    draw(valid);
                    assert_eq!((probe.context.error(), probe.take()), (gl::INVALID_OPERATION, vec![]));
                }
                gl::UnmapBuffer(gl::COPY_READ_BUFFER);
                draw(valid);
                assert!(!probe.take().is_empty());
            }
        }
        gl::DisableVertexAttribArray(7);
        gl::MapBuffer(gl::ARRAY_BUFFER, gl::READ_ONLY);
        FAMILY[0].0(valid);
        assert_eq!(probe.take_values(), [11, 14], "a disabled array's buffer may be mapped");
    }
}

#[test]
fn a_persistent_mapping_does_not_stop_a_draw() {
    let mut probe = Probe::new(true);
    let access = gl::MAP_WRITE_BIT | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT;
    unsafe {
        gl::BindBuffer(gl::ARRAY_BUFFER, probe.buffers[0]);
        gl::BufferStorage(gl::ARRAY_BUFFER, 16, null(), access);
        gl::MapBufferRange(gl::ARRAY_BUFFER, 0, 16, access).cast::<f32>().add(3).write(77.0);
    }
    probe.points(gl::UNSIGNED_BYTE, &[1], 2);
    assert_eq!(probe.take_values(), [77]);
}

#[test]
fn a_draw_keeps_the_data_that_it_was_given() {
    Probe::both_ways(|probe| {
        probe.points(gl::UNSIGNED_BYTE, &[0], 0);
        probe.arrays[0][..2].fill(50.0);
        if probe.in_buffers {
            unsafe {
                gl::BindBuffer(gl::ARRAY_BUFFER, probe.buffers[0]);
                gl::BufferSubData(gl::ARRAY_BUFFER, 0, 8, probe.arrays[0].as_ptr().cast());
            }
        }
        probe.points(gl::UNSIGNED_BYTE, &[1], 0);
        assert_eq!(probe.take_values(), [10, 50]);
    });
}
