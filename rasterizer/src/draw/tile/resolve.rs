//! The routine that averages the four samples of a tile's pixels, while they are still in the cache.

use tickpipe_shader::builder::{Bool, Builder, F32, Lanes, U32, Words};
use tickpipe_shader::ir::Function;

use super::targets::Planes;
use crate::draw::grid::TILE_PIXELS;
use crate::format::{self, Numeric};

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
        let is_byte = |channel: usize| format.channel(channel).is_none_or(|channel| channel.bits == 8);
        if format.numeric() == Numeric::Unorm && (0..4).all(is_byte) {
            let words = samples.each_ref().map(|words| words[0]);
            let mean = |[a, b, c, d]: [U32<'b>; 4]| (a + b + c + d + 0x0002_0002).shr16(2);
            let (even, odd) =
                (mean(words.map(|word| word & 0x00ff_00ff)), mean(words.map(|word| word.shr16(8))));
            return Words::from_slice(&[even | odd.shl16(8)]);
        }
        let colors = samples.each_ref().map(|words| format::unpack(format, words).map(U32::as_f32));
        let mean = |channel: usize| {
            let [a, b, c, d] = colors.map(|color| color[channel] * 0.25);
            (a + b) + (c + d)
        };
        format::pack(format, [0, 1, 2, 3].map(mean).map(F32::bits))
    }
}

/// Most blocks lie inside one triangle, and have nothing to average.
fn any_differ<'b>([first, others @ ..]: &[Words<'b>; 4]) -> Bool<'b> {
    let differences =
        others.iter().flat_map(|other| first.iter().zip(other).map(|(&one, &another)| one ^ another));
    differences.fold(first[0].builder().u32(0), |any, bits| any | bits).ne(0).any()
}
