//! Result codes, and the lines on stderr that explain them.

use std::any::Any;
use std::collections::TryReserveError;
use std::fmt::Display;

pub(crate) use tickpipe_wsi::warn;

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

    pub(crate) fn code(&self) -> vk::Result {
        self.code
    }

    /// Prints the explanation, if there is one, and gives the code.
    pub(crate) fn report(self) -> vk::Result {
        if let Some(explanation) = self.explanation {
            warn(explanation);
        }
        self.code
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
        vk::Result::ERROR_OUT_OF_HOST_MEMORY.into()
    }
}

pub(crate) fn report_panic(place: &str, panic: &(dyn Any + Send)) {
    let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    warn(format_args!(
        "internal error in {}: {}; the device is lost. If the validation layer finds no fault in the \
         program, please report this as a bug of Tickpipe {}",
        place.split("::ENTRY_POINTS").next().unwrap_or(place),
        cause.unwrap_or("unknown cause"),
        env!("CARGO_PKG_VERSION"),
    ));
}
