//! Creating pipelines: caches, batches and feedback.

use tickpipe_tests::*;

use crate::common::*;

fn cache_data_after_loading(gpu: &Gpu, data: &[u8]) -> Vec<u8> {
    unsafe {
        let cache = gpu.own(
            gpu.create_pipeline_cache(&vk::PipelineCacheCreateInfo::builder().initial_data(data), None)
                .unwrap(),
        );
        gpu.get_pipeline_cache_data(*cache).unwrap()
    }
}

#[test]
fn cache_data_names_the_device_and_only_damage_is_remarked_on() {
    let outcome = Child::new().run(|| {
        let gpu = direct_gpu();
        let (data, properties) = (cache_data_after_loading(&gpu, &[]), gpu.properties());
        let words = [32, 1, properties.vendor_id, properties.device_id];
        assert_eq!(data, [bytemuck::bytes_of(&words), &*properties.pipeline_cache_uuid].concat());
        for place in 0..data.len() {
            let mut changed = [&data[..], b"another driver's pipelines"].concat();
            changed[place] ^= 0x80;
            assert_eq!(cache_data_after_loading(&gpu, &changed), data);
            assert_eq!(cache_data_after_loading(&gpu, &data[..place]), data);
        }
    });
    let count = |words| outcome.stderr.lines().filter(|line| line.contains(words)).count();
    assert_eq!(
        [count("at byte 0 is"), count("at byte 4 is"), count("ends at byte"), count("")],
        [4, 4, 31, 39]
    );
}

#[test]
fn one_bad_pipeline_fails_alone_unless_it_asks_for_an_early_return() {
    Child::new().run(|| unsafe {
        let gpu = direct_gpu();
        let (code, layout) = (
            compute_shader("void main() {}"),
            gpu.create_pipeline_layout(&Default::default(), None).unwrap(),
        );
        let module = gpu.create_shader_module(
            &vk::ShaderModuleCreateInfo::builder().code(&code).code_size(4 * code.len()),
            None,
        );
        let stage = vk::PipelineShaderStageCreateInfo::builder()
            .stage(vk::ShaderStageFlags::COMPUTE)
            .module(module.unwrap());
        let info = |name| vk::ComputePipelineCreateInfo::builder().layout(layout).stage(stage.name(name));
        for (flags, is_made) in [
            (vk::PipelineCreateFlags::empty(), true),
            (vk::PipelineCreateFlags::EARLY_RETURN_ON_FAILURE, false),
        ] {
            let mut feedback = vk::PipelineCreationFeedback::default();
            let mut chain =
                vk::PipelineCreationFeedbackCreateInfo::builder().pipeline_creation_feedback(&mut feedback);
            // The second asks for an early return only if it fails itself.
            let infos = [
                info(b"absent\0").flags(flags).build(),
                info(b"main\0").flags(vk::PipelineCreateFlags::EARLY_RETURN_ON_FAILURE).build(),
                info(b"main\0").push_next(&mut chain).build(),
            ];
            let mut handles = [vk::Pipeline::from_raw(1); 3];
            let (create, cache) = (gpu.commands().create_compute_pipelines, vk::PipelineCache::null());
            let result =
                create(gpu.handle(), cache, 3, infos.as_ptr(), std::ptr::null(), handles.as_mut_ptr());
            assert_eq!(
                (result, handles.map(|handle| !handle.is_null())),
                (vk::Result::ERROR_UNKNOWN, [false, is_made, is_made])
            );
            assert_eq!(
                feedback.flags.contains(vk::PipelineCreationFeedbackFlags::VALID) && feedback.duration > 0,
                is_made
            );
        }
    });
}
