//! EGL under a headless Wayland compositor.

use std::process::{Child, Stdio};
use std::time::Instant;

use conformance::picture::Picture;
use tempfile::TempDir;

use super::*;

struct Compositor {
    process: Child,
    folder: TempDir,
}

impl Compositor {
    fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut weston = Command::new("weston");
        weston.args(["--backend=headless-backend.so", "--use-pixman", "--debug"]);
        fs::write(folder.path().join("weston.ini"), "[shell]\nstartup-animation=none\n").unwrap();
        weston.env("XDG_CONFIG_HOME", folder.path());
        weston.args(["--width=200", "--height=100", "--socket=wayland-0"]).env("XDG_RUNTIME_DIR", folder.path());
        let (compositor, start) =
            (Self { process: weston.stderr(Stdio::null()).spawn().unwrap(), folder }, Instant::now());
        while !compositor.folder.path().join("wayland-0").exists() {
            assert!(start.elapsed().as_secs() < 60, "weston does not start");
            std::thread::sleep(Duration::from_millis(10));
        }
        compositor
    }

    fn client(&self, program: &Path, argument: &str) -> Command {
        let mut command = Command::new(program);
        command.arg(argument).current_dir(self.folder.path()).env("LD_LIBRARY_PATH", library_folder());
        command.env_remove("XDG_PICTURES_DIR").env("WAYLAND_DISPLAY", "wayland-0");
        command.env("XDG_RUNTIME_DIR", self.folder.path());
        command
    }
}

impl Drop for Compositor {
    fn drop(&mut self) {
        _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

static SURFACES: LazyLock<PathBuf> = LazyLock::new(|| {
    compile_source(
        "wayland_surfaces.c",
        "surfaces",
        &["-lEGL", "-lGL", "-lwayland-client", "-lwayland-egl", "-pthread"],
    )
});

#[test]
fn the_compositor_shows_the_frame_upright_at_its_own_size() {
    let compositor = Compositor::start();
    let folder = compositor.folder.path();
    let [header, code] = ["xdg-shell.h", "xdg-shell.c"].map(|name| folder.join(name).display().to_string());
    for (kind, file) in [("client-header", &header), ("private-code", &code)] {
        let protocol = "/usr/share/wayland-protocols/stable/xdg-shell/xdg-shell.xml";
        output(Command::new("wayland-scanner").args([kind, protocol, file]));
    }
    let include = format!("-I{}", folder.display());
    let program = compile("wayland", &["-DWAYLAND", &include, &code, "-lEGL", "-lwayland-client", "-lwayland-egl"]);
    assert_ferrogl_alone(&output(&mut compositor.client(&program, "wayland")));

    let mut files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let screen = Picture::read(&files.find(|path| path.extension() == Some("png".as_ref())).unwrap()).unwrap();
    assert_eq!([screen.pixels[0], screen.pixels[200 * 100 - 1]], [[0, 255, 0], [0, 0, 255]]);
}

#[test]
fn the_first_frame_after_a_resize_has_the_new_size() {
    assert_eq!(output(&mut Compositor::start().client(&SURFACES, "resize")), "attached: 50 60\n");
}

#[test]
fn an_opaque_surface_sends_buffers_with_no_alpha() {
    // The last arguments of `create_buffer` are the stride and the format.
    for (kind, arguments) in [("translucent", ", 128, 0)"), ("opaque", ", 128, 1)")] {
        let requests = output(Compositor::start().client(&SURFACES, kind).env("WAYLAND_DEBUG", "client"));
        assert!(requests.lines().any(|line| line.contains("create_buffer") && line.contains(arguments)), "{requests}");
    }
}

#[test]
fn a_thread_can_end_with_a_surface_current_after_disconnecting() {
    let compositor = Compositor::start();
    for ending in ["abandon", "destroy", "terminate"] {
        // Freed memory is then overwritten, so that using it cannot pass by luck.
        let printed = output(compositor.client(&SURFACES, ending).env("MALLOC_PERTURB_", "165"));
        assert_eq!(printed, "disconnected\n");
    }
}
