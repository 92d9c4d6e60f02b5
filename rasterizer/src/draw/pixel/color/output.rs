//! Writing a shader's colours to one attachment.

use tickpipe_shader::builder::{Bool, Builder, F32, U32, Words};
use vulkanalia_sys as vk;

use super::advanced;
use super::blend::{Blend, Sources, in_range};
use super::results::{Results, Slot};
use crate::draw::layout::quads::Spot;
use crate::draw::layout::targets::Planes;
use crate::draw::pixel::Arguments;
use crate::fields::pointer;
use crate::format;
use crate::format::Numeric;
use crate::state::{AdvancedBlend, ColorTarget};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Combination {
    Replace,
    Blend(Blend),
    Advanced(vk::BlendOp, AdvancedBlend),
    Logic(vk::LogicOp),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct ColorOutput {
    location: u32,
    planes: Planes,
    combination: Combination,
    /// The bits of each word that the write mask protects.
    kept_bits: [u32; 4],
}

/// An output with the shader's values for it, which all samples share.
pub(in crate::draw) struct Color<'b> {
    output: ColorOutput,
    sources: Sources<'b>,
}

impl ColorOutput {
    /// `None` if the write mask leaves nothing to write.
    pub(in crate::draw) fn new(
        location: u32,
        planes: Planes,
        ColorTarget { blend: state, advanced, .. }: &ColorTarget,
        logic_op: Option<vk::LogicOp>,
    ) -> Option<Self> {
        let format = planes.format;
        let is_written = |channel: usize| state.color_write_mask.bits() & (1 << channel) != 0;
        (0..4).find(|&channel| is_written(channel) && format.channel(channel).is_some())?;
        let mut kept_bits = [0; 4];
        for channel in
            (0..4).filter(|&channel| !is_written(channel)).filter_map(|index| format.channel(index))
        {
            kept_bits[channel.word()] |= channel.mask() << channel.shift();
        }
        let combination = match logic_op {
            Some(_) if matches!(format.numeric(), Numeric::Float | Numeric::Srgb) => Combination::Replace,
            Some(operation) => Combination::Logic(operation),
            None if state.blend_enable == vk::FALSE || format.is_integer() => Combination::Replace,
            None if advanced::has(state.color_blend_op) => {
                Combination::Advanced(state.color_blend_op, *advanced)
            }
            None => Combination::Blend(Blend::new(state)),
        };
        Some(Self { location, planes, combination, kept_bits })
    }

    /// Whether what it writes owes nothing to what was there.
    pub(in crate::draw) fn overwrites(&self) -> bool {
        self.combination == Combination::Replace && self.kept_bits == [0; 4]
    }

    pub(in crate::draw) fn prepare<'b>(
        self,
        b: &'b Builder,
        results: &Results<'b>,
        alpha_to_one: bool,
    ) -> Color<'b> {
        let is_integer = self.planes.format.is_integer();
        let one = if is_integer { b.u32(1) } else { b.f32(1.0).bits() };
        let color = |index: u32| {
            let written =
                |component: u32| results.get(Slot::Color { location: self.location, index, component });
            let alpha = written(3).filter(|_| !alpha_to_one || is_integer).unwrap_or(one);
            let [red, green, blue] = [0, 1, 2].map(|component| written(component).unwrap_or(b.u32(0)));
            [red, green, blue, alpha]
        };
        Color { output: self, sources: Sources { first: color(0), second: color(1) } }
    }
}

impl<'b> Color<'b> {
    pub(in crate::draw) fn write(&self, spot: Spot<'b>, sample: U32<'b>, lanes: Bool<'b>) {
        let ColorOutput { planes, combination, kept_bits, .. } = self.output;
        let stored = planes.at(pointer!(spot.builder().arguments(), Arguments, planes), sample, spot);
        let old: Words<'b> = planes.word_offsets().map(|word| stored.load_lanes(word)).collect();
        let packed = || format::pack(planes.format, self.sources.first);
        let new = match combination {
            Combination::Replace => packed(),
            Combination::Blend(blend) => blend.apply(planes.format, &self.sources, &old),
            Combination::Advanced(operation, options) => {
                let source = in_range(planes.format, self.sources.first);
                let destination = format::unpack(planes.format, &old).map(U32::as_f32);
                let fixed_point =
                    planes.format.channel(0).filter(|_| planes.format.numeric() == Numeric::Unorm);
                let old_error = fixed_point.map_or(0.0, |channel| 0.5 / channel.mask() as f32);
                format::pack(
                    planes.format,
                    advanced::blend(operation, options, source, destination, old_error).map(F32::bits),
                )
            }
            Combination::Logic(operation) => {
                packed().into_iter().zip(&old).map(|(source, &old)| logic(operation, source, old)).collect()
            }
        };
        for (word, place) in planes.word_offsets().enumerate() {
            let merged = (new[word] & !kept_bits[word]) | (old[word] & kept_bits[word]);
            stored.store_lanes(place, lanes.select(merged, old[word]));
        }
    }
}

/// The number of a logic operation is its truth table.
fn logic<'b>(operation: vk::LogicOp, source: U32<'b>, old: U32<'b>) -> U32<'b> {
    let cases = [source & old, source & !old, !source & old, !source & !old];
    let wanted = cases.into_iter().enumerate().filter(|(case, _)| operation.as_raw() & (1 << case) != 0);
    wanted.fold(source.builder().u32(0), |result, (_, bits)| result | bits)
}
