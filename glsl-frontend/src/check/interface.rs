//! The rules that each storage qualifier sets for a variable's type and other qualifiers (GLSL 4.60 §4.3, §4.4).

use shader_ir::{Interpolation, Primitive, Stage};

use super::Checker;
use super::layout::{allow_only, format_scalar, is_single_word};
use crate::bounds::MAX_REFLECTED_NAME_LENGTH;
use crate::extension::Extension::*;
use crate::language::{COMPUTE, NEVER, gates, only_with, since, stage_name};
use crate::link::{is_per_vertex, per_vertex_len};
use crate::log::{Result, error, fail, require};
use crate::qualifiers::{Key, Qualifiers, Storage, memory};
use crate::tree::Variable;
use crate::types::{Opaque, Packing, Type, UNSIZED, contents};

impl Checker<'_> {
    /// Checks a variable that is not a block or a parameter, and fills in the defaults that apply to it.
    pub(super) fn check_storage(&mut self, variable: &mut Variable) -> Result {
        let Variable { name, ty, qualifiers, is_global, usage, .. } = variable;
        if qualifiers.storage == Storage::InOut && *is_global {
            self.language.need(gates::FETCH, "`inout` on a global variable")?;
            self.language.need(gates::V130, "`inout` on a global variable")?;
            self.check_coherence(qualifiers)?;
            qualifiers.layout.take(Key::Noncoherent);
            (qualifiers.storage, qualifiers.is_fetched) = (Storage::Out, true);
            (usage.is_written, usage.written_elements) = (true, u64::MAX);
        }
        let storage = qualifiers.storage;
        require!(*is_global || storage == Storage::Private, "a local variable takes no storage qualifier but `const`");
        let is_short = storage == Storage::Private || name.len() <= MAX_REFLECTED_NAME_LENGTH;
        require!(is_short, "the name is longer than {MAX_REFLECTED_NAME_LENGTH} characters");
        require!(storage != Storage::InOut, "`inout` applies only to parameters");
        require!(
            qualifiers.layout.has(Key::Location) || !qualifiers.layout.has(Key::Component),
            "`component` needs a `location`"
        );
        require!(storage != Storage::Buffer, "buffer variable `{name}` must be in a block");
        require!(!qualifiers.is_const || storage == Storage::Private, "there is more than one storage qualifier");
        require!(
            storage.is_varying() || !qualifiers.describes_varying(),
            "`{name}` has a qualifier that only inputs and outputs take"
        );
        require!(storage == Storage::Uniform || !self.is_opaque(ty), "opaque variable `{name}` must be a uniform");
        require!(qualifiers.memory == 0 || ty.contains(contents::IMAGE), "`{name}` takes no memory qualifier");
        self.check_layout_limits(&qualifiers.layout)?;
        if storage != Storage::Uniform {
            self.take_image_format(ty, qualifiers)?;
        }
        match storage {
            Storage::Uniform => {
                let keys = self.take_bindless_keys(ty, qualifiers)?;
                self.check_uniform(ty, qualifiers)?;
                keys.into_iter().for_each(|key| qualifiers.layout.set(key, 1));
                Ok(())
            }
            Storage::In | Storage::Out => {
                if !qualifiers.has_legacy_storage {
                    let gate = gates::INTEGERS.or(ARB_explicit_attrib_location).or(ARB_separate_shader_objects);
                    self.language.need(gate, "`in` or `out` on a global variable")?;
                }
                let is_per_vertex = self.is_per_vertex(qualifiers);
                require!(!is_per_vertex || ty.is_array(), "per-vertex {} `{name}` must be an array", storage.name());
                self.check_varying(if is_per_vertex { ty.element() } else { ty }, qualifiers, false)?;
                self.apply_output_defaults(qualifiers);
                self.settle_feedback(ty, &mut qualifiers.layout)
            }
            _ => {
                if storage == Storage::Shared {
                    self.language.need(gates::ALWAYS.only_in(COMPUTE), "`shared`")?;
                }
                allow_only(&qualifiers.layout, &[], "this variable")
            }
        }
    }

    /// Fetches are always coherent here, but a shader may count on that only with the extension that says so.
    pub(super) fn check_coherence(&self, fetched: &Qualifiers) -> Result {
        if fetched.layout.has(Key::Noncoherent) {
            Ok(())
        } else {
            self.language.need(only_with(EXT_shader_framebuffer_fetch), "a fetch without `noncoherent`")
        }
    }

    pub(super) fn apply_output_defaults(&self, qualifiers: &mut Qualifiers) {
        if qualifiers.storage == Storage::Out {
            qualifiers.invariant |= self.all_invariant && self.stage() != Stage::Fragment;
            if let Some(defaults) = self.default_layouts.get(&Storage::Out) {
                qualifiers.layout.inherit(defaults, &[Key::Stream]);
            }
        }
    }

    fn check_uniform(&mut self, ty: &Type, qualifiers: &mut Qualifiers) -> Result {
        if qualifiers.layout.has(Key::Location) {
            self.language.need(since(430, 310).or(ARB_explicit_uniform_location), "a location on a uniform")?;
        }
        let (allowed, units): (&[Key], u32) = match *ty.innermost() {
            Type::Opaque(Opaque::Sampler(_)) => (&[Key::Location, Key::Binding], self.limits.combined_textures),
            Type::Opaque(Opaque::Image(image)) => {
                match qualifiers.layout.get(Key::Format) {
                    Some(format) => {
                        require!(format_scalar(format) == image.scalar, "the format does not fit `{ty}`");
                        let is_one_way = qualifiers.memory & (memory::READ_ONLY | memory::WRITE_ONLY) != 0;
                        require!(
                            !self.is_es() || is_one_way || is_single_word(format),
                            "an image of this format must be `readonly` or `writeonly`"
                        );
                    }
                    None => {
                        let may_omit = !self.is_es() && qualifiers.memory & memory::WRITE_ONLY != 0
                            || self.has(only_with(EXT_shader_image_load_formatted));
                        require!(may_omit, "an image that can be read needs a format qualifier");
                    }
                }
                (&[Key::Location, Key::Binding, Key::Format], self.limits.image_units)
            }
            Type::Opaque(Opaque::AtomicCounter) => {
                require!(ty.instances() != UNSIZED, "an array of atomic counters needs a size");
                return self.place_counters(ty.instances(), qualifiers);
            }
            _ => (&[Key::Location], 0),
        };
        allow_only(&qualifiers.layout, allowed, "this uniform")?;
        check_binding(qualifiers, ty, units)
    }

    /// Gives `count` counters their offset (GLSL 4.60 §4.4.6).
    pub(super) fn place_counters(&mut self, count: u32, qualifiers: &mut Qualifiers) -> Result {
        allow_only(&qualifiers.layout, &[Key::Binding, Key::Offset], "an atomic counter")?;
        let binding = qualifiers.layout.get(Key::Binding).ok_or_else(|| error!("an atomic counter needs a binding"))?;
        check_binding(qualifiers, &Type::UINT, self.limits.counter_bindings)?;
        let next = self.counter_offsets.entry(binding).or_default();
        let offset = qualifiers.layout.get(Key::Offset).unwrap_or(*next);
        require!(offset.is_multiple_of(4), "an atomic counter's offset must be a multiple of 4");
        qualifiers.layout.set(Key::Offset, offset);
        // Where an array ends matters only if it is active, which the linker knows.
        require!(offset < self.limits.counter_buffer_bytes, "the atomic counter lies past the largest buffer");
        *next = offset.saturating_add(count.saturating_mul(4));
        Ok(())
    }

    /// Checks an input or an output, or a member of such a block. `ty` lacks any per-vertex dimension.
    pub(super) fn check_varying(&self, ty: &Type, qualifiers: &Qualifiers, is_member: bool) -> Result {
        let (stage, storage) = (self.stage(), qualifiers.storage);
        let subject = || format!("a {} shader's {}", stage_name(stage), storage.name());
        require!(stage != Stage::Compute, "a compute shader has no {}s of its own", storage.name());
        require!(!ty.contains(contents::BOOL), "{} cannot be `{ty}`", subject());
        let is_attribute = (stage, storage) == (Stage::Vertex, Storage::In);
        if ty.contains(contents::INTEGER) {
            let gate = if is_attribute { gates::INTEGERS.tolerated_since(120, 300) } else { gates::INTEGERS };
            self.language.need(gate, "an integer input or output")?;
        }
        let takes_patch =
            matches!((stage, storage), (Stage::TessControl, Storage::Out) | (Stage::TessEvaluation, Storage::In));
        require!(
            !qualifiers.patch || takes_patch && qualifiers.sampling.is_none(),
            "`patch` does not apply to {}",
            subject()
        );
        if qualifiers.invariant {
            self.check_invariant(storage)?;
        }
        let is_color = (stage, storage) == (Stage::Fragment, Storage::Out);
        let allowed: &[Key] = match storage {
            _ if is_color => &[Key::Location, Key::Component, Key::Index],
            Storage::Out => {
                &[Key::Location, Key::Component, Key::Stream, Key::XfbBuffer, Key::XfbOffset, Key::XfbStride]
            }
            _ => &[Key::Location, Key::Component],
        };
        allow_only(&qualifiers.layout, allowed, "this input or output")?;
        if qualifiers.layout.has(Key::Location) {
            let gate = if is_attribute || is_color { gates::ATTRIBUTE_LOCATIONS } else { gates::VARYING_LOCATIONS };
            self.language.need(gate, format_args!("a location on {}", subject()))?;
        }
        require!(
            qualifiers.layout.is_empty()
                || !qualifiers.has_legacy_storage
                || self.has(only_with(EXT_separate_shader_objects)),
            "`attribute` and `varying` take no layout qualifier"
        );
        require!(
            qualifiers.layout.has(Key::Location) || !qualifiers.layout.has(Key::Index),
            "`index` needs a `location`"
        );
        check_component(ty, qualifiers)?;
        if !is_attribute && !is_color {
            return self.check_interpolated(ty, qualifiers, is_member);
        }
        let is_interpolated = qualifiers.interpolation.is_some() || qualifiers.sampling.is_some();
        require!(!is_interpolated, "{} is not interpolated, and takes no such qualifier", subject());
        let barred = contents::STRUCT | if is_color { contents::MATRIX | contents::WIDE | contents::HANDLE } else { 0 };
        require!(!ty.contains(barred), "{} cannot be `{ty}`", subject());
        require!(!ty.element().is_array() || !self.is_es(), "{} cannot be an array of arrays", subject());
        if is_attribute && ty.is_array() {
            self.language.need(since(150, NEVER), "an array as a vertex input")?;
        }
        if ty.contains(contents::DOUBLE) {
            self.language.need(since(410, NEVER).or(ARB_vertex_attrib_64bit), "a double as a vertex input")?;
        }
        Ok(())
    }

    fn check_interpolated(&self, ty: &Type, qualifiers: &Qualifiers, is_member: bool) -> Result {
        if ty.contains(contents::STRUCT) {
            self.language.need(since(150, 300), "a structure as an input or output")?;
            require!(!qualifiers.has_legacy_storage, "a `varying` cannot be a structure");
        }
        // GLSL ES 3.20 §4.3.4, §4.3.6: between the two ends, the rule holds only for `patch` outside blocks.
        let is_at_end = matches!(self.stage(), Stage::Vertex | Stage::Fragment);
        if self.is_es() && (is_at_end || qualifiers.patch && !is_member) {
            let fields = ty.as_struct().into_iter().flat_map(|structure| &structure.fields);
            let mut parts = fields.map(|field| &field.ty).chain(ty.is_array().then(|| ty.element()));
            let is_nested = parts.any(|part| part.contains(contents::ARRAY | contents::STRUCT));
            require!(!is_nested, "in GLSL ES, arrays and structures cannot be nested in an input or output");
        }
        require!(
            qualifiers.interpolation.is_none()
                || !qualifiers.has_legacy_storage
                || self.has(only_with(EXT_gpu_shader4)),
            "`varying` takes no interpolation qualifier"
        );
        let is_interpolated = self.stage() == Stage::Fragment
            || self.stage() == Stage::Vertex && self.is_es() && self.language.version.number == 300;
        let needs_flat = is_interpolated && ty.contains(contents::INTEGER | contents::DOUBLE | contents::HANDLE);
        require!(
            !needs_flat || qualifiers.interpolation == Some(Interpolation::Flat),
            "`{ty}` cannot be interpolated, and must be `flat`"
        );
        Ok(())
    }

    /// GLSL 4.60 §4.8.1.
    pub(super) fn check_invariant(&self, storage: Storage) -> Result {
        let is_allowed = match (self.stage(), storage) {
            (Stage::Vertex, Storage::In) => false,
            (_, Storage::In) => !self.is_es() || self.language.version.number == 100,
            (Stage::Fragment, Storage::Out) => self.has(since(130, 100)),
            (_, storage) => storage == Storage::Out,
        };
        require!(is_allowed, "`invariant` applies only to what one stage passes to the next");
        Ok(())
    }

    pub(super) fn is_per_vertex(&self, qualifiers: &Qualifiers) -> bool {
        is_per_vertex(self.stage(), qualifiers)
    }

    /// Gives an array with one element for each vertex the size that the stage sets, once that is known.
    pub(super) fn size_per_vertex_array(&self, variable: &mut Variable) -> Result {
        let is_system_value = variable.builtin.is_some() && variable.block().is_none();
        if !variable.is_global || is_system_value || !self.is_per_vertex(&variable.qualifiers) {
            return Ok(());
        }
        let (name, storage) = (&variable.name, variable.qualifiers.storage);
        let Type::Array(element, declared) = &variable.ty else { fail!("per-vertex block `{name}` must be an array") };
        let sized_sibling = || {
            let is_sibling = |other: &&Variable| other.qualifiers.storage == storage && !other.qualifiers.patch;
            let mut lens = self
                .varyings
                .iter()
                .map(|&id| &self.unit[id])
                .filter(is_sibling)
                .filter_map(|other| other.ty.array_len());
            lens.find(|&len| len != UNSIZED && *declared != UNSIZED)
        };
        let Some(len) = per_vertex_len(self.stage(), storage, &self.unit.layout, self.limits).or_else(sized_sibling)
        else {
            let most = Primitive::TrianglesAdjacency;
            let fits = self.stage() != Stage::Geometry || *declared <= crate::link::vertex_count(most);
            require!(fits, "no input primitive has {declared} vertices");
            return Ok(());
        };
        require!(
            [UNSIZED, len].contains(declared),
            "`{name}` must have one element for each of {len} vertices, not {declared}"
        );
        require!(variable.usage.indexed_len <= len, "`{name}` is indexed past its {len} vertices");
        variable.ty = Type::Array(element.clone(), len);
        Ok(())
    }

    pub(super) fn size_per_vertex_arrays(&mut self) -> Result {
        for id in self.varyings.clone() {
            let mut variable = self.unit[id].clone();
            self.size_per_vertex_array(&mut variable)?;
            self.unit[id] = variable;
        }
        Ok(())
    }
}

/// Checks that every element of `ty` has a binding below `units`.
pub fn check_binding(qualifiers: &Qualifiers, ty: &Type, units: u32) -> Result {
    if let Some(binding) = qualifiers.layout.get(Key::Binding) {
        require!(binding + ty.instances().max(1) <= units, "binding {binding} is out of range: there are {units}");
    }
    Ok(())
}

/// GLSL 4.60 §4.4.1.
fn check_component(ty: &Type, qualifiers: &Qualifiers) -> Result {
    let Some(component) = qualifiers.layout.get(Key::Component) else { return Ok(()) };
    let vector = ty.innermost().numeric().filter(|numeric| !numeric.is_matrix());
    let vector = vector.ok_or_else(|| error!("`component` does not apply to `{ty}`"))?;
    let fits = component + Packing::Words.size(ty.innermost(), false) <= 4
        && (component as usize).is_multiple_of(vector.scalar.words());
    require!(fits, "`{ty}` cannot start at component {component}");
    Ok(())
}
