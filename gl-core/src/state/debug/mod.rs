//! The debug output, with its log and its groups (GL 4.6 §20).

pub(crate) mod callback;
pub(crate) mod message;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use work_queue::Lazy;

use self::callback::DebugCallback;
use self::message::{Message, MessageFilter, MessageKind, MessageSource, Severity};
use crate::gl::{self, GLenum};
use crate::objects::shared::Labels;
use crate::value::Value;
use crate::{GlError, log, settings};

/// By four hexadecimal digits. Stored as text, the table needs no relocations and stays on disk until it is used.
static NAMES: Lazy<FxHashMap<&str, &str>> =
    Lazy::new(|| include_str!("enum_names.txt").lines().filter_map(|line| line.split_once(' ')).collect());

pub fn spell_out(reason: &str) -> String {
    let is_separator = |letter: char| !letter.is_ascii_alphanumeric();
    let mut text = String::new();
    for piece in reason.split_inclusive(is_separator) {
        let word = piece.trim_end_matches(is_separator);
        match word.strip_prefix("0x").and_then(|digits| NAMES.get(digits)) {
            Some(name) => text.extend(["GL_", name, &piece[word.len()..]]),
            None => text.push_str(piece),
        }
    }
    text
}

/// These lengths count the final NUL.
pub const MAX_MESSAGE_LENGTH: usize = 4096;

pub const MAX_LABEL_LENGTH: usize = 256;
const MAX_LOGGED_MESSAGES: usize = 64;
pub const MAX_GROUP_DEPTH: usize = 64;

#[derive(Default)]
pub(crate) struct DebugOutput {
    has_told_of_refusal: bool,
    pub enabled: bool,
    /// Messages always come on the thread of the command, so this changes nothing.
    pub synchronous: bool,
    pub callback: DebugCallback,
    pub log: VecDeque<Message>,
    pub filter: MessageFilter,
    /// The message that began each group, and the filter outside it.
    pub groups: Vec<(Message, MessageFilter)>,
    /// Those of objects that are not shared.
    pub labels: Labels,
}

impl DebugOutput {
    pub fn new(enabled: bool) -> Self {
        Self { enabled, ..Self::default() }
    }

    pub fn emit(&mut self, message: Message) {
        if !self.enabled || !self.filter.passes(&message) {
            return;
        }
        if self.callback.function != 0 {
            self.callback.queue(message);
        } else if self.log.len() < MAX_LOGGED_MESSAGES {
            self.log.push_back(message);
        }
    }

    /// Says once that shaders stay in the interpreter, as soon as that is known.
    #[inline]
    pub fn notice_refused_native_code(&mut self) {
        const TEXT: &str = "the system refuses executable memory, so all shaders run in the interpreter";
        if rasterizer::native_code_is_refused() && !std::mem::replace(&mut self.has_told_of_refusal, true) {
            if settings::get().log_errors {
                log::log(format_args!("{TEXT}"));
            }
            let (source, kind, severity) = (MessageSource::ShaderCompiler, MessageKind::Performance, Severity::Medium);
            self.emit(Message { source, kind, id: 0, severity, text: TEXT.into() });
        }
    }

    pub fn report_error(&mut self, command: &str, error: &GlError) {
        let is_logged = settings::get().log_errors;
        if !is_logged && !self.enabled {
            return;
        }
        let description = format!("{} in {command}: {}", error.code().name(), spell_out(error.reason()));
        if is_logged {
            log::log(format_args!("{description}"));
        }
        let text = description.bytes().take(MAX_MESSAGE_LENGTH - 1).collect();
        self.emit(Message {
            source: MessageSource::Api,
            kind: MessageKind::Error,
            id: error.code() as u32,
            severity: Severity::High,
            text,
        });
    }

    pub fn value(&self, name: GLenum) -> Option<Value> {
        Some(Value::from(match name {
            gl::MAX_DEBUG_MESSAGE_LENGTH => MAX_MESSAGE_LENGTH,
            gl::MAX_LABEL_LENGTH => MAX_LABEL_LENGTH,
            gl::MAX_DEBUG_LOGGED_MESSAGES => MAX_LOGGED_MESSAGES,
            gl::MAX_DEBUG_GROUP_STACK_DEPTH => MAX_GROUP_DEPTH,
            gl::DEBUG_LOGGED_MESSAGES => self.log.len(),
            gl::DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => self.log.front().map_or(0, |message| message.text.len() + 1),
            gl::DEBUG_GROUP_STACK_DEPTH => self.groups.len() + 1,
            _ => return None,
        }))
    }

    pub fn pointer(&self, name: GLenum) -> Option<usize> {
        match name {
            gl::DEBUG_CALLBACK_FUNCTION => Some(self.callback.function),
            gl::DEBUG_CALLBACK_USER_PARAM => Some(self.callback.parameter),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_values_of_four_digits_become_names() {
        assert_eq!(spell_out("(0x8d57), 0x93a1 or 0x0004"), "(GL_MAX_SAMPLES), GL_BGRA8_EXT or GL_TRIANGLES");
        let plain = "0x0000, 0x1234, 0x00008d57, é and 640x8000";
        assert_eq!(spell_out(plain), plain);
    }
}
