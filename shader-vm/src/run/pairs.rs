//! One routine for two links. A jump takes about seven cycles and most links take four, so pairs save a third.

use lanes::Isa;
use lanes::threaded::{Entry, Routine, Then};

use super::routines;
use crate::code::{Link, Opcode};

const SCALAR: bool = true;
const REGISTER: bool = false;

/// Gives `$then`, with `$routine` as the link's, if it is among the commonest.
macro_rules! if_common {
    ($link:ident, $routine:ident => $then:expr; $($other:ident)?) => {
        if_common!(@ $link, $routine => $then;
            $($other REGISTER REGISTER,)?
            StoreAndLoad REGISTER REGISTER, Store REGISTER REGISTER,
            Add REGISTER REGISTER, Add SCALAR REGISTER, Sub REGISTER REGISTER, Sub SCALAR REGISTER,
            ReverseSub REGISTER REGISTER, ReverseSub SCALAR REGISTER, Mul REGISTER REGISTER, Mul SCALAR REGISTER,
            AddMul REGISTER REGISTER, AddMul REGISTER SCALAR, MulAdd REGISTER REGISTER, MulAdd REGISTER SCALAR,
            MulAdd SCALAR REGISTER, MulAdd SCALAR SCALAR, AddSquare REGISTER REGISTER, Square REGISTER REGISTER,
            MaxWithNumber SCALAR REGISTER, Abs REGISTER REGISTER, Floor REGISTER REGISTER, Saturate REGISTER REGISTER,
            Sqrt REGISTER REGISTER
        )
    };
    (@ $link:ident, $routine:ident => $then:expr; $($name:ident $a:ident $b:ident),*) => {
        match ($link.opcode, $link.is_scalar) {
            $((Opcode::$name, [$a, $b]) => {
                type $routine = routines::$name<$a, $b>;
                $then
            })*
            _ => None,
        }
    };
}

fn after<S: Isa, First: Routine>(second: &Link) -> Option<Entry> {
    if_common!(second, Second => Some(S::entry::<Then<First, Second>>()); StoreAndEnd)
}

pub fn entry<S: Isa>(first: &Link, second: &Link) -> Option<Entry> {
    if_common!(first, First => after::<S, First>(second); Load)
}
