//! Where the rows of an image lie in the program's memory (GL 4.6 §8.4.1 and §8.4.4).

use crate::abi::Scalar;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::pixel::store::{ALIGNMENT, INVERT, LSB_FIRST, NAMES, SWAP_BYTES};
use crate::value::Value;
use crate::{GlError, GlResult};

/// The setting that `name` names, and whether it is one of packing.
fn find_setting(name: GLenum) -> Option<(usize, bool)> {
    let name = if name == gl::PACK_REVERSE_ROW_ORDER_ANGLE { gl::PACK_INVERT_MESA } else { name };
    NAMES.iter().position(|pair| pair.contains(&name)).map(|setting| (setting, NAMES[setting][0] == name))
}

impl Context {
    /// `glPixelStore{f,i}`.
    pub fn pixel_store<T: Scalar>(&mut self, name: GLenum, value: T) -> GlResult {
        let (setting, is_pack) = find_setting(name).ok_or_else(|| GlError::bad_enum("pname", name))?;
        let value = match setting {
            SWAP_BYTES | LSB_FIRST | INVERT => i32::from(value.to_f64() != 0.0),
            _ => i32::from_f64(value.to_f64()),
        };
        ensure!(value >= 0, InvalidValue, "param ({value}) is negative");
        ensure!(setting != ALIGNMENT || [1, 2, 4, 8].contains(&value), InvalidValue, "{value} is not 1, 2, 4 or 8");
        self.state.set_pixel_store(setting, is_pack, value as u32);
        Ok(())
    }

    pub(crate) fn pixel_store_value(&self, name: GLenum) -> Option<Value> {
        find_setting(name).map(|(setting, is_pack)| {
            (if is_pack { *self.state.pack() } else { *self.state.unpack() }).setting(setting).into()
        })
    }
}
