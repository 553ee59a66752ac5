//! Writes the driver under every library name that programs load. The root build script uses this file too.
//!
//! All code and state live in `libferrogl.so`, which exports one table. Each other library is a set of stubs that
//! jump through that table, so a process that loads several of them still has one driver.

use std::ffi::OsString;
use std::io::{Error, Result};
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

const DRIVER: &str = "libferrogl.so";

struct Library {
    soname: &'static str,
    /// The name that the linker and some loaders look for.
    unversioned: Option<&'static str>,
    /// Picks its symbols, from a name and the APIs that have it as a core command.
    exports: fn(&str, &[&str]) -> bool,
}

const fn library(
    soname: &'static str,
    unversioned: Option<&'static str>,
    exports: fn(&str, &[&str]) -> bool,
) -> Library {
    Library { soname, unversioned, exports }
}

fn is_in_osmesa(name: &str, _: &[&str]) -> bool {
    name.starts_with("OSMesa") || (name.starts_with("gl") && !name.starts_with("glX"))
}

const LIBRARIES: [Library; 8] = [
    // It has the names of EGL and OSMesa too, so that preloading it reaches a program that is linked with those.
    library("libGL.so.1", Some("libGL.so"), |name, _| !name.starts_with("__")),
    library("libGLX.so.0", Some("libGLX.so"), |name, _| name.starts_with("glX") || name.starts_with("__glX")),
    library("libOpenGL.so.0", Some("libOpenGL.so"), |_, apis| apis.contains(&"gl")),
    library("libEGL.so.1", Some("libEGL.so"), |name, _| name.starts_with("egl")),
    library("libGLESv2.so.2", Some("libGLESv2.so"), |_, apis| apis.contains(&"gles2")),
    library("libGLESv1_CM.so.1", Some("libGLESv1_CM.so"), |name, apis| {
        apis.contains(&"gles1") || name == "glPointSizePointerOES"
    }),
    library("libOSMesa.so.8", Some("libOSMesa.so"), is_in_osmesa),
    library("libOSMesa.so.6", None, is_in_osmesa),
];

/// What GLVND loads. They take no name of the system's, so they may be on its library path.
const VENDOR_LIBRARIES: [Library; 2] = [
    library("libGLX_ferrogl.so.0", None, |name, _| name == "__glx_Main"),
    library("libEGL_ferrogl.so.0", None, |name, _| name == "__egl_Main"),
];

/// Fills `folder` from the built `driver` and the text of gl-icd's `exports.txt`.
pub fn write(driver: &Path, exports: &str, architecture: &str, folder: &Path) -> Result<()> {
    let scratch = folder.with_extension("scratch");
    fs::create_dir_all(folder)?;
    fs::create_dir_all(&scratch)?;
    // A rename leaves the old file whole for the programs that are running on it.
    let install = |name: &str| fs::rename(scratch.join(name), folder.join(name));

    let names = LIBRARIES.iter().flat_map(|library| [Some(library.soname), library.unversioned]).flatten();
    let placeholders = scratch.join("placeholders");
    fs::create_dir_all(&placeholders)?;
    // With no SONAME of its own, a library is recorded under the name that it is linked by.
    let link = |source: &str, output: &str, options: &[String]| link(&scratch, architecture, source, output, options);
    fs::write(scratch.join("empty.s"), stubs(&[], architecture)?)?;
    link("empty.s", "empty.so", &[])?;
    for name in names.clone() {
        fs::copy(scratch.join("empty.so"), placeholders.join(name))?;
    }
    fs::copy(driver, scratch.join(DRIVER))?;
    drop_unneeded_symbols(&scratch.join(DRIVER), architecture);

    for library in LIBRARIES.iter().chain(&VENDOR_LIBRARIES) {
        let symbols: Vec<(usize, &str)> = exports
            .lines()
            .map(|line| line.split(' ').collect::<Vec<_>>())
            .enumerate()
            .filter(|(_, fields)| (library.exports)(fields[0], &fields[1..]))
            .map(|(index, fields)| (index, fields[0]))
            .collect();
        let table = if library.soname == "libGLX.so.0" { glx_core_table() } else { String::new() };
        fs::write(scratch.join("stubs.s"), stubs(&symbols, architecture)? + &table)?;
        let mut options = vec![format!("-Wl,-soname,{}", library.soname), format!("-l:{DRIVER}")];
        // An installed vendor library is reached through a link from the folder above.
        if library.soname.contains("_ferrogl") {
            options.push("-Wl,-rpath,$ORIGIN/ferrogl".to_owned());
        }
        // Preloading libGL.so.1 alone must also capture a later dlopen of any other name.
        if library.soname == "libGL.so.1" {
            options.extend(names.clone().filter(|name| *name != library.soname).map(|name| format!("-l:{name}")));
        }
        link("stubs.s", library.soname, &options)?;
        install(library.soname)?;
        if let Some(name) = library.unversioned.filter(|name| !folder.join(name).exists()) {
            symlink(library.soname, folder.join(name))?;
        }
    }
    // With it, GLVND finds the vendor library on the loader's path, wherever the folder is.
    let vendor = r#"{"file_format_version": "1.0.0", "ICD": {"library_path": "libEGL_ferrogl.so.0"}}"#;
    fs::write(scratch.join("egl_vendor.json"), vendor)?;
    install("egl_vendor.json")?;
    install(DRIVER)?;
    fs::remove_dir_all(scratch)
}

/// Profiles need the names of the driver's own functions, and not those of data, containers or parsers. Without
/// binutils the file is only larger.
fn drop_unneeded_symbols(driver: &Path, architecture: &str) {
    const PATTERNS: &str = "anon.* GCC_except_table* *5shims*1C17h* *vtable* *drop_in_place* *..fmt..* *3fmt* \
        *raw_vec* *spec_from* *smallvec* *hashbrown* *btree* *4sort* *4sync* *serde* *postcard* *glsl_lang* *spirv* \
        *x11rb* *wayland_backend* *wayland_client* *gimli* *addr2line* *rustc_demangle* *arb_frontend*";
    let prefix = if architecture == env::consts::ARCH { String::new() } else { format!("{architecture}-linux-gnu-") };
    let options = PATTERNS.split_whitespace().map(|pattern| format!("--strip-symbol={pattern}"));
    _ = Command::new(prefix + "objcopy").arg("--wildcard").args(options).arg(driver).output();
}

fn stubs(symbols: &[(usize, &str)], architecture: &str) -> Result<String> {
    let mut text = ".section .note.GNU-stack,\"\",%progbits\n.text\n".to_owned();
    for (index, name) in symbols {
        let offset = index * 8;
        let jump = match architecture {
            "x86_64" => format!("movq ferrogl_entry_points@GOTPCREL(%rip), %r11\njmp *{offset}(%r11)"),
            "aarch64" => format!(
                "adrp x16, :got:ferrogl_entry_points\nldr x16, [x16, :got_lo12:ferrogl_entry_points]\n\
                 ldr x16, [x16, {offset}]\nbr x16"
            ),
            _ => return Err(Error::other(format!("there are no library stubs for {architecture}"))),
        };
        text += &format!(
            ".p2align 4\n.globl {name}\n.type {name}, %function\n{name}:\n.L{name}:\n{jump}\n.size {name}, .-{name}\n"
        );
    }
    Ok(text)
}

/// The table through which GLVND's own `libGL.so.1` calls `libGLX.so.0`. Its entries are local labels, since that
/// library exports the same names.
fn glx_core_table() -> String {
    const FUNCTIONS: &str = "ChooseFBConfig ChooseVisual CopyContext CreateContext CreateGLXPixmap CreateNewContext \
        CreatePbuffer CreatePixmap CreateWindow DestroyContext DestroyGLXPixmap DestroyPbuffer DestroyPixmap \
        DestroyWindow GetClientString GetConfig GetCurrentContext GetCurrentDrawable GetCurrentReadDrawable \
        GetFBConfigAttrib GetFBConfigs GetProcAddress GetProcAddressARB GetSelectedEvent GetVisualFromFBConfig \
        IsDirect MakeContextCurrent MakeCurrent QueryContext QueryDrawable QueryExtension QueryExtensionsString \
        QueryServerString QueryVersion SelectEvent SwapBuffers UseXFont WaitGL WaitX";
    const TABLE: &str = "__GLXGL_CORE_FUNCTIONS";
    // Making a context current must also point that library's commands at the driver.
    let prefix = |name: &str| if name.starts_with("Make") { "__glXFerroGL" } else { "glX" };
    let entries: String = FUNCTIONS.split(' ').map(|name| format!(".quad .L{}{name}\n", prefix(name))).collect();
    format!(
        ".section .data.rel.ro,\"aw\"\n.p2align 3\n.globl {TABLE}\n.type {TABLE}, %object\n{TABLE}:\n{entries}\
         .size {TABLE}, .-{TABLE}\n"
    )
}

fn link(scratch: &Path, architecture: &str, source: &str, output: &str, options: &[String]) -> Result<()> {
    let usual =
        if architecture == env::consts::ARCH { "cc".to_owned() } else { format!("{architecture}-linux-gnu-gcc") };
    let compiler = env::var_os("CC").unwrap_or_else(|| OsString::from(usual));
    let status = Command::new(compiler)
        .current_dir(scratch)
        .args(["-shared", "-nostdlib", "-s", "-Wl,--no-as-needed,--enable-new-dtags,-rpath,$ORIGIN"])
        .args(["-Lplaceholders", "-L.", source, "-o", output])
        .args(options)
        .status()?;
    if status.success() { Ok(()) } else { Err(Error::other(format!("cannot link {output} ({status})"))) }
}
