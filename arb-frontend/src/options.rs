//! `OPTION` statements, and the code that they add to a program.

use std::array::from_fn;
use std::f32::consts::LOG2_E;

use shader_ir::{Alu, MatrixName, Slot, StateVector, System, Value, attribute};

use crate::arithmetic::blend;
use crate::assembler::{Assembler, Vector};
use crate::bindings::{Attribute, Binding};
use crate::tokens::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fog {
    Linear,
    Exponential,
    ExponentialSquared,
}

#[derive(Default)]
pub struct Options {
    pub position_invariant: bool,
    pub draw_buffers: bool,
    pub shadow: bool,
    fog: Option<Fog>,
    prefers_speed: Option<bool>,
    origin_upper_left: bool,
    pixel_center_integer: bool,
}

impl Assembler<'_> {
    pub fn option(&mut self) -> Result {
        let (name, is_vertex) = (self.tokens.read(), self.is_vertex());
        let options = &mut self.options;
        let mut set_fog = |fog: Fog| *options.fog.get_or_insert(fog) == fog;
        let mut agrees = true;
        match (name, is_vertex) {
            ("ARB_position_invariant", true) => options.position_invariant = true,
            ("ARB_fog_linear", false) => agrees = set_fog(Fog::Linear),
            ("ARB_fog_exp", false) => agrees = set_fog(Fog::Exponential),
            ("ARB_fog_exp2", false) => agrees = set_fog(Fog::ExponentialSquared),
            ("ARB_precision_hint_fastest", false) => agrees = *options.prefers_speed.get_or_insert(true),
            ("ARB_precision_hint_nicest", false) => agrees = !*options.prefers_speed.get_or_insert(false),
            ("ARB_draw_buffers" | "ATI_draw_buffers", false) => options.draw_buffers = true,
            ("ARB_fragment_program_shadow", false) => options.shadow = true,
            ("ARB_fragment_coord_origin_upper_left", false) => options.origin_upper_left = true,
            ("ARB_fragment_coord_pixel_center_integer", false) => options.pixel_center_integer = true,
            _ => return Err(self.tokens.unexpected("an option that is supported")),
        }
        require!(self.tokens, agrees, "`{name}` conflicts with an earlier option");
        Ok(())
    }

    pub fn fragment_position(&mut self, component: u8) -> Value {
        let builder = &mut self.builder;
        let mut value = builder.system(System::FragCoord(component));
        if component == 1 && self.options.origin_upper_left {
            let height = builder.system(System::FramebufferHeight);
            value = builder.sub(height, value);
        }
        if component < 2 && self.options.pixel_center_integer {
            let half = builder.f32(0.5);
            value = builder.sub(value, half);
        }
        value
    }

    pub fn apply_options(&mut self) {
        if self.options.position_invariant {
            let name = MatrixName::ModelviewProjection;
            let column = |column: usize| {
                Binding::State(StateVector::Matrix { name, inverse: false, transpose: false, column: column as u8 })
            };
            let columns: [Vector; 4] = from_fn(|index| self.load_binding(column(index)));
            let vertex = self.load_attribute(Attribute::Vertex { location: attribute::POSITION });
            let position = from_fn(|row| self.builder.dot(&columns.map(|column| column[row]), &vertex));
            self.outputs.insert(Slot::POSITION, position);
        }
        if let Some(fog) = self.options.fog {
            let (factor, fog_color) = (self.fog_factor(fog), self.load_binding(Binding::State(StateVector::FogColor)));
            for (_, color) in self.outputs.range_mut(Slot::FRAG_COLOR..Slot::FRAG_COLOR_SECOND) {
                for (channel, &of_fog) in color.iter_mut().zip(&fog_color).take(3) {
                    let clamped = self.builder.saturate(*channel);
                    *channel = blend(&mut self.builder, factor, clamped, of_fog);
                }
            }
        }
    }

    /// GL 2.1 §3.10.
    fn fog_factor(&mut self, fog: Fog) -> Value {
        let [density, _, end, scale] = self.load_binding(Binding::State(StateVector::FogParameters));
        let distance = self.load_attribute(Attribute::Fragment(Slot::FOG_COORD))[0];
        let builder = &mut self.builder;
        let factor = if fog == Fog::Linear {
            let remaining = builder.sub(end, distance);
            builder.mul(remaining, scale)
        } else {
            let (depth, base) = (builder.mul(density, distance), builder.f32(-LOG2_E));
            let depth = if fog == Fog::ExponentialSquared { builder.mul(depth, depth) } else { depth };
            let exponent = builder.mul(depth, base);
            builder.alu(Alu::Exp2, &[exponent])
        };
        builder.saturate(factor)
    }
}
