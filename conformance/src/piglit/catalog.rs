//! Reads the lists of tests that Debian's piglit ships.

use std::fs::File;
use std::path::PathBuf;

use anyhow::{Context, Result};
use roxmltree::{Document, Node};

pub const PLATFORM: &str = "mixed_glx_egl";
const PROFILES: [&str; 3] = ["quick_gl", "quick_shader", "glslparser"];

pub struct Test {
    pub name: String,
    pub command: Vec<String>,
    pub variables: Vec<(String, String)>,
}

pub fn folder() -> PathBuf {
    format!("/usr/lib/{}-linux-gnu/piglit", std::env::consts::ARCH).into()
}

pub fn load() -> Result<Vec<Test>> {
    let mut tests = Vec::new();
    for profile in PROFILES {
        let path = folder().join(format!("tests/{profile}.xml.gz"));
        let file = File::open(&path).with_context(|| format!("cannot open {}: install piglit", path.display()))?;
        let text = std::io::read_to_string(flate2::read::GzDecoder::new(file))?;
        tests.extend(Document::parse(&text)?.root_element().children().filter_map(parse_test));
    }
    Ok(tests)
}

fn parse_test(node: Node) -> Option<Test> {
    let option = |name: &str| node.children().find(|child| child.attribute("name") == Some(name))?.attribute("value");
    if option("require_platforms").is_some_and(|platforms| !platforms.contains(PLATFORM)) {
        return None;
    }
    let inside = |path: &str| folder().join(path).to_string_lossy().into_owned();
    let kind = node.attribute("type")?;
    let mut command = match kind {
        "asm_parser" => {
            [vec!["asmparsertest".to_owned()], strings(option("type_")?), strings(option("filename")?)].concat()
        }
        _ => strings(option("command")?),
    };
    command[0] = inside(&format!("bin/{}", command.first()?));
    match kind {
        "shader" | "glsl_parser" => command[1] = inside(command.get(1)?),
        "gl_builtin" => command[1] = inside(&format!("tests/{}", command.get(1)?)),
        "asm_parser" => command[2] = inside(command.get(2)?),
        _ => {}
    }
    if matches!(kind, "gl" | "shader") {
        command.push("-auto".to_owned());
        command.extend((option("run_concurrent") == Some("True")).then(|| "-fbo".to_owned()));
    }
    let variable = |node: Node| Some((node.attribute("name")?.to_owned(), node.attribute("value")?.to_owned()));
    let variables = node.descendants().filter(|child| child.has_tag_name("env")).filter_map(variable).collect();
    Some(Test { name: node.attribute("name")?.to_owned(), command, variables })
}

/// The strings in a Python literal. Piglit's have no quotes inside.
fn strings(literal: &str) -> Vec<String> {
    literal.split('\'').skip(1).step_by(2).map(str::to_owned).collect()
}
