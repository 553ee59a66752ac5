//! 4x4 matrices.

use std::array::from_fn;

/// Column by column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Matrix(pub [[f32; 4]; 4]);

impl Matrix {
    pub const IDENTITY: Self = Self::scaling([1.0; 3]);

    pub const fn scaling([x, y, z]: [f32; 3]) -> Self {
        Self([[x, 0.0, 0.0, 0.0], [0.0, y, 0.0, 0.0], [0.0, 0.0, z, 0.0], [0.0, 0.0, 0.0, 1.0]])
    }

    pub fn translation([x, y, z]: [f32; 3]) -> Self {
        let mut matrix = Self::IDENTITY;
        matrix.0[3] = [x, y, z, 1.0];
        matrix
    }

    /// An axis of no length gives no rotation.
    pub fn rotation(degrees: f64, axis: [f64; 3]) -> Self {
        let length = axis.iter().map(|part| part * part).sum::<f64>().sqrt();
        if length == 0.0 {
            return Self::IDENTITY;
        }
        let axis @ [x, y, z] = axis.map(|part| part / length);
        // The C libraries of different systems round differently.
        let (sin, cos) = libm::sincos(degrees.to_radians());
        let turn = [[cos, z * sin, -y * sin], [-z * sin, cos, x * sin], [y * sin, -x * sin, cos]];
        let mut matrix = Self::IDENTITY;
        for (column, row) in (0..3).flat_map(|column| (0..3).map(move |row| (column, row))) {
            matrix.0[column][row] = (axis[column] * axis[row] * (1.0 - cos) + turn[column][row]) as f32;
        }
        matrix
    }

    pub fn from_f64(columns: [[f64; 4]; 4]) -> Self {
        Self(columns.map(|column| column.map(|item| item as f32)))
    }

    pub fn row(&self, index: usize) -> [f32; 4] {
        self.0.map(|column| column[index])
    }

    pub fn transposed(&self) -> Self {
        Self(from_fn(|index| self.row(index)))
    }

    pub fn apply(&self, vector: [f32; 4]) -> [f32; 4] {
        let [a, b, c, d] = &self.0;
        from_fn(|row| a[row] * vector[0] + b[row] * vector[1] + c[row] * vector[2] + d[row] * vector[3])
    }

    pub fn times(&self, right: &Self) -> Self {
        Self(right.0.map(|column| self.apply(column)))
    }

    /// The plane that holds the points which this matrix makes of `plane`'s.
    pub fn apply_to_plane(&self, plane: [f32; 4]) -> [f32; 4] {
        self.inverse().transposed().apply(plane)
    }

    /// The upper left 3x3 of the inverse transpose. The usual affine matrix needs only its cofactors.
    pub fn for_normals(&self) -> Self {
        if self.row(3) != [0.0, 0.0, 0.0, 1.0] {
            return Self(self.inverse().transposed().0.map(|[x, y, z, _]| [x, y, z, 0.0]));
        }
        let cross = |a: [f32; 4], b: [f32; 4]| {
            [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0], 0.0]
        };
        let [x, y, z, _] = self.0;
        let cofactors = [cross(y, z), cross(z, x), cross(x, y), [0.0; 4]];
        let scale = 1.0 / (0..3).map(|axis| x[axis] * cofactors[0][axis]).sum::<f32>();
        // Programs flatten geometry with a scale of zero, and the cofactors alone still point the right way.
        Self(if scale.is_finite() { cofactors.map(|column| column.map(|item| item * scale)) } else { cofactors })
    }

    /// By Gauss-Jordan elimination with partial pivoting. A singular matrix gives the identity.
    pub fn inverse(&self) -> Self {
        let [mut left, mut right] = [self, &Self::IDENTITY].map(|matrix| matrix.0.map(|line| line.map(f64::from)));
        for step in 0..4 {
            let pivot = (step + 1..4)
                .fold(step, |best, line| if left[line][step].abs() > left[best][step].abs() { line } else { best });
            if left[pivot][step] == 0.0 {
                return Self::IDENTITY;
            }
            left.swap(step, pivot);
            right.swap(step, pivot);
            let scale = 1.0 / left[step][step];
            (left[step], right[step]) = (left[step].map(|item| item * scale), right[step].map(|item| item * scale));
            for line in (0..4).filter(|&line| line != step) {
                let factor = left[line][step];
                left[line] = from_fn(|index| left[line][index] - factor * left[step][index]);
                right[line] = from_fn(|index| right[line][index] - factor * right[step][index]);
            }
        }
        Self::from_f64(right)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quarter_turn_about_z_takes_x_to_y() {
        let [x, y, ..] = Matrix::rotation(90.0, [0.0, 0.0, 3.0]).apply([1.0, 0.0, 0.0, 1.0]);
        assert!(x.abs() < 1e-7 && y == 1.0);
    }

    #[test]
    fn a_matrix_times_its_inverse_is_the_identity() {
        let matrix = Matrix::translation([1.0, 2.0, 3.0]).times(&Matrix::rotation(90.0, [1.0, 2.0, 0.0]));
        let product = matrix.times(&matrix.inverse());
        let mut pairs = product.0.as_flattened().iter().zip(Matrix::IDENTITY.0.as_flattened());
        assert!(pairs.all(|(found, expected)| (found - expected).abs() < 1e-6), "{product:?}");
    }
}
