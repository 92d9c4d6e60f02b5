//! Conversions from C arguments to Rust values.

use std::borrow::Cow;
use std::ffi::{CStr, c_char, c_void};

use crate::error::{Result, refuse_call};
use crate::vk;

/// A parameter type that the C argument `C` can be turned into.
pub(crate) trait FromC<C> {
    /// # Safety
    /// `argument` meets the valid usage of its command, and the result does not outlive the call.
    unsafe fn from_c(argument: C) -> Self;
}

impl<T> FromC<T> for T {
    unsafe fn from_c(argument: T) -> T {
        argument
    }
}

impl FromC<vk::Bool32> for bool {
    unsafe fn from_c(argument: vk::Bool32) -> bool {
        argument != vk::FALSE
    }
}

impl<T> FromC<*const T> for Option<&T> {
    unsafe fn from_c(pointer: *const T) -> Self {
        // SAFETY: the caller promises a pointer that is null or valid.
        unsafe { pointer.as_ref() }
    }
}

impl<T> FromC<*mut T> for Option<&mut T> {
    unsafe fn from_c(pointer: *mut T) -> Self {
        // SAFETY: the caller promises a pointer that is null or valid, and ours alone to write.
        unsafe { pointer.as_mut() }
    }
}

impl<T> FromC<*const T> for &T {
    unsafe fn from_c(pointer: *const T) -> Self {
        // SAFETY: the caller promises a pointer that is null or valid.
        required(unsafe { pointer.as_ref() })
    }
}

impl<T> FromC<*mut T> for &mut T {
    unsafe fn from_c(pointer: *mut T) -> Self {
        // SAFETY: the caller promises a pointer that is null or valid, and ours alone to write.
        required(unsafe { pointer.as_mut() })
    }
}

fn required<T>(reference: Option<T>) -> T {
    reference.unwrap_or_else(|| refuse_call("a required pointer is null"))
}

/// A parameter type made from two C arguments: a count and the pointer that follows it.
pub(crate) trait FromCArray<Count, Pointer> {
    /// # Safety
    /// As for [`FromC::from_c`].
    unsafe fn from_c_array(count: Count, pointer: Pointer) -> Self;
}

impl<T> FromCArray<u32, *const T> for &[T] {
    unsafe fn from_c_array(count: u32, pointer: *const T) -> Self {
        // SAFETY: the caller promises `count` elements.
        unsafe { array(pointer, count) }
    }
}

impl FromCArray<u32, *const c_void> for &[u8] {
    unsafe fn from_c_array(size: u32, pointer: *const c_void) -> Self {
        // SAFETY: the caller promises `size` bytes.
        unsafe { array(pointer.cast(), size) }
    }
}

impl<T> FromCArray<*mut u32, *mut T> for Enumeration<'_, T> {
    unsafe fn from_c_array(count: *mut u32, elements: *mut T) -> Self {
        // SAFETY: the caller promises a count, and an array that is null or has that many elements.
        unsafe { Enumeration::new(required(count.as_mut()), elements) }
    }
}

/// The application's array; empty if `pointer` is null, as it may be for optional and empty arrays.
///
/// # Safety
/// Unless `count` is 0 or `pointer` null, it points at `count` elements that outlive the result.
pub(crate) unsafe fn array<'a, T>(pointer: *const T, count: u32) -> &'a [T] {
    if count == 0 || pointer.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(pointer, count as usize) }
}

/// Like [`array()`], for an output.
///
/// # Safety
/// As for [`array()`], and the elements are ours alone to write.
pub(crate) unsafe fn array_mut<'a, T>(pointer: *mut T, count: u32) -> &'a mut [T] {
    if count == 0 || pointer.is_null() {
        return &mut [];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts_mut(pointer, count as usize) }
}

/// Like [`array()`], for data of no type.
///
/// # Safety
/// As for [`array()`].
pub(crate) unsafe fn bytes<'a>(pointer: *const c_void, size: usize) -> &'a [u8] {
    if pointer.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(pointer.cast(), size) }
}

/// The application's string; empty if `pointer` is null.
///
/// # Safety
/// `pointer` is null or points at a NUL-terminated string that outlives the result.
pub(crate) unsafe fn text<'a>(pointer: *const c_char) -> Cow<'a, str> {
    if pointer.is_null() {
        return Cow::Borrowed("");
    }
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(pointer) }.to_string_lossy()
}

pub(crate) fn bool32(value: bool) -> vk::Bool32 {
    value.into()
}

/// The output of Vulkan's two-call idiom: first a call for the count, then one that fills an array.
pub(crate) struct Enumeration<'a, T> {
    count: &'a mut u32,
    elements: Option<&'a mut [T]>,
}

impl<'a, T> Enumeration<'a, T> {
    /// # Safety
    /// `elements` is null, or points at `count` elements that are ours to write during `'a`.
    pub(crate) unsafe fn new(count: &'a mut u32, elements: *mut T) -> Self {
        let elements = (!elements.is_null()).then(|| {
            // SAFETY: the caller's promise.
            unsafe { std::slice::from_raw_parts_mut(elements, *count as usize) }
        });
        Self { count, elements }
    }

    /// How many elements the application has room for; `None` if it asks for the count alone.
    pub(crate) fn capacity(&self) -> Option<usize> {
        self.elements.as_ref().map(|elements| elements.len())
    }

    /// Hands out `items`, or fails with `INCOMPLETE` if only some of them fit.
    pub(crate) fn fill(self, items: impl IntoIterator<Item = T>) -> Result<()> {
        self.fill_with(items, |element, item| *element = item)
    }

    /// Like [`Self::fill`], for elements whose `sType` and `pNext` must be kept.
    pub(crate) fn fill_with<Item>(
        self,
        items: impl IntoIterator<Item = Item>,
        mut write: impl FnMut(&mut T, Item),
    ) -> Result<()> {
        let mut items = items.into_iter();
        let Some(elements) = self.elements else {
            *self.count = items.count() as u32;
            return Ok(());
        };
        *self.count = 0;
        for (element, item) in elements.iter_mut().zip(&mut items) {
            write(element, item);
            *self.count += 1;
        }
        if items.next().is_some() { Err(vk::Result::INCOMPLETE.into()) } else { Ok(()) }
    }
}
