//! The routine that averages the four samples of a tile's pixels, while they are still in the cache.

use tickpipe_shader::builder::{Bool, Builder, Lanes, U32, Words};
use tickpipe_shader::ir::Function;

use crate::draw::layout::grid::TILE_PIXELS;
use crate::draw::layout::targets::Planes;
use crate::format;

/// Its argument is a tile's planes. The average replaces sample 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct ResolveKey(pub Planes);

impl ResolveKey {
    pub(in crate::draw) fn build(&self) -> Function {
        let Self(planes) = *self;
        let b = Builder::new("resolve", Lanes::Sixteen);
        b.for_range(0, 4 * TILE_PIXELS as u32, 4 * b.lanes().count(), |offset| {
            let at = |sample: u32| planes.at(b.arguments(), b.u32(sample), offset);
            let samples = [0, 1, 2, 3]
                .map(|sample| planes.word_offsets().map(|word| at(sample).load_lanes(word)).collect());
            b.when(any_differ(&samples), || {
                for (word, average) in planes.word_offsets().zip(self.average(&samples)) {
                    at(0).store_lanes(word, average);
                }
            });
        });
        b.finish()
    }

    fn average<'b>(&self, samples: &[Words<'b>; 4]) -> Words<'b> {
        let format = self.0.format;
        if format.is_unorm8() {
            let words = samples.each_ref().map(|words| words[0]);
            let mean = |[a, b, c, d]: [U32<'b>; 4]| (a + b + c + d + 0x0002_0002).shr16(2);
            let (even, odd) =
                (mean(words.map(|word| word & 0x00ff_00ff)), mean(words.map(|word| word.shr16(8))));
            return Words::from_slice(&[even | odd.shl16(8)]);
        }
        format::pack_mean(format, samples.each_ref().map(|words| format::unpack(format, words)))
    }
}

/// Most blocks lie inside one triangle, and have nothing to average.
fn any_differ<'b>([first, others @ ..]: &[Words<'b>; 4]) -> Bool<'b> {
    let differences =
        others.iter().flat_map(|other| first.iter().zip(other).map(|(&one, &another)| one ^ another));
    differences.fold(first[0].builder().u32(0), |any, bits| any | bits).ne(0).any()
}
