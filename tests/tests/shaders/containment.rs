//! Whatever a shader does, it stays inside its own resources and traps nothing. No robustness feature is enabled.

use tickpipe_tests::*;

use crate::function::{around, map};
use crate::layouts::address_of;

const WILD: [u32; 8] = [4, 5, 1000, 0x0800_0001, 0x1fff_ffff, 0x7fff_ffff, 0x8fff_ffff, u32::MAX];
const GUARD: u32 = 0xdead_beef;

/// The validation layer would stop some of these before they reached the driver.
fn unprotected() -> Gpu {
    open(&Options::default())
}

/// Runs `body` once for each wild index `i`, on `words`: four words in the middle of a buffer of guards.
/// `index` is the expression that picks each invocation's `i`. Gives each invocation's `result`, and the four words.
fn stray(index: &str, declarations: &str, body: &str) -> (Vec<u32>, Vec<u32>) {
    let gpu = unprotected();
    let mut contents = [GUARD; 256];
    contents[64..68].copy_from_slice(&[1, 2, 3, 4]);
    let (whole, wild) = (gpu.buffer(&contents), gpu.buffer(&WILD));
    let window = Binding::BufferRange {
        kind: vk::DescriptorType::STORAGE_BUFFER,
        buffer: &whole,
        offset: 256,
        size: 16,
    };
    let shader = format!(
        "layout(binding = 0) buffer Words {{ uint words[]; }}; layout(binding = 1) buffer Wild {{ uint wild[]; }};
        {declarations}
        void main() {{ uint i = {index}, result = 0; {body} wild[gl_GlobalInvocationID.x] = result; }}"
    );
    dispatch(&gpu, &compute_shader(&shader), &[window, Binding::Storage(&wild)], [WILD.len() as u32, 1, 1]);
    let after: Vec<u32> = whole.read();
    assert!(
        after[..64].iter().chain(&after[68..]).all(|&word| word == GUARD),
        "the shader wrote outside its range"
    );
    (wild.read(), after[64..68].to_vec())
}

const ANY_INDEX: &str = "wild[gl_GlobalInvocationID.x]";

#[test]
fn a_buffer_reads_zero_and_ignores_writes_out_of_range() {
    let body = "result = words[i] + atomicAdd(words[i], 7); words[i] = 9;";
    assert_eq!(stray(ANY_INDEX, "", body), (vec![0; 8], vec![1, 2, 3, 4]));
    assert_eq!(stray("1000", "", body), (vec![0; 8], vec![1, 2, 3, 4]));
}

#[test]
fn a_vector_of_lanes_may_straddle_either_end() {
    let outcome = stray("gl_GlobalInvocationID.x - 2", "", "result = words[i]; words[i] = 9;");
    assert_eq!(outcome, (vec![0, 0, 1, 2, 3, 4, 0, 0], vec![9; 4]));
}

#[test]
fn private_and_constant_arrays_keep_to_their_elements() {
    let body = "uint before = words[0], own[3] = uint[](5, 5, 5), after = words[1];
        own[i] = 5; result = own[i + 1] + TABLE[i] + before + after;";
    assert_eq!(stray(ANY_INDEX, "const uint TABLE[3] = uint[](20, 20, 20);", body).0, [28; 8]);
}

#[test]
fn shared_memory_and_push_constants_are_bounded() {
    let declarations = "shared uint pool[4]; layout(push_constant) uniform Push { uint pushed[4]; };";
    assert_eq!(
        stray(ANY_INDEX, declarations, "pool[i] = 9; barrier(); result = pool[i] + pushed[i];").0,
        [0; 8]
    );
}

#[test]
fn a_descriptor_index_stays_in_its_array() {
    let declarations = "layout(binding = 0) buffer Alias { uint first; } many[1];";
    assert_eq!(stray(ANY_INDEX, declarations, "result = many[i].first;").0, [1; 8]);
}

/// The view is one layer of sevens, between layers of nines.
#[test]
fn a_view_of_another_kind_than_the_shader_declares_shows_only_itself() {
    let gpu = unprotected();
    let image = gpu.image(ImageInfo {
        layers: 15,
        view_type: vk::ImageViewType::_2D_ARRAY,
        ..ImageInfo::new(vk::Format::R32_SFLOAT, 2, 2)
    });
    let fill = |layer: u32| [if layer == 7 { 7.0_f32 } else { 9.0 }; 4];
    (0..15).for_each(|layer| image.write(Subresource { layer, ..Subresource::default() }, &fill(layer)));
    let view = image.view_with(|view| {
        view.view_type = vk::ImageViewType::_2D;
        (view.subresource_range.base_array_layer, view.subresource_range.layer_count) = (7, 1);
    });
    let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT);
    let lookups = [
        ("1DArray", "textureLod(picture, at.xy, at.w)"),
        ("2DArray", "textureLod(picture, at.xyz, at.w)"),
        ("3D", "textureLod(picture, at.xyz, at.w)"),
        ("Cube", "textureLod(picture, at.xyz, at.w)"),
        ("CubeArray", "textureGather(picture, at)"),
        ("1DArray", "texelFetch(picture, ivec2(at), 0)"),
        ("3D", "texelFetch(picture, ivec3(at), int(at.w))"),
        ("2DMSArray", "texelFetch(picture, ivec3(at), int(at.w))"),
    ];
    for (kind, lookup) in lookups {
        let results = gpu.zeroed_buffer(4 * 256);
        let shader = compute_shader(&format!(
            "layout(local_size_x = 256) in; layout(binding = 0) uniform sampler{kind} picture;
            layout(binding = 1) buffer Results {{ float results[]; }};
            void main() {{
                vec4 at = vec4(uvec4(gl_LocalInvocationIndex) >> uvec4(0, 2, 4, 6) & 3) - 1;
                results[gl_LocalInvocationIndex] = {lookup}.r;
            }}"
        ));
        dispatch(&gpu, &shader, &[Binding::Texture(*view, *sampler), Binding::Storage(&results)], [1; 3]);
        let seen: Vec<f32> = results.read::<f32>().into_iter().filter(|&red| red != 0.0).collect();
        assert!(
            !seen.is_empty() && seen.iter().all(|red| (red - 7.0).abs() < 1e-3),
            "{kind}, {lookup}: {seen:?}"
        );
    }
}

#[test]
fn a_made_up_device_address_leads_nowhere() {
    let gpu = unprotected();
    let (real, freed) = (gpu.addressable_buffer(16), address_of(&gpu, &gpu.addressable_buffer(16)));
    real.write(0, &[GUARD; 4]);
    let (start, host) = (address_of(&gpu, &real), Box::new(GUARD));
    let addresses =
        [start + 12, start + 16, start - 4, 0, u64::MAX - 3, freed, (&raw const *host).addr() as u64];
    let f = "#extension GL_EXT_buffer_reference : require
        layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint word; };
        uint f(Word at) { uint old = at.word; at.word = old; return old; }";
    let results: Vec<u32> = map(&gpu, &compute_shader(&around("Word", "uint", f)), &addresses);
    assert_eq!(results, [GUARD, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn a_set_that_was_never_bound_counts_as_null() {
    let gpu = unprotected();
    let results = gpu.buffer(&[GUARD]);
    let sets = [0; 2].map(|_| gpu.descriptor_set(&[Binding::Storage(&results)]));
    let shader = "layout(set = 0, binding = 0) buffer Bound { uint result; };
        layout(set = 1, binding = 0) buffer Unbound { uint word; };
        void main() { result = word + 1; word = 7; }";
    let pipeline = gpu.compute_pipeline(&compute_shader(shader), &sets.each_ref());
    gpu.run(|commands| {
        commands.bind(&pipeline, &[&sets[0]]);
        commands.dispatch([1; 3]);
    });
    assert_eq!(results.read::<u32>(), [1]);
}

#[test]
fn undefined_arithmetic_gives_the_same_in_every_lane_and_traps_nothing() {
    let f = "ivec4 f(ivec2 v) { return ivec4(v.x / v.y, v.x % v.y, uint(v.x) / uint(v.y), int(float(v.x) / float(v.y))); }";
    let shader = compute_shader(&around("ivec2", "ivec4", f));
    let results: Vec<[i32; 4]> = map(&unprotected(), &shader, &[[7, 0], [i32::MIN, -1], [0, 0]]);
    assert_eq!(
        results,
        [[i32::MIN, 7, -1, i32::MIN], [i32::MIN, 0, 0, i32::MIN], [i32::MIN, 0, -1, i32::MIN]]
    );
}

#[test]
fn endless_compute_work_loses_the_device() {
    let at_a_barrier = "layout(local_size_x = 64) in; void main() { while (word == 0) barrier(); }";
    let without_a_loop =
        "layout(local_size_x = 64) in; void main() { if (gl_GlobalInvocationID.x == word) word = 0; }";
    for (source, groups) in [(at_a_barrier, [1; 3]), (without_a_loop, [65535; 3])] {
        let outcome = Child::new().env("TICKPIPE_SHADER_TIMEOUT", "200 ms").run(|| {
            let gpu = unprotected();
            let word = gpu.zeroed_buffer(4);
            let set = gpu.descriptor_set(&[Binding::Storage(&word)]);
            let shader =
                compute_shader(&format!("layout(binding = 0) buffer Word {{ uint word; }}; {source}"));
            let pipeline = gpu.compute_pipeline(&shader, &[&set]);
            let commands = gpu.record(|commands| {
                commands.bind(&pipeline, &[&set]);
                commands.dispatch(groups);
            });
            commands.run() == Err(vk::ErrorCode::DEVICE_LOST)
        });
        assert!(outcome.value, "{source}: {}", outcome.stderr);
    }
}

#[test]
fn what_was_never_written_reads_zero() {
    let declarations = "shared uint pool[2]; uint global[2];";
    let body = "uint own[2]; result = pool[i % 2] + global[i % 2] + own[i % 2]; pool[i % 2] = global[i % 2] = own[i % 2] = 9;";
    assert_eq!(stray(ANY_INDEX, declarations, body).0, [0; 8]);
}
