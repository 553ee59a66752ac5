//! Lists the commands of each version that gl-core does not serve yet.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use crate::codegen::{methods, registry::Registry};

pub fn run(up_to: Option<&str>) -> Result<()> {
    let registry = Registry::load()?;
    let methods = methods::scan(&registry)?;
    let desktop = |version: &str| registry.versions.iter().any(|known| known.api == "gl" && known.number == version);
    ensure!(up_to.is_none_or(desktop), "there is no OpenGL {}", up_to.unwrap_or_default());

    let mut seen = BTreeSet::new();
    let mut total_missing = 0;
    for version in &registry.versions {
        if up_to.is_some_and(|last| version.api != "gl" || version.number.as_str() > last) {
            continue;
        }
        let added: Vec<&String> = version.commands.iter().filter(|name| seen.insert((&version.api, *name))).collect();
        let missing: Vec<&str> =
            added.iter().filter(|name| methods.serving(&registry, name).is_none()).map(|name| name.as_str()).collect();
        let api = if version.api == "gl" { "OpenGL" } else { "OpenGL ES" };
        println!("{api} {}: {} of {} built", version.number, added.len() - missing.len(), added.len());
        for row in missing.chunks(4) {
            println!("    {}", row.join(" "));
        }
        total_missing += missing.len();
    }
    ensure!(up_to.is_none() || total_missing == 0, "{total_missing} commands are missing");
    Ok(())
}
