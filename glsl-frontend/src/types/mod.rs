//! The types of the language (GLSL 4.60 §4.1).

mod names;
mod packing;

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use lang_util::SmolStr;
pub(crate) use names::{builtin_type, shape_name, texture_types};
pub(crate) use packing::{Leaf, Packing};
use serde::{Deserialize, Serialize};
use shader_ir::TextureShape;
pub(crate) use shader_ir::Type as Scalar;

use crate::bounds::{MAX_TYPE_DEPTH, MAX_TYPE_SCALARS};
use crate::log::{Result, require};
use crate::qualifiers::Qualifiers;

/// A scalar, a vector (one column) or a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Numeric {
    pub scalar: Scalar,
    pub columns: u8,
    pub rows: u8,
}

impl Numeric {
    pub const fn vector(scalar: Scalar, rows: u8) -> Self {
        Self { scalar, columns: 1, rows }
    }

    pub fn components(self) -> usize {
        usize::from(self.columns * self.rows)
    }

    pub fn is_matrix(self) -> bool {
        self.columns > 1
    }

    pub(crate) fn is_scalar(self) -> bool {
        self.components() == 1
    }

    pub(crate) fn is_integer(self) -> bool {
        !self.scalar.is_float() && self.scalar != Scalar::Bool
    }
}

/// What a sampler or an image variable refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct TextureType {
    pub shape: TextureShape,
    pub scalar: Scalar,
    pub shadow: bool,
    /// It is a `samplerExternalOES`.
    pub external: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Opaque {
    Sampler(TextureType),
    Image(TextureType),
    AtomicCounter,
}

impl Opaque {
    /// A sampler or an image is a handle, or with a high word of zero a position in the stage's list of them.
    pub(crate) fn scalar(self) -> Scalar {
        if self == Self::AtomicCounter { Scalar::I32 } else { Scalar::U64 }
    }
}

/// A type that is neither an array nor a structure, as reflection reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BasicType {
    Numeric(Numeric),
    Opaque(Opaque),
}

impl BasicType {
    /// The words that one value takes among a program's uniforms. A sampler or an image is the number of its unit
    /// and then zero, or else a handle.
    pub fn words(self) -> usize {
        match self {
            Self::Numeric(numeric) => numeric.components() * numeric.scalar.words(),
            Self::Opaque(opaque) => opaque.scalar().words(),
        }
    }
}

/// The length of an array whose size is not known yet.
pub(crate) const UNSIZED: u32 = 0;

#[derive(Clone, Debug, PartialEq, Hash)]
pub(crate) enum Type {
    Void,
    Numeric(Numeric),
    Opaque(Opaque),
    Struct(Arc<Struct>),
    Array(Arc<Type>, u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub name: SmolStr,
    pub ty: Type,
    pub qualifiers: Qualifiers,
}

/// A structure, or the members of an interface block.
#[derive(Debug)]
pub(crate) struct Struct {
    pub name: SmolStr,
    pub fields: Vec<Field>,
    pub is_block: bool,
    /// Of the names and the fields' types. Comparing those could take time that doubles with each level.
    digest: u64,
    scalars: u32,
    depth: u32,
    contents: Contents,
    layouts: packing::LayoutCache,
}

/// Structures from different shaders are the same if their names and fields are.
impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        (self.digest, self.scalars) == (other.digest, other.scalars)
    }
}

impl Hash for Struct {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.digest.hash(state);
    }
}

/// A set of the things below, which may be found at any depth in a type.
pub(crate) type Contents = u16;

pub(crate) mod contents {
    use super::Contents;

    pub const BOOL: Contents = 1;
    pub const INTEGER: Contents = 1 << 1;
    pub const DOUBLE: Contents = 1 << 2;
    pub const MATRIX: Contents = 1 << 3;
    pub const SAMPLER: Contents = 1 << 4;
    pub const IMAGE: Contents = 1 << 5;
    pub const COUNTER: Contents = 1 << 6;
    pub const ARRAY: Contents = 1 << 7;
    pub const UNSIZED_ARRAY: Contents = 1 << 8;
    pub const STRUCT: Contents = 1 << 9;
    pub const BLOCK: Contents = 1 << 10;
    /// A 64-bit integer, which is an `INTEGER` too.
    pub const LONG: Contents = 1 << 11;
    pub const WIDE: Contents = DOUBLE | LONG;
    pub const HANDLE: Contents = SAMPLER | IMAGE;
    pub const OPAQUE: Contents = HANDLE | COUNTER;
}

impl Type {
    pub const BOOL: Self = Self::vector(Scalar::Bool, 1);
    pub const INT: Self = Self::vector(Scalar::I32, 1);
    pub const UINT: Self = Self::vector(Scalar::U32, 1);
    pub const FLOAT: Self = Self::vector(Scalar::F32, 1);

    pub const fn vector(scalar: Scalar, rows: u8) -> Self {
        Self::Numeric(Numeric::vector(scalar, rows))
    }

    pub fn array(element: Self, len: u32) -> Result<Self> {
        check_size(u64::from(element.scalars()) * u64::from(len), element.depth() + 1)?;
        Ok(Self::Array(Arc::new(element), len))
    }

    pub fn structure(name: SmolStr, fields: Vec<Field>, is_block: bool) -> Result<Self> {
        let scalars = fields.iter().map(|field| u64::from(field.ty.scalars())).sum();
        let depth = fields.iter().map(|field| field.ty.depth()).max().unwrap_or(0) + 1;
        check_size(scalars, depth)?;
        let own = if is_block { contents::BLOCK } else { contents::STRUCT };
        let contents = fields.iter().fold(own, |set, field| set | field.ty.contents());
        let mut hasher = DefaultHasher::new();
        name.hash(&mut hasher);
        fields.iter().for_each(|field| (&field.name, &field.ty).hash(&mut hasher));
        let (digest, scalars, layouts) = (hasher.finish(), scalars as u32, Default::default());
        Ok(Self::Struct(Arc::new(Struct { name, fields, is_block, digest, scalars, depth, contents, layouts })))
    }

    pub fn numeric(&self) -> Option<Numeric> {
        if let Self::Numeric(numeric) = *self { Some(numeric) } else { None }
    }

    pub fn basic(&self) -> Option<BasicType> {
        match *self {
            Self::Numeric(numeric) => Some(BasicType::Numeric(numeric)),
            Self::Opaque(opaque) => Some(BasicType::Opaque(opaque)),
            _ => None,
        }
    }

    pub fn as_struct(&self) -> Option<&Struct> {
        if let Self::Struct(structure) = self { Some(structure) } else { None }
    }

    pub fn array_len(&self) -> Option<u32> {
        if let Self::Array(_, len) = *self { Some(len) } else { None }
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(..))
    }

    pub fn is_handle(&self) -> bool {
        matches!(self, Self::Opaque(Opaque::Sampler(_) | Opaque::Image(_)))
    }

    pub fn is_index(&self) -> bool {
        *self == Self::INT || *self == Self::UINT
    }

    /// What `[]` gives, and how many of them there are.
    pub fn indexed(&self) -> Option<(Self, u32)> {
        match *self {
            Self::Array(ref element, len) => Some((Self::clone(element), len)),
            Self::Numeric(n) if n.is_matrix() => Some((Self::vector(n.scalar, n.rows), n.columns.into())),
            Self::Numeric(n) if n.rows > 1 => Some((Self::vector(n.scalar, 1), n.rows.into())),
            _ => None,
        }
    }

    /// The type without its outermost array dimension, if it has one.
    pub fn element(&self) -> &Self {
        if let Self::Array(element, _) = self { element } else { self }
    }

    /// The type without any array dimension.
    pub fn innermost(&self) -> &Self {
        if let Self::Array(element, _) = self { element.innermost() } else { self }
    }

    /// The product of the array dimensions.
    pub fn instances(&self) -> u32 {
        if let Self::Array(element, len) = self { len * element.instances() } else { 1 }
    }

    /// The number of IR values in a value of this type. An opaque value is one.
    pub fn scalars(&self) -> u32 {
        match self {
            Self::Void => 0,
            Self::Numeric(numeric) => numeric.components() as u32,
            Self::Opaque(_) => 1,
            Self::Struct(structure) => structure.scalars,
            Self::Array(element, len) => element.scalars() * (*len).max(1),
        }
    }

    /// The type of each IR value in a value of this type.
    pub fn scalar_types(&self) -> smallvec::SmallVec<[Scalar; 16]> {
        let mut types = smallvec::SmallVec::new();
        Packing::Scalars.for_each_leaf(self, Leaf::default(), &mut |leaf| types.push(leaf.scalar));
        types
    }

    pub fn contains(&self, wanted: Contents) -> bool {
        self.contents() & wanted != 0
    }

    fn contents(&self) -> Contents {
        match self {
            Self::Void => 0,
            Self::Numeric(numeric) => {
                let shape = if numeric.is_matrix() { contents::MATRIX } else { 0 };
                shape
                    | match numeric.scalar {
                        Scalar::Bool => contents::BOOL,
                        Scalar::F32 => 0,
                        Scalar::F64 => contents::DOUBLE,
                        Scalar::I32 | Scalar::U32 => contents::INTEGER,
                        Scalar::I64 | Scalar::U64 => contents::INTEGER | contents::LONG,
                    }
            }
            Self::Opaque(Opaque::Sampler(_)) => contents::SAMPLER,
            Self::Opaque(Opaque::Image(_)) => contents::IMAGE,
            Self::Opaque(Opaque::AtomicCounter) => contents::COUNTER,
            Self::Struct(structure) => structure.contents,
            Self::Array(element, UNSIZED) => contents::ARRAY | contents::UNSIZED_ARRAY | element.contents(),
            Self::Array(element, _) => contents::ARRAY | element.contents(),
        }
    }

    fn depth(&self) -> u32 {
        match self {
            Self::Struct(structure) => structure.depth,
            Self::Array(element, _) => element.depth() + 1,
            _ => 0,
        }
    }
}

fn check_size(scalars: u64, depth: u32) -> Result {
    require!(scalars <= MAX_TYPE_SCALARS.into(), "the type has more than {MAX_TYPE_SCALARS} components");
    require!(depth <= MAX_TYPE_DEPTH, "arrays and structures are nested more than {MAX_TYPE_DEPTH} deep");
    Ok(())
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.innermost() {
            Self::Numeric(numeric) => formatter.write_str(&names::numeric_name(*numeric))?,
            Self::Opaque(opaque) => formatter.write_str(&names::opaque_name(*opaque))?,
            Self::Struct(structure) if structure.name.is_empty() => formatter.write_str("struct")?,
            Self::Struct(structure) => formatter.write_str(&structure.name)?,
            _ => formatter.write_str("void")?,
        }
        let mut ty = self;
        while let Self::Array(element, len) = ty {
            if *len == UNSIZED { write!(formatter, "[]") } else { write!(formatter, "[{len}]") }?;
            ty = element;
        }
        Ok(())
    }
}
