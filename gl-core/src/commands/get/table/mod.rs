//! The table of `glGet` names. A row has a gate, some names, and the expression that gives their value.
//!
//! `Caps` has already refused the enums that the context lacks. The gate is for what the registry cannot say, and of
//! two rows with one name the first that the context passes counts.

macro_rules! rows {
    (|$context:ident, $units:ident, $name:ident| $($gate:ident: $($first:ident $(..= $last:ident)?)|+ => $value:expr;)*) => {
        &[$(Row {
            gate: super::Gate::$gate,
            names: &[$(rows!(@range $first $($last)?)),+],
            #[allow(unused_variables, clippy::useless_conversion, reason = "rows differ in what they need")]
            read: |$context, $units, $name| Ok($crate::value::Answer::answer($value)),
        }),*]
    };
    (@range $only:ident) => { rows!(@range $only $only) };
    (@range $first:ident $last:ident) => { $crate::gl::$first..=$crate::gl::$last };
}

pub(crate) mod es;
pub(crate) mod legacy;
pub(crate) mod limits;
pub(crate) mod objects;
pub(crate) mod pipeline;
pub(crate) mod programs;

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use work_queue::Lazy;

use crate::GlResult;
use crate::caps::Api;
use crate::commands::Context;
use crate::gl::GLenum;
use crate::state::texture::units::Units;
use crate::value::Value;

/// The contexts that have a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gate {
    All,
    /// Those with fixed function.
    Fixed,
    NotCore,
    Es,
    Es1,
    MapsFiles,
    MeasuresMemory,
}

pub struct Row {
    pub gate: Gate,
    pub names: &'static [RangeInclusive<GLenum>],
    /// `None` if this context has no such state after all.
    pub read: fn(&Context, Units, GLenum) -> GlResult<Option<Value>>,
}

const SECTIONS: [&[Row]; 6] = [es::ROWS, limits::ROWS, programs::ROWS, pipeline::ROWS, objects::ROWS, legacy::ROWS];

static BY_NAME: Lazy<FxHashMap<GLenum, SmallVec<[&Row; 2]>>> = Lazy::new(|| {
    let mut index = FxHashMap::<_, SmallVec<_>>::default();
    for row in SECTIONS.into_iter().flatten() {
        row.names.iter().cloned().flatten().for_each(|name| index.entry(name).or_default().push(row));
    }
    index
});

impl Context {
    fn passes_gate(&self, gate: Gate) -> bool {
        match gate {
            Gate::All => true,
            Gate::Fixed => self.state.has_fixed_function(),
            Gate::NotCore => self.state.caps().api != Api::Core,
            Gate::Es => self.state.is_es(),
            Gate::Es1 => self.state.is_es1(),
            Gate::MapsFiles => self.host.map_file.is_some(),
            Gate::MeasuresMemory => self.host.measure_memory.is_some(),
        }
    }

    pub(super) fn table_value(&self, units: Units, name: GLenum) -> GlResult<Option<Value>> {
        let row = BY_NAME.get(&name).and_then(|rows| rows.iter().find(|row| self.passes_gate(row.gate)));
        row.map_or(Ok(None), |row| (row.read)(self, units, name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_row_is_hidden_by_an_earlier_one() {
        for (name, rows) in BY_NAME.iter() {
            for pair in rows.windows(2) {
                assert!(pair[0].gate != Gate::All && pair[0].gate != pair[1].gate, "{name:#06x}");
            }
        }
    }
}
