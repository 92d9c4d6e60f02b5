//! Handles. Each is the address of a reference-counted [`Object`], so whatever uses an object, such
//! as a submission in flight, can keep it alive after the application has destroyed it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Deref;
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex};

use tickpipe_wsi::lock;

use crate::error::{Result, refuse_call};
use crate::host_memory;
use crate::vk::{self, Handle};

/// What the loader expects at the start of a dispatchable object.
const LOADER_MAGIC: usize = 0x01CD_C0DE;

/// The part that objects of all types have in common.
#[repr(C)]
pub(crate) struct Header {
    /// The loader replaces this with the address of its dispatch table.
    loader_word: AtomicUsize,
    pub(crate) name: Mutex<Option<Box<str>>>,
    /// The application's values, by the serial number of their private data slot.
    pub(crate) private_data: Mutex<BTreeMap<u64, u64>>,
}

impl Header {
    /// `None` for the types above the device, whose handles the loader may replace with its own, or are numbers.
    ///
    /// # Safety
    /// `handle` is null or a live handle of that type.
    pub(crate) unsafe fn of<'a>(object_type: vk::ObjectType, handle: u64) -> Option<&'a Header> {
        use vk::ObjectType as Type;
        match object_type {
            Type::UNKNOWN | Type::INSTANCE | Type::PHYSICAL_DEVICE | Type::SURFACE_KHR => None,
            Type::DEBUG_UTILS_MESSENGER_EXT | Type::DEBUG_REPORT_CALLBACK_EXT => None,
            Type::DISPLAY_KHR | Type::DISPLAY_MODE_KHR => None,
            // SAFETY: every other handle points at an `Object`, which begins with its header.
            _ => unsafe { (handle as *const Header).as_ref() },
        }
    }
}

#[repr(C)]
pub(crate) struct Object<T> {
    header: Header,
    value: T,
}

pub(crate) type Shared<T> = Arc<Object<T>>;

/// The application's own reference to an object, as taken back by a `vkDestroy*` command.
pub(crate) struct Owned<T>(pub(crate) Option<Shared<T>>);

/// The body of each `vkDestroy*` command that has nothing to do but let go.
pub(crate) fn destroy<T>(object: Owned<T>) {
    drop(object.0);
}

impl<T> Deref for Object<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: ApiObject> Object<T> {
    pub(crate) fn handle(&self) -> T::Handle {
        T::handle_at(std::ptr::from_ref(self) as usize)
    }
}

/// Names the object in a message, as in `fence "frame 0"` or `fence 0x55d0c8a0`.
impl<T: ApiObject> fmt::Display for Object<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &*lock(&self.header.name) {
            Some(name) => write!(formatter, "{} {name:?}", T::NOUN),
            None => write!(formatter, "{} {self:p}", T::NOUN),
        }
    }
}

/// A type that the application refers to by handle. Implemented by [`api_object!`].
pub(crate) trait ApiObject: Sized {
    type Handle: vk::Handle;
    const NOUN: &str;

    fn handle_at(address: usize) -> Self::Handle;
    fn address(handle: Self::Handle) -> *const Object<Self>;

    /// Makes an object that the driver owns; [`Object::handle`] lends it to the application.
    fn into_shared(self) -> Result<Shared<Self>> {
        let header = Header {
            loader_word: AtomicUsize::new(LOADER_MAGIC),
            name: Mutex::default(),
            private_data: Mutex::default(),
        };
        let object = Arc::new(Object { header, value: self });
        host_memory::check().map(|()| object)
    }

    /// Makes an object that the application owns until it destroys the handle.
    fn into_handle(self) -> Result<Self::Handle> {
        self.into_shared().map(Self::hand_over)
    }

    /// Makes this reference the application's, until it destroys the handle.
    fn hand_over(object: Shared<Self>) -> Self::Handle {
        Self::handle_at(Arc::into_raw(object) as usize)
    }

    /// # Safety
    /// `handle` stays alive during `'a`.
    unsafe fn get<'a>(handle: Self::Handle) -> &'a Object<Self> {
        // SAFETY: the caller's promise.
        unsafe { Self::get_optional(handle) }.unwrap_or_else(|| refuse_null(Self::NOUN))
    }

    /// # Safety
    /// `handle` is null or stays alive during `'a`.
    unsafe fn get_optional<'a>(handle: Self::Handle) -> Option<&'a Object<Self>> {
        // SAFETY: a live handle is the address of an `Object<Self>`.
        unsafe { Self::address(handle).as_ref() }
    }

    /// A new reference that keeps the object alive.
    ///
    /// # Safety
    /// `handle` is alive.
    unsafe fn share(handle: Self::Handle) -> Shared<Self> {
        // SAFETY: the caller's promise.
        unsafe { Self::share_optional(handle) }.unwrap_or_else(|| refuse_null(Self::NOUN))
    }

    /// # Safety
    /// `handle` is null or alive.
    unsafe fn share_optional(handle: Self::Handle) -> Option<Shared<Self>> {
        // SAFETY: a live handle points into an `Arc`; the count that we take is the one that we add.
        (!handle.is_null()).then(|| unsafe {
            Arc::increment_strong_count(Self::address(handle));
            Arc::from_raw(Self::address(handle))
        })
    }

    /// # Safety
    /// `handle` is null, or came from [`Self::into_handle`] and is not used again.
    unsafe fn take(handle: Self::Handle) -> Owned<Self> {
        // SAFETY: this undoes the `Arc::into_raw` of `hand_over`.
        Owned((!handle.is_null()).then(|| unsafe { Arc::from_raw(Self::address(handle)) }))
    }
}

fn refuse_null(noun: &str) -> ! {
    refuse_call(format_args!("the {noun} is VK_NULL_HANDLE"))
}

/// Ties a type to its handle type, as in `api_object!(Fence, vk::Fence, "fence")`.
///
/// A command's body can then take the handle as `&T`, `&Object<T>`, `Shared<T>`, `Option<&T>`,
/// `Option<Shared<T>>` or, to destroy it, `Owned<T>`.
macro_rules! api_object {
    ($type:ty, $handle:ty, $noun:literal) => {
        impl $crate::ffi::ApiObject for $type {
            type Handle = $handle;
            const NOUN: &str = $noun;

            fn handle_at(address: usize) -> $handle {
                $crate::vk::Handle::from_raw(address as _)
            }

            fn address(handle: $handle) -> *const $crate::ffi::Object<Self> {
                $crate::vk::Handle::as_raw(handle) as _
            }
        }
        $crate::ffi::api_object!(@parameters $type, $handle, handle;
            &$type => <$type>::get(handle),
            &$crate::ffi::Object<$type> => <$type>::get(handle),
            Option<&$type> => <$type>::get_optional(handle).map(|object| &**object),
            $crate::ffi::Shared<$type> => <$type>::share(handle),
            Option<$crate::ffi::Shared<$type>> => <$type>::share_optional(handle),
            $crate::ffi::Owned<$type> => <$type>::take(handle)
        );
    };
    (@parameters $type:ty, $handle:ty, $name:ident; $($parameter:ty => $convert:expr),*) => {$(
        impl $crate::ffi::FromC<$handle> for $parameter {
            unsafe fn from_c($name: $handle) -> Self {
                #[allow(unused_imports)]
                use $crate::ffi::ApiObject;
                // SAFETY: valid usage makes the handle a live one, or null where that is allowed.
                unsafe { $convert }
            }
        }
    )*};
}
pub(crate) use api_object;
