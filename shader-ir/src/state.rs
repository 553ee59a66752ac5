//! The values of a context's state that shaders read. Each is four floats in [`Space::STATE_BANK`](crate::Space).

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum MatrixName {
    Modelview,
    Projection,
    ModelviewProjection,
    Texture(u8),
    Program(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum MaterialProperty {
    Ambient,
    Diffuse,
    Specular,
    Emission,
    /// (shininess, 0, 0, 1)
    Shininess,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum LightProperty {
    Ambient,
    Diffuse,
    Specular,
    Position,
    /// The half vector for a viewer and a light at infinity, and 1.
    HalfVector,
    /// The direction, and the cosine of the cutoff.
    SpotDirection,
    /// (constant, linear, quadratic, spot exponent)
    Attenuation,
    /// (cutoff in degrees, 0, 0, 1)
    SpotCutoff,
}

/// A side is 0 for the front and 1 for the back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum StateVector {
    /// A row of a matrix is a column of its transpose.
    Matrix {
        name: MatrixName,
        inverse: bool,
        transpose: bool,
        column: u8,
    },
    /// A column of the inverse transpose of the modelview matrix's upper left 3x3, and 0.
    NormalMatrix(u8),
    /// (the factor that rescales normals, 0, 0, 1)
    NormalScale,
    /// In eye space.
    ClipPlane(u8),
    /// The same plane in clip space.
    ProjectedClipPlane(u8),
    /// (near, far, far - near, 1)
    DepthRange,
    /// (size, least, greatest, fade threshold)
    PointSize,
    /// (constant, linear, quadratic, 1)
    PointAttenuation,
    Material {
        side: u8,
        property: MaterialProperty,
    },
    Light {
        light: u8,
        property: LightProperty,
    },
    /// For ambient, diffuse and specular.
    LightProduct {
        light: u8,
        side: u8,
        property: MaterialProperty,
    },
    LightModelAmbient,
    SceneColor {
        side: u8,
    },
    TextureEnvironmentColor(u8),
    /// A constant of `ATI_fragment_shader`.
    RegisterShaderConstant(u8),
    /// `coordinate` counts s, t, r and q from zero.
    TextureGeneration {
        unit: u8,
        coordinate: u8,
        eye: bool,
    },
    FogColor,
    /// (density, start, end, 1 / (end - start))
    FogParameters,
    /// (reference, 0, 0, 1)
    AlphaReference,
    /// (the view that a multiview draw is at, 0, 0, 1)
    View,
}
