//! Set layouts and pipeline layouts: where in a set's memory each descriptor lies.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use tickpipe_shader::spirv::{Binding, ResourceUse};
use vulkanalia_sys as vk;

use super::descriptor::Shape;
use super::{MAX_DYNAMIC_OFFSETS, MAX_SET_BYTES, MAX_SETS};
use crate::sample::SamplerData;

/// A set begins with its layout's fingerprint, so that a set of another layout is never misread.
const HEADER_BYTES: u32 = size_of::<u64>() as u32;

/// Why a layout is refused.
#[derive(Debug, thiserror::Error)]
pub enum LayoutError {
    #[error("descriptor type {0:?} is not supported")]
    Type(vk::DescriptorType),
    #[error("the descriptors of one set may take at most {MAX_SET_BYTES} bytes")]
    SetSize,
    #[error("a pipeline layout may have at most {MAX_SETS} sets")]
    Sets,
    #[error("a pipeline layout may have at most {MAX_DYNAMIC_OFFSETS} dynamic buffers")]
    DynamicBuffers,
}

/// One binding of a set layout, as the application gives it.
#[derive(Clone)]
pub struct LayoutBinding {
    pub binding: u32,
    pub descriptor_type: vk::DescriptorType,
    /// Array elements, or the bytes of an inline uniform block.
    pub count: u32,
    /// Empty, or one for each element.
    pub immutable_samplers: Vec<SamplerData>,
}

/// Where one binding lies in a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub binding: u32,
    pub shape: Shape,
    pub count: u32,
    pub offset: u32,
    /// For a dynamic buffer, the place of its first element among the dynamic offsets.
    pub first_dynamic: u32,
}

impl Slot {
    pub(super) fn element_offset(&self, element: u32) -> u32 {
        self.offset + element * self.shape.stride()
    }
}

/// A descriptor that a shader uses, and where it lies.
#[derive(Clone, Copy, Hash)]
pub(super) struct Resource {
    pub usage: ResourceUse,
    pub slot: Slot,
}

pub struct SetLayout {
    /// Ordered by binding number; empty bindings are left out.
    pub(super) slots: Vec<Slot>,
    /// For each slot, its immutable samplers or none.
    pub(super) immutable_samplers: Vec<Vec<SamplerData>>,
    pub(super) bytes: u32,
    pub(super) fingerprint: u64,
    dynamic_count: u32,
}

impl SetLayout {
    pub fn new(mut bindings: Vec<LayoutBinding>) -> Result<Self, LayoutError> {
        bindings.retain(|binding| binding.count > 0);
        bindings.sort_by_key(|binding| binding.binding);

        let mut slots = Vec::with_capacity(bindings.len());
        let mut bytes = HEADER_BYTES;
        let mut dynamic_count = 0;
        for &LayoutBinding { binding, descriptor_type, count, .. } in &bindings {
            let shape = Shape::of(descriptor_type).ok_or(LayoutError::Type(descriptor_type))?;
            slots.push(Slot { binding, shape, count, offset: bytes, first_dynamic: dynamic_count });
            let end = u64::from(bytes) + u64::from(count) * u64::from(shape.stride());
            if end > u64::from(MAX_SET_BYTES) {
                return Err(LayoutError::SetSize);
            }
            bytes = (end as u32).next_multiple_of(8);
            if shape == Shape::DynamicBuffer {
                dynamic_count += count;
            }
        }
        let immutable_samplers = bindings.into_iter().map(|binding| binding.immutable_samplers).collect();
        Ok(Self {
            fingerprint: FxBuildHasher.hash_one(&slots),
            slots,
            immutable_samplers,
            bytes,
            dynamic_count,
        })
    }

    /// How many dynamic offsets go with a set of this layout.
    pub fn dynamic_count(&self) -> u32 {
        self.dynamic_count
    }

    /// The slot and element of a descriptor. An element past the end of one binding rolls over into the next.
    pub(super) fn find(&self, binding: u32, mut element: u32) -> Option<(usize, u32)> {
        let first = self.slots.partition_point(|slot| slot.binding < binding);
        for (index, slot) in self.slots.iter().enumerate().skip(first) {
            if element < slot.count {
                return Some((index, element));
            }
            element -= slot.count;
        }
        None
    }
}

pub struct PipelineLayout {
    sets: Vec<Arc<SetLayout>>,
}

impl PipelineLayout {
    /// Push constant ranges play no part: every stage sees all the push constants.
    pub fn new(sets: Vec<Arc<SetLayout>>) -> Result<Self, LayoutError> {
        if sets.len() > MAX_SETS {
            return Err(LayoutError::Sets);
        }
        let layout = Self { sets };
        if layout.first_dynamic(MAX_SETS) as usize > MAX_DYNAMIC_OFFSETS {
            return Err(LayoutError::DynamicBuffers);
        }
        Ok(layout)
    }

    pub fn sets(&self) -> &[Arc<SetLayout>] {
        &self.sets
    }

    /// The place of a set's first dynamic offset among those of all sets.
    pub(super) fn first_dynamic(&self, set: usize) -> u32 {
        self.sets.iter().take(set).map(|layout| layout.dynamic_count).sum()
    }

    /// The slot of a binding, with its dynamic offsets counted from those of set 0.
    pub(super) fn slot(&self, Binding { set, binding }: Binding) -> Option<Slot> {
        let slots = &self.sets.get(set as usize)?.slots;
        let slot = slots[slots.binary_search_by_key(&binding, |slot| slot.binding).ok()?];
        Some(Slot { first_dynamic: slot.first_dynamic + self.first_dynamic(set as usize), ..slot })
    }
}
