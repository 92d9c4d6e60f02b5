//! `VkShaderEXT`: a shader that is bound on its own, with all state left to commands.
//!
//! Stages are joined only at the draw, so shaders that are created as linked are like any others.

mod binary;

use std::ffi::c_void;
use std::sync::Arc;

use tickpipe_rasterizer::binding::Program;

use self::binary::{Contents, Refusal};
use super::new_label;
use super::recipe::{RecipeChange, Slot};
use super::shader::{Source, read_words, specialization};
use crate::descriptor::PipelineLayout;
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, api_object, array, array_mut, bytes, destroy, entry_points, text};
use crate::physical_device::properties::driver_uuid;
use crate::vk;

entry_points! {
    PFN_vkCreateShadersEXT => create_shaders(_, [infos], _, shaders),
    PFN_vkDestroyShaderEXT => destroy::<ShaderObject>(_, shader, _),
    PFN_vkGetShaderBinaryDataEXT => get_binary(_, shader, size, data),
}

pub(crate) struct ShaderObject {
    /// The number by which the rasterizer's errors refer to it.
    pub(crate) label: u64,
    pub(crate) program: Arc<Program>,
    /// What binding it sets; nothing for a compute shader.
    pub(crate) changes: Vec<RecipeChange>,
    contents: Contents,
}

api_object!(ShaderObject, vk::ShaderEXT, "shader");

impl ShaderObject {
    unsafe fn new(info: &vk::ShaderCreateInfoEXT) -> Result<Self> {
        // SAFETY: the create info is valid, with arrays of the stated lengths.
        let (contents, layout) = unsafe {
            let ranges = array(info.push_constant_ranges, info.push_constant_range_count);
            (
                read_contents(info)?,
                PipelineLayout::new(array(info.set_layouts, info.set_layout_count), ranges)?,
            )
        };
        let Contents { words, entry, constants, .. } = &contents;
        let source =
            Source { stage: info.stage, words, entry, constants, flags: vk::PipelineCreateFlags2::empty() };
        let (label, program) = (new_label(), source.compile(&layout.layout, "a shader object")?);
        let changes = Slot::of(info.stage).map_or(Vec::new(), |slot| changes(slot, &program, label));
        Ok(Self { label, program, changes, contents })
    }
}

/// Beside the shader, this is the state that only a pipeline could have set.
fn changes(slot: Slot, program: &Arc<Program>, label: u64) -> Vec<RecipeChange> {
    let shader = RecipeChange::Shader(slot, Some(Arc::clone(program)));
    match slot {
        Slot::Vertex => vec![shader, RecipeChange::Label(label), RecipeChange::Unused(Default::default())],
        Slot::Fragment => vec![shader, RecipeChange::SampleShadingFrom(None)],
        _ => vec![shader],
    }
}

unsafe fn read_contents(info: &vk::ShaderCreateInfoEXT) -> Result<Contents> {
    let stage = info.stage.bits();
    // SAFETY: the code has that many bytes, the name is a C string, and the specialization null or valid.
    unsafe {
        if info.code_type == vk::ShaderCodeTypeEXT::BINARY {
            return Ok(Contents::decode(bytes(info.code, info.code_size), driver_uuid(), stage)?);
        }
        Ok(Contents {
            stage,
            entry: text(info.name).into_owned(),
            constants: specialization(info.specialization_info)?,
            words: read_words(info.code, info.code_size)?,
        })
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::new(
            vk::Result::INCOMPATIBLE_SHADER_BINARY_EXT,
            format!("a shader binary is refused: {refusal}"),
        )
    }
}

/// The first null handle tells which shader failed.
unsafe fn create_shaders(infos: &[vk::ShaderCreateInfoEXT], handles: *mut vk::ShaderEXT) -> Result<()> {
    // SAFETY: there is room for a handle for each create info.
    let handles = unsafe { array_mut(handles, infos.len() as u32) };
    handles.fill(vk::ShaderEXT::default());
    for (info, handle) in infos.iter().zip(handles) {
        // SAFETY: the create info is valid.
        *handle = unsafe { ShaderObject::new(info) }?.into_handle()?;
    }
    Ok(())
}

unsafe fn get_binary(shader: &ShaderObject, size: &mut usize, data: *mut c_void) -> Result<()> {
    let binary = shader.contents.encode(driver_uuid())?;
    if !data.is_null() {
        if *size < binary.len() {
            *size = 0;
            return Err(vk::Result::INCOMPLETE.into());
        }
        // SAFETY: there is room for `size` bytes.
        unsafe { data.cast::<u8>().copy_from(binary.as_ptr(), binary.len()) };
    }
    *size = binary.len();
    Ok(())
}
