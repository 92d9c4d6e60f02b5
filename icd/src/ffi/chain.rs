//! `pNext` chains: the linked lists through which structures are extended.

use std::ffi::c_void;

use crate::vk;

/// Finds the input structure of type `T` in the chain that starts at `next`.
///
/// # Safety
/// `next` is a valid chain that outlives the result, and `T` is a structure that begins with `sType`.
pub(crate) unsafe fn extension<'a, T: Default>(next: *const c_void) -> Option<&'a T> {
    // SAFETY: the caller's promise; a structure's `sType` tells its type.
    unsafe { find::<T>(next).as_ref() }
}

/// Finds the output structure of type `T` in the chain that starts at `next`.
///
/// # Safety
/// As for [`extension`], and the structure is ours alone to write.
pub(crate) unsafe fn extension_mut<'a, T: Default>(next: *mut c_void) -> Option<&'a mut T> {
    // SAFETY: the caller's promise; a structure's `sType` tells its type.
    unsafe { find::<T>(next).cast_mut().as_mut() }
}

unsafe fn find<T: Default>(next: *const c_void) -> *const T {
    let blank = T::default();
    // SAFETY: `T` begins with its `sType`, which `default` fills in.
    let wanted = unsafe { *(&raw const blank).cast::<vk::StructureType>() };
    let mut link = next.cast::<vk::BaseInStructure>();
    // SAFETY: each link of a valid chain is null or begins like `BaseInStructure`.
    while let Some(structure) = unsafe { link.as_ref() } {
        if structure.s_type == wanted {
            break;
        }
        link = structure.next;
    }
    link.cast()
}
