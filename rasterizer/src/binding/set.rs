//! Descriptor sets: flat memory that the host writes and generated code reads.

use std::sync::Arc;

use super::descriptor::{Descriptor, Parts, Shape};
use super::layout::{Header, SetLayout, Slot};
use super::storage::{Hold, Storage};
use crate::Error;

/// A set holds copies of what its descriptors describe, never references, so a stale one is harmless
/// until a shader uses it. Unwritten descriptors are null.
///
/// Writes that do not fit the layout are dropped. Elements past the end of a binding roll over into the next.
pub struct DescriptorSet {
    layout: Arc<SetLayout>,
    variable_count: u32,
    storage: Storage,
}

/// One element of one binding.
#[derive(Clone, Copy)]
struct Place {
    shape: Shape,
    offset: u32,
    has_immutable_sampler: bool,
}

impl DescriptorSet {
    pub fn new(layout: &Arc<SetLayout>) -> Result<Self, Error> {
        Self::with_variable_count(layout, 0)
    }

    /// `count` is the length of the binding whose length is variable, if the layout has one.
    pub fn with_variable_count(layout: &Arc<SetLayout>, count: u32) -> Result<Self, Error> {
        let variable_count = layout.variable_slot().map_or(0, |slot| count.min(slot.count));
        let storage = Storage::new(layout.bytes(variable_count), layout.changes_in_use)?;
        let last_variable = variable_count.saturating_sub(1);
        storage.store(0, &Header { fingerprint: layout.fingerprint, variable_count, last_variable });

        let set = Self { layout: Arc::clone(layout), variable_count, storage };
        for (slot, samplers) in layout.slots.iter().zip(&layout.immutable_samplers) {
            let Some(sampler_offset) = slot.shape.sampler_offset() else { continue };
            for (element, sampler) in (0..set.count_of(slot)).zip(samplers) {
                set.storage.store(slot.element_offset(element) + sampler_offset, sampler);
            }
        }
        Ok(set)
    }

    pub fn layout(&self) -> &Arc<SetLayout> {
        &self.layout
    }

    /// Whoever binds a set keeps this until its work is done, since some sets may be updated meanwhile.
    pub fn hold(&self) -> Option<Hold<'_>> {
        self.storage.hold()
    }

    /// Whether a write to this element ignores its sampler, whose handle may then be anything.
    pub fn has_immutable_sampler(&self, binding: u32, element: u32) -> bool {
        self.find(binding, element).is_some_and(|place| place.has_immutable_sampler)
    }

    pub fn write(&self, binding: u32, element: u32, descriptor: Descriptor) {
        if let Some(place) = self.find(binding, element) {
            self.store(place, descriptor.into());
        }
    }

    /// Writes to an inline uniform block. The offset and the length are multiples of four.
    pub fn write_inline(&self, binding: u32, offset: u32, bytes: &[u8]) {
        for (offset, word) in (offset..u32::MAX).step_by(4).zip(bytes.as_chunks::<4>().0) {
            let Some(place) = self.find(binding, offset) else { return };
            if place.shape == Shape::Inline {
                self.storage.store(place.offset, word);
            }
        }
    }

    /// Copies `count` descriptors, or bytes of an inline uniform block. Places are `(binding, element)`.
    pub fn copy(&self, to: (u32, u32), source: &Self, from: (u32, u32), count: u32) {
        let mut done = 0;
        while done < count
            && let Some(target) = self.find(to.0, to.1.saturating_add(done))
            && let Some(origin) = source.find(from.0, from.1.saturating_add(done))
        {
            if (target.shape, origin.shape) == (Shape::Inline, Shape::Inline) {
                self.storage.store(target.offset, &source.storage.load::<u32>(origin.offset));
                done += 4;
            } else {
                self.store(target, source.load(origin));
                done += 1;
            }
        }
    }

    /// A copy with memory of its own. Push descriptors write to one, since earlier draws still need the old set.
    pub fn duplicate(&self) -> Result<Self, Error> {
        Ok(Self { layout: Arc::clone(&self.layout), storage: self.storage.duplicate()?, ..*self })
    }

    pub(super) fn address(&self) -> u64 {
        self.storage.address()
    }

    fn count_of(&self, slot: &Slot) -> u32 {
        if slot.has_variable_count { self.variable_count } else { slot.count }
    }

    fn find(&self, binding: u32, element: u32) -> Option<Place> {
        let (index, element) = self.layout.find(binding, element)?;
        let slot = &self.layout.slots[index];
        (element < self.count_of(slot)).then(|| Place {
            shape: slot.shape,
            offset: slot.element_offset(element),
            has_immutable_sampler: !self.layout.immutable_samplers[index].is_empty(),
        })
    }

    fn load(&self, Place { shape, offset, .. }: Place) -> Parts {
        Parts {
            buffer: shape.buffer_offset().map(|within| self.storage.load(offset + within)),
            view: shape.view_offset().map(|within| self.storage.load(offset + within)),
            sampler: shape.sampler_offset().map(|within| self.storage.load(offset + within)),
        }
    }

    fn store(&self, Place { shape, offset, has_immutable_sampler }: Place, parts: Parts) {
        let parts = if shape == Shape::Mutable { parts.completed_with_nulls() } else { parts };
        if let (Some(within), Some(buffer)) = (shape.buffer_offset(), &parts.buffer) {
            self.storage.store(offset + within, buffer);
        }
        if let (Some(within), Some(view)) = (shape.view_offset(), &parts.view) {
            self.storage.store(offset + within, view);
        }
        if let (Some(within), Some(sampler)) = (shape.sampler_offset(), &parts.sampler)
            && !has_immutable_sampler
        {
            self.storage.store(offset + within, sampler);
        }
    }
}
