//! Lowers expressions, from left to right.

use shader_ir::{Op, Value};

use super::home::Home;
use super::operation::binary;
use super::{Lowerer, Operand, Place, Scalars, apply, is_eager};
use crate::log::{Result, error};
use crate::tree::{Binary, ExprId, ExprKind, VariableId};
use crate::types::{Scalar, Type, UNSIZED};

impl Lowerer<'_> {
    pub(super) fn expression(&mut self, id: ExprId) -> Result<Operand> {
        let expression = &self.unit()[id];
        let ty = &expression.ty;
        self.charge(ty.scalars())?;
        if let ExprKind::Call(..) = expression.kind {
            self.line = expression.line;
        }
        let values = self.deeper(|lowerer| match expression.kind {
            ExprKind::Constant(ref bits) => Ok(Operand::constant(&mut lowerer.builder, ty, bits).values),
            ExprKind::Variable(_) | ExprKind::Field(..) | ExprKind::Index(..) | ExprKind::Swizzle(..) => {
                lowerer.read(id)
            }
            ExprKind::Apply(operation, ref arguments) => {
                let operands = lowerer.operands(arguments)?;
                Ok(apply(&mut lowerer.builder, operation, &operands, ty))
            }
            ExprKind::Choose { condition, accept, reject } => lowerer.choose(condition, [accept, reject], ty),
            ExprKind::Assign { target, operator, value, gives_old_value } => {
                lowerer.assign(target, operator, value, gives_old_value)
            }
            ExprKind::Call(function, ref arguments) => lowerer.call(function, arguments),
            ExprKind::Dispatch(selector, prototype, ref arguments) => lowerer.dispatch(selector, prototype, arguments),
            ExprKind::Builtin(overload, ref arguments) => lowerer.builtin(overload, arguments),
            ExprKind::Sequence(first, second) => {
                lowerer.evaluate(first).and_then(|()| Ok(lowerer.expression(second)?.values))
            }
            ExprKind::Length(array) => lowerer.length(array).map(|len| Scalars::from_slice(&[len])),
        })?;
        Ok(Operand { ty: ty.clone(), values })
    }

    /// Lowers an expression for its side effects alone.
    pub(super) fn evaluate(&mut self, id: ExprId) -> Result {
        match self.unit()[id] {
            ref expression if expression.cost < u16::MAX => Ok(()),
            _ if self.unit().parent(id).is_some() => self.place(id).map(drop),
            _ => self.expression(id).map(drop),
        }
    }

    pub(super) fn scalar(&mut self, id: ExprId) -> Result<Value> {
        Ok(self.expression(id)?.values[0])
    }

    pub(super) fn operands(&mut self, arguments: &[ExprId]) -> Result<Vec<Operand>> {
        arguments.iter().map(|&argument| self.expression(argument)).collect()
    }

    fn read(&mut self, id: ExprId) -> Result<Scalars> {
        let place = self.place(id)?;
        self.line = self.unit()[id].line;
        Ok(self.as_read(|lowerer| lowerer.load(&place))?.values)
    }

    /// The place of any expression. One that is no l-value gets a place that holds its value.
    pub(super) fn place(&mut self, id: ExprId) -> Result<Place> {
        let expression = &self.unit()[id];
        self.deeper(|lowerer| match expression.kind {
            ExprKind::Variable(variable) => lowerer.variable(variable),
            ExprKind::Constant(ref bits) => Ok(Place::new(Home::Constant(bits.clone()), &expression.ty)),
            ExprKind::Field(base, index) => Ok(lowerer.place(base)?.field(index)),
            ExprKind::Index(base, index) => {
                let (base, index) = (lowerer.place(base)?, lowerer.scalar(index)?);
                lowerer.line = expression.line;
                lowerer.index(base, index)
            }
            ExprKind::Swizzle(base, ref components) => match lowerer.place(base)? {
                picked if picked.is_picked() && components.len() == 1 => Ok(picked),
                picked if picked.is_picked() => Ok(held(lowerer.load(&picked)?).swizzle(components)),
                vector => Ok(vector.swizzle(components)),
            },
            _ => lowerer.expression(id).map(held),
        })
    }

    /// A global takes its type from the linker, which has settled its sizes.
    pub(super) fn variable(&mut self, id: VariableId) -> Result<Place> {
        if let Some(place) = self.frame.references.get(&id) {
            return Ok(place.clone());
        }
        let global = self.stage.global_of.get(&(self.frame.unit, id));
        if global.is_none() && !self.frame.locals.contains_key(&id) && self.unit()[id].ty.is_array() {
            self.bind(id, None)?;
        }
        let (variable, home) = match global {
            Some(&index) => (&self.stage.globals[index].variable, self.globals[index].as_ref()),
            None => (&self.unit()[id], self.frame.locals.get(&id)),
        };
        let home = home.ok_or_else(|| error!("internal compiler error: `{}` has no storage", variable.name))?;
        Ok(Place::new(home.clone(), &local_type(variable)).qualified(&variable.qualifiers))
    }

    fn choose(&mut self, condition: ExprId, choices: [ExprId; 2], ty: &Type) -> Result<Scalars> {
        let condition = self.scalar(condition)?;
        let side = |is_accepted: bool| choices[usize::from(!is_accepted)];
        if let Some(bits) = self.builder.as_constant(condition) {
            return Ok(self.expression(side(bits != 0))?.values);
        }
        if choices.iter().all(|&choice| is_eager(&self.unit().language, &self.unit()[choice])) {
            let (accept, reject) = (self.expression(choices[0])?.values, self.expression(choices[1])?.values);
            return Ok(accept
                .into_iter()
                .zip(reject)
                .map(|(accept, reject)| self.builder.select(condition, accept, reject))
                .collect());
        }
        let result = Place::new(self.allocate(ty, false)?, ty);
        self.branch(condition, |lowerer, is_accepted| {
            let value = lowerer.expression(side(is_accepted))?;
            lowerer.store(&result, &value.values)
        })?;
        Ok(self.load(&result)?.values)
    }

    fn assign(
        &mut self,
        target: ExprId,
        operator: Option<Binary>,
        value: ExprId,
        gives_old_value: bool,
    ) -> Result<Scalars> {
        let (id, target, value) = (target, self.place(target)?, self.expression(value)?);
        self.line = self.unit()[id].line;
        let Some(operator) = operator else { return self.store(&target, &value.values).map(|()| value.values) };
        let old = self.as_read(|lowerer| lowerer.load(&target))?;
        let new = binary(&mut self.builder, operator, &old, &value);
        self.store(&target, &new)?;
        Ok(if gives_old_value { old.values } else { new })
    }

    fn length(&mut self, array: ExprId) -> Result<Value> {
        let place = self.place(array)?;
        let (ty, packing) = (place.ty(), place.home.packing());
        let (Home::Memory { space, .. }, Some(UNSIZED)) = (&place.home, ty.array_len()) else {
            return Ok(self.builder.i32(ty.array_len().unwrap_or(0) as i32));
        };
        let (base, at) = self.locate(&place, packing);
        let [buffer, start] = self.memory_address(&place.home, base, at.offset);
        let builder = &mut self.builder;
        let size = builder.value(Op::MemorySize(*space), &[buffer], Scalar::I32);
        let (rest, zero, stride) =
            (builder.sub(size, start), builder.i32(0), builder.i32(packing.step(&ty, at).1 as i32));
        let rest = builder.max(rest, zero);
        Ok(builder.div(rest, stride))
    }
}

fn held(value: Operand) -> Place {
    Place::new(Home::Values(value.values.as_slice().into()), &value.ty)
}

/// A local array with no size holds its largest index.
pub fn local_type(variable: &crate::tree::Variable) -> Type {
    match &variable.ty {
        Type::Array(element, UNSIZED) if !variable.is_global => {
            Type::Array(element.clone(), variable.usage.indexed_len.max(1))
        }
        ty => ty.clone(),
    }
}
