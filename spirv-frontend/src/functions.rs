//! Functions, and the instructions that stand in their blocks.
//!
//! Each result is a variable of its function. Pointers and images are not stored: their text is put where they are
//! used.

use rspirv::dr::{Function, Instruction};
use rspirv::spirv::{Op, StorageClass, Word};

use crate::module::Operands;
use crate::pointers::{Path, Pointer};
use crate::types::Kind;
use crate::{Error, Result, Translator, Value};

impl Translator<'_> {
    pub fn value(&self, id: Word) -> Result<&Value> {
        self.values.get(&id).ok_or_else(|| Error::Invalid(format!("%{id} is not a value")))
    }

    pub fn text_of(&self, id: Word) -> Result<&str> {
        Ok(&self.value(id)?.text)
    }

    fn function_name(&self, id: Word) -> String {
        if id == self.module.entry { "main".to_owned() } else { format!("f{id}") }
    }

    pub fn functions(&mut self) -> Result {
        let (all, mut reached) = (&self.module.syntax.functions, Vec::new());
        for (function, definition) in all.iter().filter_map(|function| Some((function, function.def.as_ref()?))) {
            if self.reached.contains(&definition.id()) {
                let parameters = function
                    .parameters
                    .iter()
                    .map(|parameter| self.parameter(parameter))
                    .collect::<Result<Vec<_>>>()?;
                let (result, name) = (self.ty(definition.ty())?.name(), self.function_name(definition.id()));
                let prototype = format!("{result} {name}({})", parameters.join(", "));
                self.line(format!("{prototype};"))?;
                reached.push((function, prototype, result));
            }
        }
        for (function, prototype, result) in reached {
            self.line(prototype + " {")?;
            self.declare_results(function)?;
            self.body(function)?;
            // A function that only discards has no `return` of its own.
            let lacks_return =
                result != "void" && !function.all_inst_iter().any(|instruction| instruction.op() == Op::ReturnValue);
            self.line(if lacks_return { format!("{result} none; return none; }}") } else { "}".to_owned() })?;
        }
        Ok(())
    }

    fn parameter(&mut self, parameter: &Instruction) -> Result<String> {
        let (id, name) = (parameter.id(), format!("v{}", parameter.id()));
        let Ok((class, ty)) = self.pointee(parameter.ty()) else {
            self.values.insert(id, Value { text: name.clone(), ty: parameter.ty() });
            return Ok(format!("{} {name}", self.ty(parameter.ty())?.name()));
        };
        self.pointers.insert(id, Pointer { path: Path::Plain(name.clone()), class, ty });
        let is_constant = matches!(class, StorageClass::UniformConstant | StorageClass::AtomicCounter);
        Ok(format!("{} {} {name}", if is_constant { "in" } else { "inout" }, self.variable_type(class, ty)?))
    }

    fn declare_results(&mut self, function: &Function) -> Result {
        let instructions = function.blocks.iter().flat_map(|block| &block.instructions);
        for instruction in instructions.filter(|instruction| instruction.result_type.is_some()) {
            let (id, ty, name) = (instruction.id(), self.ty(instruction.ty())?, format!("v{}", instruction.id()));
            match ty.kind {
                Kind::Pointer(class, ty) if instruction.op() == Op::Variable => {
                    let first = instruction.word(1).ok().map(|value| self.text_of(value)).transpose()?;
                    self.line(format!(
                        "{} {name}{};",
                        self.ty(ty)?.name(),
                        first.map_or(String::new(), |first| format!(" = {first}"))
                    ))?;
                    self.pointers.insert(id, Pointer { path: Path::Plain(name), class, ty });
                }
                Kind::Pointer(..) | Kind::Void => {}
                _ if ty.is_opaque => {}
                _ => {
                    // Each edge into a block sets its phis' second variables, so that they all change at once.
                    let incoming = if instruction.op() == Op::Phi { format!(", p{id}") } else { String::new() };
                    self.line(format!("{} {name}{incoming};", ty.name()))?;
                    self.values.insert(id, Value { text: name, ty: instruction.ty() });
                }
            }
        }
        Ok(())
    }

    fn argument(&self, id: Word) -> Result<&str> {
        self.pointers.get(&id).map_or_else(|| self.text_of(id), Pointer::text)
    }

    /// Translates any instruction that is not about control flow.
    pub fn instruction(&mut self, instruction: &Instruction) -> Result {
        let (id, ty, word) = (instruction.id(), instruction.ty(), |index: usize| instruction.word(index));
        let (is_opaque, is_pointer) = (self.ty(ty).is_ok_and(|ty| ty.is_opaque), self.pointee(ty).is_ok());
        let text = match instruction.op() {
            Op::Nop | Op::Line | Op::NoLine | Op::Variable | Op::Undef => return Ok(()),
            op @ (Op::AccessChain | Op::InBoundsAccessChain | Op::CopyObject | Op::ImageTexelPointer) if is_pointer => {
                let pointer = match op {
                    Op::ImageTexelPointer => self.texel_pointer(instruction)?,
                    _ => self.access_chain(word(0)?, &instruction.words_from(1)?)?,
                };
                self.pointers.insert(id, pointer);
                return Ok(());
            }
            Op::Load if is_opaque => self.pointer(word(0)?)?.text()?.to_owned(),
            Op::Load => return self.transfer(&self.pointer(word(0)?)?.clone(), &format!("v{id}"), false),
            Op::Store => {
                return self.transfer(&self.pointer(word(0)?)?.clone(), &self.value(word(1)?)?.text.clone(), true);
            }
            Op::CopyMemory => {
                let (target, source) = (self.pointer(word(0)?)?.clone(), self.pointer(word(1)?)?.clone());
                self.line(format!("{{ {} copy;", self.ty(source.ty)?.name()))?;
                self.transfer(&source, "copy", false)?;
                self.transfer(&target, "copy", true)?;
                return self.line("}");
            }
            Op::ArrayLength => {
                format!("{}({}.m{}.length())", self.ty(ty)?.name(), self.pointer(word(0)?)?.text()?, word(1)?)
            }
            Op::Phi => format!("p{id}"),
            Op::CompositeInsert => {
                let part = self.select_parts(&Value { text: format!("v{id}"), ty }, &instruction.words_from(2)?)?;
                format!("{}; {part} = {}", self.text_of(word(1)?)?, self.text_of(word(0)?)?)
            }
            Op::VectorInsertDynamic => {
                format!(
                    "{}; v{id}[int({})] = {}",
                    self.text_of(word(0)?)?,
                    self.text_of(word(2)?)?,
                    self.text_of(word(1)?)?
                )
            }
            Op::FunctionCall => {
                let arguments =
                    instruction.words_from(1)?.into_iter().map(|id| self.argument(id)).collect::<Result<Vec<_>>>()?;
                format!("{}({})", self.function_name(word(0)?), arguments.join(", "))
            }
            Op::ExtInst => self.extended(instruction)?,
            op => match self
                .image_operation(instruction)?
                .or(self.atomic(instruction)?)
                .or(self.pair_operation(instruction)?)
            {
                Some(text) => text,
                None => self.operation(op, ty, &instruction.words_from(0)?)?,
            },
        };
        if is_opaque {
            self.values.insert(id, Value { text, ty });
            return Ok(());
        }
        self.line(if self.values.contains_key(&id) { format!("v{id} = {text};") } else { text + ";" })
    }
}
