//! Sixteen-lane vectors that give the same bits on every CPU.

pub mod scalar {
    pub fn exp2(x: f32) -> f32 {
        x.exp2()
    }
    pub fn log2(x: f32) -> f32 {
        x.log2()
    }
    pub fn pow(x: f32, y: f32) -> f32 {
        x.abs().powf(y)
    }
    pub fn sin(x: f32) -> f32 {
        x.sin()
    }
    pub fn cos(x: f32) -> f32 {
        x.cos()
    }
    pub fn pack_half(_: f32) -> u32 {
        unimplemented!()
    }
    pub fn unpack_half(_: u32) -> f32 {
        unimplemented!()
    }
}

/// An instruction set that the kernels are compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Baseline,
    Avx2,
    Avx512,
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline => "baseline",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }
}
