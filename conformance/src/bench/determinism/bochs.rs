//! Runs programs on an emulated CPU that has AVX-512, which QEMU lacks. Bochs boots Linux with the programs in its
//! RAM disk, under the paths that they have here, and is some hundred times slower than the machine that it runs on.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

const SETTINGS: &str = "\
cpu: model=corei7_icelake_u, ips=20000000
memory: guest=2048, host=2048
ata0-master: type=cdrom, path=boot.iso, status=inserted
boot: cdrom
com1: enabled=1, mode=file, dev=serial.log
display_library: term
speaker: enabled=0
sound: driver=dummy
log: /dev/null
";
/// Bochs describes the state of the features that are cleared here wrongly, and Linux would then turn off AVX.
const BOOT: &str = "default linux initrd=initrd console=ttyS0,115200 quiet mitigations=off nosmp tsc=reliable \
    lpj=20000 cryptomgr.notests clearcpuid=xsaves,xsavec,pku,ospke,fsrm,aperfmperf\n";
const BOOT_FILES: [&str; 2] = ["/usr/lib/ISOLINUX/isolinux.bin", "/usr/lib/syslinux/modules/bios/ldlinux.c32"];
const END_OF_OUTPUT: &str = "-- ended --";

pub struct Machine {
    bochs: Child,
    folder: TempDir,
    outputs_taken: usize,
    drains_screen: bool,
}

fn shell(folder: &Path, script: &str, arguments: &[PathBuf]) -> Result<()> {
    let finished = Command::new("sh").current_dir(folder).args(["-ec", script, "sh"]).args(arguments).output()?;
    ensure!(finished.status.success(), "`{script}` failed: {}", String::from_utf8_lossy(&finished.stderr));
    Ok(())
}

/// The files, and the libraries that any of them needs.
fn with_libraries(mut files: Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    let listing = String::from_utf8(Command::new("ldd").env_remove("LD_LIBRARY_PATH").args(&files).output()?.stdout)?;
    files.extend(listing.split_whitespace().map(PathBuf::from).filter(|path| path.is_absolute() && path.is_file()));
    files.sort();
    files.dedup();
    Ok(files)
}

/// Bochs draws its screen on a terminal of its own, and stalls unless that is read. False if it has none yet.
fn drain_screen(bochs: u32) -> bool {
    let files = fs::read_dir(format!("/proc/{bochs}/fdinfo")).into_iter().flatten().flatten();
    let number = |text: String| text.split_once("tty-index:")?.1.split_whitespace().next().map(str::to_owned);
    let Some(number) = files.filter_map(|file| fs::read_to_string(file.path()).ok()).find_map(number) else {
        return false;
    };
    let drain = r#"exec <"$1"; stty raw -echo; cat >/dev/null"#;
    std::thread::spawn(move || shell(Path::new("/dev/pts"), drain, &[number.into()]));
    true
}

impl Machine {
    /// Starts to run the commands in turn, with the driver in `library`. Each word that is a file's absolute path
    /// brings that file along.
    pub fn start(kernel: &Path, library: &Path, variables: &[(&str, &str)], commands: &[Vec<String>]) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let [root, disc] = ["root", "disc"].map(|name| folder.path().join(name));
        [&root, &disc].into_iter().try_for_each(fs::create_dir)?;
        let quote = |word: &str| format!("'{}'", word.replace('\'', r"'\''"));
        let mut script = "#!/busybox sh\n/busybox mkdir -p /proc\n/busybox mount -t proc proc /proc\n".to_owned();
        for (name, value) in variables.iter().chain([&("LD_LIBRARY_PATH", &*library.to_string_lossy())]) {
            script += &format!("export {name}={}\n", quote(value));
        }
        for words in commands {
            script += &Vec::from_iter(words.iter().map(|word| quote(word))).join(" ");
            script += &format!("\necho {}\n", quote(END_OF_OUTPUT));
        }
        // The serial port takes a moment to send the last line.
        fs::write(root.join("init"), script + "/busybox sleep 1\n/busybox poweroff -f\n")?;

        let named = commands.iter().flatten().map(PathBuf::from).filter(|path| path.is_absolute() && path.is_file());
        let files = with_libraries(named.chain([library.join("libferrogl.so")]).collect())?;
        shell(&root, r#"cp -L --parents "$@" ."#, &files)?;
        shell(&root, r#"cp -a --parents "$1" . && cp /bin/busybox . && chmod +x init"#, &[library.to_owned()])?;
        shell(&root, "find . | cpio --quiet -o -H newc > ../disc/initrd", &[])?;
        shell(&disc, r#"cp "$@" ."#, &BOOT_FILES.map(PathBuf::from))?;
        fs::copy(kernel, disc.join("linux"))?;
        fs::write(disc.join("isolinux.cfg"), BOOT)?;
        let burn =
            "xorriso -as mkisofs -o boot.iso -b isolinux.bin -no-emul-boot -boot-load-size 4 -boot-info-table disc";
        shell(folder.path(), burn, &[])?;

        fs::write(folder.path().join("settings"), SETTINGS)?;
        // Debian's build starts in its debugger.
        fs::write(folder.path().join("debugger"), "continue\nquit\n")?;
        let mut command = Command::new("bochs-bin");
        command.current_dir(folder.path()).env("TERM", "xterm").args(["-q", "-f", "settings", "-rc", "debugger"]);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        let bochs = command.spawn().context("cannot start Bochs")?;
        Ok(Self { bochs, folder, outputs_taken: 0, drains_screen: false })
    }

    /// Waits for the next command to end, and gives what it printed.
    pub fn next_output(&mut self) -> Result<String> {
        self.outputs_taken += 1;
        loop {
            self.drains_screen = self.drains_screen || drain_screen(self.bochs.id());
            let is_running = self.bochs.try_wait()?.is_none();
            let log = fs::read(self.folder.path().join("serial.log")).unwrap_or_default();
            let log = String::from_utf8_lossy(&log);
            let outputs: Vec<&str> = log.split(END_OF_OUTPUT).collect();
            if outputs.len() > self.outputs_taken {
                return Ok(outputs[self.outputs_taken - 1].to_owned());
            }
            ensure!(is_running && !log.contains("Kernel panic"), "the machine stopped: {}", outputs[outputs.len() - 1]);
            std::thread::sleep(Duration::from_secs(1));
        }
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        _ = self.bochs.kill();
        _ = self.bochs.wait();
    }
}
