//! The routine that runs an evaluation shader. Its lanes are points of one patch, so all that it reads of the patch
//! is uniform.

use tickpipe_shader::builder::{Bool, Builder, F32, Ptr, U32};
use tickpipe_shader::ir::Function;
use tickpipe_shader::spirv::{At, BuiltIn, Domain, Inputs, PatchLayout, Primitive, Wire};

use super::LANES;
use crate::binding::{Bindings, Mailbox, Program, Roots, Variant};
use crate::draw::geometry::output::outlet::{Outlet, OutletKey, Slots};
use crate::fields::{field, part, pointer};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct EvaluationKey {
    /// The control shader's, whose outputs it reads, and its own.
    pub programs: [u64; 2],
    pub variant: Variant,
    pub domain: Domain,
    pub output_vertices: u32,
    pub outlet: OutletKey,
}

/// The points of one patch. They follow those of the patch before without a gap, and overwrite its spare lanes.
#[repr(C)]
pub(super) struct Run {
    pub first_word: u32,
    pub id: u32,
    pub start: u32,
    pub end: u32,
}

#[repr(C)]
pub(super) struct Arguments {
    pub bindings: *const Bindings,
    pub mailbox: *mut Mailbox,
    /// The control shader's outputs.
    pub patches: *const u32,
    pub runs: *const Run,
    /// These two have room for a whole group of lanes after the last point.
    pub points: *const [f32; 2],
    pub outlet: Outlet,
    pub run_count: u32,
    pub view: u32,
}

struct Point<'a, 'b> {
    b: &'b Builder,
    key: &'a EvaluationKey,
    layout: &'a PatchLayout,
    patch: Ptr<'b>,
    id: U32<'b>,
    place: [F32<'b>; 2],
    is_real: Bool<'b>,
}

impl EvaluationKey {
    pub(super) fn build(&self, program: &Program, layout: &PatchLayout) -> Function {
        let b = Builder::new("tessellation evaluation", LANES);
        let arguments = b.arguments();
        b.for_range(b.u32(0), field!(arguments, Arguments, run_count), 1, |index| {
            let run = pointer!(arguments, Arguments, runs).offset(index * size_of::<Run>() as u32);
            let patch = pointer!(arguments, Arguments, patches).offset(field!(run, Run, first_word) * 4);
            let (id, end) = (field!(run, Run, id), field!(run, Run, end));
            b.for_range(field!(run, Run, start), end, LANES.count(), |first| {
                let points = pointer!(arguments, Arguments, points).offset(first * 8);
                let place = points.read_words(b.lane_index() * 8).map(U32::as_f32);
                let is_real = (first + b.lane_index()).lt(end);
                let point = Point { b: &b, key: self, layout, patch, id, place, is_real };
                let roots = Roots {
                    bindings: pointer!(arguments, Arguments, bindings),
                    mailbox: pointer!(arguments, Arguments, mailbox),
                    shared_memory: None,
                };
                let outputs = program.emit(roots, &self.variant, &point);
                let outlet = part!(arguments, Arguments, outlet);
                self.outlet.store(outlet, program.info(), &outputs, Slots::From(first));
            });
        });
        b.finish()
    }
}

impl<'b> Inputs<'b> for Point<'_, 'b> {
    fn location(&self, location: u32, component: u32, _: At<'b>) -> U32<'b> {
        self.layout.read(self.patch, Wire::Location { location, component }, None)
    }

    fn built_in(&self, which: BuiltIn, component: u32) -> U32<'b> {
        let [u, v] = self.place;
        match (which, component) {
            (BuiltIn::TessCoord, 0) => u.bits(),
            (BuiltIn::TessCoord, 1) => v.bits(),
            (BuiltIn::TessCoord, _) if self.key.domain == Domain::Triangle => (1.0 - u - v).bits(),
            (BuiltIn::PrimitiveId, _) => self.id,
            (BuiltIn::PatchVertices, _) => self.b.u32(self.key.output_vertices),
            (BuiltIn::ViewIndex, _) => field!(self.b.arguments(), Arguments, view),
            _ => self.layout.read(self.patch, Wire::BuiltIn(which, component), None),
        }
    }

    fn covered(&self) -> Bool<'b> {
        self.is_real
    }

    fn primitive(&self) -> &dyn Primitive<'b> {
        self
    }
}

impl<'b> Primitive<'b> for Point<'_, 'b> {
    fn vertex_input(&self, wire: Wire, vertex: U32<'b>) -> U32<'b> {
        self.layout.read(self.patch, wire, Some(vertex))
    }
}
