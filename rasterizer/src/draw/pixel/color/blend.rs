//! Blending. The equations are written once, over two kinds of arithmetic: floats for any format, and packed
//! bytes for the common formats of four 8-bit channels, at half the instructions.

use std::mem::offset_of;

use smallvec::smallvec;
use tickpipe_shader::builder::{F32, U32, Words};
use vulkanalia_sys::{BlendFactor, BlendOp, PipelineColorBlendAttachmentState};

use super::channels::{Bytes, Channels, Floats, Term};
use crate::draw::pixel::Arguments;
use crate::draw::pixel::constants::Constants;
use crate::fields::pointer;
use crate::format;
use crate::format::{Format, Numeric};

/// Each pair is for colour, then for alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct Blend {
    source: [BlendFactor; 2],
    destination: [BlendFactor; 2],
    operation: [BlendOp; 2],
}

/// The shader's colour, and its second colour for dual-source blending.
pub(in crate::draw) struct Sources<'b> {
    pub first: [U32<'b>; 4],
    pub second: [U32<'b>; 4],
}

/// The colours that a factor may draw on.
struct Operands<C> {
    source: C,
    second: C,
    destination: C,
    constant: C,
}

impl Blend {
    pub(in crate::draw) fn new(state: &PipelineColorBlendAttachmentState) -> Self {
        Self {
            source: [state.src_color_blend_factor, state.src_alpha_blend_factor],
            destination: [state.dst_color_blend_factor, state.dst_alpha_blend_factor],
            operation: [state.color_blend_op, state.alpha_blend_op],
        }
    }

    /// Gives the packed result of blending into the packed words `old`.
    pub(in crate::draw) fn apply<'b>(
        self,
        format: Format,
        sources: &Sources<'b>,
        old: &[U32<'b>],
    ) -> Words<'b> {
        let constants = pointer!(old[0].builder().arguments(), Arguments, constants);
        let constant =
            [0, 4, 8, 12].map(|channel| constants.read(offset_of!(Constants, blend) as u32 + channel));
        let alpha_is_last = format.channel(3).is_some_and(|alpha| alpha.offset == 24);
        if format.is_unorm8() && alpha_is_last {
            let bytes = |color| Bytes(format::pack(format, color)[0]);
            let (source, second, constant) = (bytes(sources.first), bytes(sources.second), bytes(constant));
            return smallvec![
                self.evaluate(&Operands { source, second, destination: Bytes(old[0]), constant }).0
            ];
        }

        let floats = |color: [U32<'b>; 4]| Floats(in_range(format, color));
        let destination = Floats(format::unpack(format, old).map(U32::as_f32));
        let (source, second, constant) = (floats(sources.first), floats(sources.second), floats(constant));
        format::pack(
            format,
            self.evaluate(&Operands { source, second, destination, constant }).0.map(F32::bits),
        )
    }

    fn evaluate<C: Channels>(self, operands: &Operands<C>) -> C {
        let source = operands.term(operands.source, self.source);
        let destination = operands.term(operands.destination, self.destination);
        let combine = |operation: BlendOp| match operation {
            BlendOp::SUBTRACT => C::subtract(source, destination),
            BlendOp::REVERSE_SUBTRACT => C::subtract(destination, source),
            BlendOp::MIN => operands.source.min(operands.destination),
            BlendOp::MAX => operands.source.max(operands.destination),
            _ => C::add(source, destination),
        };
        let [color, alpha] = self.operation;
        if color == alpha { combine(color) } else { combine(color).with_alpha_of(combine(alpha)) }
    }
}

/// A colour is clamped to the range of a normalised format before it is blended.
pub(in crate::draw) fn in_range(format: Format, color: [U32<'_>; 4]) -> [F32<'_>; 4] {
    color.map(|channel| match format.numeric() {
        Numeric::Unorm | Numeric::Srgb => channel.as_f32().max(0.0).min(1.0),
        Numeric::Snorm => channel.as_f32().max(-1.0).min(1.0),
        _ => channel.as_f32(),
    })
}

impl<C: Channels> Operands<C> {
    fn term(&self, value: C, [color, alpha]: [BlendFactor; 2]) -> Term<C> {
        let alpha = if alpha == BlendFactor::SRC_ALPHA_SATURATE { BlendFactor::ONE } else { alpha };
        match (color, alpha) {
            (BlendFactor::ZERO, BlendFactor::ZERO) => Term::Whole(value.zero()),
            (BlendFactor::ONE, BlendFactor::ONE) => Term::Whole(value),
            _ if color == alpha => Term::Scaled(value, self.factor(color)),
            _ => Term::Scaled(value, self.factor(color).with_alpha_of(self.factor(alpha))),
        }
    }

    fn factor(&self, factor: BlendFactor) -> C {
        let Self { source, second, destination, constant } = *self;
        match factor {
            BlendFactor::ONE => source.zero().one_minus(),
            BlendFactor::SRC_COLOR => source,
            BlendFactor::ONE_MINUS_SRC_COLOR => source.one_minus(),
            BlendFactor::DST_COLOR => destination,
            BlendFactor::ONE_MINUS_DST_COLOR => destination.one_minus(),
            BlendFactor::SRC_ALPHA => source.alpha_everywhere(),
            BlendFactor::ONE_MINUS_SRC_ALPHA => source.alpha_everywhere().one_minus(),
            BlendFactor::DST_ALPHA => destination.alpha_everywhere(),
            BlendFactor::ONE_MINUS_DST_ALPHA => destination.alpha_everywhere().one_minus(),
            BlendFactor::CONSTANT_COLOR => constant,
            BlendFactor::ONE_MINUS_CONSTANT_COLOR => constant.one_minus(),
            BlendFactor::CONSTANT_ALPHA => constant.alpha_everywhere(),
            BlendFactor::ONE_MINUS_CONSTANT_ALPHA => constant.alpha_everywhere().one_minus(),
            BlendFactor::SRC_ALPHA_SATURATE => source.min(destination.one_minus()).alpha_everywhere(),
            BlendFactor::SRC1_COLOR => second,
            BlendFactor::ONE_MINUS_SRC1_COLOR => second.one_minus(),
            BlendFactor::SRC1_ALPHA => second.alpha_everywhere(),
            BlendFactor::ONE_MINUS_SRC1_ALPHA => second.alpha_everywhere().one_minus(),
            _ => source.zero(),
        }
    }
}
