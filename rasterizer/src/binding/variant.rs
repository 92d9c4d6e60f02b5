//! The state of views and samplers that a program's code is specialised on.

use bytemuck::Pod;
use smallvec::SmallVec;
use tickpipe_shader::spirv::ResourceKind;

use super::layout::Resource;
use super::{Bindings, MAX_SETS};

/// A [`ViewKey`](crate::sample::ViewKey) or a [`SamplerKey`](crate::sample::SamplerKey). Each leads its descriptor.
type KeyBits = u64;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    /// A bit for each set that the program uses but that is not bound with the right layout. Its descriptors
    /// count as null.
    missing_sets: u8,
    /// Pairs of a resource's place in the program and a key, in order. An indexed array may have several.
    keys: SmallVec<[(u32, KeyBits); 4]>,
}

const _: () = assert!(MAX_SETS <= u8::BITS as usize);

impl Variant {
    /// `sets` are the numbers and fingerprints of all the sets that `resources` lie in.
    pub(super) fn new(sets: &[(u32, u64)], resources: &[Resource], bindings: &Bindings) -> Self {
        let mut variant = Self::default();
        for &(number, fingerprint) in sets {
            variant.missing_sets |= u8::from(!bindings.has_set(number, fingerprint)) << number;
        }
        for (index, resource @ Resource { usage, slot }) in (0..).zip(resources) {
            if usage.kind == ResourceKind::Buffer
                || resource.is_in_table()
                || !variant.has_set(usage.binding.set)
            {
                continue;
            }
            let key_offset = slot.shape.offset_of(usage.kind).unwrap_or_default();
            let first_key = variant.keys.len();
            // SAFETY: the set is bound.
            for element in unsafe { bindings.elements(resource) } {
                // SAFETY: the set is bound with the slot's layout, and the element is in the slot.
                let key =
                    unsafe { bindings.read(usage.binding.set, slot.element_offset(element) + key_offset) };
                if let Err(place) = variant.keys[first_key..].binary_search(&(index, key)) {
                    variant.keys.insert(first_key + place, (index, key));
                }
            }
        }
        variant
    }

    pub(super) fn has_set(&self, number: u32) -> bool {
        self.missing_sets >> number & 1 == 0
    }

    /// The distinct keys of a resource's descriptors; none if its set is missing or it is in a table.
    pub(super) fn keys<Key: Pod>(&self, resource: usize) -> SmallVec<[Key; 2]> {
        let first = self.keys.partition_point(|(index, _)| (*index as usize) < resource);
        let own = self.keys[first..].iter().take_while(|(index, _)| *index as usize == resource);
        own.map(|(_, key)| bytemuck::cast(*key)).collect()
    }
}
