//! What a fragment shader leaves behind.

use tickpipe_shader::builder::{Bool, Builder, F32, U32};
use tickpipe_shader::spirv::{BuiltIn, Info, Outputs};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::draw) enum Slot {
    Color { location: u32, index: u32, component: u32 },
    BuiltIn(BuiltIn),
}

pub(in crate::draw) struct Results<'b> {
    /// False in lanes that were discarded.
    pub alive: Bool<'b>,
    words: Vec<(Slot, U32<'b>)>,
}

impl<'b> Results<'b> {
    pub(in crate::draw) fn of(b: &'b Builder, info: &Info, outputs: &Outputs<'b>) -> Self {
        let word = |slot| match slot {
            Slot::Color { location, index, component } => outputs.location(location, index, component),
            Slot::BuiltIn(which) => outputs.built_in(which, 0),
        };
        Self {
            alive: outputs.alive,
            words: slots(info).map(|slot| (slot, word(slot).unwrap_or(b.u32(0)))).collect(),
        }
    }

    pub(in crate::draw) fn scale_first_alpha(&mut self, factor: F32<'b>) {
        let alpha = Slot::Color { location: 0, index: 0, component: 3 };
        for (_, word) in self.words.iter_mut().filter(|(slot, _)| *slot == alpha) {
            *word = (word.as_f32() * factor).bits();
        }
    }

    /// `None` if the shader never writes it.
    pub(in crate::draw) fn get(&self, wanted: Slot) -> Option<U32<'b>> {
        self.words.iter().find(|(slot, _)| *slot == wanted).map(|&(_, word)| word)
    }
}

fn slots(info: &Info) -> impl Iterator<Item = Slot> {
    let colors = info.outputs.iter().map(|at| Slot::Color {
        location: at.location,
        index: at.index,
        component: at.component,
    });
    let built_ins = [BuiltIn::FragDepth, BuiltIn::FragStencilRefEXT, BuiltIn::SampleMask]
        .into_iter()
        .filter(|&which| info.writes(which));
    colors.chain(built_ins.map(Slot::BuiltIn))
}
