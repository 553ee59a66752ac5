//! Finds reads of what a shader wrote that lack their `glMemoryBarrier` (GL 4.6 §7.13.2).
//!
//! Draws are numbered. Memory that shaders write has a shadow, which holds the number of each word's last writer.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock, Weak};

use rasterizer::Renderer;
use rustc_hash::FxHashMap;
use texel::{Memory, Surface};

use super::Checker;
use crate::draw::Backend;
use crate::gl;
use crate::log::reports::Kind;

/// The number of a draw or dispatch, from one up.
pub type Stamp = u32;

#[derive(Debug)]
pub struct Shadow {
    /// It keeps the address from being used again.
    memory: Weak<Memory>,
    pub object: String,
    /// How many bytes share a stamp.
    unit: usize,
    units: usize,
    /// Made at the first write, and empty if there is no room for it.
    stamps: OnceLock<Vec<AtomicU32>>,
    /// The last draw that may have written.
    last_user: AtomicU32,
    last_writer: AtomicU32,
}

impl Shadow {
    pub fn is_of(&self, memory: &Arc<Memory>) -> bool {
        std::ptr::eq(self.memory.as_ptr(), Arc::as_ptr(memory))
    }

    fn part<'a>(&self, stamps: &'a [AtomicU32], bytes: Range<usize>) -> &'a [AtomicU32] {
        stamps.get(bytes.start / self.unit..bytes.end.div_ceil(self.unit).min(stamps.len())).unwrap_or_default()
    }

    pub fn mark(&self, bytes: Range<usize>, stamp: Stamp) {
        let stamps = self.stamps.get_or_init(|| {
            let mut stamps = Vec::new();
            if stamps.try_reserve_exact(self.units).is_ok() {
                stamps.resize_with(self.units, AtomicU32::default);
            }
            stamps
        });
        self.part(stamps, bytes).iter().for_each(|word| word.store(stamp, Relaxed));
        if self.last_writer.load(Relaxed) < stamp {
            self.last_writer.store(stamp, Relaxed);
        }
    }

    pub fn is_written_after(&self, stamp: Stamp) -> bool {
        self.last_writer.load(Relaxed) > stamp
    }

    pub fn has_write(&self, bytes: Range<usize>, writers: &Range<Stamp>) -> bool {
        let is_among = |word: &AtomicU32| writers.contains(&word.load(Relaxed));
        self.stamps.get().is_some_and(|stamps| self.part(stamps, bytes).iter().any(is_among))
    }
}

#[derive(Default)]
pub(crate) struct Ordering {
    last_stamp: Stamp,
    /// For each bit of `glMemoryBarrier`, the last draw before it was given.
    ordered: [Stamp; 16],
    /// By the address of the memory.
    shadows: FxHashMap<usize, Arc<Shadow>>,
}

impl Ordering {
    pub(super) fn next_stamp(&mut self) -> Stamp {
        self.last_stamp = self.last_stamp.saturating_add(1).min(Stamp::MAX - 1);
        self.last_stamp
    }

    pub fn note_barrier(&mut self, barriers: u32) {
        lanes::set_bits(barriers as u16).for_each(|bit| self.ordered[bit] = self.last_stamp);
    }

    fn ordered_by(&self, barrier: u32) -> Stamp {
        self.ordered[barrier.trailing_zeros() as usize]
    }

    pub(super) fn for_shaders(&self) -> [Stamp; 2] {
        [gl::SHADER_STORAGE_BARRIER_BIT, gl::SHADER_IMAGE_ACCESS_BARRIER_BIT].map(|barrier| self.ordered_by(barrier))
    }

    /// For the latest draw, which writes no less than `unit` bytes at a time.
    pub(super) fn shadow_for_writer(
        &mut self,
        memory: &Arc<Memory>,
        unit: usize,
        describe: impl FnOnce() -> String,
    ) -> Arc<Shadow> {
        let address = Arc::as_ptr(memory).addr();
        if !self.shadows.contains_key(&address) {
            self.shadows.retain(|_, shadow| shadow.memory.strong_count() > 0);
        }
        let shadow = self.shadows.entry(address).or_insert_with(|| {
            Arc::new(Shadow {
                memory: Arc::downgrade(memory),
                object: describe(),
                unit,
                units: memory.len().div_ceil(unit),
                stamps: OnceLock::new(),
                last_user: AtomicU32::default(),
                last_writer: AtomicU32::default(),
            })
        });
        shadow.last_user.store(self.last_stamp, Relaxed);
        Arc::clone(shadow)
    }

    /// The object, if a shader has written to these bytes of it since `barrier` was last given.
    fn unordered(
        &self,
        renderer: &mut Renderer,
        memory: &Arc<Memory>,
        bytes: Range<usize>,
        barrier: u32,
    ) -> Option<&str> {
        let (shadow, ordered) = (self.shadows.get(&Arc::as_ptr(memory).addr())?, self.ordered_by(barrier));
        if shadow.last_user.load(Relaxed) > ordered {
            // Only the draws themselves can tell what they write.
            renderer.finish("a check of barriers");
            shadow.last_user.store(shadow.last_writer.load(Relaxed), Relaxed);
        }
        let is_written =
            shadow.last_user.load(Relaxed) > ordered && shadow.has_write(bytes, &(ordered + 1..Stamp::MAX));
        is_written.then_some(&shadow.object)
    }

    pub(super) fn unordered_image(&self, renderer: &mut Renderer, surface: &Surface, barrier: u32) -> Option<&str> {
        let last_pixel = surface.size().map(|side| side.saturating_sub(1));
        let end = surface.offset_of(last_pixel, surface.image.samples().saturating_sub(1)) + surface.format.size();
        self.unordered(renderer, surface.image.memory(), surface.offset_of([0; 3], 0)..end, barrier)
    }
}

/// How a report of a missing barrier ends.
pub fn lacking(barrier: u32) -> String {
    let name = match barrier {
        gl::VERTEX_ATTRIB_ARRAY_BARRIER_BIT => "VERTEX_ATTRIB_ARRAY",
        gl::ELEMENT_ARRAY_BARRIER_BIT => "ELEMENT_ARRAY",
        gl::UNIFORM_BARRIER_BIT => "UNIFORM",
        gl::TEXTURE_FETCH_BARRIER_BIT => "TEXTURE_FETCH",
        gl::SHADER_IMAGE_ACCESS_BARRIER_BIT => "SHADER_IMAGE_ACCESS",
        gl::COMMAND_BARRIER_BIT => "COMMAND",
        gl::PIXEL_BUFFER_BARRIER_BIT => "PIXEL_BUFFER",
        gl::TEXTURE_UPDATE_BARRIER_BIT => "TEXTURE_UPDATE",
        gl::BUFFER_UPDATE_BARRIER_BIT => "BUFFER_UPDATE",
        gl::FRAMEBUFFER_BARRIER_BIT => "FRAMEBUFFER",
        _ => "SHADER_STORAGE",
    };
    format!("which a shader wrote with no glMemoryBarrier(GL_{name}_BARRIER_BIT) since")
}

impl Checker {
    fn report_unordered(&self, object: Option<&str>, barrier: u32) {
        if let Some(object) = object {
            self.report(Kind::Barrier, (object, barrier), || format!("it uses {object}, {}", lacking(barrier)));
        }
    }

    pub(super) fn check_buffer_order(
        &self,
        renderer: &mut Renderer,
        memory: &Arc<Memory>,
        bytes: Range<usize>,
        barrier: u32,
    ) {
        self.report_unordered(self.ordering.unordered(renderer, memory, bytes, barrier), barrier);
    }

    pub(super) fn check_image_order(&self, renderer: &mut Renderer, surface: &Surface, barrier: u32) {
        self.report_unordered(self.ordering.unordered_image(renderer, surface, barrier), barrier);
    }
}

impl Backend {
    /// The running command is about to read these bytes, in a way that `barrier` orders.
    #[inline]
    pub(crate) fn note_buffer_read(&mut self, memory: &Arc<Memory>, bytes: &Range<usize>, barrier: u32) {
        if let Some(checker) = &self.checker {
            checker.check_buffer_order(&mut self.renderer, memory, bytes.clone(), barrier);
        }
    }

    #[inline]
    pub(crate) fn note_image_read(&mut self, surface: &Surface, barrier: u32) {
        if let Some(checker) = &self.checker {
            checker.check_image_order(&mut self.renderer, surface, barrier);
        }
    }
}
