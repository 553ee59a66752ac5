//! The instruction sets (ARB_vertex_program §2.14.5, ARB_fragment_program §3.11.5).

use std::array::from_fn;

use shader_ir::{Alu, Builder, Dimension, Lookup, Op, Stage, TextureArgs, TextureShape, Type};

use crate::assembler::{Assembler, Symbol, Vector};
use crate::tokens::Result;
use crate::{TEXTURE_UNITS, Texture, arithmetic as math};

#[derive(Clone, Copy)]
enum Form {
    /// One operation on each component of vector operands.
    Each(Alu),
    /// One operation on scalar operands, for every component.
    Scalar(Alu),
    /// This many vector operands.
    Vectors(usize, fn(&mut Builder, &[Vector]) -> Vector),
    OneScalar(fn(&mut Builder, shader_ir::Value) -> Vector),
    Swizzle,
    LoadAddress,
    Kill,
    Sample {
        lookup: Lookup,
        is_projective: bool,
    },
}

/// Each opcode, with the only stage that has it, if there is one.
#[rustfmt::skip]
const OPCODES: [(&str, Option<Stage>, Form); 36] = [
    ("ABS", None, Form::Each(Alu::Abs)),
    ("ADD", None, Form::Each(Alu::Add)),
    ("ARL", Some(Stage::Vertex), Form::LoadAddress),
    ("CMP", Some(Stage::Fragment), Form::Vectors(3, math::compare)),
    ("COS", Some(Stage::Fragment), Form::Scalar(Alu::Cos)),
    ("DP3", None, Form::Vectors(2, |b, x| [b.dot(&x[0][..3], &x[1][..3]); 4])),
    ("DP4", None, Form::Vectors(2, |b, x| [b.dot(&x[0], &x[1]); 4])),
    ("DPH", None, Form::Vectors(2, math::homogeneous_dot)),
    ("DST", None, Form::Vectors(2, |b, x| [b.f32(1.0), b.mul(x[0][1], x[1][1]), x[0][2], x[1][3]])),
    ("EX2", None, Form::Scalar(Alu::Exp2)),
    ("EXP", Some(Stage::Vertex), Form::OneScalar(math::exponential_parts)),
    ("FLR", None, Form::Each(Alu::Floor)),
    ("FRC", None, Form::Each(Alu::Fract)),
    ("KIL", Some(Stage::Fragment), Form::Kill),
    ("LG2", None, Form::Scalar(Alu::Log2)),
    ("LIT", None, Form::Vectors(1, math::lighting)),
    ("LOG", Some(Stage::Vertex), Form::OneScalar(math::logarithm_parts)),
    ("LRP", Some(Stage::Fragment), Form::Vectors(3, |b, x| from_fn(|i| math::blend(b, x[0][i], x[1][i], x[2][i])))),
    ("MAD", None, Form::Vectors(3, math::multiply_add)),
    ("MAX", None, Form::Each(Alu::Max)),
    ("MIN", None, Form::Each(Alu::Min)),
    ("MOV", None, Form::Vectors(1, |_, x| x[0])),
    ("MUL", None, Form::Each(Alu::Mul)),
    ("POW", None, Form::Scalar(Alu::Pow)),
    ("RCP", None, Form::OneScalar(math::reciprocal)),
    ("RSQ", None, Form::OneScalar(math::reciprocal_root)),
    ("SCS", Some(Stage::Fragment), Form::OneScalar(|b, x| [b.alu(Alu::Cos, &[x]), b.alu(Alu::Sin, &[x]), b.f32(0.0), b.f32(0.0)])),
    ("SGE", None, Form::Vectors(2, |b, x| math::set_if(b, Alu::LessEqual, x[1], x[0]))),
    ("SIN", Some(Stage::Fragment), Form::Scalar(Alu::Sin)),
    ("SLT", None, Form::Vectors(2, |b, x| math::set_if(b, Alu::Less, x[0], x[1]))),
    ("SUB", None, Form::Each(Alu::Sub)),
    ("SWZ", None, Form::Swizzle),
    ("TEX", Some(Stage::Fragment), Form::Sample { lookup: Lookup::Sample, is_projective: false }),
    ("TXB", Some(Stage::Fragment), Form::Sample { lookup: Lookup::Bias, is_projective: false }),
    ("TXP", Some(Stage::Fragment), Form::Sample { lookup: Lookup::Sample, is_projective: true }),
    ("XPD", None, Form::Vectors(2, math::cross)),
];

/// An opcode's form, and whether its result is clamped.
fn find(word: &str, stage: Stage) -> Option<(Form, bool)> {
    let unsaturated = word.strip_suffix("_SAT").filter(|&name| stage == Stage::Fragment && name != "KIL");
    let row =
        OPCODES.iter().find(|row| row.0 == unsaturated.unwrap_or(word) && row.1.is_none_or(|only| only == stage))?;
    Some((row.2, unsaturated.is_some()))
}

pub fn is_opcode(word: &str, stage: Stage) -> bool {
    find(word, stage).is_some()
}

impl Assembler<'_> {
    pub fn instruction(&mut self, opcode: &str) -> Result {
        let (form, saturates) =
            find(opcode, self.stage).ok_or_else(|| self.tokens.unexpected("an instruction, a declaration or END"))?;
        let is_texture = matches!(form, Form::Kill | Form::Sample { .. });
        self.counts.instructions += 1;
        *if is_texture { &mut self.counts.texture_instructions } else { &mut self.counts.alu_instructions } += 1;
        let destination = match form {
            Form::LoadAddress => return self.load_address(),
            Form::Kill => return self.kill(),
            _ => self.destination()?,
        };
        let values = match form {
            Form::Each(op) => {
                let sources = self.sources(op.arity(), false)?;
                from_fn(|component| {
                    self.builder.alu(op, &sources.iter().map(|source| source[component]).collect::<Vec<_>>())
                })
            }
            Form::Scalar(op) => {
                let scalars: Vec<_> = self.sources(op.arity(), true)?.iter().map(|source| source[0]).collect();
                [self.builder.alu(op, &scalars); 4]
            }
            Form::Vectors(count, compute) => {
                self.sources(count, false).map(|sources| compute(&mut self.builder, &sources))?
            }
            Form::OneScalar(compute) => {
                self.sources(1, true).map(|sources| compute(&mut self.builder, sources[0][0]))?
            }
            Form::Sample { lookup, is_projective } => self.sample(lookup, is_projective)?,
            _ => self.extended_swizzle()?,
        };
        let values = if saturates { values.map(|value| self.builder.saturate(value)) } else { values };
        self.write(destination, values);
        Ok(())
    }

    /// Each with the comma before it.
    fn sources(&mut self, count: usize, are_scalars: bool) -> Result<Vec<Vector>> {
        (0..count).map(|_| self.tokens.expect(",").and_then(|()| self.source(are_scalars))).collect()
    }

    fn load_address(&mut self) -> Result {
        let (register, source) = (self.address_register()?, self.sources(1, true)?[0][0]);
        let floor = self.builder.alu(Alu::Floor, &[source]);
        self.addresses[register] = self.builder.convert(floor, Type::I32);
        Ok(())
    }

    fn kill(&mut self) -> Result {
        let (source, zero) = (self.texture_operand()?, self.builder.f32(0.0));
        let negatives = source.map(|value| self.builder.less(value, zero));
        let any = negatives[1..].iter().fold(negatives[0], |any, &next| self.builder.or(any, next));
        self.builder.effect(Op::Discard, &[any]);
        Ok(())
    }

    fn extended_swizzle(&mut self) -> Result<Vector> {
        self.tokens.expect(",")?;
        let (source, mut letters) = (self.source_register()?, String::new());
        let mut result = source;
        for value in &mut result {
            self.tokens.expect(",")?;
            let (is_negative, selector) = (self.tokens.sign(), self.tokens.read());
            *value = match selector {
                "0" => self.builder.f32(0.0),
                "1" => self.builder.f32(1.0),
                _ => {
                    letters.push_str(selector);
                    let component =
                        self.components(&letters).and_then(|mut all| all.pop()).filter(|_| selector.len() == 1);
                    source[component.ok_or_else(|| self.tokens.unexpected("0, 1 or a component"))?]
                }
            };
            if is_negative {
                *value = self.builder.neg(*value);
            }
        }
        Ok(result)
    }

    /// Reads a source, and counts an indirection if it is a temporary that was written since the last one.
    fn texture_operand(&mut self) -> Result<Vector> {
        let start = self.tokens;
        self.tokens.sign();
        if matches!(self.symbol(), Ok(Symbol::Temporary(index)) if self.fresh_temporaries.contains(&index)) {
            self.counts.texture_indirections += 1;
            self.fresh_temporaries.clear();
        }
        self.tokens = start;
        self.source(false)
    }

    fn sample(&mut self, lookup: Lookup, is_projective: bool) -> Result<Vector> {
        self.tokens.expect(",")?;
        let [s, t, r, q] = self.texture_operand()?;
        let texture = self.texture()?;
        let position = self.textures.iter().position(|known| known.unit == texture.unit).unwrap_or(self.textures.len());
        match self.textures.get(position) {
            Some(known) => {
                require!(self.tokens, *known == texture, "texture unit {} is used with two targets", texture.unit)
            }
            None => self.textures.push(texture),
        }
        let coordinates = [s, t, r].map(|value| if is_projective { self.builder.div(value, q) } else { value });
        let mut arguments =
            TextureArgs::new(self.builder.u32(position as u32), &coordinates[..texture.shape.dimension.coordinates()]);
        arguments.reference = texture.shadow.then_some(coordinates[2]);
        arguments.level = (lookup == Lookup::Bias).then_some(q);
        Ok(self.builder.texture(texture.shape, lookup, &arguments, Type::F32))
    }

    /// Reads `, texture[unit], target`.
    fn texture(&mut self) -> Result<Texture> {
        let tokens = &mut self.tokens;
        tokens.expect(",").and_then(|()| tokens.expect("texture"))?;
        let unit = tokens.optional_index_below(TEXTURE_UNITS)?;
        tokens.expect(",")?;
        let target = tokens.read();
        let shadowed = target.strip_prefix("SHADOW").filter(|_| self.options.shadow);
        let dimension = match (shadowed.unwrap_or(target), shadowed) {
            ("1D", _) => Dimension::D1,
            ("2D", _) => Dimension::D2,
            ("RECT", _) => Dimension::Rectangle,
            ("3D", None) => Dimension::D3,
            ("CUBE", None) => Dimension::Cube,
            _ => return Err(tokens.unexpected("a texture target")),
        };
        Ok(Texture { unit, shape: TextureShape { dimension, array: false }, shadow: shadowed.is_some() })
    }
}
