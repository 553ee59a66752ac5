//! Lowers the accesses to arrays, tables and buffers. Out of bounds, a load gives zero and a store does nothing.

use lanes::Lanes;
use shader_ir::{Array, Inst, Space, Value};
use smallvec::SmallVec;

use super::Lowerer;
use super::symbol::Int;
use crate::Buffer;
use crate::frame::MOST_WORDS;
use crate::program::{ArrayAddress, Binary, Indexing, Op, Vector, VectorInfo};

impl<'a> Lowerer<'a> {
    pub(super) fn place_array(&mut self, array: Array) {
        let info = &self.source.shader.arrays()[array.index()];
        if info.table.is_some() {
            return;
        }
        self.arrays.entry(array).or_insert_with(|| match self.region.arrays.get(&array) {
            Some(elements) => {
                let [offset, stride] = [elements.first, elements.stride].map(|vectors| vectors * size_of::<Lanes>());
                ArrayAddress { is_own: false, offset: offset as u32, stride_shift: stride.ilog2() as u8 }
            }
            None => {
                let total = &mut self.builder.borrow_mut().program.own_elements;
                ArrayAddress { is_own: true, offset: std::mem::replace(total, *total + info.len), stride_shift: 0 }
            }
        });
    }

    /// An index that is in range, how the lanes use it, and which of them were in range unless all must be.
    fn element(&mut self, array: Array, index: Value) -> (Int<'a>, Indexing, Option<Int<'a>>) {
        let (given, last) = (self.value(index), self.source.shader.arrays()[array.index()].len - 1);
        let indexing = match given.as_constant() {
            Some(index) => Indexing::Fixed(index.min(last)),
            None if given.is_uniform() => Indexing::Same,
            None => Indexing::Each,
        };
        // The range holds only for active lanes: what the interpreter hands over may have anything in the others.
        let bounded = given.binary(Binary::UnsignedMin, Int::Constant(last));
        let may_be_outside = self.source.ranges[index.index()][1] > last;
        (bounded, indexing, may_be_outside.then(|| bounded.equal(given)))
    }

    pub(super) fn load_element(&mut self, array: Array, index: Value) -> Int<'a> {
        let (index, indexing, inside) = self.element(array, index);
        let wanted = if self.source.has_derivatives { Int::Constant(u32::MAX) } else { self.mask };
        let args: &[Int<'_>] = match indexing {
            Indexing::Fixed(_) => &[],
            Indexing::Same => &[index],
            Indexing::Each => &[index, wanted],
        };
        let value = self.define(Op::LoadElement(self.arrays[&array], indexing), args, false);
        inside.map_or(value, |inside| value & inside)
    }

    pub(super) fn store_element(&mut self, array: Array, index: Value, value: Int<'a>) {
        let (index, indexing, inside) = self.element(array, index);
        let args = [value, inside.map_or(self.mask, |inside| self.mask & inside), index];
        let len = if matches!(indexing, Indexing::Fixed(_)) { 2 } else { 3 };
        self.push(Op::StoreElement(self.arrays[&array], indexing), &args[..len], &[]);
    }

    pub(super) fn load_table(&mut self, array: Array, inst: &Inst) {
        let bits = self.source.shader.arrays()[array.index()].table.iter().flat_map(|table| table.iter());
        let table = Buffer::Table(bits.map(|&bits| bits as u32).collect());
        let position = self.value(inst.args[0]).binary(Binary::UnsignedMin, Int::Constant(MOST_WORDS));
        self.load_words(table, position, self.is_varying(inst.args[0]), &inst.results);
    }

    pub(super) fn load_memory(&mut self, space: Space, inst: &Inst) {
        let index = self.source.shader.constant(inst.args[0]).expect("a region's buffers are known") as u32;
        let position = self.value(inst.args[1]).shift_right_unsigned(2);
        self.load_words(Buffer::Memory(space, index), position, self.is_varying(inst.args[1]), &inst.results);
    }

    fn load_words(&mut self, buffer: Buffer, position: Int<'a>, is_varying: bool, results: &[Value]) {
        let number = self.buffers.iter().position(|known| *known == buffer).unwrap_or_else(|| {
            self.buffers.push(buffer);
            self.buffers.len() - 1
        });
        let is_uniform = position.is_uniform();
        let words: SmallVec<[Vector; 4]> =
            results.iter().map(|_| self.add_vector(VectorInfo { is_uniform, ..VectorInfo::default() })).collect();
        let args = [position, self.mask];
        self.push(Op::LoadWords(number as u32), &args[..if is_uniform { 1 } else { 2 }], &words);
        for (&result, word) in results.iter().zip(words) {
            let word = self.symbol(word);
            self.set(result, if is_varying && self.source.has_derivatives { word & self.mask } else { word });
        }
    }
}
