//! The routine that runs a geometry shader.

use tickpipe_shader::builder::{AtomicOp, Bool, Builder, Span, U32, Variable};
use tickpipe_shader::ir::Function;
use tickpipe_shader::spirv::{At, BuiltIn, Inputs, Outputs, Primitive, Wire};

use super::strips::{CONTINUES_SHIFT, STREAM_SHIFT};
use super::{LANES, Size};
use crate::binding::{Bindings, Mailbox, Program, Roots, Variant};
use crate::draw::geometry::output::outlet::{Outlet, OutletKey, Slots};
use crate::draw::geometry::output::rows::{Rows, Wires, primitive_id};
use crate::fields::{field, part, pointer};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct AmplifierKey {
    pub program: u64,
    pub variant: Variant,
    pub outlet: OutletKey,
    pub drawn_stream: u32,
}

#[repr(C)]
pub(super) struct Arguments {
    pub bindings: *const Bindings,
    pub mailbox: *mut Mailbox,
    pub inputs: Rows,
    pub outlet: Outlet,
    pub slots_taken: *mut u32,
    /// These two are those of [`Lists`](super::Lists).
    pub lengths: *mut u32,
    pub entries: *mut u32,
    /// Of all the primitives together.
    pub invocations: u32,
    pub view: u32,
}

/// The invocations in the lanes.
struct Invocation<'a, 'b> {
    b: &'b Builder,
    key: &'a AmplifierKey,
    program: &'a Program,
    wires: Wires,
    size: Size,
    /// Among all of the run. Lanes past the end repeat the last.
    index: U32<'b>,
    is_real: Bool<'b>,
    emitted: Variable<'b, U32<'b>>,
    /// A bit for each stream that has a strip under way.
    open_strips: Variable<'b, U32<'b>>,
}

impl AmplifierKey {
    pub(super) fn build(&self, program: &Program) -> Function {
        let b = Builder::new("geometry", LANES);
        let arguments = b.arguments();
        let count = field!(arguments, Arguments, invocations);
        b.for_range(b.u32(0), count, LANES.count(), |first| {
            let index = first + b.lane_index();
            let invocation = Invocation {
                b: &b,
                key: self,
                program,
                wires: Wires(program.info().vertex_inputs.clone()),
                size: Size::of(program),
                index: index.min(count - 1),
                is_real: index.lt(count),
                emitted: b.variable(b.u32(0)),
                open_strips: b.variable(b.u32(0)),
            };
            let roots = Roots {
                bindings: pointer!(arguments, Arguments, bindings),
                mailbox: pointer!(arguments, Arguments, mailbox),
                shared_memory: None,
            };
            program.emit(roots, &self.variant, &invocation);
            pointer!(arguments, Arguments, lengths).store_lanes(first * 4, invocation.emitted.get());
        });
        b.finish()
    }
}

impl<'b> Invocation<'_, 'b> {
    fn input_primitive(&self) -> U32<'b> {
        self.index / self.size.invocations
    }
}

impl<'b> Inputs<'b> for Invocation<'_, 'b> {
    fn location(&self, _: u32, _: u32, _: At<'b>) -> U32<'b> {
        self.b.u32(0)
    }

    fn built_in(&self, which: BuiltIn, _: u32) -> U32<'b> {
        let arguments = self.b.arguments();
        match which {
            BuiltIn::InvocationId => self.index % self.size.invocations,
            BuiltIn::PrimitiveId => primitive_id(part!(arguments, Arguments, inputs), self.input_primitive()),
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

impl<'b> Primitive<'b> for Invocation<'_, 'b> {
    fn vertex_input(&self, wire: Wire, vertex: U32<'b>) -> U32<'b> {
        self.wires.read(part!(self.b.arguments(), Arguments, inputs), self.input_primitive(), wire, vertex)
    }

    /// Vertices past the number that the shader declares are dropped.
    fn emit_vertex(&self, stream: u32, outputs: &Outputs<'b>) {
        let (b, arguments, emitted) = (self.b, self.b.arguments(), self.emitted.get());
        b.when(self.is_real & emitted.lt(self.size.vertices), || {
            let slots_taken = Span { base: pointer!(arguments, Arguments, slots_taken), size: b.u32(4) };
            let slot = slots_taken.atomic_within_thread(AtomicOp::Add, 0, b.u32(1));
            let outlet = part!(arguments, Arguments, outlet);
            self.key.outlet.wires.store(outlet, outputs, Slots::Each(slot));
            if let Some(records) =
                self.key.outlet.records.as_ref().filter(|_| stream == self.key.drawn_stream)
            {
                records.store(outlet, self.program.info(), outputs, Slots::Each(slot));
            }
            let open_strips = self.open_strips.get();
            let entry = slot | (stream << STREAM_SHIFT) | ((open_strips >> stream) << CONTINUES_SHIFT);
            pointer!(arguments, Arguments, entries)
                .store((self.index * self.size.vertices + emitted) * 4, entry);
            self.emitted.set(emitted + 1);
            self.open_strips.set(open_strips | (1 << stream));
        });
    }

    fn end_strip(&self, stream: u32) {
        self.open_strips.set(self.open_strips.get() & !(1 << stream));
    }
}
