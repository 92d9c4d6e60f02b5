//! The inputs of a vertex shader.

use std::mem::offset_of;

use smallvec::SmallVec;
use tickpipe_shader::builder::{Bool, Ptr, U32, Words};
use tickpipe_shader::spirv::{At, BuiltIn, Inputs};

use crate::fields::{field, pointer};
use crate::format;
use crate::format::Format;
use crate::state::{Attribute, Rate, VertexBuffer};

/// What a routine is specialised on, of one attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct Fetch {
    location: u32,
    format: Format,
    rate: Rate,
}

impl From<&Attribute> for Fetch {
    fn from(&Attribute { location, format, rate, .. }: &Attribute) -> Self {
        Self { location, format, rate }
    }
}

/// Where the elements of one attribute lie.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(in crate::draw) struct Source {
    address: usize,
    stride: u32,
    /// How many elements lie wholly inside the buffer.
    count: u32,
}

impl Source {
    pub(in crate::draw) fn new(attribute: &Attribute, buffer: VertexBuffer) -> Self {
        let memory = buffer.memory.slice(attribute.offset as usize, i32::MAX as usize);
        let after_first = (memory.len() as u32).checked_sub(attribute.format.bytes());
        let count =
            after_first.map_or(0, |rest| rest.checked_div(buffer.stride).map_or(u32::MAX, |more| more + 1));
        Self { address: memory.as_ptr().expose_provenance(), stride: buffer.stride, count }
    }
}

/// What is the same for all vertices of one call.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(in crate::draw) struct Numbers {
    pub base_vertex: u32,
    pub base_instance: u32,
    pub draw: u32,
    pub view: u32,
    pub instance: u32,
}

pub(in crate::draw) struct VertexInputs<'b> {
    vertex: U32<'b>,
    numbers: Ptr<'b>,
    is_real: Bool<'b>,
    attributes: SmallVec<[(u32, [U32<'b>; 4]); 8]>,
}

impl<'b> VertexInputs<'b> {
    /// `sources` points at one [`Source`] for each of `fetches`, and `numbers` at [`Numbers`].
    pub(in crate::draw) fn new(
        fetches: &[Fetch],
        sources: Ptr<'b>,
        numbers: Ptr<'b>,
        vertex: U32<'b>,
        is_real: Bool<'b>,
    ) -> Self {
        let instance = field!(numbers, Numbers, instance);
        let first_instance = field!(numbers, Numbers, base_instance);
        let attributes = fetches.iter().enumerate().map(|(index, fetch)| {
            let source = sources.offset((index * size_of::<Source>()) as u32);
            let element = match fetch.rate {
                Rate::Vertex => vertex,
                Rate::Instances(0) => first_instance,
                Rate::Instances(1) => instance,
                Rate::Instances(divisor) => first_instance + (instance - first_instance) / divisor,
            };
            (fetch.location, read_element(fetch.format, source, element))
        });
        Self { vertex, numbers, is_real, attributes: attributes.collect() }
    }
}

/// An element outside the buffer reads as zeros.
fn read_element<'b>(format: Format, source: Ptr<'b>, element: U32<'b>) -> [U32<'b>; 4] {
    let zero = element.builder().u32(0);
    let inside = element.lt(field!(source, Source, count));
    let offset = inside.select(element * field!(source, Source, stride), zero);
    let base = pointer!(source, Source, address);
    let words = format::read_words(base, offset, format.words());
    format::unpack(format, &words.iter().map(|&word| inside.select(word, zero)).collect::<Words<'b>>())
}

impl<'b> Inputs<'b> for VertexInputs<'b> {
    fn location(&self, location: u32, component: u32, _: At<'b>) -> U32<'b> {
        let attribute = self.attributes.iter().find(|(at, _)| *at == location);
        let value = attribute.and_then(|(_, components)| components.get(component as usize));
        value.copied().unwrap_or(self.vertex.builder().u32(0))
    }

    fn built_in(&self, which: BuiltIn, _: u32) -> U32<'b> {
        let field = match which {
            BuiltIn::VertexIndex => return self.vertex,
            BuiltIn::InstanceIndex => offset_of!(Numbers, instance),
            BuiltIn::BaseVertex => offset_of!(Numbers, base_vertex),
            BuiltIn::BaseInstance => offset_of!(Numbers, base_instance),
            BuiltIn::DrawIndex => offset_of!(Numbers, draw),
            BuiltIn::ViewIndex => offset_of!(Numbers, view),
            _ => return self.vertex.builder().u32(0),
        };
        self.numbers.read(field as u32)
    }

    fn covered(&self) -> Bool<'b> {
        self.is_real
    }
}
