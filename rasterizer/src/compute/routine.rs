//! The routine that runs a compute shader: how invocations are dealt to lanes, and the loops around them.

use std::mem::offset_of;

use tickpipe_shader::builder::{Bool, Builder, Lanes, Span, U32};
use tickpipe_shader::ir::Function;
use tickpipe_shader::spirv::limits::SUBGROUP_SIZE;
use tickpipe_shader::spirv::{At, BuiltIn, Info, Inputs, QuadShape};

use crate::binding::{Bindings, Mailbox, Program, Roots, Variant};
use crate::fields::{field, pointer};

/// What a routine reads when it is called.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Arguments {
    pub bindings: *const Bindings,
    pub mailbox: *mut Mailbox,
    pub shared_memory: *mut u8,
    pub workgroup_count: [u32; 3],
    /// The first of a run of workgroups along x.
    pub workgroup: [u32; 3],
    pub run_length: u32,
    /// For [`Order::Cooperative`]: the local index of the invocation in lane 0.
    pub first_invocation: u32,
}

// SAFETY: the pointers are followed only by routines, during the dispatch that set them.
unsafe impl Send for Arguments {}

/// How invocations are dealt to lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Order {
    /// Workgroups mean nothing to the shader, so a call sweeps a whole run of them row by row. Neighbouring lanes have
    /// neighbouring x whatever the workgroup's shape, which makes most accesses plain vector moves.
    Rows,
    /// A call runs a run of workgroups one by one, each in the order of its local indices.
    Workgroups,
    /// The invocations of a workgroup share memory or wait for each other. A call runs one vector of them, from one
    /// barrier to the next.
    Cooperative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Plan {
    pub order: Order,
    pub lanes: Lanes,
}

impl Plan {
    pub(super) fn new(info: &Info, workgroups_along_x: u32) -> Self {
        let [width, height, depth] = info.workgroup_size;
        let wide = Lanes::Sixteen.count();
        // An index into an array of descriptors need be uniform only within a workgroup.
        let keeps_workgroups = info.uses_subgroups
            || info.uses_derivatives
            || info.resources.iter().any(|usage| usage.element.is_none());
        let order = if info.has_barriers || info.shared_bytes > 0 {
            Order::Cooperative
        } else if keeps_workgroups || (width.saturating_mul(workgroups_along_x) < wide && height * depth > 1)
        {
            Order::Workgroups
        } else {
            return Self { order: Order::Rows, lanes: Lanes::Sixteen };
        };
        let rows_suit_eight = height * depth > 1 && width % wide == wide / 2;
        let is_narrow = info.uses_subgroups || rows_suit_eight || width * height * depth <= wide / 2;
        Self { order, lanes: if is_narrow { Lanes::Eight } else { Lanes::Sixteen } }
    }
}

pub(super) fn build(program: &Program, variant: &Variant, plan: Plan) -> Function {
    let b = Builder::new(format!("compute_{:016x}", program.id()), plan.lanes);
    let generator = Generator { b: &b, program, variant, size: program.info().workgroup_size };
    let workgroup = generator.argument_vector(offset_of!(Arguments, workgroup));
    let end = workgroup[0] + field!(b.arguments(), Arguments, run_length);
    match plan.order {
        Order::Rows => generator.sweep_rows(workgroup, end),
        Order::Workgroups => b.for_range(workgroup[0], end, 1, |x| {
            b.for_range(0, generator.invocations(), plan.lanes.count(), |first| {
                generator.run_vector([x, workgroup[1], workgroup[2]], first);
            });
        }),
        Order::Cooperative => {
            generator.run_vector(workgroup, field!(b.arguments(), Arguments, first_invocation))
        }
    }
    b.finish()
}

struct Generator<'a, 'b> {
    b: &'b Builder,
    program: &'a Program,
    variant: &'a Variant,
    size: [u32; 3],
}

impl<'b> Generator<'_, 'b> {
    fn argument_vector(&self, offset: usize) -> [U32<'b>; 3] {
        std::array::from_fn(|axis| self.b.arguments().read((offset + 4 * axis) as u32))
    }

    fn invocations(&self) -> u32 {
        self.size.iter().product()
    }

    /// The row that each lane is in and its x there, where rows are as wide as a workgroup and lane 0 is at `first`.
    /// Where no vector straddles two rows, this is written so that the row is uniform and x linear.
    fn row_and_x(&self, first: U32<'b>) -> (U32<'b>, U32<'b>) {
        let (width, lane) = (self.size[0], self.b.lane_index());
        if width.is_multiple_of(self.b.lanes().count()) {
            (first / width, first % width + lane)
        } else {
            ((first + lane) / width, (first + lane) % width)
        }
    }

    fn sweep_rows(&self, workgroup: [U32<'b>; 3], end: U32<'b>) {
        let (b, [width, height, depth]) = (self.b, self.size);
        let lanes = b.lanes().count();
        b.for_range(0, height * depth, 1, |row| {
            let (y, z) = (row % height, row / height);
            b.for_range(workgroup[0] * width, end * width, lanes, |first| {
                let (workgroup_x, x) = self.row_and_x(first);
                let global_x = first + b.lane_index();
                let invocation = Invocation {
                    generator: self,
                    workgroup: [workgroup_x, workgroup[1], workgroup[2]],
                    local: [x, y, z],
                    global_x,
                    index: row * width + x,
                    subgroup: (row * width + x).lane(0) / SUBGROUP_SIZE,
                };
                invocation.run(width.is_multiple_of(lanes), global_x.lt(end * width));
            });
        });
    }

    /// Runs a vector of the invocations of a workgroup, after `first` others.
    fn run_vector(&self, workgroup: [U32<'b>; 3], first: U32<'b>) {
        let (b, [width, height, depth]) = (self.b, self.size);
        let mut index = first + b.lane_index();
        let exists = index.lt(self.invocations());
        let (row, x) = if self.program.info().quads == Some(QuadShape::Square) {
            // Every four lanes take the next square along two rows.
            let (quad, across) = (index / 4, width / 2);
            let (row, x) = (quad / across * 2 + (index >> 1) % 2, quad % across * 2 + index % 2);
            index = row * width + x;
            (row, x)
        } else if height * depth == 1 {
            (b.u32(0), index)
        } else {
            self.row_and_x(first)
        };
        let local = if depth == 1 { [x, row, b.u32(0)] } else { [x, row % height, row / height] };
        let invocation = Invocation {
            generator: self,
            workgroup,
            local,
            global_x: workgroup[0] * width + x,
            index,
            subgroup: first / SUBGROUP_SIZE,
        };
        invocation.run(self.invocations().is_multiple_of(b.lanes().count()), exists);
    }
}

/// The invocations in the lanes.
struct Invocation<'a, 'b> {
    generator: &'a Generator<'a, 'b>,
    workgroup: [U32<'b>; 3],
    local: [U32<'b>; 3],
    global_x: U32<'b>,
    index: U32<'b>,
    subgroup: U32<'b>,
}

impl<'b> Invocation<'_, 'b> {
    fn run(&self, always_exists: bool, exists: Bool<'b>) {
        let Generator { b, program, variant, .. } = *self.generator;
        let base = b.arguments().load_ptr(offset_of!(Arguments, shared_memory) as u32);
        let roots = Roots {
            bindings: pointer!(b.arguments(), Arguments, bindings),
            mailbox: pointer!(b.arguments(), Arguments, mailbox),
            shared_memory: Some(Span { base, size: b.u32(program.info().shared_bytes) }),
        };
        b.when(exists | always_exists, || _ = program.emit(roots, variant, self));
    }
}

impl<'b> Inputs<'b> for Invocation<'_, 'b> {
    fn location(&self, _: u32, _: u32, _: At<'b>) -> U32<'b> {
        unreachable!("the front end refuses a compute shader that reads a location")
    }

    fn built_in(&self, which: BuiltIn, component: u32) -> U32<'b> {
        let (generator, axis) = (self.generator, component as usize);
        match which {
            BuiltIn::GlobalInvocationId if axis == 0 => self.global_x,
            BuiltIn::GlobalInvocationId => self.workgroup[axis] * generator.size[axis] + self.local[axis],
            BuiltIn::LocalInvocationId => self.local[axis],
            BuiltIn::LocalInvocationIndex => self.index,
            BuiltIn::WorkgroupId => self.workgroup[axis],
            BuiltIn::WorkgroupSize => generator.b.u32(generator.size[axis]),
            BuiltIn::NumWorkgroups => generator.argument_vector(offset_of!(Arguments, workgroup_count))[axis],
            BuiltIn::SubgroupId => self.subgroup,
            BuiltIn::NumSubgroups => generator.b.u32(generator.invocations().div_ceil(SUBGROUP_SIZE)),
            _ => unreachable!("the front end refuses {which:?} in a compute shader"),
        }
    }

    fn covered(&self) -> Bool<'b> {
        self.generator.b.bool(true)
    }
}
