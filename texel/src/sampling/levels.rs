//! Chooses mipmap levels, and blends between them (GL 4.6 §8.14).

use lanes::{F32, I32, Isa, Lanes, Mask, each};
use shader_ir::Lookup;

use super::Request;
use super::outputs::{Direct, write};
use super::point::{Point, argument};
use crate::{Filter, Surface, Texture};

/// The most that a bias may shift the level by.
const MAX_BIAS: f32 = 16.0;

/// Filters within one level.
pub trait LevelFilter<S: Isa> {
    /// Lanes outside `linear` take the nearest texel.
    fn filter(&self, level: &Surface, point: &Point<S>, linear: Mask<S>) -> [F32<S>; 4];
}

/// Whether a lookup's result depends on how large its pixel is on the texture.
pub fn depend_on_scale(texture: &Texture) -> bool {
    let sampler = &texture.sampler;
    sampler.minify != sampler.magnify || (sampler.mipmap.is_some() && texture.levels.len() > 1)
}

/// Half of log2, exact at powers of two and within 0.0005 between them.
#[inline(always)]
fn half_log2<S: Isa>(value: F32<S>) -> F32<S> {
    let exponent = ((value.bits() >> 23) & 0xff) - 127;
    let fraction = (value.bits() & 0x7f_ffff).to_float() * (1.0 / 8_388_608.0);
    let bow = (fraction - fraction * fraction) * (fraction * -0.158 + 0.4229);
    (exponent.to_float() + fraction + bow) * 0.5
}

/// How a pixel lies on the texture.
pub struct Footprint<S: Isa> {
    /// The level of detail, with its bias and before clamping.
    pub detail: F32<S>,
    /// The number of places along `line` that are filtered and averaged.
    probes: F32<S>,
    line: [F32<S>; 2],
}

/// The levels that each lane reads.
pub struct Choice<S: Isa> {
    pub level: I32<S>,
    /// The share of the next level.
    pub blend: F32<S>,
    linear: Mask<S>,
}

impl Request<'_> {
    #[inline(always)]
    pub fn footprint<S: Isa>(&self, registers: &[Lanes], group: usize) -> Footprint<S> {
        let sampler = &self.texture.sampler;
        let given = argument::<S>(self.args.level, registers, group).as_float();
        let mut footprint = Footprint { detail: given, probes: 1.0.into(), line: Default::default() };
        if self.op.lookup == Lookup::Level {
            footprint.detail += sampler.lod_bias.clamp(-MAX_BIAS, MAX_BIAS);
            return footprint;
        }
        let (gradients, size) = (self.gradients::<S>(registers, group), self.base.size());
        let [along_x, along_y] = each!(step in 2 => {
            let [u, v, w] = each!(axis in 3 => gradients[step][axis] * self.scale(size[axis]));
            u * u + v * v + w * w
        });
        let mut longest = along_x.max(along_y);
        if sampler.max_anisotropy > 1.0 && self.axes() == 2 && sampler.minify == Filter::Linear {
            let ratio = (longest / along_x.min(along_y).max(1.0)).sqrt();
            footprint.probes = (ratio - 0.01).clamp(1.0, sampler.max_anisotropy.min(16.0)).ceil();
            let is_x = along_x.greater(along_y);
            footprint.line = each!(axis in 2 => is_x.select_float(gradients[0][axis], gradients[1][axis]));
            longest /= footprint.probes * footprint.probes;
        }
        footprint.detail = half_log2(longest) + (given + sampler.lod_bias).clamp(-MAX_BIAS, MAX_BIAS);
        footprint
    }

    #[inline(always)]
    pub fn choose<S: Isa>(&self, detail: F32<S>) -> Choice<S> {
        let sampler = &self.texture.sampler;
        let detail = detail.clamp(sampler.min_lod, sampler.max_lod);
        let minified = detail.greater(0.0);
        let linear = minified & (sampler.minify == Filter::Linear) | !minified & (sampler.magnify == Filter::Linear);
        let detail = detail.clamp(0.0, (self.texture.levels.len() - 1) as f32);
        let (level, blend) = match sampler.mipmap {
            None => Default::default(),
            Some(Filter::Nearest) => ((detail - 0.5).ceil(), F32::default()),
            Some(Filter::Linear) => (detail.floor(), detail.fract()),
        };
        Choice { level: level.trunc_to_int(), blend, linear }
    }

    /// Filters each level that a lane in `active` needs once. Neighbours nearly always agree on two or three.
    #[inline(always)]
    fn blend_levels<S: Isa>(
        &self,
        filter: &impl LevelFilter<S>,
        point: &Point<S>,
        choice: &Choice<S>,
        active: u16,
    ) -> [F32<S>; 4] {
        let blends = choice.blend.greater(0.0);
        let (mut need_near, mut need_far) = (active, active & blends.bits());
        let (mut near, mut far) = ([F32::default(); 4], [F32::default(); 4]);
        while need_near | need_far != 0 {
            let lane = (if need_near != 0 { need_near } else { need_far }).trailing_zeros() as usize;
            let level = choice.level.lane(lane) + i32::from(need_near == 0);
            let texel = filter.filter(&self.texture.levels[level as usize], point, choice.linear);
            let (is_near, is_far) = (choice.level.equal(level), choice.level.equal(level - 1));
            near = each!(index in 4 => is_near.select_float(texel[index], near[index]));
            far = each!(index in 4 => is_far.select_float(texel[index], far[index]));
            need_near &= !is_near.bits();
            need_far &= !is_far.bits();
        }
        each!(index in 4 => blends.select_float(near[index].lerp(far[index], choice.blend), near[index]))
    }

    #[inline(always)]
    pub fn sample_with<S: Isa>(&self, filter: &impl LevelFilter<S>, direct: &Direct, registers: &mut [Lanes]) {
        let depends_on_scale = depend_on_scale(self.texture);
        for (group, active) in self.groups() {
            let centre = self.point::<S>(registers, group);
            let footprint = if depends_on_scale {
                self.footprint(registers, group)
            } else {
                Footprint { detail: F32::default(), probes: 1.0.into(), line: Default::default() }
            };
            let choice = self.choose(footprint.detail);
            let is_spread = footprint.probes.greater(1.0);
            let spreads = is_spread.bits() & active != 0;
            let (mut sum, mut point) = ([F32::default(); 4], centre);
            let (mut probe, mut probing) = (0.0, active);
            while probing != 0 {
                if spreads {
                    let along = F32::splat(probe + 0.5) / footprint.probes - 0.5;
                    for axis in 0..2 {
                        let moved = centre.coordinates[axis] + footprint.line[axis] * along;
                        point.coordinates[axis] = is_spread.select_float(moved, centre.coordinates[axis]);
                    }
                }
                let texel = self.blend_levels(filter, &point, &choice, probing);
                let counts = Mask::from_bits(probing);
                sum = if probe == 0.0 {
                    texel
                } else {
                    each!(index in 4 => counts.select_float(sum[index] + texel[index], sum[index]))
                };
                probe += 1.0;
                probing &= footprint.probes.greater(probe).bits();
            }
            if spreads {
                sum = each!(index in 4 => is_spread.select_float(sum[index] / footprint.probes, sum[index]));
            }
            write(direct, registers, group, each!(index in 4 => sum[index].bits()));
        }
    }
}
