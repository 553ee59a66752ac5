//! Divides the domain of a patch into triangles, lines or points (GL 4.6 §11.2.2).
//!
//! Coordinates are fixed-point, and an edge's are placed from both of its ends alike. So `1 - x` is exact, and two
//! patches that share an edge agree on its points whichever way each runs along it.

use shader_ir::{Layout, Primitive, Spacing};
use smallvec::SmallVec;

pub const MAX_LEVEL: usize = 64;
const ONE: u32 = 1 << 23;

/// The four outer levels, then the two inner ones.
pub type Levels = [f32; 6];
/// Positions along an edge, or the numbers of its points.
type Line = SmallVec<[u32; MAX_LEVEL + 1]>;

fn clamp_level(level: f32, spacing: Spacing) -> f32 {
    let (level, most) = (level.max(1.0), MAX_LEVEL as f32);
    match spacing {
        Spacing::Equal => level.min(most).ceil(),
        Spacing::FractionalEven => level.clamp(2.0, most),
        Spacing::FractionalOdd => level.min(most - 1.0),
    }
}

/// Segments are `1 / level` long, but for two shorter ones beside the middle.
fn divide(level: f32, spacing: Spacing) -> Line {
    let whole = level.ceil() as u32;
    let commands = match spacing {
        Spacing::Equal => whole,
        Spacing::FractionalEven => whole.next_multiple_of(2),
        Spacing::FractionalOdd => whole | 1,
    };
    let length = f64::from(ONE) / f64::from(level);
    let from_end = |point: u32| match point == commands / 2 {
        true => (f64::from(ONE) - length * f64::from(commands % 2)) * 0.5 + 0.5,
        false => length * f64::from(point) + 0.5,
    } as u32;
    (0..=commands)
        .map(|point| if point <= commands / 2 { from_end(point) } else { ONE - from_end(commands - point) })
        .collect()
}

/// An inner level of one stands for slightly more, wherever the patch is divided at all. In odd spacing the two short
/// commands then have no length.
fn divide_inner(level: f32, spacing: Spacing) -> Line {
    match spacing {
        Spacing::FractionalOdd if level == 1.0 => Line::from_slice(&[0, 0, ONE, ONE]),
        _ => divide(clamp_level(level.max(1.001), spacing), spacing),
    }
}

/// One patch's points and primitives. It is kept for the next patch, which often has the same levels.
#[derive(Default)]
pub struct Pattern {
    key: Option<(Layout, Levels)>,
    /// The bits of each point's u, v and w.
    pub coordinates: [Vec<u32>; 3],
    pub corners: Vec<u32>,
}

impl Pattern {
    pub fn len(&self) -> usize {
        self.coordinates[0].len()
    }

    /// A patch that its levels discard leaves the pattern empty.
    pub fn fill(&mut self, layout: &Layout, mut levels: Levels) {
        let (outer, inner) = match layout.input {
            Primitive::Lines => (2, 0),
            Primitive::Quads => (4, 2),
            _ => (3, 1),
        };
        let is_kept = levels[..outer].iter().all(|&level| level > 0.0);
        for (number, level) in levels.iter_mut().enumerate() {
            let spacing = if (layout.input, number) == (Primitive::Lines, 0) { Spacing::Equal } else { layout.spacing };
            let is_used = is_kept && (number < outer || (4..4 + inner).contains(&number));
            *level = if is_used { clamp_level(*level, spacing) } else { 0.0 };
        }
        if self.key.replace((*layout, levels)) == Some((*layout, levels)) {
            return;
        }
        self.coordinates.iter_mut().for_each(Vec::clear);
        self.corners.clear();
        match layout.input {
            _ if !is_kept => {}
            Primitive::Lines => self.isolines(levels, layout.spacing),
            Primitive::Quads => self.quad(levels, layout.spacing),
            _ => self.triangle(levels, layout.spacing),
        }
        if layout.point_mode {
            self.corners.clear();
            self.corners.extend(0..self.len() as u32);
        } else if layout.clockwise && layout.input != Primitive::Lines {
            self.corners.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
    }

    fn point(&mut self, position: [u32; 3]) -> u32 {
        for (list, value) in self.coordinates.iter_mut().zip(position) {
            list.push((value as f32 / ONE as f32).to_bits());
        }
        self.len() as u32 - 1
    }

    /// A closed path of `N` sides. Each is given with both ends, and its end is the start of the next.
    fn ring<const N: usize>(&mut self, sides: [&[u32]; N], place: impl Fn(usize, u32) -> [u32; 3]) -> [Line; N] {
        let first = self.len() as u32;
        std::array::from_fn(|side| {
            let positions = &sides[side][..sides[side].len() - 1];
            let mut points: Line = positions.iter().map(|&position| self.point(place(side, position))).collect();
            points.push(if side + 1 == N { first } else { self.len() as u32 });
            points
        })
    }

    /// Fills the band between two paths that run side by side, with `inner` on the left.
    fn stitch(&mut self, outer: &[u32], inner: &[u32]) {
        let (outer_len, inner_len) = (outer.len() - 1, inner.len() - 1);
        let (mut out, mut within) = (0, 0);
        while out < outer_len || within < inner_len {
            // The segment whose middle comes first goes first. The inner path starts a segment's length in.
            let is_outer_next = (2 * out + 1) * (inner_len + 2) <= (2 * within + 3) * outer_len;
            if within == inner_len || (out < outer_len && is_outer_next) {
                self.corners.extend([outer[out], outer[out + 1], inner[within]]);
                out += 1;
            } else {
                self.corners.extend([outer[out], inner[within + 1], inner[within]]);
                within += 1;
            }
        }
    }

    fn isolines(&mut self, levels: Levels, spacing: Spacing) {
        let (lines, along) = (divide(levels[0], Spacing::Equal), divide(levels[1], spacing));
        for &v in &lines[..lines.len() - 1] {
            let points: Line = along.iter().map(|&u| self.point([u, v, 0])).collect();
            self.corners.extend(points.windows(2).flatten());
        }
    }

    fn quad(&mut self, levels: Levels, spacing: Spacing) {
        let edges = [1, 2, 3, 0].map(|edge| divide(levels[edge], spacing));
        let outer = self.ring(edges.each_ref().map(|edge| &edge[..]), |side, at| {
            [[at, 0, 0], [ONE, at, 0], [ONE - at, ONE, 0], [0, ONE - at, 0]][side]
        });
        if levels == [1.0; 6] {
            return self.corners.extend([0, 1, 2, 0, 2, 3]);
        }
        let [across, up] = [4, 5].map(|level| divide_inner(levels[level], spacing));
        let (first, columns, rows) = (self.len() as u32, across.len() as u32 - 2, up.len() as u32 - 2);
        for &v in &up[1..up.len() - 1] {
            across[1..across.len() - 1].iter().for_each(|&u| _ = self.point([u, v, 0]));
        }
        let at = |column: u32, row: u32| first + row * columns + column;
        self.stitch(&outer[0], &(0..columns).map(|column| at(column, 0)).collect::<Line>());
        self.stitch(&outer[1], &(0..rows).map(|row| at(columns - 1, row)).collect::<Line>());
        self.stitch(&outer[2], &(0..columns).rev().map(|column| at(column, rows - 1)).collect::<Line>());
        self.stitch(&outer[3], &(0..rows).rev().map(|row| at(0, row)).collect::<Line>());
        for (row, column) in (0..rows - 1).flat_map(|row| (0..columns - 1).map(move |column| (row, column))) {
            let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(right, above)| at(column + right, row + above));
            // Diagonals point to the centre, so that each triangle lies between two neighbouring rings.
            let rises = (2 * column + 2 < columns) == (2 * row + 2 < rows);
            self.corners.extend(if rises { [a, b, c, a, c, d] } else { [a, b, d, b, c, d] });
        }
    }

    fn triangle(&mut self, levels: Levels, spacing: Spacing) {
        // A point of a ring lies square to the point of the outer edge that it comes from.
        let place = |inset: u32| {
            move |side: usize, at: u32| {
                let mut position = [ONE - at - inset / 3, at - inset / 3, inset / 3 * 2];
                position.rotate_right(side);
                position
            }
        };
        let edges = [2, 0, 1].map(|edge| divide(levels[edge], spacing));
        let mut outer = self.ring(edges.each_ref().map(|edge| &edge[..]), place(0));
        if levels.iter().any(|&level| level > 1.0) {
            let inner = divide_inner(levels[4], spacing);
            for depth in 1..inner.len().div_ceil(2) {
                let (side, place) = (&inner[depth..inner.len() - depth], place(inner[depth]));
                let ring = if let &[centre] = side {
                    let centre = self.point(place(0, centre));
                    std::array::from_fn(|_| smallvec::smallvec![centre])
                } else {
                    self.ring([side; 3], place)
                };
                outer.iter().zip(&ring).for_each(|(outer, inner)| self.stitch(outer, inner));
                outer = ring;
            }
        }
        if outer[0].len() == 2 {
            self.corners.extend(outer.iter().map(|side| side[0]));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn triangles_tile_the_domain_in_every_spacing() {
        let choices = [0.5, 1.0, 1.3, 2.0, 3.0, 4.7, 9.0, 64.0, 99.0];
        for (input, area) in [(Primitive::Triangles, 0.5), (Primitive::Quads, 1.0)] {
            for spacing in [Spacing::Equal, Spacing::FractionalEven, Spacing::FractionalOdd] {
                for seed in 0..300usize {
                    let levels = std::array::from_fn(|level| {
                        choices[(seed * (2 * level + 1) / (level + 1) + seed / 9 * level) % 9]
                    });
                    let mut pattern = Pattern::default();
                    pattern.fill(&Layout { input, spacing, ..Layout::default() }, levels);
                    let at = |point: u32| {
                        [0, 1].map(|axis| f64::from(f32::from_bits(pattern.coordinates[axis][point as usize])))
                    };
                    let (mut total, mut edges) = (0.0, HashSet::new());
                    for triangle in pattern.corners.chunks(3) {
                        let [a, b, c] = [0, 1, 2].map(|corner| at(triangle[corner]));
                        let own = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) * 0.5;
                        let may_be_flat = spacing == Spacing::FractionalOdd && levels[4].min(levels[5]) <= 1.0;
                        assert!(own > 0.0 || (own == 0.0 && may_be_flat), "{input:?} {spacing:?} {levels:?}");
                        total += own;
                        assert!((0..3).all(|corner| edges.insert((triangle[corner], triangle[(corner + 1) % 3]))));
                    }
                    assert!((total - area).abs() < 1e-9, "{input:?} {spacing:?} {levels:?}");
                }
            }
        }
    }

    #[test]
    fn each_inner_triangle_of_a_quad_lies_between_two_rings() {
        let mut pattern = Pattern::default();
        pattern.fill(&Layout { input: Primitive::Quads, ..Layout::default() }, [8.0; 6]);
        let ring = |&point: &u32| {
            let from_edge =
                |axis: usize| 4.0 - (f32::from_bits(pattern.coordinates[axis][point as usize]) * 8.0 - 4.0).abs();
            from_edge(0).min(from_edge(1)) as u32
        };
        assert!(pattern.corners.chunks(3).all(|triangle| triangle.iter().map(ring).collect::<HashSet<_>>().len() == 2));
    }

    #[test]
    fn an_inner_level_of_one_in_odd_spacing_puts_no_point_off_the_edges() {
        let (mut pattern, spacing) = (Pattern::default(), Spacing::FractionalOdd);
        pattern.fill(&Layout { input: Primitive::Quads, spacing, ..Layout::default() }, [3.0, 1.0, 1.0, 1.0, 1.0, 1.0]);
        assert!(pattern.len() > 6 && pattern.coordinates[0].iter().all(|&u| [0.0, 1.0].contains(&f32::from_bits(u))));
    }

    #[test]
    fn an_edge_is_divided_alike_from_both_ends() {
        for spacing in [Spacing::Equal, Spacing::FractionalEven, Spacing::FractionalOdd] {
            let points = divide(clamp_level(6.4, spacing), spacing);
            assert_eq!(points.len() - 1, if spacing == Spacing::FractionalEven { 8 } else { 7 });
            assert!(points.iter().zip(points.iter().rev()).all(|(a, b)| a + b == ONE));
        }
    }

    #[test]
    fn an_outer_level_that_is_not_positive_discards_the_patch() {
        for level in [0.0, -1.0, f32::NAN] {
            let mut pattern = Pattern::default();
            pattern.fill(&Layout::default(), [2.0, 2.0, level, 2.0, 2.0, 2.0]);
            assert!(pattern.corners.is_empty());
        }
    }
}
