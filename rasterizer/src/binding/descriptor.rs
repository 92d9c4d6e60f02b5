//! Descriptors, as generated code finds them in a set.

use bytemuck::{Pod, Zeroable};
use vulkanalia_sys as vk;

use crate::memory::Memory;
use crate::sample::{SamplerData, ViewData};

/// What is written to one element of a binding. `None` is a null descriptor.
#[derive(Clone, Copy)]
pub enum Descriptor<'a> {
    /// A range of a whole uniform or storage buffer, cut off at its end. A null one is `Memory::default()`.
    Buffer {
        buffer: Memory,
        offset: u64,
        range: u64,
    },
    /// A sampled or storage image, an input attachment or a texel buffer.
    View(Option<&'a ViewData>),
    /// The sampler may be `None` where the layout has an immutable one, which stays whatever is written.
    Sampler(Option<&'a SamplerData>),
    Combined(Option<&'a ViewData>, Option<&'a SamplerData>),
}

/// A bounded range of device memory. All zeros is an empty one.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct BufferData {
    pub address: u64,
    pub size: u32,
    /// How far a dynamic offset may move the range before it leaves its buffer.
    pub headroom: u32,
}

impl BufferData {
    /// Offsets in generated code stay below 2^31.
    const MAX_SIZE: usize = i32::MAX as usize;

    pub(super) fn new(buffer: Memory, offset: u64, range: u64) -> Self {
        let rest = buffer.slice(offset as usize, usize::MAX);
        let range = rest.slice(0, range as usize);
        let headroom = rest.len() - range.len();
        Self {
            address: range.as_ptr().expose_provenance() as u64,
            size: range.len().min(Self::MAX_SIZE) as u32,
            headroom: headroom.min(Self::MAX_SIZE) as u32,
        }
    }
}

/// What an element of a binding holds. Descriptor types that differ only in their use share a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Buffer,
    DynamicBuffer,
    /// One byte of an inline uniform block.
    Inline,
    View,
    Sampler,
    /// A view and then a sampler.
    Combined,
}

const VIEW_BYTES: u32 = size_of::<ViewData>().next_multiple_of(8) as u32;
const SAMPLER_BYTES: u32 = size_of::<SamplerData>().next_multiple_of(8) as u32;

impl Shape {
    pub(super) fn of(descriptor_type: vk::DescriptorType) -> Option<Self> {
        use vk::DescriptorType as Type;
        Some(match descriptor_type {
            Type::UNIFORM_BUFFER | Type::STORAGE_BUFFER => Self::Buffer,
            Type::UNIFORM_BUFFER_DYNAMIC | Type::STORAGE_BUFFER_DYNAMIC => Self::DynamicBuffer,
            Type::INLINE_UNIFORM_BLOCK => Self::Inline,
            Type::SAMPLED_IMAGE | Type::STORAGE_IMAGE | Type::INPUT_ATTACHMENT => Self::View,
            Type::UNIFORM_TEXEL_BUFFER | Type::STORAGE_TEXEL_BUFFER => Self::View,
            Type::SAMPLER => Self::Sampler,
            Type::COMBINED_IMAGE_SAMPLER => Self::Combined,
            _ => return None,
        })
    }

    pub(super) fn stride(self) -> u32 {
        match self {
            Self::Buffer | Self::DynamicBuffer => size_of::<BufferData>() as u32,
            Self::Inline => 1,
            Self::View => VIEW_BYTES,
            Self::Sampler => SAMPLER_BYTES,
            Self::Combined => VIEW_BYTES + SAMPLER_BYTES,
        }
    }

    pub(super) fn has_view(self) -> bool {
        matches!(self, Self::View | Self::Combined)
    }

    /// Where an element's sampler lies, if it has one.
    pub(super) fn sampler_offset(self) -> Option<u32> {
        match self {
            Self::Sampler => Some(0),
            Self::Combined => Some(VIEW_BYTES),
            _ => None,
        }
    }
}
