//! The specification, one sentence or valid-usage rule to a test.

mod companions;
mod ext_queries;
mod ext_targets;
mod google;
