//! Takes what one stage of a draw tells as it runs, on whichever thread that is.

use std::backtrace::Backtrace;
use std::hash::Hash;
use std::sync::Arc;

use rasterizer::{Hazard, Location, MemoryAccess, Reporter};
use shader_ir::{Stage, Undefined};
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
    fn describe_location(&self, Location { line, invocation: [x, y, z] }: Location) -> String {
        let invocation = match self.stage {
            Stage::Vertex => format!("vertex {x} of instance {y}"),
            Stage::Fragment => format!("pixel ({x}, {y})"),
            Stage::Compute => format!("work group ({x}, {y}, {z})"),
            _ => format!("primitive {x}"),
        };
        format!("at line {line}, in {invocation}")
    }

    /// Fixed function and ARB programs have no lines.
    fn with_location(&self, fault: &str, location: Option<Location>) -> String {
        location.map_or_else(|| fault.to_owned(), |location| format!("{fault}, {}", self.describe_location(location)))
    }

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

/// The lookups that would be faults, each with what to say of it.
#[derive(Debug, Default)]
pub struct Hazards {
    lookups: Vec<Hazard>,
    reports: Vec<(Kind, String)>,
}

impl Hazards {
    pub fn add(&mut self, hazard: Hazard, kind: Kind, text: String) {
        self.lookups.push(hazard);
        self.reports.push((kind, text));
    }

    pub fn is_empty(&self) -> bool {
        self.lookups.is_empty()
    }
}

#[derive(Debug)]
pub struct Watch {
    pub site: Arc<Site>,
    pub hazards: Hazards,
    /// Each with whether the stage has it as an image.
    pub shadows: Vec<(Arc<Shadow>, bool)>,
    pub stamp: Stamp,
    /// The last writes that barriers have ordered, for storage buffers and for images.
    pub ordered: [Stamp; 2],
}

impl Watch {
    pub fn plain(site: Arc<Site>) -> Self {
        Self { site, hazards: Hazards::default(), shadows: Vec::new(), stamp: 0, ordered: [0; 2] }
    }

    /// Whether an earlier draw may have written there since the barrier for that kind of read.
    fn is_unordered(&self, shadow: &Shadow, is_image: bool) -> bool {
        let ordered = self.ordered[usize::from(is_image)];
        ordered + 1 < self.stamp && shadow.is_written_after(ordered)
    }
}

impl Reporter for Watch {
    fn report(&self, what: Undefined, location: Location) {
        let (kind, fault) = match what {
            Undefined::IndexOutsideArray => (Kind::Bounds, "indexes outside an array"),
            Undefined::AccessOutsideBuffer => (Kind::Bounds, "reaches outside a buffer"),
            Undefined::Uninitialized => (Kind::Uninitialized, "uses a variable that it has not written"),
            Undefined::NanInColor => (Kind::Nan, "writes NaN to a colour"),
            Undefined::NanInDepth => (Kind::Nan, "writes NaN to the depth"),
        };
        self.site.report(kind, (what, location.line), || format!("{fault} {}", self.site.describe_location(location)));
    }

    fn minds_locations(&self) -> bool {
        !self.hazards.is_empty() || self.shadows.iter().any(|(shadow, is_image)| self.is_unordered(shadow, *is_image))
    }

    fn hazards(&self) -> &[Hazard] {
        &self.hazards.lookups
    }

    fn report_lookup(&self, hazard: usize, location: Option<Location>) {
        let (kind, text) = &self.hazards.reports[hazard];
        self.site.report(*kind, text, || self.site.with_location(text, location));
    }

    fn minds_reads(&self, memory: &Arc<Memory>, is_image: bool) -> bool {
        self.shadows.iter().any(|(shadow, _)| shadow.is_of(memory) && self.is_unordered(shadow, is_image))
    }

    fn note_access(&self, access: MemoryAccess<'_>, locate: &dyn Fn(usize) -> Option<Location>) {
        let Some((shadow, _)) = self.shadows.iter().find(|(shadow, _)| shadow.is_of(access.memory)) else { return };
        let mut ranges = access.offsets.iter().map(|&start| start..start + access.len);
        if access.writes {
            return ranges.for_each(|range| shadow.mark(range, self.stamp));
        }
        let unordered = self.ordered[usize::from(access.is_image)] + 1..self.stamp;
        if let Some(position) = ranges.position(|range| shadow.has_write(range, &unordered)) {
            let barrier =
                if access.is_image { gl::SHADER_IMAGE_ACCESS_BARRIER_BIT } else { gl::SHADER_STORAGE_BARRIER_BIT };
            self.site.report(Kind::Barrier, &shadow.object, || {
                self.site.with_location(&format!("reads {}, {}", shadow.object, lacking(barrier)), locate(position))
            });
        }
    }
}
