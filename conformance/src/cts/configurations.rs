//! The runs that the suite's `mustpass.xml` files name: a list of cases, and the surface to run it on.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// The folders whose first configuration of these lists is run by default.
const MAIN_LISTS: [(&str, &[&str]); 4] = [
    ("gl/khronos_mustpass", &["gl46-main"]),
    ("gles/aosp_mustpass", &["gles2-main", "gles3-main", "gles31-main"]),
    ("gles/khronos_mustpass", &["gles2-khr-main", "gles3-khr-main", "gles31-khr-main", "gles32-khr-main"]),
    ("egl/aosp_mustpass", &["egl-main"]),
];
const OTHER_FOLDERS: [&str; 5] = [
    "gl/aosp_mustpass",
    "gl/khronos_mustpass_noctx",
    "gl/khronos_mustpass_single",
    "gles/khronos_mustpass_noctx",
    "gles/khronos_mustpass_single",
];

pub struct Configuration {
    /// The list and the surface, such as `gl45-main 113x47`. A side of -1 is the largest that the driver allows.
    pub name: String,
    pub list: PathBuf,
    /// For `glcts`.
    pub arguments: Vec<String>,
    pub is_main: bool,
}

fn parse(xml: &str, folder: &Path, main_lists: &[&str]) -> Result<Vec<Configuration>> {
    let mut configurations: Vec<Configuration> = Vec::new();
    for node in roxmltree::Document::parse(xml)?.descendants().filter(|node| node.has_tag_name("Configuration")) {
        let attribute = |name: &str| node.attribute(name).with_context(|| format!("a configuration has no {name}"));
        let (file, command_line) = (attribute("caseListFile")?, attribute("commandLine")?);
        // The runner keeps its own time limit.
        let arguments = command_line.split_whitespace().filter(|word| !word.starts_with("--deqp-watchdog="));
        let arguments: Vec<String> = arguments.map(str::to_owned).collect();
        let option = |name: &str| arguments.iter().find_map(|word| word.strip_prefix("--deqp-")?.strip_prefix(name));
        let [width, height] = ["surface-width=", "surface-height="].map(|name| option(name).unwrap_or("-1"));
        let stem = file.trim_end_matches(".txt");
        let name = format!("{stem} {width}x{height}");
        // An entry comes twice where Khronos's own runner would repeat it on each further EGL config.
        if configurations.iter().all(|known| known.name != name) {
            let list = folder.join(file);
            let is_main = main_lists.contains(&stem) && configurations.iter().all(|known| known.list != list);
            configurations.push(Configuration { name, list, arguments, is_main });
        }
    }
    Ok(configurations)
}

/// `root` is the suite's `mustpass` folder.
pub fn load(root: &Path) -> Result<Vec<Configuration>> {
    let mut configurations = Vec::new();
    for (folder, main_lists) in MAIN_LISTS.into_iter().chain(OTHER_FOLDERS.map(|folder| (folder, &[][..]))) {
        let folder = root.join(folder).join("main");
        let path = folder.join("mustpass.xml");
        let xml = fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        configurations.extend(parse(&xml, &folder, main_lists)?);
    }
    Ok(configurations)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_dropped_and_only_the_first_of_a_main_list_is_main() {
        let entry = |list: &str, side: i32| {
            let options = format!("--deqp-surface-width={side} --deqp-surface-height=8 --deqp-watchdog=enable");
            format!(r#"<Configuration caseListFile="{list}.txt" commandLine="{options}"/>"#)
        };
        let xml = format!("<Mustpass>{}</Mustpass>", entry("a", 4) + &entry("a", -1) + &entry("a", 4) + &entry("b", 4));
        let found = parse(&xml, Path::new("lists"), &["a"]).unwrap();
        let names: Vec<_> = found.iter().map(|found| (found.name.as_str(), found.is_main)).collect();
        assert_eq!(names, [("a 4x8", true), ("a -1x8", false), ("b 4x8", false)]);
        assert_eq!(found[1].arguments, ["--deqp-surface-width=-1", "--deqp-surface-height=8"]);
    }
}
