//! Pointers, which stand for GLSL l-values, with loads and stores through them.

use rspirv::spirv::{StorageClass, Word};
use shader_ir::Type as Scalar;

use crate::types::Kind;
use crate::{Error, Result, Translator};

/// Bytes in an l-value, which grows with each index.
const MAX_PATH_BYTES: usize = 4096;

#[derive(Clone)]
pub enum Path {
    Plain(String),
    /// GLSL may give it another signedness than the module does.
    Builtin(String),
    /// A block of built-ins, with what comes before their names.
    BuiltinBlock(String),
    /// `gl_in` or `gl_out`, or one member of each of its elements.
    Vertices(&'static str, Option<&'static str>),
    /// The arguments that name a texel of an image.
    Texel(String),
}

#[derive(Clone)]
pub struct Pointer {
    pub path: Path,
    pub class: StorageClass,
    /// What it points to.
    pub ty: Word,
}

impl Pointer {
    pub fn text(&self) -> Result<&str> {
        match &self.path {
            Path::Plain(text) | Path::Builtin(text) => Ok(text),
            _ => fail!("this pointer can only be indexed, or used for an atomic operation"),
        }
    }
}

impl Translator<'_> {
    pub fn pointer(&self, id: Word) -> Result<&Pointer> {
        self.pointers.get(&id).ok_or_else(|| Error::Invalid(format!("%{id} is not a pointer")))
    }

    fn step(&self, pointer: &Pointer, index: &str, literal: Option<u64>) -> Result<Pointer> {
        let (selector, ty) = self.part(pointer.ty, index, literal)?;
        let path = match &pointer.path {
            Path::Builtin(text) => Path::Builtin(format!("{text}{selector}")),
            Path::Vertices(array, Some(member)) => Path::Builtin(format!("{array}{selector}.{member}")),
            Path::Vertices(array, None) => Path::BuiltinBlock(format!("{array}{selector}.")),
            Path::BuiltinBlock(prefix) => Path::Builtin(
                [prefix, self.builtin_name((pointer.ty, literal.map(|index| index as u32)), pointer.class)?].concat(),
            ),
            _ => Path::Plain([pointer.text()?, &selector].concat()),
        };
        let part = Pointer { path, ty, ..*pointer };
        require!(part.text().map_or(0, str::len) <= MAX_PATH_BYTES, "an access chain is too long");
        Ok(part)
    }

    pub fn access_chain(&self, base: Word, indices: &[Word]) -> Result<Pointer> {
        indices.iter().try_fold(self.pointer(base)?.clone(), |pointer, index| {
            let literal = self.literals.get(index).copied();
            self.step(
                &pointer,
                &literal.map_or(format!("int({})", self.value(*index)?.text), |index| index.to_string()),
                literal,
            )
        })
    }

    /// The parts of what GLSL cannot read or write in one piece, such as a block.
    fn pieces(&self, pointer: &Pointer) -> Result<Option<u64>> {
        let is_whole = matches!(pointer.path, Path::Plain(_))
            && (!self.is_block(self.innermost(pointer.ty)?) || pointer.class == StorageClass::Function);
        Ok(match &self.ty(pointer.ty)?.kind {
            Kind::Struct(members) if !is_whole => Some(members.len() as u64),
            Kind::Array(_, Some(len)) if !is_whole => {
                self.literals.get(len).copied().filter(|&len| len <= MAX_PATH_BYTES as u64)
            }
            _ => None,
        })
    }

    /// Copies between what a pointer refers to and `value`, which is a variable if it is the destination.
    pub fn transfer(&mut self, pointer: &Pointer, value: &str, is_store: bool) -> Result {
        if let Some(count) = self.pieces(pointer)? {
            return (0..count).try_for_each(|index| {
                let (text, literal) = (index.to_string(), Some(index));
                let part = [value, &self.part(pointer.ty, &text, literal)?.0].concat();
                self.transfer(&self.step(pointer, &text, literal)?, &part, is_store)
            });
        }
        let (place, is_builtin) = (pointer.text()?, matches!(pointer.path, Path::Builtin(_)));
        self.line(match self.numeric(pointer.ty) {
            Ok(number) if is_store && is_builtin && number.scalar == Scalar::U32 => format!("{place} = int({value});"),
            _ if is_store => format!("{place} = {value};"),
            Ok(_) if is_builtin => format!("{value} = {}({place});", self.ty(pointer.ty)?.name()),
            _ => format!("{value} = {place};"),
        })
    }
}
