//! Result codes, and the lines on stderr that explain them.

use std::collections::TryReserveError;
use std::fmt::{self, Display};

pub(crate) use tickpipe_wsi::{report_panic, warn};

use crate::vk;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Any outcome but `VK_SUCCESS`, which includes statuses such as `VK_TIMEOUT`.
#[derive(Clone, Debug)]
pub(crate) struct Error {
    code: vk::Result,
    explanation: Option<Box<str>>,
}

impl Error {
    /// An error whose explanation is printed when its code is returned to the application.
    pub(crate) fn new(code: vk::Result, explanation: impl Display) -> Self {
        Self { code, explanation: Some(explanation.to_string().into()) }
    }

    /// The program has broken a rule of Vulkan, or given us a shader that we cannot compile.
    pub(crate) fn misuse(explanation: impl Display) -> Self {
        Self::new(vk::Result::ERROR_UNKNOWN, explanation)
    }

    pub(crate) fn out_of_memory() -> Self {
        Self::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, "the process is out of memory")
    }

    pub(crate) fn missing_feature(feature: &str) -> Self {
        Self::new(vk::Result::ERROR_FEATURE_NOT_PRESENT, format!("the device does not support {feature}"))
    }

    /// Prints the explanation, if there is one, and gives the code.
    pub(crate) fn report(self) -> vk::Result {
        if let Some(explanation) = self.explanation {
            warn(explanation);
        }
        self.code
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.explanation {
            Some(explanation) => formatter.write_str(explanation),
            None => write!(formatter, "{:?}", self.code),
        }
    }
}

/// Outside the queue's thread, the rasterizer fails only for want of memory.
impl From<tickpipe_rasterizer::Error> for Error {
    fn from(error: tickpipe_rasterizer::Error) -> Self {
        Self::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, error)
    }
}

/// An outcome that speaks for itself.
impl From<vk::Result> for Error {
    fn from(code: vk::Result) -> Self {
        Self { code, explanation: None }
    }
}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::out_of_memory()
    }
}

/// Ends the current command from a place that cannot return an error, such as the conversion of an
/// argument. This unwinds to the C interface as a panic does, but is the program's mistake and prints nothing.
#[cold]
pub(crate) fn refuse_call(mistake: impl Display) -> ! {
    std::panic::resume_unwind(Box::new(Error::misuse(mistake)))
}
