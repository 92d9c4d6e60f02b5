//! Variables outside functions.

use spirv::{BuiltIn, Decoration, StorageClass};

use super::ports::Ports;
use super::{Kind, Module};
use crate::spirv::budget::Budget;
use crate::spirv::error::Result;
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::interface::Port;
use crate::spirv::operations::Declarations;
use crate::spirv::scalar::Scalar;
use crate::spirv::{Binding, Stage};

pub(crate) struct Global {
    pub id: Id,
    pub pointer_type: Id,
    pub class: StorageClass,
    pub initializer: Option<Id>,
    /// For an input or output, where each word comes from or goes.
    pub ports: Vec<Port>,
    /// For each of those, the type of the number that the word belongs to.
    pub port_scalars: Vec<Scalar>,
    /// If it is an array with an element for each vertex, its length. The ports are then those of one element.
    pub vertices: Option<u32>,
    pub place: usize,
}

impl Module {
    pub(super) fn read_global(&mut self, instruction: &Instruction, budget: &Budget) -> Result<()> {
        let (pointer_type, id) = (instruction.id(0)?, instruction.id(1)?);
        let class = instruction.choice(2, StorageClass::from_u32)?;
        let ty = self.pointee(pointer_type)?;
        let (mut ports, mut vertices) = (Ports::default(), None);
        if matches!(class, StorageClass::Input | StorageClass::Output) {
            if self.entry.interface.binary_search(&id).is_err() {
                return Ok(());
            }
            let mut of_one_vertex = ty;
            if let Kind::Array { element, length, .. } = self.ty(ty)?.kind
                && self.is_per_vertex(id, class, ty)?
            {
                (of_one_vertex, vertices) = (element, Some(length));
            }
            ports = Ports::of(self, of_one_vertex, self.decorations.of(id), budget)?;
        }
        self.has_shared_blocks |= class == StorageClass::Workgroup
            && self.decorations.of(ty).has(Decoration::Block)
            && self.entry.interface.binary_search(&id).is_ok();
        let Ports { list: ports, scalars: port_scalars, is_invariant } = ports;
        self.has_invariant_output |= is_invariant && class == StorageClass::Output;
        let initializer = instruction.id(3).ok();
        self.globals.push(Global {
            id,
            pointer_type,
            class,
            initializer,
            ports,
            port_scalars,
            vertices,
            place: instruction.place,
        });
        Ok(())
    }

    /// Whether the outermost array of an input or output counts vertices.
    fn is_per_vertex(&self, variable: Id, class: StorageClass, ty: Id) -> Result<bool> {
        let sees_vertices = match self.stage {
            Stage::TessellationControl => true,
            Stage::TessellationEvaluation | Stage::Geometry => class == StorageClass::Input,
            Stage::Vertex | Stage::Fragment | Stage::Compute => false,
        };
        let (own, first_member) =
            (self.decorations.of(variable), self.decorations.of_member(self.innermost(ty)?, 0));
        let built_in = own.get(Decoration::BuiltIn).and_then(BuiltIn::from_u32);
        let is_per_patch = own.has(Decoration::Patch)
            || first_member.has(Decoration::Patch)
            || matches!(built_in, Some(BuiltIn::TessLevelOuter | BuiltIn::TessLevelInner));
        Ok(sees_vertices && !is_per_patch)
    }

    pub(crate) fn binding_of(&self, variable: Id) -> Option<Binding> {
        let decorations = self.decorations.of(variable);
        Some(Binding {
            set: decorations.get(Decoration::DescriptorSet)?,
            binding: decorations.get(Decoration::Binding)?,
        })
    }

    /// Whether a buffer stays as it is while the shader runs, so that its loads may be merged and hoisted.
    pub(crate) fn is_read_only(&self, global: &Global, budget: &Budget) -> Result<bool> {
        let mut block = self.pointee(global.pointer_type)?;
        if let Kind::Array { element, .. } = self.ty(block)?.kind {
            block = element;
        }
        if global.class == StorageClass::Uniform && !self.decorations.of(block).has(Decoration::BufferBlock) {
            return Ok(true);
        }
        let Kind::Struct(members) = &self.ty(block)?.kind else { return Ok(false) };
        budget.charge(members.len())?;
        let own = self.decorations.of(global.id);
        Ok((0..members.len() as u32).all(|index| {
            let has =
                |decoration| own.has(decoration) || self.decorations.of_member(block, index).has(decoration);
            has(Decoration::NonWritable)
                && ![Decoration::Aliased, Decoration::Volatile, Decoration::Coherent].into_iter().any(has)
        }))
    }
}
