//! The tickpipe command.

fn main() {}
