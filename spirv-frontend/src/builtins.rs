//! Built-in variables, which a module may declare one by one or as the members of a block.

use rspirv::spirv::{BuiltIn, Decoration, StorageClass, Word};
use shader_ir::Stage;

use crate::module::Target;
use crate::pointers::{Path, Pointer};
use crate::types::Kind;
use crate::{Result, Translator};

/// The redeclarations of `gl_PerVertex`, which give the distances their sizes and the outputs their qualifiers.
#[derive(Default)]
pub struct PerVertex {
    inputs: String,
    outputs: String,
    output_qualifiers: String,
}

impl PerVertex {
    pub fn declarations(&self, stage: Stage) -> Vec<String> {
        let Self { inputs, outputs, output_qualifiers } = self;
        let instance = if stage == Stage::TessControl { "gl_out[]" } else { "" };
        let input =
            if stage == Stage::Fragment { inputs.clone() } else { format!("in gl_PerVertex {{ {inputs}}} gl_in[];") };
        let output = format!("{output_qualifiers}out gl_PerVertex {{ {outputs}}} {instance};");
        [(inputs, input), (outputs, output)]
            .into_iter()
            .filter(|(members, _)| !members.is_empty())
            .map(|(_, line)| line)
            .collect()
    }
}

fn is_per_vertex(builtin: BuiltIn) -> bool {
    matches!(builtin, BuiltIn::Position | BuiltIn::PointSize | BuiltIn::ClipDistance | BuiltIn::CullDistance)
}

impl Translator<'_> {
    pub fn builtin_name(&self, target: Target, class: StorageClass) -> Result<&'static str> {
        use BuiltIn::*;
        let Some(builtin) = self.module.builtin(target) else {
            fail!("block %{} mixes built-in and other members", target.0)
        };
        let is_input = class == StorageClass::Input;
        Ok(match builtin {
            Position => "gl_Position",
            PointSize => "gl_PointSize",
            ClipDistance => "gl_ClipDistance",
            CullDistance => "gl_CullDistance",
            VertexId | VertexIndex => "gl_VertexID",
            InstanceId => "gl_InstanceID",
            InstanceIndex => "(gl_InstanceID + gl_BaseInstance)",
            BaseVertex => "gl_BaseVertex",
            BaseInstance => "gl_BaseInstance",
            DrawIndex => "gl_DrawID",
            PrimitiveId if is_input && self.module.stage == Stage::Geometry => "gl_PrimitiveIDIn",
            PrimitiveId => "gl_PrimitiveID",
            InvocationId => "gl_InvocationID",
            Layer => "gl_Layer",
            ViewportIndex => "gl_ViewportIndex",
            TessLevelOuter => "gl_TessLevelOuter",
            TessLevelInner => "gl_TessLevelInner",
            TessCoord => "gl_TessCoord",
            PatchVertices => "gl_PatchVerticesIn",
            FragCoord => "gl_FragCoord",
            PointCoord => "gl_PointCoord",
            FrontFacing => "gl_FrontFacing",
            SampleId => "gl_SampleID",
            SamplePosition => "gl_SamplePosition",
            SampleMask if is_input => "gl_SampleMaskIn",
            SampleMask => "gl_SampleMask",
            FragDepth => "gl_FragDepth",
            FragStencilRefEXT => "gl_FragStencilRefARB",
            HelperInvocation => "gl_HelperInvocation",
            NumWorkgroups => "gl_NumWorkGroups",
            WorkgroupSize => "gl_WorkGroupSize",
            WorkgroupId => "gl_WorkGroupID",
            LocalInvocationId => "gl_LocalInvocationID",
            GlobalInvocationId => "gl_GlobalInvocationID",
            LocalInvocationIndex => "gl_LocalInvocationIndex",
            SubgroupSize => "gl_SubGroupSizeARB",
            SubgroupLocalInvocationId => "gl_SubGroupInvocationARB",
            // Each invocation is a group of its own.
            SubgroupEqMask | SubgroupGeMask | SubgroupLeMask => "uvec4(1, 0, 0, 0)",
            SubgroupGtMask | SubgroupLtMask => "uvec4(0)",
            other => fail!("OpenGL has no built-in {other:?}"),
        })
    }

    fn redeclare(&mut self, target: Target, class: StorageClass, ty: Word) -> Result {
        if self.module.builtin(target).is_some_and(is_per_vertex) {
            let storage = if self.module.stage == Stage::Fragment { "in " } else { "" };
            let (qualifiers, name) = (self.varying_qualifiers(target, class), self.builtin_name(target, class)?);
            let member = format!("{qualifiers}{storage}{} {name}; ", self.ty(ty)?.name());
            *(if class == StorageClass::Input { &mut self.per_vertex.inputs } else { &mut self.per_vertex.outputs }) +=
                &member;
            if class == StorageClass::Output && self.module.has(target, Decoration::XfbBuffer) {
                self.per_vertex.output_qualifiers =
                    crate::types::layout(self.settings(target, &[(Decoration::XfbBuffer, "xfb_buffer")]));
            }
        }
        Ok(())
    }

    /// Gives false if the variable is not built in.
    pub fn builtin_variable(&mut self, id: Word, class: StorageClass, ty: Word) -> Result<bool> {
        let (target, inner) = ((id, None), self.innermost(ty)?);
        let vertices = match (self.module.stage, class) {
            (Stage::TessControl | Stage::TessEvaluation | Stage::Geometry, StorageClass::Input) => Some("gl_in"),
            (Stage::TessControl, StorageClass::Output) => Some("gl_out"),
            _ => None,
        };
        let path = match (self.module.builtin(target), self.ty(inner)?.kind.clone(), vertices) {
            (Some(builtin), _, Some(array)) if is_per_vertex(builtin) => {
                self.redeclare(target, class, self.part(ty, "", None)?.1)?;
                Path::Vertices(array, Some(self.builtin_name(target, class)?))
            }
            (Some(_), ..) => {
                self.redeclare(target, class, ty)?;
                Path::Builtin(self.builtin_name(target, class)?.to_owned())
            }
            (None, Kind::Struct(members), _) if self.module.builtin((inner, Some(0))).is_some() => {
                if class == StorageClass::Output {
                    self.per_vertex.output_qualifiers = self.varying_qualifiers(target, class);
                }
                members
                    .into_iter()
                    .zip(0..)
                    .try_for_each(|(member, index)| self.redeclare((inner, Some(index)), class, member))?;
                vertices.map_or(Path::BuiltinBlock(String::new()), |array| Path::Vertices(array, None))
            }
            _ => return Ok(false),
        };
        self.pointers.insert(id, Pointer { path, class, ty });
        Ok(true)
    }
}
