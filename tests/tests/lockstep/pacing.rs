//! Programs that pace their frames by the C library's clock.

use std::thread::sleep;

use serde_json::Value;

use crate::*;

const SCANOUT: vk::PresentStageFlagsEXT = vk::PresentStageFlagsEXT::IMAGE_FIRST_PIXEL_OUT;

fn at_30_frames_a_second(frames: u32, wait_for: impl Fn(Instant)) -> Vec<u64> {
    let (mut screen, start) = (Screen::open(), Instant::now());
    for frame in 1..=frames {
        wait_for(start + frame * SECOND / 30);
        screen.show(screen.aim(0));
    }
    cycles_between(&screen.records(frames as usize), screen.period())
}

fn sleep_until(time: Instant) {
    sleep(time - Instant::now());
}

#[track_caller]
fn assert_is_4_3_3(cycles: &[u64]) {
    let is_right =
        |three: &[u64]| three.iter().sum::<u64>() == 10 && three.iter().all(|it| (3..=4).contains(it));
    assert!(cycles.len() > 3 && cycles.windows(3).all(is_right), "{cycles:?}");
}

#[test]
fn a_program_that_sleeps_or_spins_to_30_frames_a_second_gets_4_3_3_on_100_hz() {
    let spin_until = |time| while Instant::now() < time {};
    let sleep_then_spin = |time: Instant| {
        sleep_until(time - Duration::from_millis(2));
        spin_until(time);
    };
    for wait_for in [&sleep_until as &dyn Fn(Instant), &spin_until, &sleep_then_spin] {
        let outcome = in_lockstep("refresh = 100").run(|| at_30_frames_a_second(60, wait_for));
        assert_is_4_3_3(&outcome.value);
        assert_eq!(outcome.stderr, "");
    }
}

#[test]
fn the_trace_is_the_same_on_one_core_and_however_long_the_frames_really_take() {
    let trace_of = |name: &str, prepare: fn(), each_frame: fn()| {
        let path = scratch_directory().join(name);
        in_lockstep("refresh = 100\nframe_cost = '2..9 ms'").env("TICKPIPE_TRACE", &path).run(|| {
            prepare();
            at_30_frames_a_second(150, |time| {
                each_frame();
                sleep_until(time);
            })
        });
        let text = std::fs::read_to_string(path).unwrap();
        let mut lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        lines[0]["header"]["pid"].take();
        lines
    };
    let plain = trace_of("plain.jsonl", || {}, || {});
    assert!(plain.len() > 150);
    assert!(trace_of("one-core.jsonl", keep_to_one_core, || {}) == plain);
    assert!(trace_of("slow.jsonl", || {}, || compute_for(Duration::from_millis(3))) == plain);
}

#[test]
fn a_target_from_clock_monotonic_is_honoured() {
    let outcome = in_lockstep("refresh = 100").run(|| {
        let mut screen = Screen::open();
        let now = read(libc::CLOCK_MONOTONIC).as_nanos() as u64;
        let raw = read(libc::CLOCK_MONOTONIC_RAW).as_nanos() as u64;
        assert_eq!((screen.time(), screen.gpu.now(vk::TimeDomainKHR::CLOCK_MONOTONIC_RAW)), (now, Ok(raw)));
        screen.show(screen.aim(now + 495 * MILLISECOND));
        // The image is shown while the program is nowhere near the driver.
        sleep(SECOND);
        assert_eq!(times_of(&screen.timing_records().unwrap(), SCANOUT), [now + 500 * MILLISECOND]);
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn the_program_sees_the_frame_cost_timeouts_and_the_vblank_on_its_own_clock() {
    in_lockstep("refresh = 144\nframe_cost = '5 ms'").run(|| {
        let mut screen = Screen::open();
        assert_eq!(time_taken(|| screen.sleep(3000 * MILLISECOND)), 3 * SECOND);
        screen.show(screen.aim(0));
        assert_eq!(time_taken(|| screen.gpu.wait_idle().unwrap()), Duration::from_millis(5));
        (0..10).for_each(|_| screen.show(screen.aim(0)));
        let period = Duration::from_nanos(screen.period());
        (0..10).for_each(|_| assert_eq!(time_taken(|| screen.show(screen.aim(0))), period));
    });
}

#[test]
fn a_wayland_frame_callback_takes_no_time() {
    // The compositor is started here, so that it is not on the child's clock.
    let compositor = Weston::start();
    in_lockstep("").env("WAYLAND_DISPLAY", &compositor.socket).run(|| {
        let mut window = WaylandWindow::open(std::env::var_os("WAYLAND_DISPLAY").unwrap().as_ref());
        let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
        for _ in 0..5 {
            window.request_frame_callback();
            screen.show(screen.aim(0));
            assert_eq!(time_taken(|| window.await_frame_callback()), Duration::ZERO);
        }
    });
}

#[test]
fn polling_loops_end() {
    in_lockstep("[[event]]\nframe = 6\nresize = '0x0'\nfor = '500 ms'").run(|| {
        let mut screen = Screen::open();
        screen.show(screen.aim(0));
        while screen.wait_for(1, 0) != Ok(vk::SuccessCode::SUCCESS) {}
        while screen.try_show(Present::default()).is_ok() {}
        let minimised =
            time_taken(|| while screen.surface.capabilities().unwrap().max_image_extent.width == 0 {});
        assert!((SECOND / 2..SECOND / 2 + Duration::from_millis(2)).contains(&minimised), "{minimised:?}");
    });
}
