//! Reads an instruction's source and destination registers (ARB_vertex_program §2.14.4).

use std::array::from_fn;
use std::rc::Rc;

use shader_ir::{Interpolation, Op, Slot, Space, Type, Value, attribute};

use crate::Parameter;
use crate::assembler::{Assembler, Symbol, Vector};
use crate::bindings::{Attribute, Binding};
use crate::tokens::{Result, is_name};

/// The spec asks for -64 to 63. Programs use more, since other drivers allow it.
const RELATIVE_OFFSET_LIMIT: usize = crate::LIMITS.parameters;

#[derive(Clone, Copy)]
pub enum Register {
    Temporary(usize),
    Output(Slot),
}

/// A register, and which of its components are written.
pub type Destination = (Register, [bool; 4]);

fn position_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

fn repeats_binding(items: &[Binding]) -> bool {
    let is_constant = |item: &Binding| matches!(item, Binding::Program(Parameter::Constant(_)));
    items.iter().enumerate().any(|(index, item)| !is_constant(item) && items[..index].contains(item))
}

impl Assembler<'_> {
    /// The components that `letters` names, if they are all from one set.
    pub fn components(&self, letters: &str) -> Option<Vec<usize>> {
        let sets: &[&str] = if self.is_vertex() { &["xyzw"] } else { &["xyzw", "rgba"] };
        sets.iter()
            .find_map(|set| letters.chars().map(|letter| set.find(letter)).collect())
            .filter(|_| !letters.is_empty())
    }

    pub fn destination(&mut self) -> Result<Destination> {
        let symbol = if self.tokens.peek() == "result" { Symbol::Output(self.result()?) } else { self.symbol()? };
        let register = match symbol {
            Symbol::Output(Slot::POSITION) if self.options.position_invariant => {
                fail!(self.tokens, "a position-invariant program cannot write the position")
            }
            Symbol::Output(slot) => Register::Output(slot),
            Symbol::Temporary(index) => Register::Temporary(index),
            _ => return Err(self.tokens.unexpected("a temporary or a result")),
        };
        if !self.tokens.accept(".") {
            return Ok((register, [true; 4]));
        }
        let letters = self.tokens.read();
        let components = self.components(letters).filter(|components| components.is_sorted_by(|a, b| a < b));
        let components = components.ok_or_else(|| self.tokens.unexpected("a write mask"))?;
        Ok((register, from_fn(|component| components.contains(&component))))
    }

    pub fn write(&mut self, (register, mask): Destination, values: Vector) {
        let vector = match register {
            Register::Temporary(index) => {
                self.fresh_temporaries.insert(index);
                &mut self.temporaries[index]
            }
            Register::Output(slot) => {
                self.outputs.entry(slot).or_insert([0.0, 0.0, 0.0, 1.0].map(|value| self.builder.f32(value)))
            }
        };
        *vector = from_fn(|component| if mask[component] { values[component] } else { vector[component] });
    }

    /// Reads `name.x`, for an address register.
    pub fn address_register(&mut self) -> Result<usize> {
        let Symbol::Address(index) = self.symbol()? else { return Err(self.tokens.unexpected("an address register")) };
        self.tokens.expect_member(&["x"]).map(|_| index)
    }

    /// A register with its sign and swizzle. A scalar operand must select one component.
    pub fn source(&mut self, is_scalar: bool) -> Result<Vector> {
        let is_negative = self.tokens.sign();

        let mut vector = self.source_register()?;
        if self.tokens.peek() == "." || is_scalar {
            let letters = self.tokens.member()?;
            let components = self.components(letters).filter(|list| list.len() == 1 || list.len() == 4 && !is_scalar);
            let components = components
                .ok_or_else(|| self.tokens.unexpected(if is_scalar { "one component" } else { "a swizzle" }))?;
            vector = from_fn(|index| vector[components[index % components.len()]]);
        }
        Ok(if is_negative { vector.map(|value| self.builder.neg(value)) } else { vector })
    }

    pub fn source_register(&mut self) -> Result<Vector> {
        let next = self.tokens.peek();
        let symbol = if next == self.attribute_keyword() {
            Symbol::Attribute(self.attribute()?)
        } else if is_name(next) && next != "program" && next != "state" {
            self.symbol()?
        } else if next == "-" || next == "+" {
            self.tokens.read();
            return Err(self.tokens.unexpected("a register"));
        } else {
            Symbol::Parameter(self.bindings(false)?[0])
        };
        match symbol {
            Symbol::Temporary(index) => Ok(self.temporaries[index]),
            Symbol::Attribute(attribute) => Ok(self.load_attribute(attribute)),
            Symbol::Parameter(binding) => Ok(self.load_binding(binding)),
            Symbol::Array(items) => self.array_element(&items),
            Symbol::Address(_) | Symbol::Output(_) => Err(self.tokens.unexpected("a register that can be read")),
        }
    }

    pub fn load_attribute(&mut self, source: Attribute) -> Vector {
        let len = match source {
            Attribute::Vertex { location: attribute::FOG_COORD } | Attribute::Fragment(Slot::FOG_COORD) => 1,
            Attribute::Vertex { location: attribute::NORMAL } => 3,
            _ => 4,
        };
        from_fn(|component| match source {
            _ if component >= len => self.builder.f32(if component == 3 { 1.0 } else { 0.0 }),
            Attribute::Vertex { location } => self.builder.attribute(location, component as u8, Type::F32),
            Attribute::Fragment(slot) => self.builder.varying(slot.offset(component), Interpolation::Perspective),
            Attribute::FragmentPosition => self.fragment_position(component as u8),
        })
    }

    pub fn load_binding(&mut self, binding: Binding) -> Vector {
        let (bank, position) = match binding {
            Binding::Program(Parameter::Constant(values)) => return values.map(|value| self.builder.f32(value)),
            Binding::Program(parameter) => (Space::PROGRAM_BANK, position_in(&mut self.parameters, parameter)),
            Binding::State(vector) => (Space::STATE_BANK, position_in(&mut self.state, vector)),
        };
        self.counts.parameters = self.counts.parameters.max(self.parameters.len()).max(self.state.len());
        from_fn(|component| self.builder.uniform(bank, (4 * position + component) as u32, Type::F32))
    }

    fn array_element(&mut self, items: &Rc<[Binding]>) -> Result<Vector> {
        self.tokens.expect("[")?;
        let vector = if self.is_vertex() && is_name(self.tokens.peek()) {
            let register = self.address_register()?;
            let is_checked = self.placed_arrays.contains_key(&items.as_ptr());
            require!(
                self.tokens,
                is_checked || !repeats_binding(items),
                "an array with a relative address binds a parameter twice"
            );
            let mut offset = 0;
            if matches!(self.tokens.peek(), "+" | "-") {
                offset =
                    if self.tokens.sign() { -1 } else { 1 } * self.tokens.integer_below(RELATIVE_OFFSET_LIMIT)? as i32;
            }
            let offset = self.builder.i32(offset);
            let index = self.builder.add(self.addresses[register], offset);
            self.load_relative(items, index)
        } else {
            let index = self.tokens.integer_below(items.len())?;
            self.load_binding(items[index])
        };
        self.tokens.expect("]").map(|()| vector)
    }

    /// The array lies in each bank that any of its items comes from, with a filler in place of the other items.
    fn load_relative(&mut self, items: &Rc<[Binding]>, index: Value) -> Vector {
        let state = |item: &Binding| if let Binding::State(vector) = *item { Some(vector) } else { None };
        let parameter = |item: &Binding| if let Binding::Program(parameter) = *item { Some(parameter) } else { None };
        let (any_parameter, any_state) = (items.iter().find_map(parameter), items.iter().find_map(state));
        let starts = *self.placed_arrays.entry(items.as_ptr()).or_insert_with(|| {
            let starts = [self.parameters.len(), self.state.len()];
            self.parameters.extend(items.iter().filter_map(|item| parameter(item).or(any_parameter)));
            self.state.extend(items.iter().filter_map(|item| state(item).or(any_state)));
            starts
        });
        // An address outside the array reads its last item.
        let builder = &mut self.builder;
        let (index, last, stride) =
            (builder.bitcast(index, Type::U32), builder.u32(items.len() as u32 - 1), builder.u32(16));
        let index = builder.min(index, last);
        let bytes = builder.mul(index, stride);
        let mut load = |bank: u32, start: usize| -> Vector {
            from_fn(|component| {
                let first = builder.u32((16 * start + 4 * component) as u32);
                let address = [builder.u32(bank), builder.add(bytes, first)];
                builder.value(Op::LoadMemory(Space::Constants), &address, Type::F32)
            })
        };
        if any_state.is_none() {
            return load(Space::PROGRAM_BANK, starts[0]);
        }
        let from_state = load(Space::STATE_BANK, starts[1]);
        if any_parameter.is_none() {
            return from_state;
        }
        let from_program = load(Space::PROGRAM_BANK, starts[0]);
        let kinds = builder.table(Type::U32, items.iter().map(|item| state(item).is_some().into()).collect());
        let kind = builder.load_element(kinds, index);
        let is_state = builder.convert(kind, Type::Bool);
        from_fn(|component| builder.select(is_state, from_state[component], from_program[component]))
    }
}
