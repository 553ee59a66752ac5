//! Instructions that compute a value, as GLSL expressions.

use glsl_frontend::Numeric;
use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{GlslStd450Op, Op, Word};
use shader_ir::Type as Scalar;

use crate::module::Operands;
use crate::types::{numeric_name, vector_name};
use crate::{Error, Result, Translator, Value, templates};

/// The component of `OpVectorShuffle` that has no source.
const UNDEFINED_COMPONENT: u32 = u32::MAX;

fn nth(operands: &[Word], index: usize) -> Result<Word> {
    operands.get(index).copied().ok_or_else(|| Error::Invalid("an instruction has too few operands".into()))
}

impl Translator<'_> {
    /// An integer operand with the signedness that its instruction reads it with.
    fn as_integer(&self, id: Word, is_signed: bool) -> Result<String> {
        let (text, numeric) = (self.text_of(id)?, self.numeric(self.value(id)?.ty)?);
        let scalar = [[Scalar::U32, Scalar::I32], [Scalar::U64, Scalar::I64]][numeric.scalar.words() - 1]
            [usize::from(is_signed)];
        Ok(if scalar == numeric.scalar {
            text.to_owned()
        } else {
            format!("{}({text})", numeric_name(Numeric { scalar, ..numeric }))
        })
    }

    fn list(&self, operands: &[Word]) -> Result<String> {
        Ok(operands.iter().map(|&id| self.text_of(id)).collect::<Result<Vec<_>>>()?.join(", "))
    }

    /// Fills in a template, and gives its value the type of the result.
    fn expand(&self, template: &str, ty: Word, operands: &[Word]) -> Result<String> {
        let result = self.numeric(ty).ok();
        let is_vector = result.is_some_and(|result| result.rows > 1);
        let template =
            template.split_once(" | ").map_or(template, |(scalar, vector)| if is_vector { vector } else { scalar });
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        if template.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            text += &format!("({})", self.list(operands)?);
        }
        for piece in pieces {
            let (form, rest) = piece.split_at(usize::from(!piece.starts_with(|first: char| first.is_ascii_digit())));
            let id = || nth(operands, usize::from(rest.as_bytes()[0] - b'0'));
            text += &match form {
                "s" | "u" => self.as_integer(id()?, form == "s")?,
                "i" => format!("int({})", self.text_of(id()?)?),
                "p" => self.pointer(id()?)?.text()?.to_owned(),
                _ => self.text_of(id()?)?.to_owned(),
            };
            text += &rest[1..];
        }
        Ok(result.map_or(text.clone(), |result| format!("{}({text})", numeric_name(result))))
    }

    /// As `expand`, for a template that writes the members of `$r`.
    fn expand_pair(&self, template: &str, instruction: &Instruction, first: usize) -> Result<String> {
        let result = format!("v{}", instruction.id());
        let statement =
            self.expand(&template.replace("$r", &result), instruction.ty(), &instruction.words_from(first)?)?;
        Ok(format!("({statement}, {result})"))
    }

    pub fn pair_operation(&self, instruction: &Instruction) -> Result<Option<String>> {
        templates::pair(instruction.op()).map(|template| self.expand_pair(template, instruction, 0)).transpose()
    }

    pub fn extended(&self, instruction: &Instruction) -> Result<String> {
        let set = instruction.word(0)?;
        let import = self.module.syntax.ext_inst_imports.iter().find(|import| import.id() == set);
        let is_standard = matches!(import.and_then(|import| import.operands.first()), Some(Operand::LiteralString(name)) if name == "GLSL.std.450");
        let Some(op) = GlslStd450Op::from_u32(instruction.word(1)?).filter(|_| is_standard) else {
            fail!("%{} is not an instruction of GLSL.std.450", instruction.id())
        };
        let mut name = format!("{op:?}");
        name[..1].make_ascii_lowercase();
        match templates::extended(op).unwrap_or(&name) {
            template if template.starts_with("$r") => self.expand_pair(template, instruction, 2),
            template => self.expand(template, instruction.ty(), &instruction.words_from(2)?),
        }
    }

    pub fn select_parts(&self, whole: &Value, indices: &[Word]) -> Result<String> {
        let step = |(text, ty): (String, Word), &index: &Word| {
            self.part(ty, &index.to_string(), Some(index.into())).map(|(selector, part)| (text + &selector, part))
        };
        indices.iter().try_fold((whole.text.clone(), whole.ty), step).map(|(text, _)| text)
    }

    /// An operation that has no statement of its own, and so can give a constant too.
    pub fn operation(&self, op: Op, ty: Word, operands: &[Word]) -> Result<String> {
        let value = |index: usize| self.value(nth(operands, index)?);
        let construct = |parts: &[String]| Ok(format!("{}({})", self.ty(ty)?.name(), parts.join(", ")));
        match op {
            Op::CompositeConstruct => construct(&[self.list(operands)?]),
            Op::CompositeExtract => self.select_parts(value(0)?, &operands[1..]),
            Op::VectorShuffle => {
                let (first, second) = (value(0)?, value(1)?);
                let len = u32::from(self.numeric(first.ty)?.rows);
                let component = |&index: &Word| match index {
                    UNDEFINED_COMPONENT => "0".to_owned(),
                    _ if index < len => format!("{}[{index}]", first.text),
                    _ => format!("{}[{}]", second.text, index - len),
                };
                construct(&operands[2..].iter().map(component).collect::<Vec<_>>())
            }
            Op::Select if self.numeric(value(0)?.ty)?.rows > 1 => self.expand("mix($2, $1, $0)", ty, operands),
            Op::Select => self.expand("$0 ? $1 : $2", ty, operands),
            Op::QuantizeToF16 => {
                let (text, len) = (&value(0)?.text, self.numeric(ty)?.rows);
                let quantize = |letter: char| format!("unpackHalf2x16(packHalf2x16(vec2(({text}).{letter}))).x");
                construct(&"xyzw".chars().take(len.into()).map(quantize).collect::<Vec<_>>())
            }
            Op::Bitcast => self.bitcast(value(0)?, self.numeric(ty)?),
            _ => match templates::core(op) {
                Some(template) => self.expand(template, ty, operands),
                None => fail!("Op{op:?} is not supported"),
            },
        }
    }

    /// Goes by way of 32-bit words, since the two types may have components of different widths.
    fn bitcast(&self, value: &Value, to: Numeric) -> Result<String> {
        let (from, mut words) = (self.numeric(value.ty)?, Vec::new());
        for component in "xyzw".chars().take(from.rows.into()).map(|letter| format!("({}).{letter}", value.text)) {
            match from.scalar {
                Scalar::F32 => words.push(format!("floatBitsToUint({component})")),
                Scalar::F64 => words.extend(['x', 'y'].map(|half| format!("unpackDouble2x32({component}).{half}"))),
                Scalar::I64 | Scalar::U64 => {
                    words.extend(['x', 'y'].map(|half| format!("unpackUint2x32(uint64_t({component})).{half}")))
                }
                _ => words.push(format!("uint({component})")),
            }
        }
        let function = match to.scalar {
            Scalar::F32 => "uintBitsToFloat",
            Scalar::F64 => "packDouble2x32",
            Scalar::I64 | Scalar::U64 => "packUint2x32",
            _ => "",
        };
        let component =
            |words: &[String]| format!("{function}({}({}))", vector_name(Scalar::U32, words.len()), words.join(", "));
        Ok(format!(
            "{}({})",
            numeric_name(to),
            words.chunks(to.scalar.words()).map(component).collect::<Vec<_>>().join(", ")
        ))
    }
}
