//! Current vertex attributes, and vertices between `glBegin` and `glEnd` (GL 2.1 §2.6, §2.7).
//!
//! Vertices wait in a batch until it is full or any other command comes. Each `specify_…` method compiles its effect
//! into the open display list, and the `apply_…` method beside it has that effect now.

mod batch;
mod commands;
mod store;

use rasterizer::Topology;
use shader_ir::{MaterialProperty as Property, attribute};

pub(crate) use self::batch::{Batch, Geometry, Variation};
use super::lighting::{PROPERTIES, material_index};
use super::list::Node;
use crate::draw::plain_topology;
use crate::gl::GLenum;
use crate::{Context, Dirty, GlResult};

/// The bits of four floats or integers.
pub(crate) type Words = [u32; 4];
/// The vertex attribute locations, then the material properties.
pub(crate) const SLOTS: usize = attribute::COUNT + 2 * PROPERTIES;
pub(crate) type Current = [Words; SLOTS];

const ONE: u32 = 1_f32.to_bits();
const DEFAULT: Words = [0, 0, 0, ONE];
/// A batch this large is drawn, so that the workers have it while it is still in the cache.
const FULL_BATCH: u32 = 4096;

pub(crate) const fn material_slot(index: usize) -> u8 {
    (attribute::COUNT + index) as u8
}

/// Fixed function reads no generic attribute but the first, so materials that vary take the next locations.
pub(crate) const fn material_location(index: usize) -> u8 {
    1 + index as u8
}

/// How many components it takes to give this value.
fn needed_size(value: Words) -> u8 {
    (1..4).rev().find(|&index| value[index] != DEFAULT[index]).map_or(1, |index| index as u8 + 1)
}

pub(crate) struct Immediate {
    pub current: Current,
    batch: Batch,
    /// Materials that were set inside the open primitive, and that a vertex shader will see only after it.
    deferred_materials: Vec<(u8, Words)>,
}

impl Default for Immediate {
    fn default() -> Self {
        let mut current = [DEFAULT; SLOTS];
        current[usize::from(attribute::NORMAL)][2] = ONE;
        current[usize::from(attribute::COLOR)] = [ONE; 4];
        current[usize::from(attribute::EDGE_FLAG)][0] = ONE;
        current[usize::from(attribute::COLOR_INDEX)][0] = ONE;
        for side in 0..2 {
            for (property, gray) in [(Property::Ambient, 0.2_f32), (Property::Diffuse, 0.8)] {
                current[usize::from(material_slot(material_index(side, property)))][..3].fill(gray.to_bits());
            }
        }
        Self { current, batch: Batch::default(), deferred_materials: Vec::new() }
    }
}

impl Context {
    /// The value that a location has while its array is disabled.
    #[inline]
    pub(crate) fn current_attribute(&self, location: u8) -> Words {
        self.legacy.immediate.current[usize::from(location)]
    }

    #[inline]
    pub(crate) fn is_inside_primitive(&self) -> bool {
        self.legacy.immediate.batch.open_topology().is_some()
    }

    #[inline]
    pub(crate) fn check_outside_primitive(&self) -> GlResult {
        ensure!(!self.is_inside_primitive(), InvalidOperation, "it may not come between glBegin and glEnd");
        Ok(())
    }

    /// The components of `value` from `size` on have their default values. Slot 0 makes a vertex.
    #[inline(always)]
    fn specify(&mut self, slot: u8, value: Words, size: u8) {
        let value = batch::in_one_piece(value);
        let is_compiling = self.is_compiling_list();
        let Immediate { current, batch, .. } = &mut self.legacy.immediate;
        if is_compiling || !batch.take_plainly(current, slot.into(), value, size) {
            self.specify_fully(slot, bytemuck::cast(value), size);
        }
    }

    /// It is apart, and takes the value in registers, so that the usual path needs no stack.
    #[inline(never)]
    fn specify_fully(&mut self, slot: u8, value: u128, size: u8) {
        let value = bytemuck::cast(value);
        if !self.is_compiling_list() || self.compile(Node::Attribute { slot, value, size }) {
            self.apply_attribute(slot, value, size);
        }
    }

    #[inline]
    pub(super) fn apply_attribute(&mut self, slot: u8, value: Words, size: u8) {
        let Immediate { current, batch, .. } = &mut self.legacy.immediate;
        if slot == attribute::POSITION && batch.open_topology().is_some() {
            batch.add_vertex(current, value, size);
            return;
        }
        if slot == attribute::POSITION {
            current[0] = value;
        } else {
            batch.set(current, slot.into(), value, size);
        }
        self.dirty |= Dirty::CURRENT;
    }

    pub(super) fn specify_material(&mut self, slot: u8, value: Words) {
        if !self.is_compiling_list() || self.compile(Node::Material { slot, value }) {
            self.apply_material(slot, value);
        }
    }

    pub(super) fn apply_material(&mut self, slot: u8, value: Words) {
        if self.is_inside_primitive() && !self.has_fixed_vertex_stage() {
            self.legacy.immediate.deferred_materials.push((slot, value));
        } else if self.current_attribute(slot) != value {
            // Programs read materials as constants, so only what changes inside a primitive is stored per vertex.
            self.flush_vertices();
            self.apply_attribute(slot, value, 4);
            self.touch_fixed_function();
        }
    }

    /// Opens a primitive if it is like the batch's last, which has passed every check. Says whether it did.
    #[inline(always)]
    fn begin_again(&mut self, mode: GLenum) -> bool {
        let is_free = !self.is_compiling_list() && !self.is_inside_primitive();
        let batch = &mut self.legacy.immediate.batch;
        let topology = batch.last_topology().filter(|&last| is_free && plain_topology(mode) == Some(last));
        topology.map(|topology| batch.begin(topology)).is_some()
    }

    #[inline]
    pub(super) fn specify_begin(&mut self, topology: Topology) -> GlResult {
        if self.is_compiling_list() && !self.compile(Node::Begin(topology)) {
            return Ok(());
        }
        self.apply_begin(topology).or_else(|error| self.raise_now("glBegin", error))
    }

    #[inline]
    pub(super) fn apply_begin(&mut self, topology: Topology) -> GlResult {
        self.check_outside_primitive()?;
        // No state has changed since the batch's first primitive was checked.
        if self.legacy.immediate.batch.vertex_count() == 0 {
            self.with_batch(Variation::default(), |context| context.prepare_draw_from(&[]))?;
        }
        self.legacy.immediate.batch.begin(topology);
        Ok(())
    }

    /// Ends a primitive if there is no more to do than that. Says whether it did.
    #[inline(always)]
    fn end_plainly(&mut self) -> bool {
        let is_plain = !self.is_compiling_list()
            && self.is_inside_primitive()
            && self.legacy.immediate.batch.vertex_count() < FULL_BATCH
            && self.legacy.immediate.deferred_materials.is_empty();
        is_plain && self.legacy.immediate.batch.extend_last_run()
    }

    #[inline(never)]
    pub(super) fn specify_end(&mut self) -> GlResult {
        if self.is_compiling_list() && !self.compile(Node::End) {
            return Ok(());
        }
        self.apply_end().or_else(|error| self.raise_now("glEnd", error))
    }

    #[inline]
    pub(super) fn apply_end(&mut self) -> GlResult {
        ensure!(self.is_inside_primitive(), InvalidOperation, "there has been no glBegin");
        self.legacy.immediate.batch.end();
        if self.legacy.immediate.batch.vertex_count() >= FULL_BATCH {
            self.draw_batch();
        }
        if !self.legacy.immediate.deferred_materials.is_empty() {
            for (slot, value) in std::mem::take(&mut self.legacy.immediate.deferred_materials) {
                self.apply_material(slot, value);
            }
        }
        Ok(())
    }

    /// Records an error that must not be compiled into the open list.
    #[cold]
    pub(super) fn raise_now(&mut self, command: &str, error: crate::GlError) -> GlResult {
        self.record_error(command, error);
        Ok(())
    }

    /// Draws the batched primitives, unless one is still open.
    #[inline]
    pub(crate) fn flush_vertices(&mut self) {
        if self.legacy.immediate.batch.vertex_count() > 0 && !self.is_inside_primitive() {
            self.draw_batch();
        }
    }

    #[inline(never)]
    fn draw_batch(&mut self) {
        self.dirty |= Dirty::CURRENT;
        let sealed = self.legacy.immediate.batch.seal(Some(&mut self.stream));
        if let Err(error) = sealed.map_err(Into::into).and_then(|geometry| self.draw_geometry(&geometry)) {
            self.record_error("glEnd", error);
        }
    }

    pub(super) fn draw_geometry(&mut self, geometry: &Geometry) -> GlResult {
        let arrays = &geometry.arrays;
        self.with_batch(geometry.variation, |context| {
            if context.is_feeding_back() {
                return context.feed_back(|context| Ok(context.prepare_draw_from(arrays)?.then_some(&geometry.draws)));
            }
            if context.prepare_draw_from(arrays)? {
                geometry.draws.iter().try_for_each(|draw| context.render(draw.clone()))?;
            }
            Ok(())
        })
    }

    /// Runs `draw` with shaders that suit batched vertices, and not the bound arrays.
    fn with_batch<T>(&mut self, variation: Variation, draw: impl FnOnce(&mut Self) -> T) -> T {
        // `glBegin` and `glEnd` come here in the host's floating-point mode.
        let _mode = lanes::FloatMode::enter_standard();
        let changes = if variation.materials == 0 { Dirty::CURRENT } else { Dirty::CURRENT | Dirty::FIXED_FUNCTION };
        (self.shading.batch, self.dirty) = (Some(variation), self.dirty | changes);
        let result = draw(self);
        (self.shading.batch, self.dirty) = (None, self.dirty | changes);
        result
    }
}
