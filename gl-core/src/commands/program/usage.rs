//! Which program serves each stage, and whether those programs can run together (GL 4.6 §7.3, §11.1.3.11).

use shader_ir::Stage;

use crate::GlResult;
use crate::commands::Context;
use crate::objects::program::executable::check_units;

pub fn validation_log(verdict: GlResult) -> String {
    verdict.err().map(|error| format!("error: {}\n", error.reason())).unwrap_or_default()
}

impl Context {
    /// `glUseProgram`.
    pub fn use_program(&mut self, program: u32) -> GlResult {
        self.state.check_not_recording()?;
        self.state.use_program(program)
    }

    /// `glValidateProgram`.
    pub fn validate_program(&mut self, program: u32) -> GlResult {
        let verdict =
            self.state.linked(program).and_then(|linked| check_units(Stage::ALL.map(|stage| (stage, &*linked))));
        let mut objects = self.state.program_objects();
        objects.program(program)?.is_validated = verdict.is_ok();
        objects.object(program)?.log = validation_log(verdict);
        Ok(())
    }
}
