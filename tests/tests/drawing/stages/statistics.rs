//! Pipeline statistics.

use tickpipe_tests::*;

use super::*;
use crate::sketch::*;

#[test]
fn every_stage_is_counted() {
    let control = "
        layout(vertices = 1) out;
        void main() { gl_TessLevelOuter = float[](2, 2, 2, 2 - gl_PrimitiveID); gl_TessLevelInner = float[](2, 2); }";
    let evaluation = "layout(quads) in; void main() { gl_Position = vec4(gl_TessCoord.xy, 0, 1); }";
    // The second invocation's triangles lie beside the viewport.
    let geometry = "
        layout(triangles, invocations = 2) in;
        layout(triangle_strip, max_vertices = 3) out;
        void main() {
            for (int i = 0; i < 3; i++) { gl_Position = gl_in[i].gl_Position + vec4(9 * gl_InvocationID, 0, 0, 0); EmitVertex(); }
        }";
    let gpu = staged_gpu();
    let sketch = Sketch::with_shaders(&gpu, "void main() {}", WHITE)
        .with(Stage::TESSELLATION_CONTROL, control)
        .with(Stage::TESSELLATION_EVALUATION, evaluation)
        .with(Stage::GEOMETRY, geometry);
    let statistics = Queries::new(&gpu, vk::QueryType::PIPELINE_STATISTICS);
    let generated = Queries::new(&gpu, vk::QueryType::PRIMITIVES_GENERATED_EXT);
    // Three patches and a spare vertex. The patches have 8, 7 and no triangles, of 9, 8 and no vertices.
    sketch.record(&[at(0.0, 0.0); 7], patches(2), |commands| {
        commands.draw(0..7, 0..1);
        statistics.around(commands, 0, 0, || {
            commands.draw(0..7, 0..1);
            generated.around(commands, 0, 0, || commands.draw(0..7, 0..9));
        });
    });
    let once = [7, 3, 6, 30, 30, 30, 15, 2 * 64 * 64, 3, 17, 0];
    assert_eq!(statistics.result(0), once.map(|count| 10 * count));
    assert_eq!(generated.result(0), [9 * 30]);
}

#[test]
fn compute_invocations_are_counted() {
    let gpu = staged_gpu();
    let pipeline = gpu.compute_pipeline(
        &compute_shader("layout(local_size_x = 3, local_size_z = 5) in; void main() {}"),
        &[],
    );
    let statistics = Queries::new(&gpu, vk::QueryType::PIPELINE_STATISTICS);
    gpu.run(|commands| {
        commands.bind(&pipeline, &[]);
        statistics.around(commands, 1, 0, || commands.dispatch([2, 7, 1]));
    });
    assert_eq!(statistics.result(1), [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 210]);
}
