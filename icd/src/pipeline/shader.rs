//! `VkShaderModule`, and the stages that pipelines make from one.

use std::ffi::c_void;
use std::fmt::Display;
use std::sync::Arc;

use tickpipe_rasterizer::binding::{self, Program};
use tickpipe_rasterizer::spirv::limits::MAX_MODULE_BYTES;
use tickpipe_rasterizer::spirv::{Shader, Stage};

use crate::descriptor::PipelineLayout;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, Shared, api_object, array, bytes, destroy, entry_points, extension, text};
use crate::host_memory::{self, try_collect};
use crate::vk;

entry_points! {
    PFN_vkCreateShaderModule => create_module(_, info, _, module),
    PFN_vkDestroyShaderModule => destroy::<ShaderModule>(_, module, _),
}

struct ShaderModule {
    words: Vec<u32>,
}

api_object!(ShaderModule, vk::ShaderModule, "shader module");

impl ShaderModule {
    unsafe fn new(info: &vk::ShaderModuleCreateInfo) -> Result<Self> {
        // SAFETY: the code has that many bytes.
        Ok(Self { words: unsafe { read_words(info.code.cast(), info.code_size) }? })
    }

    /// A stage names a module, or has the makings of one in its chain.
    unsafe fn of_stage(info: &vk::PipelineShaderStageCreateInfo) -> Result<Option<Shared<Self>>> {
        // SAFETY: the module is null or alive, and the chain valid.
        unsafe {
            match (Self::share_optional(info.module), extension(info.next)) {
                (None, Some(inline)) => Self::new(inline)?.into_shared().map(Some),
                (named, _) => Ok(named),
            }
        }
    }
}

pub(super) unsafe fn read_words(code: *const c_void, size: usize) -> Result<Vec<u32>> {
    if size > MAX_MODULE_BYTES {
        let explanation = format!("a shader module of {size} bytes is over the limit of {MAX_MODULE_BYTES}");
        return Err(Error::new(vk::Result::ERROR_OUT_OF_HOST_MEMORY, explanation));
    }
    // SAFETY: the code has that many bytes. Programs often embed it without its alignment.
    let (code, []) = unsafe { bytes(code, size) }.as_chunks() else {
        return Err(Error::misuse(format!("a shader module is cut off at byte {size}, inside a word")));
    };
    let mut words = Vec::new();
    words.try_reserve_exact(code.len())?;
    words.extend(code.iter().map(|&word| u32::from_ne_bytes(word)));
    Ok(words)
}

unsafe fn create_module(info: &vk::ShaderModuleCreateInfo, module: &mut vk::ShaderModule) -> Result<()> {
    // SAFETY: the create info is valid.
    *module = unsafe { ShaderModule::new(info) }?.into_handle()?;
    Ok(())
}

/// What a program is made from.
pub(super) struct Source<'a> {
    pub(super) stage: vk::ShaderStageFlags,
    pub(super) words: &'a [u32],
    pub(super) entry: &'a str,
    pub(super) constants: &'a [(u32, u64)],
    pub(super) flags: vk::PipelineCreateFlags2,
}

impl Source<'_> {
    /// `origin` says in a refusal where the words came from.
    pub(super) fn compile(
        &self,
        layout: &binding::PipelineLayout,
        origin: impl Display,
    ) -> Result<Arc<Program>> {
        let Self { words, entry, constants, .. } = *self;
        let (stage, stage_name) = stage_and_name(self.stage)?;
        let refuse = |problem: &dyn std::error::Error| {
            Error::misuse(format!("cannot compile the {stage_name} shader {entry:?} of {origin}: {problem}"))
        };
        // Parsing allocates freely, so it does not begin on the reserve.
        host_memory::check()?;
        let shader = Shader::new(words, stage, entry, constants).map_err(|error| refuse(&error))?;
        let has_view_from_device =
            self.flags.contains(vk::PipelineCreateFlags2::VIEW_INDEX_FROM_DEVICE_INDEX);
        let shader = if has_view_from_device { shader.with_view_from_device() } else { shader };
        Program::new(shader, layout).map(Arc::new).map_err(|error| refuse(&error))
    }
}

fn stage_and_name(stage: vk::ShaderStageFlags) -> Result<(Stage, &'static str)> {
    Ok(match stage {
        vk::ShaderStageFlags::VERTEX => (Stage::Vertex, "vertex"),
        vk::ShaderStageFlags::TESSELLATION_CONTROL => (Stage::TessellationControl, "tessellation control"),
        vk::ShaderStageFlags::TESSELLATION_EVALUATION => {
            (Stage::TessellationEvaluation, "tessellation evaluation")
        }
        vk::ShaderStageFlags::GEOMETRY => (Stage::Geometry, "geometry"),
        vk::ShaderStageFlags::FRAGMENT => (Stage::Fragment, "fragment"),
        vk::ShaderStageFlags::COMPUTE => (Stage::Compute, "compute"),
        other => return Err(Error::missing_feature(&format!("{other:?} shaders"))),
    })
}

pub(super) unsafe fn program(
    info: &vk::PipelineShaderStageCreateInfo,
    layout: &PipelineLayout,
    flags: vk::PipelineCreateFlags2,
) -> Result<Arc<Program>> {
    let (_, stage_name) = stage_and_name(info.stage)?;
    // SAFETY: the module is alive, the name a C string, and the specialization null or valid.
    let (constants, module, entry) = unsafe {
        (specialization(info.specialization_info)?, ShaderModule::of_stage(info)?, text(info.name))
    };
    let module =
        module.ok_or_else(|| Error::misuse(format!("the {stage_name} stage has no shader module")))?;
    let source =
        Source { stage: info.stage, words: &module.words, entry: &entry, constants: &constants, flags };
    source.compile(&layout.layout, &module)
}

/// Each constant's id and bits.
pub(super) unsafe fn specialization(info: *const vk::SpecializationInfo) -> Result<Vec<(u32, u64)>> {
    // SAFETY: the pointer is null or valid.
    let Some(info) = (unsafe { info.as_ref() }) else { return Ok(Vec::new()) };
    // SAFETY: both arrays have the stated sizes.
    let (entries, data) =
        unsafe { (array(info.map_entries, info.map_entry_count), bytes(info.data, info.data_size)) };
    let read = |entry: &vk::SpecializationMapEntry| {
        let id = entry.constant_id;
        let value = data.get(entry.offset as usize..).and_then(|rest| rest.get(..entry.size));
        let value = value
            .ok_or_else(|| Error::misuse(format!("specialization constant {id} lies outside its data")))?;
        Ok((id, value.iter().take(8).rfold(0, |bits, &byte| bits << 8 | u64::from(byte))))
    };
    try_collect(entries.iter().map(read))
}
