//! Samples that lie where the program puts them.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each is a call into Vulkan")]

use tickpipe_tests::*;
use vk::{
    ExtExtendedDynamicState3ExtensionDeviceCommands, ExtSampleLocationsExtensionDeviceCommands,
    ExtSampleLocationsExtensionInstanceCommands,
};

use crate::sketch::*;

#[test]
fn each_sample_is_covered_and_shaded_where_it_has_been_put() {
    let gpu = newer_gpu(
        &[vk::EXT_SAMPLE_LOCATIONS_EXTENSION, vk::EXT_EXTENDED_DYNAMIC_STATE3_EXTENSION],
        &[vk::StructureType::PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT],
    );
    let (samples, mut properties) = (vk::SampleCountFlags::_4, vk::MultisamplePropertiesEXT::default());
    unsafe {
        gpu.instance().get_physical_device_multisample_properties_ext(
            gpu.physical_device(),
            samples,
            &mut properties,
        )
    };
    let shader = FRAGMENT.replace("color = value;", "color = vec4(gl_SamplePosition, gl_SampleID, 1);");
    let sketch = Sketch::with_shaders(&gpu, VERTEX, &shader);
    let triangles = random_triangles(5, 12);
    let corners = gpu.buffer(&vertices_of(&triangles));

    // In sixteenths of a pixel. Zink puts all in the centre to turn multisampling off.
    for (places, is_dynamic) in [([[0, 0], [15, 1], [3, 15], [9, 9]], false), ([[8, 8]; 4], true)] {
        let locations =
            places.map(|[x, y]: [i64; 2]| vk::SampleLocationEXT { x: x as f32 / 16.0, y: y as f32 / 16.0 });
        let info = vk::SampleLocationsInfoEXT::builder()
            .sample_locations_per_pixel(samples)
            .sample_location_grid_size(properties.max_sample_location_grid_size)
            .sample_locations(&locations)
            .build();
        let fixed = vk::PipelineSampleLocationsStateCreateInfoEXT {
            sample_locations_enable: vk::TRUE,
            sample_locations_info: info,
            ..Default::default()
        };
        let pipeline = sketch.pipeline(FLOATS, |state| {
            state.multisample.rasterization_samples = samples;
            if is_dynamic {
                state.dynamic.extend([
                    vk::DynamicState::SAMPLE_LOCATIONS_EXT,
                    vk::DynamicState::SAMPLE_LOCATIONS_ENABLE_EXT,
                ]);
            } else {
                state.multisample.next = (&raw const fixed).cast();
            }
        });
        let (target, mean) =
            (gpu.image(ImageInfo { samples, ..ImageInfo::new(FLOATS, SIZE, SIZE) }), image(&gpu, FLOATS));
        let attachment =
            Attachment::clear(&target, [0.0; 4]).resolved_to(&mean, vk::ResolveModeFlags::AVERAGE);
        gpu.run(|commands| {
            commands.render(&Pass::new(&[attachment]), || unsafe {
                if is_dynamic {
                    gpu.cmd_set_sample_locations_enable_ext(commands.handle, true);
                    gpu.cmd_set_sample_locations_ext(commands.handle, &info);
                }
                commands.bind(&pipeline, &[]);
                commands.bind_vertex_buffers(&[&corners]);
                commands.draw(0..3 * triangles.len() as u32, 0..1);
            });
        });
        Values(mean.read()).assert_near(0.0, |x, y| {
            let is_covered = |&sample: &usize| {
                let point = [0, 1].map(|axis| 256 * i64::from([x, y][axis]) + 16 * places[sample][axis]);
                triangles.iter().any(|&triangle| covers(triangle, point))
            };
            let color =
                |sample: usize| glam::Vec4::new(locations[sample].x, locations[sample].y, sample as f32, 1.0);
            ((0..4).filter(is_covered).map(color).sum::<glam::Vec4>() / 4.0).into()
        });
    }
}
