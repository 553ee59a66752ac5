//! From directions to the faces of a cube (GL 4.6 table 8.19).

use lanes::{Arithmetic, F32, I32, Mask};

/// The face that each lane points at.
#[derive(Clone, Copy)]
pub struct Faces<S: Arithmetic> {
    is_x: Mask<S>,
    is_z: Mask<S>,
    /// The sign bit of the major axis.
    sign: I32<S>,
}

impl<S: Arithmetic> Faces<S> {
    #[inline(always)]
    pub fn of([x, y, z]: [F32<S>; 3]) -> Self {
        let is_z = z.abs().greater_equal(x.abs().max(y.abs()));
        let is_x = !is_z & x.abs().greater(y.abs());
        Self { is_x, is_z, sign: is_z.select_float(z, is_x.select_float(x, y)).bits() & i32::MIN }
    }

    #[inline(always)]
    pub fn index(self) -> I32<S> {
        self.is_z.select(4, self.is_x.select(0, 2)) + self.sign.shift_right_unsigned(31)
    }

    #[inline(always)]
    fn signed(self, value: F32<S>) -> F32<S> {
        (value.bits() ^ self.sign).as_float()
    }

    /// A vector's components along the face's s, t and outward axes.
    #[inline(always)]
    fn rotate(self, [x, y, z]: [F32<S>; 3]) -> [F32<S>; 3] {
        [
            self.is_x.select_float(self.signed(-z), self.is_z.select_float(self.signed(x), x)),
            (self.is_x | self.is_z).select_float(-y, self.signed(z)),
            self.signed(self.is_z.select_float(z, self.is_x.select_float(x, y))),
        ]
    }

    #[inline(always)]
    pub fn project(self, direction: [F32<S>; 3]) -> [F32<S>; 2] {
        let [s, t, outward] = self.rotate(direction);
        let scale = F32::splat(0.5) / outward;
        [s * scale + 0.5, t * scale + 0.5]
    }

    #[inline(always)]
    pub fn project_gradient(self, direction: [F32<S>; 3], gradient: [F32<S>; 3]) -> [F32<S>; 3] {
        let ([s, t, outward], [ds, dt, doutward]) = (self.rotate(direction), self.rotate(gradient));
        let scale = F32::splat(0.5) / (outward * outward);
        [(ds * outward - s * doutward) * scale, (dt * outward - t * doutward) * scale, F32::default()]
    }
}

/// The `[x, y, layer]` of a texel that may lie one beyond its face's edge, on the face that it is really on.
#[inline(always)]
pub fn across_edge<S: Arithmetic>([x, y, layer]: [I32<S>; 3], size: F32<S>) -> [I32<S>; 3] {
    let first_face = ((layer.to_float() + 0.5) * (1.0 / 6.0)).trunc_to_int() * 6;
    let face = layer - first_face;
    let faces = Faces { is_x: face.less(2), is_z: face.greater(3), sign: face << 31 };
    let (s, t) = (x.to_float() * 2.0 + 1.0 - size, y.to_float() * 2.0 + 1.0 - size);
    let outward = faces.signed(size);
    let direction = [
        faces.is_x.select_float(outward, faces.is_z.select_float(faces.signed(s), s)),
        (faces.is_x | faces.is_z).select_float(-t, outward),
        faces.is_z.select_float(outward, faces.is_x.select_float(faces.signed(-s), faces.signed(t))),
    ];
    let faces = Faces::of(direction);
    let [s, t] = faces.project(direction);
    let (x, y) = ((s * size).clamp(0.0, size - 1.0), (t * size).clamp(0.0, size - 1.0));
    [x.trunc_to_int(), y.trunc_to_int(), first_face + faces.index()]
}
