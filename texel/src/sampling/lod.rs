//! Chooses mipmap levels (GL 4.6 §8.14).

use lanes::{Arithmetic, F32, I32, Mask, each};
use shader_ir::{Dimension, Lookup};

use super::cube::Faces;
use super::texels::{Parameter, Texels};
use crate::Filter;

/// The most that a bias may shift the level by.
const MAX_BIAS: f32 = 16.0;
pub const MAX_PROBES: usize = 16;
/// The bits of the fraction between one level and the next.
pub const LEVEL_FRACTION_BITS: u32 = 8;

/// How a pixel lies on the texture.
#[derive(Clone, Copy)]
pub struct Footprint<S: Arithmetic> {
    /// The level of detail, with its bias and before clamping.
    pub detail: F32<S>,
    /// The number of places along `line` that are filtered and averaged. It is one without anisotropy.
    pub probes: F32<S>,
    pub line: [F32<S>; 2],
}

/// The levels that lanes read.
#[derive(Clone, Copy)]
pub struct Lod<S: Arithmetic> {
    pub level: I32<S>,
    /// The next level's share.
    pub fraction: I32<S>,
    /// The lanes that do not take the nearest texel.
    pub linear: Mask<S>,
}

impl<S: Arithmetic> Lod<S> {
    #[inline(always)]
    pub fn first(filter: Filter) -> Self {
        Self { level: I32::default(), fraction: I32::default(), linear: (filter == Filter::Linear).into() }
    }
}

/// Half of log2, exact at powers of two and within 0.0005 between them.
#[inline(always)]
fn half_log2<S: Arithmetic>(value: F32<S>) -> F32<S> {
    let exponent = ((value.bits() >> 23) & 0xff) - 127;
    let fraction = (value.bits() & 0x7f_ffff).to_float() * (1.0 / 8_388_608.0);
    let bow = (fraction - fraction * fraction) * (fraction * -0.158 + 0.4229);
    (exponent.to_float() + fraction + bow) * 0.5
}

/// The change of the coordinates for a step of one pixel along x, and along y.
#[inline(always)]
fn gradients<S: Arithmetic>(texels: &impl Texels<S>) -> [[F32<S>; 3]; 2] {
    let (plan, args) = (texels.plan(), texels.args());
    let coordinates = each!(axis in 3 => texels.float_argument(args.coordinates[axis]));
    let along_axes = each!(axis in 3 => match plan.op.lookup {
        Lookup::Gradient => each!(step in 2 => texels.float_argument(args.gradients[step][axis])),
        // Each lane projects onto its own face, so it takes its own differences, as `dFdx` does.
        _ if plan.is(Dimension::Cube) => [coordinates[axis].difference_x(), coordinates[axis].difference_y()],
        _ => coordinates[axis].coarse_differences(),
    });
    let gradients = each!(step in 2 => each!(axis in 3 => along_axes[axis][step]));
    if !plan.is(Dimension::Cube) {
        return gradients;
    }
    let faces = Faces::of(coordinates);
    each!(step in 2 => faces.project_gradient(coordinates, gradients[step]))
}

impl<S: Arithmetic> Footprint<S> {
    #[inline(always)]
    pub fn of_lookup(texels: &impl Texels<S>) -> Self {
        let given = texels.float_argument(texels.args().level);
        if texels.plan().op.lookup != Lookup::Level {
            return Self::of_gradients(texels, gradients(texels), given);
        }
        let bias = texels.float_parameter(Parameter::LodBias).clamp(-MAX_BIAS, MAX_BIAS);
        Self::at(given + bias)
    }

    #[inline(always)]
    pub fn at(detail: F32<S>) -> Self {
        Self { detail, probes: 1.0.into(), line: [F32::default(); 2] }
    }

    /// `bias` is the lookup's own.
    #[inline(always)]
    pub fn of_gradients(texels: &impl Texels<S>, gradients: [[F32<S>; 3]; 2], bias: F32<S>) -> Self {
        let plan = texels.plan();
        let scales = each!(axis in 3 => match plan.is(Dimension::Rectangle) {
            true => F32::splat(1.0),
            false => texels.float_parameter(Parameter::Size(axis)),
        });
        let [along_x, along_y] = each!(step in 2 => {
            let [u, v, w] = each!(axis in 3 => gradients[step][axis] * scales[axis]);
            if plan.axes() < 3 { u * u + v * v } else { u * u + v * v + w * w }
        });
        let (mut longest, mut footprint) = (along_x.max(along_y), Self::at(F32::default()));
        if plan.is_anisotropic() {
            let stretch = (longest / along_x.min(along_y).max(1.0)).sqrt();
            footprint.probes = (stretch - 0.01).clamp(1.0, texels.float_parameter(Parameter::MostProbes)).ceil();
            longest /= footprint.probes * footprint.probes;
            let (is_x, is_spread) = (along_x.greater(along_y), footprint.probes.greater(1.0));
            let longer = each!(axis in 2 => is_x.select_float(gradients[0][axis], gradients[1][axis]));
            footprint.line = each!(axis in 2 => is_spread.select_float(longer[axis], 0.0));
        }
        let bias = (bias + texels.float_parameter(Parameter::LodBias)).clamp(-MAX_BIAS, MAX_BIAS);
        Self { detail: half_log2(longest) + bias, ..footprint }
    }

    /// The level of detail within the sampler's range. Where it is positive, the texture is minified.
    #[inline(always)]
    pub fn clamped_detail(&self, texels: &impl Texels<S>) -> F32<S> {
        self.detail.clamp(texels.float_parameter(Parameter::MinLod), texels.float_parameter(Parameter::MaxLod))
    }

    #[inline(always)]
    pub fn lod(&self, texels: &impl Texels<S>) -> Lod<S> {
        let (state, detail) = (texels.plan().state, self.clamped_detail(texels));
        let linear = match (state.minify, state.magnify) {
            (Filter::Linear, Filter::Nearest) => detail.greater(0.0),
            (Filter::Nearest, Filter::Linear) => !detail.greater(0.0),
            (both, _) => (both == Filter::Linear).into(),
        };
        let detail = detail.clamp(0.0, texels.float_parameter(Parameter::LastLevel));
        let (level, fraction) = match state.mipmap {
            None => Default::default(),
            Some(Filter::Nearest) => ((detail - 0.5).ceil().trunc_to_int(), I32::default()),
            Some(Filter::Linear) => {
                let steps = (detail * (1 << LEVEL_FRACTION_BITS) as f32).round_to_int();
                (steps >> LEVEL_FRACTION_BITS, steps & ((1 << LEVEL_FRACTION_BITS) - 1))
            }
        };
        Lod { level, fraction, linear }
    }
}

/// Where along its line a lane takes the probe with this number, counting from one. `step` is one over their count.
#[inline(always)]
pub fn probe_position<S: Arithmetic>(step: F32<S>, probe: F32<S>) -> F32<S> {
    step * (probe - 0.5) - 0.5
}
