//! Derivatives in compute shaders.

use tickpipe_tests::*;

use super::gpu;

/// What each invocation of two workgroups leaves in `result`, by local index. `p` is its local id.
fn run(gpu: &Gpu, group: &str, size: [u32; 3], more: &[Binding], body: &str) -> Vec<[f32; 4]> {
    let ([x, y, z], count) = (size, size.iter().product::<u32>() as usize);
    let source = format!(
        "#extension GL_NV_compute_shader_derivatives : require
        #extension GL_KHR_shader_subgroup_quad : require
        layout(local_size_x = {x}, local_size_y = {y}, local_size_z = {z}, derivative_group_{group}NV) in;
        layout(binding = 0) buffer Results {{ vec4 results[2][{count}]; }};
        layout(binding = 1) uniform sampler2D picture;
        void main() {{
            vec3 p = gl_LocalInvocationID;
            float index = gl_LocalInvocationIndex;
            vec4 result;
            {body}
            results[gl_WorkGroupID.x][gl_LocalInvocationIndex] = result;
        }}"
    );
    let results = gpu.zeroed_buffer(2 * count * 16);
    dispatch(gpu, &compute_shader(&source), &[&[Binding::Storage(&results)], more].concat(), [2, 1, 1]);
    let mut results = results.read();
    let second = results.split_off(count);
    assert_eq!(results, second);
    results
}

#[test]
fn square_quads_lie_along_x_and_y() {
    for size @ [width, height, _] in [[2, 2, 1], [6, 2, 3], [8, 8, 1], [2, 10, 2]] {
        for (last, step) in [("index", 0), ("subgroupQuadSwapVertical(index)", 1), ("index; barrier()", 0)] {
            let body = format!(
                "float v = p.x * p.y; result.xyz = vec3(dFdxFine(v), dFdyFine(v), p.z); result.w = {last};"
            );
            for (index, result) in (0..).zip(run(&gpu(), "quads", size, &[], &body)) {
                let (x, row) = (index % width, index / width);
                let expected = [row % height, x, row / height, (row ^ step) * width + x];
                assert_eq!(result, expected.map(|n| n as f32), "{last} at {index} of {size:?}");
            }
        }
    }
}

#[test]
fn every_lane_of_every_subgroup_has_one_invocation() {
    let results =
        run(&gpu(), "quads", [6, 4, 1], &[], "result = vec4(gl_SubgroupID * 8 + gl_SubgroupInvocationID);");
    let mut places: Vec<u32> = results.iter().map(|result| result[0] as u32).collect();
    places.sort_unstable();
    assert_eq!(places, Vec::from_iter(0..24));
}

#[test]
fn linear_quads_follow_the_local_index() {
    for size in [[4, 1, 1], [3, 4, 1], [6, 2, 3], [64, 1, 1]] {
        let body = "float v = index * index; result = vec4(dFdxFine(v), dFdyFine(v), dFdxCoarse(v), index);";
        for (index, result) in (0..).zip(run(&gpu(), "linear", size, &[], body)) {
            let expected = [2 * (index & !1) + 1, 4 * (index & !2) + 4, 2 * (index & !3) + 1, index];
            assert_eq!(result, expected.map(|n| n as f32), "at {index} of {size:?}");
        }
    }
}

#[test]
fn a_lookup_takes_its_level_from_its_quad() {
    let gpu = gpu();
    let picture = gpu.image(ImageInfo { levels: 4, ..ImageInfo::new(vk::Format::R32_SFLOAT, 8, 8) });
    for level in 0..4 {
        picture.write(
            Subresource { level, ..Subresource::default() },
            &vec![10.0 * level as f32; 64 >> (2 * level)],
        );
    }
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let body = "vec2 at = p.xy * exp2(p.z) / 8; result = vec4(texture(picture, at).x, textureQueryLod(picture, at).y, 0, 0);";
    let results = run(&gpu, "quads", [2, 2, 4], &[Binding::Texture(*picture.view, *sampler)], body);
    let levels = [0.0, 1.0, 2.0, 3.0].map(|level| [[10.0 * level, level, 0.0, 0.0]; 4]);
    assert_eq!(results, levels.concat());
}
