//! Function calls and the choice among overloads (GLSL 4.60 §6.1).

use std::cmp::Ordering;

use glsl_lang::ast::{self, ExprData, FunIdentifierData};
use lang_util::SmolStr;
use shader_ir::Stage;

use super::Checker;
use super::scope::{Namespace, Symbol};
use super::subroutine::plain_name;
use super::type_specifier::defines_struct;
use crate::builtins::{self, Body, Demand, Intrinsic, Overload};
use crate::language::{NEVER, gates, since};
use crate::log::{Result, error, fail, require};
use crate::qualifiers::{Storage, memory};
use crate::tree::{Arguments, Binary, ExprId, ExprKind, Function, FunctionId, Operation, Parameter};
use crate::types::{Scalar, Type, builtin_type, contents};

#[derive(Clone, Copy)]
enum Callee {
    User(FunctionId),
    Builtin(&'static Overload),
}

/// How an argument must be converted to suit a parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    Exact,
    /// Also an integer to one that is twice as wide.
    FloatToDouble,
    IntegerToFloat,
    IntegerToDouble,
    Other,
}

impl Fit {
    fn is_better_than(self, other: Self) -> bool {
        self != other
            && match self {
                Self::Exact => true,
                Self::FloatToDouble => other != Self::Exact,
                Self::IntegerToFloat => other == Self::IntegerToDouble,
                _ => false,
            }
    }
}

type Fits = smallvec::SmallVec<[Fit; 8]>;

fn beats(fits: &Fits, other: &Fits) -> bool {
    let better_somewhere = |a: &Fits, b: &Fits| a.iter().zip(b).any(|(a, b)| a.is_better_than(*b));
    better_somewhere(fits, other).cmp(&better_somewhere(other, fits)) == Ordering::Greater
}

impl Checker<'_> {
    pub(super) fn call(&mut self, callee: &ast::FunIdentifier, arguments: &[ast::Expr]) -> Result<ExprId> {
        let name = match &**callee {
            FunIdentifierData::TypeSpecifier(specifier) => {
                if let Some(name) = plain_name(specifier).filter(|name| self.is_subroutine_uniform(name)) {
                    return self.dispatch(name, specifier.array_specifier.as_ref(), arguments);
                }
                require!(!defines_struct(specifier), "a structure cannot be defined in a constructor");
                let ty = self.type_specifier(specifier)?;
                return self.constructor_call(&ty, arguments);
            }
            FunIdentifierData::Expr(callee) => match &***callee {
                ExprData::Variable(name) => &name.0,
                ExprData::Dot(base, method) if method.0 == "length" && arguments.is_empty() => {
                    return self.length(base);
                }
                _ => fail!("this cannot be called"),
            },
        };
        if self.is_subroutine_uniform(name) {
            return self.dispatch(name, None, arguments);
        }
        if let Some(Symbol::Struct(ty)) = self.scopes.get(Namespace::Ordinary, name).cloned() {
            return self.constructor_call(&ty, arguments);
        }
        let arguments = arguments.iter().map(|argument| self.expression(argument)).collect::<Result<Arguments>>()?;
        let callee = self.choose_overload(name, &arguments)?;
        let arguments = self.pass_arguments(callee, &arguments)?;
        match callee {
            Callee::User(id) => {
                self.function.uses.calls.push(id);
                Ok(self.add(ExprKind::Call(id, arguments), self.unit[id].result.clone()))
            }
            Callee::Builtin(overload) => self.builtin_call(name, overload, arguments),
        }
    }

    fn constructor_call(&mut self, ty: &Type, arguments: &[ast::Expr]) -> Result<ExprId> {
        let arguments = arguments.iter().map(|argument| self.value(argument)).collect::<Result<Arguments>>()?;
        self.construct(ty, arguments)
    }

    fn parameters(&self, callee: Callee) -> &[Parameter] {
        match callee {
            Callee::User(id) => &self.unit[id].parameters,
            Callee::Builtin(overload) => &overload.parameters,
        }
    }

    fn has_same_parameters(&self, first: Callee, second: Callee) -> bool {
        let types = |callee: Callee| self.parameters(callee).iter().map(|parameter| &parameter.ty);
        matches!(second, Callee::Builtin(_)) && types(first).eq(types(second))
    }

    fn choose_overload(&self, name: &SmolStr, arguments: &[ExprId]) -> Result<Callee> {
        let own: &[FunctionId] = match self.scopes.get(self.function_namespace(), name) {
            Some(Symbol::Functions(overloads)) => overloads,
            Some(_) => fail!("`{name}` is not a function"),
            None => &[],
        };
        // Before GLSL 1.30, a shader's own function hides every built-in of its name.
        let hides_builtins = !own.is_empty() && !self.has(since(130, 100));
        let builtins = if hides_builtins { &[] } else { builtins::overloads(name) };
        let available = builtins.iter().filter(|overload| self.has(overload.gate)).map(Callee::Builtin);
        let mut candidates = Vec::new();
        for callee in own.iter().copied().map(Callee::User).chain(available) {
            match self.fits(self.parameters(callee), arguments) {
                Some(fits) if fits.iter().all(|&fit| fit == Fit::Exact) => return Ok(callee),
                // Several extensions may give the same function.
                Some(_) if candidates.iter().any(|&(known, _)| self.has_same_parameters(known, callee)) => {}
                fits => candidates.extend(fits.map(|fits| (callee, fits))),
            }
        }
        let may_rank =
            own.is_empty() || self.has(gates::SIGN_CONVERSIONS.or(crate::extension::Extension::ARB_gpu_shader_fp64));
        let is_best = |fits: &Fits| {
            candidates.iter().all(|(_, other)| std::ptr::eq(fits, other) || may_rank && beats(fits, other))
        };
        if let Some((callee, _)) = candidates.iter().find(|(_, fits)| is_best(fits)) {
            return Ok(*callee);
        }
        let types: Vec<String> = arguments.iter().map(|&id| self.unit[id].ty.to_string()).collect();
        let call = format!("`{name}({})`", types.join(", "));
        require!(candidates.is_empty(), "the call {call} fits more than one overload");
        let fitting = builtins.iter().find(|overload| self.fits(&overload.parameters, arguments).is_some());
        if let Some(gate) = fitting.map(|overload| overload.gate).or(builtin_type(name).map(|row| row.1)) {
            self.language.need(gate, &call)?;
        }
        require!(!own.is_empty() || !builtins.is_empty(), "function `{name}` is not declared");
        fail!("no overload fits the call {call}")
    }

    fn fits(&self, parameters: &[Parameter], arguments: &[ExprId]) -> Option<Fits> {
        if parameters.len() != arguments.len() {
            return None;
        }
        let fit = |(parameter, &argument): (&Parameter, &ExprId)| {
            let given = &self.unit[argument].ty;
            let (from, to) = match parameter.qualifiers.storage {
                _ if *given == parameter.ty => return Some(Fit::Exact),
                Storage::In => (given, &parameter.ty),
                Storage::Out => (&parameter.ty, given),
                _ => return None,
            };
            self.converts(from, to).then_some(match (from.numeric()?.scalar, to.numeric()?.scalar) {
                (Scalar::F32, Scalar::F64) => Fit::FloatToDouble,
                (_, Scalar::F64) => Fit::IntegerToDouble,
                (_, Scalar::F32) => Fit::IntegerToFloat,
                (Scalar::I32, Scalar::I64) | (Scalar::U32, Scalar::U64) => Fit::FloatToDouble,
                _ => Fit::Other,
            })
        };
        parameters.iter().zip(arguments).map(fit).collect()
    }

    pub(super) fn pass_to_function(&mut self, id: FunctionId, arguments: &[ExprId]) -> Result<Arguments> {
        let Function { name, parameters, .. } = &self.unit[id];
        require!(self.fits(parameters, arguments).is_some(), "the arguments do not fit `{name}`");
        self.pass_arguments(Callee::User(id), arguments)
    }

    /// Converts the arguments that are passed in, and checks those that are written.
    fn pass_arguments(&mut self, callee: Callee, arguments: &[ExprId]) -> Result<Arguments> {
        let mut passed = Arguments::from_slice(arguments);
        for (index, argument) in passed.iter_mut().enumerate() {
            let Parameter { ty, qualifiers } = self.parameters(callee)[index].clone();
            if qualifiers.storage != Storage::Out {
                self.check_readable(*argument)?;
            }
            if qualifiers.storage.is_written_back() {
                self.mark_written(*argument)?;
            } else {
                *argument = self.convert(*argument, &ty)?.unwrap_or(*argument);
            }
            if let (Callee::User(id), Some(root)) = (callee, self.unit.root(*argument))
                && ty.contains(contents::ARRAY)
                && !ty.contains(contents::OPAQUE)
            {
                let body = self.unit[id].body.as_ref();
                self.unit[root].usage.is_indexed_by_callee |=
                    body.is_none_or(|body| self.unit[body.parameters[index]].usage.wants_array());
            }
            // GLSL 4.60 §4.10: only `restrict` may be dropped from an image, and earlier versions bar that too.
            let droppable = if self.has(since(420, 310)) { memory::RESTRICT } else { 0 };
            let dropped = self.memory_of(*argument) & !qualifiers.memory & !droppable;
            require!(
                dropped == 0 || !ty.contains(contents::IMAGE),
                "the image's memory qualifiers do not allow this call"
            );
        }
        Ok(passed)
    }

    fn builtin_call(&mut self, name: &str, overload: &'static Overload, arguments: Arguments) -> Result<ExprId> {
        if matches!(overload.body, Body::Intrinsic(Intrinsic::FixedTransform)) {
            let factors = ["gl_ModelViewProjectionMatrix", "gl_Vertex"]
                .into_iter()
                .map(|name| self.name(&SmolStr::new_static(name)));
            let factors = factors.collect::<Result<Arguments>>()?;
            return self.apply(Operation::Binary(Binary::Mul), factors, overload.result.clone());
        }
        for &(index, demand) in &overload.demands {
            self.check_demand(demand, arguments.get(index).copied())
                .map_err(|cause| error!("in the call of `{name}`, {}", cause.reason))?;
        }
        if let Body::Intrinsic(Intrinsic::Interlock { earlier_calls }) = overload.body {
            require!(
                self.is_straight_in_main(),
                "`{name}` must stand in `main`, outside control flow and before any `return`"
            );
            require!(self.function.interlock_calls == earlier_calls, "an interlock must begin once, and then end once");
            self.function.interlock_calls += 1;
        }
        // Built-in calls are constant expressions from GLSL 1.20 on.
        let folded = if overload.is_pure() && self.language.version.number != 110 {
            self.fold(&arguments, |builder, operands| overload.compute(builder, operands))?
        } else {
            None
        };
        Ok(self.add(folded.map_or(ExprKind::Builtin(overload, arguments), ExprKind::Constant), overload.result.clone()))
    }

    fn is_straight_in_main(&self) -> bool {
        let is_in_main = self.function.id.is_some_and(|id| self.unit[id].name == "main");
        is_in_main && self.function.control_depth == 0 && self.function.return_count == 0
    }

    fn check_demand(&self, demand: Demand, argument: Option<ExprId>) -> Result {
        let constant = argument.and_then(|id| self.unit.constant(id));
        let is_within = |low: i32, high: i32| {
            constant.is_some_and(|bits| bits.iter().all(|&bits| (low..=high).contains(&(bits as i32))))
        };
        let storage = argument.and_then(|id| self.unit.root(id)).map(|root| self.unit[root].qualifiers.storage);
        match demand {
            Demand::TexelOffset => {
                let [low, high] = self.limits.texel_offsets;
                let is_tolerated = constant.is_some() && self.language.is_lenient;
                require!(is_within(low, high) || is_tolerated, "the offset must be a constant from {low} to {high}");
            }
            Demand::GatherOffset => {
                require!(constant.is_some() || self.has(gates::GPU_SHADER5), "the offset must be a constant")
            }
            Demand::Constant => require!(constant.is_some(), "the offsets must be constants"),
            Demand::Component => require!(is_within(0, 3), "the component must be a constant from 0 to 3"),
            Demand::Stream => require!(constant.is_some(), "the stream must be a constant"),
            Demand::Input => {
                require!(storage == Some(Storage::In), "the first argument must be an input");
                let is_member = |id: ExprId| matches!(self.unit[id].kind, ExprKind::Field(base, _) if !self.unit[base].ty.contains(contents::BLOCK));
                if argument.is_some_and(|id| self.unit.access_chain(id).any(is_member)) {
                    self.language.need(gates::DESKTOP, "a member of a structure")?;
                }
                if argument.is_some_and(|id| matches!(self.unit[id].kind, ExprKind::Swizzle(..))) {
                    self.language.need(since(440, NEVER), "a swizzle of the input")?;
                }
            }
            Demand::Memory => {
                require!(
                    matches!(storage, Some(Storage::Buffer | Storage::Shared)),
                    "the first argument must be a buffer or shared variable"
                );
            }
            Demand::UniformFlow => {
                require!(
                    self.is_straight_in_main() || self.stage() != Stage::TessControl || self.has(gates::TRANSLATED),
                    "it must stand in `main`, outside control flow and before any `return`"
                );
            }
        }
        Ok(())
    }
}
