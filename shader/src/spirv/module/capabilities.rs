//! What a module may ask of the device.

use spirv::Capability;

use super::Module;
use crate::spirv::error::{Result, refuse};
use crate::spirv::instruction::Instruction;

impl Module {
    pub(super) fn read_capability(&mut self, instruction: &Instruction) -> Result<()> {
        use Capability::*;
        match instruction.choice(0, Capability::from_u32)? {
            Matrix | Shader | UniformDecoration | ClipDistance | CullDistance | DrawParameters
            | MultiView | DeviceGroup => {}
            Geometry | GeometryPointSize | Tessellation | TessellationPointSize => {}
            TransformFeedback | GeometryStreams => {}
            MultiViewport | ShaderLayer | ShaderViewportIndex | ShaderViewportIndexLayerEXT => {}
            SampleRateShading | InterpolationFunction | DerivativeControl | DemoteToHelperInvocation => {}
            Sampled1D | Image1D | SampledBuffer | ImageBuffer | SampledCubeArray | ImageCubeArray => {}
            InputAttachment | ImageQuery | ImageGatherExtended | StorageImageMultisample | ImageMSArray => {}
            StorageImageExtendedFormats | StorageImageReadWithoutFormat | StorageImageWriteWithoutFormat => {}
            UniformBufferArrayDynamicIndexing | SampledImageArrayDynamicIndexing => {}
            StorageBufferArrayDynamicIndexing | StorageImageArrayDynamicIndexing => {}
            InputAttachmentArrayDynamicIndexing | RuntimeDescriptorArray => {}
            UniformTexelBufferArrayDynamicIndexing | StorageTexelBufferArrayDynamicIndexing => {}
            GroupNonUniform | GroupNonUniformVote | GroupNonUniformArithmetic | GroupNonUniformBallot => {}
            GroupNonUniformShuffle
            | GroupNonUniformShuffleRelative
            | GroupNonUniformClustered
            | GroupNonUniformQuad => {}
            VulkanMemoryModel | VulkanMemoryModelDeviceScope | PhysicalStorageBufferAddresses => {}
            DotProduct | DotProductInputAll | DotProductInput4x8Bit | DotProductInput4x8BitPacked => {}
            Int8 | Int16 | Int64 | Float16 | Float64 | VariablePointers | VariablePointersStorageBuffer => {}
            StorageBuffer8BitAccess | UniformAndStorageBuffer8BitAccess | StoragePushConstant8 => {}
            StorageBuffer16BitAccess | UniformAndStorageBuffer16BitAccess | StoragePushConstant16 => {}
            StorageInputOutput16 | WorkgroupMemoryExplicitLayoutKHR => {}
            WorkgroupMemoryExplicitLayout8BitAccessKHR | WorkgroupMemoryExplicitLayout16BitAccessKHR => {}
            Int64Atomics | AtomicFloat32AddEXT | AtomicFloat64AddEXT => {}
            AtomicFloat32MinMaxEXT | AtomicFloat64MinMaxEXT => {}
            RoundingModeRTE | DenormPreserve | SignedZeroInfNanPreserve | FloatControls2 => {}
            SubgroupBallotKHR | SubgroupVoteKHR => {}
            GroupNonUniformRotateKHR | QuadControlKHR | ExpectAssumeKHR => {}
            ComputeDerivativeGroupQuadsKHR | ComputeDerivativeGroupLinearKHR => {}
            StencilExportEXT | FragmentShaderPixelInterlockEXT | FragmentShaderSampleInterlockEXT => {}
            // Each of the others implies the first.
            ShaderNonUniform
            | UniformBufferArrayNonUniformIndexing
            | StorageBufferArrayNonUniformIndexing
            | SampledImageArrayNonUniformIndexing
            | StorageImageArrayNonUniformIndexing
            | InputAttachmentArrayNonUniformIndexing
            | UniformTexelBufferArrayNonUniformIndexing
            | StorageTexelBufferArrayNonUniformIndexing => self.has_non_uniform_indices = true,
            capability => refuse!("the capability {capability:?} is not supported"),
        }
        Ok(())
    }
}
