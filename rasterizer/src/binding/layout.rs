//! Set layouts and pipeline layouts: where in a set's memory each descriptor lies.

use std::hash::BuildHasher;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use rustc_hash::FxBuildHasher;
use tickpipe_shader::spirv::{Binding, ResourceUse};
use vulkanalia_sys as vk;

use super::descriptor::Shape;
use super::{MAX_DYNAMIC_OFFSETS, MAX_SET_BYTES, MAX_SETS};
use crate::sample::SamplerData;

/// An array that is no longer than this is looked through at each draw, so that its lookups can be inlined.
const LONGEST_INLINED_ARRAY: u32 = 1024;

/// What every set begins with.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    /// That of its layout, so that a set of another layout is never misread.
    pub fingerprint: u64,
    /// The length of the binding whose length is variable, and its last element. An empty one still has a null there.
    pub variable_count: u32,
    pub last_variable: u32,
}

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
    pub flags: vk::DescriptorBindingFlags,
    /// Empty, or one for each element.
    pub immutable_samplers: Vec<SamplerData>,
}

/// Where one binding lies in a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub binding: u32,
    pub shape: Shape,
    pub count: u32,
    /// Then `count` is only the most, and each set's [`Header`] has its own.
    pub has_variable_count: bool,
    /// Whether shaders that index it at run time treat it as a [`table`](super::table).
    pub is_table: bool,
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

impl Resource {
    /// Whether a routine must do without knowing the descriptor's key.
    pub(super) fn is_in_table(&self) -> bool {
        self.slot.is_table && self.usage.element.is_none()
    }
}

pub struct SetLayout {
    /// Ordered by binding number; empty bindings are left out.
    pub(super) slots: Vec<Slot>,
    /// For each slot, its immutable samplers or none.
    pub(super) immutable_samplers: Vec<Vec<SamplerData>>,
    pub(super) fingerprint: u64,
    /// Whether a set may be updated while a queue uses it.
    pub(super) changes_in_use: bool,
    dynamic_count: u32,
}

impl SetLayout {
    pub fn new(mut bindings: Vec<LayoutBinding>) -> Result<Self, LayoutError> {
        use vk::DescriptorBindingFlags as Flags;
        bindings.retain(|binding| binding.count > 0);
        bindings.sort_by_key(|binding| binding.binding);

        let mut slots = Vec::with_capacity(bindings.len());
        let mut bytes = size_of::<Header>() as u32;
        let mut dynamic_count = 0;
        for &LayoutBinding { binding, descriptor_type, count, flags, .. } in &bindings {
            let shape = Shape::of(descriptor_type).ok_or(LayoutError::Type(descriptor_type))?;
            let is_last = slots.len() + 1 == bindings.len();
            slots.push(Slot {
                binding,
                shape,
                count,
                has_variable_count: is_last && flags.contains(Flags::VARIABLE_DESCRIPTOR_COUNT),
                is_table: count > LONGEST_INLINED_ARRAY || !flags.is_empty() || shape == Shape::Mutable,
                offset: bytes,
                first_dynamic: dynamic_count,
            });
            let end = u64::from(bytes) + u64::from(count) * u64::from(shape.stride());
            if end > u64::from(MAX_SET_BYTES) {
                return Err(LayoutError::SetSize);
            }
            bytes = (end as u32).next_multiple_of(8);
            if shape == Shape::DynamicBuffer {
                dynamic_count += count;
            }
        }
        let late_updates = Flags::UPDATE_AFTER_BIND | Flags::UPDATE_UNUSED_WHILE_PENDING;
        let changes_in_use = bindings.iter().any(|binding| binding.flags.intersects(late_updates));
        let immutable_samplers = bindings.into_iter().map(|binding| binding.immutable_samplers).collect();
        Ok(Self {
            fingerprint: FxBuildHasher.hash_one(&slots),
            slots,
            immutable_samplers,
            changes_in_use,
            dynamic_count,
        })
    }

    /// How many dynamic offsets go with a set of this layout.
    pub fn dynamic_count(&self) -> u32 {
        self.dynamic_count
    }

    /// The most elements that the binding with a variable count could have been given.
    pub fn most_variable_count(&self) -> Option<u32> {
        self.variable_slot().map(|slot| (MAX_SET_BYTES - slot.offset) / slot.shape.stride())
    }

    pub(super) fn variable_slot(&self) -> Option<&Slot> {
        self.slots.last().filter(|slot| slot.has_variable_count)
    }

    /// The size of a set.
    pub(super) fn bytes(&self, variable_count: u32) -> u32 {
        let end = |slot: &Slot| {
            slot.element_offset(if slot.has_variable_count { variable_count.max(1) } else { slot.count })
        };
        self.slots.last().map_or(size_of::<Header>() as u32, end).next_multiple_of(8)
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
