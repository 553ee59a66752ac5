//! Finds what a draw's geometry stage uses: above all, which parts of the vertex and index buffers.

use std::ops::RangeInclusive;
use std::sync::Arc;

use work_queue::{Access, Extent};

use super::Renderer;
use super::uses::{Uses, WHOLE_BUFFER};
use crate::pipeline::Pipeline;
use crate::settings::Settings;
use crate::{Attribute, Draw, Program};

/// A draw with more indices than this is taken to read all of its buffers, since the caller would be long scanning them.
const MOST_SCANNED_INDICES: u32 = 1 << 14;

/// The bytes of some elements of an array.
fn extent_of(elements: &RangeInclusive<u32>, offset: i64, stride: u32, size: usize) -> Extent {
    let start_of = |element: u32| offset.saturating_add(i64::from(element).saturating_mul(stride.into()));
    let bounded = |edge: i64| edge.clamp(0, i32::MAX.into()) as usize;
    Extent::bytes(bounded(start_of(*elements.start()))..bounded(start_of(*elements.end()).saturating_add(size as i64)))
}

fn attributes_of<'a>(program: &'a Program, settings: &'a Settings) -> impl Iterator<Item = &'a Attribute> {
    program.attributes.iter().map(|used| &settings.attributes[usize::from(used.location)])
}

impl Renderer {
    /// The vertices that a draw reads of its streamed buffers. Nothing if it has none, if they cannot be known without
    /// a wait, or if they wrap around.
    #[inline]
    pub(super) fn streamed_vertices(&mut self, draw: &Draw, program: &Program) -> Option<RangeInclusive<u32>> {
        let is_streamed =
            |attribute: &Attribute| matches!(attribute, Attribute::Array { buffer, .. } if buffer.is_streamed());
        if self.pass.geometry_uses.whole_attributes == Some(self.settings.attributes.version())
            || !attributes_of(program, &self.settings).any(is_streamed)
        {
            return None;
        }
        if let Some((buffer, range)) = draw.index_bytes()
            && (draw.count > MOST_SCANNED_INDICES || self.is_blocked(&buffer.used(Access::Read, Extent::bytes(range))))
        {
            return None;
        }
        let bounds = self.vertex_bounds(draw);
        bounds.range.filter(|range| !bounds.has_negative && *range.end() < u32::MAX)
    }
}

impl Uses {
    fn add_attributes(
        &mut self,
        draw: &Draw,
        program: &Program,
        settings: &Settings,
        vertices: Option<RangeInclusive<u32>>,
    ) {
        self.whole_attributes = Some(settings.attributes.version());
        for attribute in attributes_of(program, settings) {
            let Attribute::Array { buffer, offset, stride, format, divisor } = attribute else { continue };
            let elements = match draw.instances.saturating_sub(1).checked_div(*divisor) {
                _ if !buffer.is_streamed() => None,
                Some(last) => draw.base_instance.checked_add(last).map(|last| draw.base_instance..=last),
                None => vertices.clone(),
            };
            self.whole_attributes.take_if(|_| elements.is_some());
            let extent =
                elements.map_or(WHOLE_BUFFER, |elements| extent_of(&elements, *offset, *stride, format.size()));
            self.add(buffer, Access::Read, extent);
        }
    }

    /// A buffer that is not streamed is taken whole, and so only once. `vertices` are those that the draw reads.
    #[inline]
    pub fn add_geometry(
        &mut self,
        draw: &Draw,
        pipeline: &Pipeline,
        settings: &Settings,
        vertices: Option<RangeInclusive<u32>>,
    ) {
        if self.whole_attributes != Some(settings.attributes.version()) {
            self.add_attributes(draw, &pipeline.program, settings, vertices);
        }
        match draw.index_bytes() {
            Some((buffer, _)) if self.whole_indices == Arc::as_ptr(buffer).addr() => {}
            Some((buffer, range)) if buffer.is_streamed() => self.add(buffer, Access::Read, Extent::bytes(range)),
            Some((buffer, _)) => {
                self.add(buffer, Access::Read, WHOLE_BUFFER);
                self.whole_indices = Arc::as_ptr(buffer).addr();
            }
            None => {}
        }
        for stage in &pipeline.program.stages {
            self.add_resources(settings, stage.stage, &stage.code);
        }
        if let Some(condition) = &pipeline.state.condition {
            self.add(&condition.counter, Access::Read, WHOLE_BUFFER);
        }
    }
}
