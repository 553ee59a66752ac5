//! Turns runs of whole primitives in a list into buffers.
//!
//! An attribute can be stored for each vertex only if the list gives its value for the first one. So a run ends
//! before a primitive that changes any other, and a primitive that cannot even start a run stays as it was compiled.

use rasterizer::Topology;
use shader_ir::attribute;
use texel::OutOfMemory;

use super::Node;
use crate::GlResult;
use crate::commands::Context;
use crate::draw::immediate::batch::{Geometry, VertexBatch};
use crate::state::legacy::immediate::{Current, SLOTS, Words};

pub struct Baked {
    geometry: Geometry,
    /// The last value of each slot that the run sets.
    last_values: Vec<(u8, Words)>,
    /// The run as it was compiled, if it sets materials: a vertex shader cannot read those from a buffer.
    with_materials: Vec<Node>,
}

/// Bit sets of slots.
#[derive(Default)]
struct Primitive {
    /// The nodes up to and including its `End`.
    len: usize,
    set_before_first_vertex: u64,
    set: u64,
}

/// The primitive that `nodes` starts with, counting the attributes that lead up to it.
fn first_primitive(nodes: &[Node]) -> Option<Primitive> {
    let (mut primitive, mut is_open, mut has_vertex) = (Primitive::default(), false, false);
    for (index, node) in nodes.iter().enumerate() {
        match *node {
            // The size of a patch is not known until the list runs.
            Node::Begin(Topology::Patches(_)) => return None,
            Node::Begin(_) if !is_open => is_open = true,
            Node::End if is_open => return Some(Primitive { len: index + 1, ..primitive }),
            Node::Attribute { slot: 0, .. } if is_open => has_vertex = true,
            Node::Attribute { slot: slot @ 1.., .. } => primitive.set |= 1 << slot,
            Node::Material { slot, .. } if is_open => primitive.set |= 1 << slot,
            _ => return None,
        }
        if !has_vertex {
            primitive.set_before_first_vertex = primitive.set;
        }
    }
    None
}

pub struct Baker {
    pub batch: VertexBatch,
    current: Current,
    /// The slots whose values the list has given for the run's first vertex.
    known: u64,
    /// The slots that the run sets.
    set: u64,
    run: Vec<Node>,
    output: Vec<Node>,
}

impl Baker {
    fn add(&mut self, node: Node) {
        match node {
            Node::Begin(topology) => self.batch.begin(topology),
            Node::Attribute { slot: 0, value, size } => self.batch.add_vertex(&self.current, value, size),
            Node::Attribute { slot, value, size } => self.batch.set(&mut self.current, slot.into(), value, size),
            Node::Material { slot, value } => self.batch.set(&mut self.current, slot.into(), value, 4),
            _ => self.batch.end(),
        }
        self.run.push(node);
    }

    fn end_run(&mut self) -> Result<(), OutOfMemory> {
        if !self.run.is_empty() {
            let (set, run) = (std::mem::take(&mut self.set), std::mem::take(&mut self.run));
            let with_materials = if set >> attribute::COUNT == 0 { Vec::new() } else { run };
            let last_values =
                (0..SLOTS).filter(|slot| set >> slot & 1 != 0).map(|slot| (slot as u8, self.current[slot])).collect();
            self.output.push(Node::Baked(Box::new(Baked {
                geometry: self.batch.seal(None)?,
                last_values,
                with_materials,
            })));
        }
        Ok(())
    }

    /// Says whether the primitive can be baked, ending the run first if it must.
    fn admit(&mut self, primitive: &Primitive) -> Result<bool, OutOfMemory> {
        if primitive.set & !self.known != 0 {
            self.end_run()?;
            self.known |= primitive.set_before_first_vertex;
        }
        Ok(primitive.set & !self.known == 0)
    }
}

pub fn bake(nodes: Vec<Node>) -> Result<Vec<Node>, OutOfMemory> {
    let mut baker = Baker {
        batch: VertexBatch::default(),
        current: [[0; 4]; SLOTS],
        known: 0,
        set: 0,
        run: Vec::new(),
        output: Vec::new(),
    };
    let mut nodes = nodes.into_iter();
    while !nodes.as_slice().is_empty() {
        let len = match first_primitive(nodes.as_slice()) {
            Some(primitive) if baker.admit(&primitive)? => {
                baker.run.try_reserve(primitive.len).or(Err(OutOfMemory))?;
                nodes.by_ref().take(primitive.len).for_each(|node| baker.add(node));
                baker.set |= primitive.set;
                continue;
            }
            Some(primitive) => primitive.len,
            None => nodes.as_slice().iter().take_while(|node| matches!(node, Node::Attribute { .. })).count().max(1),
        };
        baker.end_run()?;
        // What stays as it is may change any current value.
        baker.known = 0;
        baker.output.try_reserve(len).or(Err(OutOfMemory))?;
        baker.output.extend(nodes.by_ref().take(len));
    }
    baker.end_run()?;
    Ok(baker.output)
}

impl Context {
    pub(super) fn replay_baked(&mut self, baked: &Baked) -> GlResult {
        if !baked.with_materials.is_empty() && !self.state.has_fixed_vertex_stage() {
            baked.with_materials.iter().for_each(|node| self.replay(node));
            return Ok(());
        }
        // The run's `glBegin` is an error inside a primitive, but its `glEnd` is not.
        self.check_outside_primitive().inspect_err(|_| _ = self.apply_end())?;
        self.flush_vertices();
        // A slot that is not in the buffer has its last value throughout.
        for &(slot, value) in &baked.last_values {
            self.state.edit_current()[usize::from(slot)] = value;
            if usize::from(slot) >= attribute::COUNT {
                self.state.touch_fixed_function();
            }
        }

        self.draw_geometry(&baked.geometry)
    }
}
