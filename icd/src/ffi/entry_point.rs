//! Tables of commands, and the C functions that wrap their Rust bodies.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use tickpipe_rasterizer::DefaultFloatMode;
use tickpipe_wsi::sanitizer::Unwatched;

use crate::error::{Error, Result, report_panic, warn};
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
                <$crate::vk::$signature as $crate::ffi::Signature<_, _>>::wrap(|| stringify!($signature), body)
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
    /// The argument is null or a live handle.
    unsafe fn lose_device(self) {}

    /// Deals with a mistake in a command that has no result: what it left undone would spoil later work.
    ///
    /// # Safety
    /// The argument is null or a live handle, and the command that it was passed to has ended.
    unsafe fn fail(self, mistake: Error) {
        let consequence = if Self::SCOPE == Scope::Device { "; the device is lost" } else { "" };
        warn(format_args!("{mistake}{consequence}"));
        // SAFETY: the caller's promise.
        unsafe { self.lose_device() }
    }
}

impl<T> FirstArgument for *const T {
    const SCOPE: Scope = Scope::Global;
}

impl<T> FirstArgument for *mut T {
    const SCOPE: Scope = Scope::Global;
}

/// A C return type, and what the Rust body returns in its place.
pub(crate) trait Returned: Sized {
    type Rust;
    const AFTER_PANIC: Self;
    /// `None` if the type cannot tell of an error.
    const AFTER_MISTAKE: Option<Self> = None;
    fn from_rust(value: Self::Rust) -> Self;
}

impl Returned for vk::Result {
    type Rust = Result<()>;
    const AFTER_PANIC: Self = vk::Result::ERROR_DEVICE_LOST;
    const AFTER_MISTAKE: Option<Self> = Some(vk::Result::ERROR_UNKNOWN);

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

/// Ends a command that has unwound, for a mistake of the program's or for a bug of ours.
///
/// # Safety
/// As for [`FirstArgument::fail`].
#[cold]
unsafe fn recover<R: Returned>(type_name: &str, first: impl FirstArgument, cause: Box<dyn Any + Send>) -> R {
    let command = type_name.trim_start_matches("PFN_");
    let mistake = cause.downcast_ref::<Error>().map(|it| Error::misuse(format_args!("{command}: {it}")));
    match (mistake, R::AFTER_MISTAKE) {
        (Some(mistake), Some(result)) => {
            mistake.report();
            return result;
        }
        // SAFETY: the caller's promise.
        (Some(mistake), None) => unsafe { first.fail(mistake) },
        (None, _) => {
            report_panic(command, &*cause);
            if command != "vkDestroyDevice" {
                // SAFETY: the caller's promise, and the command has not destroyed the device.
                unsafe { first.lose_device() };
            }
        }
    }
    R::AFTER_PANIC
}

/// A C function type whose work the closure `Body` can do. The closure `Name` gives the type's name.
pub(crate) trait Signature<Name, Body> {
    fn wrap(name: Name, body: Body) -> (Scope, unsafe extern "system" fn());
}

/// Implements [`Signature`] for the given number of arguments and every smaller one.
macro_rules! signatures {
    (@one $($name:ident: $Type:ident),*) => {
        impl<Name, Body, First: FirstArgument, $($Type,)* R: Returned> Signature<Name, Body>
            for unsafe extern "system" fn(First, $($Type),*) -> R
        where
            Name: Fn() -> &'static str + Copy,
            Body: Fn(First, $($Type),*) -> R::Rust + Copy,
        {
            fn wrap(_name: Name, _body: Body) -> (Scope, unsafe extern "system" fn()) {
                unsafe extern "system" fn wrapper<Name, Body, First: FirstArgument, $($Type,)* R: Returned>(
                    first: First,
                    $($name: $Type),*
                ) -> R
                where
                    Name: Fn() -> &'static str + Copy,
                    Body: Fn(First, $($Type),*) -> R::Rust + Copy,
                {
                    const { assert!(size_of::<(Name, Body)>() == 0, "the closures may capture nothing") };
                    // SAFETY: `wrap` was given one of each, which are `Copy` and have no bytes: these are copies.
                    let (type_name, body): (Name, Body) = unsafe { std::mem::zeroed() };
                    let (_float_mode, _unwatched) = (DefaultFloatMode::enter(), Unwatched::enter());
                    match catch_unwind(AssertUnwindSafe(|| R::from_rust(body(first, $($name),*)))) {
                        Ok(returned) => returned,
                        // SAFETY: the application passed a handle that is null or alive.
                        Err(cause) => unsafe { recover(type_name(), first, cause) },
                    }
                }
                let typed: Self = wrapper::<Name, Body, First, $($Type,)* R>;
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
