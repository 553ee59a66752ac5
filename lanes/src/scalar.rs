//! Functions of one value that give the same bits as their vector forms, because they call them.

use crate::{F32, I32, kernel};

macro_rules! through_vectors {
    ($($name:ident($x:ident $(, $y:ident)?);)*) => {$(
        kernel! {
            pub fn $name<S>($x: f32 $(, $y: f32)?) -> f32 {
                f32::from_bits(F32::<S>::splat($x).$name($($y.into())?).bits().to_array()[0])
            }
        }
    )*};
}

through_vectors! {
    exp2(x);
    log2(x);
    pow(x, y);
    sin(x);
    cos(x);
}

kernel! {
    pub fn pack_half<S>(value: f32) -> u32 {
        S::pack_half(value.into()).to_array()[0]
    }
}

kernel! {
    pub fn unpack_half<S>(bits: u32) -> f32 {
        f32::from_bits(S::unpack_half(I32::splat(bits)).bits().to_array()[0])
    }
}
