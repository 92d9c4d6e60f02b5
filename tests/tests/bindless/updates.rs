//! Updates after a set is bound, and while it is in use.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tickpipe_tests::*;
use vulkanalia::vk::Format as F;

use crate::{copy, evaluating, image_of, run};

const IMAGES: &str = "layout(binding = 1) uniform utexture2D images[];";
const FETCH: &str = "texelFetch(images[nonuniformEXT(id)], ivec2(0), 0).r";

#[test]
fn each_submission_takes_the_newest_descriptors() {
    let gpu = gpu();
    let (results, words, bytes) = (
        gpu.zeroed_buffer(4),
        image_of(&gpu, 1000),
        gpu.image_with(ImageInfo::new(F::R8_UINT, 1, 1), &[20_u8]),
    );
    let buffers = [1_u32, 2].map(|value| gpu.buffer(&[value]));
    let set = gpu.descriptor_set(&[
        Binding::Storage(&results),
        Binding::table(4, &[Binding::SampledImage(*words.view)]),
        Binding::table(1, &[Binding::Uniform(&buffers[0])]),
    ]);
    let declarations = format!("{IMAGES} layout(binding = 2) uniform Block {{ uint word; }};");
    let shader =
        evaluating(1, &declarations, &format!("{FETCH} + texelFetch(images[0], ivec2(0), 0).r + word"));
    let pipeline = gpu.compute_pipeline(&shader, &[&set]);
    let commands = gpu.record(|commands| {
        commands.bind(&pipeline, &[&set]);
        commands.dispatch([1; 3]);
    });
    commands.run().unwrap();
    assert_eq!(results.read::<u32>(), [2001]);
    set.write(1, 0, &Binding::SampledImage(*bytes.view));
    set.write(2, 0, &Binding::Uniform(&buffers[1]));
    commands.run().unwrap();
    assert_eq!(results.read::<u32>(), [42]);
}

#[test]
fn what_is_written_or_copied_while_a_shader_runs_is_there_for_the_next() {
    let gpu = gpu();
    let (results, gate, images) =
        (gpu.zeroed_buffer(12), gpu.zeroed_buffer(8), [5, 6].map(|n| image_of(&gpu, n)));
    let first = [Binding::SampledImage(*images[0].view)];
    let bindings = [Binding::Storage(&results), Binding::table(8, &first), Binding::Storage(&gate)];
    let [set, other] = [(); 2].map(|()| gpu.descriptor_set(&bindings));
    let declarations = format!(
        "{IMAGES} layout(binding = 2) volatile buffer Gate {{ uint has_begun, is_open; }};
         uint wait() {{ has_begun = 1; while (is_open == 0); return 0; }}"
    );
    let waiting = gpu.compute_pipeline(&evaluating(1, &declarations, &format!("wait() + {FETCH}")), &[&set]);
    let reading = gpu.compute_pipeline(&evaluating(3, IMAGES, FETCH), &[&set]);
    let commands = gpu.record(|commands| {
        commands.bind(&waiting, &[&set]);
        commands.dispatch([1; 3]);
    });
    commands.submit(&[], &[], vk::Fence::null()).unwrap();
    while gate.read::<u32>()[0] == 0 {
        std::thread::yield_now();
    }
    set.write(1, 1, &Binding::SampledImage(*images[1].view));
    copy(&gpu, (&set, 1, 1), (&set, 1, 2), 1);
    copy(&gpu, (&set, 1, 1), (&other, 1, 1), 2);
    gate.write(4, &[1_u32]);
    gpu.wait_idle().unwrap();
    assert_eq!(results.read::<u32>(), [5, 0, 0]);
    for set in [&set, &other] {
        results.write(0, &[0_u32; 3]);
        run(&gpu, &reading, set);
        assert_eq!(results.read::<u32>(), [5, 6, 6]);
    }
}

/// Against the rules, the shader uses the very descriptors that change. The small image's address with the large
/// one's size would lead far outside it.
#[test]
fn a_shader_never_sees_half_of_an_update() {
    let gpu = open(&Options::default());
    let results = gpu.zeroed_buffer(4);
    let images =
        [1, 512].map(|side| gpu.image_with(ImageInfo::new(F::R32_UINT, side, side), &vec![side; 512 * 512]));
    let views = images.each_ref().map(|image| *image.view);
    let set = gpu
        .descriptor_set(&[Binding::Storage(&results), Binding::table(2, &[Binding::StorageImage(views[0])])]);
    let declarations = "layout(binding = 1, r32ui) uniform uimage2D images[];
        uint mistakes(uint id) {
            uint count = 0;
            for (int turn = 0; turn < 20000; turn++) {
                ivec2 size = imageSize(images[id]);
                count += uint(imageLoad(images[id], size - 1).r != size.x);
            }
            return count;
        }";
    let pipeline = gpu.compute_pipeline(&evaluating(1, declarations, "results[0] + mistakes(id)"), &[&set]);
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let views = views.iter().cycle().take_while(|_| !is_done.load(Relaxed));
            views.for_each(|&view| set.write(1, 0, &Binding::StorageImage(view)));
        });
        (0..30).for_each(|_| run(&gpu, &pipeline, &set));
        is_done.store(true, Relaxed);
    });
    assert_eq!(results.read::<u32>(), [0]);
}

#[test]
fn a_new_format_in_a_table_compiles_only_its_lookup() {
    let outcome = Child::new().env("TICKPIPE_DUMP", "time").run(|| {
        let gpu = open(&Options::default());
        let images = [F::R32_UINT, F::R16_UINT, F::R8_UINT, F::R32_UINT]
            .map(|format| gpu.image_with(ImageInfo::new(format, 1, 1), &[0x01_0101_u32]));
        let (results, first) = (gpu.zeroed_buffer(4), [Binding::SampledImage(*images[0].view)]);
        let set = gpu.descriptor_set(&[Binding::Storage(&results), Binding::table(9, &first)]);
        let pipeline = gpu.compute_pipeline(&evaluating(1, IMAGES, FETCH), &[&set]);
        images.each_ref().map(|image| {
            set.write(1, 0, &Binding::SampledImage(*image.view));
            run(&gpu, &pipeline, &set);
            results.read::<u32>()[0]
        })
    });
    assert_eq!(outcome.value, [0x01_0101, 0x0101, 1, 0x01_0101]);
    let compiled = ["\"compute_", "\"table lookup\""].map(|name| outcome.stderr.matches(name).count());
    assert_eq!(compiled, [1, 3], "{}", outcome.stderr);
}
