//! Inputs and outputs. Outside the shader, a 16-bit one is 32 bits wide.

use std::ops::Range;

use spirv::{BuiltIn, GlslStd450Op as Glsl};

use crate::builder::U32;
use crate::spirv::emit::Emitter;
use crate::spirv::emit::pointer::{Pointer, Root};
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::Instruction;
use crate::spirv::interface::Port;
use crate::spirv::limits::SUBGROUP_SIZE;
use crate::spirv::module::Global;
use crate::spirv::operations::{Operands, Words, convert, from_truth};
use crate::spirv::{At, Stage};

impl<'b> Emitter<'_, 'b> {
    /// The words of an input or output variable that a pointer may touch.
    fn reach(&self, global: usize, pointer: Pointer<'b>) -> Result<Range<usize>> {
        let (first, ty) = pointer.reach();
        let all = self.module.globals[global].ports.len();
        Ok((first as usize).min(all)..(first as usize + self.length_of(ty)? as usize).min(all))
    }

    pub(crate) fn read_input(&mut self, pointer: Pointer<'b>, at: At<'b>) -> Result<Words<'b>> {
        let Root::Input(global, vertex) = pointer.root else { refuse!("the pointer leads to no input") };
        let reach = self.reach(global, pointer)?;
        let Global { ports, port_scalars, .. } = &self.module.globals[global];
        let read = |word: usize| {
            let (scalar, whole) = (port_scalars[word], self.read_port(ports[word], vertex, at)?);
            Ok(if scalar.bits < 32 { convert(&[whole], scalar.widened(), scalar)[0] } else { whole })
        };
        let candidates = reach.clone().map(read).collect::<Result<Words>>()?;
        let length = self.length_of(pointer.pointee)?;
        if pointer.uncertain_within.is_none() && candidates.len() == length as usize {
            return Ok(candidates);
        }
        self.budget.charge(candidates.len() * length as usize)?;
        let choose = |word: u32| {
            let wanted = pointer.offset + word;
            let places = (reach.start as u32..).zip(&candidates);
            places
                .fold(self.b.u32(0), |chosen, (place, &candidate)| wanted.eq(place).select(candidate, chosen))
        };
        Ok((0..length).map(choose).collect())
    }

    fn read_port(&mut self, port: Port, vertex: Option<U32<'b>>, at: At<'b>) -> Result<U32<'b>> {
        if let Some(vertex) = vertex {
            self.found.vertex_inputs.push(port.wire());
            return Ok(self.inputs.primitive().vertex_input(port.wire(), vertex));
        }
        match port {
            Port::Location(place) => {
                require!(self.module.stage != Stage::Compute, "compute shaders have only built-in inputs");
                self.found.inputs.push(place);
                Ok(self.inputs.location(place.location, place.component, at))
            }
            Port::BuiltIn(BuiltIn::ViewIndex, _) if self.module.has_view_from_device => {
                self.read_built_in(BuiltIn::DeviceIndex, 0)
            }
            Port::BuiltIn(which, component) => self.read_built_in(which, component),
        }
    }

    pub(crate) fn read_built_in(&mut self, which: BuiltIn, component: u32) -> Result<U32<'b>> {
        use BuiltIn::*;
        let mask = |has_lane: fn(&u32, &u32) -> bool| match component {
            0 => self.b.per_lane(|own| {
                (0..SUBGROUP_SIZE).filter(|lane| has_lane(lane, &own)).map(|lane| 1 << lane).sum()
            }),
            _ => self.b.u32(0),
        };
        let in_subgroup = match which {
            DeviceIndex => return Ok(self.b.u32(0)),
            SubgroupSize => return Ok(self.b.u32(SUBGROUP_SIZE)),
            HelperInvocation => {
                self.found.sees_helpers = true;
                return Ok(from_truth(!self.is_real()));
            }
            SubgroupLocalInvocationId => self.b.lane_index(),
            SubgroupEqMask => mask(u32::eq),
            SubgroupGeMask => mask(u32::ge),
            SubgroupGtMask => mask(u32::gt),
            SubgroupLeMask => mask(u32::le),
            SubgroupLtMask => mask(u32::lt),
            _ => {
                require!(
                    is_input(self.module.stage, which),
                    "the input {which:?} is not supported in this stage"
                );
                self.found.built_ins_read.push(which);
                self.found.uses_subgroups |= matches!(which, SubgroupId | NumSubgroups);
                self.note_distance(which, component);
                return Ok(self.inputs.built_in(which, component));
            }
        };
        self.found.uses_subgroups = true;
        Ok(in_subgroup)
    }

    fn note_distance(&mut self, which: BuiltIn, component: u32) {
        let count = match which {
            BuiltIn::ClipDistance => &mut self.found.clip_distances,
            BuiltIn::CullDistance => &mut self.found.cull_distances,
            _ => return,
        };
        *count = (*count).max(component + 1);
    }

    pub(crate) fn interpolate(&mut self, instruction: &Instruction, op: Glsl) -> Result<Words<'b>> {
        let pointer = self.pointer(instruction.id(4)?)?;
        require!(self.module.stage == Stage::Fragment, "only a fragment shader's input can be interpolated");
        let at = match op {
            Glsl::InterpolateAtSample => At::Sample(self.scalar(instruction.id(5)?)?),
            Glsl::InterpolateAtOffset => At::Offset(self.padded(instruction.id(5)?)?.map(U32::as_f32)),
            _ => At::Centroid,
        };
        self.found.uses_interpolation_functions = true;
        self.read_input(pointer, at)
    }

    pub(super) fn note_output(&mut self, global: usize, pointer: Pointer<'b>) -> Result<()> {
        for word in self.reach(global, pointer)? {
            if !self.written_outputs.insert((global, word)) {
                continue;
            }
            match self.module.globals[global].ports[word] {
                Port::Location(place) => self.found.outputs.push(place),
                Port::BuiltIn(which, component) => {
                    require!(
                        is_output(self.module.stage, which),
                        "the output {which:?} is not supported in this stage"
                    );
                    self.found.built_ins_written.push(which);
                    self.note_distance(which, component);
                }
            }
        }
        Ok(())
    }

    /// The present value of some output words, which are named by their variable and their place in it.
    pub(crate) fn read_outputs(&self, is_wanted: impl Fn((usize, usize)) -> bool) -> Vec<(Port, U32<'b>)> {
        let mut outputs = Vec::new();
        for &(global, array) in &self.output_arrays {
            for (word, &port) in self.module.globals[global].ports.iter().enumerate() {
                if is_wanted((global, word)) {
                    let (scalar, own) =
                        (self.module.globals[global].port_scalars[word], array.get(word as u32));
                    outputs.push((
                        port,
                        if scalar.bits < 32 { convert(&[own], scalar, scalar.widened())[0] } else { own },
                    ));
                }
            }
        }
        outputs
    }
}

fn is_input(stage: Stage, which: BuiltIn) -> bool {
    use BuiltIn::*;
    match which {
        ViewIndex => stage != Stage::Compute,
        VertexIndex | InstanceIndex | BaseVertex | BaseInstance | DrawIndex => stage == Stage::Vertex,
        FragCoord | FrontFacing | PointCoord | ClipDistance | CullDistance => stage == Stage::Fragment,
        SampleId | SamplePosition | SampleMask | Layer | ViewportIndex => stage == Stage::Fragment,
        PrimitiveId => !matches!(stage, Stage::Vertex | Stage::Compute),
        InvocationId => matches!(stage, Stage::TessellationControl | Stage::Geometry),
        PatchVertices => matches!(stage, Stage::TessellationControl | Stage::TessellationEvaluation),
        TessCoord | TessLevelOuter | TessLevelInner => stage == Stage::TessellationEvaluation,
        GlobalInvocationId | LocalInvocationId | LocalInvocationIndex => stage == Stage::Compute,
        WorkgroupId | NumWorkgroups | WorkgroupSize | SubgroupId | NumSubgroups => stage == Stage::Compute,
        _ => false,
    }
}

fn is_output(stage: Stage, which: BuiltIn) -> bool {
    use BuiltIn::*;
    match which {
        Position | PointSize | ClipDistance | CullDistance | Layer | ViewportIndex => {
            matches!(stage, Stage::Vertex | Stage::TessellationEvaluation | Stage::Geometry)
        }
        PrimitiveId => stage == Stage::Geometry,
        FragDepth | FragStencilRefEXT | SampleMask => stage == Stage::Fragment,
        _ => false,
    }
}
