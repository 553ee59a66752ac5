//! Reads the Khronos XML registry.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anyhow::{Context, Result};
use roxmltree::{Document, Node};

const FOLDER: &str = "/usr/share/khronos-api";
/// What extensions have gained since Debian 12's registry.
const LATER_COMMANDS: &str = "<registry><commands><command>
    <proto>void <name>glNamedFramebufferTextureMultiviewOVR</name></proto>
    <param>GLuint <name>framebuffer</name></param> <param>GLenum <name>attachment</name></param>
    <param>GLuint <name>texture</name></param> <param>GLint <name>level</name></param>
    <param>GLint <name>baseViewIndex</name></param> <param>GLsizei <name>numViews</name></param>
</command></commands></registry>";

pub struct Registry {
    pub constants: BTreeMap<String, String>,
    /// The names of each value that is neither a bit nor a special number, in the registry's order.
    pub enums: BTreeMap<u16, Vec<String>>,
    pub commands: BTreeMap<String, Prototype>,
    pub versions: Vec<Version>,
    pub extensions: BTreeMap<String, Vec<Requirement>>,
    /// Commands and enums that the core profile removed.
    pub legacy: BTreeSet<String>,
    pub glx_commands: Vec<String>,
}

pub struct Version {
    pub api: String,
    pub number: String,
    pub commands: Vec<String>,
    pub requirements: Vec<Requirement>,
}

/// Commands and enums, and the API and profile that they are confined to.
#[derive(Clone)]
pub struct Requirement {
    pub api: Option<String>,
    pub profile: Option<String>,
    pub names: Vec<String>,
}

pub struct Prototype {
    pub name: String,
    /// The name of the core command that this one is an alias of, or its own.
    pub canonical: String,
    pub result: CType,
    pub parameters: Vec<Parameter>,
}

pub struct Parameter {
    pub name: String,
    pub kind: CType,
    /// The registry's expression for the number of elements behind a pointer.
    pub length: Option<String>,
}

pub struct CType {
    /// The Rust type of the value, or of the element behind the pointers. `void` is `u8`.
    pub element: &'static str,
    pub is_void: bool,
    pub is_enum: bool,
    pub is_const: bool,
    pub pointers: usize,
}

impl CType {
    fn of(declaration: Node) -> Self {
        let parts = declaration.children().filter(|part| !part.has_tag_name("name"));
        let text: String = parts.filter_map(|part| part.text()).collect();
        let base = text.split([' ', '*']).find(|word| !matches!(*word, "" | "const" | "struct")).unwrap_or("void");
        let element = match base {
            "GLenum" | "GLbitfield" | "GLuint" | "GLhandleARB" => "u32",
            "GLint" | "GLsizei" | "GLfixed" | "GLclampx" => "i32",
            "GLboolean" | "GLubyte" | "GLchar" | "GLcharARB" | "void" => "u8",
            "GLbyte" => "i8",
            "GLshort" => "i16",
            "GLushort" | "GLhalfNV" => "u16",
            "GLfloat" | "GLclampf" => "f32",
            "GLdouble" | "GLclampd" => "f64",
            "GLint64" | "GLint64EXT" => "i64",
            "GLuint64" | "GLuint64EXT" => "u64",
            "GLintptr" | "GLintptrARB" | "GLsizeiptr" | "GLsizeiptrARB" => "isize",
            // Sync objects, callbacks and other APIs' handles.
            _ => "usize",
        };
        let pointers = text.matches(['*', '[']).count();
        Self {
            element,
            is_void: base == "void",
            is_enum: base == "GLenum" && pointers == 0,
            is_const: text.starts_with("const"),
            pointers,
        }
    }

    pub fn rust(&self) -> String {
        let pointer = if self.is_const { "*const " } else { "*mut " };
        pointer.repeat(self.pointers) + self.element
    }

    pub fn element_size(&self) -> usize {
        self.element[1..].parse::<usize>().map_or(8, |bits| bits / 8)
    }
}

impl Prototype {
    fn of(node: Node) -> Option<Self> {
        let head = children(node, "proto").next()?;
        let name = name_of(head)?;
        let alias = children(node, "alias").next().and_then(|alias| alias.attribute("name"));
        let parameters = children(node, "param").map(|parameter| {
            let length = parameter.attribute("len").map(str::to_owned);
            Some(Parameter { name: name_of(parameter)?, kind: CType::of(parameter), length })
        });
        Some(Self {
            canonical: alias.map_or_else(|| name.clone(), str::to_owned),
            name,
            result: CType::of(head),
            parameters: parameters.collect::<Option<_>>()?,
        })
    }

    /// The four-byte words that its arguments take on the stack of 32-bit Windows.
    pub fn stack_words(&self) -> usize {
        let is_wide = |kind: &CType| kind.pointers == 0 && kind.element.ends_with("64");
        self.parameters.iter().map(|parameter| 1 + usize::from(is_wide(&parameter.kind))).sum()
    }

    pub fn position(&self, parameter: &str) -> Option<usize> {
        self.parameters.iter().position(|candidate| candidate.name == parameter)
    }
}

impl Registry {
    pub fn load() -> Result<Self> {
        let (gl_text, glx_text) = (read("gl.xml")?, read("glx.xml")?);
        let (gl, glx) = (Document::parse(&gl_text)?, Document::parse(&glx_text)?);
        let root = gl.root_element();

        let constants = children(root, "enums")
            .flat_map(|group| children(group, "enum"))
            .filter(|node| node.attribute("api").is_none_or(|api| api == "gl"))
            .filter_map(|node| Some((node.attribute("name")?.to_owned(), node.attribute("value")?.to_owned())))
            .collect();

        let mut versions = Vec::new();
        let mut legacy = BTreeSet::new();
        for feature in children(root, "feature").filter(|feature| feature.attribute("api") != Some("glsc2")) {
            let attribute = |name| feature.attribute(name).unwrap_or_default().to_owned();
            let commands: Vec<String> = children(feature, "require").flat_map(command_names).collect();
            legacy.extend(children(feature, "remove").flat_map(item_names));
            versions.push(Version {
                api: attribute("api"),
                number: attribute("number"),
                commands,
                requirements: requirements(feature),
            });
        }
        // OpenGL 4.3 brings it back for the debug callback.
        legacy.remove("glGetPointerv");

        Ok(Self {
            constants,
            enums: enums(root),
            commands: with_es_aliases(root, Document::parse(LATER_COMMANDS)?.root_element()),
            versions,
            extensions: children(root, "extensions")
                .flat_map(|list| children(list, "extension"))
                .filter_map(|extension| Some((extension.attribute("name")?.to_owned(), requirements(extension))))
                .collect(),
            legacy,
            glx_commands: prototypes(glx.root_element()).map(|command| command.name).collect(),
        })
    }
}

fn enums(root: Node) -> BTreeMap<u16, Vec<String>> {
    let mut enums = BTreeMap::<u16, Vec<String>>::new();
    let ranges = children(root, "enums").filter(|block| block.has_attribute("start"));
    for node in ranges.flat_map(|range| children(range, "enum")) {
        let digits = node.attribute("value").and_then(|value| value.strip_prefix("0x"));
        if let Some(value) = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok()) {
            enums.entry(value).or_default().extend(node.attribute("name").map(str::to_owned));
        }
    }
    enums
}

/// The registry leaves out many aliases of the commands that only extensions of OpenGL ES have.
fn with_es_aliases(root: Node, later: Node) -> BTreeMap<String, Prototype> {
    let mut commands: BTreeMap<String, Prototype> =
        prototypes(root).chain(prototypes(later)).map(|command| (command.name.clone(), command)).collect();
    let is_es = |block: &Node| {
        let apis = block.attribute("api").or_else(|| block.parent()?.attribute("supported"));
        apis.is_some_and(|apis| apis.split('|').any(|api| api.starts_with("gles")))
    };
    let extensions = children(root, "extensions").flat_map(|list| children(list, "extension"));
    for name in extensions.flat_map(|extension| children(extension, "require")).filter(is_es).flat_map(command_names) {
        let plain = name.strip_suffix("OES").or(name.strip_suffix("EXT")).and_then(|plain| commands.get(plain));
        let plain = plain.map(|plain| (plain.canonical.clone(), plain.parameters.len()));
        if let Some((command, (plain, len))) = commands.get_mut(&name).zip(plain)
            && (&command.canonical, command.parameters.len()) == (&name, len)
        {
            command.canonical = plain;
        }
    }
    commands
}

fn read(name: &str) -> Result<String> {
    fs::read_to_string(format!("{FOLDER}/{name}"))
        .with_context(|| format!("cannot read {FOLDER}/{name}: install Debian's khronos-api"))
}

fn children<'a, 'input>(node: Node<'a, 'input>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'input>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn name_of(declaration: Node) -> Option<String> {
    children(declaration, "name").next()?.text().map(str::to_owned)
}

fn command_names(block: Node) -> impl Iterator<Item = String> {
    children(block, "command").filter_map(|command| command.attribute("name")).map(str::to_owned)
}

fn item_names(block: Node) -> impl Iterator<Item = String> {
    let enums = children(block, "enum").filter_map(|item| item.attribute("name"));
    command_names(block).chain(enums.map(str::to_owned))
}

fn requirements(owner: Node) -> Vec<Requirement> {
    let read = |block: Node| {
        let [api, profile] = ["api", "profile"].map(|name| block.attribute(name).map(str::to_owned));
        Requirement { api, profile, names: item_names(block).collect() }
    };
    children(owner, "require").map(read).collect()
}

fn prototypes(root: Node) -> impl Iterator<Item = Prototype> {
    children(root, "commands").flat_map(|list| children(list, "command")).filter_map(Prototype::of)
}
