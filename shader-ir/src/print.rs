//! A shader as text, for debugging and snapshot tests.

use std::fmt::{self, Display, Formatter};

use crate::{Op, Shader, Stmt, Type, Value};

impl Display for Shader {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.write_block(out, &self.body, 0)
    }
}

impl Shader {
    fn name(&self, value: Value) -> String {
        match (self.constant(value), self.type_of(value)) {
            (None, _) => format!("%{}", value.0),
            (Some(bits), Type::Bool) => (bits != 0).to_string(),
            (Some(bits), Type::F32) => format!("{:?}", f32::from_bits(bits as u32)),
            (Some(bits), Type::F64) => format!("{:?}lf", f64::from_bits(bits)),
            (Some(bits), Type::I32) => (bits as i32).to_string(),
            (Some(bits), Type::I64) => format!("{}l", bits.cast_signed()),
            (Some(bits), Type::U32 | Type::U64) => format!("{bits}u"),
        }
    }

    fn names(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.name(value)).collect::<Vec<_>>().join(", ")
    }

    fn write_block(&self, out: &mut Formatter<'_>, block: &[Stmt], depth: usize) -> fmt::Result {
        let indent = "  ".repeat(depth);
        for stmt in block {
            out.write_str(&indent)?;
            match stmt {
                Stmt::Inst(inst) => {
                    if let Some(&first) = inst.results.first() {
                        write!(out, "{}: {:?} = ", self.names(&inst.results), self.type_of(first))?;
                    }
                    let op = if let Op::Alu(alu) = inst.op { format!("{alu:?}") } else { format!("{:?}", inst.op) };
                    writeln!(out, "{}", format!("{op} {}", self.names(&inst.args)).trim_end())?;
                }
                Stmt::If { condition, .. } => writeln!(out, "if {}", self.name(*condition))?,
                Stmt::Scope { label, .. } => writeln!(out, "scope @{}", label.0)?,
                Stmt::Loop { label, .. } => writeln!(out, "loop @{}", label.0)?,
                Stmt::Break(label) => writeln!(out, "break @{}", label.0)?,
            }
            for (position, inner) in stmt.blocks().enumerate() {
                if position > 0 && !inner.is_empty() {
                    writeln!(out, "{indent}else")?;
                }
                self.write_block(out, inner, depth + 1)?;
            }
        }
        Ok(())
    }
}
