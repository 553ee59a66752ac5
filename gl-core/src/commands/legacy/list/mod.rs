//! Display lists (GL 2.1 §5.4).

pub(crate) mod bake;
pub(crate) mod call;

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;
use rasterizer::{Draw, Topology};

use self::bake::Baked;
use self::call::{Call, Glyph};
use crate::abi::In;
use crate::commands::Context;
use crate::commands::dispatch::payload::list_name_size;
use crate::gl::{self, GLenum};
use crate::state::legacy::immediate::Words;
use crate::state::pixel::store::PixelStore;
use crate::{GlError, GlResult, error};

pub const MAX_LIST_NESTING: u32 = 64;
/// The most names that one call of `glGenLists` may ask for.
const MAX_RANGE: u32 = 1 << 24;

/// In a table whose nodes are half full.
const BYTES_FOR_A_NAME: usize = 32;

pub enum Node {
    Call(Box<Call>),
    Attribute {
        slot: u8,
        value: Words,
        size: u8,
    },
    Material {
        slot: u8,
        value: Words,
    },
    Begin(Topology),
    End,
    Baked(Box<Baked>),
    Glyph(Box<Glyph>),
    /// What a command with bad arguments raises when the list runs.
    Error(Box<(&'static str, GlError)>),
}

/// A name that has been generated but not defined has no nodes.
#[derive(Default)]
pub struct ListTable(Mutex<BTreeMap<u32, Option<Arc<Vec<Node>>>>>);

pub struct OpenList {
    name: u32,
    mode: GLenum,
    nodes: Vec<Node>,
    /// The primitive that has been begun in it and not ended.
    topology: Option<Topology>,
    /// There was no memory for a command, so the list will not be defined.
    is_cut_short: bool,
}

#[derive(Default)]
pub struct Lists {
    open: Option<Box<OpenList>>,

    depth: u32,
    /// How the pixels of the command that is being replayed lie in the list.
    pub replayed_store: Option<PixelStore>,
}

impl Lists {
    /// The name and the mode of the open list, or zeros.
    pub fn open_list(&self) -> [u32; 2] {
        self.open.as_ref().map_or([0; 2], |open| [open.name, open.mode])
    }
}

impl Context {
    #[inline(always)]
    pub(crate) fn is_compiling_list(&self) -> bool {
        self.lists.open.is_some()
    }

    pub(super) fn compiled_topology(&self) -> Option<Topology> {
        self.lists.open.as_ref()?.topology
    }

    /// Adds to the open list, and says whether the command also runs now.
    #[inline(never)]
    pub(crate) fn compile(&mut self, node: Node) -> bool {
        let Some(open) = &mut self.lists.open else { return true };
        match node {
            Node::Begin(topology) => open.topology = Some(topology),
            Node::End => open.topology = None,
            _ => {}
        }
        open.is_cut_short = open.is_cut_short || open.nodes.try_reserve(1).is_err();
        if open.is_cut_short {
            open.nodes = Vec::new();
        } else {
            open.nodes.push(node);
        }
        open.mode == gl::COMPILE_AND_EXECUTE
    }

    /// Gives up the open list, which would lack a command.
    pub(crate) fn cut_list_short(&mut self) {
        if let Some(open) = &mut self.lists.open {
            (open.is_cut_short, open.nodes) = (true, Vec::new());
        }
    }

    /// Raises the error of a command that specifies vertices: now, or when the open list runs, or both.
    #[cold]
    pub fn refuse_vertex_command(&mut self, command: &'static str, error: GlError) {
        if self.compile(Node::Error(Box::new((command, error.clone())))) {
            self.record_error(command, error);
        }
    }

    /// GL 2.1 5.4: a list takes the vertices that the arrays hold now.
    pub(super) fn compile_array_draw(&mut self, draw: &Draw) -> GlResult {
        ensure!(self.compiled_topology().is_none(), InvalidOperation, "it may not come between glBegin and glEnd");
        if draw.instances != 1 {
            return self.raise_now("an instanced draw", gl_error!(InvalidOperation, "a display list cannot hold it"));
        }
        self.specify_begin(draw.topology)?;
        const LISTED_AT_ONCE: u32 = 4096;
        let mut vertices = Vec::new();
        for first in (0..draw.count).step_by(LISTED_AT_ONCE as usize) {
            self.backend.renderer.list_vertices(draw, first..first.saturating_add(LISTED_AT_ONCE), &mut vertices);
            for vertex in vertices.drain(..) {
                match vertex {
                    Some(index) => self.specify_element(index),
                    None => self.primitive_restart()?,
                }
            }
        }
        self.specify_end()
    }

    /// `glNewList`.
    pub fn new_list(&mut self, name: u32, mode: GLenum) -> GlResult {
        ensure!(name != 0, InvalidValue, "list is zero");
        ensure!(
            matches!(mode, gl::COMPILE | gl::COMPILE_AND_EXECUTE),
            InvalidEnum,
            "mode ({mode:#06x}) is not a list mode"
        );
        ensure!(!self.is_compiling_list(), InvalidOperation, "another list is open");
        self.lists.open =
            Some(Box::new(OpenList { name, mode, nodes: Vec::new(), topology: None, is_cut_short: false }));
        Ok(())
    }

    /// `glEndList`.
    pub fn end_list(&mut self) -> GlResult {
        let open = self.lists.open.take().ok_or_else(|| gl_error!(InvalidOperation, "no list is open"))?;
        ensure!(!open.is_cut_short, OutOfMemory, "the list's commands could not be stored");
        self.define_list(open.name, bake::bake(open.nodes)?);
        Ok(())
    }

    fn define_list(&mut self, name: u32, mut nodes: Vec<Node>) {
        nodes.shrink_to_fit();
        self.share_group.lists.0.lock().insert(name, Some(nodes.into()));
    }

    /// `glGenLists`.
    pub fn gen_lists(&mut self, range: i32) -> GlResult<u32> {
        let range = u32::try_from(range).map_err(|_| gl_error!(InvalidValue, "range ({range}) is negative"))?;
        ensure!(range <= MAX_RANGE, OutOfMemory, "range ({range}) is more than {MAX_RANGE}");
        let mut table = self.share_group.lists.0.lock();
        let fits_after = |last: u32| {
            last.checked_add(range).is_some_and(|end| range > 0 && table.range(last + 1..=end).next().is_none())
        };
        // Names go up, and gaps are searched only once the top is reached.
        let highest = table.keys().next_back().copied();
        let Some(last) = highest.into_iter().chain([0]).chain(table.keys().copied()).find(|&last| fits_after(last))
        else {
            return Ok(0);
        };
        error::ensure_memory(range as usize * BYTES_FOR_A_NAME)?;
        table.extend((last + 1..=last + range).map(|name| (name, None)));
        Ok(last + 1)
    }

    /// `glDeleteLists`.
    pub fn delete_lists(&mut self, first: u32, range: i32) -> GlResult {
        let range = u32::try_from(range).map_err(|_| gl_error!(InvalidValue, "range ({range}) is negative"))?;
        let mut table = self.share_group.lists.0.lock();
        while let Some(name) = table.range(first..).next().map(|entry| *entry.0).filter(|name| name - first < range) {
            table.remove(&name);
        }
        Ok(())
    }

    /// `glIsList`.
    pub fn is_list(&mut self, name: u32) -> bool {
        self.share_group.lists.0.lock().contains_key(&name)
    }

    /// `glListBase`.
    pub fn list_base(&mut self, base: u32) {
        self.state.set_list_base(base);
    }

    /// `glCallList`. A name with no list, and a call nested too deeply, do nothing.
    pub fn call_list(&mut self, name: u32) {
        let nodes = self.share_group.lists.0.lock().get(&name).cloned().flatten();
        let Some(nodes) = nodes.filter(|_| self.lists.depth < MAX_LIST_NESTING) else { return };
        // The open list holds this call, and not what the call does.
        let open = self.lists.open.take();
        self.lists.depth += 1;
        nodes.iter().for_each(|node| self.replay(node));
        self.lists.depth -= 1;
        self.lists.open = open;
    }

    /// `glCallLists`.
    pub fn call_lists(&mut self, count: i32, ty: GLenum, names: In<u8>) -> GlResult {
        let size = list_name_size(ty).ok_or_else(|| GlError::bad_enum("type", ty))?;
        ensure!(count >= 0, InvalidValue, "n ({count}) is negative");
        let base = self.state.legacy().list_base;
        for bytes in names.bytes(count as usize * size).chunks_exact(size) {
            let offset = match ty {
                gl::BYTE => bytes[0].cast_signed() as u32,
                gl::SHORT => bytemuck::pod_read_unaligned::<i16>(bytes) as u32,
                gl::UNSIGNED_SHORT => bytemuck::pod_read_unaligned::<u16>(bytes).into(),
                gl::INT | gl::UNSIGNED_INT => bytemuck::pod_read_unaligned(bytes),
                gl::FLOAT => bytemuck::pod_read_unaligned::<f32>(bytes) as i32 as u32,
                _ => bytes.iter().fold(0, |name, &byte| name << 8 | u32::from(byte)),
            };
            self.call_list(base.wrapping_add(offset));
        }
        Ok(())
    }

    fn replay(&mut self, node: &Node) {
        let result = match *node {
            Node::Call(ref call) => return self.replay_call(call),
            Node::Attribute { slot, value, size } => return self.apply_attribute(slot, value, size),
            Node::Material { slot, value } => return self.apply_material(slot, value),
            Node::Error(ref error) => return self.record_error(error.0, error.1.clone()),
            Node::Begin(Topology::Patches(_)) => self.topology(gl::PATCHES).and_then(|now| self.apply_begin(now)),
            Node::Begin(topology) => self.apply_begin(topology),
            Node::End => self.apply_end(),
            Node::Baked(ref baked) => self.replay_baked(baked),
            Node::Glyph(ref glyph) => self.replay_glyph(glyph),
        };
        if let Err(error) = result {
            self.record_error("glCallList", error);
        }
    }
}
