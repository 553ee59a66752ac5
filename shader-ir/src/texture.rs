//! Texture lookups.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{Stage, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Dimension {
    D1,
    D2,
    D3,
    Cube,
    /// Two dimensions, with coordinates in texels.
    Rectangle,
    Buffer,
    Multisample,
}

impl Dimension {
    /// The number of coordinates, without the layer.
    #[inline(always)]
    pub fn coordinates(self) -> usize {
        match self {
            Self::D1 | Self::Buffer => 1,
            Self::D2 | Self::Rectangle | Self::Multisample => 2,
            Self::D3 | Self::Cube => 3,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TextureShape {
    pub dimension: Dimension,
    pub array: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Lookup {
    /// The level comes from derivatives. Outside a fragment shader it is the base level.
    Sample,
    /// As `Sample`, with `level` added.
    Bias,
    /// At `level`.
    Level,
    /// The level comes from `gradients`.
    Gradient,
    /// One texel, by integer coordinates. `level` is an integer level or sample.
    Fetch,
    /// This component of the four texels that a bilinear lookup would read.
    Gather(u8),
    /// Gives the level that would be read, and the level before clamping.
    QueryLevel,
    /// Takes an integer `level` and no coordinates. Gives the size in the first components, as GLSL's `textureSize`
    /// does, and the number of levels or samples in the last.
    Size,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TextureOp {
    pub shape: TextureShape,
    pub lookup: Lookup,
    /// Whether there is a reference to compare depth with.
    pub shadow: bool,
    /// Whether there are texel offsets.
    pub offset: bool,
}

impl TextureOp {
    /// What it comes to in a stage. Only a fragment shader has derivatives, and a bias is a level in the others.
    pub fn in_stage(self, stage: Stage) -> Self {
        let lacks_derivatives = stage != Stage::Fragment && matches!(self.lookup, Lookup::Sample | Lookup::Bias);
        Self { lookup: if lacks_derivatives { Lookup::Level } else { self.lookup }, ..self }
    }
}

/// The arguments of a lookup, by name. Projection is the caller's job.
#[derive(Clone, Copy, Debug)]
pub struct TextureArgs<T = Value> {
    /// A position in the stage's list of textures.
    pub texture: T,
    pub coordinates: [Option<T>; 3],
    /// `F32`, which the lookup rounds; an integer for `Fetch`.
    pub layer: Option<T>,
    pub reference: Option<T>,
    pub level: Option<T>,
    /// The derivatives of the coordinates along x, then along y.
    pub gradients: [[Option<T>; 3]; 2],
    pub offsets: [Option<T>; 3],
}

impl<T: Copy> TextureArgs<T> {
    pub fn new(texture: T, coordinates: &[T]) -> Self {
        Self {
            texture,
            coordinates: std::array::from_fn(|axis| coordinates.get(axis).copied()),
            layer: None,
            reference: None,
            level: None,
            gradients: [[None; 3]; 2],
            offsets: [None; 3],
        }
    }

    /// Every argument but the texture.
    pub fn optional_mut(&mut self) -> impl Iterator<Item = &mut Option<T>> {
        let vectors = self.gradients.iter_mut().chain([&mut self.coordinates, &mut self.offsets]);
        vectors.flatten().chain([&mut self.layer, &mut self.reference, &mut self.level])
    }

    /// The arguments in the order that an instruction holds them.
    pub(crate) fn flatten(&self) -> SmallVec<[T; 4]> {
        let single = [self.layer, self.reference, self.level];
        let rest = [self.coordinates, single, self.gradients[0], self.gradients[1], self.offsets];
        std::iter::once(self.texture).chain(rest.into_iter().flatten().flatten()).collect()
    }

    /// Names the arguments of an instruction.
    pub fn parse(op: TextureOp, args: &[T]) -> Self {
        let mut rest = args[1..].iter().copied();
        let mut next = |present: bool| if present { rest.next() } else { None };
        let axes = if op.lookup == Lookup::Size { 0 } else { op.shape.dimension.coordinates() };
        Self {
            texture: args[0],
            coordinates: std::array::from_fn(|axis| next(axis < axes)),
            layer: next(op.shape.array && !matches!(op.lookup, Lookup::Size | Lookup::QueryLevel)),
            reference: next(op.shadow),
            level: next(matches!(op.lookup, Lookup::Bias | Lookup::Level | Lookup::Fetch | Lookup::Size)),
            gradients: [(); 2].map(|()| std::array::from_fn(|axis| next(op.lookup == Lookup::Gradient && axis < axes))),
            offsets: std::array::from_fn(|axis| next(op.offset && axis < axes)),
        }
    }
}
