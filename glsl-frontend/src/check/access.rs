//! Parts of values: elements, fields and swizzles, and which expressions can be written (GLSL 4.60 §5.5 to §5.8).

use glsl_lang::ast;
use shader_ir::Stage;
use smallvec::SmallVec;

use super::Checker;
use crate::builtins::Binding;
use crate::language::gates;
use crate::log::{Result, error, fail, require};
use crate::qualifiers::{Storage, memory};
use crate::tree::{ExprId, ExprKind};
use crate::types::{Leaf, Packing, Scalar, Type, UNSIZED, contents};

const SWIZZLE_SETS: [&str; 3] = ["xyzw", "rgba", "stpq"];

impl Checker<'_> {
    /// The part of a constant `base` that starts at scalar `start`, or else `kind`.
    fn part(&mut self, base: ExprId, start: Option<u32>, kind: ExprKind, ty: Type) -> Result<ExprId> {
        let Some((bits, start)) = self.unit.constant(base).zip(start) else { return Ok(self.add(kind, ty)) };
        let part = ExprKind::Constant(bits[start as usize..][..ty.scalars() as usize].into());
        self.charge(ty.scalars() as usize)?;
        Ok(self.add(part, ty))
    }

    pub(super) fn field(&mut self, base: ExprId, index: usize) -> Result<ExprId> {
        let Type::Struct(structure) = self.unit[base].ty.clone() else { return Ok(base) };
        let start = Packing::Scalars.field(&structure, index, Leaf::default()).offset;
        self.part(base, Some(start), ExprKind::Field(base, index), structure.fields[index].ty.clone())
    }

    pub(super) fn selection_of(&mut self, base: &ast::Expr, name: &str) -> Result<ExprId> {
        let base = self.expression(base)?;
        match self.unit[base].ty {
            Type::Struct(ref structure) => {
                let index = structure.fields.iter().position(|field| field.name == name);
                self.field(base, index.ok_or_else(|| error!("`{}` has no member `{name}`", self.unit[base].ty))?)
            }
            Type::Numeric(vector) if !vector.is_matrix() => {
                if vector.is_scalar() {
                    self.language.need(gates::PACK_420, "a swizzle of a scalar")?;
                }
                let in_set = |set: &&str| {
                    name.chars().map(|letter| set[..vector.rows.into()].find(letter).map(|at| at as u8)).collect()
                };
                let components: Option<SmallVec<[u8; 4]>> = SWIZZLE_SETS.iter().find_map(in_set);
                let components = components.filter(|components| components.len() <= 4);
                let components =
                    components.ok_or_else(|| error!("`.{name}` is not a swizzle of `{}`", self.unit[base].ty))?;
                let ty = Type::vector(vector.scalar, components.len() as u8);
                let folded =
                    self.unit.constant(base).map(|bits| components.iter().map(|&at| bits[usize::from(at)]).collect());
                Ok(self.add(folded.map_or(ExprKind::Swizzle(base, components), ExprKind::Constant), ty))
            }
            ref ty => fail!("`{ty}` has no member `{name}`"),
        }
    }

    pub(super) fn index(&mut self, base: &ast::Expr, index: &ast::Expr) -> Result<ExprId> {
        let (base, index) = (self.expression(base)?, self.value(index)?);
        self.element(base, index)
    }

    pub(super) fn element(&mut self, base: ExprId, index: ExprId) -> Result<ExprId> {
        let ty = &self.unit[base].ty;
        let (element, len) = ty.indexed().ok_or_else(|| error!("`{ty}` cannot be indexed"))?;
        require!(self.unit[index].ty.is_index(), "an index must be an integer, not `{}`", self.unit[index].ty);
        // In SPIR-V, a constant index may be out of range as any other can.
        let is_checked =
            |&at: &u32| !self.has(gates::TRANSLATED) || at < len || len == UNSIZED && at.cast_signed() >= 0;
        let constant = self.unit.constant(index).map(|bits| bits[0] as u32).filter(is_checked);
        match constant {
            Some(at) => {
                require!(at.cast_signed() >= 0, "index {} is negative", at.cast_signed());
                require!(len == UNSIZED || at < len, "index {at} is past the end of `{ty}`");
                self.note_constant_index(base, at + 1)?;
            }
            None => self.note_dynamic_index(base)?,
        }
        let start = constant.map(|at| at.wrapping_mul(element.scalars()));
        self.part(base, start, ExprKind::Index(base, index), element)
    }

    /// An array with no size grows to hold its largest index (GLSL 4.60 §4.1.9).
    fn note_constant_index(&mut self, base: ExprId, len: u32) -> Result {
        if let ExprKind::Variable(id) = self.unit[base].kind
            && self.unit[id].qualifiers.storage == Storage::Uniform
        {
            let usage = &mut self.unit[id].usage;
            (usage.unindexed_uses, usage.indexed_len) = (usage.unindexed_uses - 1, usage.indexed_len.max(len));
            usage.indexed_elements |= 1_u64.unbounded_shl(len - 1);
        }
        let Some(root) = self.unit.root(base).filter(|_| self.unit[base].ty.array_len() == Some(UNSIZED)) else {
            return Ok(());
        };
        match self.unit[base].kind {
            ExprKind::Field(block, member) => {
                let name = self.unit[block].ty.as_struct().map_or("", |block| &block.fields[member].name);
                self.check_builtin_len(name, len)?;
                self.unit[root].usage.index_member(member, len);
            }
            _ => {
                self.check_builtin_len(&self.unit[root].name, len)?;
                let usage = &mut self.unit[root].usage;
                usage.indexed_len = usage.indexed_len.max(len);
            }
        }
        Ok(())
    }

    fn note_dynamic_index(&mut self, base: ExprId) -> Result {
        let (ty, root) = (&self.unit[base].ty, self.unit.root(base));
        let storage = root.map(|root| self.unit[root].qualifiers.storage);
        if ty.array_len() == Some(UNSIZED) {
            let is_whole = matches!(self.unit[base].kind, ExprKind::Variable(_));
            let is_output_patch = self.stage() == Stage::TessControl
                && is_whole
                && root.is_some_and(|root| self.is_per_vertex(&self.unit[root].qualifiers));
            let is_last_member = matches!(self.unit[base].kind, ExprKind::Field(block, member)
                if self.unit[block].ty.as_struct().is_some_and(|block| member + 1 == block.fields.len()));
            let is_in_buffer = storage == Some(Storage::Buffer) && is_last_member;
            require!(is_in_buffer || is_output_patch, "an array with no size needs a constant index");
        }
        // GLSL 1.10 and 1.20 allow any index on samplers, and so does GLSL ES 1.00 in loops.
        if matches!(ty.innermost(), Type::Opaque(crate::Opaque::Sampler(_))) && self.has(gates::V130) {
            let gate = gates::GPU_SHADER5.or(crate::extension::Extension::ARB_bindless_texture);
            self.language.need(gate, "a variable index on an array of samplers")?;
        }
        if storage == Some(Storage::Uniform) && ty.contains(contents::BLOCK) {
            self.language.need(gates::GPU_SHADER5, "a variable index on an array of uniform blocks")?;
        }
        if storage == Some(Storage::Buffer) && ty.contains(contents::BLOCK) {
            self.language.need(gates::DESKTOP, "a variable index on an array of storage blocks")?;
        }
        let is_color = self.stage() == Stage::Fragment && storage == Some(Storage::Out) && ty.is_array();
        if is_color && root.is_some_and(|root| self.unit[root].builtin.is_none()) {
            self.language.need(gates::DESKTOP.tolerated_since(110, 300), "a variable index on fragment outputs")?;
        }
        // A vector's component is picked without an array.
        if let Some(root) = root.filter(|_| ty.numeric().is_none_or(|numeric| numeric.is_matrix())) {
            self.unit[root].usage.is_indexed_dynamically = true;
        }
        Ok(())
    }

    pub(super) fn length(&mut self, base: &ast::Expr) -> Result<ExprId> {
        self.language.need(gates::V120, "`.length()`")?;
        let base = self.expression(base)?;
        let ty = &self.unit[base].ty;
        let (_, len) = ty.indexed().ok_or_else(|| error!("`{ty}` has no `.length()`"))?;
        if !ty.is_array() {
            self.language.need(gates::ANY_QUALIFIER_ORDER, "`.length()` of a vector or a matrix")?;
        }
        if len == UNSIZED {
            require!(self.has(gates::STORAGE_BLOCKS), "an array with no size has no `.length()`");
            return Ok(self.add(ExprKind::Length(base), Type::INT));
        }
        let len = self.literal(Scalar::I32, len.into());
        Ok(if self.unit[base].cost == u16::MAX { self.add(ExprKind::Sequence(base, len), Type::INT) } else { len })
    }

    /// The memory qualifiers of the variable and the members that `id` is reached through.
    pub(super) fn memory_of(&self, id: ExprId) -> u8 {
        self.unit.access_chain(id).fold(0, |bits, id| {
            bits | match self.unit[id].kind {
                ExprKind::Variable(variable) => self.unit[variable].qualifiers.memory,
                ExprKind::Field(base, index) => {
                    self.unit[base].ty.as_struct().map_or(0, |block| block.fields[index].qualifiers.memory)
                }
                _ => 0,
            }
        })
    }

    /// Checks that `target` is an l-value, and notes that its variable is written.
    pub(super) fn mark_written(&mut self, target: ExprId) -> Result {
        let root =
            self.unit.root(target).ok_or_else(|| error!("only a variable that is not `const` can be written"))?;
        let (variable, ty) = (&self.unit[root], &self.unit[target].ty);
        let (name, storage) = (variable.link_name(), variable.qualifiers.storage);
        require!(
            !matches!(storage, Storage::In | Storage::Uniform | Storage::Subroutine),
            "{} `{name}` cannot be written",
            storage.name()
        );
        require!(!variable.qualifiers.is_const, "constant `{name}` cannot be written");
        // On an image, the qualifier is about its texels.
        let is_image = ty.innermost().is_handle() && storage != Storage::Buffer;
        require!(
            is_image || self.memory_of(target) & memory::READ_ONLY == 0,
            "a `readonly` variable cannot be written"
        );
        require!(!ty.contains(contents::BLOCK) && !self.is_opaque(ty), "`{ty}` cannot be written");
        require!(!ty.contains(contents::UNSIZED_ARRAY), "an array with no size cannot be written as a whole");
        // The index that is applied to the variable itself.
        let mut outer_index = None;
        for id in self.unit.access_chain(target) {
            match &self.unit[id].kind {
                ExprKind::Swizzle(_, components) => {
                    let repeats = (1..components.len()).any(|at| components[..at].contains(&components[at]));
                    require!(!repeats, "a swizzle that repeats a component cannot be written");
                }
                ExprKind::Index(base, index) if matches!(self.unit[*base].kind, ExprKind::Variable(_)) => {
                    outer_index = Some(*index)
                }
                _ => {}
            }
        }
        if self.stage() == Stage::TessControl && self.is_per_vertex(&variable.qualifiers) && variable.is_global {
            let invocation =
                outer_index.and_then(|index| self.unit.root(index)).and_then(|index| self.unit[index].builtin);
            let is_own = invocation == Some(Binding::System(shader_ir::System::InvocationId));
            require!(
                is_own || self.has(gates::TRANSLATED),
                "per-vertex output `{name}` can be written only at `gl_InvocationID`"
            );
        }
        let element =
            outer_index.and_then(|index| self.unit.constant(index)).and_then(|bits| 1_u64.checked_shl(bits[0] as u32));
        let usage = &mut self.unit[root].usage;
        usage.is_written = true;
        usage.written_elements |= element.unwrap_or(u64::MAX);
        Ok(())
    }
}
