//! A compiled shader, as the pipeline sees it. Both tiers take and leave their values in the same registers.

use shader_ir::{Op, Shader, Slot};

use crate::Resources;
use crate::code::{Register, Step, Tier};
use crate::tiering::Variants;

#[derive(Debug)]
pub struct Code {
    pub(crate) first: Tier,
    pub(crate) variants: Variants,
}

impl Code {
    pub fn compile(shader: Shader) -> Self {
        let first = Tier::interpreted(&shader);
        Self { variants: Variants::new(shader, &first), first }
    }

    /// Makes the second tier for these resources now, and says whether there is one.
    pub fn compile_natively(&self, resources: &Resources) -> bool {
        let variant = self.variants.get(self.variants.find(resources));
        variant.compile();
        variant.native().is_some()
    }

    pub fn shader(&self) -> &Shader {
        self.variants.shader()
    }

    /// The number of vectors in a register, and so in a full batch.
    pub fn groups(&self) -> usize {
        self.first.groups
    }

    /// The number of lanes in a full batch.
    pub fn lanes(&self) -> usize {
        self.first.groups * lanes::LANES
    }

    #[inline]
    pub fn reads_constants(&self, bank: usize) -> bool {
        !self.first.constants[bank].is_empty()
    }

    /// Whether two versions of a bank of constants agree in all that it reads.
    pub fn reads_same(&self, bank: usize, old: &[u32], new: &[u32]) -> bool {
        self.first.constants[bank].iter().all(|range| {
            let [old, new] = [old, new].map(|words| &words[range.start.min(words.len())..range.end.min(words.len())]);
            old == new
        })
    }

    /// A bank of constants, up to the last word that it reads.
    #[inline]
    pub fn used_constants<'a>(&self, bank: usize, words: &'a [u32]) -> &'a [u32] {
        &words[..self.first.constants[bank].last().map_or(0, |last| last.end.min(words.len()))]
    }

    /// Whether it is sure to give every lane the same outputs, and to do nothing else.
    pub fn is_uniform(&self) -> bool {
        self.first.inputs.is_empty() && matches!(self.first.steps[..], [Step::Chain(_)])
    }

    /// Whether it can change a buffer or an image.
    pub fn writes_memory(&self) -> bool {
        self.first.writes_memory
    }

    /// The registers that the caller fills before each run, with the instruction that asks for each.
    pub fn inputs(&self) -> &[(Op, Register)] {
        &self.first.inputs
    }

    /// The registers that hold results after a run.
    pub fn outputs(&self) -> &[(Slot, Register)] {
        &self.first.outputs
    }

    pub fn output(&self, slot: Slot) -> Option<Register> {
        self.first.outputs.iter().find(|output| output.0 == slot).map(|output| output.1)
    }
}
