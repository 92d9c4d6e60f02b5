//! Variables outside functions, and the locations and built-ins of those that are inputs or outputs.

use spirv::{BuiltIn, Decoration, StorageClass};

use super::decorations::Decorations;
use super::{Kind, Module};
use crate::spirv::budget::Budget;
use crate::spirv::error::{Result, error, refuse, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::interface::Port;
use crate::spirv::limits::{MAX_DISTANCES, MAX_LOCATIONS};
use crate::spirv::{Binding, Component, Interpolation, Sampling};

pub(crate) struct Global {
    pub id: Id,
    pub pointer_type: Id,
    pub class: StorageClass,
    pub initializer: Option<Id>,
    /// For an input or output, where each word comes from or goes.
    pub ports: Vec<Port>,
    pub place: usize,
}

impl Module {
    pub(super) fn read_global(&mut self, instruction: &Instruction, budget: &Budget) -> Result<()> {
        let (pointer_type, id) = (instruction.id(0)?, instruction.id(1)?);
        let class = instruction.choice(2, StorageClass::from_u32)?;
        let ty = self.pointee(pointer_type)?;
        let mut ports = Ports { module: self, budget, found: Vec::new(), is_invariant: false };
        if matches!(class, StorageClass::Input | StorageClass::Output) {
            if self.entry.interface.binary_search(&id).is_err() {
                return Ok(());
            }
            ports.add_decorated(ty, self.decorations.of(id), Component::default())?;
        }
        let Ports { found: ports, is_invariant, .. } = ports;
        self.has_invariant_output |= is_invariant && class == StorageClass::Output;
        let initializer = instruction.id(3).ok();
        self.globals.push(Global { id, pointer_type, class, initializer, ports, place: instruction.place });
        Ok(())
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

/// Walks the type of an input or output. Each step takes the place of a value and returns the next location.
struct Ports<'m> {
    module: &'m Module,
    budget: &'m Budget,
    found: Vec<Port>,
    is_invariant: bool,
}

impl Ports<'_> {
    fn add_decorated(&mut self, ty: Id, decorations: &Decorations, outer: Component) -> Result<u32> {
        self.budget.charge(1)?;
        self.is_invariant |= decorations.has(Decoration::Invariant);
        if let Some(number) = decorations.get(Decoration::BuiltIn) {
            let which = BuiltIn::from_u32(number).ok_or_else(|| error!("built-in {number} is unknown"))?;
            let words = self.module.ty(ty)?.words;
            require!(
                words <= most_words(which),
                "the built-in {which:?} has at most {} components",
                most_words(which)
            );
            self.found.extend((0..words).map(|component| Port::BuiltIn(which, component)));
            return Ok(outer.location);
        }
        let has = |decoration| decorations.has(decoration);
        let place = Component {
            location: decorations.get(Decoration::Location).unwrap_or(outer.location),
            component: decorations.get(Decoration::Component).unwrap_or(outer.component),
            index: decorations.get(Decoration::Index).unwrap_or(outer.index),
            interpolation: match (has(Decoration::Flat), has(Decoration::NoPerspective)) {
                (true, _) => Interpolation::Flat,
                (_, true) => Interpolation::NoPerspective,
                _ => outer.interpolation,
            },
            sampling: match (has(Decoration::Sample), has(Decoration::Centroid)) {
                (true, _) => Sampling::Sample,
                (_, true) => Sampling::Centroid,
                _ => outer.sampling,
            },
        };
        self.add(ty, place)
    }

    fn add(&mut self, id: Id, mut place: Component) -> Result<u32> {
        let module = self.module;
        let ty = module.ty(id)?;
        match ty.kind {
            _ if ty.words == 0 => {}
            Kind::Scalar { .. } | Kind::Vector { .. } | Kind::Pointer { .. } => {
                require!(
                    place.location < MAX_LOCATIONS,
                    "location {} is past the limit of {MAX_LOCATIONS}",
                    place.location
                );
                let end = place.component.saturating_add(ty.words);
                require!(
                    end <= 4 && place.index <= 1,
                    "the variable does not fit location {}",
                    place.location
                );
                self.budget.charge(ty.words)?;
                self.found.extend(
                    (place.component..end).map(|component| Port::Location(Component { component, ..place })),
                );
                place.location += 1;
            }
            Kind::Matrix { column: element, columns: length, .. } | Kind::Array { element, length, .. } => {
                for _ in 0..length {
                    place.location = self.add(element, place)?;
                }
            }
            Kind::Struct(ref members) => {
                for (index, member) in (0..).zip(members) {
                    place.location =
                        self.add_decorated(member.ty, module.decorations.of_member(id, index), place)?;
                }
            }
            _ => refuse!("{id} cannot be an input or output"),
        }
        Ok(place.location)
    }
}

fn most_words(which: BuiltIn) -> u32 {
    use BuiltIn::*;
    match which {
        ClipDistance | CullDistance => MAX_DISTANCES,
        Position | FragCoord | SubgroupEqMask | SubgroupGeMask | SubgroupGtMask | SubgroupLeMask
        | SubgroupLtMask => 4,
        NumWorkgroups | WorkgroupSize | WorkgroupId | LocalInvocationId | GlobalInvocationId => 3,
        PointCoord | SamplePosition => 2,
        _ => 1,
    }
}
