//! Fences, semaphores and events.

use std::time::{Duration, Instant};

use tickpipe_tests::*;
use vulkanalia::vk::SuccessCode as Code;

use crate::common::*;

#[test]
fn a_fence_signals_when_its_work_is_done_and_not_before() {
    let gpu = gpu();
    let (kernel, gate, fence) = (Kernel::new(&gpu, INCREMENT, &[0]), timeline(&gpu, 0), gpu.fence());
    let (first, second) = (gpu.record(|_| {}), gpu.record(|commands| kernel.dispatch(commands)));
    submit_between(&first, *gate, 1, 2);
    second.submit(&[], &[], *fence).unwrap();
    unsafe {
        assert_eq!(gpu.get_fence_status(*fence), Ok(Code::NOT_READY));
        assert_eq!(gpu.wait_for_fences(&[*fence], true, 0), Ok(Code::TIMEOUT));
        assert_eq!(kernel.words(), [0]);
        signal(&gpu, *gate, 1);
        assert_eq!(gpu.wait_for_fences(&[*fence], true, u64::MAX), Ok(Code::SUCCESS));
        assert_eq!(kernel.words(), [1]);
        gpu.reset_fences(&[*fence]).unwrap();
        assert_eq!(gpu.get_fence_status(*fence), Ok(Code::NOT_READY));
    }
    gpu.wait_idle().unwrap();
}

/// How often this thread has gone to sleep of its own accord.
fn sleeps() -> i64 {
    let mut usage = unsafe { std::mem::zeroed::<libc::rusage>() };
    assert_eq!(unsafe { libc::getrusage(libc::RUSAGE_THREAD, &mut usage) }, 0);
    usage.ru_nvcsw
}

#[test]
fn a_thread_that_spins_on_pending_work_gives_up_its_core() {
    let gpu = direct_gpu();
    let (gate, fence, commands) = (timeline(&gpu, 0), gpu.fence(), gpu.record(|_| {}));
    submit_between(&commands, *gate, 1, 2);
    unsafe { gpu.queue_submit(*gpu.queue(), &[] as &[vk::SubmitInfo], *fence) }.unwrap();
    let polls: [&dyn Fn(); 2] =
        [&|| assert_eq!(unsafe { gpu.get_fence_status(*fence) }, Ok(Code::NOT_READY)), &|| {
            assert_eq!(unsafe { gpu.get_semaphore_counter_value(*gate) }, Ok(0))
        }];
    let napped = polls.map(|poll| {
        let before = sleeps();
        (0..2_000_000).any(|_| {
            poll();
            sleeps() > before + 50
        })
    });
    signal(&gpu, *gate, 1);
    gpu.wait_idle().unwrap();
    assert_eq!(napped, [true; 2]);
}

#[test]
fn a_wait_for_any_fence_needs_one_and_a_wait_for_all_times_out() {
    let gpu = gpu();
    let (submitted, idle) = (gpu.fence(), gpu.fence());
    unsafe {
        gpu.queue_submit(*gpu.queue(), &[] as &[vk::SubmitInfo], *submitted).unwrap();
        assert_eq!(gpu.wait_for_fences(&[*idle, *submitted], false, u64::MAX), Ok(Code::SUCCESS));
        let start = Instant::now();
        assert_eq!(gpu.wait_for_fences(&[*idle, *submitted], true, 20_000_000), Ok(Code::TIMEOUT));
        assert!(start.elapsed() >= Duration::from_millis(20));
    }
    gpu.wait_idle().unwrap();
}

#[test]
fn a_binary_semaphore_can_be_signalled_and_awaited_again_and_again() {
    let outcome = Child::new().run(|| {
        let gpu = direct_gpu();
        let (kernel, semaphore) = (Kernel::new(&gpu, INCREMENT, &[0]), gpu.semaphore());
        let commands = gpu.record(|commands| kernel.dispatch(commands));
        commands.submit(&[], &[*semaphore], vk::Fence::null()).unwrap();
        for _ in 0..3 {
            commands.submit(&[*semaphore], &[*semaphore], vk::Fence::null()).unwrap();
        }
        gpu.wait_idle().unwrap();
        kernel.words()
    });
    assert_eq!((outcome.value, outcome.stderr.as_str()), (vec![4], ""));
}

#[test]
fn a_timeline_can_be_awaited_before_it_is_signalled() {
    let gpu = gpu();
    let (kernel, timeline) = (Kernel::new(&gpu, INCREMENT, &[0]), timeline(&gpu, 5));
    let commands = gpu.record(|commands| kernel.dispatch(commands));
    submit_between(&commands, *timeline, 1 << 40, 1 << 41);
    assert_eq!(wait_for_value(&gpu, *timeline, 6, 1_000_000), Ok(Code::TIMEOUT));
    assert_eq!(unsafe { gpu.get_semaphore_counter_value(*timeline) }, Ok(5));
    assert_eq!(kernel.words(), [0]);
    std::thread::scope(|scope| {
        scope.spawn(|| signal(&gpu, *timeline, 1 << 40));
        assert_eq!(wait_for_value(&gpu, *timeline, 1 << 41, u64::MAX), Ok(Code::SUCCESS));
    });
    assert_eq!(kernel.words(), [1]);
    gpu.wait_idle().unwrap();
}

#[test]
fn a_wait_for_any_timeline_needs_one() {
    let gpu = gpu();
    let (behind, ahead) = (timeline(&gpu, 0), timeline(&gpu, 9));
    let semaphores = [*behind, *ahead];
    let all = vk::SemaphoreWaitInfo::builder().semaphores(&semaphores).values(&[1, 9]);
    assert_eq!(unsafe { gpu.wait_semaphores(&all, 0) }, Ok(Code::TIMEOUT));
    assert_eq!(unsafe { gpu.wait_semaphores(&all.flags(vk::SemaphoreWaitFlags::ANY), 0) }, Ok(Code::SUCCESS));
}

#[test]
fn the_first_form_of_submit_takes_timeline_values_too() {
    let gpu = gpu();
    let (binary, timeline) = (gpu.semaphore(), timeline(&gpu, 0));
    let semaphores = [*binary, *timeline];
    let mut values = vk::TimelineSemaphoreSubmitInfo::builder().signal_semaphore_values(&[0, 7]);
    let info = vk::SubmitInfo::builder().signal_semaphores(&semaphores).push_next(&mut values);
    unsafe { gpu.queue_submit(*gpu.queue(), &[info], vk::Fence::null()) }.unwrap();
    gpu.wait_idle().unwrap();
    assert_eq!(unsafe { gpu.get_semaphore_counter_value(*timeline) }, Ok(7));
}

#[test]
fn events_pass_both_ways_between_host_and_queue() {
    let gpu = direct_gpu();
    let (kernel, reached, go) = (Kernel::new(&gpu, INCREMENT, &[0]), event(&gpu), event(&gpu));
    let commands = gpu.record(|commands| unsafe {
        gpu.cmd_set_event(commands.handle, *reached, vk::PipelineStageFlags::ALL_COMMANDS);
        wait_for_host_event(commands, *go);
        kernel.dispatch(commands);
        gpu.cmd_reset_event(commands.handle, *reached, vk::PipelineStageFlags::ALL_COMMANDS);
    });
    commands.submit(&[], &[], vk::Fence::null()).unwrap();
    let status = || unsafe { gpu.get_event_status(*reached) }.unwrap();
    wait_until("the queue sets the event", || (status() == Code::EVENT_SET).then_some(()));
    assert_eq!(kernel.words(), [0]);
    unsafe { gpu.set_event(*go) }.unwrap();
    gpu.wait_idle().unwrap();
    assert_eq!((kernel.words(), status()), (vec![1], Code::EVENT_RESET));
}

#[test]
fn timeouts_follow_the_virtual_clock() {
    let outcome = Child::new().env("TICKPIPE_CLOCK", "virtual").run(|| {
        let gpu = direct_gpu();
        let (fence, pool) = (gpu.fence(), query_pool(&gpu, vk::QueryType::TIMESTAMP, 2));
        let stage = vk::PipelineStageFlags2::ALL_COMMANDS;
        let stamp = |query| {
            gpu.run(|commands| unsafe { gpu.cmd_write_timestamp2(commands.handle, stage, *pool, query) })
        };
        stamp(0);
        assert_eq!(unsafe { gpu.wait_for_fences(&[*fence], true, 3_600_000_000_000) }, Ok(Code::TIMEOUT));
        stamp(1);
        let times = crate::queries::results(&gpu, *pool, 2);
        times[1] - times[0]
    });
    assert_eq!(outcome.value, 3_600_000_000_000);
}
