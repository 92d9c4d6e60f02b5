//! What may come between the vertex shader and the rasterizer.

mod capture;
mod feedback;
mod geometry_shaders;
mod routing;
mod statistics;
mod tessellation;

use tickpipe_tests::*;
use vk::{ShaderStageFlags as Stage, StructureType as Type};

/// Hands each vertex's index to the next stage.
const INDEX: &str = "
    layout(location = 0) out uint index;
    void main() { index = gl_VertexIndex; gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1; }";

fn staged_gpu() -> Gpu {
    gpu_having(&[
        (vk::EXT_TRANSFORM_FEEDBACK_EXTENSION, Type::PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT),
        (vk::EXT_PROVOKING_VERTEX_EXTENSION, Type::PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT),
        (
            vk::EXT_PRIMITIVES_GENERATED_QUERY_EXTENSION,
            Type::PHYSICAL_DEVICE_PRIMITIVES_GENERATED_QUERY_FEATURES_EXT,
        ),
        (
            vk::EXT_PRIMITIVE_TOPOLOGY_LIST_RESTART_EXTENSION,
            Type::PHYSICAL_DEVICE_PRIMITIVE_TOPOLOGY_LIST_RESTART_FEATURES_EXT,
        ),
    ])
}

fn patches(control_points: u32) -> impl Fn(&mut GraphicsState) + Copy {
    move |state| {
        state.input_assembly.topology = vk::PrimitiveTopology::PATCH_LIST;
        state.tessellation.patch_control_points = control_points;
    }
}

fn points(state: &mut GraphicsState) {
    state.input_assembly.topology = vk::PrimitiveTopology::POINT_LIST;
}

/// Queries of one kind.
struct Queries {
    gpu: Gpu,
    pool: Owned<vk::QueryPool>,
}

impl Queries {
    fn new(gpu: &Gpu, kind: vk::QueryType) -> Self {
        let info = vk::QueryPoolCreateInfo::builder()
            .query_type(kind)
            .query_count(4)
            .pipeline_statistics(vk::QueryPipelineStatisticFlags::from_bits_truncate((1 << 11) - 1));
        // SAFETY: the create info is valid, and nothing uses the pool yet.
        unsafe {
            let pool = gpu.own(gpu.create_query_pool(&info, None).unwrap());
            gpu.reset_query_pool(*pool, 0, 4);
            Self { gpu: gpu.clone(), pool }
        }
    }

    fn around(&self, commands: &Commands, query: u32, stream: u32, body: impl FnOnce()) {
        use vk::ExtTransformFeedbackExtensionDeviceCommands;
        let flags = vk::QueryControlFlags::empty();
        // SAFETY: the buffer is recording, and the query is reset.
        unsafe { self.gpu.cmd_begin_query_indexed_ext(commands.handle, *self.pool, query, flags, stream) };
        body();
        // SAFETY: it was begun above.
        unsafe { self.gpu.cmd_end_query_indexed_ext(commands.handle, *self.pool, query, stream) };
    }

    fn result<const NUMBERS: usize>(&self, query: u32) -> [u64; NUMBERS] {
        let mut numbers = [0; NUMBERS];
        let (bytes, stride) = (bytemuck::cast_slice_mut(&mut numbers), 8 * NUMBERS as u64);
        // SAFETY: there is room for one result.
        let outcome = unsafe {
            self.gpu.get_query_pool_results(*self.pool, query, 1, bytes, stride, vk::QueryResultFlags::_64)
        };
        assert_eq!(outcome, Ok(vk::SuccessCode::SUCCESS));
        numbers
    }
}
