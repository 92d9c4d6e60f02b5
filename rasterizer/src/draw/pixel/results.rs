//! Running a fragment shader in the right lanes, and what it leaves behind.

use tickpipe_shader::builder::{Bool, Builder, U32};
use tickpipe_shader::spirv::{BuiltIn, Info, Outputs};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Color { location: u32, index: u32, component: u32 },
    BuiltIn(BuiltIn),
}

pub(super) struct Results<'b> {
    /// False in lanes that were discarded.
    pub alive: Bool<'b>,
    words: Vec<(Slot, U32<'b>)>,
}

impl<'b> Results<'b> {
    /// `covered` has a bit for each lane that has a fragment.
    pub(super) fn of(
        b: &'b Builder,
        info: &Info,
        covered: U32<'b>,
        shader: impl FnOnce() -> Outputs<'b>,
    ) -> Self {
        // Straight code may run in every lane. But outside the triangle inputs take values that the
        // application never meant, on which a loop might not end.
        if !info.has_loops && !info.uses_subgroups {
            return Self::collect(b, info, &shader());
        }
        let needs_helpers = info.uses_derivatives || info.uses_subgroups;
        let alive = b.variable(b.bool(true));
        let words: Vec<_> = slots(info).map(|slot| (slot, b.variable(b.u32(0)))).collect();
        b.when(Bool::from_ballot(if needs_helpers { whole_quads(covered) } else { covered }), || {
            let results = Self::collect(b, info, &shader());
            alive.set(results.alive);
            for ((_, variable), (_, word)) in words.iter().zip(results.words) {
                variable.set(word);
            }
        });
        Self {
            alive: if info.discards { alive.get() } else { b.bool(true) },
            words: words.iter().map(|(slot, variable)| (*slot, variable.get())).collect(),
        }
    }

    fn collect(b: &'b Builder, info: &Info, outputs: &Outputs<'b>) -> Self {
        let word = |slot| match slot {
            Slot::Color { location, index, component } => outputs.location(location, index, component),
            Slot::BuiltIn(which) => outputs.built_in(which, 0),
        };
        Self {
            alive: outputs.alive,
            words: slots(info).map(|slot| (slot, word(slot).unwrap_or(b.u32(0)))).collect(),
        }
    }

    /// `None` if the shader never writes it.
    pub(super) fn get(&self, wanted: Slot) -> Option<U32<'b>> {
        self.words.iter().find(|(slot, _)| *slot == wanted).map(|&(_, word)| word)
    }
}

fn slots(info: &Info) -> impl Iterator<Item = Slot> {
    let colors = info.outputs.iter().map(|at| Slot::Color {
        location: at.location,
        index: at.index,
        component: at.component,
    });
    let built_ins = [BuiltIn::FragDepth, BuiltIn::SampleMask].into_iter().filter(|&which| info.writes(which));
    colors.chain(built_ins.map(Slot::BuiltIn))
}

/// Sets all four bits of each quad that has one.
fn whole_quads(lanes: U32<'_>) -> U32<'_> {
    let pairs = lanes | (lanes >> 1);
    ((pairs | (pairs >> 2)) & 0x1111) * 0xf
}
