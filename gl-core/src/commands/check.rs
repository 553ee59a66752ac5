//! Check mode's part in commands: errors, shaders that need leniency, and the way to the debug output.

use glsl_frontend::Outcome;

use super::Context;
use crate::GlError;
use crate::draw::description::describe;
use crate::gl::GLenum;
use crate::log::reports::Kind;
use crate::state::debug::message::{Message, MessageKind, MessageSource, Severity};
use crate::state::debug::{MAX_MESSAGE_LENGTH, spell_out};

impl Context {
    /// What is found from here on is put down to this command.
    #[inline]
    pub(super) fn begin_checked_command(&mut self, name: &'static str) {
        if let Some(checker) = &mut self.backend.checker {
            checker.begin_command(name);
        }
    }

    pub(super) fn check_error(&self, command: &str, error: &GlError) {
        let Some(checker) = &self.backend.checker else { return };
        let reason = spell_out(error.reason());
        let words = reason.split(|letter: char| !letter.is_ascii_alphanumeric());
        let is_number = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
        if checker.reports.is_new(Kind::Error, (command, words.filter(|word| !is_number(word)).collect::<Vec<_>>())) {
            checker.reports.write(Kind::Error, &format!("{command}: {}: {reason}", error.code().name()), None);
        }
    }

    /// `kind` and `name` are those of the shader or the program.
    pub(super) fn check_leniency<T>(&self, kind: GLenum, name: u32, outcome: &Outcome<T>) {
        let Some(checker) = self.backend.checker.as_ref().filter(|_| outcome.value.is_some()) else { return };
        for rule in outcome.leniencies() {
            checker.report(Kind::Leniency, rule, || {
                format!("{} breaks a rule that other drivers enforce: {rule}", describe(&self.state, kind, name))
            });
        }
    }

    /// Hands the reports that any thread has made to the debug output, which has had the errors already.
    #[cold]
    pub(super) fn deliver_reports(&mut self) {
        let reports = self.backend.checker.iter().flat_map(|checker| checker.reports.take_undelivered());
        for (what, text) in reports.filter(|(what, _)| *what != Kind::Error) {
            let kind = if what == Kind::Leniency { MessageKind::Portability } else { MessageKind::Undefined };
            let text = text.bytes().take(MAX_MESSAGE_LENGTH - 1).collect();
            let message = Message { source: MessageSource::Api, kind, id: what as u32, severity: Severity::High, text };
            self.state.debug_mut().emit(message);
        }
    }
}
