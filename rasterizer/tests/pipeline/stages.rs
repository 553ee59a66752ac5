//! Geometry, tessellation and compute shaders.

use shader_ir::{Alu, Atomic, Layout, Op, Primitive, Shader, Space, Stmt, System};

use super::*;

fn draw(topology: Topology, count: u32) -> Draw {
    Draw { topology, vertices: Vertices::Range { first: 0 }, count, instances: 1, base_instance: 0, draw_id: 0 }
}

fn finish(builder: Builder, layout: Layout) -> Shader {
    let mut shader = builder.finish();
    shader.layout = layout;
    shader
}

/// Writes each vertex's number.
fn numbering() -> Shader {
    let mut vertex = Builder::new(Stage::Vertex);
    let id = vertex.system(System::VertexId);
    vertex.output(Slot::GENERIC, id);
    vertex.finish()
}

fn input(builder: &mut Builder, vertex: u32) -> shader_ir::Value {
    let args = [builder.u32(vertex), builder.u32(0)];
    builder.value(Op::VertexInput { first: Slot::GENERIC, len: 1 }, &args, Type::I32)
}

fn capture(shaders: Vec<Shader>, draw: Draw) -> Vec<u32> {
    capture_on(Canvas::new(1), shaders, draw)
}

fn capture_on(mut canvas: Canvas, shaders: Vec<Shader>, draw: Draw) -> Vec<u32> {
    const ROOM: usize = 1 << 20;
    let (memory, written) = (Memory::new(4 * ROOM).unwrap(), Arc::new(Counter::default()));
    let target =
        FeedbackTarget { memory: Arc::clone(&memory), offset: 0, capacity: ROOM, stream: 0, words: [Some(0)].into() };
    let counters = vec![(StreamCount::VerticesWritten, 0, Arc::clone(&written))];
    canvas.state.feedback = Some(Arc::new(Feedback { targets: vec![target], counters }));
    canvas.state.patch_levels = [2.0; 6];
    canvas.renderer.set_state(canvas.state.clone());
    canvas.renderer.set_program(Program::link(shaders, &[Slot::GENERIC], true, &Default::default()));
    canvas.renderer.draw(draw);
    let len = 4 * canvas.renderer.wait_for_counter(&written) as usize;
    canvas.renderer.read_buffer(&memory, 0..len, bytemuck::pod_collect_to_vec)
}

#[test]
fn what_diverging_geometry_shaders_emit_keeps_its_order() {
    let mut shader = Builder::new(Stage::Geometry);
    let (id, three) = (input(&mut shader, 0), shader.i32(3));
    shader.output(Slot::GENERIC, id);
    let rest = shader.alu(Alu::Rem, &[id, three]);
    for least in 0..2 {
        let least = shader.i32(least);
        let condition = shader.alu(Alu::Less, &[least, rest]);
        let accept = shader.block(|shader| shader.effect(Op::EmitVertex { stream: 0 }, &[]));
        shader.push(Stmt::If { condition, accept, reject: Vec::new() });
    }
    let layout = Layout { input: Primitive::Points, output: Primitive::Points, vertices: 2, ..Layout::default() };
    let expected: Vec<u32> = (0..5000).flat_map(|id| std::iter::repeat_n(id, id as usize % 3)).collect();
    assert_eq!(capture(vec![numbering(), finish(shader, layout)], draw(Topology::Points, 5000)), expected);
}

#[test]
fn a_strip_with_adjacency_gives_the_neighbours_of_the_specification() {
    let mut shader = Builder::new(Stage::Geometry);
    for vertex in 0..6 {
        let id = input(&mut shader, vertex);
        shader.output(Slot::GENERIC, id);
        shader.effect(Op::EmitVertex { stream: 0 }, &[]);
    }
    let layout =
        Layout { input: Primitive::TrianglesAdjacency, output: Primitive::Points, vertices: 6, ..Layout::default() };
    let shaders = vec![numbering(), finish(shader, layout)];
    for first_vertex_provokes in [false, true] {
        let mut canvas = Canvas::new(1);
        canvas.state.first_vertex_provokes = first_vertex_provokes;
        let words = capture_on(canvas, shaders.clone(), draw(Topology::TriangleStripAdjacency, 10));
        assert_eq!(words, [[0, 1, 2, 6, 4, 3], [4, 0, 2, 5, 6, 8], [4, 2, 6, 9, 8, 7]].concat());
    }
}

#[test]
fn each_patch_is_evaluated_with_its_own_vertices() {
    let mut shader = Builder::new(Stage::TessEvaluation);
    let id = input(&mut shader, 4);
    shader.output(Slot::GENERIC, id);
    let layout = Layout { input: Primitive::Quads, point_mode: true, ..Layout::default() };
    let expected: Vec<u32> = (0..700).flat_map(|patch| [5 * patch + 4; 9]).collect();
    assert_eq!(capture(vec![numbering(), finish(shader, layout)], draw(Topology::Patches(5), 3502)), expected);
}

#[test]
fn a_barrier_waits_for_the_whole_work_group_whatever_its_size() {
    for size in [1, 7, 64, 300, 1024] {
        let mut shader = Builder::new(Stage::Compute);
        let [zero, one, four] = [0, 1, 4].map(|number| shader.u32(number));
        shader.value(Op::AtomicMemory(Space::Shared, Atomic::Add), &[zero, zero, one], Type::U32);
        shader.effect(Op::Barrier, &[]);
        let (arrived, group) = (
            shader.value(Op::LoadMemory(Space::Shared), &[zero, zero], Type::U32),
            shader.system(System::WorkGroupId(0)),
        );
        let offset = shader.alu(Alu::Mul, &[group, four]);
        shader.value(Op::AtomicMemory(Space::Storage, Atomic::Add), &[zero, offset, arrived], Type::U32);
        let program = ComputeProgram::link(finish(
            shader,
            Layout { local_size: [size, 1, 1], shared_bytes: 4, ..Layout::default() },
        ));

        let (mut canvas, memory) = (Canvas::new(1), Memory::new(4 * 50).unwrap());
        let storage_buffers = vec![Some(BufferRange { memory: Arc::clone(&memory), offset: 0, len: memory.len() })];
        canvas.renderer.set_resources(Stage::Compute, Arc::new(Resources { storage_buffers, ..Resources::default() }));
        canvas.renderer.dispatch(&program, [50, 1, 1]);
        let words = canvas.renderer.read_buffer(&memory, 0..memory.len(), bytemuck::pod_collect_to_vec::<u8, u32>);
        assert_eq!(words, [size * size; 50]);
    }
}
