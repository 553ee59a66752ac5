//! Checks the rules that the crate's docs state.

use crate::{Alu, Inst, Label, Op, Shader, Stage, Stmt, TextureArgs, Type, Value};

/// Says what is wrong with `shader`. A failure is a fault in whatever built it.
pub fn validate(shader: &Shader) -> Result<(), String> {
    Validator { shader, in_scope: vec![false; shader.value_count()], labels: Vec::new() }.block(&shader.body, true)
}

struct Validator<'a> {
    shader: &'a Shader,
    in_scope: Vec<bool>,
    labels: Vec<Label>,
}

impl Validator<'_> {
    fn visible(&self, value: Value) -> bool {
        self.in_scope[value.index()] || self.shader.constant(value).is_some()
    }

    fn block(&mut self, block: &[Stmt], outermost: bool) -> Result<(), String> {
        for stmt in block {
            match stmt {
                Stmt::Inst(inst) => self.inst(inst, outermost).map_err(|fault| format!("{fault}: {inst:?}"))?,
                Stmt::If { condition, accept, reject } => {
                    if !self.visible(*condition) || self.shader.type_of(*condition) != Type::Bool {
                        return Err(format!("the condition {condition:?} is not a Bool in scope"));
                    }
                    self.block(accept, false)?;
                    self.block(reject, false)?;
                }
                Stmt::Scope { label, body } | Stmt::Loop { label, body } => {
                    self.labels.push(*label);
                    self.block(body, false)?;
                    self.labels.pop();
                }
                Stmt::Break(label) if self.labels.contains(label) => {}
                Stmt::Break(label) => return Err(format!("a break is outside its {label:?}")),
            }
        }
        for stmt in block {
            if let Stmt::Inst(inst) = stmt {
                inst.results.iter().for_each(|result| self.in_scope[result.index()] = false);
            }
        }
        Ok(())
    }

    fn inst(&mut self, inst: &Inst, outermost: bool) -> Result<(), &'static str> {
        if !inst.args.iter().all(|&arg| self.visible(arg)) {
            return Err("an argument is out of scope");
        }
        if matches!(inst.op, Op::Output(_)) && !outermost && self.shader.stage != Stage::Geometry {
            return Err("an output is inside a block");
        }
        let types = |values: &[Value]| values.iter().map(|&value| self.shader.type_of(value)).collect::<Vec<_>>();
        if !self.types_fit(inst.op, &types(&inst.args), &types(&inst.results)) {
            return Err("the types do not fit");
        }
        inst.results.iter().for_each(|result| self.in_scope[result.index()] = true);
        Ok(())
    }

    fn types_fit(&self, op: Op, args: &[Type], results: &[Type]) -> bool {
        let is_index = |ty: &Type| matches!(ty, Type::I32 | Type::U32);
        let shader = self.shader;
        match (op, args, results) {
            (Op::Alu(alu), _, &[result]) => args.len() == alu.arity() && alu_types_fit(alu, args, result),
            (Op::Load(var), [], [ty]) | (Op::Store(var), [ty], []) => shader.vars()[var.index()] == *ty,
            (Op::LoadElement(array), [index], [ty]) | (Op::StoreElement(array), [index, ty], []) => {
                is_index(index) && shader.arrays()[array.index()].ty == *ty
            }
            (Op::Alu(_) | Op::Load(_) | Op::Store(_) | Op::LoadElement(_) | Op::StoreElement(_), ..) => false,
            (Op::System(system), ..) => results == [system.ty()],
            (Op::Discard, ..) => args == [Type::Bool],
            (Op::Report(_), [Type::Bool | Type::U32, location @ ..], []) => location == [Type::U32; 4],
            (Op::Texture(texture), ..) => {
                results.len() == 4 && TextureArgs::parse(texture, args).flatten().len() == args.len()
            }
            _ => args.iter().chain(results).all(|ty| ty.words() == 1 && *ty != Type::Bool),
        }
    }
}

fn alu_types_fit(op: Alu, args: &[Type], result: Type) -> bool {
    use Alu::*;
    let first = args[0];
    let uniform = args.iter().all(|&ty| ty == first);
    match op {
        Select => args == [Type::Bool, result, result],
        Equal | NotEqual | Less | LessEqual => uniform && result == Type::Bool,
        Convert => first != Type::Bool && result != Type::Bool,
        Bitcast => first.words() == result.words(),
        PackHalf => (first, result) == (Type::F32, Type::U32),
        UnpackHalf => (first, result) == (Type::U32, Type::F32),
        Join => args == [Type::U32; 2] && result.words() == 2,
        LowWord | HighWord => first.words() == 2 && result == Type::U32,
        ShiftLeft | ShiftRight => first == result && !first.is_float() && matches!(args[1], Type::I32 | Type::U32),
        _ if !uniform || first != result => false,
        Exp2 | Log2 | Pow | Sin | Cos => first == Type::F32,
        Floor | Ceil | Trunc | RoundEven | Fract | Saturate | Sqrt | InverseSqrt | Canonicalize => first.is_float(),
        And | Or | Xor | Not | Rem => !first.is_float(),
        MulHigh | CountOnes | LeadingZeros | ReverseBits => matches!(first, Type::I32 | Type::U32),
        Add | Sub | Mul | Div | Min | Max | Neg | Abs => first != Type::Bool,
    }
}
