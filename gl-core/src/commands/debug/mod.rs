//! Debug output (GL 4.6 §20).

pub(crate) mod labels;

use super::Context;
use crate::GlResult;
use crate::abi::{In, Out};
use crate::gl::{self, GLenum};
use crate::state::debug::callback::DebugCallback;
use crate::state::debug::message::{Message, MessageKind, MessageSource, Rule, Severity};
use crate::state::debug::{MAX_GROUP_DEPTH, MAX_MESSAGE_LENGTH};

/// A string argument, whose `length` is negative if it ends in a NUL.
pub fn text(length: i32, text: In<u8>, limit: usize) -> GlResult<Vec<u8>> {
    let len = usize::try_from(length).unwrap_or_else(|_| text.c_string().len());
    ensure!(len < limit, InvalidValue, "the text's length ({len}) is not below {limit}");
    Ok(text.bytes(len).to_vec())
}

fn check_is_the_programs(source: MessageSource) -> GlResult {
    ensure!(
        matches!(source, MessageSource::Application | MessageSource::ThirdParty),
        InvalidEnum,
        "the source is not the program's"
    );
    Ok(())
}

impl Context {
    /// The callback, if messages are waiting for it.
    #[inline]
    pub fn take_debug_messages(&mut self) -> Option<DebugCallback> {
        let callback = &mut self.state.debug_mut().callback;
        (!callback.waiting.is_empty())
            .then(|| DebugCallback { waiting: std::mem::take(&mut callback.waiting), ..*callback })
    }

    /// `glDebugMessageCallback`.
    pub fn debug_message_callback(&mut self, callback: usize, parameter: In<u8>) {
        (self.state.debug_mut().callback.function, self.state.debug_mut().callback.parameter) =
            (callback, parameter.address());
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
            source: given(source).map(|raw| MessageSource::parse(raw, "source")).transpose()?,
            kind: given(kind).map(|raw| MessageKind::parse(raw, "type")).transpose()?,
            severity: given(severity).map(|raw| Severity::parse(raw, "severity")).transpose()?,
            id: None,
        };
        ensure!(count >= 0, InvalidValue, "count ({count}) is negative");
        if count == 0 {
            self.state.debug_mut().filter.set(rule, enabled);
            return Ok(());
        }
        let names_ids = rule.source.is_some() && rule.kind.is_some() && rule.severity.is_none();
        ensure!(names_ids, InvalidOperation, "ids need a source and a type, and no severity");
        ids.iter(count as usize)
            .for_each(|id| self.state.debug_mut().filter.set(Rule { id: Some(id), ..rule }, enabled));
        Ok(())
    }

    /// `glDebugMessageInsert`.
    pub fn debug_message_insert(
        &mut self,
        source: MessageSource,
        kind: MessageKind,
        id: u32,
        severity: Severity,
        length: i32,
        message: In<u8>,
    ) -> GlResult {
        check_is_the_programs(source)?;
        self.state.debug_mut().emit(Message {
            source,
            kind,
            id,
            severity,
            text: text(length, message, MAX_MESSAGE_LENGTH)?,
        });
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
            let Some(message) = self.state.debug().log.front().filter(|message| fits(message)) else { break };
            sources.set(fetched, message.source as GLenum);
            kinds.set(fetched, message.kind as GLenum);
            ids.set(fetched, message.id);
            severities.set(fetched, message.severity as GLenum);
            lengths.set(fetched, message.text.len() as i32 + 1);
            message.text.iter().chain(&[0]).zip(used..).for_each(|(&byte, at)| texts.set(at, byte));
            (fetched, used) = (fetched + 1, used + message.text.len() + 1);
            self.state.debug_mut().log.pop_front();
        }
        Ok(fetched as u32)
    }

    /// `glPushDebugGroup`.
    pub fn push_debug_group(&mut self, source: MessageSource, id: u32, length: i32, message: In<u8>) -> GlResult {
        check_is_the_programs(source)?;
        let text = text(length, message, MAX_MESSAGE_LENGTH)?;
        let debug = self.state.debug_mut();
        ensure!(debug.groups.len() + 1 < MAX_GROUP_DEPTH, StackOverflow, "the stack of groups is full");
        let message = Message { source, kind: MessageKind::PushGroup, id, severity: Severity::Notification, text };
        debug.groups.push((message.clone(), debug.filter.clone()));
        debug.emit(message);
        Ok(())
    }

    /// `glPopDebugGroup`.
    pub fn pop_debug_group(&mut self) -> GlResult {
        let Some((message, filter)) = self.state.debug_mut().groups.pop() else {
            bail!(StackUnderflow, "no group has been pushed")
        };
        self.state.debug_mut().filter = filter;
        self.state.debug_mut().emit(Message { kind: MessageKind::PopGroup, ..message });
        Ok(())
    }
}
