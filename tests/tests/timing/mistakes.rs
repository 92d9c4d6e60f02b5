//! A program's mistakes cost it a warning or an error, and never a hang or a crash.

use std::time::Duration;

use crate::*;

fn on_both_clocks(expected: &[&str], test: impl Fn() + Copy) {
    for clock in ["real", "virtual"] {
        let child = Child::new().env("TICKPIPE_CLOCK", clock).time_limit(Duration::from_secs(60));
        assert_warnings(&child.run(test).stderr, expected);
    }
}

#[test]
fn a_target_in_the_far_future_is_never_shown_and_delays_no_destruction() {
    on_both_clocks(&["never shown"], || {
        let mut screen = Screen::open();
        let mistakes: [fn(&mut Screen); 4] = [
            |screen| screen.show_google(u64::MAX),
            |screen| screen.show(screen.aim(u64::MAX - 1)),
            |screen| screen.show(screen.aim_after(u64::MAX)),
            |screen| screen.show(screen.aim(screen.time() + 7_200_000 * MILLISECOND)),
        ];
        for mistake in mistakes {
            screen.run(1);
            mistake(&mut screen);
            assert_eq!(screen.wait_for(screen.last_id, 50 * MILLISECOND), Ok(vk::SuccessCode::TIMEOUT));
            screen.recreate().unwrap();
        }
        // Half an hour is within reach, and holds up destruction no more than the others.
        screen.show_google(screen.time() + 1_800_000 * MILLISECOND);
    });
}

#[test]
fn a_process_exits_with_such_an_image_queued() {
    on_both_clocks(&["never shown"], || {
        let mut screen = Screen::open();
        screen.show_google(u64::MAX);
        std::mem::forget(screen);
    });
}

#[test]
fn an_endless_wait_behind_such_an_image_ends_as_out_of_date() {
    on_both_clocks(&["never shown"], || {
        let mut screen = Screen::open();
        (0..4).for_each(|_| screen.show(screen.aim(u64::MAX)));
        assert_eq!(screen.acquire().err(), Some(vk::ErrorCode::OUT_OF_DATE_KHR));
        assert!(times_of(&screen.records(4), SCANOUT).is_empty());
        screen.recreate().unwrap();
        screen.show_google(u64::MAX);
        assert_eq!(screen.wait_for(screen.last_id, u64::MAX), Err(vk::ErrorCode::OUT_OF_DATE_KHR));
    });
}

#[test]
fn an_unknown_time_domain_falls_back_to_the_stage_local_one() {
    on_both_clocks(&["no time domain with the id 0"], || {
        let mut screen = Screen::open();
        for time_domain_id in [0, u64::MAX] {
            let record = screen.show_and_hear(vk::PresentTimingInfoEXT { time_domain_id, ..screen.aim(0) });
            assert_eq!(record.domain, screen.domain(vk::TimeDomainKHR::PRESENT_STAGE_LOCAL_EXT));
        }
    });
}

#[test]
fn an_acquire_with_every_image_acquired_names_the_swapchain() {
    on_both_clocks(&["every image that swapchain 0x"], || {
        let mut screen = Screen::open();
        (0..4).for_each(|_| _ = screen.acquire().unwrap());
        assert!(
            screen.acquire_within(0).unwrap().is_none()
                && screen.acquire_within(MILLISECOND).unwrap().is_none()
        );
        assert_eq!(screen.acquire().err(), Some(vk::ErrorCode::UNKNOWN));
    });
}

/// The line comes after seconds of real time, so all cases wait side by side.
#[test]
fn long_waits_that_nothing_will_end_name_the_swapchain_and_go_on() {
    let outcome = Child::new().run(|| {
        let waits: [fn(Screen); 2] = [
            |mut screen| {
                (0..4).for_each(|_| _ = screen.acquire().unwrap());
                let _ = screen.acquire_within(u64::MAX - 1);
            },
            |screen| _ = screen.wait_for(7, u64::MAX),
        ];
        let waiters = waits.map(|wait| std::thread::spawn(move || wait(Screen::open())));
        let lines = || std::fs::read_to_string("/proc/self/fd/2").unwrap().lines().count();
        wait_until("both waits have been reported", || (lines() == 2).then_some(()));
        assert!(!waiters.iter().any(|waiter| waiter.is_finished()));
    });
    for words in ["every image that swapchain 0x", "the id 7, which was never presented to swapchain 0x"] {
        assert!(outcome.stderr.contains(words), "{}", outcome.stderr);
    }
}

#[test]
fn a_device_that_is_lost_elsewhere_ends_the_swapchains_waits() {
    let endless = compute_shader(
        "layout(binding = 0) coherent buffer Flag { uint stop; }; void main() { while (atomicAdd(stop, 0) == 0) {} }",
    );
    let outcome = Child::new().env("TICKPIPE_SHADER_TIMEOUT", "100 ms").run(|| {
        let screen = Screen::open();
        let (gpu, flag) = (&screen.gpu, screen.gpu.buffer(&[0_u32]));
        let set = gpu.descriptor_set(&[Binding::Storage(&flag)]);
        let pipeline = gpu.compute_pipeline(&endless, &[&set]);
        let commands = gpu.record(|commands| {
            commands.bind(&pipeline, &[&set]);
            commands.dispatch([1; 3]);
        });
        commands.submit(&[], &[], vk::Fence::null()).unwrap();
        assert_eq!(screen.wait_for(1, u64::MAX), Err(vk::ErrorCode::DEVICE_LOST));
    });
    assert!(outcome.stderr.contains("TICKPIPE_SHADER_TIMEOUT"), "{}", outcome.stderr);
}

#[test]
fn presenting_an_image_twice_is_an_error() {
    on_both_clocks(&["is presented, but not acquired"], || {
        let mut screen = Screen::open();
        let frame = screen.acquire().unwrap();
        screen.render(frame, |_, _| {}).unwrap();
        assert_eq!(screen.present(frame, &Present::default()), SUCCESS);
        assert_eq!(screen.present(frame, &Present::default()), Err(vk::ErrorCode::UNKNOWN));
    });
}

#[test]
fn a_retry_after_queue_full_with_the_used_semaphore_warns_and_goes_on() {
    on_both_clocks(&["has no signal pending"], || {
        let mut screen = Screen::open();
        screen.set_timing_queue_size(0).unwrap();
        let frame = screen.acquire().unwrap();
        screen.render(frame, |_, _| {}).unwrap();
        let present = Present { timing: Some(screen.aim(0)), ..Default::default() };
        assert!(screen.present(frame, &present).is_err());
        let (waits, swapchains, indices) = ([screen.rendered(frame)], [*screen.handle], [frame.index]);
        let info = vk::PresentInfoKHR::builder()
            .wait_semaphores(&waits)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // SAFETY: the image is still acquired; the semaphore is the mistake under test.
        let result = unsafe { (screen.gpu.commands().queue_present_khr)(*screen.gpu.queue(), &*info) };
        assert_eq!(result, vk::Result::SUCCESS);
        screen.google(1);
    });
}

#[test]
fn a_chained_structure_that_has_gone_out_of_scope_is_not_followed() {
    quietly(|| {
        let mut screen = Screen::open();
        let leftovers = libc::timespec { tv_sec: 4711, tv_nsec: 123_456_789 };
        assert_eq!(
            present_together(&mut [&mut screen], (&raw const leftovers).cast()).1,
            vk::Result::SUCCESS
        );
        screen.google(1);
    });
}

#[test]
fn a_target_from_the_hosts_clock_on_the_virtual_one_is_ignored_with_one_warning() {
    let outcome = scenario("").run(|| {
        let mut screen = Screen::open();
        let start = screen.time();
        (0..3).for_each(|_| screen.show_google(host_time(libc::CLOCK_MONOTONIC) + 100 * MILLISECOND));
        assert_eq!(screen.google(3)[2].actual_present_time, start + 3 * screen.period());
    });
    assert_warnings(&outcome.stderr, &["the host's clock"]);
}

#[test]
fn a_second_swapchain_on_a_surface_and_a_retired_one_are_refused() {
    on_both_clocks(&["has a swapchain already"], || {
        let mut screen = Screen::open();
        assert_eq!(
            screen.surface.swapchain(&screen.info).err(),
            Some(vk::ErrorCode::NATIVE_WINDOW_IN_USE_KHR)
        );
        assert_eq!(screen.recreate().unwrap().acquire().err(), Some(vk::ErrorCode::OUT_OF_DATE_KHR));
    });
}
