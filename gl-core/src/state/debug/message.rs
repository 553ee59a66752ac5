//! Debug messages, and the rules that say which are wanted (GL 4.6 §20.1 and §20.4).

gl_enum! {
    pub enum MessageSource {
        Api = DEBUG_SOURCE_API, WindowSystem = DEBUG_SOURCE_WINDOW_SYSTEM, ShaderCompiler = DEBUG_SOURCE_SHADER_COMPILER,
        ThirdParty = DEBUG_SOURCE_THIRD_PARTY, Application = DEBUG_SOURCE_APPLICATION, Other = DEBUG_SOURCE_OTHER,
    }
}

gl_enum! {
    pub enum MessageKind {
        Error = DEBUG_TYPE_ERROR, Deprecated = DEBUG_TYPE_DEPRECATED_BEHAVIOR, Undefined = DEBUG_TYPE_UNDEFINED_BEHAVIOR,
        Portability = DEBUG_TYPE_PORTABILITY, Performance = DEBUG_TYPE_PERFORMANCE, Other = DEBUG_TYPE_OTHER,
        Marker = DEBUG_TYPE_MARKER, PushGroup = DEBUG_TYPE_PUSH_GROUP, PopGroup = DEBUG_TYPE_POP_GROUP,
    }
}

gl_enum! {
    pub enum Severity {
        High = DEBUG_SEVERITY_HIGH, Medium = DEBUG_SEVERITY_MEDIUM, Low = DEBUG_SEVERITY_LOW,
        Notification = DEBUG_SEVERITY_NOTIFICATION,
    }
}

#[derive(Clone, Debug)]
pub struct Message {
    pub source: MessageSource,
    pub kind: MessageKind,
    pub id: u32,
    pub severity: Severity,
    pub text: Vec<u8>,
}

/// A set of messages. `None` matches anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule {
    pub source: Option<MessageSource>,
    pub kind: Option<MessageKind>,
    pub severity: Option<Severity>,
    pub id: Option<u32>,
}

/// The last rule that matches a message decides.
#[derive(Clone, Debug, Default)]
pub struct MessageFilter(Vec<(Rule, bool)>);

impl Rule {
    fn matches(&self, message: &Message) -> bool {
        self.source.is_none_or(|source| source == message.source)
            && self.kind.is_none_or(|kind| kind == message.kind)
            && self.severity.is_none_or(|severity| severity == message.severity)
            && self.id.is_none_or(|id| id == message.id)
    }
}

impl MessageFilter {
    pub fn set(&mut self, rule: Rule, enabled: bool) {
        self.0.retain(|(old, _)| *old != rule);
        self.0.push((rule, enabled));
    }

    pub fn passes(&self, message: &Message) -> bool {
        let decision = self.0.iter().rev().find(|(rule, _)| rule.matches(message));
        decision.map_or(message.severity != Severity::Low, |&(_, enabled)| enabled)
    }
}
