//! The project's chores: `cargo xtask COMMAND`.

mod codegen;
mod coverage;
mod dist;
mod workspace;

use anyhow::Result;
use clap::Parser;

/// FerroGL's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Chore {
    /// Generate the constants and entry points from the Khronos registry.
    Codegen {
        /// Change nothing, and fail if a generated file is out of date.
        #[arg(long)]
        check: bool,
    },
    /// List the commands that are not built yet, by version.
    Coverage {
        /// Stop at this OpenGL version, and fail if a command is missing.
        #[arg(long, value_name = "VERSION")]
        up_to: Option<String>,
    },
    /// Build the driver and write it to target/dist/lib under every library name.
    Dist(dist::Profile),
}

fn main() -> Result<()> {
    match Chore::parse() {
        Chore::Codegen { check } => codegen::run(check),
        Chore::Coverage { up_to } => coverage::run(up_to.as_deref()),
        Chore::Dist(profile) => dist::run(profile).map(|folder| println!("{}", folder.display())),
    }
}
