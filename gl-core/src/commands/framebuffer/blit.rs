//! Copying between framebuffers (GL 4.6 §18.3.1).

use rasterizer::{Blit, Rect, Renderer};
use smallvec::SmallVec;
use texel::{Filter, Image, Surface};

use crate::abi::Subject;
use crate::commands::Context;
use crate::objects::framebuffer::copy_surface;
use crate::objects::framebuffer::planes::Plane;
use crate::state::framebuffer::FramebufferTarget;
use crate::{GlResult, gl};

gl_enum! {
    pub enum BlitFilter {
Nearest = NEAREST, Linear = LINEAR,
FastResolve = SCALED_RESOLVE_FASTEST_EXT, NiceResolve = SCALED_RESOLVE_NICEST_EXT,
}
}

/// A copy of the first layer, with one sample a pixel.
fn resolved(renderer: &mut Renderer, source: Surface) -> GlResult<Surface> {
    let [width, height, _] = source.size();
    let copy = Surface::new(Image::new(source.format, [width, height, 1], 1)?);
    copy_surface(renderer, (source, [0; 2]), (copy.clone(), [0; 2]), [width, height], [true; 4])?;
    Ok(copy)
}

fn check_colors(source: &Plane, target: &Plane, filter: Filter) -> GlResult {
    let integer_kind = |plane: &Plane| plane.format.is_integer().then(|| plane.format.storage.kind());
    ensure!(integer_kind(source) == integer_kind(target), InvalidOperation, "integers copy only to the same kind");
    ensure!(filter == Filter::Nearest || !source.format.is_integer(), InvalidOperation, "integers cannot be filtered");
    Ok(())
}

/// ES 3.2 §16.2.1.
fn check_es_pair(source: &Plane, target: &Plane) -> GlResult {
    ensure!(source.surface != target.surface, InvalidOperation, "a buffer cannot be copied to itself");
    let [from, to] = [source, target].map(|plane| (plane.format.channel_bits(), plane.format.storage.kind()));
    let agrees = match source.format.base.is_color() {
        true => source.surface.image.samples() == 1 || from == to,
        false => from.0.into_iter().zip(to.0).all(|(from, to)| from == to || from.min(to) == 0),
    };
    ensure!(agrees, InvalidOperation, "the two formats differ");
    Ok(())
}

impl Context {
    /// `glBlit{,Named}Framebuffer`.
    pub fn blit_framebuffer(
        &mut self,
        read: Subject,
        draw: Subject,
        from: [i32; 4],
        to: [i32; 4],
        mask: u32,
        filter: BlitFilter,
    ) -> GlResult {
        let read = self.subject_framebuffer(read, FramebufferTarget::Read)?;
        let draw = self.subject_framebuffer(draw, FramebufferTarget::Draw)?;
        let [source_corners, target_corners]: [[[i32; 2]; 2]; 2] = bytemuck::cast([from, to]);
        const KNOWN: u32 = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT;
        let resolves_first = matches!(filter, BlitFilter::FastResolve | BlitFilter::NiceResolve);
        let filter = if filter == BlitFilter::Nearest { Filter::Nearest } else { Filter::Linear };
        ensure!(mask & !KNOWN == 0, InvalidValue, "mask ({mask:#010x}) has unknown bits");
        let (draw, read) = (self.backend.draw_planes(&self.state, &draw, false)?, self.read_planes(&read)?);
        ensure!(
            mask & !gl::COLOR_BUFFER_BIT == 0 || filter == Filter::Nearest,
            InvalidOperation,
            "only colours can be filtered"
        );
        let extent = |[[x0, y0], [x1, y1]]: [[i32; 2]; 2]| [x0.abs_diff(x1), y0.abs_diff(y1)];
        let is_scaled = extent(source_corners) != extent(target_corners);
        ensure!(
            read.samples.max(draw.samples) == 1 || !is_scaled || resolves_first,
            InvalidOperation,
            "a multisampled copy cannot be scaled"
        );
        ensure!(
            read.samples.min(draw.samples) == 1 || read.samples == draw.samples,
            InvalidOperation,
            "the sample counts differ"
        );

        ensure!(
            !resolves_first || (read.samples > 1 && draw.samples == 1),
            InvalidOperation,
            "the filter needs samples to resolve"
        );

        let mut copies = SmallVec::<[(&Plane, &Plane, [bool; 4]); 3]>::new();
        if let Some(source) = read.read_color().filter(|_| mask & gl::COLOR_BUFFER_BIT != 0) {
            for (_, target) in draw.draw_colors() {
                check_colors(source, target, filter)?;
                copies.push((source, target, [true; 4]));
            }
        }
        let pairs =
            [(gl::DEPTH_BUFFER_BIT, &read.depth, &draw.depth), (gl::STENCIL_BUFFER_BIT, &read.stencil, &draw.stencil)];
        for (channel, (bit, source, target)) in pairs.into_iter().enumerate() {
            let Some((source, target)) = source.as_ref().zip(target.as_ref()).filter(|_| mask & bit != 0) else {
                continue;
            };
            let [from, to] = [source, target].map(|plane| plane.format.storage);
            let matches = |channel: usize| {
                let [from, to] = [from.channels[channel], to.channels[channel]];
                (from.bits, from.kind) == (to.bits, to.kind)
            };
            // GL 4.6 §18.3.1: the formats must match, so a channel that both have counts though it is not copied.
            let other = 1 - channel;
            let is_alike = matches(channel) && (matches(other) || !from.has(other) || !to.has(other));
            ensure!(is_alike, InvalidOperation, "the depth or stencil formats differ");
            match copies.last_mut().filter(|last| last.0.surface == source.surface && last.1.surface == target.surface)
            {
                Some(packed) => packed.2[channel] = true,
                None => copies.push((source, target, std::array::from_fn(|at| at == channel))),
            }
        }

        if self.state.is_es() {
            ensure!(draw.samples == 1, InvalidOperation, "the draw framebuffer is multisampled");
            ensure!(
                read.samples == 1 || source_corners == target_corners,
                InvalidOperation,
                "samples are resolved only in place"
            );
            copies.iter().try_for_each(|(source, target, _)| check_es_pair(source, target))?;
        }
        let scissor = self.scissor_rect().intersect(Rect::new([0; 2], [draw.size[0] as i32, draw.size[1] as i32]));
        let is_empty = scissor.is_empty() || extent(source_corners).contains(&0) || extent(target_corners).contains(&0);
        if is_empty || !self.condition_passes() {
            return Ok(());
        }
        let source_corners = source_corners.map(|corner| read.flip.corner(corner));
        let (target_corners, scissor) =
            (target_corners.map(|corner| draw.flip.corner(corner)), draw.flip.rect(scissor));
        for (source, target, write_mask) in copies {
            let (swizzle, srgb) = (source.format.base.swizzle(), self.state.pipeline().color.srgb);
            let (mut source, target) = (source.view(srgb), target.view(srgb));
            self.backend.note_image_read(&source, gl::FRAMEBUFFER_BARRIER_BIT);
            if resolves_first {
                source = resolved(&mut self.backend.renderer, source)?;
            }
            self.backend.renderer.blit(Blit {
                source,
                target,
                source_corners,
                target_corners,
                scissor,
                filter,
                swizzle,
                write_mask,
            })?;
        }
        Ok(())
    }
}
