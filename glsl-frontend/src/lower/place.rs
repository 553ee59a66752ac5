//! A part of a variable, reached by fields, indices and a swizzle.

use shader_ir::{Space, Value};
use smallvec::SmallVec;

use super::home::{Base, Home};
use super::{Lowerer, Operand, Scalars};
use crate::log::Result;
use crate::qualifiers::Qualifiers;
use crate::types::{Leaf, Opaque, Packing, Scalar, Type, UNSIZED, contents};

type Leaves = SmallVec<[Leaf; 4]>;

#[derive(Clone, Copy)]
enum Step {
    Field(usize),
    /// An `I32` that is in range.
    Index(Value),
}

#[derive(Clone)]
pub struct Place {
    pub home: Home,
    /// The type of the whole variable, and what its qualifiers say.
    root: Type,
    start: Leaf,
    path: SmallVec<[Step; 4]>,
    /// The type at the end of the path.
    part: Type,
    /// The components that are taken from there.
    swizzle: Option<SmallVec<[u8; 4]>>,
    /// A computed index that picks one of those.
    pick: Option<Value>,
}

impl Place {
    pub fn new(home: Home, ty: &Type) -> Self {
        let (root, part) = (ty.clone(), ty.clone());
        Self { home, root, start: Leaf::default(), path: SmallVec::new(), part, swizzle: None, pick: None }
    }

    pub fn qualified(self, qualifiers: &Qualifiers) -> Self {
        Self { start: self.start.qualified(qualifiers), ..self }
    }

    pub fn ty(&self) -> Type {
        match (self.part.numeric(), &self.swizzle) {
            (Some(vector), _) if self.pick.is_some() => Type::vector(vector.scalar, 1),
            (Some(vector), Some(swizzle)) => Type::vector(vector.scalar, swizzle.len() as u8),
            _ => self.part.clone(),
        }
    }

    pub fn field(mut self, index: usize) -> Self {
        self.part = self.part.as_struct().map_or(Type::Void, |structure| structure.fields[index].ty.clone());
        self.path.push(Step::Field(index));
        self
    }

    /// A picked component is a scalar, and the checker's swizzles of it are resolved by the caller.
    pub fn swizzle(mut self, components: &[u8]) -> Self {
        let through = |&component: &u8| self.swizzle.as_ref().map_or(component, |outer| outer[usize::from(component)]);
        self.swizzle = Some(components.iter().map(through).collect());
        self
    }

    pub fn is_picked(&self) -> bool {
        self.pick.is_some()
    }
}

impl Lowerer<'_> {
    /// An index past the end is the last element, so that no access leaves its variable.
    pub(super) fn index(&mut self, mut place: Place, index: Value) -> Result<Place> {
        let Some((element, len)) = place.ty().indexed() else { return Ok(place) };
        let mut index = self.builder.bitcast(index, Scalar::U32);
        if len != UNSIZED {
            let last = self.builder.u32(len - 1);
            self.check_index(index, last);
            index = self.builder.min(index, last);
        }
        let mut index = self.builder.bitcast(index, Scalar::I32);
        // Other invocations may write the rest of a vector in memory, so it is addressed like an array.
        let is_addressed = matches!(place.home, Home::Memory { .. } | Home::Slots { is_output: true, .. });
        if let Some(swizzle) = place.swizzle.take_if(|_| is_addressed) {
            let given = index;
            for (position, &component) in swizzle.iter().enumerate() {
                let (is_picked, component) = (self.is_index(given, position), self.builder.i32(component.into()));
                index = self.builder.select(is_picked, component, index);
            }
        }
        let constant = self.builder.as_constant(index);
        if place.part.numeric().is_some_and(|numeric| !numeric.is_matrix()) && !is_addressed {
            return Ok(match constant {
                Some(component) => place.swizzle(&[component as u8]),
                None => Place { pick: Some(index), ..place },
            });
        }
        if constant.is_none() {
            place = self.make_indexable(place)?;
        }
        place.path.push(Step::Index(index));
        Ok(Place { part: element, ..place })
    }

    /// The same value, in storage that takes a computed index.
    fn make_indexable(&mut self, place: Place) -> Result<Place> {
        let is_fragment = self.stage.stage == shader_ir::Stage::Fragment;
        match place.home {
            Home::Constant(ref bits) => Ok(Place { home: self.table(bits, &place.root), ..place }),
            Home::State(state) => {
                let vectors = &mut self.resources.state;
                self.whole_states.entry(state).or_insert_with(|| {
                    let first = vectors.len() as u32 * 4;
                    vectors.extend(
                        (0..Packing::Locations.size(&place.root, false) / 4).map(|index| state.vector(index as u8)),
                    );
                    first
                });
                Ok(place)
            }
            Home::Slots { .. } if !is_fragment => Ok(place),
            Home::Values(_) | Home::Vars(_) | Home::Attributes(_) | Home::Slots { .. } => {
                let value = self.load(&place)?;
                let copy = Place::new(self.allocate(&value.ty, true)?, &value.ty);
                self.store(&copy, &value.values)?;
                Ok(copy)
            }
            _ => Ok(place),
        }
    }

    /// Follows the path under `packing`.
    pub(super) fn locate(&mut self, place: &Place, packing: Packing) -> (Base, Leaf) {
        let (mut ty, mut at, mut base) = (place.root.clone(), place.start, Base::default());
        let is_per_vertex = matches!(place.home, Home::Slots { is_per_vertex: true, .. });
        let has_buffers = matches!(place.home, Home::Memory { space: Space::Uniform | Space::Storage, .. });
        for (depth, &step) in place.path.iter().enumerate() {
            let index = match (step, &ty) {
                (Step::Field(index), Type::Struct(structure)) => {
                    at = packing.field(structure, index, at);
                    ty = structure.fields[index].ty.clone();
                    continue;
                }
                (Step::Field(_), _) => continue,
                (Step::Index(index), _) => index,
            };
            let element = ty.indexed().map_or(Type::Void, |(element, _)| element);
            if is_per_vertex && depth == 0 {
                base.outer = Some(index);
            } else if has_buffers && ty.contains(contents::BLOCK) {
                base.outer = Some(self.scaled_sum(base.outer, index, element.instances()));
            } else {
                let (first, stride) = packing.step(&ty, at);
                match self.builder.as_constant(index) {
                    Some(index) => at = first.advanced(stride.wrapping_mul(index as u32)),
                    None => (at, base.offset) = (first, Some(self.scaled_sum(base.offset, index, stride))),
                }
            }
            ty = element;
        }
        (base, at)
    }

    /// `sum + index * stride`.
    fn scaled_sum(&mut self, sum: Option<Value>, index: Value, stride: u32) -> Value {
        let factor = self.builder.i32(stride as i32);
        let scaled = if stride == 1 { index } else { self.builder.mul(index, factor) };
        sum.map_or(scaled, |sum| self.builder.add(sum, scaled))
    }

    /// Where each of the place's scalars lies, before any pick.
    pub(super) fn leaves(&mut self, place: &Place, packing: Packing) -> Result<(Base, Leaves)> {
        self.charge(place.part.scalars())?;
        let (base, at) = self.locate(place, packing);
        let mut leaves = Leaves::new();
        packing.for_each_leaf(&place.part, at, &mut |leaf| leaves.push(leaf));
        if let Some(swizzle) = &place.swizzle {
            leaves = swizzle.iter().map(|&component| leaves[usize::from(component)]).collect();
        }
        Ok((base, leaves))
    }

    pub(super) fn load(&mut self, place: &Place) -> Result<Operand> {
        self.load_sampled(place, None)
    }

    /// `sampling` overrides where a fragment input is taken, and comes with the arguments that it needs.
    pub(super) fn load_sampled(
        &mut self,
        place: &Place,
        sampling: Option<(shader_ir::Sampling, &[Value])>,
    ) -> Result<Operand> {
        if let (Home::Slots { is_per_vertex: true, .. }, [], Some(len)) =
            (&place.home, &place.path[..], place.part.array_len())
        {
            let mut values = Scalars::new();
            for vertex in 0..len {
                let vertex = self.builder.u32(vertex);
                let element = self.index(place.clone(), vertex)?;
                values.extend(self.load(&element)?.values);
            }
            return Ok(Operand { ty: place.ty(), values });
        }
        let (base, leaves) = self.leaves(place, place.home.packing())?;
        self.check_read(&place.home, base, &leaves);
        let mut values = Scalars::with_capacity(leaves.len());
        for (position, &leaf) in leaves.iter().enumerate() {
            values.push(match (&place.home, leaf.opaque, sampling) {
                (&Home::Uniform { texture, .. }, Some(Opaque::Sampler(_)), _) => {
                    let bound = self.list_position(place, Packing::Samplers, position, texture)?;
                    self.uniform_handle(&place.home, base, leaf, bound)
                }
                (&Home::Uniform { image, .. }, Some(_), _) => {
                    let bound = self.list_position(place, Packing::Images, position, image)?;
                    self.uniform_handle(&place.home, base, leaf, bound)
                }
                // A flat input is the same everywhere in its primitive.
                (home, _, Some((sampling, extra))) if leaf.interpolation != shader_ir::Interpolation::Flat => {
                    self.load_scalar(home, base, Leaf { sampling, ..leaf }, extra)
                }
                (home, ..) => self.load_scalar(home, base, leaf, &[]),
            });
        }
        if let Some(&first) = values.first() {
            self.check_shared_read(&place.home, base, &leaves, first)?;
        }
        if let Some(pick) = place.pick {
            let mut picked = values[0];
            for (component, &value) in values.iter().enumerate().skip(1) {
                let is_picked = self.is_index(pick, component);
                picked = self.builder.select(is_picked, value, picked);
            }
            values = Scalars::from_slice(&[picked]);
        }
        Ok(Operand { ty: place.ty(), values })
    }

    /// The position of a sampler or an image in the stage's list of them.
    fn list_position(&mut self, place: &Place, packing: Packing, leaf: usize, first: u32) -> Result<Value> {
        let (base, leaves) = self.leaves(place, packing)?;
        Ok(self.offset_by(base.offset, first + leaves[leaf].offset))
    }

    fn is_index(&mut self, index: Value, component: usize) -> Value {
        let component = self.builder.i32(component as i32);
        self.builder.equal(index, component)
    }

    pub(super) fn store(&mut self, place: &Place, values: &[Value]) -> Result {
        let (base, leaves) = self.leaves(place, place.home.packing())?;
        self.check_access(&place.home, base, &leaves);
        self.note_store(&place.home, values);
        self.note_shared_write(&place.home, base, &leaves);
        for (component, leaf) in leaves.into_iter().enumerate() {
            let value = match place.pick {
                Some(pick) => {
                    let (is_picked, old) =
                        (self.is_index(pick, component), self.load_scalar(&place.home, base, leaf, &[]));
                    self.builder.select(is_picked, values[0], old)
                }
                None => values[component],
            };
            self.store_scalar(&place.home, base, leaf, value);
        }
        Ok(())
    }
}
