//! A shader, joined to its pipeline layout.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use tickpipe_shader::spirv::{Binding, Info, Inputs, Outputs, PatchLayout, ResourceKind, Shader};

use super::access::{Access, Roots};
use super::layout::Resource;
use super::{Bindings, PipelineLayout, Variant};
use crate::sample::ViewData;

/// Beyond this size, lookups are a small part of running a shader, and a large part of compiling it.
const LONG_SHADER: u32 = 1200;

/// Why a shader does not fit a pipeline layout.
#[derive(Debug, thiserror::Error)]
pub enum ProgramError {
    #[error("the shader uses set {}, binding {}, which the pipeline layout lacks", .0.set, .0.binding)]
    Missing(Binding),
    #[error("the shader uses set {}, binding {} as another type than the pipeline layout gives it", .0.set, .0.binding)]
    WrongType(Binding),
}

pub struct Program {
    shader: Arc<Shader>,
    /// In the order of `Info::resources`.
    resources: Vec<Resource>,
    /// The number and the layout's fingerprint of each set that the shader uses.
    sets: Vec<(u32, u64)>,
    id: u64,
}

impl Program {
    pub fn new(shader: Shader, layout: &PipelineLayout) -> Result<Self, ProgramError> {
        Self::join(Arc::new(shader), layout)
    }

    /// The same shader under another layout.
    pub fn with_layout(&self, layout: &PipelineLayout) -> Result<Self, ProgramError> {
        Self::join(Arc::clone(&self.shader), layout)
    }

    fn join(shader: Arc<Shader>, layout: &PipelineLayout) -> Result<Self, ProgramError> {
        let mut resources = Vec::new();
        let mut sets = Vec::new();
        for &usage in &shader.info().resources {
            let slot = layout.slot(usage.binding).ok_or(ProgramError::Missing(usage.binding))?;
            if slot.shape.offset_of(usage.kind).is_none() {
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

    pub(crate) fn patch_layout(&self) -> &PatchLayout {
        self.shader.patch_layout()
    }

    /// Whether it may leave instructions in its [`Mailbox`](super::Mailbox).
    pub(crate) fn uses_tables(&self) -> bool {
        self.resources.iter().any(Resource::is_in_table)
    }

    pub(crate) fn variant(&self, bindings: &Bindings) -> Variant {
        Variant::new(&self.sets, &self.resources, bindings)
    }

    /// The views that it may read from arrays no longer than `longest`, each with its binding and element.
    pub(crate) fn bound_views(
        &self,
        bindings: &Bindings,
        longest: u32,
    ) -> impl Iterator<Item = (Binding, u32, ViewData)> {
        let is_bound = |set: u32| self.sets.iter().any(|it| it.0 == set && bindings.has_set(set, it.1));
        let views = self.resources.iter().filter(move |Resource { usage, slot }| {
            usage.kind == ResourceKind::View && slot.count <= longest && is_bound(usage.binding.set)
        });
        views.flat_map(move |resource @ Resource { usage, slot }| {
            // SAFETY: the set is bound with the slot's layout, and each of these elements begins with a view.
            unsafe {
                bindings.elements(resource).map(move |element| {
                    (usage.binding, element, bindings.read(usage.binding.set, slot.element_offset(element)))
                })
            }
        })
    }

    pub(crate) fn emit<'b>(
        &self,
        roots: Roots<'b>,
        variant: &Variant,
        inputs: &dyn Inputs<'b>,
    ) -> Outputs<'b> {
        let covered = inputs.covered().ballot();
        let is_long = self.info().size > LONG_SHADER;
        self.shader.emit(inputs, &Access { resources: &self.resources, variant, roots, covered, is_long })
    }
}
