//! Declarations that change a variable that exists: sizes, invariance, and what built-ins allow (GLSL 4.60 §7.1).

use lang_util::SmolStr;
use shader_ir::Stage;

use shader_ir::System;

use super::Checker;
use super::layout::allow_only;
use super::scope::{Namespace, Symbol, check_name};
use crate::builtins::{self, Binding};
use crate::extension::Extension::*;
use crate::language::{NEVER, gates, since};
use crate::log::{Result, error, fail, require};
use crate::qualifiers::{Key, Qualifiers, Storage};
use crate::tree::{Variable, VariableId};
use crate::types::{Field, Type, UNSIZED};

impl Checker<'_> {
    /// Checks `invariant name;` or `precise name;`.
    pub(super) fn requalify(&mut self, name: &SmolStr, added: &Qualifiers) -> Result {
        let bare = Qualifiers { invariant: added.invariant, precise: added.precise, ..Qualifiers::default() };
        require!(*added == bare, "a type is missing before `{name}`");
        let (Symbol::Variable(id) | Symbol::Member(id, _)) = self.resolve(name)? else {
            fail!("`{name}` is not a variable")
        };
        require!(!self.unit[id].usage.is_used, "`{name}` cannot be redeclared after it is used");
        let is_here = self.scopes.get_here(Namespace::Ordinary, name).is_some();
        require!(is_here, "`{name}` can be redeclared only in its own scope");
        if added.invariant {
            require!(self.scopes.is_global(), "`invariant` must be declared outside functions");
            require!(!(self.is_es() && name == "gl_FrontFacing"), "`{name}` cannot be invariant");
            self.check_invariant(self.unit[id].qualifiers.storage)?;
            self.unit[id].qualifiers.invariant = true;
        }
        Ok(())
    }

    /// Applies `new` to the variable that it redeclares, if it does.
    pub(super) fn redeclare(&mut self, new: &Variable) -> Result<Option<VariableId>> {
        let name = &new.name;
        let symbol = match self.scopes.get_here(Namespace::Ordinary, name) {
            None if name.starts_with("gl_") && new.is_global => {
                Some(self.resolve(name).or_else(|cause| check_name(name).and(Err(cause)))?)
            }
            symbol => symbol.cloned(),
        };
        let Some(Symbol::Variable(id)) = symbol else { return Ok(None) };
        let old = &self.unit[id];
        let gives_size =
            old.ty.array_len() == Some(UNSIZED) && new.ty.is_array() && old.ty.element() == new.ty.element();
        if old.builtin.is_none() && !gives_size {
            return Ok(None);
        }
        require!(gives_size || old.ty == new.ty, "`{name}` is `{}` and cannot be redeclared as `{}`", old.ty, new.ty);

        // What is fetched from the framebuffer is redeclared with no storage qualifier.
        let is_fetched =
            matches!(old.builtin, Some(Binding::LastColors | Binding::System(System::LastDepth | System::LastStencil)));
        let storage = if is_fetched { Storage::Private } else { old.qualifiers.storage };
        require!(
            (storage, old.qualifiers.is_const) == (new.qualifiers.storage, new.qualifiers.is_const),
            "`{name}` cannot be redeclared with another storage qualifier"
        );
        if old.builtin.is_some()
            && let Err(breach) = self.check_builtin_redeclaration(old, new, gives_size)
        {
            return if self.tolerates_repeat(new) { Ok(Some(id)) } else { Err(breach) };
        }
        self.apply_redeclaration(id, &new.ty, &new.qualifiers)?;
        Ok(Some(id))
    }

    /// Whether a declaration that only repeats a built-in variable's type and storage is passed over.
    fn tolerates_repeat(&self, new: &Variable) -> bool {
        let is_per_vertex = matches!(new.name.as_str(), "gl_Position" | "gl_PointSize");
        let is_allowed = self.language.workarounds.redeclares_builtins || is_per_vertex && self.has(since(NEVER, 310));
        self.language.is_lenient && is_allowed && new.qualifiers.layout.is_empty()
    }

    fn check_builtin_redeclaration(&self, old: &Variable, new: &Variable, gives_size: bool) -> Result {
        let name = &new.name;
        let is_color =
            name.ends_with("Color") && name != "gl_FragColor" && matches!(old.builtin, Some(Binding::Varying(_)));
        let (gate, allowed): (_, &[Key]) = match name.as_str() {
            "gl_FragCoord" => {
                (since(150, NEVER).or(ARB_fragment_coord_conventions), &[Key::OriginUpperLeft, Key::PixelCenterInteger])
            }
            "gl_FragDepth" => {
                (since(420, NEVER).or(ARB_conservative_depth).or(AMD_conservative_depth), &[Key::DepthLayout])
            }
            "gl_LastFragData" => (gates::FETCH, &[Key::Noncoherent]),
            "gl_LastFragDepthARM" | "gl_LastFragStencilARM" => (gates::ALWAYS, &[]),
            "gl_Position" | "gl_PointSize" if new.qualifiers.invariant => (gates::ALWAYS, &[]),
            _ if is_color => (gates::V130, &[]),
            _ if gives_size => (gates::ALWAYS, &[]),
            _ => fail!("`{name}` cannot be redeclared"),
        };
        self.language.need(gate, format_args!("a redeclaration of `{name}`"))?;
        allow_only(&new.qualifiers.layout, allowed, name)?;
        let is_in_block =
            builtins::is_per_vertex_member(name) && self.unit.per_vertex_members(old.qualifiers.storage).is_some();
        require!(!is_in_block, "`{name}` is already redeclared in `gl_PerVertex`");
        if !allowed.is_empty() {
            require!(old.is_redeclared || !old.usage.is_used, "`{name}` must be redeclared before it is used");
            require!(
                !old.is_redeclared || old.qualifiers.layout == new.qualifiers.layout,
                "`{name}` is redeclared with different layouts"
            );
        }
        Ok(())
    }

    fn apply_redeclaration(&mut self, id: VariableId, ty: &Type, qualifiers: &Qualifiers) -> Result {
        let old = &self.unit[id];
        if let Some(len) = ty.array_len().filter(|&len| len != UNSIZED) {
            require!(len >= old.usage.indexed_len, "`{}` is already indexed past the size {len}", old.name);
            self.check_builtin_len(&old.name, len)?;
        }
        let mut variable = Variable { ty: ty.clone(), is_redeclared: true, ..old.clone() };
        if variable.builtin.is_some() {
            variable.qualifiers.interpolation = qualifiers.interpolation;
            variable.qualifiers.sampling = qualifiers.sampling;
            variable.qualifiers.layout = qualifiers.layout.clone();
        }
        variable.qualifiers.invariant |= qualifiers.invariant;
        self.size_per_vertex_array(&mut variable)?;
        self.unit[id] = variable;
        Ok(())
    }

    /// Checks the size of a built-in array that the shader sizes, by a redeclaration or by an index.
    pub(super) fn check_builtin_len(&self, name: &str, len: u32) -> Result {
        if let Some(most) = builtins::max_len(name, self.limits) {
            require!(len <= most, "`{name}` can have at most {most} elements");
        }
        Ok(())
    }

    pub(super) fn redeclare_per_vertex(&mut self, mut block: Variable) -> Result {
        let storage = block.qualifiers.storage;
        let instance = match (storage, self.stage()) {
            (Storage::In, Stage::TessControl | Stage::TessEvaluation | Stage::Geometry) => "gl_in",
            (Storage::Out, Stage::TessControl) => "gl_out",
            (Storage::Out, Stage::Vertex | Stage::TessEvaluation | Stage::Geometry) => "",
            _ => fail!("this stage has no such `gl_PerVertex` block"),
        };
        require!(block.name == instance, "this `gl_PerVertex` must have the instance name `{instance}`");
        let mut given = block.block().map(|members| members.fields.clone()).unwrap_or_default();
        // The extensions that let earlier stages choose a layer and a viewport put those outputs in the block.
        let may_route = instance.is_empty() && self.stage() != Stage::Geometry;
        for field in
            given.extract_if(.., |field| may_route && matches!(field.name.as_str(), "gl_Layer" | "gl_ViewportIndex"))
        {
            require!(field.ty == Type::INT, "`{}` is `int` and cannot be redeclared as `{}`", field.name, field.ty);
            self.resolve(&field.name)?;
        }
        let fields = given.into_iter().map(|field| self.per_vertex_member(field)).collect::<Result<Vec<Field>>>()?;
        let is_in_use = |variable: &Variable| {
            let is_part = if instance.is_empty() {
                builtins::is_per_vertex_member(&variable.name)
            } else {
                variable.name == instance
            };
            is_part && variable.qualifiers.storage == storage
        };
        require!(
            !self.unit.variables.iter().any(is_in_use),
            "`gl_PerVertex` must be redeclared before its members are used"
        );
        self.unit.per_vertex_blocks.push((storage, fields.iter().map(|field| field.name.clone()).collect()));
        if instance.is_empty() {
            return fields.iter().try_for_each(|field| match self.resolve(&field.name)? {
                Symbol::Variable(id) => {
                    let mut qualifiers = field.qualifiers.clone();
                    qualifiers.layout.take(Key::Slot);
                    qualifiers.layout.inherit(&block.qualifiers.layout, &[Key::Stream]);
                    self.apply_redeclaration(id, &field.ty, &qualifiers)
                }
                _ => Ok(()),
            });
        }
        let len = block.ty.array_len().filter(|_| !block.ty.element().is_array());
        let len = len.ok_or_else(|| error!("`{instance}` must be an array of one dimension"))?;
        block.ty = Type::array(Type::structure(SmolStr::new_static("gl_PerVertex"), fields, true)?, len)?;
        block.builtin = Some(Binding::PerVertex);
        block.is_redeclared = true;
        self.size_per_vertex_array(&mut block)?;
        let name = block.name.clone();
        let id = self.add_variable(block)?;
        self.scopes.set_global(&name, Symbol::Variable(id));
        Ok(())
    }

    /// Checks a member of a redeclared `gl_PerVertex`, and gives it its slot.
    fn per_vertex_member(&self, mut field: Field) -> Result<Field> {
        let name = &field.name;
        let known = builtins::per_vertex_fields(&self.language).into_iter().find(|known| known.name == *name);
        let known = known.ok_or_else(|| error!("`{name}` is not a member of `gl_PerVertex`"))?;
        let is_same = known.ty.is_array() == field.ty.is_array() && known.ty.element() == field.ty.element();
        require!(is_same, "`{name}` is `{}` and cannot be redeclared as `{}`", known.ty, field.ty);
        self.check_builtin_len(name, field.ty.array_len().unwrap_or(0))?;
        field.qualifiers.layout.inherit(&known.qualifiers.layout, &[Key::Slot]);
        Ok(field)
    }
}
