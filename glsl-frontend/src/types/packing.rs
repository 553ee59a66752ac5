//! Where each part of a value lies, under each of the rules by which values are stored.

use std::sync::OnceLock;

use shader_ir::{Interpolation, Sampling};

use super::{Numeric, Opaque, Scalar, Struct, Type};
use crate::qualifiers::{Key, Qualifiers};

/// A rule for laying values out. Each has its own unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// One unit for each IR value.
    Scalars,
    /// Words with no gaps: default-block uniforms, built-in varyings, and varyings that have no location.
    Words,
    /// Words, with each column starting a location of four.
    Locations,
    /// Words, with eight to each column, since a vertex attribute holds up to four doubles.
    Attributes,
    /// Counts only samplers.
    Samplers,
    /// Counts only images.
    Images,
    /// Bytes (GL 4.6 §7.6.2.2). The `shared` and `packed` layouts are the same.
    Std140,
    /// Bytes.
    Std430,
}

/// A position within a value, with what it inherits from the declarations around it.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub offset: u32,
    pub scalar: Scalar,
    pub opaque: Option<Opaque>,
    pub row_major: bool,
    pub interpolation: Interpolation,
    pub sampling: Sampling,
    /// The distance between the components of a vector that is a column of a row-major matrix.
    pub component_step: Option<u32>,
    /// The strides that the member gives itself, in place of those of its packing.
    pub array_stride: Option<u32>,
    pub matrix_stride: Option<u32>,
}

impl Default for Leaf {
    fn default() -> Self {
        let (interpolation, sampling) = Default::default();
        Self {
            offset: 0,
            scalar: Scalar::I32,
            opaque: None,
            row_major: false,
            interpolation,
            sampling,
            component_step: None,
            array_stride: None,
            matrix_stride: None,
        }
    }
}

impl Leaf {
    pub fn qualified(self, qualifiers: &Qualifiers) -> Self {
        Self {
            row_major: qualifiers.layout.get(Key::RowMajor).map_or(self.row_major, |value| value != 0),
            interpolation: qualifiers.interpolation.unwrap_or(self.interpolation),
            sampling: qualifiers.sampling.unwrap_or(self.sampling),
            array_stride: qualifiers.layout.get(Key::ArrayStride),
            matrix_stride: qualifiers.layout.get(Key::MatrixStride),
            ..self
        }
    }

    pub fn advanced(self, by: u32) -> Self {
        Self { offset: self.offset.wrapping_add(by), ..self }
    }
}

#[derive(Debug)]
struct StructLayout {
    offsets: Vec<u32>,
    size: u32,
    alignment: u32,
}

/// A structure's layouts, by packing and by whether matrices are row-major.
#[derive(Debug, Default)]
pub struct LayoutCache([[OnceLock<StructLayout>; 2]; 8]);

impl Packing {
    fn is_in_bytes(self) -> bool {
        matches!(self, Self::Std140 | Self::Std430)
    }

    fn scalar_size(self, scalar: Scalar) -> u32 {
        match self {
            Self::Scalars => 1,
            Self::Samplers | Self::Images => 0,
            Self::Std140 | Self::Std430 => 4 * scalar.words() as u32,
            _ => scalar.words() as u32,
        }
    }

    /// The least alignment of arrays, matrices and structures.
    fn aggregate_alignment(self) -> u32 {
        if self == Self::Std140 { 16 } else { 1 }
    }

    /// The distance between a matrix's columns, or between its rows if it is row-major.
    fn matrix_stride(self, matrix: Numeric, row_major: bool) -> u32 {
        let len = if row_major && self.is_in_bytes() { matrix.columns } else { matrix.rows };
        self.stride(&Type::vector(matrix.scalar, len), false)
    }

    pub fn alignment(self, ty: &Type, row_major: bool) -> u32 {
        match *ty {
            _ if !self.is_in_bytes() => 1,
            Type::Numeric(matrix) if matrix.is_matrix() => self.matrix_stride(matrix, row_major),
            Type::Numeric(vector) => self.scalar_size(vector.scalar) * u32::from(vector.rows).next_power_of_two(),
            Type::Array(ref element, _) => self.alignment(element, row_major).max(self.aggregate_alignment()),
            Type::Struct(ref structure) => self.layout(structure, row_major).alignment,
            Type::Opaque(opaque) => self.scalar_size(opaque.scalar()),
            Type::Void => 4,
        }
    }

    /// An array with no size counts as one element.
    pub fn size(self, ty: &Type, row_major: bool) -> u32 {
        match *ty {
            Type::Void => 0,
            Type::Opaque(opaque) => match self {
                Self::Samplers => matches!(opaque, Opaque::Sampler(_)).into(),
                Self::Images => matches!(opaque, Opaque::Image(_)).into(),
                _ => self.size(&Type::vector(opaque.scalar(), 1), false),
            },
            Type::Numeric(matrix) if matrix.is_matrix() => {
                let count = if row_major && self.is_in_bytes() { matrix.rows } else { matrix.columns };
                self.matrix_stride(matrix, row_major) * u32::from(count)
            }
            Type::Numeric(vector) => {
                let size = self.scalar_size(vector.scalar) * u32::from(vector.rows);
                match self {
                    Self::Locations => size.next_multiple_of(4),
                    Self::Attributes => 8,
                    _ => size,
                }
            }
            Type::Array(ref element, len) => self.stride(element, row_major).saturating_mul(len.max(1)),
            Type::Struct(ref structure) => self.layout(structure, row_major).size,
        }
    }

    /// The distance between the elements of an array of `element`.
    pub fn stride(self, element: &Type, row_major: bool) -> u32 {
        round_up(self.size(element, row_major), self.alignment(element, row_major).max(self.aggregate_alignment()))
    }

    fn layout(self, structure: &Struct, row_major: bool) -> &StructLayout {
        structure.layouts.0[self as usize][usize::from(row_major)].get_or_init(|| {
            let mut layout = StructLayout { offsets: Vec::new(), size: 0, alignment: self.aggregate_alignment() };
            let mut next = 0_u32;
            for field in &structure.fields {
                let at @ Leaf { row_major, .. } = Leaf { row_major, ..Leaf::default() }.qualified(&field.qualifiers);
                let given = |key| field.qualifiers.layout.get(key);
                let alignment = self.alignment(&field.ty, row_major);
                let (start, within) = match self {
                    Self::Std140 | Self::Std430 => {
                        (round_up(given(Key::Offset).unwrap_or(next), alignment.max(given(Key::Align).unwrap_or(1))), 0)
                    }
                    Self::Locations => {
                        (given(Key::Location).map_or(next, |at| at * 4), given(Key::Component).unwrap_or(0))
                    }
                    Self::Words => (given(Key::Slot).unwrap_or(next), 0),
                    _ => (next, 0),
                };
                layout.offsets.push(start + within);
                next = start.saturating_add(self.member_size(&field.ty, at));
                layout.size = layout.size.max(next);
                layout.alignment = layout.alignment.max(alignment);
            }
            layout.size = round_up(layout.size, layout.alignment);
            layout
        })
    }

    /// As `size`, with any strides that the member gives itself.
    fn member_size(self, ty: &Type, at: Leaf) -> u32 {
        match (ty, at.array_stride, at.matrix_stride) {
            _ if !self.is_in_bytes() => self.size(ty, at.row_major),
            (Type::Array(element, len), Some(stride), _) => {
                let before_last = (element.instances() * (*len).max(1)).saturating_sub(1);
                stride.saturating_mul(before_last).saturating_add(self.member_size(ty.innermost(), at))
            }
            (Type::Numeric(matrix), _, Some(stride)) => {
                let (count, len) =
                    if at.row_major { (matrix.rows, matrix.columns) } else { (matrix.columns, matrix.rows) };
                stride * u32::from(count - 1) + self.scalar_size(matrix.scalar) * u32::from(len)
            }
            _ => self.size(ty, at.row_major),
        }
    }

    /// As `matrix_stride`, with any stride that the member gives itself.
    pub fn member_matrix_stride(self, matrix: Numeric, at: Leaf) -> u32 {
        at.matrix_stride.filter(|_| self.is_in_bytes()).unwrap_or_else(|| self.matrix_stride(matrix, at.row_major))
    }

    /// The position of a field, given that of its structure.
    pub fn field(self, structure: &Struct, index: usize, at: Leaf) -> Leaf {
        at.advanced(self.layout(structure, at.row_major).offsets[index]).qualified(&structure.fields[index].qualifiers)
    }

    /// The position of the first element, column or component of `ty`, and the distance to the next.
    pub fn step(self, ty: &Type, at: Leaf) -> (Leaf, u32) {
        match *ty {
            Type::Numeric(matrix) if matrix.is_matrix() => {
                let stride = self.member_matrix_stride(matrix, at);
                if at.row_major && self.is_in_bytes() {
                    return (Leaf { component_step: Some(stride), ..at }, self.scalar_size(matrix.scalar));
                }
                (at, stride)
            }
            Type::Numeric(vector) => (at, at.component_step.unwrap_or(self.scalar_size(vector.scalar))),
            _ => match at.array_stride.filter(|_| self.is_in_bytes()) {
                Some(stride) => (at, stride.saturating_mul(ty.element().instances())),
                None => (at, self.stride(ty.element(), at.row_major)),
            },
        }
    }

    /// Visits the position of each IR value of a `ty` that lies `at`, in order.
    pub fn for_each_leaf(self, ty: &Type, at: Leaf, visit: &mut impl FnMut(Leaf)) {
        match ty {
            Type::Void => {}
            Type::Opaque(opaque) => visit(Leaf { scalar: opaque.scalar(), opaque: Some(*opaque), ..at }),
            Type::Numeric(numeric) if numeric.is_scalar() => visit(Leaf { scalar: numeric.scalar, ..at }),
            Type::Struct(structure) => {
                for (index, field) in structure.fields.iter().enumerate() {
                    self.for_each_leaf(&field.ty, self.field(structure, index, at), visit);
                }
            }
            _ => {
                let Some((element, len)) = ty.indexed() else { return };
                let (first, step) = self.step(ty, at);
                (0..len.max(1))
                    .for_each(|index| self.for_each_leaf(&element, first.advanced(index.wrapping_mul(step)), visit));
            }
        }
    }
}

fn round_up(value: u32, alignment: u32) -> u32 {
    value.checked_next_multiple_of(alignment).unwrap_or(u32::MAX)
}
