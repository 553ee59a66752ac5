//! Fits each stage's IR to its neighbours, so that nothing is computed that no later stage reads.

use std::collections::BTreeSet;

use crate::passes::{Rewrite, optimize, rewrite};
use crate::{Interpolation, Op, Sampling, Shader, Slot, Stage, System, Type, Var};

pub type Slots = BTreeSet<Slot>;

/// What a slot reads as when nothing wrote it.
pub fn default_bits(slot: Slot) -> u32 {
    let legacy = slot.within(Slot::FRONT_COLOR, (Slot::GENERIC.0 - Slot::FRONT_COLOR.0).into());
    f32::from(legacy.is_some_and(|word| word % 4 == 3)).to_bits()
}

fn span(first: Slot, len: u16) -> impl Iterator<Item = Slot> {
    (first.0..first.0 + len).map(Slot)
}

/// The slots that `pick` finds among the shader's instructions, each as the first and how many.
fn slots(shader: &Shader, pick: impl Fn(Op) -> Option<(Slot, u16)>) -> Slots {
    let mut slots = Slots::new();
    shader.for_each_inst(|inst| slots.extend(pick(inst.op).into_iter().flat_map(|(first, len)| span(first, len))));
    slots
}

/// The slots that a shader reads from the stage before it.
pub fn inputs(shader: &Shader) -> Slots {
    slots(shader, |op| match op {
        Op::Varying { slot, .. } => Some((slot, 1)),
        Op::VertexInput { first, len } => Some((first, len)),
        _ => None,
    })
}

/// The inputs of a fragment shader that keep their bits.
pub fn flat_inputs(shader: &Shader) -> Slots {
    slots(shader, |op| {
        if let Op::Varying { slot, interpolation: Interpolation::Flat, .. } = op { Some((slot, 1)) } else { None }
    })
}

/// The slots that a shader other than a control shader writes.
pub fn outputs(shader: &Shader) -> Slots {
    slots(shader, |op| if let Op::Output(slot) = op { Some((slot, 1)) } else { None })
}

/// Optimises a shader, and makes each access whose index turns out constant name one slot.
pub fn prepare(shader: Shader) -> Shader {
    let shader = optimize(shader);
    if matches!(shader.stage, Stage::Vertex | Stage::Fragment) {
        return shader;
    }
    rewrite(shader, |builder, inst| {
        let Op::VertexInput { first, len: len @ 2.. } = inst.op else { return Rewrite::Keep };
        let Some(index) = builder.as_constant(inst.args[1]).filter(|&index| index < len.into()) else {
            return Rewrite::Keep;
        };
        let (op, args) =
            (Op::VertexInput { first: first.offset(index as usize), len: 1 }, [inst.args[0], builder.u32(0)]);
        Rewrite::Replace(builder.value(op, &args, builder.type_of(inst.results[0])))
    })
}

/// Replaces the fragment inputs that are the same for every vertex with their values. After a geometry shader, the
/// primitive's id is what that wrote.
pub fn fit_fragment(before: &Shader, fragment: Shader) -> Shader {
    let mut written: Vec<Option<Option<u64>>> = vec![None; Slot::COUNT];
    before.for_each_inst(|inst| {
        if let Op::Output(slot) = inst.op {
            let (known, value) = (&mut written[usize::from(slot.0)], before.constant(inst.args[0]));
            *known = Some(value.filter(|_| known.is_none_or(|earlier| earlier == value)));
        }
    });
    optimize(rewrite(fragment, |builder, inst| match inst.op {
        Op::Varying { slot, .. } => written[usize::from(slot.0)]
            .unwrap_or(Some(default_bits(slot).into()))
            .map_or(Rewrite::Keep, |bits| Rewrite::Replace(builder.constant(builder.type_of(inst.results[0]), bits))),
        Op::System(System::PrimitiveId) if before.stage == Stage::Geometry => {
            let (slot, interpolation, sampling) = (Slot::PRIMITIVE_ID, Interpolation::Flat, Sampling::Center);
            Rewrite::Replace(builder.value(Op::Varying { slot, interpolation, sampling }, &[], Type::I32))
        }
        _ => Rewrite::Keep,
    }))
}

/// Drops the outputs that are not `wanted`. A control shader needs room for some more, which it adds.
pub fn drop_outputs(shader: &mut Shader, wanted: &mut Slots) {
    if shader.stage == Stage::TessControl {
        wanted.extend(span(Slot::TESS_LEVEL_OUTER, 6));
        wanted.extend(slots(shader, |op| {
            if let Op::LoadPatchOutput { first, len } = op { Some((first, len)) } else { None }
        }));
    }
    shader.retain(|inst| match inst.op {
        Op::Output(slot) => wanted.contains(&slot),
        Op::StorePatchOutput { first, len } => span(first, len).any(|slot| wanted.contains(&slot)),
        _ => true,
    });
    wanted.extend(slots(
        shader,
        |op| if let Op::StorePatchOutput { first, len } = op { Some((first, len)) } else { None },
    ));
}

/// Keeps a geometry shader's outputs in variables, and makes them the arguments of each vertex that it emits.
pub fn pass_outputs_to_emits(shader: Shader, outputs: &[Slot]) -> Shader {
    let mut vars: Vec<Var> = Vec::new();
    rewrite(shader, |builder, inst| {
        vars.resize_with(outputs.len(), || builder.var(Type::U32));
        match inst.op {
            Op::Output(slot) => {
                let bits = builder.bitcast(inst.args[0], Type::U32);
                builder.store(vars[outputs.partition_point(|&other| other < slot)], bits);
            }
            Op::EmitVertex { .. } => {
                let words: Vec<_> = vars.iter().map(|&var| builder.load(var)).collect();
                builder.effect(inst.op, &words);
            }
            _ => return Rewrite::Keep,
        }
        Rewrite::Remove
    })
}
