//! Turns a clear into the bits that it sets.

use smallvec::SmallVec;
use texel::{Format, Kind};

use super::Renderer;
use crate::Clear;
use crate::tile::{Fill, PassCommand};

fn convert_pixel(from: Format, value: [u32; 4], to: Format) -> [u32; 4] {
    let mut pixel = [0; 4];
    texel::convert(from, &bytemuck::bytes_of(&value)[..from.size()], to, bytemuck::bytes_of_mut(&mut pixel));
    pixel
}

impl Renderer {
    pub fn clear(&mut self, clear: &Clear) {
        let (layout, mut fills) = (&self.layout, SmallVec::<[Fill; 2]>::new());
        let mut add = |attachment: usize, from: Format, value: [u32; 4], written: &dyn Fn(Format) -> [u32; 4]| {
            let format = layout.attachments[attachment].surface.format;
            let fill = Fill { attachment, pixel: convert_pixel(from, value, format), written: written(format) };
            match fills.last_mut() {
                Some(Fill { attachment: last, pixel, written }) if *last == attachment => {
                    *pixel =
                        std::array::from_fn(|word| pixel[word] & written[word] | fill.pixel[word] & !written[word]);
                    *written = std::array::from_fn(|word| written[word] | fill.written[word]);
                }
                _ => fills.push(fill),
            }
        };
        for (attachment, (color, surface)) in layout.framebuffer.colors.iter().enumerate() {
            if let Some((value, mask)) = clear.colors[*color] {
                let kind = Some(surface.format.kind()).filter(|kind| kind.is_integer()).unwrap_or(Kind::Float);
                add(attachment, Format::array(kind, 32, &[0, 1, 2, 3]), value, &|format| format.written_bits(mask));
            }
        }
        if let Some((attachment, depth)) = layout.depth.zip(clear.depth) {
            add(attachment, Format::DEPTH32F, [depth.to_bits(), 0, 0, 0], &|format| {
                format.written_bits([true, false, true, true])
            });
        }
        if let Some((attachment, (value, mask))) = layout.stencil.zip(clear.stencil) {
            add(attachment, Format::STENCIL8, [value.into(), 0, 0, 0], &|format| {
                let mut written = format.written_bits([false, true, true, true]);
                written[usize::from(format.channels[1].offset / 32)] &= !u32::from(!mask);
                written
            });
        }
        let rect = clear.scissor.intersect(layout.bounds());
        if !fills.is_empty() && !rect.is_empty() {
            self.open_pass();
            self.pass.add_clear(PassCommand::Clear(rect, fills));
        }
    }
}
