//! The display: vblank model, scheduler, presentation thread, windows, scenarios and traces.

pub mod clock;
mod dice;
mod message;
pub mod scenario;
pub mod settings;
mod text;
pub mod trace;

pub use clock::{Clock, Signal, Time};
pub use message::{WarnOnce, warn};
pub use scenario::Scenario;
pub use settings::Settings;
