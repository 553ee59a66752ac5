//! What Khronos's registry says of the extensions that each kind of context lists.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::CStr;
use std::sync::LazyLock;

use conformance::gl;
use conformance::harness::Context;
use roxmltree::{Document, Node};

use crate::core_profile;

static TEXT: LazyLock<String> = LazyLock::new(|| {
    std::fs::read_to_string("/usr/share/khronos-api/gl.xml").expect("Debian's khronos-api is installed")
});
static REGISTRY: LazyLock<Document> = LazyLock::new(|| Document::parse(&TEXT).unwrap());

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    Compatibility,
    Core,
    Es,
    Es1,
}

pub const APIS: [Api; 4] = [Api::Compatibility, Api::Core, Api::Es, Api::Es1];

pub struct Enum {
    pub extension: &'static str,
    /// Without `GL_`.
    pub name: &'static str,
    pub value: u32,
    /// The kinds of parameter that take its value, under any name.
    pub groups: BTreeSet<&'static str>,
}

pub fn listed(context: &Context) -> BTreeSet<String> {
    if !context.string(gl::VERSION).contains("Core") {
        return context.string(gl::EXTENSIONS).split_whitespace().map(str::to_owned).collect();
    }
    let name = |index: i32| unsafe { CStr::from_ptr(gl::GetStringi(gl::EXTENSIONS, index as u32).cast()) };
    (0..context.integer(gl::NUM_EXTENSIONS)).map(|index| name(index).to_string_lossy().into_owned()).collect()
}

pub fn all(tag: &'static str) -> impl Iterator<Item = Node<'static, 'static>> {
    REGISTRY.descendants().filter(move |node| node.has_tag_name(tag))
}

fn short_name(node: Node<'static, '_>) -> &'static str {
    node.attribute("name").unwrap().trim_start_matches("GL_")
}

impl Api {
    pub fn context(self) -> Context {
        match self {
            Self::Compatibility => Context::new(4, 4),
            Self::Core => core_profile::context(),
            Self::Es => Context::es(4, 4, [3, 2]).unwrap(),
            Self::Es1 => Context::es(4, 4, [1, 1]).unwrap(),
        }
    }

    /// `None` if the environment has lowered the version below the API's first.
    pub fn any_version(self) -> Option<Context> {
        const EGL_CORE_3_2: [i32; 6] = [0x3098, 3, 0x30fb, 2, 0x30fd, 1];
        match self {
            Self::Core => Context::with_attributes(4, 4, &EGL_CORE_3_2),
            Self::Es => Context::es(4, 4, [2, 0]),
            _ => Some(self.context()),
        }
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Compatibility => ("gl", "compatibility"),
            Self::Core => ("gl", "core"),
            Self::Es => ("gles2", ""),
            Self::Es1 => ("gles1", "common"),
        }
    }

    /// The names of the `command`s or the `enum`s of the version that the context reports.
    pub fn of_version(self, context: &Context, kind: &str) -> BTreeSet<&'static str> {
        let (version, mut names) = (context.string(gl::VERSION), BTreeSet::new());
        let version = version.split(' ').find(|word| word.contains('.')).unwrap();
        let is_reached =
            |node: &Node| node.attribute("api") == Some(self.names().0) && node.attribute("number") <= Some(version);
        for block in all("feature").filter(is_reached).flat_map(|feature| feature.children()) {
            for name in block.children().filter(|item| item.has_tag_name(kind)).map(short_name) {
                if block.has_tag_name("require") {
                    names.insert(name);
                } else if self == Self::Core {
                    names.remove(name);
                }
            }
        }
        names
    }

    /// The names of the `command`s or the `enum`s of the listed extensions, each after that of its extension.
    pub fn required(self, context: &Context, kind: &str) -> Vec<(&'static str, &'static str)> {
        let (api, profile) = self.names();
        let is_debug = |block: &Node| block.parent().unwrap().attribute("name") == Some("GL_KHR_debug");
        let applies = |block: &Node| {
            block.attribute("api").is_none_or(|own| own == api || (own, api) == ("gles2", "gles1") && is_debug(block))
                && block.attribute("profile").is_none_or(|own| own == profile)
        };
        let (listed, mut names) = (listed(context), Vec::new());
        for extension in REGISTRY.descendants().filter(|node| node.has_tag_name("extension")) {
            if listed.contains(extension.attribute("name").unwrap()) {
                let items = extension.children().filter(applies).flat_map(|block| block.children());
                names.extend(
                    items.filter(|item| item.has_tag_name(kind)).map(|item| (short_name(extension), short_name(item))),
                );
            }
        }
        names
    }

    /// But for bits, whose values repeat.
    pub fn enums(self, context: &Context) -> Vec<Enum> {
        let ranges = REGISTRY.descendants().filter(|node| node.has_tag_name("enums") && node.has_attribute("start"));
        let (mut values, mut groups) = (BTreeMap::new(), BTreeMap::<u32, BTreeSet<&str>>::new());
        for node in ranges.flat_map(|range| range.children()).filter(|node| node.has_tag_name("enum")) {
            let digits = node.attribute("value").unwrap().trim_start_matches("0x");
            if let Some(value) = u32::from_str_radix(digits, 16).ok().filter(|&value| value >= 0x100) {
                values.insert(short_name(node), value);
                groups
                    .entry(value)
                    .or_default()
                    .extend(node.attribute("group").into_iter().flat_map(|list| list.split(',')));
            }
        }
        let describe = |(extension, name)| {
            let value = *values.get(name)?;
            Some(Enum { extension, name, value, groups: groups[&value].clone() })
        };
        self.required(context, "enum").into_iter().filter_map(describe).collect()
    }
}
