//! The virtual clock: the same times on every run, as fast as the program can draw.

use std::time::{Duration, Instant};

use crate::*;

/// Paces frames from their feedback for a virtual minute, calling `pause` between all Vulkan calls.
fn paced_minute(size: [u32; 2], mut pause: impl FnMut()) -> Vec<Vec<u64>> {
    let mut screen = Screen::in_window(&Window::Headless, SwapchainInfo { size, ..Default::default() });
    let (start, mut last, mut history) = (screen.time(), None, Vec::new());
    while screen.time() < start + 60_000 * MILLISECOND {
        let target =
            last.map_or(0, |(id, visible): (u64, u64)| visible + (screen.last_id + 1 - id) * screen.period());
        let flags = vk::PresentTimingInfoFlagsEXT::PRESENT_AT_NEAREST_REFRESH_CYCLE;
        pause();
        screen.show(vk::PresentTimingInfoEXT { flags, ..screen.aim(target) });
        pause();
        for record in screen.timing_records().unwrap() {
            last = Some((record.id, record.time(VISIBLE).unwrap()));
            history.push(record.stages.iter().map(|entry| entry.time).chain([screen.last_id]).collect());
        }
    }
    history
}

const ROUGH: &str =
    "frame_cost = '2..20 ms'\njitter = '200 us'\nmiss_chance = '1%'\nfeedback_delay = 2\nseed = 3";

#[test]
fn a_paced_minute_is_the_same_on_one_core_and_with_random_sleeps() {
    let plain = scenario(ROUGH).run(|| paced_minute([640, 480], || {})).value;
    let on_one_core = scenario(ROUGH).run(|| {
        keep_to_one_core();
        paced_minute([64, 48], || {})
    });
    let with_sleeps = scenario(ROUGH).run(|| {
        let start = Instant::now();
        paced_minute([64, 48], || {
            if let luck @ ..10 = start.elapsed().subsec_nanos() % 97 {
                std::thread::sleep(Duration::from_micros(u64::from(luck) * 200));
            }
        })
    });
    assert!(plain.len() > 3000 && plain == on_one_core.value && plain == with_sleeps.value);
}

#[test]
fn time_stands_still_until_the_program_blocks_and_timeouts_follow_it() {
    scenario("").run(|| {
        let screen = Screen::open();
        let start = screen.time();
        std::thread::sleep(Duration::from_millis(20));
        assert_eq!(screen.time(), start);
        screen.sleep(86_400_000 * MILLISECOND);
        assert_eq!(screen.time() - start, 86_400_000 * MILLISECOND);
    });
}

#[test]
fn every_kind_of_polling_loop_ends() {
    scenario("frame_cost = '5 ms'\nfeedback_delay = 2").run(|| {
        let mut screen = Screen::open();
        let fence = screen.gpu.fence();
        screen
            .try_show(Present { timing: Some(screen.aim(0)), fence: Some(*fence), ..Default::default() })
            .unwrap();
        // SAFETY: the fence is alive.
        while unsafe { screen.gpu.get_fence_status(*fence) } != SUCCESS {}
        while screen.wait_for(1, 0) != SUCCESS {}
        while screen.google_records().unwrap().is_empty() {}
        (0..4).for_each(|_| screen.show(screen.aim(0)));
        while screen.acquire_within(0).unwrap().is_none() {}
        while screen.timing_records().unwrap().last().is_none_or(|record| record.id < 5) {}
        let until = screen.time() + 30 * MILLISECOND;
        while screen.time() < until {}
        assert!(screen.time() < until + MILLISECOND);
    });
}

#[test]
fn timestamps_around_a_frames_work_differ_by_its_cost() {
    scenario("frame_cost = '7 ms'").run(|| {
        let mut screen = Screen::open();
        let (gpu, start, mut stamps) = (screen.gpu.clone(), screen.time(), [0_u64; 2]);
        let info = vk::QueryPoolCreateInfo::builder().query_type(vk::QueryType::TIMESTAMP).query_count(2);
        let frame = screen.acquire().unwrap();
        // SAFETY: the queries are reset before they are written, and the pool outlives the commands.
        unsafe {
            let pool = gpu.own(gpu.create_query_pool(&info, None).unwrap());
            gpu.reset_query_pool(*pool, 0, 2);
            let timed_clear = |commands: &Commands, image: &Image| {
                gpu.cmd_write_timestamp(commands.handle, vk::PipelineStageFlags::TOP_OF_PIPE, *pool, 0);
                commands.clear(image, [1.0; 4]);
                gpu.cmd_write_timestamp(commands.handle, vk::PipelineStageFlags::BOTTOM_OF_PIPE, *pool, 1);
            };
            screen.render(frame, timed_clear).unwrap();
            let flags = vk::QueryResultFlags::_64 | vk::QueryResultFlags::WAIT;
            gpu.get_query_pool_results(*pool, 0, 2, bytemuck::cast_slice_mut(&mut stamps), 8, flags).unwrap();
            gpu.wait_idle().unwrap();
        }
        assert_eq!(stamps, [start, start + 7 * MILLISECOND]);
    });
}

#[test]
fn several_threads_with_a_window_each_all_get_their_frames() {
    scenario("").run(|| {
        let first = Screen::open();
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| {
                    let mut screen = Screen::on(&first.gpu, &Window::Headless, SwapchainInfo::default());
                    assert_eq!(cycles_between(&screen.run(100), screen.period()).len(), 99);
                });
            }
        });
    });
}
