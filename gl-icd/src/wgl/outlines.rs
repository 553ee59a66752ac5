//! `wglUseFontOutlines`: display lists that draw characters as lines or as solids, one em to the unit.

use gl_core::gl;
use windows_sys::Win32::Foundation::{ERROR_INVALID_DATA, ERROR_INVALID_OPERATION, ERROR_INVALID_PARAMETER};
use windows_sys::Win32::Graphics::Gdi::{
    FIXED, GGO_NATIVE, GGO_UNHINTED, GLYPHMETRICS, GetGlyphOutlineW, HDC, MAT2, TT_PRIM_LINE,
};
use windows_sys::Win32::Graphics::OpenGL::{GLYPHMETRICSFLOAT, POINTFLOAT};

use super::font::{Scratch, widen};
use super::{Bool, Error, succeeds};
use crate::dispatch::with_context;
use crate::generated::shims::{glBegin, glEnd, glEndList, glNewList, glNormal3f, glTranslatef, glVertex3f};
use crate::platform::store;

/// The size of the em at which outlines are asked for.
const EM: f32 = 2048.0;
const FORMAT_LINES: i32 = 0;
const FORMAT_POLYGONS: i32 = 1;

type Point = [f32; 2];

fn mix(from: Point, to: Point, weight: f32) -> Point {
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * weight)
}

/// Turns GDI's polygons of lines and quadratic splines into closed runs of points, within `deviation` of the curves.
fn contours(mut words: &[u32], deviation: f32) -> Option<Vec<Vec<Point>>> {
    let point = |pair: &[u32; 2]| pair.map(|fixed| fixed as i32 as f32 / (65536.0 * EM));
    let mut contours = Vec::new();
    while let Some(&bytes) = words.first() {
        let polygon = words.split_off(..bytes as usize / 4)?;
        let (mut points, mut curves) = (vec![point(polygon.get(2..)?.first_chunk()?)], &polygon[4..]);
        while let Some(&head) = curves.split_off_first() {
            let given: Vec<Point> =
                curves.split_off(..2 * (head >> 16) as usize)?.as_chunks().0.iter().map(point).collect();
            if head & 0xffff == TT_PRIM_LINE {
                points.extend(given);
                continue;
            }
            for (at, pair) in given.windows(2).enumerate() {
                // Between two control points, the curve passes through their middle.
                let (start, control, end) = (
                    *points.last()?,
                    pair[0],
                    if at + 2 == given.len() { pair[1] } else { mix(pair[0], pair[1], 0.5) },
                );
                let middle = mix(start, end, 0.5);
                let steps =
                    ((control[0] - middle[0]).hypot(control[1] - middle[1]) / (2.0 * deviation)).sqrt().ceil().max(1.0);
                let weights = (1..=steps as u32).map(|step| step as f32 / steps);
                points
                    .extend(weights.map(|weight| mix(mix(start, control, weight), mix(control, end, weight), weight)));
            }
        }
        contours.push(points);
    }
    Some(contours)
}

fn edges(contours: &[Vec<Point>]) -> impl Iterator<Item = [Point; 2]> {
    contours.iter().flat_map(|points| points.iter().zip(points.iter().cycle().skip(1)).map(|(&from, &to)| [from, to]))
}

/// The inside by the nonzero rule, cut at the height of every point. The corners run anticlockwise.
fn trapezoids(contours: &[Vec<Point>]) -> Vec<[Point; 4]> {
    let mut heights: Vec<f32> = contours.iter().flatten().map(|point| point[1]).collect();
    heights.sort_by(f32::total_cmp);
    heights.dedup();
    let mut pieces = Vec::new();
    for (&low, &high) in heights.iter().zip(heights.iter().skip(1)) {
        let crossing = |[from, to]: [Point; 2]| {
            let at = |height: f32| [mix(from, to, (height - from[1]) / (to[1] - from[1]))[0], height];
            (from[1].min(to[1]) <= low && from[1].max(to[1]) >= high)
                .then(|| (at(low), at(high), if to[1] > from[1] { 1 } else { -1 }))
        };
        let mut crossings: Vec<(Point, Point, i32)> = edges(contours).filter_map(crossing).collect();
        crossings.sort_by(|a, b| (a.0[0] + a.1[0]).total_cmp(&(b.0[0] + b.1[0])));
        let mut winding = 0;
        for (left, right) in crossings.iter().zip(crossings.iter().skip(1)) {
            winding += left.2;
            pieces.extend((winding != 0).then_some([left.0, right.0, right.1, left.1]));
        }
    }
    pieces
}

fn primitive(mode: u32, normal: Option<[f32; 3]>, points: impl IntoIterator<Item = (Point, f32)>) {
    // SAFETY: none of the commands takes a pointer.
    unsafe {
        glBegin(mode);
        normal.into_iter().for_each(|[x, y, z]| glNormal3f(x, y, z));
        points.into_iter().for_each(|([x, y], z)| glVertex3f(x, y, z));
        glEnd();
    }
}

fn draw_solid(contours: &[Vec<Point>], depth: f32) {
    let corners = trapezoids(contours).concat();
    primitive(gl::QUADS, Some([0.0, 0.0, 1.0]), corners.iter().map(|&corner| (corner, 0.0)));
    if depth > 0.0 {
        primitive(gl::QUADS, Some([0.0, 0.0, -1.0]), corners.iter().rev().map(|&corner| (corner, -depth)));
        // Outlines run clockwise, so the outside is on their left.
        for [from, to] in edges(contours).filter(|[from, to]| from != to) {
            let (across, up) = (to[0] - from[0], to[1] - from[1]);
            let normal = [-up, across, 0.0].map(|part| part / across.hypot(up));
            primitive(gl::QUADS, Some(normal), [(from, 0.0), (to, 0.0), (to, -depth), (from, -depth)]);
        }
    }
}

fn outline(dc: HDC, character: u16) -> Result<(Vec<u32>, GLYPHMETRICSFLOAT), Error> {
    let (one, mut metrics) = (FIXED { fract: 0, value: 1 }, GLYPHMETRICS::default());
    let identity = MAT2 { eM11: one, eM22: one, ..Default::default() };
    // SAFETY: the buffer is as long as the call is told. With none, it gives the length that is needed.
    let mut fetch = |words: &mut [u32]| unsafe {
        let buffer = if words.is_empty() { std::ptr::null_mut() } else { words.as_mut_ptr().cast() };
        GetGlyphOutlineW(
            dc,
            character.into(),
            GGO_NATIVE | GGO_UNHINTED,
            &mut metrics,
            size_of_val(words) as u32,
            buffer,
            &identity,
        )
    };
    let mut words = vec![0; usize::try_from(fetch(&mut []) as i32).or(Err(ERROR_INVALID_DATA))? / 4];
    fetch(&mut words);
    let origin = metrics.gmptGlyphOrigin;
    let metrics = GLYPHMETRICSFLOAT {
        gmfBlackBoxX: metrics.gmBlackBoxX as f32 / EM,
        gmfBlackBoxY: metrics.gmBlackBoxY as f32 / EM,
        gmfptGlyphOrigin: POINTFLOAT { x: origin.x as f32 / EM, y: origin.y as f32 / EM },
        gmfCellIncX: f32::from(metrics.gmCellIncX) / EM,
        gmfCellIncY: f32::from(metrics.gmCellIncY) / EM,
    };
    Ok((words, metrics))
}

/// # Safety
/// `metrics` is null, or has room for each character.
unsafe fn use_outlines(
    dc: HDC,
    characters: impl Iterator<Item = u16>,
    first_list: u32,
    [deviation, depth]: [f32; 2],
    format: i32,
    metrics: *mut GLYPHMETRICSFLOAT,
) -> Bool {
    succeeds("wglUseFontOutlines", || {
        with_context(|_| ()).ok_or(ERROR_INVALID_OPERATION)?;
        if !matches!(format, FORMAT_LINES | FORMAT_POLYGONS) || deviation < 0.0 || depth < 0.0 {
            return Err(ERROR_INVALID_PARAMETER);
        }
        let scratch = Scratch::with_font_of(dc, |font| (font.lfHeight, font.lfWidth) = (-EM as i32, 0))?;
        for (at, character) in characters.enumerate() {
            let (words, found) = outline(scratch.dc, character)?;
            let contours = contours(&words, deviation.max(1.0 / EM)).ok_or(ERROR_INVALID_DATA)?;
            // SAFETY: the commands take no pointers, and the caller has room for the metrics.
            unsafe {
                glNewList(first_list.wrapping_add(at as u32), gl::COMPILE);
                match format {
                    FORMAT_LINES => contours
                        .iter()
                        .for_each(|points| primitive(gl::LINE_LOOP, None, points.iter().map(|&point| (point, 0.0)))),
                    _ => draw_solid(&contours, depth),
                }
                glTranslatef(found.gmfCellIncX, found.gmfCellIncY, 0.0);
                glEndList();
                store(if metrics.is_null() { metrics } else { metrics.add(at) }, found);
            }
        }
        Ok(())
    })
}

#[unsafe(export_name = "wglUseFontOutlinesA")]
unsafe extern "system" fn use_narrow_outlines(
    dc: HDC,
    first: u32,
    count: u32,
    first_list: u32,
    deviation: f32,
    depth: f32,
    format: i32,
    metrics: *mut GLYPHMETRICSFLOAT,
) -> Bool {
    // SAFETY: the caller has room for `count` metrics.
    unsafe {
        use_outlines(
            dc,
            (0..count).map(|at| widen(first.wrapping_add(at))),
            first_list,
            [deviation, depth],
            format,
            metrics,
        )
    }
}

#[unsafe(export_name = "wglUseFontOutlinesW")]
unsafe extern "system" fn use_wide_outlines(
    dc: HDC,
    first: u32,
    count: u32,
    first_list: u32,
    deviation: f32,
    depth: f32,
    format: i32,
    metrics: *mut GLYPHMETRICSFLOAT,
) -> Bool {
    // SAFETY: the caller has room for `count` metrics.
    unsafe {
        use_outlines(
            dc,
            (0..count).map(|at| first.wrapping_add(at) as u16),
            first_list,
            [deviation, depth],
            format,
            metrics,
        )
    }
}
