//! Vulkan leaves open what a shader finds when it looks at a lane that is elsewhere. Here that must still depend on
//! neither the executor, the threads, nor what ran before.

use std::hash::{DefaultHasher, Hash, Hasher};

use tickpipe_tests::*;

/// Whether `scene` gives the same words in every setting, with and without another shader before it.
#[track_caller]
fn assert_repeatable(scene: impl Fn(&Gpu) -> Vec<u32>) {
    let settings = [("TICKPIPE_THREADS", "1"), ("TICKPIPE_THREADS", "3"), ("TICKPIPE_SIMD", "interpreter")];
    let hashes = settings.map(|(variable, value)| {
        let child = Child::new().env("TICKPIPE_THREADS", "1").env(variable, value);
        let outcome = child.run(|| {
            let gpu = open(&Options::default());
            let first = scene(&gpu);
            assert!(first.iter().any(|&word| word != first[0]), "the scene shows nothing");
            paint("float own[400]; for (int i = 0; i < 400; i++) own[i] = i + p.x;", "own[p.x + p.y]", &gpu);
            [first, scene(&gpu)].map(|words| {
                let mut hasher = DefaultHasher::new();
                words.hash(&mut hasher);
                hasher.finish()
            })
        });
        outcome.value
    });
    assert_eq!(hashes, [[hashes[0][0]; 2]; 3]);
}

/// The picture of `result`, over more than one tile. `p` is the pixel, and `pick` goes through a private array.
fn paint(body: &str, result: &str, gpu: &Gpu) -> Vec<u32> {
    let shader = fragment_shader(&format!(
        "#extension GL_KHR_shader_subgroup_shuffle : require
        layout(location = 0) out float color;
        float pick(float x, int index) {{ float own[40]; own[index % 40] = x; return own[index % 40] + own[index % 7]; }}
        void main() {{ ivec2 p = ivec2(gl_FragCoord.xy); float x = p.x * p.y, sum = 0; {body} color = {result}; }}"
    ));
    draw_full_screen(gpu, &shader, &[], ImageInfo::new(vk::Format::R32_SFLOAT, 140, 6)).read()
}

#[test]
fn derivatives_after_branches_and_discards() {
    let body = "float unset; if (p.x % 5 == 0) discard; if (p.x % 3 == 0) unset = sin(x);
        for (int i = 0; i < p.x % 4; i++) { x = x * 1.5 + unset; if (p.y != i) sum += dFdx(x) + fwidth(sum); }";
    assert_repeatable(|gpu| paint(body, "sum + dFdy(x)", gpu));
}

#[test]
fn derivatives_and_shuffles_of_an_array_that_the_other_lanes_never_declared() {
    for look in ["dFdx(pick(x, i + p.x))", "subgroupShuffleXor(pick(x, i + p.x), 5)"] {
        let body = format!("if ((p.x + p.y) % 3 != 0) for (int i = 0; i <= p.x % 4; i++) sum += {look};");
        assert_repeatable(|gpu| paint(&body, "sum", gpu));
    }
}

/// The index must be the same for a whole draw. Where it is not, a vector takes that of its first lane.
#[test]
fn a_descriptor_index_that_differs_between_vertices() {
    assert_repeatable(|gpu| {
        let buffers = [0_u32, 1, 2].map(|word| gpu.buffer(&[word]));
        let results = gpu.zeroed_buffer(4 * 48);
        let array = buffers.each_ref().map(Binding::Storage);
        let set = gpu.descriptor_set(&[Binding::Array(&array), Binding::Storage(&results)]);
        let vertex = vertex_shader(
            "layout(binding = 0) buffer Word { uint word; } buffers[3];
            layout(binding = 1) buffer Results { uint results[]; };
            void main() { results[gl_VertexIndex] = buffers[gl_VertexIndex % 3].word; gl_Position = vec4(0); }",
        );
        let (fragment, target) =
            (fragment_shader("void main() {}"), ImageInfo::new(vk::Format::R8_UNORM, 1, 1));
        let (image, sets) = (gpu.image(target), [&set]);
        let pipeline =
            gpu.graphics_pipeline(&GraphicsState::new(&vertex, &fragment, &[target.format]).with_sets(&sets));
        gpu.run(|commands| {
            commands.render(&Pass::new(&[Attachment::clear(&image, [0.0; 4])]), || {
                commands.bind(&pipeline, &sets);
                commands.draw(0..48, 0..1);
            });
        });
        results.read()
    });
}
