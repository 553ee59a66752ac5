//! Processes: a private X server, programs run under a time limit, and what they use.

use std::io::{BufRead, BufReader, Read, Seek};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// An Xvfb that stops when this is dropped.
pub struct XServer {
    process: Child,
    /// The value for `DISPLAY`.
    pub display: String,
}

impl XServer {
    pub fn start() -> Result<Self> {
        Self::with_options(&["-screen", "0", "1280x1024x24"])
    }

    pub fn with_options(options: &[&str]) -> Result<Self> {
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-nolisten", "tcp", "-noreset"]).args(options);
        let process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().context("cannot start Xvfb")?;
        let mut server = Self { process, display: ":".to_owned() };
        BufReader::new(server.process.stdout.take().context("Xvfb has no output")?).read_line(&mut server.display)?;
        ensure!(server.display.pop() == Some('\n'), "Xvfb stopped before it was ready");
        Ok(server)
    }
}

impl Drop for XServer {
    fn drop(&mut self) {
        // SAFETY: the ID is that of our own child, which has not been waited for. Unlike SIGKILL, this signal lets
        // it remove its socket.
        unsafe { libc::kill(self.process.id() as libc::pid_t, libc::SIGTERM) };
        _ = self.process.wait();
    }
}

/// The flags with which `unshare` gives a program a network of its own, where the system allows one.
pub fn without_network() -> Option<&'static str> {
    let works =
        |flags: &&str| Command::new("unshare").args([flags, "true"]).output().is_ok_and(|done| done.status.success());
    ["-n", "-rn"].into_iter().find(works)
}

/// A program that is stopped, with all that it started, when this is dropped.
pub struct ProcessGroup {
    leader: Child,
    log: NamedTempFile,
}

impl ProcessGroup {
    pub fn start(command: &mut Command) -> Result<Self> {
        let log = NamedTempFile::new()?;
        command.process_group(0).stdin(Stdio::null());
        command.stdout(log.as_file().try_clone()?).stderr(log.as_file().try_clone()?);
        let leader = command.spawn().with_context(|| format!("cannot start {}", command.get_program().display()))?;
        Ok(Self { leader, log })
    }

    /// It leaves the leader to be waited for, which keeps the group's ID from being used again.
    pub fn is_running(&self) -> bool {
        peak_megabytes(self.leader.id()).is_some()
    }

    /// Standard output and standard error together, so far.
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.log.path()).unwrap_or_default()).into_owned()
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        // SAFETY: the group is that of our own child, which has not been waited for.
        unsafe { libc::killpg(self.leader.id() as libc::pid_t, libc::SIGKILL) };
        _ = self.leader.wait();
    }
}

pub struct Finished {
    /// Nothing if the time ran out.
    pub status: Option<ExitStatus>,
    /// Standard output and standard error together.
    pub output: String,
    /// As last seen while it ran.
    pub peak_megabytes: f64,
}

/// The most memory that a running process has had resident.
pub fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

/// The processor time that this thread has used.
pub fn thread_cpu_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live value.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Lets this thread run only on a core that no other thread wants.
pub fn yield_to_other_threads() -> Result<()> {
    // SAFETY: the pointer is to a live value.
    let status = unsafe { libc::sched_setscheduler(0, libc::SCHED_IDLE, &libc::sched_param { sched_priority: 0 }) };
    ensure!(status == 0, "cannot lower the thread's priority: {}", std::io::Error::last_os_error());
    Ok(())
}

pub fn run_with_limit(command: &mut Command, limit: Duration) -> Result<Finished> {
    let mut log = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?);
    let mut child = command.spawn().with_context(|| format!("cannot start {}", command.get_program().display()))?;
    let start = Instant::now();
    let (mut status, mut peak) = (child.try_wait()?, 0.0);
    while status.is_none() && start.elapsed() < limit {
        peak = peak_megabytes(child.id()).unwrap_or(peak);
        // Short programs are noticed at once, and long ones are hardly disturbed.
        std::thread::sleep((start.elapsed() / 10).clamp(Duration::from_millis(1), Duration::from_millis(200)));
        status = child.try_wait()?;
    }
    if status.is_none() {
        child.kill()?;
        child.wait()?;
    }
    let mut bytes = Vec::new();
    log.rewind()?;
    log.read_to_end(&mut bytes)?;
    Ok(Finished { status, output: String::from_utf8_lossy(&bytes).into_owned(), peak_megabytes: peak })
}

/// Runs `work` on this many threads, or else on one for each core, and gives what each returned.
pub fn on_each_core<T: Send>(jobs: Option<usize>, work: impl Fn() -> Result<T> + Sync) -> Result<Vec<T>> {
    let jobs = jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs.max(1)).map(|_| scope.spawn(&work)).collect();
        workers
            .into_iter()
            .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
