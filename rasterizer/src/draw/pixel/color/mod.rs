//! From a fragment shader's results to the colour attachments.

mod advanced;
mod blend;
mod channels;
pub(in crate::draw) mod output;
pub(in crate::draw) mod own_attachments;
pub(super) mod results;
