//! The routine that averages the samples of a tile's pixels, while they are still in the cache.

use tickpipe_shader::builder::{Bool, Builder, Lanes, U32, Words};
use tickpipe_shader::ir::Function;

use crate::draw::layout::grid::TILE_PIXELS;
use crate::draw::layout::quads::Spot;
use crate::draw::layout::targets::Planes;
use crate::format;

/// Its argument is a tile's planes. The average replaces sample 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct ResolveKey {
    pub planes: Planes,
    pub samples: u32,
}

impl ResolveKey {
    pub(in crate::draw) fn build(&self) -> Function {
        let planes = self.planes;
        let b = Builder::new("resolve", Lanes::Sixteen);
        b.for_range(0, 4 * TILE_PIXELS as u32, 4 * b.lanes().count(), |offset| {
            let at = |sample: u32| planes.at(b.arguments(), b.u32(sample), Spot::Same(offset));
            let samples: Vec<Words> = (0..self.samples)
                .map(|sample| planes.word_offsets().map(|word| at(sample).load_lanes(word)).collect())
                .collect();
            b.when(any_differ(&samples), || {
                for (word, average) in planes.word_offsets().zip(self.average(&samples)) {
                    at(0).store_lanes(word, average);
                }
            });
        });
        b.finish()
    }

    fn average<'b>(&self, samples: &[Words<'b>]) -> Words<'b> {
        let format = self.planes.format;
        if format.is_unorm8() {
            let half = samples[0][0].builder().u32(self.samples / 2 * 0x0001_0001);
            let mean = |bytes: fn(U32<'b>) -> U32<'b>| {
                samples.iter().fold(half, |sum, words| sum + bytes(words[0])).shr16(self.samples.ilog2())
            };
            let (even, odd) = (mean(|word| word & 0x00ff_00ff), mean(|word| word.shr16(8)));
            return Words::from_slice(&[even | odd.shl16(8)]);
        }
        format::pack_mean(
            format,
            &samples.iter().map(|words| format::unpack(format, words)).collect::<Vec<_>>(),
        )
    }
}

/// Most blocks lie inside one triangle, and have nothing to average.
fn any_differ<'b>(samples: &[Words<'b>]) -> Bool<'b> {
    let (first, others) = (&samples[0], &samples[1..]);
    let differences =
        others.iter().flat_map(|other| first.iter().zip(other).map(|(&one, &another)| one ^ another));
    differences.fold(first[0].builder().u32(0), |any, bits| any | bits).ne(0).any()
}
