//! Program pipeline objects (GL 4.6 §7.4).

use shader_ir::Stage;

use super::Held;
use super::executable::check_units;
use crate::GlResult;

#[derive(Default)]
pub struct Pipeline {
    pub stages: [Option<Held>; Stage::COUNT],
    pub active: Option<Held>,
    pub is_validated: bool,
    pub log: String,
}

impl Pipeline {
    /// GL 4.6 §11.1.3.11.
    pub fn validate(&self, is_es: bool) -> GlResult {
        let at = |stage: Stage| self.stages[stage as usize].as_ref().map(|held| &*held.executable);
        let used = || Stage::ALL.into_iter().filter_map(|stage| Some((stage, at(stage)?)));
        ensure!(used().next().is_some(), InvalidOperation, "the program pipeline has no program");
        for (first, program) in used() {
            let name = program.name;
            let serves = |stage: Stage| at(stage).is_some_and(|other| other.name == name);
            ensure!(program.linkage.options.separable, InvalidOperation, "program {name} is no longer separable");
            let is_whole = Stage::ALL.into_iter().all(|stage| program.code(stage).is_none() || serves(stage));
            ensure!(is_whole, InvalidOperation, "the pipeline uses only some of the stages of program {name}");
            let mut later =
                used().map(|(stage, _)| stage).filter(|&stage| stage > first).skip_while(|&stage| serves(stage));
            ensure!(!later.any(serves), InvalidOperation, "another program comes between the stages of program {name}");
        }
        let needs_vertices =
            [Stage::TessControl, Stage::TessEvaluation, Stage::Geometry].map(at).iter().any(Option::is_some);
        ensure!(!needs_vertices || at(Stage::Vertex).is_some(), InvalidOperation, "the pipeline has no vertex shader");
        for ((_, producer), (stage, consumer)) in used().zip(used().skip(1)).filter(|_| is_es) {
            let ends = producer.interface.signatures.as_ref().zip(consumer.interface.signatures.as_ref());
            let is_boundary = producer.name != consumer.name && stage != Stage::Compute;
            let matches = !is_boundary || ends.is_none_or(|([_, outputs], [inputs, _])| outputs == inputs);
            ensure!(
                matches,
                InvalidOperation,
                "the inputs of program {} are not exactly the outputs of program {}",
                consumer.name,
                producer.name
            );
        }
        check_units(used())
    }
}
