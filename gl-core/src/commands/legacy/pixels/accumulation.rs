//! The accumulation buffer (GL 2.1 §4.2.4). No queued work touches it, so it is used in place.

use std::sync::Arc;

use rasterizer::Rect;
use texel::{Format, Image, Region, Surface};

use crate::GlResult;
use crate::commands::Context;
use crate::objects::framebuffer::copy_surface;
use crate::objects::pixel::format::Content;
use crate::objects::pixel::pixels::{Bytes, Pixels};

gl_enum! {
    pub enum AccumOperation { Accumulate = ACCUM, Load = LOAD, Return = RETURN, Multiply = MULT, Add = ADD }
}

impl Context {
    /// Lends out the channels of each row of `region`, with the row's number in it.
    fn each_row(&mut self, buffer: &Arc<Image>, region: Region, mut visit: impl FnMut(usize, &mut [f32])) {
        let surface = Surface::new(Arc::clone(buffer));
        self.backend.renderer.change_image(&surface, region, |row, bytes| visit(row, bytemuck::cast_slice_mut(bytes)));
    }

    fn accumulation_buffer(&self) -> GlResult<Option<Arc<Image>>> {
        let window = self.state.draw_drawable().as_ref().filter(|_| self.state.framebuffers().draw.name == 0);
        Ok(window.map(|window| window.accumulation()).transpose()?.flatten())
    }

    fn scissored(&self, buffer: &Image) -> Option<Region> {
        let rect @ Rect { min, max } = self.writable_rect(buffer.size());
        let size = [max[0].abs_diff(min[0]), max[1].abs_diff(min[1]), 1];
        (!rect.is_empty()).then_some(Region { origin: [min[0] as u32, min[1] as u32, 0], size })
    }

    pub(crate) fn clear_accumulation(&mut self) -> GlResult {
        if let Some(buffer) = self.accumulation_buffer()?
            && let Some(region) = self.scissored(&buffer)
        {
            let color = self.state.pipeline().clear_accumulation;
            self.each_row(&buffer, region, |_, row| row.as_chunks_mut().0.fill(color));
        }
        Ok(())
    }

    /// `glAccum`.
    pub fn accum(&mut self, operation: AccumOperation, value: f32) -> GlResult {
        let Some(buffer) = self.accumulation_buffer()? else {
            bail!(InvalidOperation, "there is no accumulation buffer")
        };
        let drawables =
            [self.state.draw_drawable(), self.state.read_drawable()].map(|drawable| drawable.as_ref().map(Arc::as_ptr));
        let is_one_framebuffer = self.state.framebuffers().read.name == 0 && drawables[0] == drawables[1];
        ensure!(is_one_framebuffer, InvalidOperation, "the read and draw framebuffers differ");
        let runs = !self.state.pipeline().rasterizer_discard && !self.is_feeding_back() && self.condition_passes();
        let Some(region) = self.scissored(&buffer).filter(|_| runs) else { return Ok(()) };
        let row_len = region.size[0] as usize * 4;
        match operation {
            AccumOperation::Multiply => {
                self.each_row(&buffer, region, |_, row| row.iter_mut().for_each(|sum| *sum *= value))
            }
            AccumOperation::Add => {
                self.each_row(&buffer, region, |_, row| row.iter_mut().for_each(|sum| *sum += value))
            }
            AccumOperation::Accumulate | AccumOperation::Load => {
                let (source, size) = self.read_source(Content::Color)?;
                ensure!(size == buffer.size(), InvalidOperation, "the window is being resized");
                let colors = self.fetch(&source.surface, region, Format::RGBA32F)?;
                let colors: &[f32] = bytemuck::cast_slice(colors.bytes());
                self.each_row(&buffer, region, |y, row| {
                    for (sum, color) in row.iter_mut().zip(&colors[y * row_len..]) {
                        *sum = color * value + if operation == AccumOperation::Load { 0.0 } else { *sum };
                    }
                });
            }
            AccumOperation::Return => {
                let colors = Pixels::build(Format::RGBA32F, region.size, |bytes, _| {
                    let colors: &mut [f32] = bytemuck::cast_slice_mut(bytes);
                    self.each_row(&buffer, region, |y, row| {
                        colors[y * row_len..].iter_mut().zip(row).for_each(|(color, sum)| *color = *sum * value);
                    });
                })?;
                self.return_colors(&colors, region)?;
            }
        }
        Ok(())
    }

    fn return_colors(&mut self, colors: &Pixels<Bytes>, region: Region) -> GlResult {
        let (planes, [x, y, _], [width, height, _]) = (
            self.backend.draw_planes(&self.state, &self.state.framebuffers().draw, false)?,
            region.origin,
            region.size,
        );
        for (output, plane) in planes.draw_colors() {
            let target = plane.view(false);
            let (image, mask) =
                (self.upload(colors, target.format)?, self.state.pipeline().color.outputs[output].write_mask);
            copy_surface(&mut self.backend.renderer, (image, [0; 2]), (target, [x, y]), [width, height], mask)?;
        }
        Ok(())
    }
}
