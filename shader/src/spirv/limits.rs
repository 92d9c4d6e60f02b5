//! The limits that keep a hostile module from taking unbounded time, memory or stack.

/// Invocations in a subgroup, on every executor.
pub const SUBGROUP_SIZE: u32 = 8;
pub const MAX_MODULE_BYTES: usize = 32 << 20;
/// SPIR-V's own limit on the ids of a module.
pub(super) const MAX_ID_BOUND: u32 = 4_194_303;
/// Branches, loops and calls inside one another, counted after inlining. Cases that fall through into one another
/// count half each.
pub(super) const MAX_NESTING: u32 = 1024;
/// Arrays and structures inside one another; SPIR-V's own limit.
pub(super) const MAX_TYPE_DEPTH: u32 = 255;
/// Instructions and the scalars that they read and yield, counted after inlining.
pub(super) const MAX_OPERATIONS: u32 = 4_000_000;
/// The instructions of IR that those become. One operation can be dozens, so this is what bounds memory.
pub(super) const MAX_INSTRUCTIONS: usize = 8_000_000;
/// Bytes in all the variables of one invocation, counted after inlining.
pub(super) const MAX_PRIVATE_BYTES: u32 = 1 << 20;
/// The same for all the invocations of a workgroup together, if it has barriers or shared memory.
pub(super) const MAX_WORKGROUP_PRIVATE_BYTES: u32 = 64 << 20;
pub const MAX_SHARED_BYTES: u32 = 32 << 10;
/// Bindings that the variable pointers of one shader may lead to.
pub(super) const MAX_POINTED_BUFFERS: usize = 64;
/// Invocations in a workgroup, and along each of its sides.
pub const MAX_WORKGROUP_INVOCATIONS: u32 = 1024;
/// Locations of inputs, and of outputs.
pub const MAX_LOCATIONS: u32 = 32;
/// Clip distances, and cull distances.
pub const MAX_DISTANCES: u32 = 8;
/// The vertices of a patch, before and after its control shader.
pub const MAX_PATCH_VERTICES: u32 = 32;
/// All that a tessellation control shader declares as output. Every location of every vertex is 4096.
pub(super) const MAX_PATCH_WORDS: u32 = 8192;
pub const MAX_GEOMETRY_INVOCATIONS: u32 = 32;
/// What one invocation of a geometry shader emits.
pub const MAX_GEOMETRY_VERTICES: u32 = 1024;
pub const MAX_STREAMS: u32 = 4;
pub const MAX_FEEDBACK_BUFFERS: u32 = 4;
/// Bytes from one captured vertex to the next.
pub const MAX_FEEDBACK_STRIDE: u32 = 2048;
