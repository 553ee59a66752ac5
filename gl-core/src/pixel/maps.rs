//! The tables of `glPixelMap` (GL 4.6 compatibility §8.4.3).

use crate::abi::{In, Out, Scalar};
use crate::gl::{self, GLenum};
use crate::limits::MAX_PIXEL_MAP_TABLE;
use crate::{Context, GlError, GlResult};

/// In the order of their enums: index to index, stencil to stencil, index to each channel, each channel to itself.
#[derive(Clone, Debug)]
pub(crate) struct Maps([Vec<f32>; 10]);

const STENCIL: usize = 1;
const INDEX_TO_COLOR: usize = 2;
const COLOR_TO_COLOR: usize = 6;

impl Default for Maps {
    fn default() -> Self {
        Self(std::array::from_fn(|_| vec![0.0]))
    }
}

impl Maps {
    fn at_index(&self, map: usize, index: i32) -> f32 {
        self.0[map][index as usize & (self.0[map].len() - 1)]
    }

    pub(super) fn stencil(&self, index: i32) -> i32 {
        self.at_index(STENCIL, index).round() as i32
    }

    pub(super) fn color_of_index(&self, index: i32) -> [f32; 4] {
        std::array::from_fn(|channel| self.at_index(INDEX_TO_COLOR + channel, index))
    }

    pub(super) fn color(&self, color: [f32; 4]) -> [f32; 4] {
        std::array::from_fn(|channel| {
            let table = &self.0[COLOR_TO_COLOR + channel];
            table[(color[channel].clamp(0.0, 1.0) * (table.len() - 1) as f32).round() as usize]
        })
    }

    pub(super) fn size(&self, name: GLenum) -> Option<usize> {
        self.0.get(name.wrapping_sub(gl::PIXEL_MAP_I_TO_I_SIZE) as usize).map(Vec::len)
    }
}

fn position(map: GLenum) -> GlResult<usize> {
    match map {
        gl::PIXEL_MAP_I_TO_I..=gl::PIXEL_MAP_A_TO_A => Ok((map - gl::PIXEL_MAP_I_TO_I) as usize),
        _ => Err(GlError::bad_enum("map", map)),
    }
}

impl Context {
    /// `glPixelMap{f,ui,us}v`.
    pub fn pixel_map<T: Scalar>(&mut self, map: GLenum, size: i32, values: In<T>) -> GlResult {
        let (map, len) = (position(map)?, size as usize);
        ensure!((1..=MAX_PIXEL_MAP_TABLE).contains(&len), InvalidValue, "mapsize ({size}) is out of range");
        ensure!(map >= COLOR_TO_COLOR || len.is_power_of_two(), InvalidValue, "mapsize ({size}) is not a power of two");
        let bytes = self.unpack_bytes(values.cast(), len * size_of::<T>())?;
        let entry = |value: T| if map < INDEX_TO_COLOR { value.to_f32() } else { value.normalized().clamp(0.0, 1.0) };
        if !bytes.is_empty() {
            self.pixel_maps.0[map] =
                bytes.chunks(size_of::<T>()).map(bytemuck::pod_read_unaligned).map(entry).collect();
        }
        Ok(())
    }

    /// `glGetPixelMap{f,ui,us}v`.
    pub fn get_pixel_map<T: Scalar>(&mut self, map: GLenum, values: Out<T>) -> GlResult {
        self.get_pixel_map_bounded(map, i32::MAX, values)
    }

    /// `glGetnPixelMap{f,ui,us}v{,ARB}`.
    pub fn get_pixel_map_bounded<T: Scalar>(&mut self, map: GLenum, capacity: i32, values: Out<T>) -> GlResult {
        let map = position(map)?;
        let convert = if map < INDEX_TO_COLOR { T::from_f64 } else { T::from_normalized };
        let entries: Vec<T> = self.pixel_maps.0[map].iter().map(|&entry| convert(entry.into())).collect();
        self.pack_bytes(values.cast(), capacity.max(0) as usize, bytemuck::cast_slice(&entries))
    }
}
