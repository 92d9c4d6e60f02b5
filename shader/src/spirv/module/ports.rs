//! The location or built-in that each word of an input or output variable belongs to.

use spirv::{BuiltIn, Decoration};

use super::decorations::Decorations;
use super::{Kind, Module};
use crate::spirv::budget::Budget;
use crate::spirv::error::{Result, error, refuse, require};
use crate::spirv::instruction::Id;
use crate::spirv::interface::Port;
use crate::spirv::limits::{MAX_DISTANCES, MAX_LOCATIONS};
use crate::spirv::operations::Declarations;
use crate::spirv::scalar::Scalar;
use crate::spirv::{Component, Interpolation, Sampling};

#[derive(Default)]
pub(super) struct Ports {
    pub list: Vec<Port>,
    pub scalars: Vec<Scalar>,
    pub is_invariant: bool,
}

impl Ports {
    /// The parts that remain wait on a stack of their own, last first, since the host's may be small.
    pub(super) fn of(module: &Module, whole: Id, decorations: &Decorations, budget: &Budget) -> Result<Self> {
        let (mut ports, mut location) = (Self::default(), 0);
        let undecorated = Decorations::default();
        let mut waiting = vec![(whole, decorations, Component::default())];
        while let Some((id, decorations, outer)) = waiting.pop() {
            let ty = module.ty(id)?;
            ports.is_invariant |= decorations.has(Decoration::Invariant);
            if let Some(number) = decorations.get(Decoration::BuiltIn) {
                budget.charge(ty.words)?;
                ports.add_built_in(number, ty.words)?;
                continue;
            }
            let place = decorated(Component { location, ..outer }, decorations);
            location = place.location;
            match ty.kind {
                _ if ty.words == 0 => {}
                Kind::Scalar(_) | Kind::Vector { .. } | Kind::Pointer { .. } => {
                    budget.charge(ty.words)?;
                    location += ports.add_location(place, ty.words, module.scalar_of(id)?)?;
                }
                Kind::Matrix { column: element, columns: length, .. }
                | Kind::Array { element, length, .. } => {
                    budget.charge(length)?;
                    waiting.extend((0..length).map(|_| (element, &undecorated, place)));
                }
                Kind::Struct(ref members) => {
                    budget.charge(members.len())?;
                    for (index, member) in members.iter().enumerate().rev() {
                        waiting.push((member.ty, module.decorations.of_member(id, index as u32), place));
                    }
                }
                _ => refuse!("{id} cannot be an input or output"),
            }
        }
        Ok(ports)
    }

    fn add_built_in(&mut self, number: u32, words: u32) -> Result<()> {
        let which = BuiltIn::from_u32(number).ok_or_else(|| error!("built-in {number} is unknown"))?;
        let most = most_words(which);
        require!(words <= most, "the built-in {which:?} has at most {most} components");
        self.list.extend((0..words).map(|component| Port::BuiltIn(which, component)));
        self.scalars.resize(self.list.len(), Scalar::WORD);
        Ok(())
    }

    /// Tells how many locations it takes: two, for more than two 64-bit numbers.
    fn add_location(&mut self, place: Component, words: u32, scalar: Scalar) -> Result<u32> {
        let (first, end) = (place.location, place.component.saturating_add(words));
        require!(end <= words.max(4) && place.index <= 1, "the variable does not fit location {first}");
        let last = first.saturating_add((end - 1) / 4);
        require!(last < MAX_LOCATIONS, "location {last} is past the limit of {MAX_LOCATIONS}");
        let port = |word: u32| {
            Port::Location(Component { location: first + word / 4, component: word % 4, ..place })
        };
        self.list.extend((place.component..end).map(port));
        self.scalars.resize(self.list.len(), scalar);
        Ok(last + 1 - first)
    }
}

/// What its own decorations do not say, a part takes from the value around it.
fn decorated(outer: Component, decorations: &Decorations) -> Component {
    let has = |decoration| decorations.has(decoration);
    Component {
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
    }
}

fn most_words(which: BuiltIn) -> u32 {
    use BuiltIn::*;
    match which {
        ClipDistance | CullDistance => MAX_DISTANCES,
        Position | FragCoord | SubgroupEqMask | SubgroupGeMask | SubgroupGtMask | SubgroupLeMask
        | SubgroupLtMask | TessLevelOuter => 4,
        NumWorkgroups | WorkgroupSize | WorkgroupId | LocalInvocationId | GlobalInvocationId | TessCoord => 3,
        PointCoord | SamplePosition | TessLevelInner => 2,
        _ => 1,
    }
}
