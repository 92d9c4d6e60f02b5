//! Presentation and its timing.
//!
//! The `rules` modules ask nothing of a driver but what the specification does:
//! `TEST_DRIVER=other_icd.json cargo test --test timing rules` tries another.
//! The other modules check what Tickpipe promises beyond it.

mod guest;
mod mistakes;
mod modes;
mod rules;
mod shared_images;
mod soak;
mod surfaces;
mod targets;
mod windows;

use tickpipe_tests::*;

type Stage = vk::PresentStageFlagsEXT;
type Mode = vk::PresentModeKHR;

const READY: Stage = Stage::QUEUE_OPERATIONS_END;
const DEQUEUED: Stage = Stage::REQUEST_DEQUEUED;
const SCANOUT: Stage = Stage::IMAGE_FIRST_PIXEL_OUT;
const VISIBLE: Stage = Stage::IMAGE_FIRST_PIXEL_VISIBLE;
const MODES: [Mode; 5] =
    [Mode::FIFO, Mode::FIFO_RELAXED, Mode::FIFO_LATEST_READY, Mode::MAILBOX, Mode::IMMEDIATE];
const SUCCESS: VkResult<vk::SuccessCode> = Ok(vk::SuccessCode::SUCCESS);

/// Runs a test on the virtual clock, where the driver must stay silent. Other drivers ignore the setting.
#[track_caller]
fn quietly(test: impl FnOnce()) {
    let stderr = scenario("").run(test).stderr;
    assert!(!stderr.contains("tickpipe:"), "{stderr}");
}

/// The driver's lines must be exactly one for each of `expected`, containing it.
#[track_caller]
fn assert_warnings(stderr: &str, expected: &[&str]) {
    let lines: Vec<_> = stderr.lines().filter(|line| line.starts_with("tickpipe: ")).collect();
    assert!(
        lines.len() == expected.len() && lines.iter().zip(expected).all(|(line, part)| line.contains(part)),
        "{stderr}"
    );
}

fn ids(records: &[TimingRecord]) -> Vec<u64> {
    records.iter().map(|record| record.id).collect()
}

/// Presents a frame of each screen in one call, with `next` as its chain. Gives each result and the call's.
fn present_together(
    screens: &mut [&mut Screen],
    next: *const std::ffi::c_void,
) -> (Vec<vk::Result>, vk::Result) {
    let gpu = screens[0].gpu.clone();
    let (mut swapchains, mut indices, mut waits) = (Vec::new(), Vec::new(), Vec::new());
    for screen in screens {
        let frame = screen.acquire().unwrap();
        screen.render(frame, |commands, image| commands.clear(image, [1.0; 4])).unwrap();
        swapchains.push(*screen.handle);
        indices.push(frame.index);
        waits.push(screen.rendered(frame));
    }
    let mut results = vec![vk::Result::ERROR_UNKNOWN; swapchains.len()];
    let info = vk::PresentInfoKHR::builder().swapchains(&swapchains).image_indices(&indices);
    let info = vk::PresentInfoKHR { next, ..info.wait_semaphores(&waits).results(&mut results).build() };
    // SAFETY: the images are acquired, the queue locked, and the chain valid.
    let result = unsafe { (gpu.commands().queue_present_khr)(*gpu.queue(), &info) };
    (results, result)
}

fn host_time(clock: libc::clockid_t) -> u64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is a valid place for the result.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}
