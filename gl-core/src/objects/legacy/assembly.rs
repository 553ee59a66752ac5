//! The objects of `ARB_vertex_program` and `ARB_fragment_program`.

use std::sync::Arc;

use arb_frontend::{Counts, PARAMETER_COUNT, Parameter};
use parking_lot::Mutex;
use shader_ir::Stage;

use crate::GlResult;
use crate::abi::{In, Out, Scalar};
use crate::objects::names::NameTable;
use crate::objects::program::stage_code::StageCode;
use crate::objects::texture::TextureUse;

gl_enum! {
    pub enum ProgramTarget { Vertex = VERTEX_PROGRAM_ARB, Fragment = FRAGMENT_PROGRAM_ARB }
}

impl ProgramTarget {
    pub fn stage(self) -> Stage {
        if self == Self::Vertex { Stage::Vertex } else { Stage::Fragment }
    }
}

/// A program text that has been accepted.
pub(crate) struct Assembled {
    pub code: StageCode,
    pub textures: Vec<TextureUse>,
    pub parameters: Vec<Parameter>,
    pub counts: Counts,
    pub text: Box<[u8]>,
}

pub struct AssemblyProgram {
    pub name: u32,
    pub target: ProgramTarget,
    pub assembled: Mutex<Option<Arc<Assembled>>>,
    pub locals: Mutex<AssemblyParameters>,
}

impl AssemblyProgram {
    pub fn new(name: u32, target: ProgramTarget) -> Arc<Self> {
        Arc::new(Self { name, target, assembled: Mutex::default(), locals: Mutex::default() })
    }
}

#[derive(Default)]
pub(crate) struct AssemblyPrograms {
    pub programs: Mutex<NameTable<Arc<AssemblyProgram>>>,
}

/// Those past the end have never been set, and are zero.
#[derive(Default)]
pub struct AssemblyParameters(Vec<[f32; 4]>);

impl AssemblyParameters {
    pub fn get(&self, index: usize) -> [f32; 4] {
        self.0.get(index).copied().unwrap_or_default()
    }

    pub fn read<T: Scalar>(&self, index: u32, values: Out<T>) -> GlResult {
        ensure!((index as usize) < PARAMETER_COUNT, InvalidValue, "there is no parameter {index}");
        values.fill(self.get(index as usize).map(|value| T::from_f64(value.into())));
        Ok(())
    }

    pub fn write(&mut self, first: u32, count: i32, values: In<[f32; 4]>) -> GlResult {
        let end = usize::try_from(count).ok().map(|count| first as usize + count).filter(|&end| end <= PARAMETER_COUNT);
        let end = end.ok_or_else(|| gl_error!(InvalidValue, "there are no {count} parameters from {first} on"))?;
        self.0.resize(self.0.len().max(end), [0.0; 4]);
        self.0[first as usize..end].iter_mut().zip(values.iter(count as usize)).for_each(|(old, new)| *old = new);
        Ok(())
    }
}
