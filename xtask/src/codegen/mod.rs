//! Writes the source files that follow from the Khronos registry.

mod constants;

pub fn run() -> anyhow::Result<()> {
    let xml = std::fs::read_to_string("/usr/share/khronos-api/gl.xml")?;
    let document = roxmltree::Document::parse(&xml)?;
    Ok(std::fs::write("gl-core/src/gl.rs", constants::module(&document))?)
}
