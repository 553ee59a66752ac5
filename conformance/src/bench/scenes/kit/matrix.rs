//! The few transforms that the scenes need.

use std::array::from_fn;
use std::ops::Mul;

/// Columns, as GL takes them.
#[derive(Clone, Copy)]
pub struct Matrix(pub [[f32; 4]; 4]);

pub(super) fn cross(a: [f32; 3], b: [f32; 3]) -> [f32; 3] {
    from_fn(|axis| a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3])
}

pub(super) fn length(vector: [f32; 3]) -> f32 {
    vector.iter().map(|part| part * part).sum::<f32>().sqrt()
}

pub(super) fn normalize(vector: [f32; 3]) -> [f32; 3] {
    let length = length(vector).max(f32::MIN_POSITIVE);
    vector.map(|part| part / length)
}

impl Matrix {
    /// Sees from 0.5 to 200 units away, over about 53 degrees from bottom to top.
    pub fn perspective(aspect: f32) -> Self {
        let (near, far) = (0.5, 200.0);
        Self([
            [2.0 / aspect, 0.0, 0.0, 0.0],
            [0.0, 2.0, 0.0, 0.0],
            [0.0, 0.0, (far + near) / (near - far), -1.0],
            [0.0, 0.0, 2.0 * far * near / (near - far), 0.0],
        ])
    }

    /// Sees this far to each side, and four times as far ahead.
    pub fn orthographic(reach: f32) -> Self {
        let scale = 1.0 / reach;
        Self([[scale, 0.0, 0.0, 0.0], [0.0, scale, 0.0, 0.0], [0.0, 0.0, -scale / 2.0, 0.0], [0.0, 0.0, -1.0, 1.0]])
    }

    /// Looks at the origin, with y up.
    pub fn looking_from(eye: [f32; 3]) -> Self {
        let back = normalize(eye);
        let right = normalize(cross([0.0, 1.0, 0.0], back));
        let up = cross(back, right);
        let column = |axis: usize| [right[axis], up[axis], back[axis], 0.0];
        Self([column(0), column(1), column(2), [0.0, 0.0, -length(eye), 1.0]])
    }

    /// Scales, tumbles by an angle about x and then y, and moves.
    pub fn placing([x, y, z]: [f32; 3], scale: f32, angle: f32) -> Self {
        let (sine, cosine) = angle.sin_cos();
        Self([
            [cosine * scale, 0.0, -sine * scale, 0.0],
            [sine * sine * scale, cosine * scale, sine * cosine * scale, 0.0],
            [cosine * sine * scale, -sine * scale, cosine * cosine * scale, 0.0],
            [x, y, z, 1.0],
        ])
    }
}

impl Mul for Matrix {
    type Output = Self;

    fn mul(self, right: Self) -> Self {
        Self(right.0.map(|column| from_fn(|row| (0..4).map(|inner| self.0[inner][row] * column[inner]).sum())))
    }
}
