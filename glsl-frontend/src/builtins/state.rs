//! The built-in uniforms (GLSL 4.60 §7.4), as rows of the context's state vectors.

use lang_util::SmolStr;
use shader_ir::{LightProperty, MaterialProperty, MatrixName, StateVector};

use crate::Limits;
use crate::language::{Gate, gates};
use crate::log::Result;
use crate::qualifiers::{Key, Qualifiers};
use crate::types::{Field, Numeric, Scalar, Type};

/// A side is 0 for the front and 1 for the back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StateUniform {
    DepthRange,
    Matrix { name: MatrixName, inverse: bool, transpose: bool },
    NormalMatrix,
    NormalScale,
    ClipPlanes,
    Point,
    Material { side: u8 },
    Lights,
    LightModel,
    LightModelProduct { side: u8 },
    LightProducts { side: u8 },
    EnvironmentColors,
    Planes { coordinate: u8, eye: bool },
    Fog,
}

/// A member's name and size, the vector of its structure that holds it, and its first component there.
type Member = (&'static str, u8, u32, u32);

const DEPTH_RANGE: &[Member] = &[("near", 1, 0, 0), ("far", 1, 0, 1), ("diff", 1, 0, 2)];
#[rustfmt::skip]
const POINT: &[Member] = &[
    ("size", 1, 0, 0), ("sizeMin", 1, 0, 1), ("sizeMax", 1, 0, 2), ("fadeThresholdSize", 1, 0, 3),
    ("distanceConstantAttenuation", 1, 1, 0), ("distanceLinearAttenuation", 1, 1, 1),
    ("distanceQuadraticAttenuation", 1, 1, 2),
];
const MATERIAL: &[Member] =
    &[("emission", 4, 3, 0), ("ambient", 4, 0, 0), ("diffuse", 4, 1, 0), ("specular", 4, 2, 0), ("shininess", 1, 4, 0)];
#[rustfmt::skip]
const LIGHT: &[Member] = &[
    ("ambient", 4, 0, 0), ("diffuse", 4, 1, 0), ("specular", 4, 2, 0), ("position", 4, 3, 0), ("halfVector", 4, 4, 0),
    ("spotDirection", 3, 5, 0), ("spotExponent", 1, 6, 3), ("spotCutoff", 1, 7, 0), ("spotCosCutoff", 1, 5, 3),
    ("constantAttenuation", 1, 6, 0), ("linearAttenuation", 1, 6, 1), ("quadraticAttenuation", 1, 6, 2),
];
const FOG: &[Member] =
    &[("color", 4, 0, 0), ("density", 1, 1, 0), ("start", 1, 1, 1), ("end", 1, 1, 2), ("scale", 1, 1, 3)];

const MATERIAL_VECTORS: [MaterialProperty; 5] = {
    use MaterialProperty::*;
    [Ambient, Diffuse, Specular, Emission, Shininess]
};
const LIGHT_VECTORS: [LightProperty; 8] = {
    use LightProperty::*;
    [Ambient, Diffuse, Specular, Position, HalfVector, SpotDirection, Attenuation, SpotCutoff]
};

fn structure(name: &'static str, members: &[Member]) -> Result<Type> {
    let field = |&(name, size, vector, component): &Member| {
        let mut qualifiers = Qualifiers::default();
        qualifiers.layout.set(Key::Location, vector);
        qualifiers.layout.set(Key::Component, component);
        Field { name: SmolStr::new_static(name), ty: Type::vector(Scalar::F32, size), qualifiers }
    };
    Type::structure(SmolStr::new_static(name), members.iter().map(field).collect(), false)
}

impl StateUniform {
    pub fn named(name: &str) -> Option<Self> {
        let name = name.strip_prefix("gl_")?;
        let side = u8::from(name.starts_with("Back"));
        Some(match name {
            "DepthRange" => Self::DepthRange,
            "NormalMatrix" => Self::NormalMatrix,
            "NormalScale" => Self::NormalScale,
            "ClipPlane" => Self::ClipPlanes,
            "Point" => Self::Point,
            "FrontMaterial" | "BackMaterial" => Self::Material { side },
            "LightSource" => Self::Lights,
            "LightModel" => Self::LightModel,
            "FrontLightModelProduct" | "BackLightModelProduct" => Self::LightModelProduct { side },
            "FrontLightProduct" | "BackLightProduct" => Self::LightProducts { side },
            "TextureEnvColor" => Self::EnvironmentColors,
            "Fog" => Self::Fog,
            _ => return Self::matrix_named(name).or_else(|| Self::planes_named(name)),
        })
    }

    /// The structure of this name, such as `gl_FogParameters`, and the gate of the uniforms that have it.
    pub fn struct_named(name: &str, limits: &Limits) -> Option<(Type, Gate)> {
        use StateUniform::*;
        let side = 0;
        let owners = [
            DepthRange,
            Point,
            Material { side },
            Lights,
            LightModel,
            LightModelProduct { side },
            LightProducts { side },
            Fog,
        ];
        let mut types =
            owners.into_iter().filter_map(|owner| Some((owner.ty(limits).ok()?.innermost().clone(), owner.gate())));
        types.find(|(ty, _)| ty.as_struct().is_some_and(|structure| structure.name == name))
    }

    pub fn gate(self) -> Gate {
        if self == Self::DepthRange { gates::ALWAYS } else { gates::FIXED_FUNCTION }
    }

    fn matrix_named(name: &str) -> Option<Self> {
        let (stack, form) = name.split_once("Matrix")?;
        let name = match stack {
            "ModelView" => MatrixName::Modelview,
            "Projection" => MatrixName::Projection,
            "ModelViewProjection" => MatrixName::ModelviewProjection,
            "Texture" => MatrixName::Texture(0),
            _ => return None,
        };
        let form = ["", "Inverse", "Transpose", "InverseTranspose"].iter().position(|&known| known == form)?;
        Some(Self::Matrix { name, inverse: form & 1 != 0, transpose: form & 2 != 0 })
    }

    fn planes_named(name: &str) -> Option<Self> {
        let (space, letter) = name.split_once("Plane").filter(|(space, _)| matches!(*space, "Eye" | "Object"))?;
        let coordinate = ["S", "T", "R", "Q"].iter().position(|&known| known == letter)? as u8;
        Some(Self::Planes { coordinate, eye: space == "Eye" })
    }

    /// Under `Packing::Locations`, each location of this type is one state vector.
    pub fn ty(self, limits: &Limits) -> Result<Type> {
        let vec4 = Type::vector(Scalar::F32, 4);
        let matrix = |size: u8| Type::Numeric(Numeric { scalar: Scalar::F32, columns: size, rows: size });
        match self {
            Self::DepthRange => structure("gl_DepthRangeParameters", DEPTH_RANGE),
            Self::Matrix { name: MatrixName::Texture(_), .. } => Type::array(matrix(4), limits.texture_coordinates),
            Self::Matrix { .. } => Ok(matrix(4)),
            Self::NormalMatrix => Ok(matrix(3)),
            Self::NormalScale => Ok(Type::FLOAT),
            Self::ClipPlanes => Type::array(vec4, limits.clip_distances),
            Self::Point => structure("gl_PointParameters", POINT),
            Self::Material { .. } => structure("gl_MaterialParameters", MATERIAL),
            Self::Lights => Type::array(structure("gl_LightSourceParameters", LIGHT)?, limits.lights),
            Self::LightModel => structure("gl_LightModelParameters", &LIGHT[..1]),
            Self::LightModelProduct { .. } => structure("gl_LightModelProducts", &[("sceneColor", 4, 0, 0)]),
            Self::LightProducts { .. } => Type::array(structure("gl_LightProducts", &LIGHT[..3])?, limits.lights),
            Self::EnvironmentColors | Self::Planes { .. } => Type::array(vec4, limits.texture_coordinates),
            Self::Fog => structure("gl_FogParameters", FOG),
        }
    }

    /// The vector at one of its type's locations.
    pub fn vector(self, location: u8) -> StateVector {
        let index = usize::from(location);
        match self {
            Self::DepthRange => StateVector::DepthRange,
            Self::Matrix { name, inverse, transpose } => {
                let name = if let MatrixName::Texture(_) = name { MatrixName::Texture(location / 4) } else { name };
                StateVector::Matrix { name, inverse, transpose, column: location % 4 }
            }
            Self::NormalMatrix => StateVector::NormalMatrix(location),
            Self::NormalScale => StateVector::NormalScale,
            Self::ClipPlanes => StateVector::ClipPlane(location),
            Self::Point => [StateVector::PointSize, StateVector::PointAttenuation][index],
            Self::Material { side } => StateVector::Material { side, property: MATERIAL_VECTORS[index] },
            Self::Lights => StateVector::Light { light: location / 8, property: LIGHT_VECTORS[index % 8] },
            Self::LightModel => StateVector::LightModelAmbient,
            Self::LightModelProduct { side } => StateVector::SceneColor { side },
            Self::LightProducts { side } => {
                StateVector::LightProduct { light: location / 3, side, property: MATERIAL_VECTORS[index % 3] }
            }
            Self::EnvironmentColors => StateVector::TextureEnvironmentColor(location),
            Self::Planes { coordinate, eye } => StateVector::TextureGeneration { unit: location, coordinate, eye },
            Self::Fog => [StateVector::FogColor, StateVector::FogParameters][index],
        }
    }
}
