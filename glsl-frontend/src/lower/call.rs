//! Inlines calls, and lowers the built-in functions that need more than their arguments' values.

use shader_ir::{Alu, Atomic, Op, Primitive, Sampling, Space, System, TextureShape, Value};

use super::home::{COUNTER_OFFSET_BITS, Home};
use super::references::Definition;
use super::{Frame, Lowerer, Operand, Place, Scalars};
use crate::builtins::{Body, Intrinsic, Overload};
use crate::log::{Result, error, fail};
use crate::qualifiers::{Key, Storage};
use crate::tree::{ExprId, FunctionId, Parameter, Stmt};
use crate::types::{Opaque, Scalar, Type};

#[derive(Clone)]
pub enum Argument {
    /// That of an `out` parameter.
    Absent,
    Value(Operand),
    /// The caller's own storage, which needs no writing back.
    Reference(Place),
}

/// What is passed in for each parameter, and the places of those that are written back.
type Passed = (Vec<Argument>, Vec<Place>);

impl Lowerer<'_> {
    /// GLSL 4.60 §6.1.1: every argument is evaluated once, from left to right. `callee` is given where it is known.
    fn pass(&mut self, callee: Option<Definition>, parameters: &[Parameter], arguments: &[ExprId]) -> Result<Passed> {
        let (mut inputs, mut outputs) = Passed::default();
        for (position, (parameter, &argument)) in parameters.iter().zip(arguments).enumerate() {
            let storage = parameter.qualifiers.storage;
            let array = callee.and_then(|callee| Some((callee, self.array_parameter(callee, position)?)));
            if storage == Storage::In && array.is_none() {
                inputs.push(Argument::Value(self.expression(argument)?));
                continue;
            }
            let place = self.place(argument)?;
            if array.is_some_and(|array| self.can_refer(array, &place, arguments, position)) {
                inputs.push(Argument::Reference(place));
                continue;
            }
            inputs.push(if storage == Storage::Out {
                Argument::Absent
            } else {
                Argument::Value(self.as_read(|lowerer| lowerer.load(&place))?)
            });
            outputs.extend(storage.is_written_back().then_some(place));
        }
        Ok((inputs, outputs))
    }

    /// Takes a function's result followed by its written parameters, stores the latter, and gives the result.
    fn write_back(&mut self, mut values: Scalars, result: &Type, outputs: &[Place]) -> Result<Scalars> {
        let mut written = values.drain(result.scalars() as usize..);
        for place in outputs {
            let scalars = place.ty().scalar_types().into_iter();
            let converted: Scalars =
                scalars.zip(&mut written).map(|(scalar, value)| self.builder.convert(value, scalar)).collect();
            self.store(place, &converted)?;
        }
        drop(written);
        Ok(values)
    }

    pub(super) fn call(&mut self, id: FunctionId, arguments: &[ExprId]) -> Result<Scalars> {
        let function = &self.unit()[id];
        let definition = self.definition((self.frame.unit, id));
        let (inputs, outputs) = self.pass(Some(definition), &function.parameters, arguments)?;
        let values = self.inline(definition, &inputs)?;
        self.write_back(values, &function.result, &outputs)
    }

    /// Inlines each subroutine of the type in a branch of its own.
    pub(super) fn dispatch(
        &mut self,
        selector: ExprId,
        prototype: FunctionId,
        arguments: &[ExprId],
    ) -> Result<Scalars> {
        let (function, selector) = (&self.unit()[prototype], self.scalar(selector)?);
        let (inputs, outputs) = self.pass(None, &function.parameters, arguments)?;
        let written = function.parameters.iter().filter(|parameter| parameter.qualifiers.storage.is_written_back());
        let types = std::iter::once(&function.result).chain(written.map(|parameter| &parameter.ty));
        let vars: Vec<_> = types.flat_map(Type::scalar_types).map(|scalar| self.builder.var(scalar)).collect();
        for (index, subroutine) in self.stage.subroutines_of(&function.name) {
            let index = self.builder.u32(index);
            let is_selected = self.builder.equal(selector, index);
            self.branch(is_selected, |lowerer, runs| {
                let values = if runs { lowerer.inline(subroutine, &inputs)? } else { Scalars::new() };
                vars.iter().zip(values).for_each(|(&var, value)| lowerer.builder.store(var, value));
                Ok(())
            })?;
        }
        let values = vars.into_iter().map(|var| self.builder.load(var)).collect();
        self.write_back(values, &function.result, &outputs)
    }

    /// Gives the function's result, followed by the values of its `out` and `inout` parameters but for references.
    pub(super) fn inline(&mut self, (unit, id): Definition, inputs: &[Argument]) -> Result<Scalars> {
        let (caller, line) = (std::mem::replace(&mut self.frame, Frame { unit, ..Frame::default() }), self.line);
        let function = &self.unit()[id];
        let body = function.body.as_ref().ok_or_else(|| error!("function `{}` has no definition", function.name))?;
        for (&parameter, input) in body.parameters.iter().zip(inputs) {
            match input {
                Argument::Absent => self.bind_unwritten(parameter)?,
                Argument::Value(value) => self.bind(parameter, Some(&value.values))?,
                Argument::Reference(place) => _ = self.frame.references.insert(parameter, place.clone()),
            }
        }
        let mut values = match (&self.unit()[body.statements][..], body.return_count) {
            (statements, 0) | ([statements @ .., Stmt::Return(None)], 1) => {
                self.statements(statements).map(|()| Scalars::new())?
            }
            ([statements @ .., Stmt::Return(Some(value))], 1) => {
                self.statements(statements)?;
                self.expression(*value)?.values
            }
            (statements, _) => {
                let exit = self.builder.label();
                self.frame.exit = Some(exit);
                self.frame.result =
                    function.result.scalar_types().into_iter().map(|scalar| self.builder.var(scalar)).collect();
                if self.minds_leftovers(&function.result) {
                    self.note_leftovers(&Home::Vars(self.frame.result[..].into()), &function.result);
                }
                self.scope(exit, |lowerer| lowerer.statements(statements))?;
                self.line = line;
                self.as_read(|lowerer| lowerer.frame.result.iter().map(|&var| lowerer.builder.load(var)).collect())
            }
        };
        self.line = line;
        for (&variable, parameter) in body.parameters.iter().zip(&function.parameters) {
            if parameter.qualifiers.storage.is_written_back() && !self.frame.references.contains_key(&variable) {
                let place = self.variable(variable)?;
                values.extend(self.as_read(|lowerer| lowerer.load(&place))?.values);
            }
        }
        self.frame = caller;
        Ok(values)
    }

    pub(super) fn builtin(&mut self, overload: &Overload, arguments: &[ExprId]) -> Result<Scalars> {
        if let Body::Intrinsic(intrinsic) = overload.body {
            return self.intrinsic(intrinsic, arguments, &overload.result);
        }
        let (inputs, outputs) = self.pass(None, &overload.parameters, arguments)?;
        let values =
            inputs.into_iter().filter_map(|input| if let Argument::Value(value) = input { Some(value) } else { None });
        let (before, mut inputs) = (self.builder.value_count(), values.collect::<Vec<_>>());
        if let Some(first) = inputs.first_mut() {
            let is_shadow = matches!(first.ty, Type::Opaque(Opaque::Sampler(sampler)) if sampler.shadow);
            self.has_scalar_shadows |= is_shadow && overload.result == Type::FLOAT;
            self.resolve_handle(first);
            if matches!(first.ty, Type::Opaque(Opaque::Sampler(_))) {
                self.note_location(Some(first.values[0]));
            }
        }
        let values = overload.compute(&mut self.builder, &inputs);
        self.charge((self.builder.value_count() - before) as u32)?;
        self.write_back(values, &overload.result, &outputs)
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, arguments: &[ExprId], result: &Type) -> Result<Scalars> {
        let sampling = match intrinsic {
            Intrinsic::InterpolateAtCentroid => Some(Sampling::Centroid),
            Intrinsic::InterpolateAtOffset => Some(Sampling::Offset),
            Intrinsic::InterpolateAtSample => Some(Sampling::AtSample),
            _ => None,
        };
        if let Some(sampling) = sampling {
            return self.interpolate(sampling, arguments);
        }
        let takes_place = matches!(intrinsic, Intrinsic::Atomic(_));
        let place = if takes_place { Some(self.place(arguments[0])?) } else { None };
        let mut operands = self.operands(&arguments[usize::from(takes_place)..])?;
        operands.iter_mut().for_each(|operand| self.resolve_handle(operand));
        let values: Scalars = operands.iter().flat_map(|operand| operand.values.iter().copied()).collect();
        let (results, scalar) = (result.scalar_types(), result.numeric().map_or(Scalar::I32, |numeric| numeric.scalar));
        let stream = values.first().and_then(|&value| self.builder.as_constant(value)).unwrap_or(0);
        Ok(match (intrinsic, place) {
            (Intrinsic::Atomic(atomic), Some(place)) => {
                let (base, leaves) = self.leaves(&place, place.home.packing())?;
                let address = self.memory_address(&place.home, base, leaves[0].offset);
                let space = if let Home::Memory { space, .. } = place.home { space } else { Space::Shared };
                self.check_access(&place.home, base, &leaves);
                let old =
                    self.builder.inst(Op::AtomicMemory(space, atomic), &[&address[..], &values].concat(), &results);
                // An exchange can start a word off, since it makes no use of what was there.
                if atomic != Atomic::Exchange {
                    self.check_shared_read(&place.home, base, &leaves, old[0])?;
                }
                self.note_shared_write(&place.home, base, &leaves);
                old
            }
            (Intrinsic::OwnValue, _) => {
                operands[0].values.iter().map(|&value| self.builder.convert(value, scalar)).collect()
            }
            (Intrinsic::Agreement, _) => Scalars::from_slice(&[self.builder.bool(true)]),
            (Intrinsic::IsHelper, _) => {
                let (from_start, demoted) =
                    (self.builder.system(System::HelperInvocation), self.builder.load(self.is_demoted));
                Scalars::from_slice(&[self.builder.or(from_start, demoted)])
            }
            (Intrinsic::AtomicCounter(atomic), _) => {
                Scalars::from_slice(&[self.change_counter(values[0], atomic, &values[1..])])
            }
            (Intrinsic::SubtractFromCounter, _) => {
                let addend = self.builder.neg(values[1]);
                Scalars::from_slice(&[self.change_counter(values[0], Atomic::Add, &[addend])])
            }

            // GLSL 4.60 §8.15 defines noise as zero.
            (Intrinsic::Noise, _) => results.iter().map(|&scalar| self.builder.constant(scalar, 0)).collect(),
            (Intrinsic::EmitVertex | Intrinsic::EndPrimitive, _) if stream != 0 && !self.has_stream(stream) => {
                fail!(
                    "a geometry shader has only stream 0, unless it emits points, and then streams 0 to {}",
                    self.limits.vertex_streams - 1
                )
            }
            (Intrinsic::EmitVertex, _) => {
                let stream = stream as u8;
                self.write_outputs(stream.into())?;
                self.builder.inst(Op::EmitVertex { stream }, &[], &[])
            }
            (Intrinsic::EndPrimitive, _) => self.builder.inst(Op::EndPrimitive { stream: stream as u8 }, &[], &[]),
            (Intrinsic::Clock, _) => match self.builder.inst(Op::Clock, &[], &[Scalar::U32; 2]) {
                words if scalar == Scalar::U64 => {
                    Scalars::from_slice(&[self.builder.alu_as(Alu::Join, &words, scalar)])
                }
                words => words,
            },
            (Intrinsic::Interlock { .. }, _) => {
                self.is_interlocked = true;
                Scalars::new()
            }
            (Intrinsic::Barrier, _) => self.builder.inst(Op::Barrier, &[], &[]),
            (Intrinsic::Count(step), _) => Scalars::from_slice(&[self.count(values[0], step)]),
            _ => match operands.first().map(|operand| &operand.ty) {
                Some(Type::Opaque(Opaque::Image(image))) => {
                    self.image(intrinsic, image.shape, &operands, scalar, results.len())
                }
                // The IR never reorders memory accesses, so a memory barrier needs no instruction.
                _ => Scalars::new(),
            },
        })
    }

    fn has_stream(&self, stream: u64) -> bool {
        stream < self.limits.vertex_streams.into()
            && self.stage.layout.get(Key::OutputPrimitive) == Some(Primitive::Points as u32)
    }

    /// An input that takes a computed index lives in a copy, so another copy is made with this sampling.
    fn interpolate(&mut self, sampling: Sampling, arguments: &[ExprId]) -> Result<Scalars> {
        let extra: Scalars = self.operands(&arguments[1..])?.into_iter().flat_map(|operand| operand.values).collect();
        if self.is_probe {
            self.keep_alive(&extra);
        }
        let sampled = Some((sampling, &extra[..]));
        let root = self.unit().root(arguments[0]).and_then(|root| self.stage.global_of.get(&(self.frame.unit, root)));
        let Some(&index) = root.filter(|&&index| matches!(self.globals[index], Some(Home::Array(..)))) else {
            let input = self.place(arguments[0])?;
            return Ok(self.load_sampled(&input, sampled)?.values);
        };
        let copy = self.input_copy(&self.stage.globals[index], sampled)?;
        let usual = self.globals[index].replace(copy);
        let value = self.expression(arguments[0]);
        self.globals[index] = usual;
        Ok(value?.values)
    }

    /// Gives the counter's old value.
    fn change_counter(&mut self, counter: Value, atomic: Atomic, operands: &[Value]) -> Value {
        let builder = &mut self.builder;
        let (shift, mask) = (builder.u32(COUNTER_OFFSET_BITS), builder.i32((1 << COUNTER_OFFSET_BITS) - 1));
        let address = [builder.alu(Alu::ShiftRight, &[counter, shift]), builder.and(counter, mask)];
        builder.value(Op::AtomicMemory(Space::Storage, atomic), &[&address, operands].concat(), Scalar::U32)
    }

    /// GLSL 4.60 §8.10: an increment gives the old value, and a decrement the new one.
    fn count(&mut self, counter: Value, step: i32) -> Value {
        let addend = self.builder.u32(step as u32);
        let old = self.change_counter(counter, Atomic::Add, &[addend]);
        if step < 0 { self.builder.add(old, addend) } else { old }
    }

    fn image(
        &mut self,
        intrinsic: Intrinsic,
        shape: TextureShape,
        operands: &[Operand],
        scalar: Scalar,
        len: usize,
    ) -> Scalars {
        if matches!(intrinsic, Intrinsic::LoadImage) {
            self.note_location(None);
        }
        let (builder, image) = (&mut self.builder, operands[0].values[0]);
        if matches!(intrinsic, Intrinsic::ImageSize | Intrinsic::ImageSamples) {
            let size = builder.inst(Op::ImageSize(shape), &[image], &[Scalar::I32; 4]);
            return Scalars::from_slice(if intrinsic == Intrinsic::ImageSize { &size[..len] } else { &size[3..] });
        }
        let mut arguments = vec![image];
        arguments.extend(&operands[1].values);
        let address_len = if shape.dimension == shader_ir::Dimension::Multisample { 4 } else { 5 };
        arguments.resize(address_len, builder.i32(0));
        arguments.extend(operands[2..].iter().flat_map(|operand| &operand.values));
        let op = match intrinsic {
            Intrinsic::AtomicImage(atomic) => Op::AtomicImage(shape, atomic),
            Intrinsic::StoreImage => Op::StoreImage(shape),
            _ => Op::LoadImage(shape),
        };
        builder.inst(op, &arguments, &vec![scalar; len])
    }
}
