//! The driver from outside, through its C interface.
