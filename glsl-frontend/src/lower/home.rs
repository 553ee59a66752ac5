//! Where a variable's value is kept, and how one scalar is read from or written to each kind of storage.

use std::rc::Rc;

use shader_ir::{Alu, Array, Builder, Op, Slot, Space, Stage, Value, Var};

use super::{Lowerer, Scalars};
use crate::bounds::MAX_ARRAY_WORDS;
use crate::builtins::StateUniform;
use crate::log::{Result, require};
use crate::tree::Constant;
use crate::types::{Leaf, Packing, Scalar, Type};

/// Larger variables are arrays even if all their indices are constant.
const MAX_SEPARATE_SCALARS: u32 = 1024;

#[derive(Clone)]
pub enum Home {
    /// A value that never changes.
    Values(Rc<[Value]>),
    Constant(Constant),
    Vars(Rc<[Var]>),
    /// With no scalar type, it holds words of several.
    Array(Array, Option<Scalar>),
    /// The first word in the program's bank, and the first position in the stage's lists of textures and images.
    Uniform {
        word: u32,
        texture: u32,
        image: u32,
    },
    State(StateUniform),
    /// An array of blocks takes consecutive positions from `index` on.
    Memory {
        space: Space,
        index: u32,
        offset: u32,
        packing: Packing,
    },
    /// The value of a counter is its offset, with its position in the list of buffers in the bits above.
    Counters(u32),
    /// The first word, under `Packing::Attributes`.
    Attributes(u32),
    /// An input, or an output of a control shader. `end` is the slot after its last.
    Slots {
        first: Slot,
        end: Slot,
        packing: Packing,
        is_per_vertex: bool,
        is_output: bool,
    },
}

pub const COUNTER_OFFSET_BITS: u32 = 24;

impl Home {
    pub fn packing(&self) -> Packing {
        match *self {
            Self::Values(_) | Self::Constant(_) | Self::Vars(_) | Self::Array(_, Some(_)) => Packing::Scalars,
            Self::Array(_, None) | Self::Uniform { .. } => Packing::Words,
            Self::State(_) => Packing::Locations,
            Self::Counters(_) => Packing::Std430,
            Self::Attributes(_) => Packing::Attributes,
            Self::Memory { packing, .. } | Self::Slots { packing, .. } => packing,
        }
    }
}

/// The parts of an address that are the same for each scalar of a place.
#[derive(Clone, Copy, Default)]
pub struct Base {
    /// The `I32` to add to each constant offset.
    pub offset: Option<Value>,
    /// The vertex, or the element of an array of blocks.
    pub outer: Option<Value>,
}

/// The type in which a scalar crosses the shader's boundary.
fn word_type(scalar: Scalar) -> Scalar {
    if scalar == Scalar::Bool || scalar.words() == 2 { Scalar::U32 } else { scalar }
}

pub fn to_words(builder: &mut Builder, value: Value) -> Scalars {
    match builder.type_of(value) {
        scalar if scalar.words() == 2 => {
            [Alu::LowWord, Alu::HighWord].iter().map(|&half| builder.alu(half, &[value])).collect()
        }
        scalar => Scalars::from_slice(&[builder.convert(value, word_type(scalar))]),
    }
}

/// The one scalar type that `ty` is made of, if there is one.
fn uniform_scalar(ty: &Type) -> Option<Scalar> {
    match ty.innermost() {
        Type::Numeric(numeric) => Some(numeric.scalar),
        Type::Struct(structure) => {
            let mut scalars = structure.fields.iter().map(|field| uniform_scalar(&field.ty));
            let first = scalars.next()?;
            first.filter(|_| scalars.all(|scalar| scalar == first))
        }
        Type::Opaque(opaque) => Some(opaque.scalar()),
        _ => Some(Scalar::I32),
    }
}

impl Lowerer<'_> {
    /// Storage for a variable that changes.
    pub(super) fn allocate(&mut self, ty: &Type, is_indexed_dynamically: bool) -> Result<Home> {
        if !is_indexed_dynamically && ty.scalars() <= MAX_SEPARATE_SCALARS {
            self.charge(ty.scalars())?;
            return Ok(Home::Vars(ty.scalar_types().into_iter().map(|scalar| self.builder.var(scalar)).collect()));
        }
        let words = Packing::Words.size(ty, false);
        self.array_words += words as usize;
        require!(self.array_words <= MAX_ARRAY_WORDS, "the shader's arrays take more than {MAX_ARRAY_WORDS} words");
        let scalar = uniform_scalar(ty);
        let array =
            self.builder.array(scalar.unwrap_or(Scalar::U32), if scalar.is_some() { ty.scalars() } else { words });
        Ok(Home::Array(array, scalar))
    }

    /// A constant as an array, which takes a computed index.
    pub(super) fn table(&mut self, constant: &Constant, ty: &Type) -> Home {
        let entry = self.tables.entry(constant.as_ptr()).or_insert_with(|| {
            let scalar = uniform_scalar(ty);
            let words = |(scalar, &bits): (Scalar, &u64)| {
                [bits & u64::from(u32::MAX), bits >> 32].into_iter().take(scalar.words())
            };
            let array = match scalar {
                Some(scalar) => self.builder.table(scalar, constant.clone()),
                None => self
                    .builder
                    .table(Scalar::U32, ty.scalar_types().into_iter().zip(constant.iter()).flat_map(words).collect()),
            };
            Home::Array(array, scalar)
        });
        entry.clone()
    }

    /// `offset + constant`.
    pub(super) fn offset_by(&mut self, offset: Option<Value>, constant: u32) -> Value {
        let addend = self.builder.i32(constant as i32);
        offset.map_or(addend, |offset| if constant == 0 { offset } else { self.builder.add(offset, addend) })
    }

    /// The byte address of a word, where `base` counts in words too.
    fn word_address(&mut self, base: Base, word: u32) -> Value {
        let four = self.builder.i32(4);
        let bytes = base.offset.map(|words| self.builder.mul(words, four));
        self.offset_by(bytes, word.wrapping_mul(4))
    }

    /// `extra` holds the arguments of an input that is interpolated at an offset.
    pub(super) fn load_scalar(&mut self, home: &Home, base: Base, leaf: Leaf, extra: &[Value]) -> Value {
        match *home {
            Home::Values(ref values) => values[leaf.offset as usize],
            Home::Constant(ref bits) => self.builder.constant(leaf.scalar, bits[leaf.offset as usize]),
            Home::Vars(ref vars) => self.builder.load(vars[leaf.offset as usize]),
            Home::Array(array, Some(_)) => {
                let index = self.offset_by(base.offset, leaf.offset);
                self.builder.load_element(array, index)
            }
            Home::Counters(first) => self.offset_by(base.offset, first + leaf.offset),
            _ => {
                let words: Scalars =
                    (0..leaf.scalar.words() as u32).map(|word| self.load_word(home, base, leaf, word, extra)).collect();
                match *words {
                    [word] => self.builder.convert(word, leaf.scalar),
                    _ => self.builder.alu_as(Alu::Join, &words, leaf.scalar),
                }
            }
        }
    }

    fn load_word(&mut self, home: &Home, base: Base, leaf: Leaf, word: u32, extra: &[Value]) -> Value {
        let (ty, offset) = (word_type(leaf.scalar), leaf.offset + word);
        match *home {
            Home::Array(array, _) => {
                let index = self.offset_by(base.offset, offset);
                let bits = self.builder.load_element(array, index);
                self.builder.bitcast(bits, ty)
            }
            Home::Uniform { word: first, .. } => self.load_constant(Space::PROGRAM_BANK, base, first + offset, ty),
            Home::State(state) => {
                let word = self.state_word(state, offset);
                self.load_constant(Space::STATE_BANK, base, word, ty)
            }
            Home::Memory { space, .. } => {
                let address = self.memory_address(home, base, leaf.offset + 4 * word);
                self.builder.value(Op::LoadMemory(space), &address, ty)
            }
            Home::Attributes(first) => {
                self.builder.attribute(((first + offset) / 8) as u8, ((first + offset) % 8) as u8, ty)
            }
            Home::Slots { first, .. } if self.stage.stage == Stage::Fragment => {
                let op = Op::Varying {
                    slot: first.offset(offset as usize),
                    interpolation: leaf.interpolation,
                    sampling: leaf.sampling,
                };
                self.builder.value(op, extra, ty)
            }
            Home::Slots { first, end, is_output, .. } => {
                let (first, len, address) = self.slot_address(first.offset(offset as usize), end, base);
                self.builder.value(
                    if is_output { Op::LoadPatchOutput { first, len } } else { Op::VertexInput { first, len } },
                    &address,
                    ty,
                )
            }
            _ => self.builder.constant(ty, 0),
        }
    }

    fn load_constant(&mut self, bank: u32, base: Base, word: u32, ty: Scalar) -> Value {
        let address = [self.builder.u32(bank), self.word_address(base, word)];
        self.builder.value(Op::LoadMemory(Space::Constants), &address, ty)
    }

    /// Where a word of a built-in uniform lies in the state bank. Only the vectors that are read are put there.
    fn state_word(&mut self, state: StateUniform, word: u32) -> u32 {
        if let Some(first) = self.whole_states.get(&state) {
            return first + word;
        }
        let (vectors, vector) = (&mut self.resources.state, state.vector((word / 4) as u8));
        let position = vectors.iter().position(|&known| known == vector).unwrap_or_else(|| {
            vectors.push(vector);
            vectors.len() - 1
        });
        position as u32 * 4 + word % 4
    }

    /// The buffer and the byte offset.
    pub(super) fn memory_address(&mut self, home: &Home, base: Base, bytes: u32) -> [Value; 2] {
        let (index, first) = if let Home::Memory { index, offset, .. } = *home { (index, offset) } else { (0, 0) };
        [self.offset_by(base.outer, index), self.offset_by(base.offset, first.wrapping_add(bytes))]
    }

    /// The range of slots that an access may reach, with the vertex and the index in that range.
    fn slot_address(&mut self, slot: Slot, end: Slot, base: Base) -> (Slot, u16, [Value; 2]) {
        let len = if base.offset.is_some() { end.0 - slot.0 } else { 1 };
        (slot, len, [self.offset_by(base.outer, 0), self.offset_by(base.offset, 0)])
    }

    pub(super) fn store_scalar(&mut self, home: &Home, base: Base, leaf: Leaf, value: Value) {
        match *home {
            Home::Vars(ref vars) => self.builder.store(vars[leaf.offset as usize], value),
            Home::Array(array, Some(_)) => {
                let index = self.offset_by(base.offset, leaf.offset);
                self.builder.store_element(array, index, value);
            }
            _ => {
                for (value, word) in to_words(&mut self.builder, value).into_iter().zip(0..) {
                    self.store_word(home, base, leaf, word, value);
                }
            }
        }
    }

    fn store_word(&mut self, home: &Home, base: Base, leaf: Leaf, word: u32, value: Value) {
        match *home {
            Home::Array(array, _) => {
                let (index, bits) =
                    (self.offset_by(base.offset, leaf.offset + word), self.builder.bitcast(value, Scalar::U32));
                self.builder.store_element(array, index, bits);
            }
            Home::Memory { space, .. } => {
                let [index, offset] = self.memory_address(home, base, leaf.offset + 4 * word);
                self.builder.effect(Op::StoreMemory(space), &[index, offset, value]);
            }
            Home::Slots { first, end, .. } => {
                let (first, len, [vertex, index]) =
                    self.slot_address(first.offset((leaf.offset + word) as usize), end, base);
                self.builder.effect(Op::StorePatchOutput { first, len }, &[vertex, index, value]);
            }
            // The checker lets nothing else be written.
            _ => {}
        }
    }
}
