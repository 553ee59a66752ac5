//! Reconciles the declarations that several shaders have of one variable (GLSL 4.60 §4.3).

use rustc_hash::FxHashSet;

use crate::check::{check_value_size, key_name};
use crate::log::{Result, error, require};
use crate::qualifiers::{Key, Qualifiers, Storage};
use crate::tree::Variable;
use crate::types::{Field, Type, UNSIZED, contents};

/// The type that two declarations of one variable agree on. Either may leave sizes open.
pub fn common_type(first: &Type, second: &Type) -> Option<Type> {
    match (first, second) {
        _ if first == second => Some(first.clone()),
        (Type::Array(a, a_len), Type::Array(b, b_len)) if a_len == b_len || *a_len == UNSIZED || *b_len == UNSIZED => {
            Type::array(common_type(a, b)?, *a_len.max(b_len)).ok()
        }
        (Type::Struct(a), Type::Struct(b)) if a.is_block && a.name == b.name && a.fields.len() == b.fields.len() => {
            let field = |(a, b): (&Field, &Field)| {
                Some(Field { ty: common_type(&a.ty, &b.ty).filter(|_| a.name == b.name)?, ..a.clone() })
            };
            Type::structure(a.name.clone(), a.fields.iter().zip(&b.fields).map(field).collect::<Option<_>>()?, true)
                .ok()
        }
        _ => None,
    }
}

/// `ty` with the same dimensions around another type.
pub fn with_innermost(ty: &Type, innermost: Type) -> Result<Type> {
    match ty {
        Type::Array(element, len) => Type::array(with_innermost(element, innermost)?, *len),
        _ => Ok(innermost),
    }
}

/// Gives each array that has no size one that holds its largest index, and checks the others against theirs.
pub fn close_sizes(variable: &mut Variable) -> Result {
    fn close(ty: &Type, indexed_len: u32, name: &str) -> Result<Type> {
        let Type::Array(element, len) = ty else { return Ok(ty.clone()) };
        require!(*len == UNSIZED || *len >= indexed_len, "`{name}` is indexed past its size, {len}");
        Type::array(Type::clone(element), (*len).max(indexed_len).max(1))
    }

    if let Some(block) = variable.block() {
        let indexed_lens = variable.usage.indexed_member_lens.iter().copied().chain(std::iter::repeat(0));
        let is_buffer = variable.qualifiers.storage == Storage::Buffer;
        let field = |(index, (field @ Field { name, ty, .. }, len)): (usize, (&Field, u32))| {
            // The last member of a buffer block takes its size from the buffer.
            if is_buffer && index + 1 == block.fields.len() {
                return Ok(field.clone());
            }
            require!(
                !is_buffer || len > 0 || ty.array_len() != Some(UNSIZED),
                "buffer member `{name}` needs an array size"
            );
            Ok(Field { ty: close(ty, len, name)?, ..field.clone() })
        };
        let fields = block.fields.iter().zip(indexed_lens).enumerate().map(field).collect::<Result<_>>()?;
        variable.ty = with_innermost(&variable.ty, Type::structure(block.name.clone(), fields, true)?)?;
    }
    variable.ty = close(&variable.ty, variable.usage.indexed_len, &variable.name)?;
    if variable.qualifiers.storage == Storage::Buffer { Ok(()) } else { check_value_size(&variable.ty) }
}

/// Adds what another shader says about a global variable.
pub fn merge_variable(merged: &mut Variable, other: &Variable) -> Result {
    let name = merged.link_name().clone();
    let (first, second) = (&merged.qualifiers, &other.qualifiers);
    let ty = common_type(&merged.ty, &other.ty);
    let ty =
        ty.ok_or_else(|| error!("`{name}` is declared in different ways, as `{}` and as `{}`", merged.ty, other.ty))?;
    let disagreement = |what: &str| error!("the declarations of `{name}` disagree on {what}");
    if let (Some(a), Some(b)) = (merged.block(), other.block()) {
        let effective = |block: &Variable, field: &Field| {
            let mut qualifiers = field.qualifiers.clone();
            let inherited = block.qualifiers.layout.get(Key::RowMajor);
            let is_row_major = qualifiers.layout.get(Key::RowMajor).or(inherited) == Some(1);
            qualifiers.layout.set(Key::RowMajor, (is_row_major && field.ty.contains(contents::MATRIX)).into());
            Qualifiers { storage: Storage::Private, precision: None, ..qualifiers }
        };
        let layouts = [first, second].map(|qualifiers| qualifiers.layout.get(Key::BlockLayout).unwrap_or(0));
        let names_agree = merged.name.is_empty() == other.name.is_empty()
            && (merged.name == other.name || !first.storage.is_varying());
        let members_agree = a.fields.iter().zip(&b.fields).all(|(a, b)| effective(merged, a) == effective(other, b));
        if !members_agree || layouts[0] != layouts[1] || !names_agree {
            return Err(disagreement("the block's qualifiers or its instance name"));
        }
    }
    let essence = |q: &Qualifiers| {
        (q.storage, q.is_const, q.interpolation, q.sampling, q.patch, q.invariant, q.precision, q.memory)
    };
    let is_implicit = merged.builtin.is_some() && !(merged.is_redeclared && other.is_redeclared);
    if essence(first) != essence(second) && !is_implicit {
        return Err(disagreement("its qualifiers"));
    }
    // GLSL 4.60 §4.4.1.3, §4.4.2.3: every shader that uses one of these must redeclare it in the same way.
    if name == "gl_FragCoord" && (first.layout != second.layout || merged.is_redeclared != other.is_redeclared)
        || name == "gl_FragDepth" && first.layout != second.layout && merged.usage.is_written && other.usage.is_written
    {
        return Err(disagreement("its layout"));
    }
    if merged.has_initializer && other.has_initializer && (merged.value.is_none() || merged.value != other.value) {
        return Err(disagreement("its initializer"));
    }
    let mut layout = second.layout.clone();
    if let Some(row_major) = first.layout.get(Key::RowMajor) {
        layout.set(Key::RowMajor, row_major);
    }
    let qualifiers = &mut merged.qualifiers;
    qualifiers.layout.merge(&layout).map_err(|key| disagreement(&key_name(key)))?;
    qualifiers.interpolation = qualifiers.interpolation.or(second.interpolation);
    qualifiers.invariant |= second.invariant;
    merged.ty = ty;
    merged.value = merged.value.take().or_else(|| other.value.clone());
    merged.has_initializer |= other.has_initializer;
    merged.is_redeclared |= other.is_redeclared;
    merged.usage.merge(&other.usage);
    Ok(())
}

/// GLSL 4.60 §4.3.9: a buffer's last member that has no size is sized at run time, and so takes none from another stage.
pub fn check_runtime_sizes_match(first: &Variable, second: &Variable) -> Result {
    let is_runtime_sized = |variable: &Variable| {
        let last = variable.block().and_then(|block| block.fields.last());
        variable.qualifiers.storage == Storage::Buffer && last.is_some_and(|last| last.ty.array_len() == Some(UNSIZED))
    };
    require!(
        is_runtime_sized(first) == is_runtime_sized(second),
        "the declarations of `{}` disagree on whether its last member has a size",
        first.link_name()
    );
    Ok(())
}

/// GLSL ES 3.20 §9.2: what two stages' declarations of a uniform or a block must share, beyond desktop GLSL's rules.
pub fn check_es_match(first: &Variable, second: &Variable) -> Result {
    fn precisions_agree(first: &Type, second: &Type) -> bool {
        let Some((first, second)) = first.innermost().as_struct().zip(second.innermost().as_struct()) else {
            return true;
        };
        let agree = |(a, b): (&Field, &Field)| {
            a.qualifiers.precision == b.qualifiers.precision && precisions_agree(&a.ty, &b.ty)
        };
        first.fields.iter().zip(&second.fields).all(agree)
    }

    let name = first.link_name();
    if first.block().is_some() {
        let is_row_major = |block: &Variable| block.qualifiers.layout.get(Key::RowMajor) == Some(1);
        require!(is_row_major(first) == is_row_major(second), "the declarations of `{name}` disagree on `row_major`");
        require!(first.ty == second.ty, "the declarations of `{name}` disagree on its members or its size");
    } else {
        require!(
            precisions_agree(&first.ty, &second.ty),
            "the declarations of `{name}` disagree on a member's precision"
        );
    }
    Ok(())
}

/// Checks that the members of blocks without an instance name clash with no other variable.
pub fn check_member_names<'a>(variables: impl Iterator<Item = &'a Variable>) -> Result {
    let mut names = FxHashSet::default();
    for variable in variables {
        let members = variable.block().filter(|_| variable.name.is_empty()).into_iter().flat_map(|block| &block.fields);
        for name in members.map(|field| &field.name).chain(variable.block().is_none().then_some(&variable.name)) {
            require!(names.insert(name), "`{name}` is declared both in a block and outside it");
        }
    }
    Ok(())
}
