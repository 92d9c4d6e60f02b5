// Counts pixels by brightness, as automatic exposure does: first in the workgroup, then globally.
@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var<storage, read_write> totals: array<atomic<u32>, 256>;
var<workgroup> counts: array<atomic<u32>, 256>;

@compute @workgroup_size(16, 16)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) local: u32) {
    if all(id.xy < textureDimensions(picture)) {
        let color = vec3u(textureLoad(picture, id.xy, 0).rgb * 255.0 + 0.5);
        atomicAdd(&counts[dot(color, vec3u(54, 183, 19)) / 256], 1u);
    }
    workgroupBarrier();
    atomicAdd(&totals[local], atomicLoad(&counts[local]));
}
