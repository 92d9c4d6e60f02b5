//! Work and waits that would never end.

use std::time::Duration;

use tickpipe_tests::*;

use crate::common::*;

const LOST: vk::ErrorCode = vk::ErrorCode::DEVICE_LOST;

fn impatient_child() -> Child {
    Child::new().env("TICKPIPE_SHADER_TIMEOUT", "200 ms")
}

#[test]
fn an_endless_compute_shader_loses_the_device_and_wakes_every_waiter() {
    let outcome = impatient_child().run(|| {
        let gpu = direct_gpu();
        let (kernel, timeline, fence) = (Kernel::new(&gpu, SPIN, &[0, 0]), timeline(&gpu, 0), gpu.fence());
        let queries = query_pool(&gpu, vk::QueryType::OCCLUSION, 1);
        set_name(&gpu, *kernel.pipeline.handle, "spin \"forever\"\n");
        let commands = gpu.record(|commands| kernel.dispatch(commands));
        // The timeline's signal is submitted too, so that no wait is remarked on however slow the machine is.
        let buffers = [vk::CommandBufferSubmitInfo::builder().command_buffer(commands.handle)];
        let signals = [vk::SemaphoreSubmitInfo::builder().semaphore(*timeline).value(1)];
        let info = vk::SubmitInfo2::builder().command_buffer_infos(&buffers).signal_semaphore_infos(&signals);
        unsafe { gpu.queue_submit2(*gpu.queue(), &[info], *fence) }.unwrap();
        std::thread::scope(|scope| unsafe {
            scope.spawn(|| assert_eq!(gpu.wait_for_fences(&[*fence], true, u64::MAX), Err(LOST)));
            scope.spawn(|| assert_eq!(wait_for_value(&gpu, *timeline, 1, u64::MAX), Err(LOST)));
            scope.spawn(|| {
                let result =
                    gpu.get_query_pool_results(*queries, 0, 1, &mut [0; 4], 4, vk::QueryResultFlags::WAIT);
                assert_eq!(result, Err(LOST));
            });
            assert_eq!(gpu.wait_idle(), Err(LOST));
        });
        assert_eq!(commands.run(), Err(LOST));
        assert_eq!(unsafe { gpu.get_fence_status(*fence) }, Err(LOST));
        // A new device works. Its draw must not race the short limit on a busy machine.
        unsafe { std::env::set_var("TICKPIPE_SHADER_TIMEOUT", "off") };
        draw_and_check(&direct_gpu());
    });
    assert_one_line(
        &outcome.stderr,
        &[r#"pipeline "spin \"forever\"\n""#, "200ms", "TICKPIPE_SHADER_TIMEOUT"],
    );
}

#[test]
fn an_endless_fragment_shader_is_named_too() {
    // Compiling the innocent pipeline has to fit in the limit, even on a busy machine.
    let outcome = Child::new().env("TICKPIPE_SHADER_TIMEOUT", "5 s").run(|| {
        let gpu = direct_gpu();
        let source =
            PUSHED_COLOR.replace("color = pushed;", "color = pushed; while (color.r > 0.5) color.g += 1.0;");
        let (innocent, endless) =
            (full_screen(&gpu, PUSHED_COLOR, |_| {}), full_screen(&gpu, &source, |_| {}));
        set_name(&gpu, *endless.handle, "endless");
        let image = gpu.image(ImageInfo::new(RGBA, 256, 256));
        let commands = gpu.record(|commands| {
            commands.render(&Pass::new(&[Attachment::load(&image)]), || {
                fill(commands, &innocent, RED);
                fill(commands, &endless, RED);
                commands.set_scissor(rect(0, 0, 1, 1));
                fill(commands, &innocent, RED);
            });
        });
        assert_eq!(commands.run(), Err(LOST));
    });
    assert_one_line(&outcome.stderr, &["pipeline \"endless\""]);
}

#[test]
fn absurd_counts_run_into_the_same_limit() {
    type Record = fn(&Commands, vk::Buffer);
    let draws: [Record; 3] = [
        |commands, _| commands.draw(0..u32::MAX, 0..u32::MAX),
        |commands, _| commands.draw(3..6, 0..u32::MAX),
        |commands, zeros| unsafe { commands.gpu().cmd_draw_indirect(commands.handle, zeros, 0, u32::MAX, 0) },
    ];
    for draw in draws {
        let outcome = impatient_child().run(|| {
            let gpu = direct_gpu();
            let (image, zeros, pipeline) =
                (target(&gpu), gpu.zeroed_buffer(16), full_screen(&gpu, PUSHED_COLOR, |_| {}));
            let commands = gpu.record(|commands| {
                commands.bind(&pipeline, &[]);
                commands.render(&Pass::new(&[Attachment::load(&image)]), || draw(commands, *zeros.handle));
            });
            assert_eq!(commands.run(), Err(LOST));
        });
        assert_one_line(&outcome.stderr, &["still running"]);
    }
    let outcome = impatient_child().run(|| {
        let gpu = direct_gpu();
        let (kernel, size) = (Kernel::new(&gpu, INCREMENT, &[0]), gpu.buffer(&[65535_u32; 3]));
        let commands = gpu.record(|commands| unsafe {
            kernel.bind(commands);
            gpu.cmd_dispatch_indirect(commands.handle, *size.handle, 0);
        });
        assert_eq!(commands.run(), Err(LOST));
    });
    assert_one_line(&outcome.stderr, &["still running"]);
}

#[test]
fn waiting_for_the_host_does_not_count_against_the_timeout() {
    let outcome = impatient_child().run(|| {
        let gpu = direct_gpu();
        let go = event(&gpu);
        let commands = gpu.record(|commands| wait_for_host_event(commands, *go));
        commands.submit(&[], &[], vk::Fence::null()).unwrap();
        std::thread::sleep(Duration::from_millis(600));
        unsafe { gpu.set_event(*go) }.unwrap();
        gpu.wait_idle().unwrap();
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_wait_for_a_binary_semaphore_without_a_signal_is_named_and_skipped() {
    let outcome = Child::new().run(|| {
        let gpu = direct_gpu();
        let (semaphore, commands) = (gpu.semaphore(), gpu.record(|_| {}));
        set_name(&gpu, *semaphore, "image ready");
        commands.submit(&[*semaphore], &[], vk::Fence::null()).unwrap();
        gpu.wait_idle().unwrap();
    });
    assert_one_line(&outcome.stderr, &["vkQueueSubmit", "semaphore \"image ready\"", "no signal pending"]);
}

#[test]
fn waits_that_nothing_submitted_can_end_are_named_on_either_clock() {
    let expected = [
        "vkWaitForFences is waiting for fence \"forgotten\", which has not been submitted",
        "vkWaitSemaphores is waiting for semaphore \"frames\" to reach 2",
        "vkGetQueryPoolResults is waiting for query 0 of query pool \"samples\"",
        "the queue is waiting for semaphore \"gate\" to reach 1",
        "the queue is waiting for event \"go\"",
    ];
    let outcome = Child::new().run(|| {
        // The waiting threads then find the shader in the tests' cache.
        compute_shader(INCREMENT);
        let waits: [fn(&Gpu); 5] =
            [await_fence, await_timeline, await_query, stall_on_timeline, stall_on_event];
        // The driver reads the variable while it creates an instance, and at no other time.
        let gpus = ["real", "virtual"].map(|clock| {
            unsafe { std::env::set_var("TICKPIPE_CLOCK", clock) };
            waits.map(|wait| (wait, direct_gpu()))
        });
        for (wait, gpu) in gpus.into_iter().flatten() {
            std::thread::spawn(move || wait(&gpu));
        }
        let said = || std::fs::read_to_string("/proc/self/fd/2").unwrap().lines().count();
        wait_until("each wait is explained", || (said() >= 2 * waits.len()).then_some(()));
    });
    assert_eq!(outcome.stderr.lines().count(), 2 * expected.len(), "{}", outcome.stderr);
    assert_eq!(expected.map(|line| outcome.stderr.matches(line).count()), [2; 5], "{}", outcome.stderr);
}

fn await_fence(gpu: &Gpu) {
    let fence = gpu.fence();
    set_name(gpu, *fence, "forgotten");
    unsafe { gpu.wait_for_fences(&[*fence], true, u64::MAX) }.unwrap();
}

fn await_timeline(gpu: &Gpu) {
    let timeline = timeline(gpu, 1);
    set_name(gpu, *timeline, "frames");
    wait_for_value(gpu, *timeline, 2, u64::MAX).unwrap();
}

fn await_query(gpu: &Gpu) {
    let pool = query_pool(gpu, vk::QueryType::OCCLUSION, 1);
    set_name(gpu, *pool, "samples");
    // The wait begins while the queue is busy, with work that might have ended the query.
    let kernel = Kernel::new(gpu, INCREMENT, &[0]);
    let commands = gpu.record(|commands| kernel.dispatch(commands));
    commands.submit(&[], &[], vk::Fence::null()).unwrap();
    crate::queries::results(gpu, *pool, 1);
}

fn stall_on_timeline(gpu: &Gpu) {
    let (timeline, commands) = (timeline(gpu, 0), gpu.record(|_| {}));
    set_name(gpu, *timeline, "gate");
    submit_between(&commands, *timeline, 1, 2);
    gpu.wait_idle().unwrap();
}

fn stall_on_event(gpu: &Gpu) {
    let event = event(gpu);
    set_name(gpu, *event, "go");
    gpu.run(|commands| wait_for_host_event(commands, *event));
}
