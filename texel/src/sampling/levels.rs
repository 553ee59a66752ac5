//! Chooses mipmap levels (GL 4.6 §8.14).

use lanes::{F32, I32, Isa, Lanes, MAX_GROUPS, Mask, Registers, each, kernel};
use shader_ir::{Dimension, Lookup};

use super::Request;
use super::point::Arguments;
use super::prepared::MAX_LEVELS;
use super::tap::WHOLE;
use crate::Filter;

/// The most that a bias may shift the level by.
const MAX_BIAS: f32 = 16.0;
pub const MAX_PROBES: usize = 16;
/// The steps between one level and the next.
const STEPS: i32 = 256;

/// How far the lanes of a lookup agree on their levels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Agreement {
    /// All are magnified, so there are no choices.
    Base,
    ByQuad,
    None,
}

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

/// How a pixel lies on the texture.
#[derive(Clone, Copy)]
pub struct Footprint<S: Isa> {
    /// The level of detail, with its bias and before clamping.
    pub detail: F32<S>,
    probes: F32<S>,
    line: [F32<S>; 2],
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
        let sizes = [prepared.shapes[0][0] as f32, prepared.shapes[0][1] as f32, prepared.layers[0] as f32];
        Self {
            scales: if request.is(Dimension::Rectangle) { [1.0; 3] } else { sizes },
            bias: sampler.lod_bias,
            range: [sampler.min_lod, sampler.max_lod],
            last_level: if sampler.mipmap.is_some() { (request.levels.len().min(MAX_LEVELS) - 1) as f32 } else { 0.0 },
            linear: [sampler.minify == Filter::Linear, sampler.magnify == Filter::Linear],
            mipmap: sampler.mipmap,
            most_probes: if request.is_anisotropic() { sampler.max_anisotropy.min(MAX_PROBES as f32) } else { 1.0 },
        }
    }

    /// `given` is the lookup's own bias. With `FLAT`, the gradients have two axes.
    #[inline(always)]
    pub fn footprint<S: Isa, const FLAT: bool>(&self, gradients: [[F32<S>; 3]; 2], given: F32<S>) -> Footprint<S> {
        let [along_x, along_y] = each!(step in 2 => {
            let [u, v, w] = each!(axis in 3 => gradients[step][axis] * self.scales[axis]);
            if FLAT { u * u + v * v } else { u * u + v * v + w * w }
        });
        let (mut longest, mut probes, is_x) = (along_x.max(along_y), F32::splat(1.0), along_x.greater(along_y));
        if self.is_anisotropic() {
            probes = ((longest / along_x.min(along_y).max(1.0)).sqrt() - 0.01).clamp(1.0, self.most_probes).ceil();
            longest /= probes * probes;
        }
        let line = each!(axis in 2 => is_x.select_float(gradients[0][axis], gradients[1][axis]));
        Footprint { detail: half_log2(longest) + (given + self.bias).clamp(-MAX_BIAS, MAX_BIAS), probes, line }
    }

    #[inline(always)]
    fn is_anisotropic(&self) -> bool {
        self.most_probes > 1.0
    }

    /// The level, the next one's share, and all ones in the lanes that are linear.
    #[inline(always)]
    pub fn choose<S: Isa>(&self, detail: F32<S>) -> [I32<S>; 3] {
        let detail = detail.clamp(self.range[0], self.range[1]);
        let linear = detail.greater(0.0).select(-i32::from(self.linear[0]), -i32::from(self.linear[1]));
        let detail = detail.clamp(0.0, self.last_level);
        if self.mipmap != Some(Filter::Linear) {
            return [(detail - 0.5).ceil().trunc_to_int(), I32::default(), linear];
        }
        let steps = (detail * STEPS as f32).round_to_int();
        [steps >> STEPS.ilog2(), (steps & (STEPS - 1)) << (WHOLE / STEPS).ilog2(), linear]
    }

    /// Fills `choice` with what `pick` takes from each vector.
    #[inline(always)]
    fn store<S: Isa>(
        &self,
        footprint: &Footprint<S>,
        [level, blend, linear]: [I32<S>; 3],
        choice: &mut Choice,
        pick: impl Fn(I32<S>) -> I32<S>,
    ) {
        (choice.level, choice.blend, choice.linear) =
            (pick(level).into(), pick(blend).into(), pick(linear).less(0).bits());
        if self.is_anisotropic() {
            choice.probes = pick(footprint.probes.bits()).into();
            choice.line = each!(axis in 2 => pick(footprint.line[axis].bits()).into());
        }
    }
}

#[inline(always)]
fn choose_each<S: Isa, const FLAT: bool>(
    request: &Request<'_>,
    registers: Registers<'_>,
    choices: &mut [Choice],
) -> Agreement {
    let (chooser, arguments, given) =
        (Chooser::new(request), Arguments::<FLAT>::new(request, registers), registers.source(request.args.level));
    let is_given = request.op.lookup == Lookup::Level;
    let (mut off_base, mut off_quad) = (I32::<S>::default(), I32::<S>::default());
    for (group, (choice, &active)) in choices.iter_mut().zip(request.active).enumerate() {
        if active == 0 {
            continue;
        }
        let footprint = if is_given {
            let detail = given.float::<S>(group) + chooser.bias.clamp(-MAX_BIAS, MAX_BIAS);
            Footprint { detail, probes: 1.0.into(), line: Default::default() }
        } else {
            chooser.footprint::<S, FLAT>(arguments.gradients(group), given.float(group))
        };
        let chosen @ [level, blend, linear] = chooser.choose(footprint.detail);
        off_base |= Mask::from_bits(active).to_int() & (level | blend | (linear + i32::from(chooser.linear[1])));
        off_quad |= level ^ S::shuffle_quads::<0>(level);
        chooser.store(
            &footprint,
            chosen,
            choice,
            #[inline(always)]
            |all| all,
        );
    }
    match (off_base.is_all_zero(), off_quad.is_all_zero()) {
        _ if request.is_anisotropic() => Agreement::None,
        (true, _) => Agreement::Base,
        (_, true) => Agreement::ByQuad,
        _ => Agreement::None,
    }
}

/// Where the lanes of a quad agree, one vector does the quads of four.
#[inline(always)]
fn choose_by_quad<S: Isa>(request: &Request<'_>, registers: Registers<'_>, choices: &mut [Choice]) -> Agreement {
    let (chooser, coordinates) =
        (Chooser::new(request), each!(axis in 2 => registers.source(request.args.coordinates[axis])));
    let (mut footprints, mut needs_choices) = ([None; MAX_GROUPS / 4], request.is_anisotropic());
    for (kept, first) in footprints.iter_mut().zip((0..request.active.len()).step_by(4)) {
        let [u, v] = each!(axis in 2 => S::transpose_quads(each!(group in 4 => coordinates[axis].int(first + group))));
        let gradients = each!(step in 2 => [u[step + 1].as_float() - u[0].as_float(), v[step + 1].as_float() - v[0].as_float(), F32::default()]);
        let footprint = chooser.footprint::<S, true>(gradients, F32::default());
        needs_choices |= footprint.detail.clamp(chooser.range[0], chooser.range[1]).greater(0.0).any();
        *kept = Some(footprint);
    }
    if needs_choices {
        for (choices, footprint) in choices.as_chunks_mut::<4>().0.iter_mut().zip(&footprints) {
            let Some(footprint) = footprint else { break };
            let chosen = chooser.choose(footprint.detail);
            each!(group in 4 => chooser.store(footprint, chosen, &mut choices[group], #[inline(always)] |all| all.as_float().spread_quads()[group].bits()));
        }
    }
    if needs_choices { Agreement::ByQuad } else { Agreement::Base }
}

kernel! {
    /// `choices` has a multiple of four.
    pub fn choose_all<S>(request: &Request<'_>, registers: &mut [Lanes], choices: &mut [Choice]) -> Agreement {
        let registers = Registers::new(registers);
        match request.is_flat() {
            true if request.op.lookup == Lookup::Sample => choose_by_quad::<S>(request, registers, choices),
            true => choose_each::<S, true>(request, registers, choices),
            false => choose_each::<S, false>(request, registers, choices),
        }
    }
}

kernel! {
    /// A bit for each level that an active lane reads.
    pub fn reached<S>(active: &[u16], choices: &[Choice]) -> u32 {
        let mut bits = I32::<S>::default();
        for (choice, &active) in choices.iter().zip(active) {
            let own = choice.blend.int::<S>().is_zero().select(0b01, 0b11).shift_left_by(choice.level.int());
            bits |= Mask::from_bits(active).select(own, 0);
        }
        bits.to_array().into_iter().fold(0, |all, own| all | own)
    }
}
