//! Current vertex attributes, and vertices between `glBegin` and `glEnd` (GL 2.1 §2.6, §2.7).
//!
//! Vertices wait in a batch until it is full or any other command comes. Each `specify_…` method compiles its effect
//! into the open display list, and the `apply_…` method beside it has that effect now.

pub(crate) mod commands;

use rasterizer::Topology;
use shader_ir::attribute;

use super::list::Node;
use crate::commands::Context;
use crate::commands::draw::modes::plain_topology;
use crate::draw::immediate::batch::{self, Geometry, Variation};
use crate::draw::shading::Intent;
use crate::draw::shading::variant::Purpose;
use crate::gl::GLenum;
use crate::state::legacy::immediate::Words;
use crate::{GlError, GlResult};

/// A batch this large is drawn, so that the workers have it while it is still in the cache.
const FULL_BATCH: u32 = 4096;

impl Context {
    #[inline]
    pub(super) fn is_inside_primitive(&self) -> bool {
        self.batch.open_topology().is_some()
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
        if is_compiling || !self.batch.take_plainly(self.state.current_for_batch(), slot.into(), value, size) {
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
        if slot != attribute::POSITION {
            self.batch.set(self.state.edit_current(), slot.into(), value, size);
        } else if self.is_inside_primitive() {
            self.batch.add_vertex(&self.state.legacy().current.0, value, size);
        } else {
            self.state.edit_current()[0] = value;
        }
    }

    pub(super) fn specify_material(&mut self, slot: u8, value: Words) {
        if !self.is_compiling_list() || self.compile(Node::Material { slot, value }) {
            self.apply_material(slot, value);
        }
    }

    pub(super) fn apply_material(&mut self, slot: u8, value: Words) {
        if self.is_inside_primitive() && !self.state.has_fixed_vertex_stage() {
            self.deferred_materials.push((slot, value));
        } else if self.state.current_attribute(slot) != value {
            // Programs read materials as constants, so only what changes inside a primitive is stored per vertex.
            self.flush_vertices();
            self.apply_attribute(slot, value, 4);
            self.state.touch_fixed_function();
        }
    }

    /// Opens a primitive if it is like the batch's last, which has passed every check. Says whether it did.
    #[inline(always)]
    fn begin_again(&mut self, mode: GLenum) -> bool {
        let is_free = !self.is_compiling_list() && !self.is_inside_primitive();
        let batch = &mut self.batch;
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
        if self.batch.vertex_count() == 0 {
            // `glBegin` comes here in the host's floating-point mode.
            let _mode = lanes::FloatMode::enter_standard();
            self.backend.prepare_draw_from(
                &mut self.state,
                &[],
                Intent { purpose: Purpose::Draw, batch: Some(Variation::default()) },
            )?;
        }
        self.batch.begin(topology);
        Ok(())
    }

    /// Ends a primitive if there is no more to do than that. Says whether it did.
    #[inline(always)]
    fn end_plainly(&mut self) -> bool {
        let is_plain = !self.is_compiling_list()
            && self.is_inside_primitive()
            && self.batch.vertex_count() < FULL_BATCH
            && self.deferred_materials.is_empty();
        is_plain && self.batch.extend_last_run()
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
        self.batch.end();
        if self.batch.vertex_count() >= FULL_BATCH {
            self.draw_batch();
        }
        if !self.deferred_materials.is_empty() {
            for (slot, value) in std::mem::take(&mut self.deferred_materials) {
                self.apply_material(slot, value);
            }
        }
        Ok(())
    }

    /// Records an error that must not be compiled into the open list.
    #[cold]
    pub(super) fn raise_now(&mut self, command: &str, error: GlError) -> GlResult {
        self.record_error(command, error);
        Ok(())
    }

    /// Draws the batched primitives, unless one is still open.
    #[inline]
    pub(crate) fn flush_vertices(&mut self) {
        if self.batch.vertex_count() > 0 && !self.is_inside_primitive() {
            self.draw_batch();
        }
    }

    #[inline(never)]
    fn draw_batch(&mut self) {
        self.state.note_batch_drawn();
        self.begin_checked_command("glEnd");
        let sealed = self.batch.seal(Some(&mut self.backend.stream));
        if let Err(error) = sealed.map_err(Into::into).and_then(|geometry| self.draw_geometry(&geometry)) {
            self.record_error("glEnd", error);
        }
    }

    pub(super) fn draw_geometry(&mut self, geometry: &Geometry) -> GlResult {
        // `glEnd` comes here in the host's floating-point mode.
        let _mode = lanes::FloatMode::enter_standard();
        let purpose = if self.is_feeding_back() { Purpose::Trace } else { Purpose::Draw };
        if !self.backend.prepare_draw_from(
            &mut self.state,
            &geometry.arrays,
            Intent { purpose, batch: Some(geometry.variation) },
        )? {
            return Ok(());
        }
        if purpose == Purpose::Trace {
            self.feed_back(&geometry.draws);
            return Ok(());
        }
        geometry.draws.iter().try_for_each(|draw| self.backend.render(&self.state, draw.clone()))
    }
}
