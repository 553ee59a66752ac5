//! The formats of vertex attributes (GL 4.6 table 10.3).

use texel::{Format, Kind};

use crate::gl::{self, GLenum};
use crate::{GlError, GlResult};

/// How integer components reach the shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AttributeConversion {
    Scaled,
    Normalized,
    Integer,
    /// Doubles or handles that keep all their bits.
    Long,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ArrayFormat {
    pub texel: Format,
    /// The number of components, or `GL_BGRA`.
    pub size: i32,
    pub ty: GLenum,
    pub conversion: AttributeConversion,
}

/// What one command accepts.
pub struct Accepted {
    pub sizes: &'static [i32],
    pub types: &'static [GLenum],
}

pub const BGRA: i32 = gl::BGRA as i32;

impl ArrayFormat {
    pub const fn floats(size: usize) -> Self {
        let texel = Format::array(Kind::Float, 32, [0, 1, 2, 3].split_at(size).0);
        Self { texel, size: size as i32, ty: gl::FLOAT, conversion: AttributeConversion::Scaled }
    }

    /// `signed_norm` is the rule for normalized signed integers, which depends on the context's version.
    pub fn new(
        accepted: &Accepted,
        size: i32,
        ty: GLenum,
        conversion: AttributeConversion,
        signed_norm: Kind,
    ) -> GlResult<Self> {
        if !accepted.types.contains(&ty) {
            return Err(GlError::bad_enum("type", ty));
        }
        ensure!(accepted.sizes.contains(&size), InvalidValue, "size ({size}) is not one of {:?}", accepted.sizes);
        let (unsigned, signed) = match conversion {
            AttributeConversion::Scaled => (Kind::Uscaled, Kind::Sscaled),
            AttributeConversion::Normalized => (Kind::Unorm, signed_norm),
            AttributeConversion::Integer | AttributeConversion::Long => (Kind::Uint, Kind::Sint),
        };
        let is_packed = matches!(ty, gl::INT_2_10_10_10_REV | gl::UNSIGNED_INT_2_10_10_10_REV);
        let order: &[usize] = if size == BGRA {
            ensure!(is_packed || ty == gl::UNSIGNED_BYTE, InvalidOperation, "GL_BGRA does not go with this type");
            ensure!(conversion == AttributeConversion::Normalized, InvalidOperation, "GL_BGRA must be normalized");
            &[2, 1, 0, 3]
        } else {
            &[0, 1, 2, 3][..size as usize]
        };
        let texel = match ty {
            gl::BYTE => Format::array(signed, 8, order),
            gl::UNSIGNED_BYTE => Format::array(unsigned, 8, order),
            gl::SHORT => Format::array(signed, 16, order),
            gl::UNSIGNED_SHORT => Format::array(unsigned, 16, order),
            gl::INT => Format::array(signed, 32, order),
            gl::UNSIGNED_INT => Format::array(unsigned, 32, order),
            gl::HALF_FLOAT => Format::array(Kind::Float, 16, order),
            gl::FLOAT => Format::array(Kind::Float, 32, order),
            gl::DOUBLE | gl::UNSIGNED_INT64_ARB if conversion == AttributeConversion::Long => {
                Format::array(Kind::Uint, 64, order)
            }
            gl::DOUBLE => Format::array(Kind::Float, 64, order),
            gl::FIXED => Format::array(Kind::Fixed, 32, order),
            gl::UNSIGNED_INT_10F_11F_11F_REV => {
                ensure!(size == 3, InvalidOperation, "this type needs a size of 3");
                Format::RG11B10F
            }
            _ => {
                // A normal has three components, and ignores the fourth field.
                ensure!(order.len() == 4 || accepted.sizes == [3], InvalidOperation, "this type needs a size of 4");
                let kind = if ty == gl::INT_2_10_10_10_REV { signed } else { unsigned };
                Format::packed(kind, &[(order[0], 10), (order[1], 10), (order[2], 10), (3, 2)])
            }
        };
        Ok(Self { texel, size, ty, conversion })
    }
}
