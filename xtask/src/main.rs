//! The project's chores: `cargo xtask COMMAND`.

mod codegen;

fn main() -> anyhow::Result<()> {
    codegen::run()
}
