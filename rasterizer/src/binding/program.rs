//! A shader, joined to its pipeline layout.

use std::hash::{DefaultHasher, Hash, Hasher};

use tickpipe_shader::builder::{Ptr, Span};
use tickpipe_shader::spirv::{Binding, Info, Inputs, Outputs, ResourceKind, Shader};

use super::access::Access;
use super::descriptor::Shape;
use super::layout::Resource;
use super::{Bindings, PipelineLayout, Variant};

/// Why a shader does not fit a pipeline layout.
#[derive(Debug, thiserror::Error)]
pub enum ProgramError {
    #[error("the shader uses set {}, binding {}, which the pipeline layout lacks", .0.set, .0.binding)]
    Missing(Binding),
    #[error("the shader uses set {}, binding {} as another type than the pipeline layout gives it", .0.set, .0.binding)]
    WrongType(Binding),
}

pub struct Program {
    shader: Shader,
    /// In the order of `Info::resources`.
    resources: Vec<Resource>,
    /// The number and the layout's fingerprint of each set that the shader uses.
    sets: Vec<(u32, u64)>,
    id: u64,
}

impl Program {
    pub fn new(shader: Shader, layout: &PipelineLayout) -> Result<Self, ProgramError> {
        let mut resources = Vec::new();
        let mut sets = Vec::new();
        for &usage in &shader.info().resources {
            let slot = layout.slot(usage.binding).ok_or(ProgramError::Missing(usage.binding))?;
            let fits = match usage.kind {
                ResourceKind::Buffer => {
                    matches!(slot.shape, Shape::Buffer | Shape::DynamicBuffer | Shape::Inline)
                }
                ResourceKind::View => slot.shape.has_view(),
                ResourceKind::Sampler => slot.shape.sampler_offset().is_some(),
            };
            if !fits {
                return Err(ProgramError::WrongType(usage.binding));
            }
            resources.push(Resource { usage, slot });
            sets.push((usage.binding.set, layout.sets()[usage.binding.set as usize].fingerprint));
        }
        sets.dedup();

        let mut hasher = DefaultHasher::new();
        (shader.digest(), &resources).hash(&mut hasher);
        Ok(Self { shader, resources, sets, id: hasher.finish() })
    }

    /// Equal for programs that emit the same code, so that pipelines share routines.
    pub(crate) fn id(&self) -> u64 {
        self.id
    }

    pub fn info(&self) -> &Info {
        self.shader.info()
    }

    pub(crate) fn variant(&self, bindings: &Bindings) -> Variant {
        Variant::new(&self.sets, &self.resources, bindings)
    }

    /// Emits the shader. When the routine runs, `bindings` must point at [`Bindings`] that give this variant.
    pub(crate) fn emit<'b>(
        &self,
        bindings: Ptr<'b>,
        variant: &Variant,
        inputs: &dyn Inputs<'b>,
    ) -> Outputs<'b> {
        self.shader
            .emit(inputs, &Access { resources: &self.resources, variant, bindings, shared_memory: None })
    }

    pub(crate) fn emit_compute<'b>(
        &self,
        bindings: Ptr<'b>,
        shared_memory: Span<'b>,
        variant: &Variant,
        inputs: &dyn Inputs<'b>,
    ) {
        let access =
            Access { resources: &self.resources, variant, bindings, shared_memory: Some(shared_memory) };
        self.shader.emit(inputs, &access);
    }
}
