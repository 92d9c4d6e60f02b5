//! The passes that leave less to do: they give SSA form, with constants folded and nothing repeated or unused.

pub(super) mod arrays;
pub(super) mod dead_code;
pub(super) mod ssa;
pub(super) mod straighten;
pub(super) mod trivial_phis;
