//! Check mode's part in draws and dispatches: what OpenGL leaves undefined there, or silently ignores.

mod ordering;
mod vertices;
mod watch;

use std::backtrace::Backtrace;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rasterizer::{Framebuffer, Hazard, Reporter};
use rustc_hash::FxHashMap;
use shader_ir::Stage;
use texel::Surface;

use self::ordering::Ordering;
use self::watch::{Hazards, Site, Watch};
use super::Backend;
use super::description::{describe, describe_shaders};
use crate::caps::Api;
use crate::gl::{self, GLenum};
use crate::log::reports::{Kind, Kinds, Reports};
use crate::objects::program::stage_code::StorageBinding;
use crate::objects::texture::TextureUse;
use crate::state::GlState;

/// A backtrace costs more than a small draw, so a shader's later draws share the last one that was taken.
const TRACED_DRAWS: u32 = 1024;
const MAX_TRACED_SHADERS: usize = 1 << 14;

pub(crate) struct Checker {
    pub reports: Arc<Reports>,
    /// The command that is running.
    command: &'static str,
    /// The indices that it has promised to keep to.
    pub promised_range: Option<RangeInclusive<u32>>,
    pub ordering: Ordering,
    framebuffer: Option<Framebuffer>,
    /// Whether it has been drawn to since it was set.
    has_drawn: bool,
    /// A program that calls `glTextureBarrier` means to read what it draws to.
    pub has_texture_barriers: bool,
    /// By the identity of a stage's code, and the command.
    traces: FxHashMap<(u64, &'static str), Trace>,
}

#[derive(Default)]
struct Trace {
    draws: u32,
    /// What later draws use, and their reporter when they have nothing else to watch for.
    shared: Option<(Arc<Site>, Arc<dyn Reporter>)>,
}

impl Checker {
    pub fn new(kinds: Kinds) -> Option<Box<Self>> {
        (!kinds.is_empty()).then(|| {
            Box::new(Self {
                reports: Arc::new(Reports::new(kinds)),
                command: "",
                promised_range: None,
                ordering: Ordering::default(),
                framebuffer: None,
                has_drawn: false,
                has_texture_barriers: false,
                traces: FxHashMap::default(),
            })
        })
    }

    pub fn begin_command(&mut self, name: &'static str) {
        (self.command, self.promised_range) = (name, None);
    }

    pub fn set_framebuffer(&mut self, framebuffer: &Framebuffer) {
        (self.framebuffer, self.has_drawn) = (Some(framebuffer.clone()), false);
    }

    /// Reports a fault of the running command, once for each `identity`.
    pub fn report(&self, kind: Kind, identity: impl std::hash::Hash, describe: impl FnOnce() -> String) {
        if self.reports.is_new(kind, (self.command, identity)) {
            self.reports.write(kind, &format!("{}: {}", self.command, describe()), None);
        }
    }

    /// Where a stage's reports come from, and a reporter for it if an earlier draw's will do.
    fn site(
        &mut self,
        gl_state: &GlState,
        stage: Stage,
        calls: &mut Option<Arc<Backtrace>>,
    ) -> (Arc<Site>, Option<Arc<dyn Reporter>>) {
        if self.traces.len() >= MAX_TRACED_SHADERS {
            self.traces.clear();
        }
        let code = gl_state.stage_code(stage).map_or(0, |code| code.identity);
        let trace = self.traces.entry((code, self.command)).or_default();
        if let Some((site, reporter)) = &trace.shared {
            return (Arc::clone(site), Some(Arc::clone(reporter)));
        }
        trace.draws += 1;
        let site = Arc::new(Site {
            reports: Arc::clone(&self.reports),
            command: self.command,
            program: describe_shaders(gl_state, &[stage]),
            code,
            stage,
            calls: Arc::clone(calls.get_or_insert_with(|| Arc::new(Backtrace::force_capture()))),
            is_shared: trace.draws == TRACED_DRAWS,
        });
        if site.is_shared {
            trace.shared = Some((Arc::clone(&site), Arc::new(Watch::plain(Arc::clone(&site)))));
        }
        (site, None)
    }

    /// The attachments that a draw can change.
    fn written_surfaces<'a>(&'a self, gl_state: &'a GlState) -> impl Iterator<Item = &'a Surface> {
        let state = gl_state.pipeline();
        let writes_stencil = state.stencil.test && state.stencil.faces[..2].iter().any(|face| face.may_write());
        self.framebuffer.iter().filter(|_| !state.rasterizer_discard).flat_map(move |framebuffer| {
            let colors = framebuffer.colors.iter();
            let colors = colors.filter(|(output, _)| state.color.outputs[*output].write_mask.contains(&true));
            let depth = framebuffer.depth.iter().filter(|_| state.depth.test && state.depth.write);
            // Stencil is written beside a depth that is sampled in most deferred renderers, and no driver minds.
            let stencil =
                framebuffer.stencil.iter().filter(move |surface| writes_stencil && !surface.format.has_depth());
            colors.map(|(_, surface)| surface).chain(depth).chain(stencil)
        })
    }
}

impl Backend {
    /// Gives each stage of a prepared draw or dispatch a reporter.
    #[cold]
    pub(crate) fn watch(&mut self, gl_state: &GlState, stages: &[Stage]) {
        let Some(mut checker) = self.checker.take() else { return };
        if !stages.contains(&Stage::Compute) {
            self.check_framebuffer_order(&checker, gl_state);
        }
        let mut calls = None;
        let mut watches = Vec::new();
        for &stage in stages {
            if gl_state.stage_code(stage).is_some() || !self.shading.textures[stage as usize].is_empty() {
                self.check_uniform_order(&checker, stage);
                let hazards = self.texture_hazards(&checker, gl_state, stage);
                watches.push((stage, hazards));
            }
        }
        // What this draw writes counts only from here on.
        let stamp = checker.ordering.next_stamp();
        checker.has_drawn |= !stages.contains(&Stage::Compute);
        for (stage, hazards) in watches {
            let shadows = self.writable_objects(gl_state, stage).into_iter().map(|(memory, unit, kind, name)| {
                (
                    checker.ordering.shadow_for_writer(&memory, unit, || describe(gl_state, kind, name)),
                    kind == gl::TEXTURE,
                )
            });
            let shadows: Vec<_> = shadows.collect();
            let reporter = match checker.site(gl_state, stage, &mut calls) {
                (_, Some(shared)) if shadows.is_empty() && hazards.is_empty() => shared,
                (site, _) => Arc::new(Watch { site, hazards, shadows, stamp, ordered: checker.ordering.for_shaders() }),
            };
            self.renderer.set_reporter(stage, &reporter);
        }
        self.checker = Some(checker);
    }

    /// What would be wrong with a lookup in each of the stage's textures.
    fn texture_hazards(&mut self, checker: &Checker, gl_state: &GlState, stage: Stage) -> Hazards {
        let mut hazards = Hazards::default();
        let Some(resources) = self.validated.resources[stage as usize].clone() else { return hazards };
        // GL 4.6 §9.3.1: a fragment may fetch the texel that it writes, if nothing else has written that.
        let may_fetch_own_pixel = stage == Stage::Fragment && gl_state.caps().api != Api::Es && !checker.has_drawn;
        let uses = self.shading.textures[stage as usize].iter().zip(&resources.textures);
        for (position, (&TextureUse { unit, target, .. }, texture)) in (0..).zip(uses) {
            let mut add = |kind, levels: u32, fault: &dyn Fn() -> String| {
                if levels != 0 {
                    let is_unit = usize::from(unit) < gl_state.textures().units.len();
                    let name = if is_unit { gl_state.textures().bound(unit.into(), target).name } else { 0 };
                    let text = format!("samples {} at unit {unit}, {}", describe(gl_state, gl::TEXTURE, name), fault());
                    let spares_own_pixel = kind == Kind::FeedbackLoop && may_fetch_own_pixel;
                    hazards.add(Hazard { texture: position, levels, spares_own_pixel }, kind, text);
                }
            };
            let levels_where = |is_fault: &mut dyn FnMut(&Surface) -> bool| {
                texture.levels().iter().rev().fold(0, |bits, level| bits << 1 | u32::from(is_fault(level)))
            };
            add(Kind::Incomplete, texture.levels().is_empty().into(), &|| "which is incomplete".into());
            if stage != Stage::Compute && !checker.has_texture_barriers {
                // Since GL 4.5 a draw may read other levels and layers than it writes, so only sure overlaps count.
                let written = levels_where(&mut |level| {
                    checker.written_surfaces(gl_state).any(|drawn| {
                        Arc::ptr_eq(drawn.image.memory(), level.image.memory())
                            && drawn.extent().contains(&level.extent())
                    })
                });
                add(Kind::FeedbackLoop, written, &|| "which the same draw writes".into());
            }
            let barrier = gl::TEXTURE_FETCH_BARRIER_BIT;
            let unordered = levels_where(&mut |level| {
                checker.ordering.unordered_image(&mut self.renderer, level, barrier).is_some()
            });
            add(Kind::Barrier, unordered, &|| ordering::lacking(barrier));
        }
        hazards
    }

    /// The storage of each buffer and image that the stage can write, its least unit of writing, and its object.
    fn writable_objects(&self, gl_state: &GlState, stage: Stage) -> Vec<(Arc<texel::Memory>, usize, GLenum, u32)> {
        let at = stage as usize;
        let Some(resources) = &self.validated.resources[at] else { return Vec::new() };
        let buffers = self.shading.storage_buffers[at].iter().zip(&resources.storage_buffers);
        let buffers = buffers.filter_map(|(binding, range)| {
            let bound = match *binding {
                StorageBinding::Block(point) => gl_state.buffers().storage_ranges.0.get(usize::from(point)),
                StorageBinding::Counters(point) => gl_state.buffers().counter_ranges.0.get(usize::from(point)),
            };
            Some((Arc::clone(&range.as_ref()?.memory), 4, gl::BUFFER, bound?.buffer.as_ref()?.name))
        });
        let images = self.shading.images[at].iter().zip(&resources.images).filter_map(|(usage, surface)| {
            let (surface, unit) = (surface.as_ref()?, gl_state.textures().images.get(usize::from(usage.unit))?);
            Some((Arc::clone(surface.image.memory()), surface.format.size(), gl::TEXTURE, unit.texture.as_ref()?.name))
        });
        buffers.chain(images).collect()
    }

    fn check_uniform_order(&mut self, checker: &Checker, stage: Stage) {
        let resources = self.validated.resources[stage as usize].iter();
        for block in resources.flat_map(|resources| &resources.uniform_buffers).flatten() {
            let range = block.offset..block.offset + block.len;
            checker.check_buffer_order(&mut self.renderer, &block.memory, range, gl::UNIFORM_BARRIER_BIT);
        }
    }

    fn check_framebuffer_order(&mut self, checker: &Checker, gl_state: &GlState) {
        for surface in checker.written_surfaces(gl_state) {
            checker.check_image_order(&mut self.renderer, surface, gl::FRAMEBUFFER_BARRIER_BIT);
        }
    }
}
