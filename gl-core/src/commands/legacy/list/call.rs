//! Commands that a list stores as their arguments, with a copy of the data that they point to.

use smallvec::SmallVec;

use super::Node;
use crate::GlResult;
use crate::abi::{FromGl, In};
use crate::commands::Context;
use crate::commands::dispatch::payload::Payload;
use crate::commands::dispatch::{Command, Listing};
use crate::commands::pixel::unpack::Unpacking;
use crate::state::pixel::store::PixelStore;

pub struct Call {
    pub command: &'static Command,
    /// A pointer among them points into `_data`.
    words: SmallVec<[u64; 4]>,
    _data: Vec<u64>,
    /// For pixels: the storage modes when they were copied.
    pub unpack: Option<PixelStore>,
}

/// A call of `glBitmap` with rows that are padded to bytes.
pub struct Glyph {
    pub size: [i32; 2],
    origin: [f32; 2],
    advance: f32,
    bits: Vec<u8>,
}

/// The copy is aligned for any element.
fn copy(bytes: &[u8]) -> GlResult<Vec<u64>> {
    let len = bytes.len().div_ceil(size_of::<u64>());
    let mut data = bytemuck::try_zeroed_vec::<u64>(len).map_err(|()| texel::OutOfMemory)?;
    bytemuck::cast_slice_mut(&mut data)[..bytes.len()].copy_from_slice(bytes);
    Ok(data)
}

impl Context {
    /// Adds a command to the open list if lists take it, and says whether it runs now.
    ///
    /// # Safety
    /// `words` are the command's arguments, and meet its specification's contract.
    pub(crate) unsafe fn compile_call(&mut self, command: &'static Command, words: &[u64]) -> bool {
        let mut call = Call { command, words: words.into(), _data: Vec::new(), unpack: None };
        match command.listing {
            Listing::Never | Listing::Vertices => return true,
            Listing::Words => {}
            Listing::WithData(position, describe) => {
                let payload = describe(words);
                if matches!(payload, Payload::Proxy) {
                    return true;
                }
                call.unpack = (!matches!(payload, Payload::Client(_))).then_some(*self.state.unpack());
                // SAFETY: the caller's promise.
                let pointer = unsafe { In::from_gl(words[position] as *const u8, "data") };
                match pointer.and_then(|pointer| self.copy_payload(pointer, payload)) {
                    Ok(data) => call._data = data,
                    Err(error) => {
                        self.record_error(command.name, error);
                        return false;
                    }
                }
                call.words[position] = if call._data.is_empty() { 0 } else { call._data.as_ptr() as u64 };
            }
        }
        self.compile(Node::Call(Box::new(call)))
    }

    fn copy_payload(&mut self, pointer: In<u8>, payload: Payload) -> GlResult<Vec<u64>> {
        let len = match payload {
            Payload::Client(len) => return copy(pointer.bytes(len)),
            Payload::Unpacked(len) => len,
            Payload::Image { format, ty, size, dimensions } => {
                self.state.unpack().span(format, ty, size, dimensions).unwrap_or(0)
            }
            Payload::Proxy => 0,
        };
        copy(&self.unpack_bytes(pointer, len)?)
    }

    pub(super) fn replay_call(&mut self, call: &Call) {
        self.lists.replayed_store = call.unpack;
        // SAFETY: the words were the command's arguments, and its pointer is now null or to a copy of its data.
        unsafe { self.run(call.command, &call.words) };
        self.lists.replayed_store = None;
    }

    /// Defines a list that draws one character of a window system's font.
    pub fn define_glyph_list(
        &mut self,
        name: u32,
        size: [i32; 2],
        origin: [f32; 2],
        advance: f32,
        bits: Vec<u8>,
    ) -> GlResult {
        ensure!(!self.is_compiling_list(), InvalidOperation, "a list is open");
        self.define_list(name, vec![Node::Glyph(Box::new(Glyph { size, origin, advance, bits }))]);
        Ok(())
    }

    pub(super) fn replay_glyph(&mut self, glyph: &Glyph) -> GlResult {
        self.check_outside_primitive()?;
        self.flush_vertices();
        self.draw_bitmap(glyph.size, glyph.origin, [glyph.advance, 0.0], &Unpacking::tight(In::of(&glyph.bits)))
    }
}
