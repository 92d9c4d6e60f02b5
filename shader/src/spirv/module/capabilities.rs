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
            SampleRateShading | InterpolationFunction | DerivativeControl | DemoteToHelperInvocation => {}
            Sampled1D | Image1D | SampledBuffer | ImageBuffer | SampledCubeArray | ImageCubeArray => {}
            InputAttachment | ImageQuery | ImageGatherExtended | StorageImageMultisample | ImageMSArray => {}
            StorageImageExtendedFormats | StorageImageReadWithoutFormat | StorageImageWriteWithoutFormat => {}
            UniformBufferArrayDynamicIndexing | SampledImageArrayDynamicIndexing => {}
            StorageBufferArrayDynamicIndexing | StorageImageArrayDynamicIndexing => {}
            GroupNonUniform | GroupNonUniformVote | GroupNonUniformArithmetic | GroupNonUniformBallot => {}
            GroupNonUniformShuffle
            | GroupNonUniformShuffleRelative
            | GroupNonUniformClustered
            | GroupNonUniformQuad => {}
            VulkanMemoryModel | VulkanMemoryModelDeviceScope | PhysicalStorageBufferAddresses => {}
            DotProduct | DotProductInputAll | DotProductInput4x8BitPacked => {}
            ShaderNonUniform => self.has_non_uniform_indices = true,
            capability => refuse!("the capability {capability:?} is not supported"),
        }
        Ok(())
    }
}
