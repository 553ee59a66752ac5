//! Debug output (GL 4.6 §20).

mod callback;
mod enum_names;
mod labels;
pub(crate) mod log;
mod message;
pub(crate) mod native_code;

use std::collections::VecDeque;

pub use self::callback::DebugCallback;
pub(crate) use self::labels::Labels;
use self::message::{Filter, Kind, Message, Rule, Severity, Source};
use crate::abi::{In, Out};
use crate::get::Value;
use crate::gl::{self, GLenum};
use crate::{Context, GlError, GlResult, settings};

/// These lengths count the final NUL.
const MAX_MESSAGE_LENGTH: usize = 4096;
const MAX_LABEL_LENGTH: usize = 256;
const MAX_LOGGED_MESSAGES: usize = 64;
const MAX_GROUP_DEPTH: usize = 64;

#[derive(Default)]
pub(crate) struct State {
    has_told_of_refusal: bool,
    pub enabled: bool,
    /// Messages always come on the thread of the command, so this changes nothing.
    pub synchronous: bool,
    callback: DebugCallback,
    log: VecDeque<Message>,
    filter: Filter,
    /// The message that began each group, and the filter outside it.
    groups: Vec<(Message, Filter)>,
    /// Those of objects that are not shared.
    labels: Labels,
}

/// A string argument, whose `length` is negative if it ends in a NUL.
fn text(length: i32, text: In<u8>, limit: usize) -> GlResult<Vec<u8>> {
    let len = usize::try_from(length).unwrap_or_else(|_| text.c_string().len());
    ensure!(len < limit, InvalidValue, "the text's length ({len}) is not below {limit}");
    Ok(text.bytes(len).to_vec())
}

fn check_is_the_programs(source: Source) -> GlResult {
    ensure!(matches!(source, Source::Application | Source::ThirdParty), InvalidEnum, "the source is not the program's");
    Ok(())
}

impl State {
    pub fn new(enabled: bool) -> Self {
        Self { enabled, ..Self::default() }
    }

    fn emit(&mut self, message: Message) {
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
            let (source, kind, severity) = (Source::ShaderCompiler, Kind::Performance, Severity::Medium);
            self.emit(Message { source, kind, id: 0, severity, text: TEXT.into() });
        }
    }

    pub fn report_error(&mut self, command: &str, error: &GlError) {
        let is_logged = settings::get().log_errors;
        if !is_logged && !self.enabled {
            return;
        }
        let description = format!("{} in {command}: {}", error.code().name(), enum_names::spell_out(error.reason()));
        if is_logged {
            log::log(format_args!("{description}"));
        }
        let text = description.bytes().take(MAX_MESSAGE_LENGTH - 1).collect();
        self.emit(Message {
            source: Source::Api,
            kind: Kind::Error,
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

impl Context {
    /// `glDebugMessageCallback`.
    pub fn debug_message_callback(&mut self, callback: usize, parameter: In<u8>) {
        (self.debug.callback.function, self.debug.callback.parameter) = (callback, parameter.address());
    }

    /// `glDebugMessageControl`.
    pub fn debug_message_control(
        &mut self,
        source: GLenum,
        kind: GLenum,
        severity: GLenum,
        count: i32,
        ids: In<u32>,
        enabled: bool,
    ) -> GlResult {
        let given = |raw: GLenum| (raw != gl::DONT_CARE).then_some(raw);
        let rule = Rule {
            source: given(source).map(|raw| Source::parse(raw, "source")).transpose()?,
            kind: given(kind).map(|raw| Kind::parse(raw, "type")).transpose()?,
            severity: given(severity).map(|raw| Severity::parse(raw, "severity")).transpose()?,
            id: None,
        };
        ensure!(count >= 0, InvalidValue, "count ({count}) is negative");
        if count == 0 {
            self.debug.filter.set(rule, enabled);
            return Ok(());
        }
        let names_ids = rule.source.is_some() && rule.kind.is_some() && rule.severity.is_none();
        ensure!(names_ids, InvalidOperation, "ids need a source and a type, and no severity");
        ids.iter(count as usize).for_each(|id| self.debug.filter.set(Rule { id: Some(id), ..rule }, enabled));
        Ok(())
    }

    /// `glDebugMessageInsert`.
    pub fn debug_message_insert(
        &mut self,
        source: Source,
        kind: Kind,
        id: u32,
        severity: Severity,
        length: i32,
        message: In<u8>,
    ) -> GlResult {
        check_is_the_programs(source)?;
        self.debug.emit(Message { source, kind, id, severity, text: text(length, message, MAX_MESSAGE_LENGTH)? });
        Ok(())
    }

    /// `glGetDebugMessageLog`.
    pub fn get_debug_message_log(
        &mut self,
        count: u32,
        capacity: i32,
        sources: Out<u32>,
        kinds: Out<u32>,
        ids: Out<u32>,
        severities: Out<u32>,
        lengths: Out<i32>,
        texts: Out<u8>,
    ) -> GlResult<u32> {
        ensure!(capacity >= 0 || texts.is_null(), InvalidValue, "bufSize ({capacity}) is negative");
        let (mut fetched, mut used) = (0, 0);
        while fetched < count as usize {
            let fits = |message: &Message| texts.is_null() || used + message.text.len() < capacity as usize;
            let Some(message) = self.debug.log.front().filter(|message| fits(message)) else { break };
            sources.set(fetched, message.source as GLenum);
            kinds.set(fetched, message.kind as GLenum);
            ids.set(fetched, message.id);
            severities.set(fetched, message.severity as GLenum);
            lengths.set(fetched, message.text.len() as i32 + 1);
            message.text.iter().chain(&[0]).zip(used..).for_each(|(&byte, at)| texts.set(at, byte));
            (fetched, used) = (fetched + 1, used + message.text.len() + 1);
            self.debug.log.pop_front();
        }
        Ok(fetched as u32)
    }

    /// `glPushDebugGroup`.
    pub fn push_debug_group(&mut self, source: Source, id: u32, length: i32, message: In<u8>) -> GlResult {
        check_is_the_programs(source)?;
        let text = text(length, message, MAX_MESSAGE_LENGTH)?;
        let debug = &mut self.debug;
        ensure!(debug.groups.len() + 1 < MAX_GROUP_DEPTH, StackOverflow, "the stack of groups is full");
        let message = Message { source, kind: Kind::PushGroup, id, severity: Severity::Notification, text };
        debug.groups.push((message.clone(), debug.filter.clone()));
        debug.emit(message);
        Ok(())
    }

    /// `glPopDebugGroup`.
    pub fn pop_debug_group(&mut self) -> GlResult {
        let Some((message, filter)) = self.debug.groups.pop() else {
            bail!(StackUnderflow, "no group has been pushed")
        };
        self.debug.filter = filter;
        self.debug.emit(Message { kind: Kind::PopGroup, ..message });
        Ok(())
    }
}
