//! Everything that is bound for one draw or dispatch.

use std::ops::RangeInclusive;

use bytemuck::{Pod, Zeroable};

use super::layout::{Header, Resource};
use super::{AddressTable, DescriptorSet, PipelineLayout};
use super::{MAX_DYNAMIC_OFFSETS, MAX_PUSH_CONSTANT_BYTES, MAX_SETS};

/// The root from which a shader reaches all its resources. Generated code reads it as it lies here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Bindings {
    pub(super) push_constants: [u8; MAX_PUSH_CONSTANT_BYTES],
    pub(super) dynamic_offsets: [u32; MAX_DYNAMIC_OFFSETS],
    /// The address of each set's memory, or zero.
    pub(super) sets: [u64; MAX_SETS],
    pub(super) address_table: u64,
}

impl Default for Bindings {
    /// Nothing is bound, and no device address is valid.
    fn default() -> Self {
        Self {
            push_constants: [0; _],
            dynamic_offsets: [0; _],
            sets: [0; _],
            address_table: AddressTable::empty_address(),
        }
    }
}

impl Bindings {
    /// Lets shaders follow the device addresses of a table.
    ///
    /// # Safety
    /// The table must live until all work that uses these bindings is done.
    pub unsafe fn set_address_table(&mut self, table: &AddressTable) {
        self.address_table = table.address();
    }

    /// Binds a set, and returns the dynamic offsets that are left for the sets after it.
    ///
    /// # Safety
    /// If a program that uses this set number runs with these bindings, the set, and the memory behind the
    /// descriptors that it reads, must live until that work is done. The set must stay unchanged or be
    /// [held](DescriptorSet::hold).
    pub unsafe fn bind_set<'a>(
        &mut self,
        layout: &PipelineLayout,
        number: u32,
        set: &DescriptorSet,
        dynamic_offsets: &'a [u32],
    ) -> &'a [u32] {
        let count = dynamic_offsets.len().min(set.layout().dynamic_count() as usize);
        let (own, rest) = dynamic_offsets.split_at(count);
        if let Some(address) = self.sets.get_mut(number as usize) {
            *address = set.address();
            let first = layout.first_dynamic(number as usize) as usize;
            for (target, offset) in self.dynamic_offsets[first..].iter_mut().zip(own) {
                *target = *offset;
            }
        }
        rest
    }

    /// Writes as much of `bytes` as fits.
    pub fn push_constants(&mut self, offset: u32, bytes: &[u8]) {
        let target = self.push_constants.get_mut(offset as usize..).unwrap_or_default();
        let length = target.len().min(bytes.len());
        target[..length].copy_from_slice(&bytes[..length]);
    }

    /// Whether a set is bound that has this layout.
    pub(super) fn has_set(&self, number: u32, fingerprint: u64) -> bool {
        // SAFETY: every set begins with its fingerprint.
        self.sets[number as usize] != 0 && unsafe { self.read::<u64>(number, 0) } == fingerprint
    }

    /// The elements of its binding that a resource may stand for.
    ///
    /// # Safety
    /// The set must be bound.
    pub(super) unsafe fn elements(&self, Resource { usage, slot }: &Resource) -> RangeInclusive<u32> {
        let last = match slot.has_variable_count {
            // SAFETY: the set is bound, and begins with its header.
            true => unsafe { self.read::<Header>(usage.binding.set, 0) }.last_variable,
            false => slot.count - 1,
        };
        usage.element.map_or(0..=last, |element| element.min(last)..=element.min(last))
    }

    /// # Safety
    /// The set must be bound, and hold a `T` at `offset`.
    pub(super) unsafe fn read<T: Pod + Zeroable>(&self, number: u32, offset: u32) -> T {
        let address = self.sets[number as usize] + u64::from(offset);
        // SAFETY: whoever bound the set keeps it alive and unchanged, and the caller vouches for the offset.
        unsafe { std::ptr::with_exposed_provenance::<T>(address as usize).read_unaligned() }
    }
}
