//! Reading a `repr(C)` structure from generated code, by the names of its fields.

/// The word at `$path` of the `$type` that `$base` points at.
macro_rules! field {
    ($base:expr, $type:ty, $($path:tt)+) => {
        $base.read(std::mem::offset_of!($type, $($path)+) as u32)
    };
}

/// The pointer at `$path` of the `$type` that `$base` points at. It must always be valid.
macro_rules! pointer {
    ($base:expr, $type:ty, $($path:tt)+) => {
        $base.load_valid_ptr(std::mem::offset_of!($type, $($path)+) as u32)
    };
}

pub(super) use {field, pointer};
