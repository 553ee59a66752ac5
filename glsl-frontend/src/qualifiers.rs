//! What a declaration's qualifiers say, once they are read.

use shader_ir::{Interpolation, Sampling};

/// A storage qualifier. `attribute` and `varying` become `In` or `Out`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Storage {
    /// None was given.
    #[default]
    Private,
    In,
    Out,
    InOut,
    Uniform,
    Buffer,
    Shared,
    /// `subroutine uniform`.
    Subroutine,
}

impl Storage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Private => "global variable",
            Self::In => "input",
            Self::Out => "output",
            Self::InOut => "parameter",
            Self::Uniform => "uniform",
            Self::Buffer => "buffer variable",
            Self::Shared => "shared variable",
            Self::Subroutine => "subroutine uniform",
        }
    }

    pub fn is_varying(self) -> bool {
        matches!(self, Self::In | Self::Out)
    }

    /// Whether a parameter with this qualifier is copied back to the caller.
    pub fn is_written_back(self) -> bool {
        matches!(self, Self::Out | Self::InOut)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Low,
    Medium,
    High,
}

/// The bits of [`Qualifiers::memory`].
pub mod memory {
    pub const COHERENT: u8 = 1;
    pub const VOLATILE: u8 = 2;
    pub const RESTRICT: u8 = 4;
    pub const READ_ONLY: u8 = 8;
    pub const WRITE_ONLY: u8 = 16;
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Qualifiers {
    pub storage: Storage,
    /// Whether the storage was spelt `attribute` or `varying`.
    pub has_legacy_storage: bool,
    pub is_const: bool,
    pub interpolation: Option<Interpolation>,
    pub sampling: Option<Sampling>,
    pub patch: bool,
    pub invariant: bool,
    pub precise: bool,
    /// A fragment output that was declared `inout`, and so starts with the framebuffer's colour.
    pub is_fetched: bool,
    pub precision: Option<Precision>,
    pub memory: u8,
    /// `subroutine`, with the types that it lists.
    pub subroutine: Option<Vec<lang_util::SmolStr>>,
    pub layout: LayoutQualifiers,
}

impl Qualifiers {
    pub fn of(storage: Storage) -> Self {
        Self { storage, ..Self::default() }
    }

    /// Whether there is any qualifier that only inputs and outputs take.
    pub fn describes_varying(&self) -> bool {
        self.interpolation.is_some() || self.sampling.is_some() || self.patch || self.invariant
    }
}

/// One setting in `layout(…)`. Names that exclude each other share a key and differ in value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Location,
    Component,
    Index,
    Binding,
    Offset,
    Align,
    /// From SPIR-V: the stride of an array's last dimension, and that of a matrix.
    ArrayStride,
    MatrixStride,
    /// A [`BlockLayout`].
    BlockLayout,
    RowMajor,
    /// A position in the table of image formats.
    Format,
    OriginUpperLeft,
    PixelCenterInteger,
    DepthLayout,
    EarlyFragmentTests,
    PostDepthCoverage,
    /// A set of bits, which each further qualifier adds to.
    BlendSupport,
    /// A `shader_ir::Primitive`.
    InputPrimitive,
    /// A `shader_ir::Primitive`.
    OutputPrimitive,
    MaxVertices,
    Invocations,
    Stream,
    Vertices,
    /// A `shader_ir::Spacing`.
    Spacing,
    Clockwise,
    PointMode,
    LocalSizeX,
    LocalSizeY,
    LocalSizeZ,
    VariableGroupSize,
    Interlock,
    Noncoherent,
    /// Whether a uniform of the kind can be given a handle.
    BindlessSampler,
    BindlessImage,
    Views,
    XfbBuffer,
    XfbOffset,
    XfbStride,
    /// Not in the language: the slot of a member of `gl_PerVertex`.
    Slot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockLayout {
    Shared,
    Packed,
    Std140,
    Std430,
}

#[derive(Clone, Debug, Default)]
pub struct LayoutQualifiers(Vec<(Key, u32)>);

impl LayoutQualifiers {
    pub fn get(&self, key: Key) -> Option<u32> {
        self.0.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    pub fn has(&self, key: Key) -> bool {
        self.get(key).is_some()
    }

    pub fn set(&mut self, key: Key, value: u32) {
        let value = if key == Key::BlendSupport { value | self.get(key).unwrap_or(0) } else { value };
        self.0.retain(|entry| entry.0 != key);
        self.0.push((key, value));
    }

    pub fn take(&mut self, key: Key) -> Option<u32> {
        self.get(key).inspect(|_| self.0.retain(|entry| entry.0 != key))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Key, u32)> {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Takes the settings of `defaults` that are not set here.
    pub fn inherit(&mut self, defaults: &Self, keys: &[Key]) {
        for (key, value) in defaults.iter().filter(|(key, _)| keys.contains(key)) {
            self.set(key, self.get(key).unwrap_or(value));
        }
    }

    /// Adds the settings of `other`, or gives the first on which the two disagree.
    pub fn merge(&mut self, other: &Self) -> Result<(), Key> {
        for (key, value) in other.iter() {
            if key != Key::BlendSupport && self.get(key).is_some_and(|old| old != value) {
                return Err(key);
            }
            self.set(key, value);
        }
        Ok(())
    }
}

impl PartialEq for LayoutQualifiers {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.iter().all(|(key, value)| other.get(key) == Some(value))
    }
}
