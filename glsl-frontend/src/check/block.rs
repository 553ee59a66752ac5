//! Interface blocks (GLSL 4.60 §4.3.9).

use glsl_lang::ast;
use lang_util::SmolStr;
use shader_ir::Stage;

use super::Checker;
use super::interface::check_binding;
use super::layout::{allow_only, check_block_layout};
use super::scope::{Namespace, Symbol, check_name};
use super::type_specifier::defines_struct;
use crate::extension::Extension::ARB_enhanced_layouts;
use crate::language::{gates, since};
use crate::link::block_packing;
use crate::log::{Result, fail, require};
use crate::qualifiers::{BlockLayout, Key, Qualifiers, Storage};
use crate::tree::Variable;
use crate::types::{Field, Leaf, Type, UNSIZED, contents};

impl Checker<'_> {
    pub(super) fn interface_block(&mut self, block: &ast::Block) -> Result {
        require!(self.scopes.is_global(), "a block must be declared outside functions");
        let name = &block.name.0;
        let mut qualifiers = self.qualifiers(Some(&block.qualifier))?;
        self.check_block_qualifiers(&mut qualifiers)?;
        let is_builtin = name == "gl_PerVertex";
        let mut fields = self.fields(&block.fields, |checker, field, specifier| {
            // ARB_uniform_buffer_object has no such rule.
            require!(
                !defines_struct(specifier) || !checker.has(since(140, 100)),
                "a structure cannot be defined inside a block"
            );
            if !is_builtin {
                check_name(&field.name)?;
            }
            checker.check_member(field, &qualifiers)
        })?;
        if qualifiers.storage == Storage::Out {
            self.settle_block_feedback(&mut qualifiers.layout, &mut fields)?;
        }
        let instance = block.identifier.as_ref().map_or_else(SmolStr::default, |instance| instance.ident.0.clone());
        let dimensions = block.identifier.as_ref().and_then(|instance| instance.array_spec.as_ref());
        self.check_member_places(&fields, &qualifiers, dimensions.is_some())?;
        // Once any member has a location they all count from zero, so the first must start where the block does.
        if fields.iter().any(|field| field.qualifiers.layout.has(Key::Location)) {
            fields[0].qualifiers.layout.inherit(&qualifiers.layout, &[Key::Location]);
        }
        let ty = Type::structure(name.clone(), fields, true)?;
        let ty = self.with_dimensions(ty, dimensions)?;
        let namespace = Namespace::Blocks(qualifiers.storage);
        require!(self.scopes.get(namespace, name).is_none(), "block `{name}` is already declared");
        self.scopes.set(namespace, name, Symbol::Block);
        let variable = Variable::new(instance, ty, qualifiers, true);
        if is_builtin {
            return self.redeclare_per_vertex(variable);
        }
        check_name(name)?;
        self.declare_block(name, variable)
    }

    fn declare_block(&mut self, name: &SmolStr, mut variable: Variable) -> Result {
        self.size_per_vertex_array(&mut variable)?;
        let Variable { name: instance, ty, qualifiers, .. } = variable.clone();
        let is_uniform = qualifiers.storage == Storage::Uniform;
        check_binding(
            &qualifiers,
            &ty,
            if is_uniform { self.limits.uniform_bindings } else { self.limits.storage_bindings },
        )?;
        let inner_lacks_size = std::iter::successors(Some(ty.element()), |ty| ty.is_array().then(|| ty.element()))
            .any(|ty| ty.array_len() == Some(UNSIZED));
        let needs_size = self.is_es() || is_uniform && self.language.version.number < 430;
        let lacks_size = ty.array_len() == Some(UNSIZED) && needs_size && !self.is_per_vertex(&qualifiers);
        require!(!inner_lacks_size && !lacks_size, "the array of block `{name}` needs a size");
        if !qualifiers.storage.is_varying() && ty.element().is_array() {
            self.language.need(gates::DESKTOP, "an array of arrays of blocks")?;
        }
        // A block's name is reserved at global scope for other blocks. Shaders also give it to its instance or a member.
        let members = ty.as_struct().filter(|_| instance.is_empty()).into_iter().flat_map(|block| &block.fields);
        let is_reused = members.map(|field| &field.name).chain([&instance]).any(|other| other == name);
        let is_reserved = matches!(self.scopes.get(Namespace::Ordinary, name), Some(Symbol::Block));
        if !(is_reserved || is_reused && self.language.is_lenient && !self.is_es()) {
            self.declare(name, Symbol::Block)?;
        }
        let id = self.add_variable(variable)?;
        if !instance.is_empty() {
            self.language.need(since(150, 300), "an instance name on a block")?;
            return self.declare(&instance, Symbol::Variable(id));
        }
        let mut fields = ty.as_struct().into_iter().flat_map(|block| &block.fields).enumerate();
        fields.try_for_each(|(index, field)| self.declare(&field.name, Symbol::Member(id, index)))
    }

    fn check_block_qualifiers(&self, qualifiers: &mut Qualifiers) -> Result {
        use Key::*;
        let storage = qualifiers.storage;
        let (gate, allowed): (_, &[Key]) = match (storage, self.stage()) {
            _ if qualifiers.has_legacy_storage => fail!("a block cannot be `attribute` or `varying`"),
            (Storage::Uniform, _) => (gates::UNIFORM_BLOCKS, &[BlockLayout, RowMajor, Binding, Align]),
            (Storage::Buffer, _) => (gates::STORAGE_BLOCKS, &[BlockLayout, RowMajor, Binding, Align]),
            (Storage::In, Stage::Vertex) => fail!("a vertex shader's inputs cannot be in a block"),
            (Storage::Out, Stage::Fragment) => fail!("a fragment shader's outputs cannot be in a block"),
            (Storage::In, _) => (gates::INTERFACE_BLOCKS, &[Location]),
            (Storage::Out, _) => (gates::INTERFACE_BLOCKS, &[Location, Stream, XfbBuffer, XfbOffset, XfbStride]),
            _ => fail!("a block must be `uniform`, `buffer`, `in` or `out`"),
        };
        self.language.need(gate, "this kind of block")?;
        allow_only(&qualifiers.layout, allowed, "this block")?;
        if !self.has(gates::TRANSLATED) {
            check_block_layout(&qualifiers.layout, storage)?;
        }
        self.check_layout_limits(&qualifiers.layout)?;
        let has_other = qualifiers.interpolation.is_some() || qualifiers.sampling.is_some() || qualifiers.invariant;
        let has_other =
            has_other || qualifiers.is_const || qualifiers.precision.is_some() || qualifiers.subroutine.is_some();
        require!(!has_other, "this qualifier applies to a block's members, not to the block");
        require!(qualifiers.memory == 0 || storage == Storage::Buffer, "only a buffer block takes memory qualifiers");
        require!(!qualifiers.patch || storage.is_varying(), "`patch` applies only to inputs and outputs");
        if qualifiers.layout.has(Location) {
            self.language.need(gates::VARYING_LOCATIONS.or(ARB_enhanced_layouts), "a location on a block")?;
        }
        if let Some(defaults) = self.default_layouts.get(&storage) {
            qualifiers.layout.inherit(defaults, &[BlockLayout, RowMajor, Stream]);
        }
        Ok(())
    }

    fn check_member(&self, field: &mut Field, block: &Qualifiers) -> Result {
        let Field { name, ty, qualifiers } = field;
        let storage = block.storage;
        let repeats_storage =
            [Storage::Private, storage].contains(&qualifiers.storage) && !qualifiers.has_legacy_storage;
        require!(
            repeats_storage && !qualifiers.is_const,
            "member `{name}` must have its block's storage qualifier, or none"
        );
        require!(!self.is_opaque(ty), "member `{name}` cannot be opaque");
        self.take_image_format(ty, qualifiers)?;
        require!(!ty.element().contains(contents::UNSIZED_ARRAY), "member `{name}` needs an array size");
        require!(
            qualifiers.memory == 0 || storage == Storage::Buffer || ty.contains(contents::IMAGE),
            "member `{name}` takes no memory qualifier"
        );
        self.check_layout_limits(&qualifiers.layout)?;
        qualifiers.storage = storage;
        qualifiers.memory |= block.memory;
        qualifiers.patch |= block.patch;
        if storage.is_varying() {
            if qualifiers.layout.has(Key::Location) {
                self.language.need(since(440, 320).or(ARB_enhanced_layouts), "a location on a member")?;
            }
            let stream = block.layout.get(Key::Stream).unwrap_or(0);
            require!(
                qualifiers.layout.get(Key::Stream).is_none_or(|own| own == stream),
                "member `{name}` must be in its block's stream"
            );
            return self.check_varying(ty, qualifiers, true);
        }
        require!(!qualifiers.describes_varying(), "member `{name}` has a qualifier that only inputs and outputs take");
        allow_only(
            &qualifiers.layout,
            &[Key::RowMajor, Key::Offset, Key::Align, Key::ArrayStride, Key::MatrixStride],
            "a member of this block",
        )?;
        qualifiers.layout.inherit(&block.layout, &[Key::Align]);
        if qualifiers.layout.has(Key::Offset) || qualifiers.layout.has(Key::Align) {
            self.language.need(gates::ENHANCED_LAYOUTS, "an offset on a member")?;
            let standard = [BlockLayout::Std140, BlockLayout::Std430].map(|layout| Some(layout as u32));
            require!(
                standard.contains(&block.layout.get(Key::BlockLayout)),
                "`offset` and `align` need `std140` or `std430`"
            );
        }
        Ok(())
    }

    /// Checks what depends on the order of the members: open sizes, offsets and locations.
    fn check_member_places(&self, fields: &[Field], block: &Qualifiers, is_array: bool) -> Result {
        for (index, field) in fields.iter().enumerate().filter(|(_, field)| field.ty.array_len() == Some(UNSIZED)) {
            let is_open = block.storage == Storage::Buffer && index + 1 == fields.len() || !self.is_es();
            require!(is_open, "member `{}` needs an array size", field.name);
        }
        if block.storage.is_varying() {
            let located = fields.iter().filter(|field| field.qualifiers.layout.has(Key::Location)).count();
            let is_complete = block.layout.has(Key::Location) || located == 0 || located == fields.len();
            require!(is_complete, "either the block or all its members must have a location");
            require!(
                located == 0 || !is_array || self.is_per_vertex(block),
                "members of an array of blocks take no location"
            );
            return Ok(());
        }
        // SPIR-V lists members in any order.
        if self.has(gates::TRANSLATED) {
            return Ok(());
        }
        let packing = block_packing(block);
        let mut end = 0_u32;
        for field in fields {
            let row_major = Leaf::default().qualified(block).qualified(&field.qualifiers).row_major;
            let (layout, alignment) = (&field.qualifiers.layout, packing.alignment(&field.ty, row_major));
            if let Some(offset) = layout.get(Key::Offset) {
                require!(offset % alignment == 0, "the offset of `{}` must be a multiple of {alignment}", field.name);
                require!(offset >= end, "member `{}` overlaps the one before it", field.name);
                end = offset;
            }
            let start = end.checked_next_multiple_of(alignment.max(layout.get(Key::Align).unwrap_or(1)));
            end = start.unwrap_or(u32::MAX).saturating_add(packing.size(&field.ty, row_major));
        }
        Ok(())
    }
}
