//! Takes what one stage of a draw tells as it runs, on whichever thread that is.

use std::backtrace::Backtrace;
use std::hash::Hash;
use std::sync::Arc;

use rasterizer::{MemoryAccess, Report, Reporter};
use shader_ir::{Lookup, Stage, Undefined};
use texel::Memory;

use super::ordering::{Shadow, Stamp, lacking};
use crate::gl;
use crate::log::reports::{Kind, Reports};

/// The call that made a draw, and one of its shaders.
#[derive(Debug)]
pub struct Site {
    pub reports: Arc<Reports>,
    pub command: &'static str,
    pub program: String,
    /// The identity of the stage's code.
    pub code: u64,
    pub stage: Stage,
    pub calls: Arc<Backtrace>,
    /// Later draws use it too.
    pub is_shared: bool,
}

impl Site {
    fn report(&self, kind: Kind, identity: impl Hash, describe: impl FnOnce() -> String) {
        if self.reports.is_new(kind, (self.code, identity)) {
            let stage = match self.stage {
                Stage::Vertex => "vertex",
                Stage::TessControl => "tessellation control",
                Stage::TessEvaluation => "tessellation evaluation",
                Stage::Geometry => "geometry",
                Stage::Fragment => "fragment",
                Stage::Compute => "compute",
            };
            let note = if self.is_shared { " (the backtrace may be of an earlier call with this shader)" } else { "" };
            let message = format!("{}: the {stage} shader of {} {}{note}", self.command, self.program, describe());
            self.reports.write(kind, &message, Some(&self.calls));
        }
    }
}

/// A fault, if a texture is sampled.
#[derive(Debug)]
pub struct Hazard {
    /// Among the stage's textures.
    pub position: u32,
    pub kind: Kind,
    /// Otherwise it is of the base level, which a lookup that names its level may well avoid.
    pub with_any_level: bool,
    pub text: String,
}

#[derive(Debug)]
pub struct Watch {
    pub site: Arc<Site>,
    pub hazards: Vec<Hazard>,
    pub shadows: Vec<Arc<Shadow>>,
    pub stamp: Stamp,
    /// The last writes that barriers have ordered, for storage buffers and for images.
    pub ordered: [Stamp; 2],
}

impl Watch {
    pub fn plain(site: Arc<Site>) -> Self {
        Self { site, hazards: Vec::new(), shadows: Vec::new(), stamp: 0, ordered: [0; 2] }
    }
}

impl Reporter for Watch {
    fn report(&self, Report { what, line, invocation: [x, y, z] }: Report) {
        let (kind, fault) = match what {
            Undefined::IndexOutsideArray => (Kind::Bounds, "indexes outside an array"),
            Undefined::AccessOutsideBuffer => (Kind::Bounds, "reaches outside a buffer"),
            Undefined::Uninitialized => (Kind::Uninitialized, "uses a variable that it has not written"),
            Undefined::NanInColor => (Kind::Nan, "writes NaN to a colour"),
        };
        self.site.report(kind, (what, line), || {
            let invocation = match self.site.stage {
                Stage::Vertex => format!("vertex {x} of instance {y}"),
                Stage::Fragment => format!("pixel ({x}, {y})"),
                Stage::Compute => format!("work group ({x}, {y}, {z})"),
                _ => format!("primitive {x}"),
            };
            format!("{fault} at line {line}, in {invocation}")
        });
    }

    fn note_lookup(&self, texture: u32, lookup: Lookup) {
        let names_level = matches!(lookup, Lookup::Level | Lookup::Fetch);
        let hazards = self.hazards.iter().filter(|hazard| hazard.position == texture);
        for hazard in hazards.filter(|hazard| hazard.with_any_level || !names_level) {
            if !matches!(lookup, Lookup::Size | Lookup::QueryLevel) {
                self.site.report(hazard.kind, &hazard.text, || hazard.text.clone());
            }
        }
    }

    fn minds_reads(&self, memory: &Arc<Memory>, is_image: bool) -> bool {
        let ordered = self.ordered[usize::from(is_image)];
        let is_unordered = |shadow: &Arc<Shadow>| shadow.is_of(memory) && shadow.is_written_after(ordered);
        ordered + 1 < self.stamp && self.shadows.iter().any(is_unordered)
    }

    fn note_access(&self, access: MemoryAccess<'_>) {
        let Some(shadow) = self.shadows.iter().find(|shadow| shadow.is_of(access.memory)) else { return };
        let mut ranges = access.offsets.iter().map(|&start| start..start + access.len);
        if access.writes {
            return ranges.for_each(|range| shadow.mark(range, self.stamp));
        }
        let unordered = self.ordered[usize::from(access.is_image)] + 1..self.stamp;
        if !unordered.is_empty() && ranges.any(|range| shadow.has_write(range, &unordered)) {
            let barrier =
                if access.is_image { gl::SHADER_IMAGE_ACCESS_BARRIER_BIT } else { gl::SHADER_STORAGE_BARRIER_BIT };
            self.site
                .report(Kind::Barrier, &shadow.object, || format!("reads {}, {}", shadow.object, lacking(barrier)));
        }
    }
}
