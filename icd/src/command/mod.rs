//! Command buffers.
//!
//! Recording looks up every handle and appends a [`Command`] to a flat list, so that replay, in
//! `execute`, never sees the application's pointers. `list` has the commands, `buffer` the life cycle of a
//! buffer, and each other file one family of `vkCmd*` calls.

pub(crate) mod bind;
pub(crate) mod buffer;
pub(crate) mod condition;
pub(crate) mod descriptors;
pub(crate) mod draw;
pub(crate) mod feedback;
mod list;
pub(crate) mod pass;
pub(crate) mod query;
pub(crate) mod recipe;
mod recorder;
pub(crate) mod state;
pub(crate) mod sync;
pub(crate) mod transfer;

pub(crate) use buffer::CommandBuffer;
pub(crate) use list::{
    Command, DrawCall, Feedback, FeedbackCounters, IndirectDraws, QueryCommand, Recording, Setting, Transfer,
};
use recorder::Recorder;
