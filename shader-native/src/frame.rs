//! The memory that a region's code works in, and the routines that it calls. Its spills and its arrays follow the frame.

use lanes::{LANES, Lanes, MAX_GROUPS, Shared};
use texel::sampling::{Described, Descriptor};

/// No buffer is read past this many words, so that a position is never negative as a signed number.
pub const MOST_WORDS: u32 = 1 << 30;
/// The bit of the masks at which those of the discarded lanes start.
pub const DISCARDED_MASKS: u32 = (LANES * MAX_GROUPS) as u32;
/// The clock is read after this many turns of any loop.
pub const TURNS_BETWEEN_CHECKS: u32 = 1 << 14;

#[repr(C)]
pub struct BufferView {
    pub words: *const Shared<u32>,
    /// For a load of one word, of two and so on: the first position at which it would pass the end.
    pub reaches: [u32; 4],
}

impl BufferView {
    pub fn of(words: &[Shared<u32>]) -> Self {
        let len = words.len().min(MOST_WORDS as usize) as u32;
        Self { words: words.as_ptr(), reaches: [0, 1, 2, 3].map(|more| len.saturating_sub(more)) }
    }
}

/// What a call is given. It has no padding, since its memory is plain words before and after.
#[repr(C)]
pub struct Arguments<'a> {
    pub registers: *mut Lanes,
    pub scalars: *const u32,
    pub buffers: *const BufferView,
    pub descriptors: *const &'a Descriptor,
    pub textures: &'a [Described<'a>],
    /// The lanes in one of the CPU's vectors.
    pub vector_lanes: usize,
    pub arrays: *mut Lanes,
    /// The active lanes, then the discarded ones.
    pub masks: [[u16; MAX_GROUPS]; 2],
    /// A bit for each strip to run.
    pub strips: u32,
    pub turns_left: u32,
    pub has_time: &'a mut dyn FnMut() -> bool,
}

#[repr(C, align(64))]
pub struct Frame<'a> {
    /// The CPU's vectors, while a routine runs.
    pub saved: [Lanes; 32],
    /// For each lane, what `copy_words` found.
    pub copied: [[u32; 4]; LANES],
    /// Vectors that an instruction takes apart.
    pub positions: Lanes,
    pub other_positions: Lanes,
    pub values: Lanes,
    pub arguments: Arguments<'a>,
}

/// The way to load from a buffer when a lane reaches past its end. It copies four words for each lane's position, with
/// zeros past the end, and makes the positions those of the copies.
///
/// # Safety
/// `frame` is that of a running call, and `buffer` is one of its buffers.
unsafe fn copy_words(frame: *mut Frame<'_>, buffer: *const BufferView) {
    // SAFETY: the caller's promise. A view is made from a slice that outlives the call.
    let (frame, words) =
        unsafe { (&mut *frame, std::slice::from_raw_parts((*buffer).words, (*buffer).reaches[0] as usize)) };
    for ((position, copy), first) in frame.positions.0.iter_mut().zip(&mut frame.copied).zip((0..).step_by(4)) {
        let start = std::mem::replace(position, first) as usize;
        *copy = std::array::from_fn(|word| words.get(start + word).map_or(0, Shared::get));
    }
}

/// No panic may unwind through the code that calls it, so one counts as having no time.
///
/// # Safety
/// `frame` is that of a running call.
unsafe fn has_time(frame: *mut Frame<'_>) -> u32 {
    // SAFETY: the caller's promise.
    let has_time = unsafe { &mut (*frame).arguments.has_time };
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(has_time)).unwrap_or(false).into()
}

/// Decodes the levels of a texture that any of the frame's positions has a bit for. If that panics, they read as zeros.
///
/// # Safety
/// `frame` is that of a running call.
unsafe fn decode_levels(frame: *mut Frame<'_>, texture: usize) {
    // SAFETY: the caller's promise.
    let Frame { positions, arguments, .. } = unsafe { &*frame };
    let levels = || positions.0[..arguments.vector_lanes].iter().fold(0, |all, bits| all | bits);
    _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| arguments.textures[texture].decode(levels())));
}

/// The addresses of `copy_words`, `has_time` and `decode_levels`.
pub fn routines() -> [u64; 3] {
    macro_rules! callable {
        ($name:ident($($arg:ident: $ty:ty),*) $(-> $result:ty)?) => {{
            #[cfg(target_arch = "x86_64")]
            unsafe extern "sysv64" fn entry($($arg: $ty),*) $(-> $result)? {
                // SAFETY: the code that calls it keeps the routine's contract.
                unsafe { $name($($arg),*) }
            }
            #[cfg(not(target_arch = "x86_64"))]
            unsafe extern "C" fn entry($($arg: $ty),*) $(-> $result)? {
                // SAFETY: as above.
                unsafe { $name($($arg),*) }
            }
            (entry as *const ()).expose_provenance() as u64
        }};
    }
    [
        callable!(copy_words(frame: *mut Frame<'_>, buffer: *const BufferView)),
        callable!(has_time(frame: *mut Frame<'_>) -> u32),
        callable!(decode_levels(frame: *mut Frame<'_>, texture: usize)),
    ]
}
