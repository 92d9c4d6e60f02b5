//! What the device reports, and the smaller extensions among it.

mod binding_limits;
mod later_maintenance;
mod limits;
mod maintenance;
mod promoted;
mod support;
