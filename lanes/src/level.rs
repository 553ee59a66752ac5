//! Chooses the instruction set at run time.

use std::sync::atomic::{AtomicU8, Ordering};

use fearless_simd::Simd;

use crate::Isa;

/// An instruction set that the kernels are compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// SSE2 on x86, and NEON on ARM.
    Baseline,
    Avx2,
    /// The Ice Lake and Zen 4 set.
    Avx512,
}

/// Never above what the CPU offers, which is what makes [`dispatch`] sound.
static CURRENT: AtomicU8 = AtomicU8::new(Level::Baseline as u8);

/// `FERROGL_KERNELS`, set for a build, compiles the kernels for one level alone, which takes a third of the time.
const ONLY: Option<Level> = match option_env!("FERROGL_KERNELS") {
    Some(name) if cfg!(any(target_arch = "x86", target_arch = "x86_64")) => match name.as_bytes() {
        b"baseline" => Some(Level::Baseline),
        b"avx2" => Some(Level::Avx2),
        b"avx512" => Some(Level::Avx512),
        _ => panic!("FERROGL_KERNELS must be baseline, avx2 or avx512"),
    },
    _ => None,
};

impl Level {
    pub const ALL: [Self; 3] = [Self::Baseline, Self::Avx2, Self::Avx512];

    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline => "baseline",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// Makes kernels use the best level that is no higher than this one, and gives it.
    #[cold]
    pub fn select(self) -> Self {
        let level = ONLY.unwrap_or(self.min(Self::detect()));
        assert!(level <= Self::detect(), "this build needs a CPU with {}", level.name());
        CURRENT.store(level as u8, Ordering::Relaxed);
        level
    }

    fn detect() -> Self {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        match fearless_simd::Level::new() {
            level if level.as_avx512().is_some() => return Self::Avx512,
            level if level.as_avx2().is_some() => return Self::Avx2,
            _ => {}
        }
        Self::Baseline
    }
}

/// Code that is generic over the instruction set. [`kernel!`](crate::kernel) writes the implementation.
pub trait Kernel<Args, Output> {
    fn run<S: Isa>(args: Args) -> Output;
}

#[inline(never)]
fn run_with<S: Isa, K: Kernel<Args, Output>, Args, Output>(args: Args) -> Output {
    Simd::vectorize(
        S::proof(),
        #[inline(always)]
        || K::run::<S>(args),
    )
}

#[inline(always)]
pub fn dispatch<K: Kernel<Args, Output>, Args, Output>(args: Args) -> Output {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        let current = CURRENT.load(Ordering::Relaxed);
        if let Some(only) = ONLY
            && current != only as u8
        {
            only.select();
        }
        // Code under a false constant is never compiled.
        if const { matches!(ONLY, Some(Level::Avx512)) } {
            run_with::<fearless_simd::Avx512, K, _, _>(args)
        } else if const { matches!(ONLY, Some(Level::Avx2)) } {
            run_with::<fearless_simd::Avx2, K, _, _>(args)
        } else if const { ONLY.is_some() } {
            run_with::<fearless_simd::Sse2, K, _, _>(args)
        } else if current == Level::Avx512 as u8 {
            run_with::<fearless_simd::Avx512, K, _, _>(args)
        } else if current == Level::Avx2 as u8 {
            run_with::<fearless_simd::Avx2, K, _, _>(args)
        } else {
            run_with::<fearless_simd::Sse2, K, _, _>(args)
        }
    }
    #[cfg(target_arch = "aarch64")]
    run_with::<fearless_simd::Neon, K, _, _>(args)
}

/// Defines a plain function whose body, generic over an [`Isa`], is compiled for each instruction set.
#[macro_export]
macro_rules! kernel {
    ($(#[$meta:meta])* $vis:vis fn $name:ident<$($lifetime:lifetime,)? $isa:ident>($($arg:ident: $ty:ty),* $(,)?) $(-> $output:ty)? $body:block) => {
        $(#[$meta])*
        $vis fn $name<$($lifetime)?>($($arg: $ty),*) $(-> $output)? {
            struct Body;
            #[allow(unused_parens, reason = "an absent output is the unit type")]
            impl<$($lifetime)?> $crate::Kernel<($($ty,)*), ($($output)?)> for Body {
                #[inline(always)]
                fn run<$isa: $crate::Isa>(($($arg,)*): ($($ty,)*)) $(-> $output)? $body
            }
            $crate::dispatch::<Body, _, _>(($($arg,)*))
        }
    };
}
