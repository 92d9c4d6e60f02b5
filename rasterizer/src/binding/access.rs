//! The IR by which a shader gets from its [`Bindings`] to its buffers and images.

use std::mem::offset_of;

use bytemuck::Pod;
use tickpipe_shader::builder::{Builder, F32, Ptr, Span, U32};
use tickpipe_shader::spirv::{Dim, Filtering, Handle, ImageAccess, ImageOperation, ResourceKind, Resources};

use super::descriptor::{BufferData, Shape};
use super::layout::{Resource, Slot};
use super::{Bindings, MAX_PUSH_CONSTANT_BYTES, Variant};
use crate::fields::{field, part, pointer};
use crate::sample::{Dimensions, Sampler, Texture, ViewKey};

pub(super) struct Access<'a, 'b> {
    pub resources: &'a [Resource],
    pub variant: &'a Variant,
    pub bindings: Ptr<'b>,
    pub shared_memory: Option<Span<'b>>,
}

/// A descriptor in a set that is bound.
struct Located<'b> {
    /// Its place in the program's resources.
    resource: usize,
    slot: Slot,
    /// Clamped to the slot.
    element: U32<'b>,
    data: Ptr<'b>,
}

impl<'b> Access<'_, 'b> {
    fn builder(&self) -> &'b Builder {
        self.bindings.builder()
    }

    fn nothing(&self) -> Span<'b> {
        Span { base: self.bindings, size: self.builder().u32(0) }
    }

    fn locate(&self, handle: Handle<'b>, kind: ResourceKind) -> Option<Located<'b>> {
        let usage = handle.usage(kind);
        let resource = self.resources.binary_search_by_key(&usage, |resource| resource.usage).ok()?;
        if !self.variant.has_set(usage.binding.set) {
            return None;
        }
        let slot = self.resources[resource].slot;
        let set = self.bindings.load_valid_ptr(offset_of!(Bindings, sets) as u32 + 8 * usage.binding.set);
        let last = if slot.shape == Shape::Inline { 0 } else { slot.count - 1 };
        let element = handle.element.first_active().min(last);
        let within = if kind == ResourceKind::Sampler { slot.shape.sampler_offset()? } else { 0 };
        Some(Located {
            resource,
            slot,
            element,
            data: set.offset(element * slot.shape.stride() + (slot.offset + within)),
        })
    }

    /// Emits `operation` for each key that a descriptor may have, and runs the copy for the key that it does have.
    fn for_own_key<Key: Pod>(
        &self,
        handle: Handle<'b>,
        kind: ResourceKind,
        operation: impl Fn(Key, Ptr<'b>) -> [U32<'b>; 4],
    ) -> [U32<'b>; 4] {
        let b = self.builder();
        let zeros = [b.u32(0); 4];
        let Some(Located { resource, data, .. }) = self.locate(handle, kind) else { return zeros };
        let keys = self.variant.keys::<Key>(resource);
        if let [only] = keys[..] {
            return operation(only, data);
        }
        let results = zeros.map(|zero| b.variable(zero));
        let [low, high] = data.read_words(0);
        for key in keys {
            let [key_low, key_high]: [u32; 2] = bytemuck::cast(key);
            b.when(low.eq(key_low) & high.eq(key_high), || {
                results.iter().zip(operation(key, data)).for_each(|(result, word)| result.set(word));
            });
        }
        results.map(|result| result.get())
    }

    fn operate(&self, texture: &Texture<'b>, operation: &ImageOperation<'b>) -> [U32<'b>; 4] {
        let zero = self.builder().u32(0);
        let padded =
            |words: &[U32<'b>]| std::array::from_fn(|index| words.get(index).copied().unwrap_or(zero));
        match operation {
            ImageOperation::Filter(sampler, lookup, filtering) => {
                self.for_own_key(*sampler, ResourceKind::Sampler, |key, data| match *filtering {
                    Filtering::Sample => texture.sample(&Sampler { key, data }, lookup),
                    Filtering::Gather { component } => {
                        texture.gather(&Sampler { key, data }, lookup, component)
                    }
                    Filtering::QueryLod => {
                        padded(&texture.query_lod(&Sampler { key, data }, lookup).map(F32::bits))
                    }
                })
            }
            ImageOperation::Fetch(texel) => texture.fetch(texel),
            ImageOperation::Load(texel) => texture.load(texel),
            ImageOperation::Store(texel, color) => {
                texture.store(texel, *color);
                [zero; 4]
            }
            ImageOperation::Atomic(texel, atomic) => {
                let (span, offset) = texture.atomic_address(texel);
                padded(&atomic.apply(span, offset))
            }
            ImageOperation::Size(level) => padded(&texture.size(*level)),
            ImageOperation::Levels => padded(&[texture.level_count()]),
            ImageOperation::Samples => padded(&[texture.sample_count()]),
        }
    }
}

/// The span of a [`BufferData`].
fn span_at(data: Ptr<'_>) -> Span<'_> {
    Span { base: data.load_ptr(offset_of!(BufferData, address) as u32), size: field!(data, BufferData, size) }
}

fn headroom_at(data: Ptr<'_>) -> U32<'_> {
    field!(data, BufferData, headroom)
}

impl<'b> Resources<'b> for Access<'_, 'b> {
    fn buffer(&self, handle: Handle<'b>) -> Span<'b> {
        let Some(Located { slot, element, data, .. }) = self.locate(handle, ResourceKind::Buffer) else {
            return self.nothing();
        };
        match slot.shape {
            Shape::Inline => Span { base: data, size: self.builder().u32(slot.count) },
            Shape::DynamicBuffer => {
                let offsets = part!(self.bindings, Bindings, dynamic_offsets);
                let shift = offsets.read((element + slot.first_dynamic) * 4).min(headroom_at(data));
                let span = span_at(data);
                Span { base: span.base.offset(shift), ..span }
            }
            _ => span_at(data),
        }
    }

    fn push_constants(&self) -> Span<'b> {
        let base = part!(self.bindings, Bindings, push_constants);
        Span { base, size: self.builder().u32(MAX_PUSH_CONSTANT_BYTES as u32) }
    }

    fn addressed_buffer(&self, row: U32<'b>) -> Span<'b> {
        let table = pointer!(self.bindings, Bindings, address_table);
        let row = row.lt(headroom_at(table)).select(row, 0);
        span_at(table.offset(row * size_of::<BufferData>() as u32))
    }

    fn shared_memory(&self) -> Span<'b> {
        self.shared_memory.unwrap_or_else(|| self.nothing())
    }

    fn image(&self, access: &ImageAccess<'b>) -> [U32<'b>; 4] {
        let dimensions = match access.ty.dim {
            Dim::Dim1D | Dim::DimBuffer => Dimensions::One,
            Dim::Dim3D => Dimensions::Three,
            Dim::DimCube => Dimensions::Cube,
            _ => Dimensions::Two,
        };
        self.for_own_key(access.view, ResourceKind::View, |key: ViewKey, data| match key.is_null() {
            true => [self.builder().u32(0); 4],
            false => self.operate(
                &Texture { key, data, dimensions, is_arrayed: access.ty.arrayed },
                &access.operation,
            ),
        })
    }
}
