//! The tables of `glPixelMap` (GL 4.6 compatibility §8.4.3).

use crate::abi::{In, Out, Scalar};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::limits::MAX_PIXEL_MAP_TABLE;
use crate::state::pixel::maps::{COLOR_TO_COLOR, INDEX_TO_COLOR};
use crate::{GlError, GlResult};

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
            self.state.set_pixel_map(
                map,
                bytes.chunks(size_of::<T>()).map(bytemuck::pod_read_unaligned).map(entry).collect(),
            );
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
        let entries: Vec<T> = self.state.pixel_maps().table(map).iter().map(|&entry| convert(entry.into())).collect();
        self.pack_bytes(values.cast(), capacity.max(0) as usize, bytemuck::cast_slice(&entries))
    }
}
