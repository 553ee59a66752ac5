//! Errors, and how they read.

use std::fmt;

#[derive(Clone, Copy)]
pub struct Error {
    pub code: i32,
    reason: &'static str,
    /// The attribute that was refused, with its value if that was the trouble.
    culprit: Option<(i32, Option<i32>)>,
}

pub const NOT_INITIALIZED: Error = Error::new(0x3001, "the display is not initialized, or cannot be");
pub const BAD_ACCESS: Error = Error::new(0x3002, "the resource is in use, or cannot be used so");
pub const BAD_ALLOC: Error = Error::new(0x3003, "a resource could not be allocated");
pub const BAD_ATTRIBUTE: Error = Error::new(0x3004, "an attribute or its value is not valid");
pub const BAD_CONFIG: Error = Error::new(0x3005, "the config is not valid");
pub const BAD_CONTEXT: Error = Error::new(0x3006, "the context is not valid");
pub const BAD_DISPLAY: Error = Error::new(0x3008, "the display is not valid");
pub const BAD_MATCH: Error = Error::new(0x3009, "the arguments do not suit each other");
pub const BAD_NATIVE_PIXMAP: Error = Error::new(0x300A, "the native pixmap is not valid");
pub const BAD_NATIVE_WINDOW: Error = Error::new(0x300B, "the native window is not valid");
pub const BAD_PARAMETER: Error = Error::new(0x300C, "an argument is not valid");
pub const BAD_SURFACE: Error = Error::new(0x300D, "the surface is not valid");
pub const BAD_DEVICE_EXT: Error = Error::new(0x322B, "the device is not valid");

impl Error {
    const fn new(code: i32, reason: &'static str) -> Self {
        Self { code, reason, culprit: None }
    }

    pub fn of_attribute(self, name: i32) -> Self {
        Self { culprit: Some((name, None)), ..self }
    }

    pub fn of_value(self, name: i32, value: i32) -> Self {
        Self { culprit: Some((name, Some(value))), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: ", Named(self.code))?;
        match self.culprit {
            None => out.write_str(self.reason),
            Some((name, None)) => write!(out, "the attribute {} is not accepted here", Named(name)),
            Some((name, Some(value))) => write!(out, "{} cannot be {} here", Named(name), Named(value)),
        }
    }
}

/// Shows an enum by its name, and any other number as it is.
struct Named(i32);

impl fmt::Display for Named {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const FIRST_ENUM: i32 = 0x3000;
        let start = format!("{:04x} ", self.0);
        match include_str!("../generated/egl_names.txt").lines().find_map(|line| line.strip_prefix(&start)) {
            Some(name) => out.write_str(name),
            None if self.0 < FIRST_ENUM => write!(out, "{}", self.0),
            None => write!(out, "{:#x}", self.0),
        }
    }
}
