//! Reads a declaration's qualifiers, and checks their number and order (GLSL 4.60 §4.3 to §4.11).

use glsl_lang::ast::{self, StorageQualifierData as Word, TypeQualifierSpecData as Spec};
use shader_ir::{Interpolation, Sampling, Stage};

use super::Checker;
use super::subroutine::plain_name;
use crate::extension::Extension::EXT_gpu_shader4;
use crate::language::{FRAGMENT, GEOMETRY, VERTEX, gates, since};
use crate::log::{Result, require};
use crate::qualifiers::{Precision, Qualifiers, Storage, memory};
use crate::syntax::INVARIANT_MARKER;

/// The order that qualifiers must have before GLSL 4.20.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Precise,
    Invariant,
    /// These two may come in either order.
    LayoutOrInterpolation,
    Const,
    Auxiliary,
    Storage,
    Precision,
}

fn set_once<T>(slot: &mut Option<T>, value: T, kind: &str) -> Result {
    require!(slot.replace(value).is_none(), "there is more than one {kind} qualifier");
    Ok(())
}

fn raise_once(flag: &mut bool, word: &str) -> Result {
    require!(!std::mem::replace(flag, true), "`{word}` is repeated");
    Ok(())
}

pub fn precision_of(qualifier: &ast::PrecisionQualifier) -> Precision {
    match **qualifier {
        ast::PrecisionQualifierData::Low => Precision::Low,
        ast::PrecisionQualifierData::Medium => Precision::Medium,
        ast::PrecisionQualifierData::High => Precision::High,
    }
}

fn is_invariant(layout: &ast::LayoutQualifier) -> bool {
    let first = layout.ids.first().map(|id| &**id);
    matches!(first, Some(ast::LayoutQualifierSpecData::Identifier(name, _)) if name.0 == INVARIANT_MARKER)
}

impl Checker<'_> {
    pub(super) fn qualifiers(&mut self, syntax: Option<&ast::TypeQualifier>) -> Result<Qualifiers> {
        let mut qualifiers = Qualifiers::default();
        let (mut highest, mut layouts) = (Rank::Precise, Vec::new());
        for spec in syntax.iter().flat_map(|syntax| &syntax.qualifiers) {
            let rank = match &**spec {
                Spec::Layout(layout) if !is_invariant(layout) => {
                    layouts.push(layout);
                    Some(Rank::LayoutOrInterpolation)
                }
                Spec::Layout(_) | Spec::Invariant => {
                    raise_once(&mut qualifiers.invariant, "invariant").map(|()| Some(Rank::Invariant))?
                }
                Spec::Precise => raise_once(&mut qualifiers.precise, "precise").map(|()| Some(Rank::Precise))?,
                Spec::Precision(precision) => {
                    set_once(&mut qualifiers.precision, precision_of(precision), "precision")?;
                    Some(Rank::Precision)
                }
                Spec::Interpolation(interpolation) => {
                    let interpolation = match **interpolation {
                        ast::InterpolationQualifierData::Smooth => Interpolation::Perspective,
                        ast::InterpolationQualifierData::Flat => Interpolation::Flat,
                        ast::InterpolationQualifierData::NoPerspective => Interpolation::Linear,
                    };
                    set_once(&mut qualifiers.interpolation, interpolation, "interpolation")?;
                    Some(Rank::LayoutOrInterpolation)
                }
                Spec::Storage(word) => self.storage_word(word, &mut qualifiers)?,
            };
            if rank.is_some_and(|rank| rank < highest) {
                self.language.need(gates::ANY_QUALIFIER_ORDER.or(EXT_gpu_shader4), "this order of qualifiers")?;
            }
            highest = highest.max(rank.unwrap_or(highest));
        }
        if layouts.len() > 1 {
            self.language.need(gates::ANY_QUALIFIER_ORDER, "a second layout qualifier")?;
        }
        for layout in layouts {
            self.read_layout(layout, &mut qualifiers)?;
        }
        Ok(qualifiers)
    }

    /// Gives no rank for words that may stand anywhere.
    fn storage_word(&self, word: &Word, qualifiers: &mut Qualifiers) -> Result<Option<Rank>> {
        let mut memory = |bit: u8| {
            qualifiers.memory |= bit;
            Ok(None)
        };
        let auxiliary = |result: Result| result.map(|()| Some(Rank::Auxiliary));
        let storage = match word {
            Word::Coherent => return memory(memory::COHERENT),
            Word::Volatile => return memory(memory::VOLATILE),
            Word::Restrict => return memory(memory::RESTRICT),
            Word::ReadOnly => return memory(memory::READ_ONLY),
            Word::WriteOnly => return memory(memory::WRITE_ONLY),
            Word::Const => return raise_once(&mut qualifiers.is_const, "const").map(|()| Some(Rank::Const)),
            Word::Centroid => return auxiliary(set_once(&mut qualifiers.sampling, Sampling::Centroid, "auxiliary")),
            Word::Sample => return auxiliary(set_once(&mut qualifiers.sampling, Sampling::Sample, "auxiliary")),
            Word::Patch => return auxiliary(raise_once(&mut qualifiers.patch, "patch")),
            Word::Subroutine(types) => {
                let names = types.iter().map(|ty| plain_name(ty).cloned().unwrap_or_default()).collect();
                return set_once(&mut qualifiers.subroutine, names, "`subroutine`").map(|()| None);
            }
            Word::In => Storage::In,
            Word::Out => Storage::Out,
            Word::InOut => Storage::InOut,
            Word::Uniform => Storage::Uniform,
            Word::Buffer => Storage::Buffer,
            Word::Shared => Storage::Shared,
            Word::Attribute | Word::Varying => {
                let is_attribute = *word == Word::Attribute;
                let (name, stages) =
                    if is_attribute { ("`attribute`", VERTEX) } else { ("`varying`", VERTEX | GEOMETRY | FRAGMENT) };
                let gate = if self.is_es() { since(110, 100).legacy() } else { gates::ALWAYS.deprecated() };
                self.language.need(gate.only_in(stages), name)?;
                qualifiers.has_legacy_storage = true;
                if is_attribute || self.stage() == Stage::Fragment { Storage::In } else { Storage::Out }
            }
        };
        require!(qualifiers.storage == Storage::Private, "there is more than one storage qualifier");
        qualifiers.storage = storage;
        Ok(Some(Rank::Storage))
    }
}
