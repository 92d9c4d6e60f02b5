//! What a shader reads, writes and needs, for those who build a routine around it.

use spirv::BuiltIn;

use super::{Captures, Modes, Wire};

/// Which invocations of a workgroup form a quad, for derivatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuadShape {
    /// Four with consecutive local indices.
    Linear,
    /// Two by two, along x and y.
    Square,
}

/// How a fragment input varies across its primitive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Interpolation {
    #[default]
    Perspective,
    NoPerspective,
    Flat,
}

/// Where in its pixel a fragment input is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sampling {
    #[default]
    Center,
    Centroid,
    Sample,
}

/// One 32-bit component of an input or output that has a location.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Component {
    pub location: u32,
    pub component: u32,
    /// 1 for the second colour of dual-source blending, otherwise 0.
    pub index: u32,
    pub interpolation: Interpolation,
    pub sampling: Sampling,
}

/// The place of a resource in a pipeline layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binding {
    pub set: u32,
    pub binding: u32,
}

/// What a shader takes from a descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ResourceKind {
    Buffer,
    /// An image, a texel buffer or an input attachment.
    View,
    Sampler,
}

/// A descriptor that a shader uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ResourceUse {
    pub binding: Binding,
    pub kind: ResourceKind,
    /// The array element, or `None` where it is chosen at run time.
    pub element: Option<u32>,
}

/// A summary of one entry point and all that it calls.
#[derive(Clone, Debug, Default)]
pub struct Info {
    /// The input components that are read, ordered by location and component.
    pub inputs: Vec<Component>,
    /// The output components that may be written, ordered by location, index and component.
    pub outputs: Vec<Component>,
    /// What it reads of each vertex of its primitive, sorted.
    pub vertex_inputs: Vec<Wire>,
    pub modes: Modes,
    /// The highest stream that a geometry shader emits to.
    pub last_stream: u32,
    /// `None` unless it declares transform feedback.
    pub captures: Option<Box<Captures>>,
    pub built_ins_read: Vec<BuiltIn>,
    pub built_ins_written: Vec<BuiltIn>,
    /// The lengths of the arrays that a fragment shader reads, or another writes.
    pub clip_distances: u32,
    pub cull_distances: u32,
    /// Sorted, each once.
    pub resources: Vec<ResourceUse>,
    /// The buffers that variable pointers may lead to. Such a pointer names one by its place here.
    pub(super) pointed_buffers: Vec<Binding>,
    /// It may kill, terminate or demote an invocation.
    pub discards: bool,
    /// It stores to buffers or images, or has atomics on them.
    pub writes_memory: bool,
    pub has_loops: bool,
    /// It compares the lanes of a quad, directly or by sampling with an implicit level of detail.
    pub uses_derivatives: bool,
    /// It can tell which invocations share a subgroup, and so must run on eight lanes.
    pub uses_subgroups: bool,
    /// It asks whether an invocation is a helper.
    pub sees_helpers: bool,
    pub uses_interpolation_functions: bool,
    pub uses_input_attachments: bool,
    pub early_fragment_tests: bool,
    /// It uses `SampleId`, `SamplePosition` or a `Sample` input, and so runs once for each sample.
    pub runs_per_sample: bool,
    pub workgroup_size: [u32; 3],
    pub quads: Option<QuadShape>,
    pub shared_bytes: u32,
    /// It has a barrier at which the invocations of a workgroup or patch wait for each other.
    pub has_barriers: bool,
    /// Roughly how many scalar operations it has once calls are inlined.
    pub size: u32,
}

impl Info {
    pub fn reads(&self, built_in: BuiltIn) -> bool {
        self.built_ins_read.contains(&built_in)
    }

    pub fn writes(&self, built_in: BuiltIn) -> bool {
        self.built_ins_written.contains(&built_in)
    }
}
