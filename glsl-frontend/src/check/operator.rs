//! The types that operators take and give (GLSL 4.60 §5.8, §5.9).

use glsl_lang::ast::{self, AssignmentOpData, BinaryOpData, UnaryOpData};

use super::Checker;
use crate::language::gates;
use crate::log::{Result, error, require};
use crate::tree::{Arguments, Binary, ExprId, ExprKind, Operation};
use crate::types::{Numeric, Scalar, Type, contents};

impl Binary {
    fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^", "<", ">", "<=", ">=", "==", "!="][self as usize]
    }

    fn takes_only_integers(self) -> bool {
        matches!(self, Self::Rem | Self::ShiftLeft | Self::ShiftRight | Self::And | Self::Or | Self::Xor)
    }

    /// The result for two numbers, after implicit conversion.
    fn numeric_result(self, left: Numeric, right: Numeric) -> Option<Numeric> {
        let is_number =
            |side: Numeric| if self.takes_only_integers() { side.is_integer() } else { side.scalar != Scalar::Bool };
        match self {
            _ if !is_number(left) || !is_number(right) => None,
            Self::ShiftLeft | Self::ShiftRight => (right.is_scalar() || right.rows == left.rows).then_some(left),
            _ if left.scalar != right.scalar => None,
            Self::Less | Self::Greater | Self::LessEqual | Self::GreaterEqual => {
                (left.is_scalar() && right.is_scalar()).then_some(Numeric::vector(Scalar::Bool, 1))
            }
            _ if left.is_scalar() => Some(right),
            _ if right.is_scalar() => Some(left),
            Self::Mul if left.is_matrix() => {
                (left.columns == right.rows).then_some(Numeric { rows: left.rows, ..right })
            }
            Self::Mul if right.is_matrix() => {
                (left.rows == right.rows).then_some(Numeric { rows: right.columns, ..left })
            }
            _ => (left == right).then_some(left),
        }
    }
}

impl Checker<'_> {
    pub(super) fn unary(&mut self, operator: &ast::UnaryOp, operand: &ast::Expr) -> Result<ExprId> {
        let (symbol, operation) = match **operator {
            UnaryOpData::Inc => return self.step(operand, true, false),
            UnaryOpData::Dec => return self.step(operand, false, false),
            UnaryOpData::Add => ("+", Operation::Construct),
            UnaryOpData::Minus => ("-", Operation::Negate),
            UnaryOpData::Not => ("!", Operation::Not),
            UnaryOpData::Complement => self.language.need(gates::INTEGERS, "`~`").map(|()| ("~", Operation::Not))?,
        };
        let operand = self.value(operand)?;
        let ty = self.unit[operand].ty.clone();
        let fits = match symbol {
            "!" => ty == Type::BOOL,
            "~" => ty.numeric().is_some_and(Numeric::is_integer),
            _ => ty.numeric().is_some_and(|numeric| numeric.scalar != Scalar::Bool),
        };
        require!(fits, "`{symbol}` cannot be applied to `{ty}`");
        self.apply(operation, Arguments::from_slice(&[operand]), ty)
    }

    /// `++` or `--`.
    pub(super) fn step(&mut self, target: &ast::Expr, is_up: bool, gives_old_value: bool) -> Result<ExprId> {
        let target = self.value(target)?;
        let ty = self.unit[target].ty.clone();
        let numeric = ty.numeric().filter(|numeric| numeric.scalar != Scalar::Bool);
        let scalar = numeric.ok_or_else(|| error!("`{ty}` cannot be incremented or decremented"))?.scalar;
        self.mark_written(target)?;
        let one = self.literal(Scalar::I32, 1);
        let value = self.apply(Operation::Construct, Arguments::from_slice(&[one]), Type::vector(scalar, 1))?;
        let operator = Some(if is_up { Binary::Add } else { Binary::Sub });
        Ok(self.add(ExprKind::Assign { target, operator, value, gives_old_value }, ty))
    }

    pub(super) fn binary(&mut self, operator: &ast::BinaryOp, left: &ast::Expr, right: &ast::Expr) -> Result<ExprId> {
        let operands = [self.value(left)?, self.value(right)?];
        self.within(operator, |checker| {
            let operator = match **operator {
                BinaryOpData::And | BinaryOpData::Or | BinaryOpData::Xor => return checker.logical(operator, operands),
                BinaryOpData::BitOr => Binary::Or,
                BinaryOpData::BitXor => Binary::Xor,
                BinaryOpData::BitAnd => Binary::And,
                BinaryOpData::Equal => Binary::Equal,
                BinaryOpData::NonEqual => Binary::NotEqual,
                BinaryOpData::Lt => Binary::Less,
                BinaryOpData::Gt => Binary::Greater,
                BinaryOpData::Lte => Binary::LessEqual,
                BinaryOpData::Gte => Binary::GreaterEqual,
                BinaryOpData::LShift => Binary::ShiftLeft,
                BinaryOpData::RShift => Binary::ShiftRight,
                BinaryOpData::Add => Binary::Add,
                BinaryOpData::Sub => Binary::Sub,
                BinaryOpData::Mult => Binary::Mul,
                BinaryOpData::Div => Binary::Div,
                BinaryOpData::Mod => Binary::Rem,
            };
            let (operands, ty) = checker.binary_operands(operator, operands)?;
            checker.apply(Operation::Binary(operator), Arguments::from_slice(&operands), ty)
        })
    }

    /// The operands after implicit conversion, and the type of the result.
    fn binary_operands(&mut self, operator: Binary, given: [ExprId; 2]) -> Result<([ExprId; 2], Type)> {
        if operator.takes_only_integers() {
            self.language.need(gates::INTEGERS, format_args!("`{}`", operator.symbol()))?;
        }
        let is_shift = matches!(operator, Binary::ShiftLeft | Binary::ShiftRight);
        let operands = if is_shift { given } else { self.unify(given)? };
        let [left, right] = operands.map(|id| &self.unit[id].ty);
        let result = if matches!(operator, Binary::Equal | Binary::NotEqual) {
            require!(!left.contains(contents::OPAQUE), "comparing `{left}` is not allowed");
            self.check_whole_value(left, "comparing")?;
            (left == right && *left != Type::Void).then_some(Type::BOOL)
        } else {
            left.numeric()
                .zip(right.numeric())
                .and_then(|(left, right)| operator.numeric_result(left, right))
                .map(Type::Numeric)
        };
        let [left, right] = given.map(|id| &self.unit[id].ty);
        Ok((
            operands,
            result.ok_or_else(|| error!("`{}` cannot be applied to `{left}` and `{right}`", operator.symbol()))?,
        ))
    }

    /// Checks that a value of this type can be handled in one piece.
    fn check_whole_value(&self, ty: &Type, action: &str) -> Result {
        let barred = contents::BLOCK | contents::UNSIZED_ARRAY;
        require!(!ty.contains(barred) && !self.is_opaque(ty), "{action} `{ty}` is not allowed");
        if ty.is_array() || self.is_es() && ty.contains(contents::ARRAY) {
            self.language.need(gates::V120, format_args!("{action} arrays"))?;
        }
        Ok(())
    }

    fn logical(&mut self, operator: &BinaryOpData, [left, right]: [ExprId; 2]) -> Result<ExprId> {
        for ty in [left, right].map(|id| &self.unit[id].ty) {
            require!(*ty == Type::BOOL, "a logical operator needs a `bool` on each side, not `{ty}`");
        }
        let is_and = *operator == BinaryOpData::And;
        if *operator != BinaryOpData::Xor && !crate::lower::is_eager(&self.language, &self.unit[right]) {
            let known = self.boolean(!is_and);
            let (accept, reject) = if is_and { (right, known) } else { (known, right) };
            return Ok(self.add(ExprKind::Choose { condition: left, accept, reject }, Type::BOOL));
        }
        let operator = match operator {
            BinaryOpData::And => Binary::And,
            BinaryOpData::Or => Binary::Or,
            _ => Binary::Xor,
        };
        self.apply(Operation::Binary(operator), Arguments::from_slice(&[left, right]), Type::BOOL)
    }

    pub(super) fn ternary(&mut self, condition: &ast::Expr, accept: &ast::Expr, reject: &ast::Expr) -> Result<ExprId> {
        let condition = self.condition(condition)?;
        let choices = [self.value(accept)?, self.value(reject)?];
        let [accept, reject] = self.unify(choices)?;
        let (ty, other) = (self.unit[accept].ty.clone(), &self.unit[reject].ty);
        require!(ty == *other, "`?:` cannot choose between `{ty}` and `{other}`");
        self.check_whole_value(&ty, "choosing")?;
        if let [Some(bits), Some(_), Some(_)] = [condition, accept, reject].map(|id| self.unit.constant(id)) {
            return Ok(if bits[0] != 0 { accept } else { reject });
        }
        Ok(self.add(ExprKind::Choose { condition, accept, reject }, ty))
    }

    pub(super) fn assignment(
        &mut self,
        target: &ast::Expr,
        operator: &ast::AssignmentOp,
        value: &ast::Expr,
    ) -> Result<ExprId> {
        let operator = match **operator {
            AssignmentOpData::Equal => None,
            AssignmentOpData::Mult => Some(Binary::Mul),
            AssignmentOpData::Div => Some(Binary::Div),
            AssignmentOpData::Mod => Some(Binary::Rem),
            AssignmentOpData::Add => Some(Binary::Add),
            AssignmentOpData::Sub => Some(Binary::Sub),
            AssignmentOpData::LShift => Some(Binary::ShiftLeft),
            AssignmentOpData::RShift => Some(Binary::ShiftRight),
            AssignmentOpData::And => Some(Binary::And),
            AssignmentOpData::Xor => Some(Binary::Xor),
            AssignmentOpData::Or => Some(Binary::Or),
        };
        let (target, value) = (self.expression(target)?, self.value(value)?);
        self.mark_written(target)?;
        let ty = self.unit[target].ty.clone();
        self.check_whole_value(&ty, "assigning")?;
        let (value, given) = match operator {
            None => (self.convert(value, &ty)?, self.unit[value].ty.clone()),
            Some(operator) => {
                self.check_readable(target)?;
                let ([_, value], result) = self.binary_operands(operator, [target, value])?;
                ((result == ty).then_some(value), result)
            }
        };
        let value = value.ok_or_else(|| error!("`{given}` cannot be assigned to `{ty}`"))?;
        Ok(self.add(ExprKind::Assign { target, operator, value, gives_old_value: false }, ty))
    }
}
