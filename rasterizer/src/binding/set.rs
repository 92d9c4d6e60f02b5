//! Descriptor sets: flat memory that the host writes and generated code reads.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use bytemuck::{Pod, Zeroable};

use super::descriptor::{BufferData, Descriptor, Shape};
use super::layout::SetLayout;
use crate::Error;
use crate::memory::SLACK;
use crate::sample::{SamplerData, ViewData};

/// A set holds copies of what its descriptors describe, never references, so a stale one is harmless
/// until a shader uses it. Unwritten descriptors are null.
///
/// Writes that do not fit the layout are dropped. Elements past the end of a binding roll over into the next.
pub struct DescriptorSet {
    layout: Arc<SetLayout>,
    /// Atomic only so that one binding can be written while a queue reads another.
    words: Box<[AtomicU32]>,
}

impl DescriptorSet {
    pub fn new(layout: &Arc<SetLayout>) -> Result<Self, Error> {
        let length = (layout.bytes as usize + SLACK) / 4;
        let mut words = Vec::new();
        words.try_reserve_exact(length)?;
        words.resize_with(length, AtomicU32::default);

        let set = Self { layout: Arc::clone(layout), words: words.into() };
        set.store(0, &layout.fingerprint);
        for (slot, samplers) in layout.slots.iter().zip(&layout.immutable_samplers) {
            let Some(sampler_offset) = slot.shape.sampler_offset() else { continue };
            for (element, sampler) in (0..slot.count).zip(samplers) {
                set.store(slot.element_offset(element) + sampler_offset, sampler);
            }
        }
        Ok(set)
    }

    pub fn layout(&self) -> &Arc<SetLayout> {
        &self.layout
    }

    /// Whether a write to this element ignores its sampler, whose handle may then be anything.
    pub fn has_immutable_sampler(&self, binding: u32, element: u32) -> bool {
        let found = self.layout.find(binding, element);
        found.is_some_and(|(index, _)| !self.layout.immutable_samplers[index].is_empty())
    }

    pub fn write(&self, binding: u32, element: u32, descriptor: Descriptor) {
        let Some((index, element)) = self.layout.find(binding, element) else { return };
        let slot = &self.layout.slots[index];
        let start = slot.element_offset(element);
        if let Descriptor::Buffer { buffer, offset, range } = descriptor
            && matches!(slot.shape, Shape::Buffer | Shape::DynamicBuffer)
        {
            self.store(start, &BufferData::new(buffer, offset, range));
        }
        if let Descriptor::View(view) | Descriptor::Combined(view, _) = descriptor
            && slot.shape.has_view()
        {
            self.store(start, view.unwrap_or(&ViewData::zeroed()));
        }
        if let Descriptor::Sampler(sampler) | Descriptor::Combined(_, sampler) = descriptor
            && let Some(sampler_offset) = slot.shape.sampler_offset()
            && self.layout.immutable_samplers[index].is_empty()
        {
            self.store(start + sampler_offset, sampler.unwrap_or(&SamplerData::zeroed()));
        }
    }

    /// Writes to an inline uniform block. The offset and the length are multiples of four.
    pub fn write_inline(&self, binding: u32, offset: u32, bytes: &[u8]) {
        for (offset, word) in (offset..u32::MAX).step_by(4).zip(bytes.as_chunks::<4>().0) {
            let Some((index, offset)) = self.layout.find(binding, offset) else { return };
            let slot = &self.layout.slots[index];
            if slot.shape == Shape::Inline {
                self.store(slot.element_offset(offset), word);
            }
        }
    }

    /// Copies `count` descriptors, or bytes of an inline uniform block. Places are `(binding, element)`.
    pub fn copy(&self, to: (u32, u32), source: &Self, from: (u32, u32), count: u32) {
        let mut done = 0;
        while done < count
            && let Some((index, element)) = self.layout.find(to.0, to.1.saturating_add(done))
            && let Some((source_index, source_element)) =
                source.layout.find(from.0, from.1.saturating_add(done))
        {
            let (slot, source_slot) = (&self.layout.slots[index], &source.layout.slots[source_index]);
            if slot.shape != source_slot.shape {
                return;
            }
            let bytes = match slot.shape.sampler_offset() {
                Some(before_sampler) if !self.layout.immutable_samplers[index].is_empty() => before_sampler,
                _ => slot.shape.stride().max(4),
            };
            let targets = self.words_at(slot.element_offset(element), bytes);
            for (target, word) in
                targets.iter().zip(source.words_at(source_slot.element_offset(source_element), bytes))
            {
                target.store(word.load(Ordering::Relaxed), Ordering::Relaxed);
            }
            done += if slot.shape == Shape::Inline { 4 } else { 1 };
        }
    }

    /// A copy with memory of its own. Push descriptors write to one, since earlier draws still need the old set.
    pub fn duplicate(&self) -> Result<Self, Error> {
        let copy = Self::new(&self.layout)?;
        for (target, word) in copy.words.iter().zip(&self.words) {
            target.store(word.load(Ordering::Relaxed), Ordering::Relaxed);
        }
        Ok(copy)
    }

    pub(super) fn address(&self) -> u64 {
        self.words.as_ptr().expose_provenance() as u64
    }

    fn words_at(&self, offset: u32, bytes: u32) -> &[AtomicU32] {
        &self.words[offset as usize / 4..][..bytes as usize / 4]
    }

    fn store<T: Pod>(&self, offset: u32, value: &T) {
        let source = bytemuck::bytes_of(value).as_chunks::<4>().0;
        for (target, bytes) in self.words_at(offset, size_of::<T>() as u32).iter().zip(source) {
            target.store(u32::from_ne_bytes(*bytes), Ordering::Relaxed);
        }
    }
}
