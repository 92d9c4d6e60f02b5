//! Descriptors, as generated code finds them in a set.

use bytemuck::{Pod, Zeroable};
use tickpipe_shader::spirv::ResourceKind;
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

/// A descriptor, as the parts that a set stores.
#[derive(Clone, Copy, Default)]
pub(super) struct Parts {
    pub buffer: Option<BufferData>,
    pub view: Option<ViewData>,
    pub sampler: Option<SamplerData>,
}

impl From<Descriptor<'_>> for Parts {
    fn from(descriptor: Descriptor<'_>) -> Self {
        let mut parts = Self::default();
        if let Descriptor::Buffer { buffer, offset, range } = descriptor {
            parts.buffer = Some(BufferData::new(buffer, offset, range));
        }
        if let Descriptor::View(view) | Descriptor::Combined(view, _) = descriptor {
            parts.view = or_null(view.copied());
        }
        if let Descriptor::Sampler(sampler) | Descriptor::Combined(_, sampler) = descriptor {
            parts.sampler = or_null(sampler.copied());
        }
        parts
    }
}

impl Parts {
    pub(super) fn completed_with_nulls(self) -> Self {
        Self { buffer: or_null(self.buffer), view: or_null(self.view), sampler: or_null(self.sampler) }
    }
}

fn or_null<T: Zeroable>(part: Option<T>) -> Option<T> {
    part.or_else(|| Some(T::zeroed()))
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
    /// A view, a sampler and a buffer. They do not overlap, so a shader that expects the wrong one finds a null.
    Mutable,
}

const BUFFER_BYTES: u32 = size_of::<BufferData>() as u32;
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
            Type::MUTABLE_EXT => Self::Mutable,
            _ => return None,
        })
    }

    pub(super) fn stride(self) -> u32 {
        match self {
            Self::Buffer | Self::DynamicBuffer => BUFFER_BYTES,
            Self::Inline => 1,
            Self::View => VIEW_BYTES,
            Self::Sampler => SAMPLER_BYTES,
            Self::Combined => VIEW_BYTES + SAMPLER_BYTES,
            Self::Mutable => VIEW_BYTES + SAMPLER_BYTES + BUFFER_BYTES,
        }
    }

    /// Where in an element the part that a shader wants lies, if it has one.
    pub(super) fn offset_of(self, kind: ResourceKind) -> Option<u32> {
        match kind {
            ResourceKind::Buffer if self == Self::Inline => Some(0),
            ResourceKind::Buffer => self.buffer_offset(),
            ResourceKind::View => self.view_offset(),
            ResourceKind::Sampler => self.sampler_offset(),
        }
    }

    pub(super) fn buffer_offset(self) -> Option<u32> {
        match self {
            Self::Buffer | Self::DynamicBuffer => Some(0),
            Self::Mutable => Some(VIEW_BYTES + SAMPLER_BYTES),
            _ => None,
        }
    }

    pub(super) fn view_offset(self) -> Option<u32> {
        matches!(self, Self::View | Self::Combined | Self::Mutable).then_some(0)
    }

    pub(super) fn sampler_offset(self) -> Option<u32> {
        match self {
            Self::Sampler => Some(0),
            Self::Combined | Self::Mutable => Some(VIEW_BYTES),
            _ => None,
        }
    }
}
