//! Gives global variables their homes as a stage starts, and writes its outputs.

use shader_ir::{Sampling, Slot, Space, Stage, StateVector, System, Value};

use super::home::{COUNTER_OFFSET_BITS, Home, to_words};
use super::{Lowerer, Place, Scalars};
use crate::builtins::Binding;
use crate::link::{Global, Port, block_packing, is_per_vertex};
use crate::log::Result;
use crate::qualifiers::{Key, Storage};
use crate::tree::Variable;
use crate::types::{Leaf, Opaque, Packing, Scalar, contents};
use crate::{StorageUse, UnitUse};

impl Lowerer<'_> {
    pub(super) fn house_globals(&mut self) -> Result {
        for (position, global) in self.stage.globals.iter().enumerate() {
            let probed = self.probed_home(position);
            let home = if global.is_active { Some(probed.map_or_else(|| self.global_home(global), Ok)?) } else { None };
            self.globals.push(home);
        }
        Ok(())
    }

    fn global_home(&mut self, global: &Global) -> Result<Home> {
        let variable @ Variable { ty, qualifiers, usage, .. } = &global.variable;
        let (stage, storage) = (self.stage.stage, qualifiers.storage);
        Ok(match (global.port, variable.builtin) {
            (_, Some(Binding::State(state))) => Home::State(state),
            (
                _,
                Some(
                    Binding::System(_)
                    | Binding::GlobalInvocationId
                    | Binding::LocalInvocationIndex
                    | Binding::LocalGroupSize
                    | Binding::LastColors
                    | Binding::View,
                ),
            ) => {
                Home::Values((0..ty.scalars() as u8).map(|component| self.system_value(variable, component)).collect())
            }
            (_, Some(Binding::Fixed(value))) => Home::Constant([value.into()].into()),
            (Port::Slots(first, packing), _) if qualifiers.is_fetched => {
                let place = Place::new(self.allocate(ty, usage.is_indexed_dynamically)?, ty);
                let (_, leaves) = self.leaves(&place, packing)?;
                let first = u32::from(first.0 - Slot::FRAG_COLOR.0) % (4 * self.limits.draw_buffers);
                let colors: Scalars =
                    leaves.iter().map(|leaf| self.last_color((first + leaf.offset) as u8, leaf.scalar)).collect();
                self.store(&place, &colors)?;
                place.home
            }
            (Port::Uniform(word), _) => self.uniform_home(variable, word),
            (Port::Block(first), _) => self.block_home(variable, first),
            (Port::Attribute(_) | Port::Slots(..), _) if storage == Storage::In || stage == Stage::TessControl => {
                let is_copied = usage.is_indexed_dynamically && matches!(stage, Stage::Vertex | Stage::Fragment);
                if is_copied { self.input_copy(global, None)? } else { self.port_home(global) }
            }
            _ if ty.contains(contents::COUNTER) => self.counter_home(variable),
            _ if storage == Storage::Shared => {
                let offset = self.resources.shared_bytes.next_multiple_of(Packing::Std430.alignment(ty, false));
                self.resources.shared_bytes = offset.saturating_add(Packing::Std430.size(ty, false)).min(1 << 30);
                Home::Memory { space: Space::Shared, index: 0, offset, packing: Packing::Std430 }
            }
            _ => match variable.value.clone().filter(|_| !usage.is_written) {
                Some(value) => Home::Constant(value),
                None => self.allocate(ty, usage.wants_array())?,
            },
        })
    }

    /// The home of an input, or of an output of a control shader.
    fn port_home(&self, Global { variable: Variable { ty, qualifiers, .. }, port, .. }: &Global) -> Home {
        match *port {
            Port::Slots(first, packing) => {
                let is_per_vertex = is_per_vertex(self.stage.stage, qualifiers);
                let end = first.offset(packing.size(if is_per_vertex { ty.element() } else { ty }, false) as usize);
                Home::Slots { first, end, packing, is_per_vertex, is_output: qualifiers.storage == Storage::Out }
            }
            Port::Attribute(word) => Home::Attributes(word),
            _ => Home::Constant(vec![0; ty.scalars() as usize].into()),
        }
    }

    /// Vertex and fragment inputs take no computed index, so one that is given such an index is copied.
    pub(super) fn input_copy(&mut self, global: &Global, sampling: Option<(Sampling, &[Value])>) -> Result<Home> {
        let variable = &global.variable;
        let input = Place::new(self.port_home(global), &variable.ty).qualified(&variable.qualifiers);
        let value = self.load_sampled(&input, sampling)?;
        let copy = self.allocate(&variable.ty, true)?;
        self.store(&Place::new(copy.clone(), &variable.ty), &value.values)?;
        Ok(copy)
    }

    fn uniform_home(&mut self, variable: &Variable, word: u32) -> Home {
        let resources = &mut self.resources;
        let home =
            Home::Uniform { word, texture: resources.textures.len() as u32, image: resources.images.len() as u32 };
        if variable.ty.contains(contents::OPAQUE) {
            Packing::Words.for_each_leaf(&variable.ty, Leaf::default().advanced(word), &mut |leaf| match leaf.opaque {
                Some(Opaque::Sampler(ty)) => resources.textures.push(UnitUse { word: leaf.offset, ty }),
                Some(Opaque::Image(ty)) => resources.images.push(UnitUse { word: leaf.offset, ty }),
                _ => {}
            });
        }
        home
    }

    fn block_home(&mut self, variable: &Variable, first: u32) -> Home {
        let (resources, blocks) = (&mut self.resources, first..first + variable.ty.instances());
        let (space, end) = if variable.qualifiers.storage == Storage::Uniform {
            resources.uniform_buffers.extend(blocks);
            (Space::Uniform, resources.uniform_buffers.len())
        } else {
            resources.storage_buffers.extend(blocks.map(StorageUse::Block));
            (Space::Storage, resources.storage_buffers.len())
        };
        Home::Memory {
            space,
            index: end as u32 - variable.ty.instances(),
            offset: 0,
            packing: block_packing(&variable.qualifiers),
        }
    }

    fn counter_home(&mut self, variable: &Variable) -> Home {
        let [binding, offset] = [Key::Binding, Key::Offset].map(|key| variable.qualifiers.layout.get(key).unwrap_or(0));
        let (buffers, buffer) = (&mut self.resources.storage_buffers, StorageUse::Counters(binding));
        let position = buffers.iter().position(|&known| known == buffer).unwrap_or_else(|| {
            buffers.push(buffer);
            buffers.len() - 1
        });
        Home::Counters((position as u32) << COUNTER_OFFSET_BITS | offset)
    }

    fn last_color(&mut self, word: u8, scalar: Scalar) -> Value {
        let bits = self.builder.system(System::LastColor(word));
        self.builder.bitcast(bits, scalar)
    }

    fn local_size(&mut self, axis: u8) -> Value {
        match self.stage.layout.get([Key::LocalSizeX, Key::LocalSizeY, Key::LocalSizeZ][usize::from(axis)]) {
            Some(size) => self.builder.u32(size),
            None => self.builder.uniform(Space::PROGRAM_BANK, axis.into(), Scalar::U32),
        }
    }

    fn system_value(&mut self, variable: &Variable, component: u8) -> Value {
        let builder = &mut self.builder;
        match variable.builtin {
            Some(Binding::System(System::FragCoord(_))) => self.fragment_coordinate(variable, component),
            Some(Binding::System(system)) => builder.system(match system {
                System::TessCoord(_) => System::TessCoord(component),
                System::PointCoord(_) => System::PointCoord(component),
                System::SamplePosition(_) => System::SamplePosition(component),
                System::LocalInvocationId(_) => System::LocalInvocationId(component),
                System::WorkGroupId(_) => System::WorkGroupId(component),
                System::WorkGroupCount(_) => System::WorkGroupCount(component),
                scalar => scalar,
            }),
            Some(Binding::View) => {
                self.resources.state.push(StateVector::View);
                let view = builder.uniform(Space::STATE_BANK, 4 * (self.resources.state.len() as u32 - 1), Scalar::F32);
                builder.convert(view, Scalar::U32)
            }
            Some(Binding::LastColors) => self.last_color(component, Scalar::F32),
            Some(Binding::LocalGroupSize) => self.local_size(component),
            Some(Binding::GlobalInvocationId) => {
                let ids =
                    [System::WorkGroupId(component), System::LocalInvocationId(component)].map(|id| builder.system(id));
                let strides = [self.local_size(component), self.builder.u32(1)];
                self.builder.dot(&ids, &strides)
            }
            _ => {
                let ids = [0, 1, 2].map(|axis| builder.system(System::LocalInvocationId(axis)));
                let (width, height) = (self.local_size(0), self.local_size(1));
                let strides = [self.builder.u32(1), width, self.builder.mul(width, height)];
                self.builder.dot(&ids, &strides)
            }
        }
    }

    /// GLSL 4.60 §4.4.1.3.
    fn fragment_coordinate(&mut self, variable: &Variable, component: u8) -> Value {
        let (builder, layout) = (&mut self.builder, &variable.qualifiers.layout);
        let mut value = builder.system(System::FragCoord(component));
        if component == 1 && layout.has(Key::OriginUpperLeft) {
            let height = builder.system(System::FramebufferHeight);
            value = builder.sub(height, value);
        }
        if component < 2 && layout.has(Key::PixelCenterInteger) {
            let half = builder.number(Scalar::F32, 0.5);
            value = builder.sub(value, half);
        }
        value
    }

    /// Hands the outputs of one vertex stream, or of a fragment, to the pipeline.
    pub(super) fn write_outputs(&mut self, stream: u32) -> Result {
        self.charge(self.globals.len() as u32)?;
        for (index, (global, home)) in self.stage.globals.iter().zip(self.globals.clone()).enumerate() {
            let Variable { ty, qualifiers, usage, .. } = &global.variable;
            let is_due = qualifiers.storage == Storage::Out
                && usage.is_written
                && qualifiers.layout.get(Key::Stream).unwrap_or(0) == stream;
            let Some(home @ (Home::Vars(_) | Home::Array(..))) = home.filter(|_| is_due) else { continue };
            let place = Place::new(home, ty);
            if self.is_probe {
                let value = self.load(&place)?;
                self.keep_alive(&value.values);
            }
            let Port::Slots(first, packing) = global.port else { continue };
            let (values, (_, leaves)) = (self.load(&place)?.values, self.leaves(&place, packing)?);
            for (position, (leaf, value)) in leaves.into_iter().zip(values).enumerate() {
                // An element that nothing writes is left to the pipeline's default.
                let element = position as u32 / ty.element().scalars();
                if ty.is_array() && usage.written_elements.checked_shr(element).is_some_and(|bits| bits & 1 == 0) {
                    continue;
                }
                self.check_output(index, first, value);
                for (word, value) in to_words(&mut self.builder, value).into_iter().enumerate() {
                    self.builder.output(first.offset(leaf.offset as usize + word), value);
                }
            }
        }
        Ok(())
    }
}
