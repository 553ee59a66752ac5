//! A shader of `ATI_fragment_shader`, as IR.

use std::array::from_fn;

use shader_ir::{Alu, Slot, StateVector};

use crate::draw::shading::code::{Code, Float, Vec4, dot, xyz};
use crate::gl;
use crate::objects::legacy::fragment_shader::definition::{
    Operation, REGISTERS, RegisterArgument, RegisterShader, Route,
};

pub struct Machine<'a> {
    pub code: &'a Code,
    definition: &'a RegisterShader,
    registers: [Vec4<'a>; REGISTERS],
}

impl<'a> Machine<'a> {
    fn coordinates(&self, route: Route) -> Vec4<'a> {
        let source: Vec4 = match route.source.checked_sub(gl::REG_0_ATI) {
            Some(register) => self.registers[register as usize],
            None => self.code.varying(Slot::TEX_COORD.offset(4 * (route.source - gl::TEXTURE0) as usize)),
        };
        let (third, one) = (source[if route.takes_q() { 3 } else { 2 }], self.code.constant(1.0));
        match route.swizzle {
            gl::SWIZZLE_STR_ATI | gl::SWIZZLE_STQ_ATI => [source[0], source[1], third, one],
            _ => [source[0] / third, source[1] / third, one / third, one],
        }
    }

    fn argument(&self, RegisterArgument { source, replicated, modifier }: RegisterArgument) -> Vec4<'a> {
        let code = self.code;
        let mut value: Vec4 = match source {
            gl::ZERO | gl::ONE => [code.constant(source as f32); 4],
            gl::PRIMARY_COLOR => code.varying(Slot::FRONT_COLOR),
            gl::SECONDARY_INTERPOLATOR_ATI => code.varying(Slot::FRONT_COLOR.offset(4)),
            gl::CON_0_ATI.. => match self.definition.constants[(source - gl::CON_0_ATI) as usize] {
                Some(bits) => bits.map(|bits| code.constant(f32::from_bits(bits))),
                None => code.state(StateVector::RegisterShaderConstant((source - gl::CON_0_ATI) as u8)),
            },
            _ => self.registers[(source - gl::REG_0_ATI) as usize],
        };
        if let Some(channel) = replicated.checked_sub(gl::RED) {
            value = [value[channel as usize]; 4];
        }
        let has = |bit: u32| modifier & bit != 0;
        value.map(|value| {
            let value = if has(gl::COMP_BIT_ATI) { code.constant(1.0) - value } else { value };
            let value = if has(gl::BIAS_BIT_ATI) { value - 0.5 } else { value };
            let value = if has(gl::_2X_BIT_ATI) { value * 2.0 } else { value };
            if has(gl::NEGATE_BIT_ATI) { -value } else { value }
        })
    }

    /// All four channels, before the result is scaled.
    fn evaluate(&self, operation: &Operation) -> Vec4<'a> {
        let code = self.code;
        let [a, b, c]: [Vec4; 3] =
            from_fn(|at| self.argument(operation.arguments[at.min(operation.arguments.len() - 1)]));
        let choose = |condition: Float, yes: Float, no: Float| {
            let chosen = code.builder().select(condition.value, yes.value, no.value);
            code.float(chosen)
        };
        from_fn(|at| match operation.op {
            gl::ADD_ATI => a[at] + b[at],
            gl::SUB_ATI => a[at] - b[at],
            gl::MUL_ATI => a[at] * b[at],
            gl::MAD_ATI => a[at] * b[at] + c[at],
            gl::LERP_ATI => c[at].mix(b[at], a[at]),
            gl::CND_ATI => choose(code.constant(0.5).with(Alu::Less, c[at]), a[at], b[at]),
            gl::CND0_ATI => choose(c[at].with(Alu::Less, code.constant(0.0)), b[at], a[at]),
            gl::DOT2_ADD_ATI => dot([a[0], a[1]], [b[0], b[1]]) + c[2],
            gl::DOT3_ATI => dot(xyz(a), xyz(b)),
            gl::DOT4_ATI => dot(a, b),
            _ => a[at],
        })
    }

    fn store(&mut self, operation: &Operation, channel: usize, value: Float<'a>) {
        const SCALES: [f32; 6] = [2.0, 4.0, 8.0, 0.5, 0.25, 0.125];
        let value = SCALES.get(operation.modifier.trailing_zeros() as usize).map_or(value, |&scale| value * scale);
        let value = if operation.modifier & gl::SATURATE_BIT_ATI != 0 { value.saturate() } else { value };
        self.registers[(operation.target - gl::REG_0_ATI) as usize][channel] = value;
    }

    fn run_pair(&mut self, [color, alpha]: &[Option<Operation>; 2]) {
        let colors = color.as_ref().map(|color| self.evaluate(color));
        if let Some(alpha) = alpha {
            let is_dot = matches!(alpha.op, gl::DOT2_ADD_ATI | gl::DOT3_ATI | gl::DOT4_ATI);
            let value = colors.filter(|_| is_dot).unwrap_or_else(|| self.evaluate(alpha))[3];
            self.store(alpha, 3, value);
        }
        if let Some((color, values)) = color.as_ref().zip(colors) {
            for channel in (0..3).filter(|channel| color.mask == gl::NONE || color.mask >> channel & 1 != 0) {
                self.store(color, channel, values[channel]);
            }
        }
    }
}

/// The shader's colour. `sample` looks up a unit's texture at some coordinates.
pub fn write<'a>(
    code: &'a Code,
    definition: &'a RegisterShader,
    sample: impl Fn(usize, Vec4<'a>) -> Vec4<'a>,
) -> Vec4<'a> {
    let mut machine = Machine { code, definition, registers: [[code.constant(0.0); 4]; REGISTERS] };
    for pass in &definition.passes {
        machine.registers = from_fn(|register| match pass.routes[register] {
            Some(route) if route.samples => sample(register, machine.coordinates(route)),
            Some(route) => machine.coordinates(route),
            None => machine.registers[register],
        });
        pass.pairs.iter().for_each(|pair| machine.run_pair(pair));
    }
    machine.registers[0]
}
