//! How much memory Linux has.

/// The total and the available kilobytes.
pub fn measure() -> Option<[u32; 2]> {
    let text = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes = |name: &str| {
        let count = text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?;
        Some(count.parse::<u64>().ok()?.min(i32::MAX as u64) as u32)
    };
    Some([kilobytes("MemTotal:")?, kilobytes("MemAvailable:")?])
}
