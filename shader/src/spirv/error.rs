//! Why a module is refused, and where.

use std::fmt;

use spirv::Op;

/// Why a shader cannot be compiled. It prints as one line that names the instruction and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    problem: String,
    /// The instruction at fault and the index of its first word in the module.
    place: Option<(Op, usize)>,
}

pub(super) type Result<T> = std::result::Result<T, Error>;

impl Error {
    #[cold]
    pub(super) fn new(problem: fmt::Arguments) -> Self {
        Self(Box::new(Details { problem: problem.to_string(), place: None }))
    }

    /// Blames an instruction, unless one nearer to the fault has been blamed already.
    #[cold]
    pub(super) fn at(mut self, op: Op, word: usize) -> Self {
        self.0.place.get_or_insert((op, word));
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some((op, word)) = self.0.place {
            write!(formatter, "Op{op:?} at word {word}: ")?;
        }
        formatter.write_str(&self.0.problem)
    }
}

impl std::error::Error for Error {}

/// Makes an [`Error`] from a format string.
macro_rules! error {
    ($($problem:tt)*) => { $crate::spirv::Error::new(format_args!($($problem)*)) };
}

/// Returns an [`Error`] made from a format string.
macro_rules! refuse {
    ($($problem:tt)*) => { return Err($crate::spirv::error::error!($($problem)*)) };
}

/// Returns an [`Error`] unless a condition holds.
macro_rules! require {
    ($condition:expr, $($problem:tt)*) => {
        if !$condition {
            $crate::spirv::error::refuse!($($problem)*);
        }
    };
}

pub(super) use {error, refuse, require};
