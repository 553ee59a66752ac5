//! Chooses the instruction set at run time.

use std::sync::atomic::{AtomicU8, Ordering};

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
        b"baseline,avx2" => None,
        _ => panic!("FERROGL_KERNELS must be baseline, avx2, avx512, or baseline,avx2"),
    },
    _ => None,
};

/// It can also leave out just the highest level, which a test on a CPU without that could never run.
const HAS_AVX512: bool = match option_env!("FERROGL_KERNELS") {
    Some(names) => !matches!(names.as_bytes(), b"baseline,avx2"),
    None => true,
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

    /// The level that kernels use.
    #[inline(always)]
    pub fn current() -> Self {
        let current = CURRENT.load(Ordering::Relaxed);
        match ONLY {
            Some(only) if current != only as u8 => only.select(),
            Some(only) => only,
            None if current == Self::Avx512 as u8 => Self::Avx512,
            None if current == Self::Avx2 as u8 => Self::Avx2,
            None => Self::Baseline,
        }
    }

    fn detect() -> Self {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        match fearless_simd::Level::new() {
            level if HAS_AVX512 && level.as_avx512().is_some() => return Self::Avx512,
            level if level.as_avx2().is_some() => return Self::Avx2,
            _ => {}
        }
        Self::Baseline
    }
}

/// Compiles a function for an instruction set. The features are those that `fearless_simd` enables, so that its
/// functions can be inlined.
#[doc(hidden)]
#[macro_export]
macro_rules! compiled_for {
    (baseline $($function:tt)*) => {
        #[cfg_attr(any(target_arch = "x86", target_arch = "x86_64"), target_feature(enable = "fxsr,sse,sse2"))]
        $($function)*
    };
    (avx2 $($function:tt)*) => {
        #[cfg_attr(
            any(target_arch = "x86", target_arch = "x86_64"),
            target_feature(enable = "avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe,popcnt,xsave")
        )]
        $($function)*
    };
    (avx512 $($function:tt)*) => {
        #[cfg_attr(
            any(target_arch = "x86", target_arch = "x86_64"),
            target_feature(
                enable = "adx,aes,avx512bitalg,avx512bw,avx512cd,avx512dq,avx512f,avx512ifma,avx512vbmi,avx512vbmi2,\
                    avx512vl,avx512vnni,avx512vpopcntdq,bmi1,bmi2,cmpxchg16b,fma,fxsr,gfni,lzcnt,movbe,pclmulqdq,popcnt,\
                    rdrand,rdseed,sha,vaes,vpclmulqdq,xsave,xsavec,xsaveopt,xsaves"
            )
        )]
        $($function)*
    };
}

/// Code that is generic over the instruction set. [`kernel!`](crate::kernel) writes the implementation. Each level has a
/// method of its own, so that a profile names both the kernel and the level.
pub trait Kernel<Args, Output> {
    /// # Safety
    /// The CPU has the level that the method is named for.
    unsafe fn baseline<S: Isa>(args: Args) -> Output;
    /// # Safety
    /// As for `baseline`.
    unsafe fn avx2<S: Isa>(args: Args) -> Output;
    /// # Safety
    /// As for `baseline`.
    unsafe fn avx512<S: Isa>(args: Args) -> Output;
}

#[inline(always)]
pub fn dispatch<K: Kernel<Args, Output>, Args, Output>(args: Args) -> Output {
    // SAFETY: the current level is one that the CPU has.
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    unsafe {
        use fearless_simd::{Avx2, Avx512, Sse2};
        let current = Level::current();
        // Code under a false constant is never compiled.
        if const { matches!(ONLY, Some(Level::Avx512)) } {
            K::avx512::<Avx512>(args)
        } else if const { matches!(ONLY, Some(Level::Avx2)) } {
            K::avx2::<Avx2>(args)
        } else if const { ONLY.is_some() } {
            K::baseline::<Sse2>(args)
        } else if const { !HAS_AVX512 } {
            if current == Level::Avx2 { K::avx2::<Avx2>(args) } else { K::baseline::<Sse2>(args) }
        } else if current == Level::Avx512 {
            K::avx512::<Avx512>(args)
        } else if current == Level::Avx2 {
            K::avx2::<Avx2>(args)
        } else {
            K::baseline::<Sse2>(args)
        }
    }
    // SAFETY: every AArch64 CPU has NEON.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        K::baseline::<fearless_simd::Neon>(args)
    }
}

/// Defines a plain function whose body, generic over an [`Isa`], is compiled for each instruction set.
#[macro_export]
macro_rules! kernel {
    ($(#[$meta:meta])* $vis:vis fn $name:ident<$($lifetime:lifetime,)? $isa:ident>($($arg:ident: $ty:ty),* $(,)?) $(-> $output:ty)? $body:block) => {
        $(#[$meta])*
        $vis fn $name<$($lifetime)?>($($arg: $ty),*) $(-> $output)? {
            #[inline(always)]
            fn body<$($lifetime,)? $isa: $crate::Isa>(($($arg,)*): ($($ty,)*)) $(-> $output)? $body

            struct Body;
            #[allow(unused_parens, reason = "an absent output is the unit type")]
            impl<$($lifetime)?> $crate::Kernel<($($ty,)*), ($($output)?)> for Body {
                $crate::kernel!(@levels baseline avx2 avx512: ($($ty,)*), ($($output)?));
            }
            $crate::dispatch::<Body, _, _>(($($arg,)*))
        }
    };
    (@levels $($level:ident)*: $args:ty, $output:ty) => {$(
        $crate::compiled_for! {
            $level
            #[inline(never)]
            unsafe fn $level<S: $crate::Isa>(args: $args) -> $output {
                body::<S>(args)
            }
        }
    )*};
}
