//! Writes `docs/features.md` from what the built driver reports.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context as _, Result, ensure};

use crate::gl;
use crate::harness::{self, Context};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/features.md");
const REGISTRY: &str = "/usr/share/khronos-api/gl.xml";
/// EGL's attributes for version 3.2, whose default profile is core.
const CORE: [i32; 4] = [0x3098, 3, 0x30fb, 2];

/// The name of each kind of context, and how to make one.
type Kind = (&'static str, fn() -> Option<Context>);

const KINDS: [Kind; 4] = [
    ("Core", || Context::with_attributes(1, 1, &CORE)),
    ("Compatibility", || Context::with_attributes(1, 1, &[])),
    ("ES", || Context::es(1, 1, [2, 0])),
    ("ES 1", || Context::es(1, 1, [1, 1])),
];

fn extensions(context: &Context) -> Vec<String> {
    if !context.string(gl::VERSION).contains("Core") {
        return context.string(gl::EXTENSIONS).split_whitespace().map(str::to_owned).collect();
    }
    // SAFETY: each index is in range, and gives a C string.
    let name = |index: i32| unsafe { std::ffi::CStr::from_ptr(gl::GetStringi(gl::EXTENSIONS, index as u32).cast()) };
    (0..context.integer(gl::NUM_EXTENSIONS)).map(|index| name(index).to_string_lossy().into_owned()).collect()
}

/// Every `GL_MAX_…` that a version of OpenGL has and that the context answers.
fn limits(context: &Context) -> Result<String> {
    let text = fs::read_to_string(REGISTRY).context(REGISTRY)?;
    let registry = roxmltree::Document::parse(&text)?;
    let enums = || registry.descendants().filter(|node| node.has_tag_name("enum"));
    let in_versions = enums().filter(|node| node.ancestors().any(|parent| parent.attribute("api") == Some("gl")));
    let names: BTreeSet<&str> =
        in_versions.filter_map(|node| node.attribute("name")).filter(|name| name.starts_with("GL_MAX_")).collect();
    let mut rows = String::new();
    for name in names {
        let value =
            enums().filter(|node| node.attribute("name") == Some(name)).find_map(|node| node.attribute("value"));
        let number = u32::from_str_radix(value.unwrap_or_default().trim_start_matches("0x"), 16)?;
        let mut values = [-1_i64; 4];
        // SAFETY: no limit has more than four values.
        unsafe {
            gl::GetInteger64v(number, values.as_mut_ptr());
            if context.error() != gl::NO_ERROR {
                (0..3).for_each(|axis| gl::GetInteger64i_v(number, axis, &mut values[axis as usize]));
                context.error();
            }
        }
        let values: Vec<String> = values.iter().filter(|&&value| value >= 0).map(i64::to_string).collect();
        if !values.is_empty() {
            rows += &format!("| `{name}` | {} |\n", values.join(" x "));
        }
    }
    Ok(rows)
}

fn page() -> Result<String> {
    let (mut versions, mut offered) = (String::new(), BTreeMap::<String, [&str; 4]>::new());
    for (column, (kind, create)) in KINDS.into_iter().enumerate() {
        let context = create().with_context(|| format!("there is no {kind} context"))?;
        let version = context.string(gl::VERSION);
        let language = if column == 3 { "None".to_owned() } else { context.string(gl::SHADING_LANGUAGE_VERSION) };
        let names = extensions(&context);
        versions += &format!(
            "| {kind} | {} | {language} | {} |\n",
            version.split(" FerroGL").next().unwrap_or_default(),
            names.len()
        );
        for name in names {
            let mark = &mut offered.entry(name.clone()).or_default()[column];
            ensure!(std::mem::replace(mark, "yes").is_empty(), "{kind} contexts list {name} twice");
        }
    }
    let offered: String =
        offered.iter().map(|(name, marks)| format!("| `{name}` | {} |\n", marks.join(" | "))).collect();
    let (columns, limits) = (KINDS.map(|kind| kind.0).join(" | "), limits(&Context::new(1, 1))?);
    Ok(format!(
        "# Versions, extensions and limits\n\n`cargo xtask features` writes this page from what the driver reports. A program gets the newest \
         version of the kind\nthat it asks for.\n\n| Context | Version | Shading language | Extensions |\n| --- | --- | --- | --- |\n{versions}\n\
         ## Extensions\n\n| Name | {columns} |\n| --- | --- | --- | --- | --- |\n{offered}\n\
         ## Limits\n\nThey are the same in every kind of context.\n\n| Name | Value |\n| --- | --- |\n{limits}"
    ))
}

/// With `check`, it changes nothing and fails if the page is out of date.
pub fn run(library_folder: &Path, check: bool) -> Result<()> {
    harness::use_library_folder(library_folder);
    let page = page()?;
    ensure!(
        !check || fs::read_to_string(PAGE).is_ok_and(|old| old == page),
        "docs/features.md is out of date: run `cargo xtask features --dev`"
    );
    if !check {
        fs::write(PAGE, page)?;
    }
    Ok(())
}
