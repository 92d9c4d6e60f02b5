//! Being a guest in someone else's process: speaking, starting threads and writing files without harm.

mod background;
mod lock;
mod message;
mod real_time;
pub mod sanitizer;
mod signals;
mod thread;

pub(crate) use background::{Background, Sink, claim_file, numbered};
pub use lock::lock;
pub use message::{WarnOnce, report_panic, warn};
pub use real_time::on_host_time;
pub(crate) use real_time::{LOCKSTEP_LIBRARY, TimeChoice, wait_on_host_time};
pub use signals::without_signals;
pub(crate) use signals::without_sigpipe;
pub use thread::start_thread;
