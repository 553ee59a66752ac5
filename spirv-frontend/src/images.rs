//! Texture lookups, image accesses and their queries.

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Dim, ImageOperands, Op, StorageClass, Word};
use shader_ir::Type as Scalar;

use crate::module::Operands;
use crate::pointers::{Path, Pointer};
use crate::types::{Image, Kind, vector_name};
use crate::{Result, Translator};

/// The optional operands of an image instruction, as GLSL arguments.
#[derive(Default)]
struct Extras {
    bias: Option<String>,
    level: Option<String>,
    gradients: Option<String>,
    offset: Option<String>,
    offsets: Option<String>,
    sample: Option<String>,
}

impl Image {
    fn axes(self) -> usize {
        match self.dimension {
            Dim::Dim1D | Dim::DimBuffer => 1,
            Dim::Dim3D | Dim::DimCube => 3,
            _ => 2,
        }
    }

    /// The coordinates and the layer.
    fn address_len(self) -> usize {
        self.axes() + usize::from(self.is_array)
    }

    fn has_levels(self) -> bool {
        !self.is_storage && !self.is_multisample && !matches!(self.dimension, Dim::DimRect | Dim::DimBuffer)
    }

    /// Integer coordinates. A cube map's face and layer share one.
    fn texel(self, coordinates: &str) -> String {
        format!("{}({coordinates})", vector_name(Scalar::I32, self.address_len().min(3)))
    }

    /// GLSL packs the reference among the coordinates where it fits, and puts the divisor last.
    fn filtered_address(self, given: &str, reference: Option<&str>, is_projected: bool) -> String {
        let len = self.address_len();
        let mut parts: Vec<String> = "xyzw".chars().take(len).map(|letter| format!("({given}).{letter}")).collect();
        if let Some(reference) = reference.filter(|_| len < 4) {
            parts.resize(len.max(2), "0".into());
            parts.push(reference.into());
        }
        parts.extend(is_projected.then(|| format!("{given}[{len}]")));
        let separate = reference.filter(|_| len == 4).map_or(String::new(), |reference| format!(", {reference}"));
        format!("{}({}){separate}", vector_name(Scalar::F32, parts.len()), parts.join(", "))
    }
}

fn call(name: &str, arguments: impl IntoIterator<Item = Option<String>>) -> String {
    format!("{name}({})", arguments.into_iter().flatten().collect::<Vec<_>>().join(", "))
}

impl Translator<'_> {
    fn image(&self, ty: Word) -> Result<Image> {
        if let Kind::Image(image) = self.ty(ty)?.kind { Ok(image) } else { fail!("%{ty} is not an image type") }
    }

    fn extras(&self, instruction: &Instruction, image: Image) -> Result<Extras> {
        let found = instruction.operands.iter().enumerate().find_map(|(index, operand)| match operand {
            Operand::ImageOperands(mask) => Some((index, *mask)),
            _ => None,
        });
        let Some((mut index, mask)) = found else { return Ok(Extras::default()) };
        let mut next = |bits: ImageOperands| {
            index += usize::from(mask.intersects(bits));
            mask.intersects(bits).then(|| self.text_of(instruction.word(index)?).map(str::to_owned)).transpose()
        };
        let offset_type = vector_name(Scalar::I32, image.axes());
        Ok(Extras {
            bias: next(ImageOperands::BIAS)?,
            level: next(ImageOperands::LOD)?.filter(|_| image.has_levels()),
            gradients: next(ImageOperands::GRAD)?.zip(next(ImageOperands::GRAD)?).map(|(x, y)| format!("{x}, {y}")),
            offset: next(ImageOperands::CONST_OFFSET | ImageOperands::OFFSET)?
                .map(|offset| format!("{offset_type}({offset})")),
            offsets: next(ImageOperands::CONST_OFFSETS)?,
            sample: next(ImageOperands::SAMPLE)?.map(|sample| format!("int({sample})")),
        })
    }

    pub fn texel_pointer(&self, instruction: &Instruction) -> Result<Pointer> {
        let (pointer, sample) = (self.pointer(instruction.word(0)?)?, self.text_of(instruction.word(2)?)?);
        let image = self.image(pointer.ty)?;
        let sample = if image.is_multisample { format!(", int({sample})") } else { String::new() };
        let texel = format!("{}, {}{sample}", pointer.text()?, image.texel(self.text_of(instruction.word(1)?)?));
        Ok(Pointer { path: Path::Texel(texel), class: StorageClass::Image, ty: self.pointee(instruction.ty())?.1 })
    }

    /// Gives nothing if the instruction does not work on an image.
    pub fn image_operation(&self, instruction: &Instruction) -> Result<Option<String>> {
        let (op, name) = (instruction.op(), instruction.class.opname);
        if !name.starts_with("Image") || op == Op::Image {
            return Ok(None);
        }
        let text = |index: usize| self.text_of(instruction.word(index)?);
        let (object, image) = (Some(text(0)?.to_owned()), self.image(self.value(instruction.word(0)?)?.ty)?);
        let Extras { bias, level, gradients, offset, offsets, sample } = self.extras(instruction, image)?;
        let suffix = |present: &Option<String>, word: &'static str| if present.is_some() { word } else { "" };
        let kind = if image.is_storage { "image" } else { "texture" };
        let value = match op {
            _ if name.starts_with("ImageSample") => {
                let (is_projected, reference) =
                    (name.contains("Proj"), name.contains("Dref").then(|| text(2)).transpose()?);
                let address = Some(image.filtered_address(text(1)?, reference, is_projected));
                let stem = if is_projected { "textureProj" } else { "texture" };
                let name =
                    [stem, suffix(&level, "Lod"), suffix(&gradients, "Grad"), suffix(&offset, "Offset")].concat();
                call(&name, [object, address, level, gradients, offset, bias])
            }
            Op::ImageGather | Op::ImageDrefGather => {
                let name = ["textureGather", suffix(&offset, "Offset"), suffix(&offsets, "Offsets")].concat();
                let (address, third) = (Some(image.filtered_address(text(1)?, None, false)), text(2)?);
                let (reference, component) = if op == Op::ImageGather {
                    (None, Some(format!("int({third})")))
                } else {
                    (Some(third.to_owned()), None)
                };
                call(&name, [object, address, reference, offset, offsets, component])
            }
            Op::ImageFetch => {
                let address = image.texel(text(1)?)
                    + &offset.map_or(String::new(), |offset| {
                        format!(" + {}", image.texel(&format!("{offset}{}", if image.is_array { ", 0" } else { "" })))
                    });
                let level = image.has_levels().then(|| format!("int({})", level.as_deref().unwrap_or("0")));
                call("texelFetch", [object, Some(address), level, sample])
            }
            Op::ImageRead => call("imageLoad", [object, Some(image.texel(text(1)?)), sample]),
            Op::ImageWrite => {
                let given = self.numeric(self.value(instruction.word(2)?)?.ty)?;
                let texel = format!(
                    "{}({}{})",
                    vector_name(given.scalar, 4),
                    text(2)?,
                    ", 0".repeat(4 - usize::from(given.rows))
                );
                return Ok(Some(call("imageStore", [object, Some(image.texel(text(1)?)), sample, Some(texel)])));
            }
            Op::ImageQuerySizeLod => call("textureSize", [object, Some(format!("int({})", text(1)?))]),
            Op::ImageQuerySize => call(&format!("{kind}Size"), [object]),
            Op::ImageQuerySamples => call(&format!("{kind}Samples"), [object]),
            Op::ImageQueryLevels => call("textureQueryLevels", [object]),
            Op::ImageQueryLod => call(
                "textureQueryLod",
                [object, Some(Image { is_array: false, ..image }.filtered_address(text(1)?, None, false))],
            ),
            _ => fail!("Op{name} is not supported"),
        };
        Ok(Some(format!("{}({value})", self.ty(instruction.ty())?.name())))
    }
}
