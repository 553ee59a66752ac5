//! Atomic operations on memory, atomic counters and images.

use rspirv::dr::Instruction;
use rspirv::spirv::{Op, StorageClass};
use shader_ir::Type as Scalar;

use crate::module::Operands;
use crate::pointers::Path;
use crate::{Result, Translator};

impl Translator<'_> {
    /// Gives nothing if the instruction is not atomic.
    pub fn atomic(&self, instruction: &Instruction) -> Result<Option<String>> {
        // The pointer, a scope and the memory semantics come before the values.
        let value = |index: usize| self.text_of(instruction.word(3 + index)?).map(str::to_owned);
        let (name, values) = match instruction.op() {
            Op::AtomicLoad => ("Or", vec!["0".to_owned()]),
            Op::AtomicStore | Op::AtomicExchange => ("Exchange", vec![value(0)?]),
            Op::AtomicCompareExchange => ("CompSwap", vec![value(2)?, value(1)?]),
            Op::AtomicIIncrement => ("Add", vec!["1".to_owned()]),
            Op::AtomicIDecrement => ("Add", vec!["-1".to_owned()]),
            Op::AtomicIAdd => ("Add", vec![value(0)?]),
            Op::AtomicISub => ("Add", vec![format!("-{}", value(0)?)]),
            Op::AtomicSMin | Op::AtomicUMin => ("Min", vec![value(0)?]),
            Op::AtomicSMax | Op::AtomicUMax => ("Max", vec![value(0)?]),
            Op::AtomicAnd => ("And", vec![value(0)?]),
            Op::AtomicOr => ("Or", vec![value(0)?]),
            Op::AtomicXor => ("Xor", vec![value(0)?]),
            _ => return Ok(None),
        };
        let pointer = self.pointer(instruction.word(0)?)?;
        let is_signed = self.numeric(pointer.ty)?.scalar == Scalar::I32;
        let agrees =
            !matches!(name, "Min" | "Max") || is_signed == matches!(instruction.op(), Op::AtomicSMin | Op::AtomicSMax);
        require!(agrees, "Op{} on an integer of the other signedness is not supported", instruction.class.opname);
        let (prefix, place) = match &pointer.path {
            Path::Texel(texel) => ("imageAtomic", texel.as_str()),
            _ if pointer.class == StorageClass::AtomicCounter => ("atomicCounter", pointer.text()?),
            _ => ("atomic", pointer.text()?),
        };
        let ty = self.ty(pointer.ty)?.name();
        let arguments: String = values.iter().map(|value| format!(", {ty}({value})")).collect();
        Ok(Some(format!("{prefix}{name}({place}{arguments})")))
    }
}
