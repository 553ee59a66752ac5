//! The answer to a query, before it takes the type that the command asks for.

use smallvec::SmallVec;

use crate::abi::{Out, Scalar};

/// Build one with `into()` from a number, a boolean or an array of them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Value {
    items: SmallVec<[f64; 4]>,
    is_normalized: bool,
}

impl Value {
    pub fn list(items: impl IntoIterator<Item = impl Into<f64>>) -> Self {
        Self { items: items.into_iter().map(Into::into).collect(), is_normalized: false }
    }

    /// Colours, normals and depths, which an integer query scales to the type's range (GL 4.6 §2.2.2).
    pub fn normalized(items: impl IntoIterator<Item = impl Into<f64>>) -> Self {
        Self { is_normalized: true, ..Self::list(items) }
    }

    pub fn write<T: Scalar>(&self, out: Out<T>) {
        let convert = if self.is_normalized { T::from_normalized } else { T::from_f64 };
        out.fill(self.items.iter().copied().map(convert));
    }

    pub fn write_booleans(&self, out: Out<u8>) {
        out.fill(self.items.iter().map(|&item| u8::from(item != 0.0)));
    }
}

macro_rules! from_numbers {
    ($($ty:ty => |$item:ident| $convert:expr;)*) => {$(
        impl From<$ty> for Value {
            fn from(item: $ty) -> Self {
                [item].into()
            }
        }

        impl<const N: usize> From<[$ty; N]> for Value {
            fn from(items: [$ty; N]) -> Self {
                Self::list(items.map(|$item| $convert))
            }
        }
    )*};
}

from_numbers! {
    bool => |item| u8::from(item);
    i32 => |item| item;
    u32 => |item| item;
    usize => |item| item as f64;
    f32 => |item| item;
    f64 => |item| item;
}

/// What a row of the `glGet` table may give.
pub(crate) trait Answer {
    fn answer(self) -> Option<Value>;
}

impl<T: Into<Value>> Answer for T {
    fn answer(self) -> Option<Value> {
        Some(self.into())
    }
}

impl Answer for Option<Value> {
    fn answer(self) -> Option<Value> {
        self
    }
}
