//! What a program gets for its mistakes, and when the system lets it down.

mod hangs;
mod lifetimes;
mod misuse;
mod out_of_memory;
