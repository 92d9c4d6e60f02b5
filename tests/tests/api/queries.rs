//! Occlusion and timestamp queries.

use tickpipe_tests::*;
use vulkanalia::vk::QueryResultFlags as Flags;

use crate::common::*;

pub(crate) fn results(gpu: &Gpu, pool: vk::QueryPool, count: u32) -> Vec<u64> {
    let mut values = vec![0_u64; count as usize];
    let bytes = bytemuck::cast_slice_mut(&mut values);
    unsafe { gpu.get_query_pool_results(pool, 0, count, bytes, 8, Flags::_64 | Flags::WAIT) }.unwrap();
    values
}

fn counted(commands: &Commands, pool: vk::QueryPool, query: u32, draw: impl FnOnce()) {
    unsafe { commands.gpu().cmd_begin_query(commands.handle, pool, query, vk::QueryControlFlags::PRECISE) };
    draw();
    unsafe { commands.gpu().cmd_end_query(commands.handle, pool, query) };
}

#[test]
fn occlusion_queries_count_exactly_inside_a_pass_and_around_passes() {
    let gpu = gpu();
    let (image, pipeline) = (target(&gpu), full_screen(&gpu, PUSHED_COLOR, |_| {}));
    let pool = query_pool(&gpu, vk::QueryType::OCCLUSION, 4);
    let pass = Pass::new(&[Attachment::load(&image)]);
    gpu.run(|commands| {
        commands.render(&pass, || {
            counted(commands, *pool, 0, || fill(commands, &pipeline, RED));
            counted(commands, *pool, 1, || {});
            commands.set_scissor(rect(1, 1, 3, 5));
            counted(commands, *pool, 2, || fill(commands, &pipeline, RED));
            fill(commands, &pipeline, RED);
        });
        counted(commands, *pool, 3, || {
            for _ in 0..2 {
                commands.render(&pass, || fill(commands, &pipeline, RED));
            }
        });
    });
    assert_eq!(results(&gpu, *pool, 4), [64, 0, 15, 128]);
}

#[test]
fn with_multiview_a_query_takes_a_slot_for_each_view() {
    let gpu = gpu();
    let info = ImageInfo { layers: 3, view_type: vk::ImageViewType::_2D_ARRAY, ..ImageInfo::new(RGBA, 8, 8) };
    let (image, pipeline) =
        (gpu.image(info), full_screen(&gpu, PUSHED_COLOR, |state| state.view_mask = 0b101));
    let pool = query_pool(&gpu, vk::QueryType::OCCLUSION, 2);
    let pass = Pass { view_mask: 0b101, ..Pass::new(&[Attachment::load(&image)]) };
    gpu.run(|commands| {
        commands.render(&pass, || counted(commands, *pool, 0, || fill(commands, &pipeline, RED)))
    });
    assert_eq!(results(&gpu, *pool, 2).iter().sum::<u64>(), 128);
}

#[test]
fn an_unavailable_result_is_left_alone_by_the_host_and_by_a_copy() {
    let gpu = gpu();
    let (image, pipeline) = (target(&gpu), full_screen(&gpu, PUSHED_COLOR, |_| {}));
    let (pool, copy) = (query_pool(&gpu, vk::QueryType::OCCLUSION, 2), gpu.buffer(&[9_u32; 6]));
    gpu.run(|commands| unsafe {
        let pass = Pass::new(&[Attachment::load(&image)]);
        commands.render(&pass, || counted(commands, *pool, 1, || fill(commands, &pipeline, RED)));
        gpu.cmd_copy_query_pool_results(
            commands.handle,
            *pool,
            0,
            2,
            *copy.handle,
            0,
            12,
            Flags::WITH_AVAILABILITY,
        );
    });
    let fetch = || {
        let mut words = vec![9_u32; 6];
        let bytes = bytemuck::cast_slice_mut(&mut words);
        let code = unsafe { gpu.get_query_pool_results(*pool, 0, 2, bytes, 12, Flags::WITH_AVAILABILITY) };
        assert_eq!(code, Ok(vk::SuccessCode::NOT_READY));
        words
    };
    assert_eq!(copy.read::<u32>(), [9, 0, 9, 64, 1, 9]);
    assert_eq!(fetch(), [9, 0, 9, 64, 1, 9]);
    gpu.run(|commands| unsafe { gpu.cmd_reset_query_pool(commands.handle, *pool, 1, 1) });
    assert_eq!(fetch(), [9, 0, 9, 9, 0, 9]);
}

#[test]
fn timestamps_are_the_monotonic_clock_in_nanoseconds() {
    let now = || {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
        time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
    };
    let gpu = gpu();
    let (image, pool) = (target(&gpu), query_pool(&gpu, vk::QueryType::TIMESTAMP, 3));
    let before = now();
    gpu.run(|commands| {
        let stage = vk::PipelineStageFlags::BOTTOM_OF_PIPE;
        let stamp = |query| unsafe { gpu.cmd_write_timestamp(commands.handle, stage, *pool, query) };
        stamp(0);
        commands.render(&Pass::new(&[Attachment::clear(&image, [0.0; 4])]), || stamp(1));
        stamp(2);
    });
    let times = [vec![before], results(&gpu, *pool, 3), vec![now()]].concat();
    assert!(times.is_sorted(), "{times:?}");
    assert_eq!(gpu.properties().limits.timestamp_period, 1.0);
}
