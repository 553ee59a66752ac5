//! Errors and warnings, and the info log that they are printed to.

use std::fmt::{self, Write};

/// A place in the source, as `#line` directives number it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Position {
    pub source: u32,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}({})", self.source, self.line, self.column)
    }
}

/// Why a compile or a link stopped. Errors of the linker have no position.
#[derive(Debug)]
pub(crate) struct Error {
    pub position: Option<Position>,
    pub reason: Box<str>,
}

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

impl Error {
    #[cold]
    pub fn new(reason: fmt::Arguments<'_>) -> Self {
        Self { position: None, reason: reason.to_string().into() }
    }
}

pub(crate) trait Locate {
    /// Gives an error this position, unless it has a more exact one already.
    fn at(self, position: Position) -> Self;
}

impl<T> Locate for Result<T> {
    fn at(self, position: Position) -> Self {
        self.map_err(|error| Error { position: error.position.or(Some(position)), ..error })
    }
}

macro_rules! error {
    ($($reason:tt)+) => { $crate::log::Error::new(format_args!($($reason)+)) };
}

macro_rules! fail {
    ($($reason:tt)+) => { return Err($crate::log::error!($($reason)+)) };
}

macro_rules! require {
    ($condition:expr, $($reason:tt)+) => {
        if !$condition {
            $crate::log::fail!($($reason)+)
        }
    };
}

pub(crate) use {error, fail, require};

pub(crate) const EXCUSE: &str = " (let through here, though other drivers may refuse it)";

/// Warnings are dropped once the log is this long.
const MAX_WARNING_BYTES: usize = 64 << 10;

#[derive(Default)]
pub(crate) struct Log(String);

impl Log {
    pub fn warn(&mut self, position: Position, reason: fmt::Arguments<'_>) {
        if self.0.len() < MAX_WARNING_BYTES {
            _ = writeln!(self.0, "{position}: warning: {reason}");
        }
    }

    /// Records a broken rule that the shader or the program gets away with.
    pub fn excuse(&mut self, Error { position, reason }: Error) {
        let place = position.map(|position| format!("{position}: ")).unwrap_or_default();
        _ = writeln!(self.0, "{place}warning: {reason}{EXCUSE}");
    }

    /// The value, if there is one, and the text of the log with any error at its end.
    pub fn finish<T>(mut self, result: Result<T>) -> crate::Outcome<T> {
        if let Err(Error { position, reason }) = &result {
            if let Some(position) = position {
                _ = write!(self.0, "{position}: ");
            }
            _ = writeln!(self.0, "error: {reason}");
        }
        crate::Outcome { value: result.ok(), log: self.0 }
    }
}
