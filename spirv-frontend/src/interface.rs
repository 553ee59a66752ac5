//! Global variables and execution modes, as GLSL declarations.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{BuiltIn, Decoration, ExecutionMode, StorageClass, Word};
use shader_ir::Stage;

use crate::module::{Operands, Target};
use crate::pointers::{Path, Pointer};
use crate::types::{Kind, digest, layout};
use crate::{Result, Translator};

const VARYING_WORDS: [(Decoration, &str); 6] = [
    (Decoration::Invariant, "invariant "),
    (Decoration::Flat, "flat "),
    (Decoration::NoPerspective, "noperspective "),
    (Decoration::Centroid, "centroid "),
    (Decoration::Sample, "sample "),
    (Decoration::Patch, "patch "),
];

impl Translator<'_> {
    pub fn pointee(&self, pointer: Word) -> Result<(StorageClass, Word)> {
        if let Kind::Pointer(class, ty) = self.ty(pointer)?.kind {
            Ok((class, ty))
        } else {
            fail!("%{pointer} is not a pointer type")
        }
    }

    /// The name of a variable's type. An atomic counter is an integer in SPIR-V.
    pub fn variable_type(&self, class: StorageClass, ty: Word) -> Result<String> {
        let ty = self.ty(ty)?;
        Ok(if class == StorageClass::AtomicCounter { format!("atomic_uint{}", ty.dimensions) } else { ty.name() })
    }

    /// `name`, by which the other stages know the variable too, unless this stage has used it already.
    fn shared_name(&mut self, name: String, id: Word) -> String {
        if self.names.insert(name.clone()) { name } else { format!("{name}_{id}") }
    }

    pub fn global_variable(&mut self, instruction: &Instruction) -> Result {
        let (id, (class, ty)) = (instruction.id(), self.pointee(instruction.ty())?);
        if !self.reached.contains(&id) || self.builtin_variable(id, class, ty)? {
            return Ok(());
        }
        let (target, inner, mut name) = ((id, None), self.innermost(ty)?, format!("v{id}"));
        let (type_name, number) = (self.variable_type(class, ty)?, |kind: Decoration| self.module.number(target, kind));
        let (location, binding) = (number(Decoration::Location), number(Decoration::Binding).unwrap_or(0));
        let declaration = match class {
            StorageClass::Private => format!("{type_name} {name}"),
            StorageClass::Workgroup => format!("shared {type_name} {name}"),
            StorageClass::Input | StorageClass::Output => self.varying(id, class, ty)?,
            StorageClass::UniformConstant | StorageClass::AtomicCounter => {
                let mut settings =
                    self.settings(target, &[(Decoration::Binding, "binding"), (Decoration::Offset, "offset")]);
                // Some compilers give every uniform a binding.
                if class == StorageClass::UniformConstant && !self.ty(ty)?.is_opaque {
                    settings.clear();
                }
                let place = match location.filter(|_| class == StorageClass::UniformConstant) {
                    Some(location) => {
                        settings.push(format!("location = {location}u"));
                        format!("u{location}")
                    }
                    None => format!("u{binding}_{:x}", digest(&(settings.concat() + &type_name))),
                };
                name = self.shared_name(place, id);
                format!("{}uniform {type_name} {name}", layout(settings))
            }
            StorageClass::Uniform | StorageClass::StorageBuffer => {
                let Kind::Struct(members) = &self.ty(inner)?.kind else { fail!("buffer %{id} is not a block") };
                let body =
                    self.members(members, |index| self.memory_layout((inner, Some(index)), members[index as usize]))?;
                let is_uniform = class == StorageClass::Uniform && self.module.has((inner, None), Decoration::Block);
                let storage = if is_uniform { "uniform" } else { "buffer" };
                let block = self.shared_name(format!("{storage}{binding}_{:x}", digest(&type_name)), id);
                format!(
                    "layout(std430, binding = {binding}u) {storage} {block} {body} {name}{}",
                    self.ty(ty)?.dimensions
                )
            }
            other => fail!("OpenGL has no storage class {other:?}"),
        };
        match (instruction.word(1).ok().map(|value| self.value(value)).transpose()?, class) {
            (None, _) => self.line(declaration + ";")?,
            (Some(first), StorageClass::Output) => {
                self.line(format!("{declaration};\nbool set{id} = ({name} = {0}) == {0};", first.text))?
            }
            (Some(first), _) => self.line(format!("{declaration} = {};", first.text))?,
        }
        self.pointers.insert(id, Pointer { path: Path::Plain(name), class, ty });
        Ok(())
    }

    fn has_mode(&self, wanted: ExecutionMode) -> bool {
        self.modes().any(|(mode, _)| mode == wanted)
    }

    /// The qualifiers of an input, an output or a member of one, but for its storage.
    pub fn varying_qualifiers(&self, target: Target, class: StorageClass) -> String {
        use Decoration::*;
        let mut settings = self.settings(target, &[(Location, "location"), (Component, "component"), (Index, "index")]);
        if class == StorageClass::Output && self.has_mode(ExecutionMode::Xfb) {
            settings.extend(
                self.settings(target, &[(XfbBuffer, "xfb_buffer"), (XfbStride, "xfb_stride"), (Offset, "xfb_offset")]),
            );
        }
        if class == StorageClass::Output && self.module.stage == Stage::Geometry {
            settings.extend(self.settings(target, &[(Stream, "stream")]));
        }
        layout(settings)
            + &VARYING_WORDS
                .iter()
                .filter(|word| self.module.has(target, word.0))
                .map(|word| word.1)
                .collect::<String>()
    }

    fn varying(&mut self, id: Word, class: StorageClass, ty: Word) -> Result<String> {
        let (inner, storage) = (self.innermost(ty)?, if class == StorageClass::Input { "in" } else { "out" });
        let mut qualifiers = self.varying_qualifiers((id, None), class);
        let first_member = (inner, Some(0));
        match &self.ty(inner)?.kind {
            Kind::Struct(members) if self.is_block(inner) => {
                let body = self.members(members, |index| Ok(self.varying_qualifiers((inner, Some(index)), class)))?;
                let location = [(id, None), first_member]
                    .into_iter()
                    .find_map(|target| self.module.number(target, Decoration::Location));
                if self.module.has(first_member, Decoration::Patch) && !self.module.has((id, None), Decoration::Patch) {
                    qualifiers += "patch ";
                }
                let kind = if qualifiers.ends_with("patch ") { "Patch" } else { "Block" };
                Ok(format!(
                    "{qualifiers}{storage} {kind}{} {body} v{id}{}",
                    location.unwrap_or(0),
                    self.ty(ty)?.dimensions
                ))
            }
            _ => Ok(format!("{qualifiers}{storage} {} v{id}", self.ty(ty)?.name())),
        }
    }

    fn modes(&self) -> impl Iterator<Item = (ExecutionMode, &Instruction)> {
        self.module.syntax.execution_modes.iter().filter_map(|instruction| match instruction.operands[..] {
            [Operand::IdRef(entry), Operand::ExecutionMode(mode), ..] if entry == self.module.entry => {
                Some((mode, instruction))
            }
            _ => None,
        })
    }

    /// The setting that a mode stands for, and whether it describes the outputs.
    fn mode_setting(&self, mode: ExecutionMode, instruction: &Instruction) -> Result<Option<(String, bool)>> {
        use ExecutionMode::*;
        let word = |index: usize| instruction.word(2 + index);
        let setting = match (self.module.stage, mode) {
            (Stage::TessControl, OutputVertices) => &format!("vertices = {}u", word(0)?),
            (Stage::TessEvaluation | Stage::Geometry, Triangles) => "triangles",
            (Stage::TessEvaluation, Quads) => "quads",
            (Stage::TessEvaluation, Isolines) => "isolines",
            (Stage::TessEvaluation, SpacingFractionalEven) => "fractional_even_spacing",
            (Stage::TessEvaluation, SpacingFractionalOdd) => "fractional_odd_spacing",
            (Stage::TessEvaluation, VertexOrderCw) => "cw",
            (Stage::TessEvaluation, PointMode) => "point_mode",
            (Stage::Geometry, Invocations) => &format!("invocations = {}u", word(0)?),
            (Stage::Geometry, OutputVertices) => &format!("max_vertices = {}u", word(0)?),
            (Stage::Geometry, InputPoints | OutputPoints) => "points",
            (Stage::Geometry, InputLines) => "lines",
            (Stage::Geometry, InputLinesAdjacency) => "lines_adjacency",
            (Stage::Geometry, InputTrianglesAdjacency) => "triangles_adjacency",
            (Stage::Geometry, OutputLineStrip) => "line_strip",
            (Stage::Geometry, OutputTriangleStrip) => "triangle_strip",
            (Stage::Fragment, EarlyFragmentTests) => "early_fragment_tests",
            (Stage::Compute, LocalSize) if self.work_group_size().is_none() => {
                &format!("local_size_x = {}u, local_size_y = {}u, local_size_z = {}u", word(0)?, word(1)?, word(2)?)
            }
            _ => return Ok(None),
        };
        Ok(Some((
            setting.to_owned(),
            matches!(mode, OutputVertices | OutputPoints | OutputLineStrip | OutputTriangleStrip),
        )))
    }

    /// The constant that overrides the local size, if there is one.
    fn work_group_size(&self) -> Option<&str> {
        let mut ids = self.module.syntax.types_global_values.iter().map(Operands::id);
        let id = ids.find(|&id| self.module.builtin((id, None)) == Some(BuiltIn::WorkgroupSize))?;
        self.values.get(&id).filter(|_| self.module.stage == Stage::Compute).map(|value| value.text.as_str())
    }

    pub fn execution_modes(&mut self) -> Result {
        let mut lines = Vec::new();
        for (mode, instruction) in self.modes() {
            if let Some((setting, is_output)) = self.mode_setting(mode, instruction)? {
                lines.push(format!("layout({setting}) {};", if is_output { "out" } else { "in" }));
            }
        }
        if let Some(size) = self.work_group_size() {
            lines
                .push(format!("layout(local_size_x = {size}.x, local_size_y = {size}.y, local_size_z = {size}.z) in;"));
        }
        if self.module.stage == Stage::Fragment {
            let conventions = [
                (ExecutionMode::OriginUpperLeft, "origin_upper_left"),
                (ExecutionMode::PixelCenterInteger, "pixel_center_integer"),
            ];
            let settings = conventions.into_iter().filter(|row| self.has_mode(row.0)).map(|row| row.1.to_owned());
            lines.push(layout(settings) + "in vec4 gl_FragCoord;");
        }
        lines.extend(self.per_vertex.declarations(self.module.stage));
        lines.into_iter().try_for_each(|line| self.line(line))
    }
}
