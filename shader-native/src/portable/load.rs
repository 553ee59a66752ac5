//! The steps that read the texture. A lane names its level by the offset of its descriptor.

use lanes::{I32, Isa, Lanes, each, kernel, set_bits};
use texel::sampling::{Direct, LevelDescriptor, MAX_LEVELS, Texels};

use super::Step;
use super::batch::LookupBatch;
use crate::program::Levels;

#[inline(always)]
fn level_of<'a>(levels: &'a [LevelDescriptor; MAX_LEVELS], names: &Lanes, lane: usize) -> &'a LevelDescriptor {
    &levels[names.0[lane] as usize / size_of::<LevelDescriptor>() % MAX_LEVELS]
}

#[inline(always)]
fn agree_by_quad<S: Isa>(names: I32<S>) -> bool {
    names.equal(S::shuffle_quads::<0>(names)).all()
}

kernel! {
    pub fn axis<S>(batch: &LookupBatch<'_>, step: &Step, axis: usize, groups: u32) {
        let (levels, given) = (&batch.request.descriptor().levels, batch.operand(step.args[0]));
        let results = each!(word in 4 => batch.operand(step.results[word]));
        for group in set_bits(groups) {
            let names = given.get::<S>(group);
            let lanes = Lanes::from(names);
            let row = |lane: usize| level_of(levels, &lanes, lane).axes[axis % 3];
            if step.result_count == 1 {
                results[0].set(group, S::from_quads(each!(quad in 4 => row(4 * quad))));
            } else if names.equal(names.lane(0)).all() {
                let words = row(0);
                each!(word in 4 => results[word].set(group, I32::<S>::splat(words[word])));
            } else {
                let words = S::transpose_quads(each!(lane in 4 => S::from_quads(each!(quad in 4 => row(4 * quad + lane)))));
                each!(word in 4 => results[word].set(group, words[word]));
            }
        }
    }
}

kernel! {
    pub fn texels<S>(batch: &LookupBatch<'_>, step: &Step, levels: Levels, groups: u32) {
        let results = each!(word in 4 => batch.operand(step.results[word]).column);
        let (lower, upper) = (batch.operand(step.args[0]), batch.operand(step.args[1]));
        let (has_names, args) = (levels != Levels::First, usize::from(step.arg_count));
        let (names, mut others) = (batch.operand(step.args[args - 1]), 0u32);
        // Each load is sound because the program was recorded from the lookup for this texture's state, which keeps each offset inside.
        macro_rules! load {
            ($words:literal, |$starts:ident, $group:ident| $plain:expr, |$texels:ident, $level:ident| $checked:expr) => {{
                if let Some(levels) = batch.request.plain_levels() {
                    for $group in set_bits(groups) {
                        let mut $starts = [levels[0].start; 4];
                        if has_names {
                            let names = names.get::<S>($group);
                            if !agree_by_quad(names) {
                                others |= 1 << $group;
                                continue;
                            }
                            $starts = each!(quad in 4 => level_of(levels, &names.into(), 4 * quad).start);
                        }
                        // SAFETY: as above.
                        let words: [I32<S>; $words] = unsafe { $plain };
                        each!(word of 0 1 2 3 => if let Some(&value) = words.get(word) { results[word].set($group, value) });
                    }
                } else {
                    others = groups;
                }
                for $group in set_bits(others) {
                    let $texels = Direct::new(batch.request, batch.spaces[1], $group);
                    let numbers = names.get::<S>($group) >> size_of::<LevelDescriptor>().ilog2();
                    let $level = $texels.level(if has_names { Some(numbers) } else { None }, false, $texels.wanted_lanes());
                    // SAFETY: as above.
                    let words: [I32<S>; $words] = unsafe { $checked };
                    each!(word of 0 1 2 3 => if let Some(&value) = words.get(word) { results[word].set($group, value) });
                }
            }};
            ($words:literal) => {
                load!(
                    $words,
                    |starts, group| I32::load_lanes(starts, &lower.get::<S>(group).into()),
                    |texels, level| texels.load(&level, lower.get(group))
                )
            };
        }
        match step.result_count {
            1 => load!(1),
            2 => load!(2),
            _ if args - usize::from(has_names) == 1 => load!(4),
            _ => load!(
                4,
                |starts, group| I32::load_halves_of_two(starts, [&lower.get::<S>(group).into(), &upper.get::<S>(group).into()]),
                |texels, level| texels.load_halves(&level, [lower.get(group), upper.get(group)])
            ),
        }
    }
}
