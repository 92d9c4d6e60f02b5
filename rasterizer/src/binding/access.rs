//! The IR by which a shader gets from its [`Bindings`] to its buffers and images.

use std::mem::offset_of;

use bytemuck::Pod;
use tickpipe_shader::builder::{Builder, F32, Ptr, Span, U32};
use tickpipe_shader::spirv::{Dim, Filtering, Handle, ImageAccess, ImageOperation, ResourceKind, Resources};

use super::descriptor::{BufferData, Shape};
use super::layout::{Header, Resource, Slot};
use super::table::{Address, Letter};
use super::{Bindings, MAX_PUSH_CONSTANT_BYTES, Variant};
use crate::fields::{field, part, pointer};
use crate::sample::{Dimensions, Sampler, Texture, ViewKey, storage_span};

/// What the routine around a shader hands it.
#[derive(Clone, Copy)]
pub(crate) struct Roots<'b> {
    /// [`Bindings`] that give the variant which the routine is built for.
    pub bindings: Ptr<'b>,
    /// The thread's [`Mailbox`](super::Mailbox).
    pub mailbox: Ptr<'b>,
    pub shared_memory: Option<Span<'b>>,
}

pub(super) struct Access<'a, 'b> {
    pub resources: &'a [Resource],
    pub variant: &'a Variant,
    pub roots: Roots<'b>,
    pub is_long: bool,
    /// A bit for each lane that is [covered](tickpipe_shader::spirv::Inputs::covered).
    pub covered: U32<'b>,
}

/// A descriptor in a set that is bound.
struct Located<'b> {
    /// Its place in the program's resources.
    resource: usize,
    slot: Slot,
    /// Clamped to the slot.
    element: U32<'b>,
    /// Where the wanted part lies: from the start of its set, and as a pointer.
    offset: U32<'b>,
    data: Ptr<'b>,
    set: Ptr<'b>,
}

impl<'b> Access<'_, 'b> {
    fn builder(&self) -> &'b Builder {
        self.roots.bindings.builder()
    }

    fn nothing(&self) -> Span<'b> {
        Span { base: self.roots.bindings, size: self.builder().u32(0) }
    }

    /// A descriptor's place in the program's resources.
    fn find(&self, handle: Handle<'b>, kind: ResourceKind) -> Option<usize> {
        self.resources.binary_search_by_key(&handle.usage(kind), |resource| resource.usage).ok()
    }

    fn locate(&self, handle: Handle<'b>, kind: ResourceKind) -> Option<Located<'b>> {
        let resource = self.find(handle, kind)?;
        if !self.variant.has_set(handle.binding.set) {
            return None;
        }
        let slot = self.resources[resource].slot;
        let set = self.roots.bindings.load_valid_ptr(place_of_set(handle));
        let last = match slot.shape {
            Shape::Inline => self.builder().u32(0),
            _ if slot.has_variable_count => field!(set, Header, last_variable),
            _ => self.builder().u32(slot.count - 1),
        };
        let element = handle.element.first_active().min(last);
        let offset = element * slot.shape.stride() + (slot.offset + slot.shape.offset_of(kind)?);
        Some(Located { resource, slot, element, offset, data: set.offset(offset), set })
    }

    fn is_in_table(&self, handle: Handle<'b>, kind: ResourceKind) -> bool {
        self.find(handle, kind).is_some_and(|resource| self.resources[resource].is_in_table())
    }

    fn address(&self, handle: Handle<'b>, descriptor: &Located<'b>) -> Address<'b> {
        let [low, high] = self.roots.bindings.read_words(place_of_set(handle));
        [low, high, descriptor.offset]
    }

    /// Has the instruction carried out by a routine of its own. `None` if a set is missing.
    fn through_table(&self, access: &ImageAccess<'b>, dimensions: Dimensions) -> Option<[U32<'b>; 4]> {
        let view = self.locate(access.view, ResourceKind::View)?;
        let sampler = match access.operation {
            ImageOperation::Filter(handle, ..) => {
                Some(self.address(handle, &self.locate(handle, ResourceKind::Sampler)?))
            }
            _ => None,
        };
        let letter = Letter::new(self.roots.mailbox, &access.operation, dimensions, access.ty.arrayed);
        let answer = letter.send(self.address(access.view, &view), sampler, self.covered);
        Some(match access.operation {
            ImageOperation::Atomic(_, atomic) => [atomic.apply(storage_span(view.data), answer[0])[0]; 4],
            _ => answer,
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

/// Where in the [`Bindings`] the address of a descriptor's set lies.
fn place_of_set(handle: Handle<'_>) -> u32 {
    offset_of!(Bindings, sets) as u32 + 8 * handle.binding.set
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
        let Some(Located { slot, element, data, set, .. }) = self.locate(handle, ResourceKind::Buffer) else {
            return self.nothing();
        };
        match slot.shape {
            Shape::Inline if slot.has_variable_count => {
                Span { base: data, size: field!(set, Header, variable_count) }
            }
            Shape::Inline => Span { base: data, size: self.builder().u32(slot.count) },
            Shape::DynamicBuffer => {
                let offsets = part!(self.roots.bindings, Bindings, dynamic_offsets);
                let shift = offsets.read((element + slot.first_dynamic) * 4).min(headroom_at(data));
                let span = span_at(data);
                Span { base: span.base.offset(shift), ..span }
            }
            _ => span_at(data),
        }
    }

    fn push_constants(&self) -> Span<'b> {
        let base = part!(self.roots.bindings, Bindings, push_constants);
        Span { base, size: self.builder().u32(MAX_PUSH_CONSTANT_BYTES as u32) }
    }

    fn addressed_buffer(&self, row: U32<'b>) -> Span<'b> {
        let table = pointer!(self.roots.bindings, Bindings, address_table);
        let row = row.lt(headroom_at(table)).select(row, 0);
        span_at(table.offset(row * size_of::<BufferData>() as u32))
    }

    fn shared_memory(&self) -> Span<'b> {
        self.roots.shared_memory.unwrap_or_else(|| self.nothing())
    }

    fn image(&self, access: &ImageAccess<'b>) -> [U32<'b>; 4] {
        let dimensions = match access.ty.dim {
            Dim::Dim1D | Dim::DimBuffer => Dimensions::One,
            Dim::Dim3D => Dimensions::Three,
            Dim::DimCube => Dimensions::Cube,
            _ => Dimensions::Two,
        };
        let has_sampler_in_table = matches!(access.operation, ImageOperation::Filter(sampler, ..) if self.is_in_table(sampler, ResourceKind::Sampler));
        if has_sampler_in_table || self.is_in_table(access.view, ResourceKind::View) {
            return self.through_table(access, dimensions).unwrap_or([self.builder().u32(0); 4]);
        }
        self.for_own_key(access.view, ResourceKind::View, |key: ViewKey, data| match key.is_null() {
            true => [self.builder().u32(0); 4],
            false => self.operate(
                &Texture {
                    key,
                    data,
                    dimensions,
                    is_arrayed: access.ty.arrayed,
                    wants_short_code: self.is_long,
                },
                &access.operation,
            ),
        })
    }
}
