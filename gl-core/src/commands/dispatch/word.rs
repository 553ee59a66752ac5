//! Arguments and results as 64-bit words.

pub trait Word: Sized {
    fn into_word(self) -> u64;
    fn from_word(word: u64) -> Self;
}

macro_rules! words {
    ($([$($generics:tt)*] $ty:ty, |$value:pat_param| $into:expr, |$word:pat_param| $from:expr;)*) => {$(
        #[allow(clippy::unnecessary_cast, reason = "one body serves several types")]
        impl<$($generics)*> Word for $ty {
            #[inline(always)]
            fn into_word(self) -> u64 {
                let $value = self;
                $into
            }

            #[inline(always)]
            fn from_word($word: u64) -> Self {
                $from
            }
        }
    )*};
    ($($ty:ty),*) => {
        words! { $([] $ty, |value| value as u64, |word| word as $ty;)* }
    };
}

words!(i8, u8, i16, u16, i32, u32, i64, u64, isize, usize);

words! {
    [] (), |()| 0, |_| {};
    [] bool, |value| value.into(), |word| word != 0;
    [] f32, |value| value.to_bits().into(), |word| f32::from_bits(word as u32);
    [] f64, |value| value.to_bits(), |word| f64::from_bits(word);
    [T] *const T, |value| value as u64, |word| word as Self;
    [T] *mut T, |value| value as u64, |word| word as Self;
}
