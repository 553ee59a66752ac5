//! Keeps a fragment shader from seeing that its framebuffer is stored upside down.

use shader_ir::passes::{Rewrite, rewrite};
use shader_ir::{Derivative, Op, Sampling, Shader, System, Type};

pub(super) fn hide_flip(shader: Shader) -> Shader {
    rewrite(shader, |builder, inst| {
        let extent = match inst.op {
            Op::System(System::FragCoord(1)) => builder.system(System::FramebufferHeight),
            Op::System(System::PointCoord(1) | System::SamplePosition(1)) => builder.f32(1.0),
            Op::Derivative(Derivative::Y | Derivative::CoarseY) => builder.f32(0.0),
            Op::Varying { sampling: Sampling::Offset, .. } => {
                let offset = [inst.args[0], builder.neg(inst.args[1])];
                return Rewrite::Replace(builder.value(inst.op, &offset, Type::F32));
            }
            _ => return Rewrite::Keep,
        };
        let stored = builder.value(inst.op, &inst.args, Type::F32);
        Rewrite::Replace(builder.sub(extent, stored))
    })
}
