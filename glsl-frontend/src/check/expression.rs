//! Expressions in general: literals, names, implicit conversions and constant folding (GLSL 4.60 §5).

use glsl_lang::ast::{self, ExprData};
use lang_util::SmolStr;
use shader_ir::Builder;

use super::Checker;
use super::scope::Symbol;
use crate::bounds::MAX_STAGE_WORK;
use crate::builtins::Binding;
use crate::language::{gates, since};
use crate::log::{Result, fail, require};
use crate::lower::{Operand, Scalars, apply};
use crate::memory::BYTES_FOR_SCALAR;
use crate::qualifiers::{Storage, memory};
use crate::syntax::long_literal;
use crate::tree::{Arguments, Constant, Expr, ExprId, ExprKind, Operation, VariableId};
use crate::types::{Scalar, Type};

/// What a texture lookup or another large built-in is taken to cost.
const LARGE_COST: u16 = 64;

impl Checker<'_> {
    pub(super) fn expression(&mut self, expression: &ast::Expr) -> Result<ExprId> {
        self.within(expression, |checker| match &**expression {
            ExprData::Variable(name) => match long_literal(&name.0) {
                Some((scalar, bits)) => Ok(checker.literal(scalar, bits)),
                None => checker.name(&name.0),
            },
            ExprData::IntConst(value) => Ok(checker.literal(Scalar::I32, value.cast_unsigned().into())),
            ExprData::UIntConst(value) => Ok(checker.literal(Scalar::U32, (*value).into())),
            ExprData::BoolConst(value) => Ok(checker.boolean(*value)),
            ExprData::FloatConst(value) => Ok(checker.literal(Scalar::F32, value.to_bits().into())),
            ExprData::DoubleConst(value) => Ok(checker.literal(Scalar::F64, value.to_bits())),
            ExprData::Unary(operator, operand) => checker.unary(operator, operand),
            ExprData::PostInc(target) => checker.step(target, true, true),
            ExprData::PostDec(target) => checker.step(target, false, true),
            ExprData::Binary(operator, left, right) => checker.binary(operator, left, right),
            ExprData::Ternary(condition, accept, reject) => checker.ternary(condition, accept, reject),
            ExprData::Assignment(target, operator, value) => checker.assignment(target, operator, value),
            ExprData::Bracket(base, index) => checker.index(base, index),
            ExprData::Dot(base, name) => checker.selection_of(base, &name.0),
            ExprData::FunCall(callee, arguments) => checker.call(callee, arguments),
            ExprData::Comma(first, second) => checker.sequence(first, second),
        })
    }

    /// An expression whose value is read.
    pub(super) fn value(&mut self, expression: &ast::Expr) -> Result<ExprId> {
        let id = self.expression(expression)?;
        self.check_readable(id)?;
        Ok(id)
    }

    pub(super) fn check_readable(&self, id: ExprId) -> Result {
        let storage = self.unit.root(id).map(|root| self.unit[root].qualifiers.storage);
        require!(storage != Some(Storage::Subroutine), "a subroutine uniform can only be called");
        let is_image = matches!(self.unit[id].ty.innermost(), Type::Opaque(_));
        require!(is_image || self.memory_of(id) & memory::WRITE_ONLY == 0, "a `writeonly` variable cannot be read");
        Ok(())
    }

    pub(super) fn add(&mut self, kind: ExprKind, ty: Type) -> ExprId {
        let cost = |ids: &[ExprId], own: u16| ids.iter().fold(own, |sum, &id| sum.saturating_add(self.unit[id].cost));
        let cost = match &kind {
            ExprKind::Constant(_) | ExprKind::Variable(_) => 0,
            ExprKind::Field(base, _) | ExprKind::Swizzle(base, _) | ExprKind::Length(base) => cost(&[*base], 0),
            ExprKind::Index(first, second) | ExprKind::Sequence(first, second) => cost(&[*first, *second], 0),
            ExprKind::Apply(_, arguments) => cost(arguments, ty.scalars().min(LARGE_COST.into()) as u16),
            ExprKind::Choose { condition, accept, reject } => cost(&[*condition, *accept, *reject], 1),
            ExprKind::Builtin(overload, arguments) if overload.is_pure() => cost(arguments, 8),
            ExprKind::Builtin(..) | ExprKind::Assign { .. } | ExprKind::Call(..) | ExprKind::Dispatch(..) => u16::MAX,
        };
        self.unit.expressions.push(Expr { kind, ty, cost, line: self.line });
        ExprId(self.unit.expressions.len() - 1)
    }

    pub(super) fn literal(&mut self, scalar: Scalar, bits: u64) -> ExprId {
        self.add(ExprKind::Constant([bits].into()), Type::vector(scalar, 1))
    }

    pub(super) fn boolean(&mut self, value: bool) -> ExprId {
        self.literal(Scalar::Bool, if value { u32::MAX.into() } else { 0 })
    }

    pub(super) fn name(&mut self, name: &SmolStr) -> Result<ExprId> {
        match self.resolve(name)? {
            Symbol::Variable(id) => {
                if self.unit[id].builtin == Some(Binding::LastColors) {
                    self.check_coherence(&self.unit[id].qualifiers)?;
                }
                Ok(self.reference(id))
            }
            Symbol::Member(id, member) => {
                let block = self.reference(id);
                self.field(block, member)
            }
            _ => fail!("`{name}` is not a variable"),
        }
    }

    fn reference(&mut self, id: VariableId) -> ExprId {
        let variable = &mut self.unit[id];
        variable.usage.is_used = true;
        variable.usage.unindexed_uses += 1;
        let ty = variable.ty.clone();
        if let Some(value) = variable.value.clone().filter(|_| variable.qualifiers.is_const) {
            return self.add(ExprKind::Constant(value), ty);
        }
        if variable.is_global {
            self.function.uses.globals.insert(id);
        }
        self.add(ExprKind::Variable(id), ty)
    }

    fn sequence(&mut self, first: &ast::Expr, second: &ast::Expr) -> Result<ExprId> {
        let (first, second) = (self.expression(first)?, self.value(second)?);
        // Only GLSL 1.10 and GLSL ES 1.00 let a sequence be a constant expression.
        let is_refused = self.has(since(120, 300).tolerated_since(430, 300));
        if self.unit.constant(first).is_some() && self.unit.constant(second).is_some() && !is_refused {
            return Ok(second);
        }
        Ok(self.add(ExprKind::Sequence(first, second), self.unit[second].ty.clone()))
    }

    /// Runs `compute` now, if all the arguments are constants.
    pub(super) fn fold(
        &mut self,
        arguments: &[ExprId],
        compute: impl FnOnce(&mut Builder, &[Operand]) -> Scalars,
    ) -> Result<Option<Constant>> {
        if arguments.iter().any(|&id| self.unit.constant(id).is_none()) {
            return Ok(None);
        }
        self.charge(arguments.iter().map(|&id| self.unit[id].ty.scalars() as usize).sum())?;
        let operand =
            |&id: &ExprId| Some(Operand::constant(&mut self.folder, &self.unit[id].ty, self.unit.constant(id)?));
        let operands: smallvec::SmallVec<[Operand; 4]> = arguments.iter().filter_map(operand).collect();
        Ok(compute(&mut self.folder, &operands).into_iter().map(|value| self.folder.as_constant(value)).collect())
    }

    pub(super) fn charge(&mut self, scalars: usize) -> Result {
        self.folding_work += scalars;
        require!(
            self.folding_work <= MAX_STAGE_WORK,
            "constant expressions handle more than {MAX_STAGE_WORK} components"
        );
        self.gauge.admit(self.folding_work, BYTES_FOR_SCALAR)
    }

    pub(super) fn apply(&mut self, operation: Operation, arguments: Arguments, ty: Type) -> Result<ExprId> {
        let folded = self.fold(&arguments, |builder, operands| apply(builder, operation, operands, &ty))?;
        Ok(self.add(folded.map_or(ExprKind::Apply(operation, arguments), ExprKind::Constant), ty))
    }

    /// GLSL 4.60 §4.1.10.
    pub(super) fn scalar_converts(&self, from: Scalar, to: Scalar) -> bool {
        match (from, to) {
            _ if from == to => true,
            (Scalar::I32 | Scalar::U32, Scalar::F32) => self.has(gates::IMPLICIT_CONVERSIONS),
            (Scalar::I32, Scalar::U32) => self.has(gates::SIGN_CONVERSIONS),
            (Scalar::I32, Scalar::I64) | (Scalar::I32 | Scalar::U32 | Scalar::I64, Scalar::U64) => true,
            (_, Scalar::F64) => from != Scalar::Bool,
            _ => false,
        }
    }

    pub(super) fn converts(&self, from: &Type, to: &Type) -> bool {
        match (from, to) {
            (Type::Numeric(from), Type::Numeric(to)) => {
                (from.columns, from.rows) == (to.columns, to.rows) && self.scalar_converts(from.scalar, to.scalar)
            }
            _ => from == to,
        }
    }

    /// `value` as a `ty`, if an implicit conversion can make it one.
    pub(super) fn convert(&mut self, value: ExprId, ty: &Type) -> Result<Option<ExprId>> {
        match &self.unit[value].ty {
            from if from == ty => Ok(Some(value)),
            from if self.converts(from, ty) => {
                self.apply(Operation::Construct, Arguments::from_slice(&[value]), ty.clone()).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Converts one of two numbers so that both have the same kind of component, if that can be done.
    pub(super) fn unify(&mut self, operands: [ExprId; 2]) -> Result<[ExprId; 2]> {
        let mut unified = operands;
        if let [Some(left), Some(right)] = operands.map(|id| self.unit[id].ty.numeric()) {
            let converts_left = self.scalar_converts(left.scalar, right.scalar);
            let (side, ty) = if converts_left {
                (0, crate::Numeric { scalar: right.scalar, ..left })
            } else {
                (1, crate::Numeric { scalar: left.scalar, ..right })
            };
            unified[side] = self.convert(operands[side], &Type::Numeric(ty))?.unwrap_or(operands[side]);
        }
        Ok(unified)
    }
}
