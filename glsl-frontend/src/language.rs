//! The dialect that one shader is written in, and the gates that say which dialects have a feature.

use std::fmt;

use shader_ir::Stage;

use crate::Workarounds;
use crate::extension::{Extension, Extensions};
use crate::log::{Result, fail};

/// A version of GLSL, such as 120 or 300 with `es`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version {
    pub number: u16,
    pub es: bool,
}

impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "GLSL {}{}.{:02}", if self.es { "ES " } else { "" }, self.number / 100, self.number % 100)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Language {
    pub stage: Stage,
    pub version: Version,
    /// Whether the features that the core profile and ES 3.00 removed are there.
    pub legacy: bool,
    pub extensions: Extensions,
    /// Whether this is the second try at a shader that is not valid.
    pub is_lenient: bool,
    pub workarounds: Workarounds,
    pub is_checked: bool,
}

impl Language {
    pub fn has(&self, gate: Gate) -> bool {
        let [desktop, es] = if self.is_lenient { gate.tolerated } else { [gate.desktop, gate.es] };
        let borrows = self.is_lenient && self.workarounds.lends_120_to_110 && self.version.number == 110;
        let number = if borrows { 120 } else { self.version.number };
        (number >= if self.version.es { es } else { desktop } || self.extensions.intersects(gate.extensions))
            && !self.has_removed(gate)
            && gate.stages & stage_bit(self.stage) != 0
    }

    fn has_removed(&self, gate: Gate) -> bool {
        let is_late = !self.version.es && self.version.number >= FIRST_WITHOUT_DEPRECATED;
        !self.legacy && (gate.legacy || gate.deprecated && is_late)
    }

    /// Fails with what the shader would have to ask for to use `feature`.
    pub fn need(&self, gate: Gate, feature: impl fmt::Display) -> Result {
        if self.has(gate) {
            return Ok(());
        }
        if gate.stages & stage_bit(self.stage) == 0 {
            fail!("{feature} is not available in a {} shader", stage_name(self.stage));
        }
        let es = self.version.es;
        let first = Version { number: if es { gate.es } else { gate.desktop }, es };
        let version = (first.number != NEVER).then(|| first.to_string());
        let extensions = gate.extensions.of_family(es).iter().map(|(_, name)| name.to_owned());
        let choices: Vec<String> = version.into_iter().chain(extensions).collect();
        if self.has_removed(gate) && !es && gate.desktop != NEVER {
            fail!("{feature} is not available in {} without the compatibility profile", self.version);
        }
        if choices.is_empty() || self.has_removed(gate) {
            fail!("{feature} is not available in {}", self.version);
        }
        fail!("{feature} needs {}, and this shader is {}", choices.join(" or "), self.version)
    }
}

pub(crate) fn stage_name(stage: Stage) -> &'static str {
    match stage {
        Stage::Vertex => "vertex",
        Stage::TessControl => "tessellation control",
        Stage::TessEvaluation => "tessellation evaluation",
        Stage::Geometry => "geometry",
        Stage::Fragment => "fragment",
        Stage::Compute => "compute",
    }
}

/// A version that no shader has.
pub(crate) const NEVER: u16 = u16::MAX;

/// GLSL 4.20 moved what 1.30 had deprecated into the compatibility profile.
const FIRST_WITHOUT_DEPRECATED: u16 = 420;

/// A set of stages.
pub(crate) type Stages = u8;

pub(crate) const fn stage_bit(stage: Stage) -> Stages {
    1 << stage as u8
}

pub(crate) const VERTEX: Stages = stage_bit(Stage::Vertex);
pub(crate) const CONTROL: Stages = stage_bit(Stage::TessControl);
pub(crate) const EVALUATION: Stages = stage_bit(Stage::TessEvaluation);
pub(crate) const GEOMETRY: Stages = stage_bit(Stage::Geometry);
pub(crate) const FRAGMENT: Stages = stage_bit(Stage::Fragment);
pub(crate) const COMPUTE: Stages = stage_bit(Stage::Compute);

/// The dialects that have a feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Gate {
    desktop: u16,
    es: u16,
    /// The same two versions, for a lenient compile.
    tolerated: [u16; 2],
    extensions: Extensions,
    legacy: bool,
    deprecated: bool,
    stages: Stages,
}

pub(crate) const fn since(desktop: u16, es: u16) -> Gate {
    Gate {
        desktop,
        es,
        tolerated: [desktop, es],
        extensions: Extensions::NONE,
        legacy: false,
        deprecated: false,
        stages: Stages::MAX,
    }
}

pub(crate) const fn only_with(extension: Extension) -> Gate {
    since(NEVER, NEVER).or(extension)
}

impl Gate {
    pub const fn or(self, extension: Extension) -> Self {
        Self { extensions: self.extensions.with(extension), ..self }
    }

    /// The first versions that have it in a lenient compile, which ends with a warning.
    pub const fn tolerated_since(self, desktop: u16, es: u16) -> Self {
        Self { tolerated: [desktop, es], ..self }
    }

    pub const fn legacy(self) -> Self {
        Self { legacy: true, ..self }
    }

    /// The core profile has it only before GLSL 4.20.
    pub const fn deprecated(self) -> Self {
        Self { deprecated: true, ..self }
    }

    pub const fn only_in(self, stages: Stages) -> Self {
        Self { stages, ..self }
    }
}

/// The gates that several parts of the compiler share.
pub(crate) mod gates {
    use super::{FRAGMENT, Gate, NEVER, since};
    use crate::extension::Extension::*;

    pub const ALWAYS: Gate = since(110, 100);
    pub const DESKTOP: Gate = since(110, NEVER);
    pub const FIXED_FUNCTION: Gate = DESKTOP.legacy();
    pub const V120: Gate = since(120, 300);
    pub const V130: Gate = since(130, 300);
    pub const INTEGERS: Gate = V130.or(EXT_gpu_shader4);
    pub const IMPLICIT_CONVERSIONS: Gate = since(120, NEVER).or(EXT_shader_implicit_conversions);
    pub const PRECISION: Gate = since(130, 100);
    pub const UNIFORM_BLOCKS: Gate = since(140, 300).or(ARB_uniform_buffer_object);
    pub const INTERFACE_BLOCKS: Gate = since(150, 320).or(OES_shader_io_blocks);
    pub const GEOMETRY_SHADERS: Gate = since(150, 320).or(OES_geometry_shader);
    pub const SAMPLE_INTERPOLATION: Gate = since(400, 320).or(ARB_gpu_shader5).or(OES_shader_multisample_interpolation);
    pub const CLIP_DISTANCES: Gate = since(130, NEVER).or(EXT_clip_cull_distance);
    pub const CULL_DISTANCES: Gate = since(450, NEVER).or(ARB_cull_distance).or(EXT_clip_cull_distance);
    pub const VIEWPORTS: Gate = since(410, NEVER).or(ARB_viewport_array).or(OES_viewport_array);
    pub const ATTRIBUTE_LOCATIONS: Gate =
        since(330, 300).or(ARB_explicit_attrib_location).or(EXT_separate_shader_objects);
    pub const GPU_SHADER5: Gate = since(400, 320).or(ARB_gpu_shader5).or(OES_gpu_shader5);
    pub const WIDE_CONVERSIONS: Gate = since(400, NEVER).or(ARB_gpu_shader5);
    pub const DOUBLES: Gate = since(400, NEVER).or(ARB_gpu_shader_fp64);
    pub const LONG_INTEGERS: Gate = since(NEVER, NEVER).or(ARB_gpu_shader_int64);
    pub const SIGN_CONVERSIONS: Gate =
        WIDE_CONVERSIONS.or(MESA_shader_integer_functions).or(EXT_shader_implicit_conversions);
    pub const SUBROUTINES: Gate = since(400, NEVER).or(ARB_shader_subroutine);
    pub const TESSELLATION: Gate = since(400, 320).or(ARB_tessellation_shader).or(OES_tessellation_shader);
    pub const VARYING_LOCATIONS: Gate = since(410, 310).or(ARB_separate_shader_objects).or(EXT_separate_shader_objects);
    pub const PACK_420: Gate = since(420, NEVER).or(ARB_shading_language_420pack);
    pub const ANY_QUALIFIER_ORDER: Gate = since(420, 310).or(ARB_shading_language_420pack);
    pub const ATOMIC_COUNTERS: Gate = since(420, 310).or(ARB_shader_atomic_counters);
    pub const IMAGES: Gate = since(420, 310).or(ARB_shader_image_load_store);
    pub const ARRAYS_OF_ARRAYS: Gate = since(430, 310).or(ARB_arrays_of_arrays);
    pub const COMPUTE_SHADERS: Gate = since(430, 310).or(ARB_compute_shader);
    pub const STORAGE_BLOCKS: Gate = since(430, 310).or(ARB_shader_storage_buffer_object);
    pub const FETCH: Gate = since(NEVER, NEVER)
        .or(EXT_shader_framebuffer_fetch)
        .or(EXT_shader_framebuffer_fetch_non_coherent)
        .only_in(FRAGMENT);
    pub const HANDLES: Gate = since(NEVER, NEVER).or(ARB_bindless_texture);
    /// What the SPIR-V front end writes. No context offers this extension to programs.
    pub const TRANSLATED: Gate = since(NEVER, NEVER).or(FERROGL_translated_spirv);
    pub const ENHANCED_LAYOUTS: Gate = since(440, NEVER).or(ARB_enhanced_layouts);
}
