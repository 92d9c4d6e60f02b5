//! The vertex and control shaders of a tessellated draw.
//!
//! Each lane of the control routine is one patch, and one run of it is the same invocation of them all. So
//! `InvocationId` is uniform, outputs are whole vectors, and a barrier hands over to the next invocation's coroutine.

use tickpipe_shader::builder::{Bool, Builder, Span, U32};
use tickpipe_shader::ir::Function;
use tickpipe_shader::spirv::{At, BuiltIn, Inputs, PatchLayout, Primitive, Wire};
use vulkanalia_sys::QueryPipelineStatisticFlags as Statistic;

use super::levels::Levels;
use super::{LANES, Tessellation};
use crate::Error;
use crate::binding::{Bindings, Mailbox, Program, Roots, Variant};
use crate::coroutines::Coroutines;
use crate::draw::geometry::Geometry;
use crate::draw::geometry::input::distinct::Primitives;
use crate::draw::geometry::output::outlet::Outlet;
use crate::draw::geometry::output::record::Records;
use crate::draw::geometry::output::rows::{Rows, Wires, primitive_id};
use crate::draw::geometry::output::shaded::Shaded;
use crate::draw::geometry::{Segment, vertex};
use crate::draw::tally::Count;
use crate::fields::{field, part, pointer};
use crate::workers::Worker;

const _: () = assert!(LANES.count() == PatchLayout::GROUP);

/// What the control shader has made of a segment.
pub(in crate::draw) struct Patches {
    pub(super) view: u32,
    /// Its outputs, group by group.
    pub(super) words: Vec<u32>,
    /// Those that are not discarded.
    pub(super) list: Vec<Patch>,
}

pub(super) struct Patch {
    /// In `words`.
    pub first_word: u32,
    pub id: u32,
    pub levels: Levels,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct ControlKey {
    pub program: u64,
    pub variant: Variant,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Arguments {
    bindings: *const Bindings,
    mailbox: *mut Mailbox,
    inputs: Rows,
    /// Whole groups.
    outputs: *mut u32,
    patches: u32,
    invocation: u32,
    view: u32,
}

// SAFETY: the pointers are followed only by the routine, during the call that set them.
unsafe impl Send for Arguments {}

#[derive(Default)]
struct Scratch {
    of_instance: Primitives,
    of_all_instances: Primitives,
    shaded: Shaded,
    coroutines: Coroutines<Arguments>,
}

impl Patches {
    pub(in crate::draw) fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.list[..])
    }
}

impl Tessellation {
    pub(in crate::draw) fn control(
        &self,
        segment: &Segment,
        draw: Geometry<'_>,
        worker: &mut Worker,
    ) -> Result<Patches, Error> {
        worker.with_scratch(|worker, scratch: &mut Scratch| {
            shade_control_points(segment, draw, scratch, worker)?;
            let Scratch { of_all_instances: inputs, shaded, coroutines, .. } = scratch;
            let program = &self.control_program;
            let groups = inputs.count().div_ceil(PatchLayout::GROUP as usize);
            let mut words = bytemuck::try_zeroed_vec(groups * program.patch_layout().words_per_group())
                .map_err(|()| Error::OutOfMemory)?;
            let arguments = Arguments {
                bindings: draw.bindings,
                mailbox: worker.clerk.mailbox(),
                inputs: shaded.rows_of(inputs),
                outputs: words.as_mut_ptr(),
                patches: inputs.count() as u32,
                invocation: 0,
                view: segment.view,
            };
            let each = (0..self.output_vertices).map(|invocation| Arguments { invocation, ..arguments });
            // SAFETY: the routine was built for these arguments and rows, and the outputs are whole groups.
            let outcome = unsafe { coroutines.run(&self.control, program, each, worker)? };
            Error::check(outcome, draw.plan.pipeline.label)?;

            draw.state
                .count(Count::Statistic(Statistic::TESSELLATION_CONTROL_SHADER_PATCHES), inputs.count());
            Ok(Patches { view: segment.view, list: self.surviving(&words, inputs), words })
        })
    }

    fn surviving(&self, words: &[u32], inputs: &Primitives) -> Vec<Patch> {
        let layout = self.control_program.patch_layout();
        let offset = |which, index: u32| layout.offset_of(Wire::BuiltIn(which, index));
        let outer = [0, 1, 2, 3].map(|index| offset(BuiltIn::TessLevelOuter, index));
        let inner = [0, 1].map(|index| offset(BuiltIn::TessLevelInner, index));
        let patch = |index: usize| {
            let group = PatchLayout::GROUP as usize;
            let first = index / group * layout.words_per_group() + index % group;
            let level =
                |offset: Option<usize>| offset.map_or(0.0, |offset| f32::from_bits(words[first + offset]));
            let levels = self.tessellator.levels(outer.map(level), inner.map(level))?;
            Some(Patch { first_word: first as u32, id: inputs.ids.get(index).copied().unwrap_or(0), levels })
        };
        (0..inputs.count()).filter_map(patch).collect()
    }
}

/// Lays the instances end to end, so that a draw of many small ones still fills the control shader's lanes.
fn shade_control_points(
    segment: &Segment,
    draw: Geometry<'_>,
    Scratch { of_instance, of_all_instances, shaded, .. }: &mut Scratch,
    worker: &mut Worker,
) -> Result<(), Error> {
    segment.assemble(draw, of_instance);
    of_all_instances.restart(of_instance.corners_each);
    let (key, each) = (&draw.plan.vertex.outlet, of_instance.vertices.len());
    let outlet = shaded.make_room(
        each * segment.instances.len(),
        key,
        &draw.state.viewports,
        &mut Records::default(),
    )?;
    for (first, instance) in (0..).step_by(each.max(1)).zip(segment.instances.clone()) {
        let outlet = Outlet { rows: outlet.rows.wrapping_add(first * key.wires.row_words()), ..outlet };
        // SAFETY: the routine stores rows alone, and there is room for those of every instance.
        unsafe { vertex::shade(draw, of_instance, (segment.view, instance), outlet, worker)? };
        of_all_instances.corners.extend(of_instance.corners.iter().map(|corner| corner + first as u32));
        of_all_instances.ids.extend(&of_instance.ids);
    }
    Ok(())
}

/// One invocation of a group of patches.
struct Invocation<'b> {
    b: &'b Builder,
    wires: Wires,
    /// Lanes past the end repeat the last.
    patch: U32<'b>,
    is_real: Bool<'b>,
    outputs: Span<'b>,
}

impl ControlKey {
    pub(super) fn build(&self, program: &Program) -> Function {
        let b = Builder::new("tessellation control", LANES);
        let arguments = b.arguments();
        let count = field!(arguments, Arguments, patches);
        let group_bytes = 4 * program.patch_layout().words_per_group() as u32;
        b.for_range(b.u32(0), count, LANES.count(), |first| {
            let patch = first + b.lane_index();
            let base = pointer!(arguments, Arguments, outputs).offset(first / LANES.count() * group_bytes);
            let invocation = Invocation {
                b: &b,
                wires: Wires(program.info().vertex_inputs.clone()),
                patch: patch.min(count - 1),
                is_real: patch.lt(count),
                outputs: Span { base, size: b.u32(group_bytes) },
            };
            let roots = Roots {
                bindings: pointer!(arguments, Arguments, bindings),
                mailbox: pointer!(arguments, Arguments, mailbox),
                shared_memory: None,
            };
            program.emit(roots, &self.variant, &invocation);
        });
        b.finish()
    }
}

impl<'b> Inputs<'b> for Invocation<'b> {
    fn location(&self, _: u32, _: u32, _: At<'b>) -> U32<'b> {
        self.b.u32(0)
    }

    fn built_in(&self, which: BuiltIn, _: u32) -> U32<'b> {
        let arguments = self.b.arguments();
        match which {
            BuiltIn::InvocationId => field!(arguments, Arguments, invocation),
            BuiltIn::PatchVertices => field!(arguments, Arguments, inputs.corners_each),
            BuiltIn::PrimitiveId => primitive_id(part!(arguments, Arguments, inputs), self.patch),
            BuiltIn::ViewIndex => field!(arguments, Arguments, view),
            _ => self.b.u32(0),
        }
    }

    fn covered(&self) -> Bool<'b> {
        self.is_real
    }

    fn primitive(&self) -> &dyn Primitive<'b> {
        self
    }
}

impl<'b> Primitive<'b> for Invocation<'b> {
    fn vertex_input(&self, wire: Wire, vertex: U32<'b>) -> U32<'b> {
        self.wires.read(part!(self.b.arguments(), Arguments, inputs), self.patch, wire, vertex)
    }

    fn patches(&self) -> Option<Span<'b>> {
        Some(self.outputs)
    }
}
