//! Tables of commands, and the C functions that wrap their Rust bodies.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::float_mode::DefaultFloatMode;
use crate::error::{Result, report_panic};
use crate::vk;

/// A command that the application can look up by name.
pub(crate) struct EntryPoint {
    /// The name of its function type, such as `PFN_vkCreateFence`.
    pub(crate) type_name: &'static str,
    pub(crate) resolve: fn() -> (Scope, unsafe extern "system" fn()),
}

/// Which kind of object a command is dispatched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Global,
    Instance,
    PhysicalDevice,
    Device,
}

/// Declares a module's `ENTRY_POINTS`.
///
/// ```text
/// entry_points! {
///     PFN_vkWaitForFences => wait_for_fences(device, [fences], wait_all, timeout),
///     PFN_vkDestroyFence => destroy::<Fence>(_, fence, _),
/// }
/// ```
///
/// The compiler checks each line against the C signature. A name passes the argument on through
/// [`FromC`](super::FromC), `[name]` passes a count and its pointer as one, and `_` drops the argument.
macro_rules! entry_points {
    ($($signature:ident => $($body:ident)::+ $(::<$generic:ty>)? ($($argument:tt),*)),* $(,)?) => {
        pub(crate) const ENTRY_POINTS: &[$crate::ffi::EntryPoint] = &[$($crate::ffi::EntryPoint {
            type_name: stringify!($signature),
            resolve: || {
                let body = $crate::ffi::call_from_c!(($($body)::+ $(::<$generic>)?) () () $($argument)*);
                <$crate::vk::$signature as $crate::ffi::Signature<_>>::wrap(body)
            },
        }),*];
    };
}
pub(crate) use entry_points;

/// Builds a closure over the C arguments, taking one item of an [`entry_points!`] line at each step.
macro_rules! call_from_c {
    ($body:tt ($($c:tt)*) ($($rust:tt)*) _ $($rest:tt)*) => {
        $crate::ffi::call_from_c!($body ($($c)* _,) ($($rust)*) $($rest)*)
    };
    ($body:tt ($($c:tt)*) ($($rust:tt)*) [$name:ident] $($rest:tt)*) => {
        $crate::ffi::call_from_c!($body ($($c)* count, $name,)
            ($($rust)* $crate::ffi::FromCArray::from_c_array(count, $name),) $($rest)*)
    };
    ($body:tt ($($c:tt)*) ($($rust:tt)*) $name:ident $($rest:tt)*) => {
        $crate::ffi::call_from_c!($body ($($c)* $name,) ($($rust)* $crate::ffi::FromC::from_c($name),) $($rest)*)
    };
    (($($body:tt)*) ($($c:tt)*) ($($rust:tt)*)) => {
        |$($c)*| {
            #[allow(unused_unsafe)]
            // SAFETY: only the application calls this, and it is bound to valid usage.
            unsafe { $($body)*($($rust)*) }
        }
    };
}
pub(crate) use call_from_c;

/// The type of a command's first argument, which decides its scope.
pub(crate) trait FirstArgument: Copy {
    const SCOPE: Scope;

    /// Marks the device behind this argument as lost, if there is one.
    ///
    /// # Safety
    /// The argument is a live handle.
    unsafe fn lose_device(self) {}
}

impl<T> FirstArgument for *const T {
    const SCOPE: Scope = Scope::Global;
}

impl<T> FirstArgument for *mut T {
    const SCOPE: Scope = Scope::Global;
}

/// A C return type, and what the Rust body returns in its place.
pub(crate) trait Returned {
    type Rust;
    const AFTER_PANIC: Self;
    fn from_rust(value: Self::Rust) -> Self;
}

impl Returned for vk::Result {
    type Rust = Result<()>;
    const AFTER_PANIC: Self = vk::Result::ERROR_DEVICE_LOST;

    fn from_rust(value: Result<()>) -> Self {
        value.map_or_else(|error| error.report(), |()| vk::Result::SUCCESS)
    }
}

macro_rules! returned_unchanged {
    ($($type:ty = $after_panic:expr),*) => {$(
        impl Returned for $type {
            type Rust = Self;
            const AFTER_PANIC: Self = $after_panic;

            fn from_rust(value: Self) -> Self {
                value
            }
        }
    )*};
}
returned_unchanged!(() = (), vk::Bool32 = vk::FALSE, u64 = 0, vk::PFN_vkVoidFunction = None);

/// A C function type whose work the closure `Body` can do.
pub(crate) trait Signature<Body> {
    fn wrap(body: Body) -> (Scope, unsafe extern "system" fn());
}

/// Implements [`Signature`] for the given number of arguments and every smaller one.
macro_rules! signatures {
    (@one $($name:ident: $Type:ident),*) => {
        impl<Body, First: FirstArgument, $($Type,)* R: Returned> Signature<Body>
            for unsafe extern "system" fn(First, $($Type),*) -> R
        where
            Body: Fn(First, $($Type),*) -> R::Rust + Copy,
        {
            fn wrap(_body: Body) -> (Scope, unsafe extern "system" fn()) {
                unsafe extern "system" fn wrapper<Body, First: FirstArgument, $($Type,)* R: Returned>(
                    first: First,
                    $($name: $Type),*
                ) -> R
                where
                    Body: Fn(First, $($Type),*) -> R::Rust + Copy,
                {
                    const { assert!(size_of::<Body>() == 0, "the body may capture nothing") };
                    // SAFETY: `wrap` was given a `Body`, which is `Copy` and has no bytes: this is a copy.
                    let body: Body = unsafe { std::mem::zeroed() };
                    let _float_mode = DefaultFloatMode::enter();
                    match catch_unwind(AssertUnwindSafe(|| R::from_rust(body(first, $($name),*)))) {
                        Ok(returned) => returned,
                        Err(panic) => {
                            report_panic(std::any::type_name::<Body>(), &*panic);
                            // SAFETY: the application passed a live handle.
                            unsafe { first.lose_device() };
                            R::AFTER_PANIC
                        }
                    }
                }
                let typed: Self = wrapper::<Body, First, $($Type,)* R>;
                // SAFETY: the application casts the pointer back to this signature before it calls it.
                (First::SCOPE, unsafe { std::mem::transmute::<Self, unsafe extern "system" fn()>(typed) })
            }
        }
    };
    () => { signatures!(@one); };
    ($name:ident: $Type:ident $(, $names:ident: $Types:ident)*) => {
        signatures!(@one $name: $Type $(, $names: $Types)*);
        signatures!($($names: $Types),*);
    };
}
signatures!(a: A, b: B, c: C, d: D, e: E, f: F, g: G, h: H, i: I, j: J);
