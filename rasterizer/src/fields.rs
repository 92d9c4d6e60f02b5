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

/// The address of the part at `$path` of the `$type` that `$base` points at.
macro_rules! part {
    ($base:expr, $type:ty, $($path:tt)+) => {
        $base.offset(std::mem::offset_of!($type, $($path)+) as u32)
    };
}

pub(crate) use {field, part, pointer};
