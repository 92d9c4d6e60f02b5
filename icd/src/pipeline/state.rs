//! The state that either a pipeline or a command can set.
//!
//! A `vkCmdSet*` command records one [`StateChange`]. A pipeline is a list of the same changes, less
//! those that it declares dynamic, so binding it is no different from setting its state piece by piece.

use tickpipe_rasterizer::state::{DepthBias, DynamicState};

use crate::vk::{self, StencilFaceFlags as Faces};

#[derive(Clone, Copy)]
pub(crate) enum StateChange {
    Viewport(vk::Viewport),
    Scissor(vk::Rect2D),
    Topology(vk::PrimitiveTopology),
    PrimitiveRestart(bool),
    RasterizerDiscard(bool),
    CullMode(vk::CullModeFlags),
    FrontFace(vk::FrontFace),
    DepthBiasEnable(bool),
    DepthBias(DepthBias),
    DepthTest(bool),
    DepthWrite(bool),
    DepthCompare(vk::CompareOp),
    StencilTest(bool),
    StencilOps(Faces, StencilOps),
    StencilCompareMask(Faces, u32),
    StencilWriteMask(Faces, u32),
    StencilReference(Faces, u32),
    BlendConstants([f32; 4]),
}

#[derive(Clone, Copy)]
pub(crate) struct StencilOps {
    pub(crate) fail_op: vk::StencilOp,
    pub(crate) pass_op: vk::StencilOp,
    pub(crate) depth_fail_op: vk::StencilOp,
    pub(crate) compare_op: vk::CompareOp,
}

impl StateChange {
    pub(crate) fn apply(self, state: &mut DynamicState) {
        match self {
            Self::Viewport(viewport) => state.viewport = viewport,
            Self::Scissor(scissor) => state.scissor = scissor,
            Self::Topology(topology) => state.topology = topology,
            Self::PrimitiveRestart(enable) => state.primitive_restart = enable,
            Self::RasterizerDiscard(enable) => state.rasterizer_discard = enable,
            Self::CullMode(mode) => state.cull_mode = mode,
            Self::FrontFace(face) => state.front_face = face,
            Self::DepthBiasEnable(enable) => state.depth_bias_enable = enable,
            Self::DepthBias(bias) => state.depth_bias = bias,
            Self::DepthTest(enable) => state.depth_test = enable,
            Self::DepthWrite(enable) => state.depth_write = enable,
            Self::DepthCompare(op) => state.depth_compare = op,
            Self::StencilTest(enable) => state.stencil_test = enable,
            Self::StencilOps(faces, StencilOps { fail_op, pass_op, depth_fail_op, compare_op }) => {
                for_faces(state, faces, |face| {
                    *face = vk::StencilOpState { fail_op, pass_op, depth_fail_op, compare_op, ..*face };
                });
            }
            Self::StencilCompareMask(faces, mask) => for_faces(state, faces, |face| face.compare_mask = mask),
            Self::StencilWriteMask(faces, mask) => for_faces(state, faces, |face| face.write_mask = mask),
            Self::StencilReference(faces, value) => for_faces(state, faces, |face| face.reference = value),
            Self::BlendConstants(constants) => state.blend_constants = constants,
        }
    }

    /// The name under which a pipeline declares this state dynamic.
    pub(super) fn name(self) -> vk::DynamicState {
        use vk::DynamicState as Name;
        match self {
            Self::Viewport(_) => Name::VIEWPORT,
            Self::Scissor(_) => Name::SCISSOR,
            Self::Topology(_) => Name::PRIMITIVE_TOPOLOGY,
            Self::PrimitiveRestart(_) => Name::PRIMITIVE_RESTART_ENABLE,
            Self::RasterizerDiscard(_) => Name::RASTERIZER_DISCARD_ENABLE,
            Self::CullMode(_) => Name::CULL_MODE,
            Self::FrontFace(_) => Name::FRONT_FACE,
            Self::DepthBiasEnable(_) => Name::DEPTH_BIAS_ENABLE,
            Self::DepthBias(_) => Name::DEPTH_BIAS,
            Self::DepthTest(_) => Name::DEPTH_TEST_ENABLE,
            Self::DepthWrite(_) => Name::DEPTH_WRITE_ENABLE,
            Self::DepthCompare(_) => Name::DEPTH_COMPARE_OP,
            Self::StencilTest(_) => Name::STENCIL_TEST_ENABLE,
            Self::StencilOps(..) => Name::STENCIL_OP,
            Self::StencilCompareMask(..) => Name::STENCIL_COMPARE_MASK,
            Self::StencilWriteMask(..) => Name::STENCIL_WRITE_MASK,
            Self::StencilReference(..) => Name::STENCIL_REFERENCE,
            Self::BlendConstants(_) => Name::BLEND_CONSTANTS,
        }
    }
}

fn for_faces(state: &mut DynamicState, faces: Faces, change: impl Fn(&mut vk::StencilOpState)) {
    for (face, flag) in state.stencil.iter_mut().zip([Faces::FRONT, Faces::BACK]) {
        if faces.contains(flag) {
            change(face);
        }
    }
}
