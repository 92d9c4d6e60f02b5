//! Descriptor sets, each with a layout and a pool of its own.

use crate::prelude::*;

/// What a shader finds at one binding.
#[derive(Clone, Copy)]
pub enum Binding<'a> {
    Uniform(&'a Buffer),
    Storage(&'a Buffer),
    /// Part of a buffer, as any of the four buffer descriptor types.
    BufferRange {
        kind: vk::DescriptorType,
        buffer: &'a Buffer,
        offset: u64,
        size: u64,
    },
    /// A combined image and sampler.
    Texture(vk::ImageView, vk::Sampler),
    /// The same with the sampler in the set's layout, as a Y'CbCr conversion requires.
    ImmutableTexture(vk::ImageView, &'a vk::Sampler),
    SampledImage(vk::ImageView),
    StorageImage(vk::ImageView),
    InputAttachment(vk::ImageView),
    Sampler(vk::Sampler),
    UniformTexels(vk::BufferView),
    StorageTexels(vk::BufferView),
    /// An array of descriptors of one kind.
    Array(&'a [Binding<'a>]),
    /// An array with the flags of descriptor indexing, of which only the first `elements` are written.
    /// If its count is variable, the set has room for just those.
    Table {
        kind: vk::DescriptorType,
        count: u32,
        flags: vk::DescriptorBindingFlags,
        elements: &'a [Binding<'a>],
    },
}

/// What an element of a mutable table may be.
const MUTABLE_KINDS: [vk::DescriptorType; 8] = {
    use vk::DescriptorType as Type;
    [
        Type::SAMPLER,
        Type::COMBINED_IMAGE_SAMPLER,
        Type::SAMPLED_IMAGE,
        Type::STORAGE_IMAGE,
        Type::UNIFORM_TEXEL_BUFFER,
        Type::STORAGE_TEXEL_BUFFER,
        Type::UNIFORM_BUFFER,
        Type::STORAGE_BUFFER,
    ]
};

pub struct DescriptorSet {
    pub handle: vk::DescriptorSet,
    pub layout: Owned<vk::DescriptorSetLayout>,
    pool: Owned<vk::DescriptorPool>,
}

impl<'a> Binding<'a> {
    /// The table of a bindless program: it need not be full, and may be updated at any time.
    pub fn table(count: u32, elements: &'a [Self]) -> Self {
        use vk::DescriptorBindingFlags as Flags;
        let flags = Flags::PARTIALLY_BOUND | Flags::UPDATE_AFTER_BIND | Flags::UPDATE_UNUSED_WHILE_PENDING;
        Self::Table { kind: elements[0].kind(), count, flags, elements }
    }

    pub fn kind(&self) -> vk::DescriptorType {
        use vk::DescriptorType as Type;
        match self {
            Self::Uniform(_) => Type::UNIFORM_BUFFER,
            Self::Storage(_) => Type::STORAGE_BUFFER,
            Self::BufferRange { kind, .. } | Self::Table { kind, .. } => *kind,
            Self::Texture(..) | Self::ImmutableTexture(..) => Type::COMBINED_IMAGE_SAMPLER,
            Self::SampledImage(_) => Type::SAMPLED_IMAGE,
            Self::StorageImage(_) => Type::STORAGE_IMAGE,
            Self::InputAttachment(_) => Type::INPUT_ATTACHMENT,
            Self::Sampler(_) => Type::SAMPLER,
            Self::UniformTexels(_) => Type::UNIFORM_TEXEL_BUFFER,
            Self::StorageTexels(_) => Type::STORAGE_TEXEL_BUFFER,
            Self::Array(elements) => elements[0].kind(),
        }
    }

    fn flags(&self) -> vk::DescriptorBindingFlags {
        if let Self::Table { flags, .. } = self { *flags } else { vk::DescriptorBindingFlags::empty() }
    }

    fn variable_count(&self) -> Option<u32> {
        let Self::Table { flags, elements, .. } = self else { return None };
        flags.contains(vk::DescriptorBindingFlags::VARIABLE_DESCRIPTOR_COUNT).then_some(elements.len() as u32)
    }

    fn layout(&self, binding: u32) -> vk::DescriptorSetLayoutBinding {
        let fragment_only = self.kind() == vk::DescriptorType::INPUT_ATTACHMENT;
        vk::DescriptorSetLayoutBinding {
            binding,
            descriptor_type: self.kind(),
            descriptor_count: match self {
                Self::Array(elements) => elements.len() as u32,
                Self::Table { count, .. } => *count,
                _ => 1,
            },
            stage_flags: if fragment_only {
                vk::ShaderStageFlags::FRAGMENT
            } else {
                vk::ShaderStageFlags::ALL
            },
            immutable_samplers: if let Self::ImmutableTexture(_, sampler) = self {
                *sampler
            } else {
                std::ptr::null()
            },
        }
    }
}

impl Gpu {
    /// A set whose binding `n` is `bindings[n]`. The caller keeps what they name alive.
    pub fn descriptor_set(&self, bindings: &[Binding]) -> DescriptorSet {
        let layouts: Vec<_> =
            bindings.iter().zip(0..).map(|(binding, index)| binding.layout(index)).collect();
        let sizes: Vec<_> = layouts
            .iter()
            .map(|it| vk::DescriptorPoolSize {
                type_: it.descriptor_type,
                descriptor_count: it.descriptor_count,
            })
            .collect();
        let mut layout_info = vk::DescriptorSetLayoutCreateInfo::builder().bindings(&layouts);
        let mut pool_info = vk::DescriptorPoolCreateInfo::builder().max_sets(1).pool_sizes(&sizes);

        let flags: Vec<_> = bindings.iter().map(Binding::flags).collect();
        let mut flags_info = vk::DescriptorSetLayoutBindingFlagsCreateInfo::builder().binding_flags(&flags);
        layout_info = layout_info.push_next(&mut flags_info);
        if flags.iter().any(|flags| flags.contains(vk::DescriptorBindingFlags::UPDATE_AFTER_BIND)) {
            layout_info.flags = vk::DescriptorSetLayoutCreateFlags::UPDATE_AFTER_BIND_POOL;
            pool_info.flags = vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND;
        }
        let is_mutable = |binding: &Binding| binding.kind() == vk::DescriptorType::MUTABLE_EXT;
        let kinds_of = |binding| if is_mutable(binding) { &MUTABLE_KINDS[..] } else { &[] };
        let lists: Vec<_> = bindings
            .iter()
            .map(|it| vk::MutableDescriptorTypeListEXT::builder().descriptor_types(kinds_of(it)))
            .collect();
        let mut mutable_info =
            vk::MutableDescriptorTypeCreateInfoEXT::builder().mutable_descriptor_type_lists(&lists);
        if bindings.iter().any(is_mutable) {
            layout_info = layout_info.push_next(&mut mutable_info);
        }
        let counts = Vec::from_iter(bindings.last().and_then(Binding::variable_count));
        let mut counts_info =
            vk::DescriptorSetVariableDescriptorCountAllocateInfo::builder().descriptor_counts(&counts);
        // SAFETY: the pool is made to fit the layout.
        let set = unsafe {
            let layout = self.create_descriptor_set_layout(&layout_info, None);
            let layouts = [layout.expect("vkCreateDescriptorSetLayout")];
            let pool =
                self.own(self.create_descriptor_pool(&pool_info, None).expect("vkCreateDescriptorPool"));
            let info = vk::DescriptorSetAllocateInfo::builder()
                .descriptor_pool(*pool)
                .set_layouts(&layouts)
                .push_next(&mut counts_info);
            let handle = self.allocate_descriptor_sets(&info).expect("vkAllocateDescriptorSets")[0];
            DescriptorSet { handle, layout: self.own(layouts[0]), pool }
        };
        for (binding, index) in bindings.iter().zip(0..) {
            set.write(index, 0, binding);
        }
        set
    }
}

impl DescriptorSet {
    /// Replaces a descriptor with another of the same kind, or of any kind in a mutable table.
    pub fn write(&self, binding: u32, element: u32, descriptor: &Binding) {
        let mut buffer = vk::DescriptorBufferInfo { range: vk::WHOLE_SIZE, ..Default::default() };
        let mut image =
            vk::DescriptorImageInfo { image_layout: vk::ImageLayout::GENERAL, ..Default::default() };
        let mut texels = vk::BufferView::null();
        match *descriptor {
            Binding::Uniform(whole) | Binding::Storage(whole) => buffer.buffer = *whole.handle,
            Binding::BufferRange { buffer: whole, offset, size, .. } => {
                buffer = vk::DescriptorBufferInfo { buffer: *whole.handle, offset, range: size };
            }
            Binding::Texture(view, sampler) | Binding::ImmutableTexture(view, &sampler) => {
                (image.image_view, image.sampler) = (view, sampler)
            }
            Binding::SampledImage(view) | Binding::StorageImage(view) | Binding::InputAttachment(view) => {
                image.image_view = view;
            }
            Binding::Sampler(sampler) => image.sampler = sampler,
            Binding::UniformTexels(view) | Binding::StorageTexels(view) => texels = view,
            Binding::Array(elements) | Binding::Table { elements, .. } => {
                return elements
                    .iter()
                    .zip(element..)
                    .for_each(|(each, index)| self.write(binding, index, each));
            }
        }
        let write = vk::WriteDescriptorSet {
            dst_set: self.handle,
            dst_binding: binding,
            dst_array_element: element,
            descriptor_count: 1,
            descriptor_type: descriptor.kind(),
            buffer_info: &buffer,
            image_info: &image,
            texel_buffer_view: &texels,
            ..Default::default()
        };
        // SAFETY: the driver reads only the pointer that suits the descriptor's type.
        unsafe { self.pool.gpu.update_descriptor_sets(&[write], &[] as &[vk::CopyDescriptorSet]) }
    }
}
