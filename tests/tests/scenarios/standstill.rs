//! The virtual clock and programs that do not block in the driver: none is stranded, and none is misled.

use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::*;

const MINIMISED: &str = "[[event]]\nframe = 3\nresize = '0x0'\nfor = '500 ms'";
const COLORS: [[f32; 4]; 3] = [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]];

fn await_color(window: XWindow, color: [f32; 4]) {
    let wanted = color.map(|channel| (channel * 255.0) as u8);
    wait_until("the window shows the last frame", || (window.screenshot().at(0, 0) == wanted).then_some(()));
}

fn submit_nothing(gpu: &Gpu) {
    // SAFETY: the queue is locked, and the batch is empty.
    unsafe { gpu.queue_submit(*gpu.queue(), &[vk::SubmitInfo::default()], vk::Fence::null()) }.unwrap();
}

fn is_minimised(screen: &Screen) -> bool {
    screen.surface.capabilities().unwrap().max_image_extent.width == 0
}

/// Presents until the scenario minimises the window.
fn minimised_screen() -> Screen {
    let mut screen = Screen::open();
    while screen.try_show(Present::default()).is_ok() {}
    screen
}

#[test]
fn an_idle_window_gets_its_last_frame_and_the_records_do_not_show_it() {
    let run = |idles: bool| {
        let child = scenario("frame_cost = '2..30 ms'");
        let records = child.run(|| {
            let server = Xvfb::start();
            let client = server.connect();
            let window = client.create_window(64, 64);
            let mut all = Vec::new();
            for mode in [vk::PresentModeKHR::FIFO, vk::PresentModeKHR::MAILBOX] {
                let info = SwapchainInfo { mode, image_count: 4, ..Default::default() };
                let mut screen = Screen::in_window(&window.for_vulkan(), info);
                for frame in 0..8 {
                    screen.color = COLORS[frame % 3];
                    screen.show(screen.aim(0));
                    if idles && frame % 4 >= 2 {
                        await_color(window, screen.color);
                    }
                }
                all.extend(screen.records(8).iter().flat_map(|it| it.stages.iter().map(|stage| stage.time)));
                await_color(window, screen.color);
            }
            all
        });
        assert_eq!(records.stderr, "");
        records.value
    };
    assert_eq!(run(true), run(false));
}

#[test]
fn an_idle_window_does_not_go_back_to_an_older_frame_nor_forward_past_a_target() {
    scenario("").run(|| {
        let server = Xvfb::start();
        let client = server.connect();
        let window = client.create_window(64, 64);
        let info = SwapchainInfo { image_count: 4, ..Default::default() };
        let mut screen = Screen::in_window(&window.for_vulkan(), info);
        for (color, target) in COLORS.into_iter().zip([0, 0, screen.time() + 600_000 * MILLISECOND]) {
            screen.color = color;
            screen.show(screen.aim(target));
        }
        await_color(window, COLORS[1]);
        assert_eq!(screen.wait_for(1, u64::MAX), SUCCESS);
        assert_eq!(window.screenshot().at(0, 0), [0, 255, 0, 255]);
        sleep(Duration::from_millis(200));
        assert_eq!(window.screenshot().at(0, 0), [0, 255, 0, 255]);
    });
}

#[test]
fn polling_loops_end_though_they_submit_work() {
    scenario("frame_cost = '5 ms'").run(|| {
        let mut screen = Screen::open();
        let gpu = screen.gpu.clone();
        let fence = gpu.fence();
        screen.try_show(Present { fence: Some(*fence), ..Default::default() }).unwrap();
        // SAFETY: the fence is alive.
        while unsafe { gpu.get_fence_status(*fence) } != SUCCESS {
            submit_nothing(&gpu);
        }
        (0..3).for_each(|_| screen.show(screen.aim(0)));
        while screen.acquire_within(0).unwrap().is_none() {
            assert!(!is_minimised(&screen));
            submit_nothing(&gpu);
        }
        let until = screen.time() + 3 * MILLISECOND;
        while screen.time() < until {
            submit_nothing(&gpu);
        }
    });
}

#[test]
fn a_minimised_stretch_ends_at_the_same_time_whether_the_program_polls_submits_or_sleeps() {
    let end_of_stretch = |between_polls: fn(&Screen)| {
        let outcome = scenario(MINIMISED).run(|| {
            let screen = minimised_screen();
            let start = screen.time();
            while is_minimised(&screen) {
                between_polls(&screen);
            }
            screen.time() - start
        });
        outcome.value
    };
    let polling = end_of_stretch(|_| {});
    assert!((500 * MILLISECOND..=510 * MILLISECOND).contains(&polling), "{polling}");
    assert_eq!(end_of_stretch(|screen| submit_nothing(&screen.gpu)), polling);
    // It would take over 60 polls to get there, and this many would outlast the child's time limit.
    assert_eq!(end_of_stretch(|_| sleep(Duration::from_secs(2))), polling);
}

#[test]
fn queries_and_events_tell_of_work_only_when_its_time_has_passed() {
    scenario("frame_cost = '5 ms'").run(|| {
        let mut screen = Screen::open();
        let (gpu, start) = (screen.gpu.clone(), screen.time());
        let info = vk::QueryPoolCreateInfo::builder().query_type(vk::QueryType::TIMESTAMP).query_count(1);
        let frame = screen.acquire().unwrap();
        // SAFETY: the query is reset before it is written, and both objects outlive the commands.
        unsafe {
            let pool = gpu.own(gpu.create_query_pool(&info, None).unwrap());
            let event = gpu.own(gpu.create_event(&vk::EventCreateInfo::default(), None).unwrap());
            gpu.reset_query_pool(*pool, 0, 1);
            let end = vk::PipelineStageFlags::BOTTOM_OF_PIPE;
            let clear_and_tell = |commands: &Commands, image: &Image| {
                commands.clear(image, [1.0; 4]);
                gpu.cmd_write_timestamp(commands.handle, end, *pool, 0);
                gpu.cmd_set_event(commands.handle, *event, end);
            };
            screen.render(frame, clear_and_tell).unwrap();
            let query = || gpu.get_query_pool_results(*pool, 0, 1, &mut [0; 8], 8, vk::QueryResultFlags::_64);
            let news = || (query(), gpu.get_event_status(*event));
            assert_eq!(news(), (Ok(vk::SuccessCode::NOT_READY), Ok(vk::SuccessCode::EVENT_RESET)));
            screen.sleep(5 * MILLISECOND);
            assert_eq!(
                (news(), screen.time() - start),
                ((SUCCESS, Ok(vk::SuccessCode::EVENT_SET)), 5 * MILLISECOND)
            );
            gpu.wait_idle().unwrap();
        }
    });
}

#[test]
fn a_lost_device_can_be_destroyed_in_the_middle_of_a_frame() {
    scenario("frame_cost = '5 ms'\n[[event]]\nframe = 1\nresult = 'device-lost'").run(|| {
        assert_eq!(Screen::open().try_show(Present::default()), Err(vk::ErrorCode::DEVICE_LOST));
    });
}

/// Presents on a 100 Hz display, with `pause` before each frame. Gives the warnings and the trace.
fn traced_with(frames: u32, pause: fn(Instant)) -> (String, String) {
    let trace = scratch_directory().join("trace.jsonl");
    let outcome = scenario("refresh = 100").env("TICKPIPE_TRACE", &trace).run(|| {
        let (mut screen, start) = (Screen::open(), Instant::now());
        for frame in 1..=frames {
            pause(start + frame * Duration::from_millis(30));
            screen.show(screen.aim(0));
        }
    });
    (outcome.stderr, std::fs::read_to_string(trace).unwrap())
}

#[test]
fn a_program_that_sleeps_to_a_rate_on_the_hosts_clock_is_noticed() {
    let (stderr, trace) = traced_with(150, |due| sleep(due.saturating_duration_since(Instant::now())));
    assert!(stderr.lines().count() == 1 && stderr.contains("host's clock"), "{stderr}");
    assert_eq!(trace.matches("host-paced").count(), 1);
}

#[test]
fn a_program_that_is_only_slow_is_not() {
    let (stderr, trace) = traced_with(50, |due| while Instant::now() < due {});
    assert!(stderr.is_empty() && !trace.contains("host-paced"), "{stderr}");
}
