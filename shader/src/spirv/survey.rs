//! A trial run of the front end, with inputs and resources about which nothing is known.
//!
//! It finds every error while the pipeline is being created, and learns what the shader uses. Later runs walk
//! the module in just the same way, so they cannot fail.

use spirv::{BuiltIn, Op};

use super::budget::Budget;
use super::error::Result;
use super::interface::Port;
use super::module::Module;
use super::{
    At, Component, Handle, ImageAccess, Info, Inputs, Primitive, Resources, Sampling, Stage, Wire, emit,
};
use crate::builder::{Bool, Builder, Lanes, Span, U32};

pub(super) fn survey(module: &Module) -> Result<Info> {
    let b = Builder::new("survey", Lanes::Eight);
    let unknown = Unknown(b.arguments().load(0));
    let (_, mut info) =
        emit::emit(module, &Info::default(), b.bool(true), &unknown, &unknown, Budget::for_survey())
            .map_err(|error| error.at(Op::EntryPoint, module.entry.place))?;

    let place = |component: &Component| (component.location, component.index, component.component);
    for components in [&mut info.inputs, &mut info.outputs] {
        components.sort_unstable_by_key(place);
        components.dedup_by_key(|component| place(component));
    }
    sort_and_dedup(&mut info.built_ins_read);
    sort_and_dedup(&mut info.built_ins_written);
    sort_and_dedup(&mut info.resources);
    sort_and_dedup(&mut info.vertex_inputs);

    // To declare these is enough, even if they are never read.
    let mut ports = module
        .globals
        .iter()
        .filter(|global| global.class == spirv::StorageClass::Input)
        .flat_map(|global| &global.ports);
    info.runs_per_sample = module.stage == Stage::Fragment
        && ports.any(|port| match port {
            Port::Location(component) => component.sampling == Sampling::Sample,
            Port::BuiltIn(which, _) => matches!(which, BuiltIn::SampleId | BuiltIn::SamplePosition),
        });
    // A vector takes the descriptor of its first lane. If a faulty shader's lanes disagree, its width would show.
    info.uses_subgroups |=
        module.stage == Stage::Vertex && info.resources.iter().any(|usage| usage.element.is_none());
    info.early_fragment_tests = module.entry.early_fragment_tests;
    info.quads = module.entry.quads;
    info.modes = module.entry.modes;
    info.captures = module.captures().map_err(|error| error.at(Op::EntryPoint, module.entry.place))?;
    info.size += b.instruction_count() as u32;
    Ok(info)
}

fn sort_and_dedup<T: Ord>(list: &mut Vec<T>) {
    list.sort_unstable();
    list.dedup();
    list.shrink_to_fit();
}

/// Answers every question with one word that is not a constant. The code is thrown away.
struct Unknown<'b>(U32<'b>);

impl<'b> Inputs<'b> for Unknown<'b> {
    fn location(&self, _: u32, _: u32, _: At<'b>) -> U32<'b> {
        self.0
    }

    fn built_in(&self, _: BuiltIn, _: u32) -> U32<'b> {
        self.0
    }

    fn covered(&self) -> Bool<'b> {
        self.0.ne(0)
    }

    fn primitive(&self) -> &dyn Primitive<'b> {
        self
    }
}

impl<'b> Primitive<'b> for Unknown<'b> {
    fn vertex_input(&self, _: Wire, _: U32<'b>) -> U32<'b> {
        self.0
    }

    fn patches(&self) -> Option<Span<'b>> {
        Some(self.push_constants())
    }
}

impl<'b> Resources<'b> for Unknown<'b> {
    fn buffer(&self, _: Handle<'b>) -> Span<'b> {
        self.push_constants()
    }

    fn push_constants(&self) -> Span<'b> {
        Span { base: self.0.builder().arguments(), size: self.0 }
    }

    fn addressed_buffer(&self, _: U32<'b>) -> Span<'b> {
        self.push_constants()
    }

    fn shared_memory(&self) -> Span<'b> {
        self.push_constants()
    }

    fn image(&self, _: &ImageAccess<'b>) -> [U32<'b>; 4] {
        [self.0; 4]
    }
}
