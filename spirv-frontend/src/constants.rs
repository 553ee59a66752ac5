//! Constants, with their specializations (SPIR-V §2.12).

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Decoration, Op, Word};
use shader_ir::Type as Scalar;

use crate::module::Operands;
use crate::types::Kind;
use crate::{Result, Translator, Value};

/// The most elements of a null array, which has to be spelt out.
const MAX_NULL_ELEMENTS: u64 = 1 << 16;

fn literal(scalar: Scalar, bits: u64) -> String {
    let (low, high) = (bits as u32, bits >> 32);
    match scalar {
        Scalar::Bool => (bits != 0).to_string(),
        Scalar::F32 => format!("uintBitsToFloat({low}u)"),
        Scalar::I32 => format!("int({low}u)"),
        Scalar::U32 => format!("{low}u"),
        Scalar::F64 => format!("packDouble2x32(uvec2({low}u, {high}u))"),
        Scalar::I64 => format!("int64_t({bits}ul)"),
        Scalar::U64 => format!("{bits}ul"),
    }
}

impl Translator<'_> {
    /// Translates an instruction from the section of types, constants and global variables.
    pub fn global(&mut self, instruction: &Instruction) -> Result {
        let (id, ty) = (instruction.id(), instruction.ty());
        let text = match instruction.op() {
            Op::Variable => return self.global_variable(instruction),
            Op::Constant
            | Op::SpecConstant
            | Op::ConstantTrue
            | Op::ConstantFalse
            | Op::SpecConstantTrue
            | Op::SpecConstantFalse => self.scalar_constant(instruction)?,
            Op::ConstantNull | Op::Undef => self.zero(ty)?,
            Op::ConstantComposite | Op::SpecConstantComposite => {
                let value = self.operation(Op::CompositeConstruct, ty, &instruction.words_from(0)?)?;
                self.name_constant(format!("c{id}"), ty, &value)?
            }
            Op::SpecConstantOp => {
                let Operand::LiteralSpecConstantOpInteger(op) = *instruction.operand(0)? else {
                    fail!("%{id} has no operation")
                };
                let value = self.operation(op, ty, &instruction.words_from(1)?)?;
                self.name_constant(format!("c{id}"), ty, &value)?
            }
            // Whatever else matters fails where it is used.
            _ => return self.declare_type(instruction).map(drop),
        };
        self.values.insert(id, Value { text, ty });
        Ok(())
    }

    fn scalar_constant(&mut self, instruction: &Instruction) -> Result<String> {
        let specialization = self.module.number((instruction.id(), None), Decoration::SpecId);
        let bits = match (specialization.and_then(|id| self.module.overrides.get(&id)), instruction.operands.first()) {
            (Some(&bits), _) | (_, Some(&Operand::LiteralBit32(bits))) => bits.into(),
            (_, Some(&Operand::LiteralBit64(bits))) => bits,
            _ => matches!(instruction.op(), Op::ConstantTrue | Op::SpecConstantTrue).into(),
        };
        self.literals.insert(instruction.id(), bits);
        Ok(literal(self.numeric(instruction.ty())?.scalar, bits))
    }

    fn name_constant(&mut self, name: String, ty: Word, value: &str) -> Result<String> {
        self.line(format!("const {} {name} = {value};", self.ty(ty)?.name()))?;
        Ok(name)
    }

    fn zero(&mut self, ty: Word) -> Result<String> {
        let name = format!("zero{ty}");
        let parts = match self.ty(ty)?.kind.clone() {
            Kind::Numeric(..) => return Ok(format!("{}(0)", self.ty(ty)?.name())),
            _ if !self.names.insert(name.clone()) => return Ok(name),
            Kind::Struct(members) => members.into_iter().map(|member| self.zero(member)).collect::<Result<_>>()?,
            Kind::Array(element, Some(len)) => match self.literals.get(&len) {
                Some(&len @ ..=MAX_NULL_ELEMENTS) => vec![self.zero(element)?; len as usize],
                _ => fail!("a null array needs a plain length of at most {MAX_NULL_ELEMENTS}"),
            },
            _ => fail!("type %{ty} has no null value"),
        };
        self.name_constant(name, ty, &format!("{}({})", self.ty(ty)?.name(), parts.join(", ")))
    }
}
