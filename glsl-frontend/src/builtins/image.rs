//! The image functions (GLSL 4.60 §8.12), worked out from the shape of each image type.

use shader_ir::{Atomic, Dimension};

use super::signature::parameter;
use super::texture::{address_len, size_type};
use super::{Body, Intrinsic, Overload, Table};
use crate::extension::Extension::*;
use crate::language::gates::*;
use crate::language::{Gate, NEVER, only_with, since};
use crate::qualifiers::{Storage, memory};
use crate::types::{Opaque, Scalar, TextureType, Type};

pub(super) fn add_image_functions(table: &mut Table, image: TextureType) {
    let is_multisample = image.shape.dimension == Dimension::Multisample;
    // A cube map's face and layer share one coordinate.
    let address =
        [Type::vector(Scalar::I32, address_len(image).min(3))].into_iter().chain(is_multisample.then_some(Type::INT));
    let mut add = |name: &str, intrinsic: Intrinsic, tolerated: u8, rest: Vec<Type>, result: Type, gate: Gate| {
        let types = [Type::Opaque(Opaque::Image(image))].into_iter().chain(rest);
        let mut parameters: Vec<_> = types.map(|ty| parameter(ty, Storage::In)).collect();
        parameters[0].qualifiers.memory = memory::COHERENT | memory::VOLATILE | memory::RESTRICT | tolerated;
        table.add(name, Overload { parameters, result, gate, demands: Vec::new(), body: Body::Intrinsic(intrinsic) });
    };
    let addressed = |count: usize, ty: &Type| address.clone().chain(std::iter::repeat_n(ty.clone(), count)).collect();
    let (texel, word) = (Type::vector(image.scalar, 4), Type::vector(image.scalar, 1));
    let either = memory::READ_ONLY | memory::WRITE_ONLY;
    add("imageLoad", Intrinsic::LoadImage, memory::READ_ONLY, addressed(0, &texel), texel.clone(), IMAGES);
    add("imageStore", Intrinsic::StoreImage, memory::WRITE_ONLY, addressed(1, &texel), Type::Void, IMAGES);
    add(
        "imageSize",
        Intrinsic::ImageSize,
        either,
        Vec::new(),
        size_type(image),
        since(430, 310).or(ARB_shader_image_size),
    );
    if is_multisample {
        let gate = since(450, NEVER).or(ARB_shader_texture_image_samples);
        add("imageSamples", Intrinsic::ImageSamples, either, Vec::new(), Type::INT, gate);
    }
    use Atomic::*;
    let atomics = [
        ("Add", Add),
        ("Min", Min),
        ("Max", Max),
        ("And", And),
        ("Or", Or),
        ("Xor", Xor),
        ("Exchange", Exchange),
        ("CompSwap", CompareExchange),
    ];
    for (name, atomic) in
        atomics.into_iter().filter(|row| image.scalar != Scalar::F32 || matches!(row.1, Exchange | Add))
    {
        let operands = addressed(1 + usize::from(atomic == CompareExchange), &word);
        let gate = match (image.scalar, atomic) {
            (Scalar::F32, Add) => only_with(NV_shader_atomic_float),
            (Scalar::F32, _) => {
                since(450, 320).or(OES_shader_image_atomic).or(ARB_ES3_1_compatibility).or(NV_shader_atomic_float)
            }
            _ => since(420, 320).or(ARB_shader_image_load_store).or(OES_shader_image_atomic),
        };
        add(&format!("imageAtomic{name}"), Intrinsic::AtomicImage(atomic), 0, operands, word.clone(), gate);
    }
}
