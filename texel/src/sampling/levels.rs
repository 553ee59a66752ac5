//! Chooses mipmap levels (GL 4.6 §8.14).

use lanes::{F32, I32, Isa, Lanes, Mask, Registers, each, kernel};
use shader_ir::{Dimension, Lookup};

use super::Request;
use super::point::Arguments;
use super::prepared::MAX_LEVELS;
use super::taps::WHOLE;
use crate::Filter;

/// The most that a bias may shift the level by.
const MAX_BIAS: f32 = 16.0;
pub const MAX_PROBES: usize = 16;
/// The steps between one level and the next.
const STEPS: i32 = 256;

/// What the lanes of one vector read.
#[derive(Clone, Copy, Default)]
pub struct Choice {
    pub level: Lanes,
    /// The next level's share of [`WHOLE`].
    pub blend: Lanes,
    /// The lanes that do not take the nearest texel.
    pub linear: u16,
    /// With anisotropy, the number of places along `line` that are filtered and averaged, as a float.
    pub probes: Lanes,
    pub line: [Lanes; 2],
}

/// Half of log2, exact at powers of two and within 0.0005 between them.
#[inline(always)]
fn half_log2<S: Isa>(value: F32<S>) -> F32<S> {
    let exponent = ((value.bits() >> 23) & 0xff) - 127;
    let fraction = (value.bits() & 0x7f_ffff).to_float() * (1.0 / 8_388_608.0);
    let bow = (fraction - fraction * fraction) * (fraction * -0.158 + 0.4229);
    (exponent.to_float() + fraction + bow) * 0.5
}

/// All that the choice depends on besides the lanes, in a form that a loop keeps in registers.
pub struct Chooser {
    scales: [f32; 3],
    bias: f32,
    is_given: bool,
    range: [f32; 2],
    last_level: f32,
    /// Whether minified lanes are linear, and magnified ones.
    linear: [bool; 2],
    mipmap: Option<Filter>,
    most_probes: f32,
}

impl Request<'_> {
    #[inline(always)]
    pub fn depends_on_scale(&self) -> bool {
        self.prepared.depends_on_scale && !self.is_gather()
    }

    #[inline(always)]
    pub fn is_anisotropic(&self) -> bool {
        let is_possible = self.depends_on_scale() && self.op.lookup != Lookup::Level && self.axes() == 2;
        is_possible && self.sampler.max_anisotropy > 1.0 && self.sampler.minify == Filter::Linear
    }
}

impl Chooser {
    #[inline(always)]
    pub fn new(request: &Request<'_>) -> Self {
        let (sampler, prepared) = (request.sampler, request.prepared);
        let sizes = [prepared.sizes[0].0[0] as f32, prepared.sizes[1].0[0] as f32, prepared.layers.0[0] as f32];
        Self {
            scales: if request.is(Dimension::Rectangle) { [1.0; 3] } else { sizes },
            bias: sampler.lod_bias,
            is_given: request.op.lookup == Lookup::Level,
            range: [sampler.min_lod, sampler.max_lod],
            last_level: if sampler.mipmap.is_some() { (request.levels.len().min(MAX_LEVELS) - 1) as f32 } else { 0.0 },
            linear: [sampler.minify == Filter::Linear, sampler.magnify == Filter::Linear],
            mipmap: sampler.mipmap,
            most_probes: if request.is_anisotropic() { sampler.max_anisotropy.min(MAX_PROBES as f32) } else { 1.0 },
        }
    }

    /// The level of detail, with its bias and before clamping. `given` is the lookup's own level or bias.
    #[inline(always)]
    pub fn detail<S: Isa, const FLAT: bool>(
        &self,
        arguments: &Arguments<'_, FLAT>,
        given: F32<S>,
        group: usize,
        choice: &mut Choice,
    ) -> F32<S> {
        if self.is_given {
            return given + self.bias.clamp(-MAX_BIAS, MAX_BIAS);
        }
        let gradients = arguments.gradients::<S>(group);
        let [along_x, along_y] = each!(step in 2 => {
            let [u, v, w] = each!(axis in 3 => gradients[step][axis] * self.scales[axis]);
            if FLAT { u * u + v * v } else { u * u + v * v + w * w }
        });
        let mut longest = along_x.max(along_y);
        if self.most_probes > 1.0 {
            let ratio = (longest / along_x.min(along_y).max(1.0)).sqrt();
            let (probes, is_x) = ((ratio - 0.01).clamp(1.0, self.most_probes).ceil(), along_x.greater(along_y));
            choice.probes = probes.into();
            choice.line = each!(axis in 2 => is_x.select_float(gradients[0][axis], gradients[1][axis]).into());
            longest /= probes * probes;
        }
        half_log2(longest) + (given + self.bias).clamp(-MAX_BIAS, MAX_BIAS)
    }

    #[inline(always)]
    pub fn choose<S: Isa>(&self, detail: F32<S>, choice: &mut Choice) {
        let detail = detail.clamp(self.range[0], self.range[1]);
        let minified = detail.greater(0.0);
        choice.linear = (minified & Mask::from(self.linear[0]) | !minified & Mask::from(self.linear[1])).bits();
        let detail = detail.clamp(0.0, self.last_level);
        if self.mipmap == Some(Filter::Linear) {
            let steps = (detail * STEPS as f32).round_to_int();
            choice.level = (steps >> STEPS.ilog2()).into();
            choice.blend = ((steps & (STEPS - 1)) << (WHOLE / STEPS).ilog2()).into();
        } else {
            (choice.level, choice.blend) = ((detail - 0.5).ceil().trunc_to_int().into(), I32::<S>::default().into());
        }
    }
}

#[inline(always)]
fn choose_each<S: Isa, const FLAT: bool>(request: &Request<'_>, registers: Registers<'_>, choices: &mut [Choice]) {
    let (chooser, arguments, given) =
        (Chooser::new(request), Arguments::<FLAT>::new(request, registers), registers.source(request.args.level));
    for (group, (choice, &active)) in choices.iter_mut().zip(request.active).enumerate() {
        if active != 0 {
            chooser.choose::<S>(chooser.detail(&arguments, given.float(group), group, choice), choice);
        }
    }
}

kernel! {
    pub fn choose_all<S>(request: &Request<'_>, registers: &mut [Lanes], choices: &mut [Choice]) {
        if request.is_flat() {
            choose_each::<S, true>(request, Registers::new(registers), choices)
        } else {
            choose_each::<S, false>(request, Registers::new(registers), choices)
        }
    }
}
