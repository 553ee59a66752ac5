//! Types, and their names in GLSL.

use std::hash::{DefaultHasher, Hash, Hasher};

use glsl_frontend::Numeric;
use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Decoration, Dim, Op, StorageClass, Word};
use shader_ir::Type as Scalar;

use crate::module::{Operands, Target};
use crate::{Error, Result, Translator};

const MAX_DEPTH: u32 = 32;

#[derive(Clone, Copy)]
pub struct Image {
    pub dimension: Dim,
    pub is_array: bool,
    pub is_multisample: bool,
    pub is_storage: bool,
}

#[derive(Clone)]
pub enum Kind {
    Void,
    /// With the type of a component or a column.
    Numeric(Numeric, Option<Word>),
    Image(Image),
    /// The element, and the id of the length unless it comes from a buffer.
    Array(Word, Option<Word>),
    Struct(Vec<Word>),
    Pointer(StorageClass, Word),
}

#[derive(Clone)]
pub struct Type {
    pub kind: Kind,
    /// The name without array dimensions, and those.
    pub base: String,
    pub dimensions: String,
    /// Whether it holds an image or an open array, so that no variable can hold a copy.
    pub is_opaque: bool,
    depth: u32,
}

impl Type {
    fn new(kind: Kind, base: String) -> Self {
        Self { is_opaque: matches!(kind, Kind::Image(_)), kind, base, dimensions: String::new(), depth: 0 }
    }

    pub fn name(&self) -> String {
        [&*self.base, &self.dimensions].concat()
    }
}

pub fn numeric_name(Numeric { scalar, columns, rows }: Numeric) -> String {
    let (name, prefix) = match scalar {
        Scalar::Bool => ("bool", "b"),
        Scalar::F32 => ("float", ""),
        Scalar::I32 => ("int", "i"),
        Scalar::U32 => ("uint", "u"),
        Scalar::F64 => ("double", "d"),
        Scalar::I64 => ("int64_t", "i64"),
        Scalar::U64 => ("uint64_t", "u64"),
    };
    match (columns, rows) {
        (1, 1) => name.to_owned(),
        (1, _) => format!("{prefix}vec{rows}"),
        _ => format!("{prefix}mat{columns}x{rows}"),
    }
}

pub fn vector_name(scalar: Scalar, len: usize) -> String {
    numeric_name(Numeric::vector(scalar, len as u8))
}

pub fn digest(text: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    hasher.finish()
}

/// `layout(…) ` with these settings, or nothing if there are none.
pub fn layout(settings: impl IntoIterator<Item = String>) -> String {
    let settings: Vec<String> = settings.into_iter().collect();
    if settings.is_empty() { String::new() } else { format!("layout({}) ", settings.join(", ")) }
}

impl Translator<'_> {
    pub fn ty(&self, id: Word) -> Result<&Type> {
        self.types.get(&id).ok_or_else(|| Error::Invalid(format!("%{id} is not a type that OpenGL has")))
    }

    pub fn numeric(&self, id: Word) -> Result<Numeric> {
        if let Kind::Numeric(numeric, _) = self.ty(id)?.kind {
            Ok(numeric)
        } else {
            fail!("%{id} is not a type of numbers")
        }
    }

    /// The type without its array dimensions.
    pub fn innermost(&self, id: Word) -> Result<Word> {
        if let Kind::Array(element, _) = self.ty(id)?.kind { self.innermost(element) } else { Ok(id) }
    }

    pub fn is_block(&self, id: Word) -> bool {
        [Decoration::Block, Decoration::BufferBlock].into_iter().any(|kind| self.module.has((id, None), kind))
    }

    /// The settings of a layout qualifier that these decorations give.
    pub fn settings(&self, target: Target, names: &[(Decoration, &str)]) -> Vec<String> {
        names
            .iter()
            .filter_map(|&(kind, name)| Some(format!("{name} = {}u", self.module.number(target, kind)?)))
            .collect()
    }

    /// Gives false if the instruction declares no type that can be used.
    pub fn declare_type(&mut self, instruction: &Instruction) -> Result<bool> {
        let numeric =
            |numeric: Numeric, part: Option<Word>| Type::new(Kind::Numeric(numeric, part), numeric_name(numeric));
        let word = |index: usize| instruction.word(index);
        let ty = match instruction.op() {
            Op::TypeVoid => Type::new(Kind::Void, "void".into()),
            Op::TypeBool => numeric(Numeric::vector(Scalar::Bool, 1), None),
            op @ (Op::TypeInt | Op::TypeFloat) => {
                let choices = match word(0)? {
                    32 => [Scalar::U32, Scalar::I32, Scalar::F32],
                    64 => [Scalar::U64, Scalar::I64, Scalar::F64],
                    width => fail!("{width}-bit numbers are not supported"),
                };
                numeric(
                    Numeric::vector(choices[if op == Op::TypeFloat { 2 } else { usize::from(word(1)? != 0) }], 1),
                    None,
                )
            }
            op @ (Op::TypeVector | Op::TypeMatrix) => {
                let (part, count) = (self.numeric(word(0)?)?, word(1)?);
                let fits = (2..=4).contains(&count) && !part.is_matrix() && (part.rows > 1) == (op == Op::TypeMatrix);
                require!(fits, "%{} is not a vector or a matrix that OpenGL has", instruction.id());
                let whole = if op == Op::TypeVector {
                    Numeric { rows: count as u8, ..part }
                } else {
                    Numeric { columns: count as u8, ..part }
                };
                numeric(whole, Some(word(0)?))
            }
            Op::TypeImage => self.image_type(instruction)?,
            Op::TypeSampledImage => self.ty(word(0)?)?.clone(),
            op @ (Op::TypeArray | Op::TypeRuntimeArray) => {
                let (element, len) = (self.ty(word(0)?)?, (op == Op::TypeArray).then(|| word(1)).transpose()?);
                let size = len.map(|len| self.array_size(len)).transpose()?.unwrap_or_default();
                Type {
                    kind: Kind::Array(word(0)?, len),
                    base: element.base.clone(),
                    dimensions: format!("[{size}]{}", element.dimensions),
                    is_opaque: element.is_opaque || len.is_none(),
                    depth: element.depth + 1,
                }
            }
            Op::TypeStruct => self.struct_type(instruction.id(), instruction.words_from(0)?)?,
            Op::TypePointer => match *instruction.operand(0)? {
                Operand::StorageClass(class) => Type::new(Kind::Pointer(class, word(1)?), String::new()),
                _ => return Ok(false),
            },
            _ => return Ok(false),
        };
        require!(ty.depth <= MAX_DEPTH, "arrays and structures are nested more than {MAX_DEPTH} deep");
        require!(self.types.insert(instruction.id(), ty).is_none(), "%{} is declared twice", instruction.id());
        Ok(true)
    }

    fn array_size(&self, len: Word) -> Result<String> {
        self.literals
            .get(&len)
            .map_or_else(|| Ok(format!("uint({})", self.value(len)?.text)), |len| Ok(len.to_string()))
    }

    fn image_type(&self, instruction: &Instruction) -> Result<Type> {
        let (dimension, shape) = match *instruction.operand(1)? {
            Operand::Dim(dimension @ Dim::Dim1D) => (dimension, "1D"),
            Operand::Dim(dimension @ Dim::Dim2D) => (dimension, "2D"),
            Operand::Dim(dimension @ Dim::Dim3D) => (dimension, "3D"),
            Operand::Dim(dimension @ Dim::DimCube) => (dimension, "Cube"),
            Operand::Dim(dimension @ Dim::DimRect) => (dimension, "2DRect"),
            Operand::Dim(dimension @ Dim::DimBuffer) => (dimension, "Buffer"),
            ref other => fail!("OpenGL has no image of the kind {other}"),
        };
        let (is_array, is_multisample, is_storage) =
            (instruction.word(3)? != 0, instruction.word(4)? != 0, instruction.word(5)? == 2);
        let is_shadow = instruction.word(2)? == 1 && !is_storage;
        let scalar = self.numeric(instruction.word(0)?)?.scalar;
        let parts = [
            (scalar == Scalar::I32, "i"),
            (scalar == Scalar::U32, "u"),
            (true, if is_storage { "image" } else { "sampler" }),
            (true, shape),
            (is_multisample, "MS"),
            (is_array, "Array"),
            (is_shadow, "Shadow"),
        ];
        let name = parts.into_iter().filter(|part| part.0).map(|part| part.1).collect();
        Ok(Type::new(Kind::Image(Image { dimension, is_array, is_multisample, is_storage }), name))
    }

    /// A structure is named by its members, so that it is the same type in every stage.
    fn struct_type(&mut self, id: Word, members: Vec<Word>) -> Result<Type> {
        let types = members.iter().map(|&member| self.ty(member)).collect::<Result<Vec<_>>>()?;
        let depth = types.iter().map(|ty| ty.depth).max().unwrap_or(0) + 1;
        let (is_opaque, is_open) =
            (types.iter().any(|ty| ty.is_opaque), types.iter().any(|ty| ty.dimensions.starts_with("[]")));
        let body = self.members(&members, |index| self.memory_layout((id, Some(index)), members[index as usize]))?;
        let name = format!("S{:x}", digest(&body));
        if !is_open && self.names.insert(name.clone()) {
            self.line(format!("struct {name} {body};"))?;
        }
        Ok(Type { is_opaque, depth, ..Type::new(Kind::Struct(members), name) })
    }

    /// The members of a structure or a block, in braces.
    pub fn members(&self, members: &[Word], qualifiers: impl Fn(u32) -> Result<String>) -> Result<String> {
        let member =
            |(&ty, index): (&Word, u32)| Ok(format!("{}{} m{index}; ", qualifiers(index)?, self.ty(ty)?.name()));
        Ok(format!("{{ {}}}", members.iter().zip(0..).map(member).collect::<Result<String>>()?))
    }

    /// Where a member lies in a buffer.
    pub fn memory_layout(&self, member: Target, ty: Word) -> Result<String> {
        let mut settings =
            self.settings(member, &[(Decoration::Offset, "offset"), (Decoration::MatrixStride, "matrix_stride")]);
        for (kind, name) in [(Decoration::RowMajor, "row_major"), (Decoration::ColMajor, "column_major")] {
            settings.extend(self.module.has(member, kind).then(|| name.to_owned()));
        }
        settings.extend(self.innermost_stride(ty)?.map(|stride| format!("array_stride = {stride}u")));
        Ok(layout(settings))
    }

    /// The stride of an array's last dimension. Those of the others must follow from it.
    fn innermost_stride(&self, ty: Word) -> Result<Option<u32>> {
        let stride = |ty: Word| self.module.number((ty, None), Decoration::ArrayStride);
        let Kind::Array(element, _) = self.ty(ty)?.kind else { return Ok(None) };
        let Kind::Array(_, len) = self.ty(element)?.kind else { return Ok(stride(ty)) };
        if let (Some(outer), Some(inner), Some(len)) =
            (stride(ty), stride(element), len.and_then(|len| self.literals.get(&len)))
        {
            require!(
                len.checked_mul(inner.into()) == Some(outer.into()),
                "gaps between the rows of array %{ty} are not supported"
            );
        }
        self.innermost_stride(element)
    }

    /// What selects a part of a value of this type, and the type of that part.
    pub fn part(&self, ty: Word, index: &str, literal: Option<u64>) -> Result<(String, Word)> {
        match &self.ty(ty)?.kind {
            &Kind::Numeric(_, Some(part)) | &Kind::Array(part, _) => Ok((format!("[{index}]"), part)),
            Kind::Struct(members) => match literal.and_then(|index| Some((index, members.get(index as usize)?))) {
                Some((index, &member)) => Ok((format!(".m{index}"), member)),
                None => fail!("structure %{ty} has no member {index}"),
            },
            _ => fail!("a value of type %{ty} has no parts"),
        }
    }
}
